"""The files of a sweep or a search. Their names are checked before the work, so that none of it is lost."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from guardband.kernel.errors import Fault, InputError
from guardband.report.sweep_plots import picture
from guardband.report.sweep_tables import sweep_csv
from guardband.results.atomic import check_writable, write_atomically
from guardband.workspace.model import Workspace

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = ("png", "svg", "pdf")


def _kind(path: str) -> str:
    return Path(path).suffix[1:].lower()


def check_files(workspace: Workspace, csv_path: str | None, plot_path: str | None) -> None:
    """Raise InputError unless both files can be written without harm."""
    if plot_path is not None and _kind(plot_path) not in _PICTURES:
        raise InputError(Fault("--plot", f'"{plot_path}" is no picture\'s name.', "End it in .png, .svg or .pdf."))
    taken = {os.path.realpath(path) for path in (Path(workspace.source.name), *workspace.source.files)}
    for option, path in (("--csv", csv_path), ("--plot", plot_path)):
        if path is not None:
            if os.path.realpath(path) in taken or _kind(path) == "toml":
                raise InputError(Fault(option, f'"{path}" could replace a file of the study.', "Choose another name."))
            taken.add(os.path.realpath(path))
            check_writable(path)


def write_files(
    document: dict[str, Any], csv_path: str | None, plot_path: str | None, draw: Callable[[dict[str, Any]], "Figure"]
) -> None:
    """Write the points as CSV, and the figure that `draw` makes, where a name is given."""
    if csv_path is not None:
        write_atomically(csv_path, sweep_csv(document))
    if plot_path is not None:
        write_atomically(plot_path, picture(draw(document), _kind(plot_path)))
