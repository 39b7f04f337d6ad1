"""Real places: the study's plane on the WGS 84 ellipsoid, and the geodesics between places. pyproj loads on demand."""

import functools
from typing import Any, NamedTuple

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.radio.geometry.vectors import Angle, Vector


class Place(NamedTuple):
    """Points of the earth, in double precision.

    Attributes:
        latitude_deg: North of the equator.
        longitude_deg: East of Greenwich, from −180 to 180.
        convergence_deg: The compass bearing there of the plane's y axis.
    """

    latitude_deg: Array
    longitude_deg: Array
    convergence_deg: Array = 0.0


class Geodesic(NamedTuple):
    """The shortest ways between places. Bearings run clockwise from true north, from 0 to 360.

    Attributes:
        distance_km: The length.
        bearing_deg: The direction of the end, seen from the start.
        back_bearing_deg: The direction of the start, seen from the end.
    """

    distance_km: Array
    bearing_deg: Array
    back_bearing_deg: Array


@functools.cache
def ellipsoid() -> Any:
    import pyproj

    return pyproj.Geod(ellps="WGS84")


def _solved(problem: str, *givens: Array) -> list[Array]:
    """Solve the direct ("fwd") or the inverse ("inv") problem for arrays that broadcast together."""
    arrays = np.broadcast_arrays(*givens)
    flat = [np.asarray(array, np.float64).flatten() for array in arrays]
    if flat[0].size == 1:  # pyproj would convert an array of one element to a number, which NumPy deprecates.
        answers = getattr(ellipsoid(), problem)(*(array.item() for array in flat))
    else:
        answers = getattr(ellipsoid(), problem)(*flat, inplace=True)
    return [np.reshape(answer, arrays[0].shape)[()] for answer in answers]


def geodesic(start: Place, end: Place) -> Geodesic:
    """Return the geodesic from each start to its end."""
    bearing_deg, back_deg, distance_m = _solved(
        "inv", start.longitude_deg, start.latitude_deg, end.longitude_deg, end.latitude_deg
    )
    return Geodesic(distance_m / 1000, bearing_deg % 360, back_deg % 360)


def travelled(start: Place, bearing_deg: Array, distance_km: Array) -> tuple[Place, Array]:
    """Return where geodesics from each start end, and the bearing there of the way back."""
    longitude_deg, latitude_deg, back_deg = _solved(
        "fwd", start.longitude_deg, start.latitude_deg, bearing_deg, distance_km * 1000
    )
    return Place(latitude_deg, longitude_deg), back_deg


def _polar(position: Vector) -> tuple[Array, Array]:
    """Return the distance in km and the bearing from the origin, in double precision."""
    x_km, y_km = np.asarray(position.x_km, np.float64), np.asarray(position.y_km, np.float64)
    # Adding 0 turns −0 into 0, so that the origin itself lies to the north.
    return np.hypot(x_km, y_km), np.degrees(np.arctan2(x_km, y_km + 0.0))


@attrs.frozen
class Plane:
    """The study's plane as an azimuthal equidistant map: distances and bearings from its origin are true.

    Attributes:
        latitude_deg: The origin's latitude on WGS 84.
        longitude_deg: Its longitude.
    """

    latitude_deg: float
    longitude_deg: float

    def place(self, position: Vector) -> Place:
        """Return where positions in the plane lie on the earth."""
        distance_km, bearing_deg = _polar(position)
        end, back_deg = travelled(Place(self.latitude_deg, self.longitude_deg), bearing_deg, distance_km)
        return end._replace(convergence_deg=(back_deg - bearing_deg) % 360 - 180)

    def position(self, latitude_deg: Array, longitude_deg: Array) -> Vector:
        """Return where places on the earth lie in the plane."""
        way = geodesic(Place(self.latitude_deg, self.longitude_deg), Place(latitude_deg, longitude_deg))
        north, east = Angle.degrees(way.bearing_deg)
        return Vector(way.distance_km * east, way.distance_km * north)

    def azimuth(self, position: Vector, bearing_deg: Array) -> Angle:
        """Return the azimuth in the plane, anticlockwise from its x axis, of a compass bearing at each position."""
        convergence_deg = 0.0 if position.is_origin else self.place(position).convergence_deg
        return Angle.degrees(90 - (bearing_deg - convergence_deg))


def from_origin(position: Vector, place: Place) -> Geodesic:
    """Return the geodesics from the plane's origin to positions whose places are known, with nothing more to solve."""
    distance_km, bearing_deg = _polar(position)
    return Geodesic(distance_km, bearing_deg % 360, (bearing_deg + place.convergence_deg + 180) % 360)
