"""The geometry of the direct and the ground-reflected ray, by the slope at which the second one grazes."""

from typing import NamedTuple

import numpy as np

from guardband import Array
from guardband_builtin.propagation.p528.atmosphere import EARTH_RADIUS_KM, EFFECTIVE_RADIUS_KM
from guardband_builtin.propagation.p528.link import Link, Terminal

# Every path takes the same number of steps, so that its result does not depend on the slowest in its block.
_NEWTON_STEPS = 4
_SLOPES = (1e-9, 1e12)


class Leg(NamedTuple):
    """The reflected ray between the ground and one terminal.

    Attributes:
        length_km: Its length.
        angle_rad: The angle that it spans at the Earth's centre.
        shrinkage: How fast that angle falls as the grazing angle grows.
    """

    length_km: Array
    angle_rad: Array
    shrinkage: Array


class Rays(NamedTuple):
    """The two rays, over an Earth whose radius goes from the effective one to the true as they steepen.

    Attributes:
        sine: The sine of the grazing angle.
        cosine: Its cosine.
    """

    sine: Array
    cosine: Array
    radius_km: Array
    low: Leg
    high: Leg

    @classmethod
    def at_slope(cls, link: Link, slope: Array) -> "Rays":
        """Return the rays whose grazing angle has the tangent `slope`."""
        cosine = 1 / np.sqrt(1 + slope * slope)
        sine = slope * cosine
        radius_km = EARTH_RADIUS_KM / (1 + (EARTH_RADIUS_KM / EFFECTIVE_RADIUS_KM - 1) * cosine)
        bending = (radius_km - EARTH_RADIUS_KM) * (1 / (EFFECTIVE_RADIUS_KM - EARTH_RADIUS_KM))
        drop_km = radius_km * sine

        def leg(terminal: Terminal) -> Leg:
            height_km = terminal.height_km + (terminal.effective_km - terminal.height_km) * bending
            centre_km = radius_km + height_km
            tangent_km2 = height_km * (radius_km + centre_km)
            chord_km = np.sqrt(drop_km * drop_km + tangent_km2)
            length_km = tangent_km2 / (chord_km + drop_km)
            return Leg(length_km, np.arcsin(length_km * cosine / centre_km), length_km / chord_km)

        return cls(sine, cosine, radius_km, leg(link.low), leg(link.high))

    @classmethod
    def at_distance(cls, link: Link, distance_km: Array) -> "Rays":
        """Return the rays between terminals a ground distance apart, which is within their sight."""
        heights_km = link.low.height_km + link.high.height_km
        slope = (heights_km * (1 - (distance_km / link.sight_km) ** 2) / distance_km).clip(*_SLOPES)
        for _ in range(_NEWTON_STEPS):
            rays = cls.at_slope(link, slope)
            fall_km = rays.radius_km * (rays.low.shrinkage + rays.high.shrinkage) * rays.cosine * rays.cosine
            slope = (slope + (rays.distance_km - distance_km) / fall_km).clip(*_SLOPES)
        return cls.at_slope(link, slope)

    @classmethod
    def at_detour(cls, link: Link, detour_km: Array) -> "Rays":
        """Return the rays whose lengths differ by `detour_km`, or the steepest if none differ so much."""
        flat_earth = detour_km / (2 * link.low.height_km)
        near_horizon = np.sqrt(detour_km * link.sight_km / (2 * link.low.horizon_km * link.high.horizon_km))
        slope = np.maximum(flat_earth, near_horizon)
        for _ in range(_NEWTON_STEPS):
            # The detour goes as the square of the sine near the horizon, and as the sine itself far from it.
            rays = cls.at_slope(link, slope)
            low, high = rays.low, rays.high
            weighted = (high.length_km * low.shrinkage / low.length_km) + (
                low.length_km * high.shrinkage / high.length_km
            )
            exponent = np.maximum(2 - rays.sine * rays.radius_km * weighted / rays.reflected_km, 1)
            sine = np.minimum(rays.sine * (detour_km / rays.detour_km) ** (1 / exponent), 1 - 1e-12)
            slope = sine / np.sqrt(1 - sine * sine)
        return cls.at_slope(link, slope)

    @property
    def distance_km(self) -> Array:
        return self.radius_km * (self.low.angle_rad + self.high.angle_rad)

    @property
    def reflected_km(self) -> Array:
        return self.low.length_km + self.high.length_km

    @property
    def direct_km(self) -> Array:
        return np.sqrt(self._rise_km**2 + (self.reflected_km * self.cosine) ** 2)

    @property
    def detour_km(self) -> Array:
        """How much longer the reflected ray is, in a form that does not cancel."""
        product_km2 = self.low.length_km * self.high.length_km
        return 4 * product_km2 * self.sine * self.sine / (self.direct_km + self.reflected_km)

    @property
    def elevation_rad(self) -> Array:
        """The elevation of the direct ray at the lower terminal."""
        return np.arctan(self._rise_km / (self.reflected_km * self.cosine)) - self.low.angle_rad

    @property
    def divergence(self) -> Array:
        """The factor by which the Earth's curve weakens the reflected field."""
        spread = 2 * self.low.length_km * self.high.length_km / (self.reflected_km * self.radius_km)
        factor = 1 / np.sqrt(1 + spread * (1 + self.sine * self.sine) / self.sine + spread * spread)
        return np.where(self.sine < 0.1 * self.cosine, factor, 1)

    @property
    def _rise_km(self) -> Array:
        return (self.high.length_km - self.low.length_km) * self.sine
