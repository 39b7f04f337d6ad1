"""The one reader of tables, whether typed into a workspace or kept in a CSV file."""

import itertools
import re
from collections.abc import Iterable, Mapping, Sequence
from contextvars import ContextVar
from typing import TypeAlias

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.context import holding
from guardband.core.errors import Fault, InputError
from guardband.files.tables.cells import Cells, is_comment, is_empty, is_number, line_fault, lines_of, split_cells
from guardband.files.tables.columns import Column, Request, column_cautions, find_columns, is_other_power, spare_numbers
from guardband.files.tables.coordinates import COORDINATES, with_plain_coordinates
from guardband.files.tables.header import MOST_TITLE_ROWS, Layout, find_layout
from guardband.files.tables.qualifiers import heading_words
from guardband.files.tables.units import POWER_DBM
from guardband.files.text import DataFile

Rows: TypeAlias = tuple[tuple[float, ...], ...]  # The type of a key that holds rows of numbers.

MOST_ROWS = 100_000

_TOTALS = {"total", "totals", "grand total", "sum", "summe", "gesamt", "average", "mean", "subtotal"}
_gathered: ContextVar[list[tuple[str, Fault]] | None] = ContextVar("table_cautions", default=None)


@attrs.frozen(eq=False)
class Table:
    """Columns by name, and the line that each row came from. `table[name]` is a column.

    Attributes:
        columns: Floats, with NaN for an empty optional cell; or strings in a text column.
        lines: Each row's line in its file, or its place among rows that were typed in.
        file: The file's name; empty for rows that were typed in.
        headings: The heading of each column that has one, as it is written.
        unread: The headings of the file's other columns of numbers.
        cautions: Headings with no unit, or with a word that is not understood. Those of a table that is read
            while a workspace loads become its warnings.
    """

    columns: dict[str, Array]
    lines: Array
    file: str = ""
    headings: dict[str, str] = attrs.Factory(dict)
    unread: tuple[str, ...] = ()
    cautions: tuple[Fault, ...] = ()

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.lines)

    def words(self, name: str) -> frozenset[str]:
        """Return the words of a column's heading in lower case, without its unit.

        Each of these stands for its other spellings: eirp, erp, amsl, agl, clockwise, anticlockwise, north, east.
        """
        return heading_words(self.headings.get(name, ""))

    def fault(self, row: int | None, cause: str, fix: str) -> Fault:
        """Return a fault that names the file and, unless `row` is None, that row's line."""
        if row is None:
            return Fault("", f"{self.file}: {cause}" if self.file else cause, fix)
        place = f"{self.file}, line" if self.file else "Row"
        return Fault("", f"{place} {self.lines[row]}: {cause}", fix)

    def require(self, good: Array, cause: str, fix: str) -> None:
        """Raise InputError at the first row for which `good` is false."""
        if not np.all(good):
            raise InputError(self.fault(int(np.argmin(good)), cause, fix))


def read_table(
    source: DataFile | Rows,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    text: Sequence[str] = (),
    ordered: bool = False,
    understood: Mapping[str, str] | None = None,
    meanings: Mapping[str, str] | None = None,
    coordinates: bool = False,
) -> Table:
    """Read the named columns, or raise InputError with the line at fault.

    A header may name the columns in any order and letter case, and in another unit of frequency or
    length. With no header they stand in the order given here. A required column may have a heading
    of the user's own, unless that leaves a doubt about which column it is.

    Args:
        source: A CSV file, or rows typed into a workspace.
        required: The columns that every row needs.
        optional: Further columns, which may be absent or have empty cells.
        text: Those of the columns that hold words.
        ordered: Refuse a first column that both rises and falls, and turn a falling one round.
        understood: By column, the words of a heading that the caller deals with (see `Table.words`), with spaces
            between them. Any other word that is not known to be harmless raises a caution.
        meanings: By column, what its values are, such as "metres above the ground", for the advice in messages.
        coordinates: A file may have a latitude and a longitude in place of the first two required columns, as
            decimal degrees or with minutes, seconds and hemispheres. They become latitude_deg and longitude_deg.
    """
    names = [*required, *optional]
    if isinstance(source, DataFile):
        table = _from_file(source, Request(names, required, text, understood or {}, meanings or {}), coordinates)
        tell_cautions(table.file, table.cautions)
    else:
        table = _from_rows(source, names, len(required))
    if not len(table):
        raise InputError(table.fault(None, "There are no rows.", f"Give rows of {', '.join(required)}."))
    return _rising(table, names[0]) if ordered else table


