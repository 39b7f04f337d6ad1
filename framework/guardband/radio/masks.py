"""Masks as a workspace writes them: rows, a CSV file or one number."""

from collections.abc import Iterator
from functools import cached_property

import attrs
import numpy as np

from guardband.kernel.errors import Fault, InputError
from guardband.kernel.files import DataFile
from guardband.kernel.settings import Wrapped
from guardband.kernel.tables import Rows, Table, read_table
from guardband.radio.arrays import Array
from guardband.radio.curves import Curve

MOST_DB = 1000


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
    """One number, or rows or a CSV file of [offset_mhz, value]. With no negative offset it is mirrored."""

    source: float | Rows | DataFile
    key: str = attrs.field(default="mask", eq=False)

    @cached_property
    def curve(self) -> Curve:
        if isinstance(self.source, float | int):
            return Curve([0.0], [self.source])
        # The heading's unit is not checked: the value is in dB or dBm, by what the mask is for.
        table = read_table(self.source, ("offset_mhz", "value"), ordered=True)
        return _curve(table, table["value"], self.key)


@attrs.frozen
class EmissionMask(_Mask):
    """Rows or a CSV file of [offset_mhz, level, reference_bandwidth_mhz]. Its curve is a density per MHz."""

    source: Rows | DataFile
    key: str = attrs.field(default="emission_mask", eq=False)

    @cached_property
    def curve(self) -> Curve:
        level = "level_dbm" if self.key.endswith("floor") else "level_dbc"
        table = read_table(self.source, ("offset_mhz", level, "reference_bandwidth_mhz"), ordered=True)
        reference_mhz = table["reference_bandwidth_mhz"]
        table.require(reference_mhz > 0, "The reference bandwidth is not above 0.", "Give it in MHz.")
        return _curve(table, table[level] - 10 * np.log10(reference_mhz), self.key)
