"""All that a path's frequency and heights settle, whatever its length."""

from typing import NamedTuple

import numpy as np

from guardband import Array
from guardband_builtin.propagation.p528.absorption import Absorption
from guardband_builtin.propagation.p528.atmosphere import EFFECTIVE_RADIUS_KM
from guardband_builtin.propagation.p528.grazing import grazing_ray_km
from guardband_builtin.propagation.p528.ground import diffraction_line


class Terminal(NamedTuple):
    """One end of a path.

    Attributes:
        height_km: The height above the sea.
        horizon_km: The ground distance to its horizon.
        ray_km: The length of the ray to its horizon.
        effective_km: The height that has the same horizon over the effective Earth.
    """

    height_km: Array
    horizon_km: Array
    ray_km: Array
    effective_km: Array

    @classmethod
    def at(cls, height_km: Array) -> "Terminal":
        ray_km, horizon_km = grazing_ray_km(height_km)
        tangent2 = np.tan(horizon_km / EFFECTIVE_RADIUS_KM) ** 2
        return cls(height_km, horizon_km, ray_km, EFFECTIVE_RADIUS_KM * tangent2 / (1 + np.sqrt(1 + tangent2)))


class Link(NamedTuple):
    """Two terminals and a frequency.

    Attributes:
        sight_km: The longest line of sight, where the two horizons meet.
        horizon_db: The diffraction loss at that distance.
        slope_db_km: The rate at which the diffraction loss grows.
    """

    frequency_mhz: Array
    vertical: bool
    gas: Absorption
    low: Terminal
    high: Terminal
    sight_km: Array
    horizon_db: Array
    slope_db_km: Array

    @classmethod
    def between(cls, low_km: Array, high_km: Array, frequency_mhz: Array, vertical: bool) -> "Link":
        low, high = Terminal.at(low_km), Terminal.at(high_km)
        line = diffraction_line(frequency_mhz, low.horizon_km, high.horizon_km, vertical)
        gas = Absorption.at(frequency_mhz)
        return cls(frequency_mhz, vertical, gas, low, high, low.horizon_km + high.horizon_km, *line)

    @property
    def wavelength_km(self) -> Array:
        return 0.2997925 / self.frequency_mhz
