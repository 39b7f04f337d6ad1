"""Where the sites stand, and where terminals fall among them."""

import itertools
import math
from functools import cached_property

import attrs
import numpy as np

from guardband import Angle, Array, Cluster, Draws, Vector, fused
from guardband_builtin.systems.imt.hotspots import Hotspots

SECTORS_PER_SITE = 3

_ROOT_3 = math.sqrt(3)
# Each ring of six sites, as its distance in intersite distances and the azimuth of its first site.
_RINGS = ((1.0, 0), (2.0, 0), (_ROOT_3, 30))


@attrs.frozen(eq=False)
class Masts:
    """The sites of some networks, or their hotspots. The first axis is the network, and has length 1 if all are alike.

    Attributes:
        position: Each mast's, from the middle site.
        in_plane: The same in the study's plane, for every network.
        facing: The azimuth of each sector.
    """

    position: Vector
    in_plane: Vector
    facing: Angle


@attrs.frozen
class Layout:
    """A cluster of sites round the origin. Cell 3i + j is the j-th of site i, and site 0 the middle.

    A cell is a sector of its site. With hotspots, it holds some masts of one sector each instead.
    """

    sites: int
    intersite_distance_km: float
    rotation_deg: float
    wraps: bool
    drop_shape: str
    min_distance_km: float
    hotspots: Hotspots | None

    @property
    def central_sectors(self) -> int:
        """How many sectors the middle site's cells have. They come first."""
        return SECTORS_PER_SITE * (1 if self.hotspots is None else self.hotspots.per_cell)

    @property
    def sectors(self) -> int:
        return self.sites * self.central_sectors

    @property
    def sectors_per_mast(self) -> int:
        return SECTORS_PER_SITE if self.hotspots is None else 1

    @cached_property
    def cluster(self) -> Cluster:
        return Cluster(self.sites, self.intersite_distance_km, self.rotation_deg, self.wraps, self.sectors_per_mast)

    @cached_property
    def site_km(self) -> tuple[Array, Array]:
        """The x and the y of each site."""
        places = [(0.0, 0), *((reach, first + 60 * step) for reach, first in _RINGS for step in range(6))]
        reach, azimuth_deg = np.array(places[: self.sites]).T
        azimuth = Angle.degrees(azimuth_deg + self.rotation_deg)
        x_km, y_km = (np.float32(reach * self.intersite_distance_km * part) for part in azimuth)
        return x_km, y_km

    @cached_property
    def facing(self) -> Angle:
        """The azimuth of each cell from its site."""
        return Angle.degrees(np.tile([60, 180, 300], self.sites) + self.rotation_deg).map(np.float32)

    def masts(self, draws: Draws, centres: Vector) -> Masts:
        """Return the masts of each (event, network) of the draws, whose middle sites stand at `centres`."""
        position, facing = Vector(*(part[None] for part in self.site_km)), self.facing.map(lambda part: part[None])
        if self.hotspots is not None:
            cells = draws.child("hotspot", draws.shape[1], self.sites * SECTORS_PER_SITE)
            place, ahead = (
                part.reshape(-1, self.sectors) for part in self.hotspots.place(cells, self.intersite_distance_km)
            )
            x_km, y_km = (
                (site_km.repeat(SECTORS_PER_SITE) + part * (self.intersite_distance_km / 3)).repeat(
                    self.hotspots.per_cell
                )
                for site_km, part in zip(self.site_km, self.facing, strict=True)
            )
            position, facing = Vector(x_km + place.real, y_km + place.imag), Angle(ahead.real, ahead.imag)
        centres = centres.map_later(lambda part: np.broadcast_to(part, draws.shape).reshape(-1, 1))
        return Masts(position, Vector.later(lambda: centres + position), facing)

    def drop(self, draws: Draws, masts: Masts, sector: Array) -> Vector:
        """Return a position in the area of each `sector`, on the axes (network, terminal)."""
        if self.hotspots is not None:
            drawn_km = self.hotspots.drop(draws, self.min_distance_km)
        else:
            drawn_km = self._in_wedge(draws) if self.drop_shape == "wedge" else self._in_hexagon(draws)
        ahead_km, left_km = (part.reshape(-1, draws.shape[-1]) for part in drawn_km)
        mast = sector // self.sectors_per_mast
        cos, sin = (np.take_along_axis(part, sector, axis=1) for part in masts.facing)
        x_km, y_km = (np.take_along_axis(part, mast, axis=1) for part in (masts.position.x_km, masts.position.y_km))
        return Vector(*_from_mast(x_km, y_km, ahead_km, left_km, cos, sin))

    def _in_wedge(self, draws: Draws) -> tuple[Array, Array]:
        inner_km2, outer_km2 = self.min_distance_km**2, (self.intersite_distance_km * 2 / 3) ** 2
        radius_km = np.sqrt(inner_km2 + draws.uniform("radius") * (outer_km2 - inner_km2))
        azimuth = Angle.degrees(draws.uniform("azimuth") * 120 - 60)
        return radius_km * azimuth.cos, radius_km * azimuth.sin

    def _in_hexagon(self, draws: Draws) -> tuple[Array, Array]:
        """Draw again those that fall too near the site. Each attempt has its own draws, so no other is moved."""
        ahead_km, left_km = self._anywhere_in_hexagon(draws)
        near = np.flatnonzero(_is_within(ahead_km, left_km, self.min_distance_km))
        for attempt in itertools.count(1):
            if not near.size:
                break
            again_km = self._anywhere_in_hexagon(draws.child(f"attempt {attempt}"), near)
            ahead_km.flat[near], left_km.flat[near] = again_km
            near = near[_is_within(*again_km, self.min_distance_km)]
        return ahead_km, left_km

    def _anywhere_in_hexagon(self, draws: Draws, some: Array | None = None) -> tuple[Array, Array]:
        drawn = (draws.uniform(name) for name in ("rhombus", "first side", "second side"))
        return _in_rhombus(
            self.intersite_distance_km / 3, *(each if some is None else each.take(some) for each in drawn)
        )

    def offsets(self, masts: Masts, position: Vector) -> Vector:
        """Return the way from each mast to each terminal's nearest image, on the axes (network, mast, terminal)."""
        x_km = position.x_km[:, None] - masts.position.x_km[..., None]
        y_km = position.y_km[:, None] - masts.position.y_km[..., None]
        return self.cluster.nearest(Vector(x_km, y_km))


@fused
def _from_mast(
    x_km: Array, y_km: Array, ahead_km: Array, left_km: Array, cos: Array, sin: Array
) -> tuple[Array, Array]:
    return x_km + ahead_km * cos - left_km * sin, y_km + ahead_km * sin + left_km * cos


@fused
def _is_within(ahead_km: Array, left_km: Array, radius_km: float) -> Array:
    return ahead_km * ahead_km + left_km * left_km < radius_km**2


@fused
def _in_rhombus(side_km: float, rhombus: Array, first: Array, second: Array) -> tuple[Array, Array]:
    # A hexagon is three equal rhombi about its centre. The middle draw gives the one farthest from the site.
    turn = Angle.degrees(np.floor(rhombus * 3) * 120 - 120)
    along_km, across_km = (first + second) * (side_km / 2), (first - second) * (side_km * _ROOT_3 / 2)
    return side_km + along_km * turn.cos - across_km * turn.sin, along_km * turn.sin + across_km * turn.cos
