"""Tables and text on standard output. No cell is ever read as markup."""

import math
import sys
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from guardband.report.text import printable

_PIPE_WIDTH = 130


def _console() -> Console:
    return Console(highlight=False, emoji=False, markup=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)


def number(value: float | None, decimals: int = 2) -> str:
    """Return a figure for a table, with a dash for none."""
    return "-" if value is None else f"{round(value, decimals) + 0.0:.{decimals}f}"


def percent(probability: float | None) -> str:
    """Return a probability in percent, with three significant figures of its distance from 0% or 100%."""
    if probability is None:
        return "undefined"
    nearest = min(probability, 1 - probability)
    if nearest <= 0:
        return f"{100 * probability:g}%"
    return f"{100 * probability:.{max(2, -math.floor(math.log10(nearest)))}f}%"


def show_heading(text: str) -> None:
    _console().print(Text(printable(text), style="bold"))


def show_text(text: str, style: str = "") -> None:
    _console().print(Text(printable(text), style=style))


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]], *, text_columns: int = 1) -> None:
    """Print a table, unless it has no rows. Columns after the first `text_columns` are aligned as numbers."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for place, heading in enumerate(headings):
        table.add_column(Text(printable(heading)), justify="left" if place < text_columns else "right", overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    if table.row_count:
        console = _console()
        with console.capture() as captured:
            console.print(table)
        sys.stdout.write("\n" + "".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))
