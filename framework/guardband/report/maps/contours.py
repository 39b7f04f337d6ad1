"""The part of a map that lies beyond a level, as valid polygons in longitude and latitude."""

import math
from typing import Any, NamedTuple

import numpy as np

from guardband.analysis.maps.grid import MapGrid
from guardband.analysis.maps.results import LAYERS
from guardband.core.arrays import Array
from guardband.core.interrupts import raise_if_interrupted
from guardband.radio.geometry.plane import ellipsoid

DECIMALS = 6
# An outline keeps this share of a cell away from each centre, so that no two rings meet there when they are rounded.
_CLEARANCE = 0.02
_LEAST_EXCESS = 1e-6
# A larger step between neighbours is the edge of a shadow, which may lie anywhere between them. Interpolating
# across it would pull each outline in, so it is cut to this.
_SMOOTH_DB = 0.5


class Contour(NamedTuple):
    """The polygons beyond one level of a layer.

    Attributes:
        polygons: Shapely's, with outer rings anticlockwise and none across the antimeridian.
        area_km2: Theirs, on the ellipsoid.
    """

    layer: str
    level: float
    polygons: Array
    area_km2: float

    @classmethod
    def of(cls, grid: MapGrid, values: Array, layer: str, level: float) -> "Contour":
        import shapely

        polygons = shapely.orient_polygons(_valid(_traced(grid, outlined_excess(values, layer, level))))
        return cls(layer, level, polygons, round(_area_km2(polygons), 6))

    @property
    def name(self) -> str:
        return LAYERS[self.layer].beyond(self.level)

    def properties(self) -> dict[str, Any]:
        unit = LAYERS[self.layer].unit
        return {"name": self.name, "layer": self.layer, "level": self.level, "unit": unit, "area_km2": self.area_km2}


def outlined_excess(values: Array, layer: str, level: float) -> Array:
    """Return the field whose contour at 0 is a level's outline. It is never 0 at a cell's centre."""
    excess = LAYERS[layer].excess(values, level)
    most = max(min(level, 1 - level) / 2, _LEAST_EXCESS) if layer == "probability" else _SMOOTH_DB
    return np.where(excess > 0, excess.clip(_LEAST_EXCESS, most), excess.clip(-most, -_LEAST_EXCESS))


def rings_of(polygon: Any) -> list[Array]:
    """Return the points of a polygon's outer ring, and then those of each hole."""
    import shapely

    return list(map(shapely.get_coordinates, shapely.get_rings(polygon)))


def _traced(grid: MapGrid, excess: Array) -> Array:
    import contourpy
    import shapely

    # The outer cells are repeated on the map's edge, so that a polygon covers the whole of them.
    columns, rows = (np.arange(-1.0, count + 1).clip(-0.5, count - 0.5) for count in (grid.columns, grid.rows))
    generator = contourpy.contour_generator(
        columns, rows, np.pad(excess, 1, "edge"), corner_mask=False, fill_type="ChunkCombinedOffsetOffset"
    )
    filled: Any = generator.filled(0, np.inf)
    (points,), (ring_starts,), (polygon_starts,) = filled
    del generator
    if points is None:
        return np.empty(0, object)
    nearest = points.round()
    off = points - nearest
    points = nearest + np.where(abs(off) < 1e-11, 0, np.copysign(np.maximum(abs(off), _CLEARANCE), off))
    latitude_deg, longitude_deg = grid.place(points[:, 1], points[:, 0])
    points = np.column_stack([longitude_deg, latitude_deg]).round(DECIMALS)
    offsets = ring_starts.astype(np.int64), polygon_starts.astype(np.int64)
    return shapely.from_ragged_array(shapely.GeometryType.POLYGON, points, offsets)


def _valid(polygons: Array) -> Array:
    """Return the polygons cut at the antimeridian, and mended if rounding has spoilt them."""
    import shapely

    raise_if_interrupted()
    if not len(polygons):
        return polygons
    if not shapely.is_valid(whole := shapely.multipolygons(polygons)):
        mended = shapely.make_valid(polygons, method="structure", keep_collapsed=False)
        polygons = _polygons_in(whole := shapely.union_all(mended, grid_size=10.0**-DECIMALS))
    west, _, east, _ = shapely.bounds(whole)
    if len(polygons) and (west < -180 or east > 180):
        pieces = []
        for turn in 360 * np.arange(math.floor((west + 180) / 360), math.floor((east + 180) / 360) + 1):
            piece = shapely.intersection(whole, shapely.box(turn - 180, -90, turn + 180, 90), grid_size=10.0**-DECIMALS)
            pieces.append(shapely.transform(piece, lambda points, by=turn: points - (by, 0)))
        polygons = _polygons_in(pieces)
    return polygons


def _polygons_in(shapes: Any) -> Array:
    import shapely

    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[shapely.area(parts) > 0]


def _area_km2(polygons: Array) -> float:
    # A hole runs clockwise, so its area is negative.
    return sum(ellipsoid().polygon_area_perimeter(*ring.T)[0] for each in polygons for ring in rings_of(each)) / 1e6
