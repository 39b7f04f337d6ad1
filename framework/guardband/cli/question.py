"""What the commands that analyse one workspace share: loading it, and giving the answer in each form asked for."""

import functools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from guardband.cli import options, output
from guardband.report.terminal.progress import progress_bar

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from guardband.workspace.model import Workspace

T = TypeVar("T")
Document = dict[str, Any]


class Question(NamedTuple):
    """The shared options by their names, as in `Question(**shared)`. A command may lack those with a default."""

    path: str
    assignments: tuple[str, ...]
    as_json: bool
    report: str | None = None
    plot_path: str | None = None
    csv_path: str | None = None
    events: int | None = None
    seed: int | None = None
    workers: int | None = None
    scheduler: str | None = None
    vary: tuple[str, ...] = ()
    rare: bool = False

    def answer(
        self,
        analyse: Callable[["Workspace"], Document],
        read: Callable[[Document], T],
        show: Callable[[T, str], None],
        draw: Callable[[T], "Figure"] | None = None,
        csv: Callable[[T], str] | None = None,
    ) -> None:
        """Print the JSON that `analyse` returns, or `read` it and `show` its tables. Then write the files."""
        from guardband.files.atomic_writes import write_atomically
        from guardband.report.export.file_names import check_files
        from guardband.report.plots.figures import save_picture

        with output.plugins_muted():
            workspace = options.load_workspace(self.path, self.assignments, self.events, self.seed, rare=self.rare)
            check_files(workspace, self.csv_path, self.plot_path)  # Before the work, so that none is lost.
            output.check_report(self.report, workspace, self.csv_path)
            document = analyse(workspace)
        result = functools.cache(lambda: read(document))  # JSON alone does not need it.
        output.show_warnings(document["warnings"])
        try:
            if self.as_json:
                output.show_json(document)
            else:
                show(result(), self.path)
        finally:  # Also when a pager has closed the pipe.
            if self.csv_path is not None and csv is not None:
                write_atomically(self.csv_path, csv(result()))
            if self.plot_path is not None and draw is not None:
                save_picture(self.plot_path, draw(result()))
            if self.report is not None:
                from guardband.report.html.page import write_report

                with output.plugins_muted():
                    write_report(self.report, document, workspace)

    def answer_varied(
        self, simulate: Callable[..., Document], cls: type, show: Callable[..., None], draw: Callable[..., "Figure"]
    ) -> None:
        """Answer with a sweep or a search over --vary, whose result is a `cls`."""
        from guardband.analysis.sweep.value_ranges import parse_vary
        from guardband.report.terminal.sweep_tables import sweep_csv
        from guardband.results.json_form import from_document

        def analyse(workspace: "Workspace") -> Document:
            with progress_bar(self.path) as progress, options.executor_at(self.scheduler, self.workers) as executor:
                vary = parse_vary(self.vary)
                return simulate(workspace, vary, workers=self.workers, executor=executor, progress=progress)

        def show_timed(result: Any, path: str) -> None:
            show(result, path, time.perf_counter() - start)

        start = time.perf_counter()
        self.answer(analyse, functools.partial(from_document, cls=cls), show_timed, draw, sweep_csv)
