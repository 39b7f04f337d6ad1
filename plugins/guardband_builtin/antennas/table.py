"""A pattern made of a horizontal and a vertical cut."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

import guardband
from guardband import Array, DataFile, Directions, Fault, InputError, Rows
from guardband_builtin.antennas._curve import Curve
from guardband_builtin.antennas._cuts import circle_cautions, circular_cut, level_cautions, spanning_cut
from guardband_builtin.antennas._limits import GAIN_DBI

_RMS_WITHIN_DB = 3.0


@attrs.frozen(kw_only=True)
class TablePattern(guardband.AntennaPattern):
    """A horizontal and a vertical cut (Report ITU-R SM.2028).

    Attributes:
        gain_dbi: The peak gain.
        horizontal: Rows of [angle_deg, relative_db], or a CSV file of them.
        vertical: The same over elevation, from −90 to 90.
        combine: How two cuts give one gain.
    """

    gain_dbi: float = attrs.field(validator=GAIN_DBI)
    horizontal: Rows | DataFile | None = None
    vertical: Rows | DataFile | None = None
    combine: Literal["rms-min", "sum"] = "rms-min"

    @cached_property
    def _horizontal(self) -> Curve | None:
        return None if self.horizontal is None else circular_cut("horizontal", self.horizontal)

    @cached_property
    def _vertical(self) -> Curve | None:
        return None if self.vertical is None else spanning_cut("vertical", self.vertical, -90, 90)

    def faults(self) -> Iterator[Fault]:
        if self.horizontal is None and self.vertical is None:
            yield Fault("", "There is no cut.", "Give horizontal, vertical or both.")
        for cut in ("_horizontal", "_vertical"):
            try:
                getattr(self, cut)
            except InputError as error:
                yield from error.faults

    def cautions(self) -> Iterator[Fault]:
        yield from level_cautions("horizontal", self._horizontal)
        yield from level_cautions("vertical", self._vertical)
        if self.horizontal is not None:
            yield from circle_cautions("horizontal", self.horizontal)

    def pattern_gain_dbi(self, directions: Directions) -> Array:
        levels_db = []
        if self._horizontal is not None:
            levels_db.append(self._horizontal(directions.azimuth_deg))
        if self._vertical is not None:
            levels_db.append(self._vertical(directions.elevation_deg))
        if len(levels_db) == 2 and self.combine == "rms-min":
            return _rms_min_db(*levels_db) + self.gain_dbi
        return sum(levels_db, self.gain_dbi)

    def peak_gain_dbi(self, frequency_mhz: Array) -> Array:
        cuts = [cut for cut in (self._horizontal, self._vertical) if cut is not None]
        if len(cuts) == 1 or self.combine == "sum":
            return self.gain_dbi + sum(cut.highest_db for cut in cuts)
        lower, higher = sorted(cuts, key=lambda cut: cut.highest_db)
        # The higher cut adds most just before it is too far above the other to count.
        best_db = max(min(higher.highest_db, lower.highest_db + _RMS_WITHIN_DB - 1e-9), higher.lowest_db)
        return self.gain_dbi + float(_rms_min_db(lower.highest_db, best_db))

    def needs_azimuth(self) -> bool:
        return self._horizontal is not None and self._horizontal.lowest_db < self._horizontal.highest_db


def _rms_min_db(first_db: Array, second_db: Array) -> Array:
    apart_db = np.abs(first_db - second_db)
    # A gap of 0 adds nothing to the lower level, which is the rule for cuts that are far apart.
    apart_db *= apart_db < _RMS_WITHIN_DB
    mean_square = 0.5 + 0.5 * np.exp(apart_db * (math.log(10) / 5))
    return np.minimum(first_db, second_db) + 5 * guardband.log10(mean_square)
