"""The refracted ray between two terminals that see each other (Rec. ITU-R P.676-12, §2.2)."""

import functools
from collections.abc import Iterator

import numpy as np

from guardband import Array
from guardband_builtin.propagation._columns import only_where
from guardband_builtin.propagation.p528.absorption import Absorption
from guardband_builtin.propagation.p528.atmosphere import (
    EARTH_RADIUS_KM,
    height_at_km,
    optical_radius_km,
    refractive_index,
)
from guardband_builtin.propagation.p528.grazing import LAYER_GROWTH, layer_position

# The first layers of a flat ray are far from the continuous limit, and are part of the method.
_TRACED_LAYERS = 5
_QUADRATURE_POINTS = 12
# About how fast the optical radius grows with height. It affects only the quadrature's convergence.
_OPTICAL_GRADIENT = 0.8
_TURNING_TOLERANCE_KM = 0.001
_BISECTIONS = 16


def direct_ray(low_km: Array, high_km: Array, elevation_rad: Array, gas: Absorption) -> tuple[Array, Array]:
    """Return the length in km and the absorption in dB of the ray that leaves the lower terminal."""
    cosine, dips = np.cos(elevation_rad), elevation_rad < 0
    start_km = only_where(dips, turning_height_km, low_km, cosine, otherwise=low_km)
    totals = _climb(start_km, high_km, np.where(dips, 1, cosine), gas)
    length_km, absorbed_db = totals + only_where(dips, _climb, start_km, low_km, 1.0, gas)
    return length_km, absorbed_db


def turning_height_km(height_km: Array, cosine: Array) -> Array:
    """Return the lowest height of a descending ray, as coarsely as the reference method finds it.

    That is the first midpoint, in a bisection of the height, whose optical radius is within 1 m of the
    ray's invariant. The slack adds kilometres to a flat ray, and the published losses include them.
    Of all the fractions k / 2**16 within the slack, bisection first meets the one with fewest binary digits.
    """
    invariant_km, steps = optical_radius_km(height_km) * cosine, 2**_BISECTIONS
    below, last = (
        (height_at_km(invariant_km + slack_km) * (steps / height_km)).astype(np.int64)
        for slack_km in (-_TURNING_TOLERANCE_KM, _TURNING_TOLERANCE_KM)
    )
    last = last.clip(1, steps - 1)
    spare_digits = np.frexp(np.minimum(below, last - 1) ^ last)[1] - 1
    return (last >> spare_digits << spare_digits) * (height_km / steps)


def _climb(start_km: Array, end_km: Array, cosine: Array, gas: Absorption) -> Array:
    """Return a rising ray's length and absorption, as two rows."""
    attenuation_db_km = gas.local_db_km()
    length_km: Array = 0.0
    absorbed_db: Array = 0.0
    for height_km, piece_km in _pieces_km(start_km, end_km, cosine):
        length_km = length_km + piece_km
        absorbed_db = absorbed_db + piece_km * attenuation_db_km(height_km)
    return np.stack(np.broadcast_arrays(length_km, absorbed_db))


def _pieces_km(start_km: Array, end_km: Array, cosine: Array) -> Iterator[tuple[Array, Array]]:
    """Yield heights along a rising ray, each with the length of ray that it stands for."""
    layers = np.maximum(np.ceil(layer_position(end_km)) - np.floor(layer_position(start_km)), 1)
    scale_km = (end_km - start_km) / np.expm1(LAYER_GROWTH * layers)
    foot_km = start_km
    first_nearest_km = (EARTH_RADIUS_KM + start_km) * cosine
    for layer in range(1, _TRACED_LAYERS + 1):
        top_km = np.minimum(start_km + scale_km * np.expm1(LAYER_GROWTH * layer), end_km)
        middle_km = (foot_km + top_km) / 2
        index = refractive_index(middle_km)
        if layer == 1:
            first_index = index
        nearest_km = first_nearest_km * (first_index / index)
        entry_km, exit_km = (_leg_km(EARTH_RADIUS_KM + at_km, nearest_km) for at_km in (foot_km, top_km))
        yield middle_km, exit_km - entry_km
        foot_km = top_km

    # The other layers are as good as continuous. The integrand has a pole where the ray, extended backwards,
    # is level, and it is smooth in the root of the height above that point.
    invariant_km = first_nearest_km * first_index
    clearance_km = np.maximum(optical_radius_km(foot_km) - invariant_km, 0) / _OPTICAL_GRADIENT
    first_root = np.sqrt(clearance_km)
    span = np.sqrt(clearance_km + (end_km - foot_km)) - first_root
    for node, weight in _quadrature():
        advance = span * node
        root = first_root + advance
        height_km = foot_km + advance * (root + first_root)
        optical_km = optical_radius_km(height_km)
        yield height_km, weight * span * root * optical_km / _leg_km(optical_km, invariant_km)


def _leg_km(hypotenuse_km: Array, side_km: Array) -> Array:
    """Return the third side of a right triangle, and never quite 0."""
    return np.sqrt(np.maximum((hypotenuse_km - side_km) * (hypotenuse_km + side_km), 1e-20))


@functools.cache
def _quadrature() -> list[tuple[float, float]]:
    """Return Gauss-Legendre nodes from 0 to 1, with weights that sum to 2."""
    nodes, weights = np.polynomial.legendre.leggauss(_QUADRATURE_POINTS)
    return list(zip(((nodes + 1) / 2).tolist(), weights.tolist(), strict=True))
