"""Tables and text on standard output. No cell is ever read as markup, and Rich loads only to print."""

import sys
from collections.abc import Iterable, Sequence
from contextvars import ContextVar
from typing import Any

from guardband.core.context import holding
from guardband.report import content
from guardband.report.text import printable

_PIPE_WIDTH = 130
_record: ContextVar[list[content.Item] | None] = ContextVar("record", default=None)


def recorded() -> holding[list[content.Item]]:
    """Gather what would be shown inside the block, so that a page says just what the terminal does."""
    return holding(_record, [])


def _console() -> Any:
    from rich.console import Console

    return Console(highlight=False, emoji=False, markup=False, width=None if sys.stdout.isatty() else _PIPE_WIDTH)


def significant(value: float | None) -> str:
    """Return a quantity in any unit to five figures, or a dash."""
    return "-" if value is None else f"{value:.5g}"


def show_heading(text: str) -> None:
    if (items := _record.get()) is None:
        _console().print(printable(text), style="bold")
    else:
        items.append(content.Heading(text.strip()))


def show_text(text: str, style: str = "") -> None:
    if (items := _record.get()) is None:
        _console().print(printable(text), style=style)
    elif text.strip():
        items.append(content.Paragraph(text.strip(), style))


def show_table(headings: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> None:
    """Print a table, unless it has no rows. Columns after the first `text_columns` are aligned as numbers."""
    if (items := _record.get()) is not None:
        items.append(content.Table(headings, [list(map(str, row)) for row in rows], text_columns))
        return
    from rich import box
    from rich.table import Table
    from rich.text import Text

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
