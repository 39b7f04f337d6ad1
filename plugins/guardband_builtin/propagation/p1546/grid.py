"""The points at which Rec. ITU-R P.1546 tabulates its curves, and the field that none of them exceeds.

A field, here and in the other modules, is in dB(µV/m) for 1 kW of effective radiated power.
"""

from typing import NamedTuple

import numpy as np

from guardband import Array, log10

SURFACES = ("land", "cold-sea", "warm-sea")
LAND = SURFACES.index("land")
TIMES_PERCENT = (1, 10, 50)
FREQUENCIES_MHZ = (100, 600, 2000)
HEIGHTS_M = (10, 20, 37.5, 75, 150, 300, 600, 1200)
DISTANCES_KM = (*range(1, 20), *range(20, 100, 5), *range(100, 200, 10), *range(200, 1001, 25))


class Family(NamedTuple):
    """The curves of one of the Recommendation's figures."""

    path: str
    frequency_mhz: float
    time_percent: float

    @classmethod
    def over(cls, surface: str, frequency_mhz: float, time_percent: float) -> "Family":
        """Return the family for one of SURFACES. The two seas share their median curves."""
        return cls("sea" if surface != "land" and time_percent == 50 else surface, frequency_mhz, time_percent)

    def __str__(self) -> str:
        return f"{self.path}, {self.frequency_mhz:g} MHz, {self.time_percent:g}% of time"


def all_families() -> list[Family]:
    """Return a family for each surface, time and frequency, with the frequency changing fastest."""
    return [Family.over(s, f, t) for s in SURFACES for t in TIMES_PERCENT for f in FREQUENCIES_MHZ]


def free_space_field_db(distance_km: Array) -> Array:
    """Return the field in free space."""
    return 106.9 - 20 * log10(distance_km)


def sea_enhancement_db(distance_km: Array, time_percent: Array) -> Array:
    """Return how far a field over sea may exceed that of free space (Annex 5, section 2)."""
    return (1 - np.exp(distance_km * (-1 / 8.94))) * (2.38 * log10(50 / time_percent))


def field_to_loss_db(field_db: Array, log_frequency: Array) -> Array:
    """Return the basic transmission loss, from the base-10 logarithm of the frequency in MHz."""
    return (139.3 + 20 * log_frequency) - field_db
