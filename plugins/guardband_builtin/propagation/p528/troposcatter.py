"""Forward scatter from the volume that both terminals see."""

import functools
import math
from typing import NamedTuple

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation._columns import select
from guardband_builtin.propagation.p528.atmosphere import EARTH_RADIUS_KM, EFFECTIVE_RADIUS_KM
from guardband_builtin.propagation.p528.link import Link, Terminal

LAST_WHOLE_KM = 102
_REFRACTIVITY = 341.0
_GROUND_CURVATURE = 1 / EFFECTIVE_RADIUS_KM
_RAY_CURVATURE = 1 / EARTH_RADIUS_KM - _GROUND_CURVATURE
_DECAY_EXCESS = 5.67e-6 * _REFRACTIVITY**2 - 0.00232 * _REFRACTIVITY + 0.031
_EFFICIENCY_DB = 0.0002 * _REFRACTIVITY**2 - 0.06 * _REFRACTIVITY + 6.6
_ROOT_2 = math.sqrt(2)


class Volume(NamedTuple):
    """The common volume, which depends only on the gap between the two horizons.

    Attributes:
        angle_rad: The scattering angle.
        decay_per_km: How fast the scattering weakens with height there.
        efficiency_db: The loss for the volume's scattering efficiency.
    """

    gap_km: Array
    height_km: Array
    angle_rad: Array
    decay_per_km: Array
    efficiency_db: Array

    @classmethod
    def over(cls, gap_km: Array) -> "Volume":
        half_km2 = gap_km * gap_km / 4
        middle, end = (_curvature(half_km2 * (_GROUND_CURVATURE / parts)) for parts in (8, 2))
        middle, end = (
            _curvature((7 * _GROUND_CURVATURE + 6 * middle - end) * half_km2 / 96),
            _curvature((_GROUND_CURVATURE + 2 * middle) * half_km2 / 6),
        )
        height_km = (_GROUND_CURVATURE + 2 * middle) * half_km2 / 6
        angle_rad = (_GROUND_CURVATURE + 4 * middle + end) * gap_km / 6
        square = np.minimum(height_km / 4, 2) ** 2  # Higher up the exponential is nil, and slow to underflow.
        growth = 1 + _DECAY_EXCESS * np.exp(-square * square * square)
        decay_per_km = 0.1424 * growth
        efficiency_db = (
            83.1
            - _EFFICIENCY_DB / (1 + 0.07716 * height_km * height_km)
            - 40 * log10(growth)
            + 20 / math.log(10) * decay_per_km * height_km
        )
        return cls(gap_km, height_km, angle_rad, decay_per_km, efficiency_db)


def _curvature(height_km: Array) -> Array:
    """Return the Earth's curvature less a level ray's, per km, in an exponential atmosphere."""
    return 1 / EARTH_RADIUS_KM - _RAY_CURVATURE * np.exp(height_km * (-1e6 * _RAY_CURVATURE / _REFRACTIVITY))


@functools.cache
def _whole_km_volumes() -> Volume:
    return Volume.over(np.arange(LAST_WHOLE_KM + 1.0))


def whole_km_scatter_db(link: Link, gap_km: Array) -> Array:
    """Return the loss at a gap given as integers, from 1 to LAST_WHOLE_KM."""
    return scatter_db(link, select(_whole_km_volumes(), gap_km))


def scatter_db(link: Link, volume: Volume) -> Array:
    """Return the scatter loss beyond that of free space, for a gap above 0."""
    low_km, high_km = (_tangent_km(terminal) + volume.gap_km / 2 for terminal in (link.low, link.high))
    length_km = low_km + high_km
    skew = (low_km - high_km) / length_km
    symmetry = 1 - skew * skew
    depth = volume.decay_per_km * volume.angle_rad * length_km / 2
    wavenumber = link.frequency_mhz / 0.0477 * volume.angle_rad

    # Each antenna's height in radians of phase across the scattering angle, and the volume's depth from it.
    low_phase, high_phase = (2 * wavenumber * terminal.effective_km for terminal in (link.low, link.high))
    low_ratio, high_ratio = (
        (depth * side * side / phase) ** 2 for side, phase in ((1 + skew, low_phase), (1 - skew, high_phase))
    )
    low_share, high_share = low_ratio / (1 + low_ratio), high_ratio / (1 + high_ratio)
    shape = (
        6
        + 8 * skew * skew
        + 8 * (1 - skew) * low_share / (1 + low_ratio)
        + 8 * (1 + skew) * high_share / (1 + high_ratio)
        + 2 * symmetry * (1 + 2 * low_share) * (1 + 2 * high_share)
    )
    phases = low_phase + high_phase
    shallow = 12 * ((1 + _ROOT_2 / low_phase) * (1 + _ROOT_2 / high_phase)) ** 2 / (1 + 2 * _ROOT_2 / phases)
    deep = (symmetry * symmetry * depth + shape) * depth * (1 + low_ratio) * (1 + high_ratio)
    return volume.efficiency_db + 10 * log10((deep + shallow) * wavenumber * volume.angle_rad**2 / length_km)


def _tangent_km(terminal: Terminal) -> Array:
    """Return the straight distance from a terminal to its horizon over the effective Earth."""
    return np.sqrt(terminal.effective_km * (terminal.effective_km + 2 * EFFECTIVE_RADIUS_KM))
