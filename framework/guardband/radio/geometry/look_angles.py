"""How a station on the WGS 84 ellipsoid and a satellite see each other, and the angle from the geostationary arc."""

import functools
from typing import TypeAlias

import attrs
import numpy as np

from guardband.core.arrays import Array

EQUATOR_RADIUS_KM = 6378.137
GSO_RADIUS_KM = 42164.17
ECCENTRICITY_SQUARED = 6.69437999014e-3

# Earth-fixed x, y and z in km: x through longitude 0, and z through the north pole.
Position: TypeAlias = tuple[Array, Array, Array]


@attrs.frozen(eq=False, slots=False)
class Look:
    """The straight line to a target, along the axes of a `Horizon`."""

    east_km: Array
    north_km: Array
    up_km: Array

    @functools.cached_property
    def level_km(self) -> Array:
        """The part that lies in the horizontal plane."""
        return np.sqrt(self.east_km * self.east_km + self.north_km * self.north_km)

    @functools.cached_property
    def range_km(self) -> Array:
        return np.sqrt(self.level_km * self.level_km + self.up_km * self.up_km)

    @property
    def azimuth_deg(self) -> Array:
        """Anticlockwise from east."""
        return np.degrees(np.arctan2(self.north_km, self.east_km))

    @property
    def elevation_deg(self) -> Array:
        return np.degrees(np.arctan2(self.up_km, self.level_km))


@attrs.frozen(eq=False)
class Horizon:
    """Some places, each with its own east, north and up. Arrays broadcast."""

    position: Position
    sin_latitude: Array
    cos_latitude: Array
    sin_longitude: Array
    cos_longitude: Array

    @classmethod
    def on_ground(cls, latitude_deg: Array, longitude_deg: Array, height_m: Array) -> "Horizon":
        """Return the horizon at a geodetic latitude, and a height above the ellipsoid."""
        latitude, longitude = np.radians(latitude_deg), np.radians(longitude_deg)
        sin_b, cos_b, sin_l, cos_l = np.sin(latitude), np.cos(latitude), np.sin(longitude), np.cos(longitude)
        normal_km = EQUATOR_RADIUS_KM / np.sqrt(1 - ECCENTRICITY_SQUARED * sin_b * sin_b)
        from_axis_km = (normal_km + height_m / 1000) * cos_b
        z_km = (normal_km * (1 - ECCENTRICITY_SQUARED) + height_m / 1000) * sin_b
        return cls((from_axis_km * cos_l, from_axis_km * sin_l, z_km), sin_b, cos_b, sin_l, cos_l)

    @classmethod
    def in_orbit(cls, position: Position) -> "Horizon":
        """Return a satellite's horizon, whose straight down is towards the Earth's centre."""
        x, y, z = position
        from_axis_km = np.sqrt(x * x + y * y)
        radius_km = np.sqrt(from_axis_km * from_axis_km + z * z)
        over_pole = from_axis_km == 0  # Any longitude serves there, and this gives 0.
        divisor = from_axis_km + over_pole
        return cls(position, z / radius_km, from_axis_km / radius_km, y / divisor, (x + over_pole) / divisor)

    def look(self, target: Position) -> Look:
        """Return the line from here to the target."""
        outward, east, polar = self._in_meridian(target)
        sin_b, cos_b = self.sin_latitude, self.cos_latitude
        return Look(east, cos_b * polar - sin_b * outward, cos_b * outward + sin_b * polar)

    def arc_angle_deg(self, target: Position) -> Array:
        """Return the least angle between the target and the part of the geostationary ring that is in view.

        The ring's nearest point is taken to lie in the target's direction as seen from above the pole. That is within
        0.02° of a search for angles up to 45°, and never too small. Where no part is in view, the angle is 180°.
        """
        outward, east, polar = self._in_meridian(target)
        x, y, z = self.position
        from_axis_km = x * self.cos_longitude + y * self.sin_longitude
        flat_km = np.sqrt(outward * outward + east * east)
        along_axis = flat_km == 0
        cos_v, sin_v = (outward + along_axis) / (flat_km + along_axis), east / (flat_km + along_axis)
        ahead_km = from_axis_km * cos_v
        to_ring_km = np.sqrt(ahead_km * ahead_km + GSO_RADIUS_KM**2 - from_axis_km * from_axis_km) - ahead_km

        # The ring sets where its distance outward from the axis falls to this.
        with np.errstate(divide="ignore"):
            setting_km = from_axis_km + z * self.sin_latitude / np.abs(self.cos_latitude)
        nearest_km = np.minimum(np.maximum(from_axis_km + to_ring_km * cos_v, setting_km), GSO_RADIUS_KM)
        ring_east = np.where(
            nearest_km > setting_km,
            to_ring_km * sin_v,
            np.copysign(np.sqrt((GSO_RADIUS_KM - nearest_km) * (GSO_RADIUS_KM + nearest_km)), sin_v),
        )
        angle_deg = _angle_between_deg((outward, east, polar), (nearest_km - from_axis_km, ring_east, -z))
        return np.where(setting_km > GSO_RADIUS_KM, 180, angle_deg)

    def _in_meridian(self, target: Position) -> Position:
        """Return the line to the target in parts that point away from the Earth's axis, east, and along that axis."""
        x, y, z = (there - here for there, here in zip(target, self.position, strict=True))
        return self.cos_longitude * x + self.sin_longitude * y, self.cos_longitude * y - self.sin_longitude * x, z


def _angle_between_deg(first: Position, second: Position) -> Array:
    # The cross product keeps small angles exact, which an arc cosine would not.
    (a, b, c), (p, q, r) = first, second
    cross = np.sqrt((b * r - c * q) ** 2 + (c * p - a * r) ** 2 + (a * q - b * p) ** 2)
    return np.degrees(np.arctan2(cross, a * p + b * q + c * r))
