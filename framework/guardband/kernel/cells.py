"""Splits the text of a CSV file into cells, and reads numbers and column names as people write them."""

import csv
import io
import re

import attrs

from guardband.kernel.errors import Fault, InputError
from guardband.kernel.files import DataFile

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_DASHES = str.maketrans(dict.fromkeys("\u2212\u2013\u2010\u2011", "-"))
_QUOTED = re.compile(r'"[^"]*"')

# Each unit's quantity, and its size in that quantity's usual unit.
_UNITS = {
    "hz": ("frequency", 1e-6),
    "khz": ("frequency", 1e-3),
    "mhz": ("frequency", 1.0),
    "ghz": ("frequency", 1e3),
    "m": ("length", 1.0),
    "km": ("length", 1e3),
}
_OTHER_UNITS = {"db", "dbc", "dbm", "dbw", "dbi", "dbd", "w", "mw", "deg", "rad", "ft", "mi", "percent"}


@attrs.frozen
class Cells:
    """The rows of a CSV file that are neither empty nor comments.

    Attributes:
        file: Where they come from.
        rows: The text of each cell, without surrounding space.
        lines: The line of the file on which each row ends.
        decimal_comma: Whether a comma inside a number is its decimal mark.
    """

    file: DataFile
    rows: list[list[str]]
    lines: list[int]
    decimal_comma: bool

    def fault(self, row: int, cause: str, fix: str) -> Fault:
        return Fault("", f"{self.file.name}, line {self.lines[row]}: {cause}", fix)

    def number(self, row: int, column: int) -> float:
        """Return a cell's number, or refuse it by its line."""
        cell = self.rows[row][column]
        text = cell.translate(_DASHES)
        if not _NUMBER.fullmatch(text):
            fix = "Write a plain number, with no unit and no thousands separator."
            raise InputError(self.fault(row, f'"{cell[:40]}" is not a number.', fix))
        if ("." if self.decimal_comma else ",") in text:
            cause = f'In "{cell}" the mark could be a decimal mark or a thousands separator.'
            raise InputError(self.fault(row, cause, "Use one decimal mark in the file, and no separator."))
        value = float(text.replace(",", "."))
        if abs(value) > 1e15:
            raise InputError(self.fault(row, f"{cell[:40]} is too large.", "Check the value."))
        return value


def is_number(cell: str) -> bool:
    """Say whether a cell is written as a number."""
    return _NUMBER.fullmatch(cell.translate(_DASHES)) is not None


def split_cells(file: DataFile) -> Cells:
    """Split a file at its commas, semicolons, tabs or spaces, whichever it uses."""
    lines = ["" if line.lstrip().startswith(("#", "sep=")) else line for line in file.text.split("\n")]
    delimiter = _delimiter([_QUOTED.sub("", line) for line in lines if line.strip()])
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    reader = csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True)
    rows, numbers = [], []
    try:
        for cells in reader:
            if any(row := [cell.strip() for cell in cells]):
                rows.append(row)
                numbers.append(reader.line_num)
    except csv.Error as error:
        cause = f"{file.name}, line {reader.line_num}: {error}."
        raise InputError(Fault("", cause, "Look for a quotation mark that is not closed.")) from None
    commas = [cell for row in rows for cell in row if "," in cell and is_number(cell)]
    # Between commas, a quoted "1,500" is as likely a thousand and a half as one and a half.
    grouped = delimiter == "," and all(re.fullmatch(r".?[1-9]\d{0,2},\d{3}", cell) for cell in commas)
    return Cells(file, rows, numbers, decimal_comma=bool(commas) and not grouped)


def _delimiter(lines: list[str]) -> str:
    # The last lines are data; the first may be a title with any punctuation.
    sample = lines[len(lines) // 2 :][-50:]
    for delimiter in "\t;":
        if sum(delimiter in line.strip(" ") for line in sample) * 2 > len(sample):
            return delimiter
    spaced = [line.split() for line in sample]
    if spaced and all(len(cells) > 1 and all(map(is_number, cells)) for cells in spaced):
        return "," if any(re.search(r",\s|\s,", line) for line in sample) else " "
    return ","


def split_unit(heading: str) -> tuple[str, str]:
    """Return a column's name and unit: "Offset (kHz)" gives ("offset", "khz")."""
    words = re.findall(r"[^\W_]+", heading.casefold())
    if words and (words[-1] in _UNITS or words[-1] in _OTHER_UNITS):
        return "_".join(words[:-1]).removesuffix("_in"), words[-1]
    return "_".join(words), ""


def unit_factor(given: str, wanted: str) -> float | None:
    """Return what turns a value in one unit into the other, or None if no factor does."""
    if given == wanted or not given or not wanted or (given == "db" and wanted.startswith("db")):
        return 1.0
    if given in _UNITS and wanted in _UNITS and _UNITS[given][0] == _UNITS[wanted][0]:
        return _UNITS[given][1] / _UNITS[wanted][1]
    return 1.0 if wanted == "db" and given == "dbc" else None
