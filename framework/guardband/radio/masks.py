"""Masks as a workspace writes them: rows, a CSV file or one number."""

from collections.abc import Iterator
from functools import cached_property, lru_cache

import attrs
import numpy as np

from guardband.kernel.errors import Fault, InputError
from guardband.kernel.files import DataFile
from guardband.kernel.settings import Wrapped
from guardband.kernel.tables import Rows, Table, read_table
from guardband.kernel.units import read_heading
from guardband.radio.arrays import Array
from guardband.radio.curves import Curve

MOST_DB = 1000


def _read(source: Rows | DataFile, *columns: str) -> Table:
    if isinstance(source, DataFile):
        return _read_file(source, source.name, columns)
    return read_table(source, ("offset_mhz", *columns), ordered=True)


@lru_cache(maxsize=8)
def _read_file(file: DataFile, name: str, columns: tuple[str, ...]) -> Table:
    # Many groups may share a mask. Files are equal if their text is, so the name is there for the messages.
    return read_table(file, ("offset_mhz", *columns), ordered=True)


def _curve(table: Table, levels_db: Array, key: str) -> Curve:
    offsets_mhz = table["offset_mhz"]
    table.require(np.abs(levels_db) <= MOST_DB, f"The level is beyond ±{MOST_DB} dB.", "Give it in dB.")
    table.require(np.abs(offsets_mhz) <= 1e7, "The offset is beyond 10 THz.", "Give it in MHz.")
    distinct = np.append([True, True], offsets_mhz[2:] != offsets_mhz[:-2])[: len(table)]
    table.require(distinct, "This is the third row at one offset.", "A step takes two rows.")
    if offsets_mhz[0] < 0:
        return Curve(offsets_mhz, levels_db, key)
    mirrored_mhz = np.concatenate((-offsets_mhz[::-1], offsets_mhz))
    return Curve(mirrored_mhz, np.concatenate((levels_db[::-1], levels_db)), key, float(offsets_mhz[0]))


class _Mask(Wrapped):
    __slots__ = ()

    @property
    def curve(self) -> Curve:
        raise NotImplementedError

    def faults(self) -> Iterator[Fault]:
        try:
            _ = self.curve
        except InputError as error:
            yield from error.faults


@attrs.frozen
class Mask(_Mask):
    """One number, or rows or a CSV file of [offset_mhz, value]. With no negative offset it is mirrored.

    The values are in the unit of the mask's key, or where that has none, in dB, dBc or dBm.
    """

    source: float | Rows | DataFile
    key: str = attrs.field(default="mask", eq=False)
    unit: str = attrs.field(default="", eq=False)

    @cached_property
    def curve(self) -> Curve:
        if isinstance(self.source, float | int):
            if not abs(self.source) <= MOST_DB:
                raise InputError(Fault("", f"The level is beyond ±{MOST_DB} dB.", "Give it in dB."))
            return Curve([0.0], [self.source])
        column = f"value_{self.unit}" if self.unit else "value"
        table = _read(self.source, column)
        heading = read_heading(table.headings.get(column, ""))
        if not self.unit and (heading.unit not in ("", "db", "dbc", "dbm") or heading.quantity not in ("", "level")):
            cause = f'The column "{heading.text[:60]}" is not a level in dB or dBm.'
            raise InputError(table.fault(None, cause, 'Convert it, and head it "value_db" or "value_dbm".'))
        return _curve(table, table[column], self.key)


@attrs.frozen
class EmissionMask(_Mask):
    """Rows or a CSV file of [offset_mhz, level, reference_bandwidth_mhz]. Its curve is a density per MHz.

    The levels are in the unit of the mask's key, or where that has none, in dBc.
    """

    source: Rows | DataFile
    key: str = attrs.field(default="emission_mask", eq=False)
    unit: str = attrs.field(default="", eq=False)

    @cached_property
    def curve(self) -> Curve:
        level = f"level_{self.unit or 'dbc'}"
        table = _read(self.source, level, "reference_bandwidth_mhz")
        reference_mhz = table["reference_bandwidth_mhz"]
        table.require(reference_mhz > 0, "The reference bandwidth is not above 0.", "Give it in MHz.")
        return _curve(table, table[level] - 10 * np.log10(reference_mhz), self.key)
