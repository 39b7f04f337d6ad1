"""The directions that an antenna pattern is asked about."""

from functools import cached_property

import numpy as np

from guardband.core.arrays import Array, as_floats, is_constant, is_zero, read_only
from guardband.core.compiled.fusing import fused
from guardband.radio.geometry.angles import arctan2_deg, wrap_deg


class Directions:
    """Directions in an antenna's own frame, as arrays that broadcast together.

    Each form of the direction is worked out when a pattern first reads it. All forms are in single
    precision if the arrays given were, even where one part is a constant.

    Attributes:
        frequency_mhz: The frequency of the signal.
        azimuth_deg: From −180 to 180; 0 is the boresight, and positive is to the antenna's left.
        elevation_deg: From −90 to 90, positive upward.
        beam_deg: The (azimuth, elevation) to which the system steers a beam, in the same frame, or None.
    """

    def __init__(
        self,
        frequency_mhz: Array,
        azimuth_deg: Array,
        elevation_deg: Array,
        *,
        beam_deg: tuple[Array, Array] | None = None,
    ) -> None:
        self.frequency_mhz = read_only(as_floats(frequency_mhz))
        self.beam_deg = beam_deg and (read_only(beam_deg[0]), read_only(beam_deg[1]))
        self.azimuth_deg, self.elevation_deg = _in_one_precision(wrap_deg(as_floats(azimuth_deg)), elevation_deg)
        self._vector = None

    @classmethod
    def from_vector(
        cls,
        frequency_mhz: Array,
        vector: tuple[Array, Array, Array],
        *,
        beam_deg: tuple[Array, Array] | None = None,
    ) -> "Directions":
        """Return the directions of (forward, left, up) vectors of any length but 0."""
        directions = cls.__new__(cls)
        directions.frequency_mhz = read_only(as_floats(frequency_mhz))
        directions.beam_deg = beam_deg and (read_only(beam_deg[0]), read_only(beam_deg[1]))
        forward, left, up = _in_one_precision(*vector)
        directions._vector = forward, left, up
        return directions

    _vector: tuple[Array, Array, Array] | None

    @cached_property
    def azimuth_deg(self) -> Array:
        forward, left, _ = self._vector or self.unit_vector
        return arctan2_deg(left, forward)

    @cached_property
    def elevation_deg(self) -> Array:
        forward, left, up = self._vector or self.unit_vector
        if is_zero(up) and (shape := np.broadcast(forward, left).shape):
            return np.zeros(shape, up.dtype)
        return arctan2_deg(up, _length(forward, left))

    @cached_property
    def off_axis_deg(self) -> Array:
        """The angle from the boresight, from 0 to 180."""
        forward, left, up = self._vector or self.unit_vector
        return arctan2_deg(_length(left, up), forward)

    @cached_property
    def unit_vector(self) -> tuple[Array, Array, Array]:
        """(forward, left, up): cos el cos az, cos el sin az and sin el."""
        if self._vector is None:
            azimuth_rad, elevation_rad = self.azimuth_deg * (np.pi / 180), self.elevation_deg * (np.pi / 180)
            level = np.cos(elevation_rad)
            return level * np.cos(azimuth_rad), level * np.sin(azimuth_rad), np.sin(elevation_rad)
        forward, left, up = _normalised(*self._vector)
        return forward, left, up

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape that a result must broadcast to."""
        parts = self._vector or (self.azimuth_deg, self.elevation_deg)
        return np.broadcast(self.frequency_mhz, *parts, *(self.beam_deg or ())).shape


@fused
def _length(*parts: Array) -> Array:
    """Return the length of a vector. One part is often the constant 0."""
    first, *others = [part for part in parts if not is_zero(part)] or parts[:1]
    return np.sqrt(sum((part * part for part in others), first * first)) if others else np.abs(first)


@fused
def _normalised(*parts: Array) -> tuple[Array, ...]:
    length = _length(*parts)
    return tuple(part / length for part in parts)


def _in_one_precision(*parts: Array) -> list[Array]:
    """Return the parts as NumPy floats, so that a constant among them does not widen the arrays."""
    floats = [as_floats(part) for part in parts]
    precision = np.result_type(*([part for part in floats if not is_constant(part)] or [np.float64]))
    return [part.astype(precision, copy=False) for part in floats]
