"""Turns an MSI/Planet or NSMA file into the two cuts of a table pattern."""

from typing import NamedTuple

import numpy as np

from guardband import DataFile, Fault
from guardband_builtin.antennas._curve import Curve, between
from guardband_builtin.antennas._msi import read_msi
from guardband_builtin.antennas._nsma import nsma_separator, read_nsma
from guardband_builtin.antennas._vendor_cuts import Circle, Reading


class Cuts(NamedTuple):
    """A peak gain and the cuts relative to it, with what is doubtful about them."""

    gain_dbi: float
    horizontal: Curve | None
    vertical: Curve | None
    cautions: tuple[Fault, ...]


def read_vendor_file(
    file: DataFile,
    *,
    gain_dbi: float | None,
    clockwise: bool,
    frequency_mhz: float | None,
    polarization: str | None,
) -> Cuts:
    """Read a file of either format, or raise InputError with the line at fault."""
    reading = Reading(file)
    if separator := nsma_separator(reading):
        gain_dbi, horizontal, vertical = read_nsma(reading, separator, gain_dbi, frequency_mhz, polarization)
    else:
        gain_dbi, horizontal, vertical = read_msi(reading, gain_dbi)
        for key, value in (("file_frequency_mhz", frequency_mhz), ("file_polarization", polarization)):
            if value is not None:
                reading.cautions.append(Fault(key, "It has no effect on an MSI/Planet file.", "Remove it."))
    if horizontal and clockwise:
        horizontal = horizontal.mirrored()
    if vertical and _peaks_near_a_pole(vertical):
        cause = "The vertical cut peaks within 30 degrees of the zenith or nadir."
        reading.caution(None, cause, "Its angles are read from the horizon; check if they count from the zenith.")
    horizontal_curve = _curve(reading, "horizontal", horizontal, 180)
    vertical_curve = _curve(reading, "vertical", vertical, 90)
    return Cuts(gain_dbi, horizontal_curve, vertical_curve, tuple(reading.cautions))


def _peaks_near_a_pole(vertical: Circle) -> bool:
    peaks_deg = vertical.angles_deg[vertical.levels_db == vertical.levels_db.max()]
    return bool(np.all(np.abs(peaks_deg % 180 - 90) <= 30))


def _curve(reading: Reading, plane: str, circle: Circle | None, limit_deg: float) -> Curve | None:
    if circle is None:
        reading.caution(None, f"There is no {plane} cut, so it is taken as level.", "Check that this is meant.")
        return None
    first_deg, last_deg = circle.angles_deg[[0, -1]]
    covered = first_deg <= -limit_deg and last_deg >= limit_deg
    if last_deg - first_deg <= 180 and not covered and np.ptp(circle.levels_db) > 0:
        cause = f"The {plane} cut covers {last_deg - first_deg:g} degrees; the rest is one straight line."
        reading.caution(None, cause, "Give the whole circle.")
    return between(circle.angles_deg, circle.levels_db - circle.levels_db.max(), limit_deg)