def gathering_cautions() -> holding[list[tuple[str, Fault]]]:
    """Gather the cautions of every table that is read inside the block, each with its file's name."""
    return holding(_gathered, [])


def tell_cautions(file: str, cautions: Iterable[Fault]) -> None:
    """Hand a file's cautions to the workspace that is loading, if one is."""
    if (gathered := _gathered.get()) is not None:
        gathered += [(file, caution) for caution in cautions]


def check_length(rows: int, file: str = "") -> None:
    """Refuse a table of too many rows."""
    if rows > MOST_ROWS:
        cause = f"{file or 'The list'} is over the limit of {MOST_ROWS} rows."
        raise InputError(Fault("", cause, "Thin out the rows of a curve; share a list of sites among several groups."))


def _from_rows(rows: Rows, names: list[str], required: int) -> Table:
    check_length(len(rows))
    for place, row in enumerate(rows, start=1):
        if not required <= len(row) <= len(names):
            cause = f"Row {place} has {len(row)} value{'s' * (len(row) != 1)}."
            raise InputError(Fault("", cause, f"Write each row as [{', '.join(names[:required])}]."))
    width = max(map(len, rows), default=required)
    values = np.array([(*row, *[np.nan] * (width - len(row))) for row in rows], float).reshape(-1, width)
    table = Table(dict(zip(names, values.T.copy(), strict=False)), np.arange(1, len(rows) + 1))
    finite = np.isfinite(values[:, :required]).all(axis=1) & ~np.isinf(values).any(axis=1)
    table.require(finite, "A value is not finite.", "Give a number.")
    return table


def _from_file(file: DataFile, request: Request, coordinates: bool) -> Table:
    if file.text.count("\n") > (most := MOST_ROWS + MOST_TITLE_ROWS):
        # A file that is far too long is refused before its cells take up memory.
        lines = (line for line in lines_of(file) if not is_empty(line) and not is_comment(line))
        check_length(sum(1 for _ in itertools.islice(lines, most + 1)) - MOST_TITLE_ROWS, file.name)
    cells = split_cells(file)
    if coordinates and (plain := with_plain_coordinates(cells, request.required[:2])):
        cells = plain
        request = request._replace(
            names=[*COORDINATES, *request.names[2:]], required=[*COORDINATES, *request.required[2:]]
        )
    required, text = request.required, request.text
    layout = find_layout(cells, request.names, len(required), sum(name not in text for name in required))
    cells = cells.marked_from(layout.first)
    rows = range(layout.first, len(cells.rows))
    check_length(len(rows), file.name)
    if not rows:
        return Table({}, np.array([], int), file.name)
    columns = find_columns(cells, layout, request)
    _check_rows(cells, layout, columns, required)

    values: dict[str, list[float | str]] = {name: [] for name in columns}
    for row in rows:
        given = cells.rows[row]
        for name, (place, _, factor) in columns.items():
            if place < len(given) and given[place]:
                value = given[place] if name in text else converted(cells.number(row, place), factor)
            elif name in required:
                raise InputError(cells.fault(row, f"There is no {name}.", "Fill it in, or remove the row."))
            else:
                value = "" if name in text else np.nan
            values[name].append(value)
    arrays = {name: np.array(column) for name, column in values.items() if any(v == v and v != "" for v in column)}
    table = Table(arrays, np.array(cells.lines[layout.first :]), file.name)
    filled = {name: column for name, column in columns.items() if name in arrays}
    for name, column in filled.items():
        if is_other_power(column.heading, name):
            arrays[name] = _in_dbm(table, name, column.heading.unit)
    table = attrs.evolve(table, cautions=tuple(column_cautions(cells, layout, filled, request)))
    if layout.header is None:
        return table
    spare = spare_numbers(cells, layout.header, layout.first, [column.place for column in columns.values()])
    headings = {name: column.heading.text for name, column in columns.items()}
    return attrs.evolve(table, headings=headings, unread=tuple(layout.header.headings[place].text for place in spare))


