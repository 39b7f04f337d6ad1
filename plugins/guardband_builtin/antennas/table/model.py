"""A pattern made of a horizontal and a vertical cut."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

import guardband
from guardband import Array, DataFile, Directions, Fault, InputError, Rows
from guardband_builtin.antennas._arithmetic import is_single, scaled_log10
from guardband_builtin.antennas._field_limits import GAIN_DBI
from guardband_builtin.antennas.pattern_files.splat import is_splat_azimuth
from guardband_builtin.antennas.pattern_files.vendor_cuts import Reading
from guardband_builtin.antennas.pattern_files.vendor_file import Cuts, read_vendor_file
from guardband_builtin.antennas.table.cuts import Level, dish_cautions, levels, with_horizontal, with_vertical

_RMS_WITHIN_DB = 3.0


@attrs.frozen(kw_only=True)
class TablePattern(guardband.AntennaPattern):
    """A horizontal and a vertical cut, typed in or from a vendor's file (Report ITU-R SM.2028).

    It suits any antenna with a measured pattern. Give gain_dbi with one cut or both, or give file.

    Attributes:
        gain_dbi: The peak gain. With a file, it replaces the file's own.
        horizontal: Rows of [angle_deg, relative_db], or a CSV file of them. The angles rise within 0 to 360
            or −180 to 180, to the antenna's left. The levels are relative to gain_dbi, and are joined by
            straight lines in dB, the last to the first too.
        vertical: The same over elevation, positive upward: from −90 to 90, or round the whole circle. Or a
            SPLAT! .el file.
        file: An MSI/Planet, NSMA or Radio Mobile file, in place of both cuts. Or a SPLAT! .az file, in place of
            the horizontal one.
        combine: How two cuts give one gain. "sum" adds them. "rms-min" takes the root mean square of their
            power ratios where they are within 3 dB, and the lower elsewhere. By default "sum" for a file,
            and "rms-min" otherwise.
        file_azimuth: The sense of the file's horizontal angle, seen from above.
        file_frequency_mhz: Picks the nearest frequency in an NSMA file. By default the first is taken.
        file_polarization: Picks the cuts of an NSMA file by their POLARI, such as "V/V". By default the
            first co-polar ones are taken.
        one_cut: How a lone cut fills the sphere. "level" keeps the gain constant in the other plane. "turned"
            turns the cut about the boresight, as for a dish. By default "turned" for a dish's file, and
            "level" otherwise.
        back_half: Whether the back half of a vertical cut gives the gain behind the antenna. If not, the front
            half serves every azimuth. By default it does if the cut peaks there.
    """

    references = ("Report ITU-R SM.2028-2",)

    gain_dbi: float | None = attrs.field(default=None, validator=GAIN_DBI)
    horizontal: Rows | DataFile | None = None
    vertical: Rows | DataFile | None = None
    file: DataFile | None = None
    combine: Literal["rms-min", "sum"] | None = None
    file_azimuth: Literal["clockwise", "anticlockwise"] = "clockwise"
    file_frequency_mhz: float | None = attrs.field(default=None, validator=guardband.POSITIVE)
    file_polarization: str | None = None
    one_cut: Literal["level", "turned"] | None = None
    back_half: bool | None = None

    def faults(self) -> Iterator[Fault]:
        if faults := list(self._key_faults()):
            yield from faults
            return
        try:
            _ = self._cuts
        except InputError as error:
            yield from error.faults

    def cautions(self) -> Iterator[Fault]:
        yield from self._cuts.cautions
        yield from self._filling[1]
        from_csv = self._vendor_file is None and isinstance(self.horizontal or self.vertical, DataFile)
        if from_csv and self.one_cut is None:
            yield from dish_cautions(self._cuts)
        if self.combine is not None and len(self._levels) == 1:
            yield Fault("combine", "It has no effect with one cut.", "Remove it, or give the other cut.")

    def pattern_gain_dbi(self, directions: Directions) -> Array:
        gain_dbi = self._cuts.gain_dbi
        levels_db = [level.level_db(directions) for level in self._levels]
        return sum(levels_db, gain_dbi) if self._sums else _rms_min_db(levels_db[0], levels_db[1], gain_dbi)

    def peak_gain_dbi(self, frequency_mhz: Array) -> Array:
        if self._sums:
            return self._cuts.gain_dbi + sum(level.highest_db for level in self._levels)
        lower, higher = sorted(self._levels, key=lambda level: level.highest_db)
        # The higher cut adds most just before it is too far above the other to count.
        best_db = max(min(higher.highest_db, lower.highest_db + _RMS_WITHIN_DB - 1e-9), higher.lowest_db)
        return float(_rms_min_db(lower.highest_db, best_db, self._cuts.gain_dbi))

    def needs_azimuth(self) -> bool:
        return any(level.needs_azimuth for level in self._levels)

    def _key_faults(self) -> Iterator[Fault]:
        if self.combine not in (None, "rms-min", "sum"):
            yield Fault("combine", f'"{self.combine}" is not a choice here.', "Use one of: rms-min, sum.")
        if self.one_cut not in (None, "level", "turned"):
            yield Fault("one_cut", f'"{self.one_cut}" is not a choice here.', "Use one of: level, turned.")
        typed = [key for key in ("horizontal", "vertical") if getattr(self, key) is not None]
        if self.file is not None:
            if not is_splat_azimuth(Reading(self.file)):
                yield from (Fault(key, "The file gives both cuts.", f"Remove {key} or file.") for key in typed)
            elif "horizontal" in typed:
                yield Fault("horizontal", "The file gives this cut.", "Remove horizontal or file.")
            return
        if not typed:
            yield Fault("", "There is no cut.", "Give horizontal, vertical or both, or a vendor's file.")
        elif self.gain_dbi is None:
            yield Fault("gain_dbi", "The peak gain is missing.", "Give it; the cuts are relative to it.")
        for field in attrs.fields(TablePattern):
            if field.name.startswith("file_") and getattr(self, field.name) != field.default:
                yield Fault(field.name, "It applies to a vendor's file only.", "Remove it, or give file.")

    @cached_property
    def _vendor_file(self) -> DataFile | None:
        """The file, or a SPLAT! .az file that stands as the horizontal cut."""
        if isinstance(self.horizontal, DataFile) and self.horizontal.name.lower().endswith(".az"):
            return self.horizontal if is_splat_azimuth(Reading(self.horizontal)) else None
        return self.file

    @cached_property
    def _cuts(self) -> Cuts:
        if self._vendor_file is not None:
            cuts = read_vendor_file(
                Reading(self._vendor_file, key="horizontal" if self.file is None else "file"),
                gain_dbi=self.gain_dbi,
                clockwise=self.file_azimuth == "clockwise",
                frequency_mhz=self.file_frequency_mhz,
                polarization=self.file_polarization,
            )
        else:
            assert self.gain_dbi is not None
            cuts = Cuts(self.gain_dbi, None, None, ())
            if self.horizontal is not None:
                cuts = with_horizontal(cuts, self.horizontal)
        return cuts if self.vertical is None else with_vertical(cuts, self.vertical)

    @cached_property
    def _filling(self) -> tuple[list[Level], list[Fault]]:
        return levels(self._cuts, self._vendor_file, self.one_cut, self.back_half)

    @property
    def _levels(self) -> list[Level]:
        return self._filling[0]

    @property
    def _sums(self) -> bool:
        combine = self.combine or ("rms-min" if self._vendor_file is None else "sum")
        return combine == "sum" or len(self._levels) == 1


@guardband.fused
def _rms_min_db(first_db: Array, second_db: Array, gain_dbi: Array) -> Array:
    apart_db = np.abs(first_db - second_db)
    # A gap of 0 adds nothing to the lower level, which is the rule for cuts that are far apart.
    apart_db *= apart_db < _RMS_WITHIN_DB
    level_db = np.minimum(first_db, second_db)
    if not is_single(apart_db):
        return level_db + scaled_log10(0.5 + 0.5 * np.exp(apart_db * (math.log(10) / 5)), 5) + gain_dbi
    # The same is gap / 2 + 5 log cosh(gap × ln 10 / 10). This minimax fit is within 1e-5 dB of it.
    squared = apart_db * apart_db
    above_db = ((squared * 5.551685e-06 - 0.0005007194) * squared + 0.05755333) * squared
    return level_db + apart_db * 0.5 + above_db + gain_dbi
