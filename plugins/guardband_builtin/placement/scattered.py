"""The random placements of Report ITU-R SM.2028: over a disc, by density, and the closest of many."""

import abc
import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

import guardband
from guardband import NOT_NEGATIVE, POSITIVE, Array, Bounds, Fault, Quantity

_MOST_SITES = 1_000_000
COUNT = Bounds(at_least=1, at_most=_MOST_SITES)
# Each ring beyond the count holds three times as many as all inside it, and about so many sites stand for it.
_RINGS = 5
_RING_SAMPLE = 32
# At a central angle c, the plane shows an area c / sin c times its true size.
_STRETCHED_KM = 5000.0


@attrs.frozen(kw_only=True)
class _Scattered(guardband.Placement):
    """Sites at random distances from the centre.

    Attributes:
        protection_distance_km: No site is nearer than this to the centre.
        azimuth_deg: The direction of each site from the centre, anticlockwise from east. Uniform if absent.
    """

    protection_distance_km: float = attrs.field(default=0.0, validator=NOT_NEGATIVE)
    azimuth_deg: Quantity | None = None

    @abc.abstractmethod
    def _area_km2(self, uniform: Array) -> Array:
        """Return, for uniform draws, how much the squared distance exceeds that of the protection distance."""

    @guardband.fused
    def _distance_km(self, uniform: Array) -> Array:
        return np.sqrt(self._area_km2(uniform) + self.protection_distance_km**2)

    def cautions(self) -> Iterator[Fault]:
        moved = (self.x_km, self.y_km) != (0, 0) or self.around != "victim-receiver"
        if self.protection_distance_km and moved:
            cause = "It counts from the group's centre, which is not the victim receiver; an interferer may be nearer."
            yield Fault("protection_distance_km", cause)

    def _scatter(self, draws: guardband.Draws, count: int, factor: Quantity | None = None) -> guardband.Sites:
        each = draws.child("sites", count)
        share = each.uniform("distance") if factor is None else each.draw("distance_factor", factor) ** 2
        distance_km = self._distance_km(share)
        if guardband.plane() is not None and np.max(distance_km) > _STRETCHED_KM:
            guardband.warn(
                f"The placement reaches beyond {_STRETCHED_KM:.0f} km, where the plane stretches areas by over 10%, so "
                'too many of its sites are far away. For an even spread over so much of the earth, use "raster".'
            )
        position = guardband.Vector.polar(distance_km, lambda: each.angle("azimuth_deg", self.azimuth_deg))
        return guardband.Sites(count, position)


@attrs.frozen(kw_only=True)
class Disc(_Scattered):
    """Transmitters spread evenly over a disc, or over a ring outside the protection distance.

    Attributes:
        radius_km: The disc's radius.
        count: The transmitters in each event.
        distance_factor: Each one's distance as a share of the radius, in place of the even spread. With a
            protection distance, 0 is on the ring's inner edge, and the square is the share of its area.
    """

    references = ()

    radius_km: float = attrs.field(validator=POSITIVE)
    count: int = attrs.field(default=1, validator=COUNT)
    distance_factor: Quantity | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=1e6))

    def faults(self) -> Iterator[Fault]:
        if self.protection_distance_km > self.radius_km:
            cause = f"{self.protection_distance_km:g} km is beyond the radius of {self.radius_km:g} km."
            yield Fault("protection_distance_km", cause, "Lower it, or widen radius_km.")

    def _area_km2(self, uniform: Array) -> Array:
        return uniform * (self.radius_km**2 - self.protection_distance_km**2)

    def sites(self, draws: guardband.Draws) -> guardband.Sites:
        return self._scatter(draws, self.count, self.distance_factor)

    def figures(self) -> Mapping[str, float]:
        return {"simulation_radius_km": self.radius_km}


