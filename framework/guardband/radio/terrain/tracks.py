"""Geodesics as cubic curves, so that a path costs one geodesic solution however many points it has."""

from typing import NamedTuple

import numpy as np

from guardband.core.arrays import Array
from guardband.radio.geometry.look_angles import ECCENTRICITY_SQUARED, EQUATOR_RADIUS_KM
from guardband.radio.geometry.plane import Place, travelled
from guardband.radio.terrain.lattices import Lattice, unwrapped
from guardband.radio.terrain.tiles import WGS_84

# A cubic's error grows as the length to the fourth, and as the cube of the latitude's tangent. At this length and
# 55° it is 4 mm.
_LONGEST_PIECE_KM = 60.0
_KM_A_DEGREE = 110.5


class Routes(NamedTuple):
    """Geodesics from transmitters to receivers. Each bearing is at one end, towards the other."""

    tx_latitude_deg: Array
    tx_longitude_deg: Array
    rx_latitude_deg: Array
    rx_longitude_deg: Array
    distance_km: Array
    bearing_deg: Array
    back_bearing_deg: Array


class Tracks(NamedTuple):
    """The pieces of some routes, in order. Each is a Bézier curve that runs from one point of a profile to another.

    Attributes:
        start: The number of a piece's first point, among the points of all the routes.
        span: Its number of steps.
        latitude_deg: Four rows of control points, as is `longitude_deg`.
    """

    start: Array
    span: Array
    latitude_deg: Array
    longitude_deg: Array

    @classmethod
    def of_places(cls, latitude_deg: Array, longitude_deg: Array) -> "Tracks":
        """Return a track of one point for each place."""
        count = len(latitude_deg)
        controls = (np.tile(degrees, (4, 1)) for degrees in (latitude_deg, longitude_deg))
        return cls(np.arange(count), np.zeros(count, np.int64), *controls)

    def places(self, points: Array) -> tuple[Array, Array]:
        """Return the latitudes and longitudes of some points, by their numbers."""
        piece = np.searchsorted(self.start, points, side="right") - 1
        share = (points - self.start[piece]) / np.maximum(self.span[piece], 1)
        return _along(self.latitude_deg[:, piece], share), _along(self.longitude_deg[:, piece], share)

    def cells(self, lattice: Lattice) -> tuple[Array, Array]:
        """Return the control points as a lattice's rows and columns."""
        if lattice.first.crs == WGS_84:
            return lattice.cells_at(self.latitude_deg, self.longitude_deg)
        thirds = np.linspace(0, 1, 4)[:, None]
        rows, columns = lattice.cells_at(_along(self.latitude_deg, thirds), _along(self.longitude_deg, thirds))
        return _through(rows), _through(columns)


def tracks_of(routes: Routes, first: Array, steps: Array, longitude_deg: float) -> Tracks:
    """Return the tracks of flat routes whose points start at `first`, with longitudes unwrapped about one."""
    start, span, centre_deg = first, steps, unwrapped(routes.tx_longitude_deg, longitude_deg)
    if (counts := _piece_counts(routes, steps)).max(initial=1) > 1:
        owner = np.repeat(np.arange(len(steps)), counts)
        place = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
        begin, end = (steps[owner] * each // counts[owner] for each in (place, place + 1))
        routes = _pieces(Routes(*(column[owner] for column in routes)), begin, end, steps[owner])
        start, span, centre_deg = first[owner] + begin, end - begin, centre_deg[owner]
    tx_deg = unwrapped(routes.tx_longitude_deg, centre_deg)
    rx_deg = unwrapped(routes.rx_longitude_deg, tx_deg)
    tx_north, tx_east = _moved_deg(routes.tx_latitude_deg, routes.bearing_deg, routes.distance_km / 3)
    rx_north, rx_east = _moved_deg(routes.rx_latitude_deg, routes.back_bearing_deg, routes.distance_km / 3)
    from_deg, to_deg = routes.tx_latitude_deg, routes.rx_latitude_deg
    return Tracks(
        start,
        span,
        np.stack([from_deg, from_deg + tx_north, to_deg + rx_north, to_deg]),
        np.stack([tx_deg, tx_deg + tx_east, rx_deg + rx_east, rx_deg]),
    )


def _piece_counts(routes: Routes, steps: Array) -> Array:
    highest_deg = np.maximum(np.abs(routes.tx_latitude_deg), np.abs(routes.rx_latitude_deg))
    highest_deg = np.minimum(highest_deg + routes.distance_km * (0.5 / _KM_A_DEGREE), 90)
    longest_km: Array = _LONGEST_PIECE_KM
    if highest_deg.max(initial=0) > 55:
        longest_km = longest_km * np.clip((90 - highest_deg) / 35, 1e-9, 1) ** 0.75
    counts: Array = np.clip(np.ceil(routes.distance_km / longest_km), 1, steps).astype(np.int64)
    return counts


def _pieces(routes: Routes, begin: Array, end: Array, steps: Array) -> Routes:
    """Cut each route down to the part between two of its points. It changes its argument."""
    cut = np.flatnonzero(end < steps)
    start, along_km = Place(routes.tx_latitude_deg[cut], routes.tx_longitude_deg[cut]), routes.distance_km * end / steps
    (latitude_deg, longitude_deg, _), back_deg = travelled(start, routes.bearing_deg[cut], along_km[cut])
    routes.rx_latitude_deg[cut] = routes.tx_latitude_deg[cut + 1] = latitude_deg
    routes.rx_longitude_deg[cut] = routes.tx_longitude_deg[cut + 1] = longitude_deg
    routes.back_bearing_deg[cut], routes.bearing_deg[cut + 1] = back_deg, back_deg + 180
    return routes._replace(distance_km=routes.distance_km * (end - begin) / steps)


def _moved_deg(latitude_deg: Array, bearing_deg: Array, distance_km: Array) -> tuple[Array, Array]:
    """Return the change in latitude and in longitude along the tangent, by the ellipsoid's two radii of curvature."""
    cosine, bearing = np.cos(np.radians(latitude_deg)), np.radians(bearing_deg)
    squared = 1 - ECCENTRICITY_SQUARED * (1 - cosine * cosine)
    angle_deg = distance_km * np.sqrt(squared) * np.degrees(1 / EQUATOR_RADIUS_KM)
    east_deg = np.clip(angle_deg * np.sin(bearing) / cosine, -90, 90)  # At a pole it has no bound.
    return angle_deg * np.cos(bearing) * squared * (1 / (1 - ECCENTRICITY_SQUARED)), east_deg


def _along(controls: Array, share: Array) -> Array:
    rest, (first, *others) = 1 - share, controls
    second, third, last = (point - first for point in others)
    return first + share * (3 * rest * (rest * second + share * third) + share * share * last)


def _through(points: Array) -> Array:
    """Return the control points of the cubic that passes through four points at equal steps."""
    first = points[0]
    second, third, last = points[1:] - first
    inner = (3 * second - 1.5 * third + last / 3, 3 * third - 1.5 * second - last * (5 / 6))
    return np.stack([first, first + inner[0], first + inner[1], points[3]])
