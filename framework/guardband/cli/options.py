"""The options that several commands share."""

import contextlib
import re
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from guardband.core.errors import Fault, InputError

if TYPE_CHECKING:
    from guardband.workspace.model import Workspace

set_option = click.option(
    "--set",
    "assignments",
    multiple=True,
    metavar="KEY=VALUE",
    help="Set a key by its dotted path to a TOML value.",
)
criterion_option = click.option(
    "--criterion", metavar="NAME", help="Gives the permitted interference.  [default: the first]"
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document and nothing else.")
report_option = click.option(
    "--report", metavar="F.html", help="Write one self-contained page with the results, figures and inputs."
)
workers_option = click.option(
    "--workers", type=click.IntRange(min=1), help="The number of processes.  [default: all cores]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Run on the Dask cluster whose scheduler is there, such as tcp://HOST:8786."
)


class _Count(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A whole number, also as 1e6 or 1_000_000."""

    name = "N"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}(\.\d{3})+", text := str(value).strip()):
            self.fail(f"The point in {text} may separate thousands. Write the number with digits alone.", param, ctx)
        try:
            number = int(value) if str(value).isdecimal() else float(value)
            if number == int(number):
                return int(number)
        except (ValueError, OverflowError):
            pass
        self.fail(f"{value!r} is not a whole number.", param, ctx)


COUNT = _Count()
events_option = click.option("--events", type=COUNT, help="Replace simulation.events.")
seed_option = click.option("--seed", type=COUNT, help="Replace simulation.seed.")


def simulation_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that say how its events are simulated, and where."""
    text = 'Find small probabilities by splitting, as simulation.method = "rare" does.'
    rare_option = click.option("--rare", is_flag=True, help=text)
    return rare_option(events_option(seed_option(workers_option(scheduler_option(command)))))


def field_option(models: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return the --set of a command that evaluates `models` on their own."""
    text = f"Set a field or an input where no cell does. MODEL.FIELD sets it for one of several {models}."
    return click.option("--set", "assignments", multiple=True, metavar="FIELD=VALUE", help=text)


def plot_option(subject: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Return the --plot of a command that draws `subject`."""
    return click.option("--plot", "plot_path", metavar="FILE", help=f"Draw {subject}, as .png, .svg or .pdf.")


def overrides_of(assignments: Sequence[str]) -> dict[str, Any]:
    """Return what --set asks for, in the order in which it applies."""
    from guardband.workspace.documents import parse_assignment

    overrides: dict[str, Any] = {}
    faults: list[Fault] = []
    for assignment in assignments:
        try:
            key, value = parse_assignment(assignment)
        except InputError as error:
            faults += error.faults
        else:
            overrides.pop(key, None)
            overrides[key] = value
    if faults:
        raise InputError(*faults)
    return overrides


def executor_at(scheduler: str | None, workers: int | None) -> contextlib.AbstractContextManager[Any]:
    """Return a context that gives the Dask client which --scheduler asks for, or None."""
    if scheduler is None:
        return contextlib.nullcontext()
    if workers is not None:
        raise InputError(Fault("--workers", "With --scheduler, all the cluster's workers serve.", "Leave one out."))
    from guardband.runner.workers.cluster import connected

    return connected(scheduler)


def load_workspace(
    path: str, assignments: Sequence[str], events: int | None = None, seed: int | None = None, *, rare: bool = False
) -> "Workspace":
    """Load a workspace with the command line's changes."""
    from guardband.workspace.loading import load

    given = {"simulation.events": events, "simulation.seed": seed, "simulation.method": "rare" if rare else None}
    return load(path, overrides_of(assignments) | {key: value for key, value in given.items() if value is not None})