@attrs.frozen(kw_only=True)
class _ByDensity(_Scattered):
    """Sites from a density of active transmitters.

    Attributes:
        density_per_km2: The density of all transmitters, active or not.
        transmit_probability: The share of the time that one transmits.
        activity: A further factor, or rows of [hour, factor] that are read at `hour`.
        hour: The time of day, where `activity` is a table.
    """

    references = ("Report ITU-R SM.2028-2",)

    density_per_km2: float = attrs.field(validator=POSITIVE)
    transmit_probability: float = attrs.field(default=1.0, validator=Bounds(above=0, at_most=1))
    activity: float | guardband.Rows | guardband.DataFile = 1.0
    hour: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=24))

    def faults(self) -> Iterator[Fault]:
        is_number, is_table = (isinstance(self.activity, kind) for kind in (float | int, tuple | guardband.DataFile))
        if is_table if self.hour is None else is_number:
            yield Fault("hour", "An hour and a table of activity go together.", "Give both, or activity as a number.")
            return
        try:
            factor = self._activity()
        except guardband.InputError as error:
            yield from error.under("activity").faults
            return
        if not 0 < factor <= 1:
            yield Fault("activity", f"The factor is {factor:g}.", "Give one above 0 and at most 1.")
        elif self._active_per_km2() < 1e-12:
            yield Fault("density_per_km2", "Next to no transmitter is active.", "Give a higher density.")

    def _activity(self) -> float:
        if isinstance(self.activity, float | int):
            return self.activity
        table = guardband.read_table(self.activity, ("hour", "factor"), ordered=True)
        hours, factors = table["hour"], table["factor"]
        table.require((hours >= 0) & (hours <= 24), "The hour is not from 0 to 24.", "Correct it.")
        table.require((factors >= 0) & (factors <= 1), "The factor is not from 0 to 1.", "Correct it.")
        table.require(np.diff(hours, prepend=-1) > 0, "The hour is given twice.", "Keep one of the rows.")
        # The day wraps round, so that an hour before the first row lies between the last and the first.
        return float(
            np.interp(self.hour or 0, [hours[-1] - 24, *hours, hours[0] + 24], [factors[-1], *factors, factors[0]])
        )

    def _active_per_km2(self) -> float:
        return self.density_per_km2 * self.transmit_probability * self._activity()


@attrs.frozen(kw_only=True)
class Density(_ByDensity):
    """Transmitters spread evenly over the ring that holds so many at the active density.

    Attributes:
        count: The active transmitters in each event. Those farther out are left out, and a run warns if they matter.
    """

    count: int = attrs.field(default=1, validator=COUNT)

    def _area_km2(self, uniform: Array) -> Array:
        return uniform * (self.count / (math.pi * self._active_per_km2()))

    def sites(self, draws: guardband.Draws) -> guardband.Sites:
        return self._scatter(draws, self.count)

    def _radius_km(self, count: int) -> float:
        return math.sqrt(self._area_km2(count / self.count) + self.protection_distance_km**2)

    def left_out(self) -> Iterator[tuple[guardband.Placement, float, int]]:
        shared = {field.name: getattr(self, field.name) for field in attrs.fields(_Scattered)}
        for ring in range(_RINGS):
            inner = self.count * 4**ring
            if inner >= _MOST_SITES:
                return
            outer = min(4 * inner, _MOST_SITES)
            size = min(outer - inner, _RING_SAMPLE + 2 * ring)
            size += size == self.count
            keys: dict[str, Any] = shared | {"protection_distance_km": self._radius_km(inner)}
            yield Disc(radius_km=self._radius_km(outer), count=size, **keys), (outer - inner) / size, outer

    def figures(self) -> Mapping[str, float]:
        return {"simulation_radius_km": self._radius_km(self.count)}


@attrs.frozen(kw_only=True)
class Closest(_ByDensity):
    """Only the nearest active transmitter, whose distance follows a Rayleigh law."""

    def _area_km2(self, uniform: Array) -> Array:
        # Small draws are the finely spaced ones, so they are the ones that give the rare near distances.
        return (np.log1p(-uniform.astype(np.float64)) / (-math.pi * self._active_per_km2())).astype(uniform.dtype)

    def sites(self, draws: guardband.Draws) -> guardband.Sites:
        return self._scatter(draws, 1)
