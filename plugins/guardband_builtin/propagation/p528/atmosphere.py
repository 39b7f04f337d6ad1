"""The Earth of P.528-5, under the mean annual global atmosphere of Rec. ITU-R P.835-6."""

import functools
from typing import NamedTuple

import numpy as np

from guardband import Array
from guardband_builtin.propagation._columns import between, split
from guardband_builtin.propagation._gas_lines import vapour_pressure_hpa

EARTH_RADIUS_KM = 6371.0
EFFECTIVE_RADIUS_KM = 9257.0
TOP_KM = 81.0

_STEP_KM = 0.005
_HYDROSTATIC_K_KM = 34.1632
# The foot of each band: geopotential height in km, temperature in K, its gradient in K/km, pressure in hPa.
_BANDS = (
    (0, 288.15, -6.5, 1013.25),
    (11, 216.65, 0, 226.3226),
    (20, 216.65, 1, 54.74980),
    (32, 228.65, 2.8, 8.680422),
    (47, 270.65, 0, 1.109106),
    (51, 270.65, -2.8, 0.6694167),
    (71, 214.65, -2, 0.03956649),
)


class Air(NamedTuple):
    pressure_hpa: Array
    temperature_k: Array
    vapour_hpa: Array


def air(height_km: Array) -> Air:
    """Return the state of the air at an array of heights."""
    geopotential_km = 6356.766 * height_km / (6356.766 + height_km)
    pressure_hpa, temperature_k = np.empty_like(height_km), np.empty_like(height_km)
    band = np.searchsorted([foot[0] for foot in _BANDS[1:]], geopotential_km)
    for number, (foot_km, foot_k, gradient_k_km, foot_hpa) in enumerate(_BANDS):
        inside = band == number
        rise_km = geopotential_km[inside] - foot_km
        temperature_k[inside] = local_k = foot_k + gradient_k_km * rise_km
        depth_km_k = np.log(local_k / foot_k) / gradient_k_km if gradient_k_km else rise_km / foot_k
        pressure_hpa[inside] = foot_hpa * np.exp(-_HYDROSTATIC_K_KM * depth_km_k)
    vapour_hpa = vapour_pressure_hpa(7.5 * np.exp(-height_km / 2), temperature_k)
    return Air(pressure_hpa, temperature_k, np.maximum(vapour_hpa, 2e-6 * pressure_hpa))


def exact_refractive_index(height_km: Array) -> Array:
    """Return the refractive index from its formula (Rec. ITU-R P.453)."""
    pressure_hpa, temperature_k, vapour_hpa = air(height_km)
    return 1 + 1e-6 * (77.6 * pressure_hpa + (72 + 3.75e5 / temperature_k) * vapour_hpa) / temperature_k


def refractive_index(height_km: Array) -> Array:
    """Return the refractive index from a table."""
    return between(_tables()[1], *split(height_km * (1 / _STEP_KM)))


def optical_radius_km(height_km: Array) -> Array:
    """Return index times radius. Times the cosine of a ray's elevation, it is constant along the ray."""
    return refractive_index(height_km) * (EARTH_RADIUS_KM + height_km)


def height_at_km(optical_km: Array) -> Array:
    """Return the height that has a given optical radius, or 0 for one less than the ground's."""
    heights_km, _, optical_radii_km = _tables()
    return np.interp(optical_km, optical_radii_km, heights_km)


@functools.cache
def _tables() -> tuple[Array, Array, Array]:
    """Return even steps of height, with the index and the optical radius at each."""
    heights_km = np.arange(round(TOP_KM / _STEP_KM) + 1) * _STEP_KM
    indices = exact_refractive_index(heights_km)
    return heights_km, indices, indices * (EARTH_RADIUS_KM + heights_km)
