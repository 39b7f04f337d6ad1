"""Positions and pointing in the study's plane. Whatever no result needs is never worked out."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from guardband.core.arrays import Array, extremes, is_zero, plain, read_only
from guardband.core.compiled.fusing import fused


class Angle(NamedTuple):
    """An angle as its cosine and sine, so that turning needs no trigonometry."""

    cos: Array
    sin: Array

    @classmethod
    def degrees(cls, angle_deg: Array) -> "Angle":
        angle_rad = angle_deg * (np.pi / 180)
        return cls(plain(np.cos(angle_rad)), plain(np.sin(angle_rad)))

    @classmethod
    def of(cls, x: Array, y: Array, length: Array | None = None) -> "Angle":
        """Return the angle of (x, y) from the x axis; that of (0, 0) is 0."""
        length = _length(x, y) if length is None else length
        if extremes(length)[0] == 0:
            nowhere = length == 0
            x, length = x + nowhere, length + nowhere
        return cls(plain(x / length), plain(y / length))

    def map(self, reshape: Callable[[Array], Array]) -> "Angle":
        return Angle(reshape(self.cos), reshape(self.sin))

    def turned(self, by: "Angle") -> "Angle":
        if is_zero(by.sin) and is_zero(by.cos - 1):
            return self
        return Angle(*_turned(*self, *by))


class Vector:
    """Horizontal displacements, with x to the east and y to the north."""

    def __init__(self, x_km: Array, y_km: Array) -> None:
        self._xy_km = read_only(plain(x_km)), read_only(plain(y_km))

    @staticmethod
    def polar(distance_km: Array, azimuth: Callable[[], Angle]) -> "Vector":
        """Return displacements whose azimuth is asked for only if something depends on it."""
        return _Polar(read_only(plain(distance_km)), azimuth)

    @staticmethod
    def later(vector: Callable[[], "Vector"]) -> "Vector":
        """Return displacements that are worked out only if they are read."""
        return _Later(vector)

    @property
    def x_km(self) -> Array:
        return self._xy_km[0]

    @property
    def y_km(self) -> Array:
        return self._xy_km[1]

    @cached_property
    def distance_km(self) -> Array:
        return plain(_length(self.x_km, self.y_km))

    @cached_property
    def azimuth(self) -> Angle:
        """Anticlockwise from east."""
        return Angle.of(self.x_km, self.y_km, self.distance_km)

    @property
    def is_origin(self) -> bool:
        return is_zero(self.x_km) and is_zero(self.y_km)

    def map(self, reshape: Callable[[Array], Array]) -> "Vector":
        """Return the same displacements with `reshape` applied to each array."""
        return Vector(reshape(self.x_km), reshape(self.y_km))

    def map_later(self, reshape: Callable[[Array], Array]) -> "Vector":
        """Return the same as `map`, but work it out only if it is read."""
        return _Later(lambda: self.map(reshape))

    def __neg__(self) -> "Vector":
        return Vector(-self.x_km, -self.y_km)

    def __add__(self, other: "Vector") -> "Vector":
        if other.is_origin or self.is_origin:
            return self if other.is_origin else other
        return _Sum(lambda: Vector(self.x_km + other.x_km, self.y_km + other.y_km))

    def __sub__(self, other: "Vector") -> "Vector":
        return self + -other


class _Polar(Vector):
    def __init__(self, distance_km: Array, azimuth: Callable[[], Angle]) -> None:
        self.distance_km = distance_km
        self._azimuth = azimuth

    @cached_property
    def azimuth(self) -> Angle:
        return self._azimuth()

    @cached_property
    def x_km(self) -> Array:
        return self.distance_km * self.azimuth.cos

    @cached_property
    def y_km(self) -> Array:
        return self.distance_km * self.azimuth.sin

    @property
    def is_origin(self) -> bool:
        return is_zero(self.distance_km)

    def map(self, reshape: Callable[[Array], Array]) -> Vector:
        return _Polar(reshape(self.distance_km), lambda: self.azimuth.map(reshape))

    def __neg__(self) -> Vector:
        return _Reversed(self)


class _Reversed(_Polar):
    def __init__(self, forward: _Polar) -> None:
        super().__init__(forward.distance_km, lambda: Angle(-forward.azimuth.cos, -forward.azimuth.sin))
        self._forward = forward

    @cached_property
    def x_km(self) -> Array:
        return _against(self.distance_km, self._forward.azimuth.cos)

    @cached_property
    def y_km(self) -> Array:
        return _against(self.distance_km, self._forward.azimuth.sin)

    def __neg__(self) -> Vector:
        return self._forward


@fused
def _against(distance_km: Array, share: Array) -> Array:
    return distance_km * -share


class _Later(Vector):
    def __init__(self, vector: Callable[[], Vector]) -> None:
        self._work_out = vector

    @cached_property
    def _vector(self) -> Vector:
        return self._work_out()

    @property
    def x_km(self) -> Array:
        return self._vector.x_km

    @property
    def y_km(self) -> Array:
        return self._vector.y_km

    @cached_property
    def distance_km(self) -> Array:
        return self._vector.distance_km

    @cached_property
    def azimuth(self) -> Angle:
        return self._vector.azimuth

    @property
    def is_origin(self) -> bool:
        return self._vector.is_origin

    def map(self, reshape: Callable[[Array], Array]) -> Vector:
        return _Later(lambda: self._vector.map(reshape))

    def __neg__(self) -> Vector:
        return _Later(lambda: -self._vector)


class _Sum(_Later):
    @property
    def is_origin(self) -> bool:
        return False


ORIGIN = Vector(0.0, 0.0)


class Pointing(NamedTuple):
    """An antenna's boresight: turned about the vertical, then tipped about its own horizontal axis.

    Attributes:
        azimuth: Anticlockwise from east.
        elevation: Positive upward, so a downtilt is negative.
    """

    azimuth: Angle = Angle(1.0, 0.0)
    elevation: Angle = Angle(1.0, 0.0)

    def in_frame(self, offset: Vector, rise_m: Array) -> tuple[Array, Array, Array]:
        """Return the (forward, left, up) parts, in km, of a target `offset` away and `rise_m` higher."""
        z_km, apart = plain(rise_m / 1000), extremes(offset.distance_km)[0] > 0
        if apart and vars(offset).get("azimuth") is self.azimuth:
            # The antenna faces this very target, as along its own link.
            ahead_km, left_km, z_km, cos, sin = _in_one_precision(offset.distance_km, 0.0, z_km, *self.elevation)
        else:
            # A target straight above, below or at the antenna has azimuth 0: it is a hair to the east.
            x_km = offset.x_km if apart else offset.x_km + (offset.distance_km == 0) * 1e-15
            x_km, y_km, z_km, east, north, cos, sin = _in_one_precision(
                x_km, offset.y_km, z_km, *self.azimuth, *self.elevation
            )
            ahead_km, left_km = _turned_back(x_km, y_km, east, north)
        if is_zero(sin):
            return ahead_km, left_km, z_km
        forward_km, up_km = _turned_back(ahead_km, z_km, cos, sin)
        return forward_km, left_km, up_km


@fused
def _length(x: Array, y: Array) -> Array:
    return np.sqrt(x * x + y * y)


@fused
def _turned(x: Array, y: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    return x * cos - y * sin, y * cos + x * sin


@fused
def _turned_back(x: Array, y: Array, cos: Array, sin: Array) -> tuple[Array, Array]:
    """Return the parts of (x, y) along and across an axis at that angle."""
    return x * cos + y * sin, y * cos - x * sin


def _in_one_precision(*values: Array) -> tuple[Array, ...]:
    """Lower all arrays to single precision if one is in it: the result is no more exact, and mixing is slow."""
    if not any(getattr(value, "dtype", None) == np.float32 for value in values):
        return values
    return tuple(value.astype(np.float32, copy=False) if getattr(value, "ndim", 0) else value for value in values)
