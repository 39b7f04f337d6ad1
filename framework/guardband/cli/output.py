"""What every command writes the same way: JSON, warnings, failures and the --report page."""

import os
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import click

from guardband.core.errors import InputError, PluginError
from guardband.kernel.offers import plugins_muted as plugins_muted
from guardband.report.text import printable

if TYPE_CHECKING:
    from guardband.analysis.models.rows import Evaluation
    from guardband.workspace.model import Workspace

EXPECTATION_FAILED, BAD_INPUT, PLUGIN_FAILED, INTERRUPTED = 1, 2, 3, 130


def say(text: object = "") -> None:
    """Write a line to standard output."""
    click.echo(printable(text))


def tell(text: object) -> None:
    """Write a line to standard error."""
    click.echo(printable(text), err=True)


def show_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"Warning: {warning}")


def show_json(document: Any) -> None:
    """Write the one JSON document of a command."""
    from guardband.results.json_form import to_json

    click.echo(to_json(document))


def show_sheet(evaluation: "Evaluation", plot: str | None) -> None:
    """Write the CSV of `loss` or `gain`, unless its rows were made only for a plot."""
    from guardband.report.export.sheet_csv import sheet_csv

    text, renamed = sheet_csv(evaluation)
    show_warnings((*evaluation.warnings, *renamed))
    if plot is not None:
        tell(f"Wrote {plot}.")
    if plot is None or evaluation.sheet.file:
        click.echo(text if sys.stdout.isatty() else text.encode(), nl=False)  # A file or a pipe gets UTF-8 everywhere.


def report_failure(error: Exception) -> int:
    """Tell the user of a failure, and return its exit status. GUARDBAND_TRACEBACK=1 gives the traceback."""
    if os.environ.get("GUARDBAND_TRACEBACK"):
        raise error
    if isinstance(error, InputError):
        tell(error)
        if len(error.faults) > 1:
            tell(f"\n{len(error.faults)} faults.")
        return BAD_INPUT
    if isinstance(error, OSError):
        tell(f"{error.filename or 'A file'}\n  {error.strerror or error}.\n  Check the path, and the space left.")
        return BAD_INPUT
    if isinstance(error, PluginError):
        tell(error)
    elif isinstance(error, MemoryError):
        tell("There is not enough memory.\n  Use fewer workers, or fewer transmitters an event.")
    else:
        tell(f"guardband failed: {type(error).__name__}: {error}\n  GUARDBAND_TRACEBACK=1 shows where.")
    return PLUGIN_FAILED


def check_report(path: str | None, workspace: "Workspace | None", *other_outputs: str | None) -> None:
    """Raise InputError unless any page that --report asks for can be written without harm. Call it before the work."""
    if path is not None:
        from guardband.report.export.file_names import check_page

        check_page(path, workspace, other_outputs)
