"""The one reader of tables, whether typed into a workspace or kept in a CSV file."""

from collections.abc import Sequence
from typing import TypeAlias

import attrs
import numpy as np

from guardband.kernel.cells import Cells, is_number, split_cells, split_unit, unit_factor
from guardband.kernel.errors import Fault, InputError, nearest
from guardband.kernel.files import DataFile
from guardband.radio.arrays import Array

Rows: TypeAlias = tuple[tuple[float, ...], ...]

MOST_ROWS = 100_000


@attrs.frozen(eq=False)
class Table:
    """Columns by name, and the line that each row came from. `table[name]` is a column.

    Attributes:
        columns: Floats, with NaN for an empty optional cell; or strings in a text column.
        lines: Each row's line in its file, or its place among rows that were typed in.
        file: The file's name; empty for rows that were typed in.
    """

    columns: dict[str, Array]
    lines: Array
    file: str = ""

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.lines)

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
) -> Table:
    """Read the named columns, or raise InputError with the line at fault.

    A header may name the columns in any order and letter case, and in another unit of frequency or
    length. With no header they stand in the order given here.

    Args:
        source: A CSV file, or rows typed into a workspace.
        required: The columns that every row needs.
        optional: Further columns, which may be absent or have empty cells.
        text: Those of the columns that hold words.
        ordered: Refuse a first column that both rises and falls, and turn a falling one round.
    """
    names = [*required, *optional]
    if isinstance(source, DataFile):
        table = _from_cells(split_cells(source), names, len(required), text)
    else:
        table = _from_rows(source, names, len(required))
    if not len(table):
        raise InputError(table.fault(None, "There are no rows.", f"Give rows of {', '.join(required)}."))
    return _rising(table, names[0]) if ordered else table


def _check_length(rows: int, file: str) -> None:
    if rows > MOST_ROWS:
        cause = f"{file or 'The table'} has over the limit of {MOST_ROWS} rows."
        raise InputError(Fault("", cause, "Thin the rows out."))


def _from_rows(rows: Rows, names: list[str], required: int) -> Table:
    _check_length(len(rows), "")
    for place, row in enumerate(rows, start=1):
        if not required <= len(row) <= len(names):
            cause = f"Row {place} has {len(row)} value{'s' * (len(row) != 1)}."
            raise InputError(Fault("", cause, f"Write each row as [{', '.join(names[:required])}]."))
    width = max(map(len, rows), default=required)
    values = np.array([(*row, *[np.nan] * (width - len(row))) for row in rows], float).reshape(-1, width)
    return Table(dict(zip(names, values.T.copy(), strict=False)), np.arange(1, len(rows) + 1))


def _from_cells(cells: Cells, names: list[str], required: int, text: Sequence[str]) -> Table:
    numeric = min(2, len([name for name in names[:required] if name not in text]))
    first = next((i for i, row in enumerate(cells.rows) if _is_data(row, numeric)), len(cells.rows))
    rows = range(first, len(cells.rows))
    _check_length(len(rows), cells.file.name)
    if not rows:
        return Table({}, np.array([], int), cells.file.name)
    has_header = first > 0 and sum(map(bool, cells.rows[first - 1])) >= max(required, 2)
    places = _places(cells, first - 1, names, required) if has_header else None
    width = len(cells.rows[first - 1]) if places else len(names)
    places = places or {name: (place, 1.0) for place, name in enumerate(names)}

    columns: dict[str, list[float | str]] = {name: [] for name in places}
    for row in rows:
        given = cells.rows[row]
        if any(given[width:]):
            fix = f"Give {', '.join(names[:required])}. With decimal commas, part the cells by semicolons."
            raise InputError(cells.fault(row, f"The row has more than {width} cells.", fix))
        for name, (place, factor) in places.items():
            if place < len(given) and given[place]:
                value = given[place] if name in text else _converted(cells.number(row, place), factor)
            elif name in names[:required]:
                raise InputError(cells.fault(row, f"There is no {name}.", "Fill it in, or remove the row."))
            else:
                value = "" if name in text else np.nan
            columns[name].append(value)
    filled = {name: values for name, values in columns.items() if any(v == v and v != "" for v in values)}
    lines = np.array(cells.lines[first:])
    return Table({name: np.array(values) for name, values in filled.items()}, lines, cells.file.name)


def _converted(value: float, factor: float) -> float:
    # Rounded so that 12.5 kHz is the same float as 0.0125 MHz.
    return value if factor == 1 else float(f"{value * factor:.15g}")


def _is_data(row: list[str], numeric: int) -> bool:
    # A first row with one mistyped cell is data to refuse, not a title to skip.
    numbers = sum(map(is_number, row))
    return numbers >= numeric or (numbers > 0 and (is_number(row[0]) or not row[0][:2].isalpha()))


def _places(cells: Cells, header: int, names: list[str], required: int) -> dict[str, tuple[int, float]]:
    """Return, for each column that the header has, its place and the factor into its unit."""
    headings = [split_unit(cell) for cell in cells.rows[header]]
    wanted = {split_unit(name)[0]: name for name in names}
    found: dict[str, int] = {}
    for place, (stem, _) in enumerate(headings):
        if stem in wanted and found.setdefault(wanted[stem], place) != place:
            raise InputError(cells.fault(header, f"Two columns give {wanted[stem]}.", "Remove one."))
    for place, name in enumerate(names[:required]):
        # A required column under a name of the user's own is known by its place.
        if name not in found and place not in found.values():
            found[name] = place
        if name not in found:
            cause = f"No column is headed {name}."
            raise InputError(cells.fault(header, cause, f"Head the columns {', '.join(names)}."))
    unused = [stem for stem, name in wanted.items() if name not in found]
    for place, (stem, _) in enumerate(headings):
        if place not in found.values() and (match := nearest(stem, unused)):
            cause = f'The column "{cells.rows[header][place]}" is not known.'
            raise InputError(cells.fault(header, cause, f'Head it "{wanted[match]}", or remove it.'))
    places = {}
    for name, place in found.items():
        if (factor := unit_factor(headings[place][1], split_unit(name)[1])) is None:
            cause = f'The column "{cells.rows[header][place]}" is in a unit that {name} cannot take.'
            raise InputError(cells.fault(header, cause, f'Convert it, and head it "{name}".'))
        places[name] = (place, factor)
    return places


def _rising(table: Table, name: str) -> Table:
    values = table[name]
    falling = values[0] > values[-1]
    steps = np.diff(values, prepend=values[0])
    fix = f"Sort the rows by {name}."
    table.require(steps <= 0 if falling else steps >= 0, f"{name} is out of order.", fix)
    if not falling:
        return table
    return Table({key: column[::-1].copy() for key, column in table.columns.items()}, table.lines[::-1], table.file)
