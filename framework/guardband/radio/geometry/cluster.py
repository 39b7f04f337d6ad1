"""A hexagonal cluster of sites, which may repeat round itself so that it has no edge."""

import math
from functools import cached_property

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.compiled.fusing import fused
from guardband.radio.geometry.vectors import Angle, Vector

_ROOT_3 = math.sqrt(3)
# One of the six shifts under which a cluster of so many sites tiles the plane, in intersite distances.
_SHIFTS = {7: (2.5, _ROOT_3 / 2), 19: (3.5, 1.5 * _ROOT_3)}


@attrs.frozen
class Cluster:
    """The hexagonal grid of a network's sites.

    Attributes:
        sites: How many it has.
        intersite_distance_km: The distance between neighbours.
        rotation_deg: The azimuth of the first neighbour.
        wraps: It repeats round itself. That takes 7 or 19 sites.
        sectors_per_site: So many base stations, which are neighbours in their columns, stand on each mast.
    """

    sites: int
    intersite_distance_km: float
    rotation_deg: float = 0.0
    wraps: bool = False
    sectors_per_site: int = 1

    def nearest(self, offset: Vector) -> Vector:
        """Return the shortest of each offset and its six images under wrap-around."""
        if not self.wraps:
            return offset
        a_km, b_km = self._shifts_km
        return Vector(*_shortened(offset.x_km, offset.y_km, *a_km, *b_km))

    @cached_property
    def _shifts_km(self) -> list[tuple[Array, Array]]:
        x_km, y_km = (part * self.intersite_distance_km for part in _SHIFTS[self.sites])
        turns = (Angle.degrees(self.rotation_deg + turn_deg) for turn_deg in (0, 120))
        return [(x_km * cos - y_km * sin, x_km * sin + y_km * cos) for cos, sin in turns]


@fused
def _shortened(x_km: Array, y_km: Array, a_x: Array, a_y: Array, b_x: Array, b_y: Array) -> tuple[Array, Array]:
    # The nearest image is across the shift with the largest projection, if that is over half the shift's length.
    # The shifts are ±a, ±b and ±(a + b), with a and b 120° apart.
    scale = 2 / (a_x * a_x + a_y * a_y)
    on_a, on_b = (x_km * (x * scale) + y_km * (y * scale) for x, y in ((a_x, a_y), (b_x, b_y)))
    size_a, size_b, size_both = np.abs(on_a), np.abs(on_b), np.abs(on_a + on_b)
    by_a = (size_a > 1) & (size_a > size_b) & (size_a > size_both)
    by_b = (size_b > 1) & (size_b > size_both) & ~by_a
    by_both = (size_both > 1) & ~(by_a | by_b)
    # Projections on a and on b both have the sign of that on their sum, where that is the largest.
    times_a, times_b = (np.copysign((by | by_both).astype(size_a.dtype), on) for by, on in ((by_a, on_a), (by_b, on_b)))
    return x_km - (times_a * a_x + times_b * b_x), y_km - (times_a * a_y + times_b * b_y)
