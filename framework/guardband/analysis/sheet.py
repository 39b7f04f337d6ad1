"""A CSV file of cases, one a row, of which some columns are read and all are kept."""

import itertools
import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import attrs
import numpy as np

from guardband.kernel.cells import LARGEST, Cells, split_cells
from guardband.kernel.errors import Fault, InputError
from guardband.kernel.files import DataFile
from guardband.kernel.units import split_unit, unit_factor
from guardband.radio.arrays import Array

_MOST_TITLE_ROWS = 50
_PLAIN_NUMBERS = re.compile(r"[-+.0-9eE]*")


class Column(NamedTuple):
    """A column's place in its sheet, and the factor from its heading's unit into that of its key."""

    place: int
    factor: float = 1.0


def heading_parts(heading: str) -> tuple[str, str]:
    """Return a heading's name and unit, which may be written as a sign."""
    return split_unit(heading.replace("%", " percent").replace("°", " deg"))


def _factor(unit: str, key: str) -> float | None:
    stem, wanted = split_unit(key)
    if unit == wanted:
        return 1.0
    # A column in dB is no gain in dBi, and a rate per km does not scale as a length does.
    if not unit or not wanted or unit.startswith("db") or stem.endswith("_per"):
        return None
    return unit_factor(unit, wanted)


@attrs.frozen(eq=False)
class Sheet:
    """Headings, and rows of as many cells.

    Attributes:
        headings: As they were written.
        cells: The rows under them. Their file has no name if the sheet was made and not read.
        header_line: The headings' line in the file.
    """

    headings: list[str]
    cells: Cells
    header_line: int = 0

    @classmethod
    def of_numbers(cls, columns: Mapping[str, Array]) -> "Sheet":
        """Return a sheet of columns that broadcast together."""
        table = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
        rows = [[f"{value:.10g}" for value in row] for row in zip(*table, strict=True)] or [[]]
        return cls(list(columns), Cells(DataFile("", ""), rows, [0] * len(rows), decimal_comma=False))

    def __len__(self) -> int:
        return len(self.cells.rows)

    @property
    def file(self) -> str:
        return self.cells.file.name

    def where(self, row: int | None, place: int | None = None) -> str:
        """Return the line of a row, or with None of the header, and the column at `place`."""
        line = self.header_line if row is None else self.cells.lines[row]
        return f"line {line}" + ("" if place is None else f", column {self.headings[place] or place + 1}")

    def fault(self, row: int | None, place: int | None, cause: str, fix: str) -> Fault:
        return Fault(self.where(row, place) if self.file else "", cause, fix, self.file)

    def column(self, key: str) -> Column | None:
        """Return the column that is headed by a key, in any letter case, or else in another unit."""
        found = [
            Column(place, factor)
            for place, (stem, unit) in enumerate(map(heading_parts, self.headings))
            if stem == split_unit(key)[0] and (factor := _factor(unit, key)) is not None
        ]
        found = [column for column in found if column.factor == 1] or found
        if len(found) > 1:
            raise InputError(self.fault(None, found[1].place, f"Two columns give {key}.", "Remove or rename one."))
        return found[0] if found else None

    def texts(self, place: int) -> list[str]:
        return [row[place] for row in self.cells.rows]

    def number(self, row: int, column: Column) -> float:
        """Return a cell's number in its key's unit."""
        try:
            value = self.cells.number(row, column.place)
        except InputError as error:
            cause = error.faults[0].cause.removeprefix(self.cells.fault(row, "", "").cause)
            raise InputError(self.fault(row, column.place, cause, error.faults[0].fix)) from None
        # Rounded so that 0.6 GHz is the same float as 600 MHz, which is the edge of a band.
        return value if column.factor == 1 else float(f"{value * column.factor:.15g}")

    def numbers(self, column: Column) -> Array:
        """Return a whole column, with NaN for an empty cell."""
        texts = self.texts(column.place)
        if column.factor == 1 and not self.cells.decimal_comma and (values := _plain_numbers(texts)) is not None:
            return values
        return np.array([self.number(row, column) if text else np.nan for row, text in enumerate(texts)])


def _plain_numbers(texts: Sequence[str]) -> Array | None:
    """Convert a column at once, unless a cell needs a closer look."""
    if not _PLAIN_NUMBERS.fullmatch("".join(texts)):
        return None
    try:
        values = np.array([text or "nan" for text in texts], float)
    except ValueError:
        return None
    return None if np.any(np.abs(values) > LARGEST) else values


def _holds_units(row: list[str]) -> bool:
    """Say whether a row has only units, and blanks or dashes for the columns that have none."""
    stems, units = zip(*map(heading_parts, row), strict=True)
    return not any(stems) and sum(map(bool, units)) > 1


def _with_units(headings: list[str], units: list[str], file: DataFile, line: int) -> list[str]:
    """Return the headings, each with the unit that stands under it."""
    joined = []
    for heading, text in itertools.zip_longest(headings, units, fillvalue=""):
        own, under = heading_parts(heading)[1], heading_parts(text)[1]
        if own and under and own != under:
            cause = f'The column "{heading[:60]}" has another unit under it, "{text[:20]}".'
            raise InputError(Fault(f"line {line}", cause, "Keep the right one.", file.name))
        joined.append(f"{heading} ({text.strip('()[]')})" if heading and under and not own else heading)
    return joined


def read_sheet(file: DataFile, keys: Collection[str], example: Sequence[str]) -> Sheet:
    """Read a CSV file. Its header is the row that names the most of `keys`; any rows above are titles."""
    cells = split_cells(file)
    stems = {split_unit(key)[0] for key in keys}
    named = [len(stems & {heading_parts(cell)[0] for cell in row}) for row in cells.rows[:_MOST_TITLE_ROWS]]
    if not any(named):
        cause = "No row names the columns." if cells.rows else "The file is empty."
        raise InputError(Fault("", cause, f"Start it with the header {','.join(example)}.", file.name))
    header = named.index(max(named))
    headings, rows, lines = cells.rows[header], cells.rows[header + 1 :], cells.lines[header + 1 :]
    if rows and _holds_units(rows[0]):
        headings = _with_units(headings, rows[0], file, lines[0])
        rows, lines = rows[1:], lines[1:]
    if not rows:
        raise InputError(Fault("", "There are no rows under the header.", "Add a row for each case.", file.name))

    width = max(place for place, heading in enumerate(headings) if heading) + 1
    for row, line in zip(rows, lines, strict=True):
        if len(row) == width:
            continue
        if any(row[width:]):
            cause = f"The row has more cells than the header's {width}."
            fix = "Put a list inside quotation marks. With decimal commas, part the cells by semicolons."
            raise InputError(Fault(f"line {line}", cause, fix, file.name))
        row[:] = row[:width] + [""] * (width - len(row))
    kept = [place for place in range(width) if headings[place] or any(row[place] for row in rows)]
    if len(kept) < width:
        rows = [[row[place] for place in kept] for row in rows]
    return Sheet([headings[place] for place in kept], attrs.evolve(cells, rows=rows, lines=lines), cells.lines[header])
