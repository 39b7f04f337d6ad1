"""The earth under a study, and the one question that it answers: how do the two ends of a path see each other?"""

import datetime
from collections.abc import Callable
from contextvars import ContextVar
from functools import cached_property
from typing import ClassVar, NoReturn, Self

import attrs
import numpy as np

from guardband.core.arrays import Array, is_constant, plain
from guardband.core.context import holding
from guardband.core.errors import Fault, InputError
from guardband.radio.geometry.plane import Geodesic, Place, Plane, from_origin, geodesic
from guardband.radio.geometry.vectors import Angle, Vector

EARTH_RADIUS_KM = 6371.0


@attrs.frozen(eq=False)
class End:
    """One end of some paths. `Stations.end` gives that of stations.

    Attributes:
        position: In the study's plane. None if the paths have a length but no place.
        height_m: The antenna's height above the ground.
    """

    in_orbit: ClassVar[bool] = False

    position: Vector | None
    height_m: Array

    def map(self, reshape: Callable[[Array], Array]) -> "End":
        """Return the same end with `reshape` applied to each array. The position waits until it is read."""
        return End(self.position and self.position.map_later(reshape), reshape(self.height_m))

    def sight(self, earth: "Earth", tx: "End", rx: "End", offset: Vector) -> "Sight":
        """Return the geometry of paths whose upper end this is. For an end on the ground, the earth decides."""
        return earth.sight(tx, rx, offset)


@attrs.frozen
class Clock:
    """Each event of a study is one instant, spread evenly over a span.

    Attributes:
        start_utc: The span's start. It is None if the study gives none and no orbit is tied to the calendar.
        span_s: Its length.
    """

    start_utc: datetime.datetime | None = None
    span_s: float = 0.0


@attrs.frozen
class Earth:
    """Flat ground, and the base of every other shape.

    Attributes:
        plane: Where the study's plane lies, if it has a geography.
        clock: The time through which it turns under the study's satellites.
    """

    plane: Plane | None = attrs.field(default=None, kw_only=True)
    clock: Clock = attrs.field(default=Clock(), kw_only=True)

    def ground_m(self, place: Place) -> Array:
        """Return the ground's height above the sea."""
        return 0.0

    def sight(self, tx: End, rx: End, offset: Vector) -> "Sight":
        """Return the geometry of some paths over this ground."""
        return Sight(self, tx, rx, offset)

    def rise_m(self, distance_km: Array, from_m: Array, to_m: Array) -> Array:
        """Return how far a point `to_m` high lies above the horizontal plane of an antenna `from_m` high."""
        return to_m - from_m


@attrs.frozen
class CurvedEarth(Earth):
    """A sphere of radius a = 6371·k km, over which rays are straight: tan e = (h − A)/s − s/(2a)."""

    k_factor: float

    def rise_m(self, distance_km: Array, from_m: Array, to_m: Array) -> Array:
        return to_m - from_m - distance_km * distance_km * (500 / (EARTH_RADIUS_KM * self.k_factor))