def _in_dbm(table: Table, name: str, unit: str) -> Array:
    if unit.startswith("db"):
        return table[name] + POWER_DBM[unit]
    table.require(~(table[name] <= 0), "The power is not above 0.", "Remove the row of a transmitter that is off.")
    return 10 * np.log10(table[name]) + POWER_DBM[unit]


def _check_rows(cells: Cells, layout: Layout, columns: dict[str, Column], required: Sequence[str]) -> None:
    """Refuse a row with a cell that belongs to no column, a row of totals, and a row that passes for a comment."""
    places = [column.place for column in columns.values()]
    headings = layout.header.headings if layout.header else []
    width = 1 + max(*places, *(place for place, heading in enumerate(headings) if heading.text), 0)
    for row in range(layout.first, len(cells.rows)):
        given = cells.rows[row]
        # A spreadsheet pads the header out to a note in the margin.
        if len(given) > width and (any(given[max(width, len(headings)) :]) or any(map(is_number, given[width:]))):
            fix = f"Give {', '.join(required)}. With decimal commas, part the cells by semicolons."
            raise InputError(cells.fault(row, f"The row has more than {width} cells.", fix))
    check_false_rows(cells, layout, places)


def check_false_rows(cells: Cells, layout: Layout, places: Sequence[int], words: Sequence[int] = ()) -> None:
    """Refuse a row of totals, and a row that passes for a comment.

    Args:
        cells: The file.
        layout: Its parts.
        places: The columns that are read.
        words: Those of them that may hold a word such as "average".
    """
    headings = layout.header.headings if layout.header else []
    last = len(cells.rows) - 1
    for row in range(layout.first, last + 1):
        # Above the last row only the label counts: a note may well say "average".
        for place, cell in enumerate(cells.rows[row] if row == last else cells.rows[row][:1]):
            label = cell.casefold().strip(": ")
            if label in _TOTALS and place not in words and (row == last or "total" in label):
                fix = "Remove the row. If it is no total, give it another label."
                raise InputError(cells.fault(row, f'"{cell}" looks like a row of totals.', fix))
    if layout.header and headings[0].text and 0 not in places:
        for line, comment in cells.comments.items():
            if line > layout.header.line and re.match(rf"\d+{re.escape(cells.delimiter)}", comment):
                cause = f'This could be a comment, or a row whose "{headings[0].text[:60]}" starts with #.'
                raise InputError(
                    line_fault(cells.file, line, cause, "Remove the # from a row; put a space after that of a comment.")
                )


def converted(value: float, factor: float) -> float:
    """Return a value in another unit, rounded so that 12.5 kHz is the same float as 0.0125 MHz."""
    return value if factor == 1 else float(f"{value * factor:.15g}")


def _rising(table: Table, name: str) -> Table:
    values = table[name]
    falling = values[0] > values[-1]
    steps = np.diff(values, prepend=values[0])
    fix = f"Sort the rows by {name}."
    table.require(steps <= 0 if falling else steps >= 0, f"{name} is out of order.", fix)
    if not falling:
        return table
    columns = {key: column[::-1].copy() for key, column in table.columns.items()}
    return attrs.evolve(table, columns=columns, lines=table.lines[::-1])
