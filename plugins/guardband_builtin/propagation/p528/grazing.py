"""The ray that leaves the ground horizontally, traced through the layers of Rec. ITU-R P.676-12, §2.2."""

import functools

import numpy as np

from guardband import Array
from guardband_builtin.propagation._columns import between, split
from guardband_builtin.propagation.p528.atmosphere import EARTH_RADIUS_KM, exact_refractive_index

HIGHEST_KM = 80.0
# Each layer is exp(0.01) times as thick as the one below it, and the first is 10 cm.
LAYER_GROWTH = 0.01
_FIRST_LAYER_KM = 1e-4
_LAYERS = 900
_RAYS_AT_ONCE = 30


def layer_position(height_km: Array) -> Array:
    """Return how many standard layers lie below a height, with the fraction of the last."""
    return np.log(1 + height_km * (np.expm1(LAYER_GROWTH) / _FIRST_LAYER_KM)) / LAYER_GROWTH


def grazing_ray_km(height_km: Array) -> tuple[Array, Array]:
    """Return the ray's length up to a height, and the ground distance below it."""
    layer, fraction = split(layer_position(height_km))
    start, root = 2 * layer, np.sqrt(height_km)
    lengths, distances = _tables()
    return root * between(lengths, start, fraction), root * between(distances, start, fraction)


@functools.cache
def standard_layers_km() -> tuple[Array, Array]:
    """Return the boundaries of the standard layers, and the length of the ray inside each."""
    boundaries_km = _boundary_km(np.arange(_LAYERS + 1))
    return boundaries_km, _trace(boundaries_km[np.newaxis])[0][0]


def _boundary_km(position: Array) -> Array:
    return _FIRST_LAYER_KM * np.expm1(LAYER_GROWTH * position) / np.expm1(LAYER_GROWTH)


def _trace(boundaries_km: Array) -> tuple[Array, Array]:
    """Return the length and the ground distance in each layer, for one ray a row."""
    indices = exact_refractive_index((boundaries_km[:, :-1] + boundaries_km[:, 1:]) / 2)
    # The ray is straight in a layer. Extended, it would pass this near to the Earth's centre.
    nearest_km = EARTH_RADIUS_KM * (indices[:, :1] / indices)
    entry_km, exit_km = (
        np.sqrt(np.maximum((radius_km - nearest_km) * (radius_km + nearest_km), 0))
        for radius_km in (EARTH_RADIUS_KM + boundaries_km[:, :-1], EARTH_RADIUS_KM + boundaries_km[:, 1:])
    )
    length_km = exit_km - entry_km
    return length_km, EARTH_RADIUS_KM * np.arctan(length_km / (nearest_km + entry_km * exit_km / nearest_km))


@functools.cache
def _tables() -> tuple[Array, Array]:
    """Return length and distance over the root of the height, at the foot and the top of each layer.

    A ray squeezes a whole number of layers under its end, so both jump a little where that number grows:
    the foot of one layer and the top of the last need an entry each.
    """
    boundaries_km = standard_layers_km()[0]
    tops_km = boundaries_km[1:]
    feet_km = np.maximum(boundaries_km[:-1], tops_km[0] / 1000)
    table = np.empty((2, _LAYERS, 2))
    table[:, :, 1] = np.cumsum(_trace(boundaries_km[np.newaxis]), axis=-1)[:, 0] / np.sqrt(tops_km)
    for first in range(0, _LAYERS, _RAYS_AT_ONCE):
        rays = slice(first, first + _RAYS_AT_ONCE)
        # Layers above a ray's end are flattened to nothing, so that the rays make a rectangle.
        shares = np.minimum(boundaries_km[: rays.stop + 1] / tops_km[rays, np.newaxis], 1)
        totals_km = np.sum(_trace(shares * feet_km[rays, np.newaxis]), axis=-1)
        table[:, rays, 0] = totals_km / np.sqrt(feet_km[rays])
    return table[0].ravel(), table[1].ravel()