@attrs.frozen(eq=False, slots=False)
class Sight:
    """How the two ends of some paths see each other over smooth ground. Each member is worked out when it is read.

    Other ground answers with a subclass. A direction at an end is a horizontal way, `towards`, with a rise.

    Attributes:
        earth: The ground.
        tx: The first end.
        rx: The second end.
        offset: From the first to the second, in the plane.
        over_terrain: Whether the paths have `profiles`.
    """

    over_terrain: ClassVar[bool] = False

    earth: Earth
    tx: End
    rx: End
    offset: Vector

    @property
    def distance_km(self) -> Array:
        """The length along the ground."""
        return self.offset.distance_km

    @property
    def blocked(self) -> Array:
        """True for the paths that carry no power. Along the ground there are none: the loss takes in the horizon."""
        return False

    @property
    def lower_altitude_m(self) -> Array:
        """The height of the lower antenna above the sea."""
        return np.minimum(self.tx.height_m, self.rx.height_m)

    @property
    def tx_towards(self) -> Vector:
        """The horizontal part of the way from the transmitter to the receiver."""
        return self.offset

    @property
    def rx_towards(self) -> Vector:
        """The horizontal part of the way back."""
        return -self.offset

    @property
    def tx_line_rise_m(self) -> Array:
        """How far the receiver lies above the transmitter's horizontal plane."""
        return self.earth.rise_m(self.distance_km, self.tx.height_m, self.rx.height_m)

    @property
    def rx_line_rise_m(self) -> Array:
        """How far the transmitter lies above the receiver's horizontal plane."""
        return self.earth.rise_m(self.distance_km, self.rx.height_m, self.tx.height_m)

    @property
    def tx_rise_m(self) -> Array:
        """The rise, over `tx_towards`, of the direction in which the signal leaves. It decides the antenna's gain."""
        return self.tx_line_rise_m

    @property
    def rx_rise_m(self) -> Array:
        """The rise, over `rx_towards`, of the direction from which the signal arrives."""
        return self.rx_line_rise_m

    @property
    def tx_elevation(self) -> Angle:
        """The elevation of the straight line to the receiver, at which the transmitter would aim."""
        return Angle.of(self.tx_towards.distance_km, self.tx_line_rise_m / 1000)

    @property
    def rx_elevation(self) -> Angle:
        """The elevation of the straight line to the transmitter."""
        return Angle.of(self.rx_towards.distance_km, self.rx_line_rise_m / 1000)

    @property
    def tx_elevation_deg(self) -> Array:
        return plain(np.degrees(np.arctan2(self.tx_line_rise_m, 1000 * self.tx_towards.distance_km)))

    @property
    def rx_elevation_deg(self) -> Array:
        return plain(np.degrees(np.arctan2(self.rx_line_rise_m, 1000 * self.rx_towards.distance_km)))

    @property
    def slant_distance_km(self) -> Array:
        """The length of the straight line between the antennas."""
        # The earth's curve lowers each end's rise alike, so their difference is twice that of the altitudes.
        return plain(np.hypot(self.distance_km, (self.tx_line_rise_m - self.rx_line_rise_m) / 2000))

    @property
    def tx_position(self) -> Vector:
        return self.tx.position or _refuse_placeless()

    @property
    def rx_position(self) -> Vector:
        return self.rx.position or _refuse_placeless()

    @cached_property
    def tx_place(self) -> Place:
        return self._place(self.tx_position)

    @cached_property
    def rx_place(self) -> Place:
        return self._place(self.rx_position)

    @cached_property
    def geodesic(self) -> Geodesic:
        """From the transmitter to the receiver."""
        if self.tx_position.is_origin:
            return from_origin(self.rx_position, self.rx_place)
        if self.rx_position.is_origin:
            distance_km, back_bearing_deg, bearing_deg = from_origin(self.tx_position, self.tx_place)
            return Geodesic(distance_km, bearing_deg, back_bearing_deg)
        return geodesic(self.tx_place, self.rx_place)

    def _place(self, position: Vector) -> Place:
        if self.earth.plane is None:
            cause = "The model needs each station's latitude and longitude, and the study has no geography."
            raise InputError(Fault("", cause, "Add [geography], with the victim's latitude_deg and longitude_deg."))
        return self.earth.plane.place(position)

    def smoothed(self) -> "Sight":
        """Return the same paths with no terrain under them."""
        return self

    def map(self, reshape: Callable[[Array], Array]) -> Self:
        """Return the same paths with `reshape` applied to each array that is not a constant."""

        def apply(value: Array) -> Array:
            return value if is_constant(value) else reshape(value)

        return attrs.evolve(self, tx=self.tx.map(apply), rx=self.rx.map(apply), offset=self.offset.map_later(apply))

    def moved(self, distance_km: Array) -> Self:
        """Return paths of another length: each receiver stays, and its transmitter moves along their line."""
        offset, end = Vector.polar(distance_km, lambda: self.offset.azimuth), self.rx.position
        start = None if end is None else Vector.later(lambda: end - offset)
        return attrs.evolve(self, tx=attrs.evolve(self.tx, position=start), offset=offset)

    def at_heights(self, tx_height_m: Array, rx_height_m: Array) -> Self:
        """Return the same paths between antennas of other heights."""
        tx, rx = attrs.evolve(self.tx, height_m=tx_height_m), attrs.evolve(self.rx, height_m=rx_height_m)
        return attrs.evolve(self, tx=tx, rx=rx)


def _refuse_placeless() -> NoReturn:
    cause = "The model needs to know where the stations stand, and these paths have only a length."
    raise InputError(Fault("", cause, "Use it on a path between placed stations, or choose another model."))


FLAT = Earth()
# The earth is ambient, so that it also reaches the plugins that find angles with no word of it.
_earth: ContextVar[Earth] = ContextVar("earth", default=FLAT)


def standing_on(earth: Earth) -> holding[Earth]:
    """Find every angle inside the block on that earth."""
    return holding(_earth, earth)


def current_earth() -> Earth:
    """Return the earth of the study that is being worked out."""
    return _earth.get()


def plane() -> Plane | None:
    """Return the plane of the study that is being worked out, or None if it has no `[geography]`."""
    return _earth.get().plane


def sight(tx: End, rx: End, offset: Vector) -> Sight:
    """Return the geometry of some paths on the earth of the study that is being worked out. Elsewhere it is flat.

    Args:
        tx: Their first ends.
        rx: Their second ends.
        offset: From each first end to its second.
    """
    return (tx if tx.in_orbit else rx).sight(_earth.get(), tx, rx, offset)


def placeless_sight(distance_km: Array, tx_height_m: Array, rx_height_m: Array) -> Sight:
    """Return the geometry of paths that have a length and heights, but neither a place nor a direction."""
    return sight(End(None, tx_height_m), End(None, rx_height_m), Vector.polar(distance_km, _refuse_placeless))
