"""A system's own link: where its receiver stands from its transmitter, and the three coverage radii."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import attrs
import numpy as np

import guardband
from guardband import NOT_NEGATIVE, POSITIVE, Bounds, Fault, Quantity, Vector
from guardband_builtin._places import LATITUDE, LONGITUDE, Places, pair_faults
from guardband_builtin.systems.generic.station import Station

SELECTION_KEYS = ("min_elevation_deg", "gso_avoidance_deg", "selection")
_ONE_FORM = "Give x_km and y_km, or distance_km, or radius_km, or latitude_deg and longitude_deg."


@attrs.frozen(kw_only=True)
class NoiseLimited(guardband.Settings):
    """The radius at which the median signal, less a fading margin, falls to the receiver's sensitivity.

    It is worked out outdoors, with peak gains and each random key at its median.

    Attributes:
        model: The kind of radius.
        availability_percent: The share of the edge's locations that are served.
        sigma_db: The standard deviation of the fading.
        frequency_mhz: A reference frequency, in place of the system's.
        power_dbm: A reference power, in place of the transmitter's.
        tx_height_m: A reference height, in place of the transmitter's.
        rx_height_m: A reference height, in place of the receiver's.
    """

    model: Literal["noise-limited"] = "noise-limited"
    availability_percent: float = attrs.field(validator=Bounds(above=0, below=100))
    sigma_db: float = attrs.field(validator=NOT_NEGATIVE)
    frequency_mhz: float | None = attrs.field(default=None, validator=Bounds(at_least=1e-6))
    power_dbm: float | None = None
    tx_height_m: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=1e9))
    rx_height_m: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=1e9))

    def radius_km(self, propagation: guardband.Propagation, frequency_mhz: float, tx: Station, rx: Station) -> float:
        assert tx.power_dbm is not None and rx.sensitivity_dbm is not None
        median = guardband.median
        frequency_mhz = self.frequency_mhz or frequency_mhz
        power_dbm = median(tx.power_dbm) if self.power_dbm is None else self.power_dbm
        gains_db = sum(float(end.antenna.peak_gain_dbi(frequency_mhz)) - median(end.feeder_loss_db) for end in (tx, rx))
        margin_db = guardband.normal_quantile(self.availability_percent / 100) * self.sigma_db
        loss_db = power_dbm + gains_db - rx.sensitivity_dbm - margin_db
        path = guardband.Paths(
            frequency_mhz,
            1,
            tx.usual_height_m() if self.tx_height_m is None else self.tx_height_m,
            rx.usual_height_m() if self.rx_height_m is None else self.rx_height_m,
            tx_indoor=np.False_,
            rx_indoor=np.False_,
        )
        radius_km = propagation.distance_km(float(loss_db), path)
        if not radius_km:
            cause = f"The link allows {loss_db:.1f} dB, and no distance has that median loss."
            raise guardband.InputError(Fault("link.radius_km", cause, "Check the power and the sensitivity."))
        return radius_km


@attrs.frozen(kw_only=True)
class TrafficLimited(guardband.Settings):
    """The radius of the cell whose users fill its channels.

    Attributes:
        model: The kind of radius.
        density_per_km2: The density of users.
        channels: The channels of the whole cluster.
        users_per_channel: The users that one channel serves.
        cluster: The cells that share the channels out between them.
    """

    model: Literal["traffic-limited"] = "traffic-limited"
    density_per_km2: float = attrs.field(validator=Bounds(at_least=1e-12))
    channels: int = attrs.field(validator=POSITIVE)
    users_per_channel: float = attrs.field(validator=POSITIVE)
    cluster: int = attrs.field(validator=POSITIVE)

    def radius_km(self) -> float:
        return math.sqrt(self.channels * self.users_per_channel / (math.pi * self.density_per_km2 * self.cluster))


@attrs.frozen(kw_only=True)
class Link(guardband.Settings):
    """Where the receiver stands from the transmitter: x_km and y_km, or distance_km, or radius_km, or coordinates.

    With an orbit at one end it has none of those, and says which satellite the other end picks.

    Attributes:
        propagation: The link's path loss. A link that only sets positions and pointing needs none.
        x_km: East of the transmitter.
        y_km: North of the transmitter.
        distance_km: The distance from the transmitter.
        radius_km: The receiver is uniform over a disc of this radius, which may be worked out.
        azimuth_deg: With a distance or a radius, the direction, anticlockwise from east. Uniform if absent.
        distance_factor: With a radius, the distance as a share of it, in place of the even spread.
        centre_x_km: With a distance or a radius, they count from this far east of the transmitter.
        centre_y_km: The same, to the north.
        latitude_deg: With `[geography]`, where the other end stands: the victim's transmitter, or the end of an
            interfering link that the placement does not place.
        longitude_deg: The same, negative to the west.
        min_elevation_deg: With an orbit, the least elevation of a satellite that the lower end may pick; 0 if absent.
        gso_avoidance_deg: The least angle between that satellite and the geostationary arc; 0 if absent.
        selection: Pick the highest of those satellites, as if absent, or give each the same chance.
        shadowing_correlation: The share of the variance of a victim's link that comes from its receiver's
            surroundings, and that interfering paths with the same key have too.
    """

    propagation: guardband.Propagation | None = None
    x_km: Quantity | None = None
    y_km: Quantity | None = None
    distance_km: Quantity | None = attrs.field(default=None, validator=NOT_NEGATIVE)
    radius_km: float | NoiseLimited | TrafficLimited | None = None
    azimuth_deg: Quantity | None = None
    distance_factor: Quantity | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=1e6))
    centre_x_km: Quantity = 0.0
    centre_y_km: Quantity = 0.0
    latitude_deg: float | None = attrs.field(default=None, validator=LATITUDE)
    longitude_deg: float | None = attrs.field(default=None, validator=LONGITUDE)
    min_elevation_deg: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=90))
    gso_avoidance_deg: float | None = attrs.field(default=None, validator=Bounds(at_least=0, at_most=45))
    selection: Literal["highest", "random"] | None = None
    shadowing_correlation: float = attrs.field(default=0.0, validator=Bounds(at_least=0, at_most=1))

    @property
    def _is_cartesian(self) -> bool:
        return self.x_km is not None or self.y_km is not None

    @property
    def _forms(self) -> int:
        return self._is_cartesian + sum(
            key is not None for key in (self.distance_km, self.radius_km, self.latitude_deg)
        )

    @cached_property
    def _other_end(self) -> Places:
        return Places(self.latitude_deg, self.longitude_deg, "link.latitude_deg")

    def ground_faults(self) -> Iterator[Fault]:
        """Yield what is wrong if neither end is in orbit."""
        if not self._forms:
            yield Fault("", "The receiver's position is missing.", _ONE_FORM)
        for key in SELECTION_KEYS:
            if getattr(self, key) is not None:
                yield Fault(key, "It picks a satellite, and neither end has an orbit.", "Remove the key, or add orbit.")

    def faults(self) -> Iterator[Fault]:
        yield from pair_faults(self.latitude_deg, self.longitude_deg)
        given = "x_km and y_km" if self._is_cartesian else "The coordinates" if self.latitude_deg is not None else None
        if self._forms > 1:
            yield Fault("", "The receiver's position is given in more than one way.", _ONE_FORM)
        elif given and self.azimuth_deg is not None:
            yield Fault("azimuth_deg", f"{given} already give the direction.", "Remove the key.")
        if self.distance_factor is not None and self.radius_km is None:
            yield Fault("distance_factor", "It is a share of radius_km, which is absent.", "Remove the key.")
        for key in ("centre_x_km", "centre_y_km"):
            if given and getattr(self, key) != 0:
                yield Fault(key, f"{given} already give the whole offset.", "Remove the key.")
        if isinstance(self.radius_km, float | int) and self.radius_km <= 0:
            yield Fault("radius_km", f"{self.radius_km:g} is out of range.", "Give a value above 0.")

    def offset(self, draws: guardband.Draws, radius_km: float | None, placed: Vector, receiver_placed: bool) -> Vector:
        """Draw the displacement from each transmitter to its receiver. One of the two ends is already `placed`."""
        if self.latitude_deg is not None:
            other = self._other_end.position()
            offset = placed - other if receiver_placed else other - placed
            if np.max(offset.distance_km) < 0.001:
                end = "transmitter" if receiver_placed else "receiver"
                guardband.warn(f"Both ends of the link stand at one place. Give link.latitude_deg for its {end}.")
            return offset
        if self._is_cartesian:
            return Vector(draws.draw("x_km", self.x_km or 0.0), draws.draw("y_km", self.y_km or 0.0))
        if radius_km is None:
            distance_km = draws.draw("distance_km", self.distance_km or 0.0)
        elif self.distance_factor is None:
            distance_km = _over_a_disc_km(draws.uniform("radius_km"), radius_km)
        else:
            distance_km = draws.draw("distance_factor", self.distance_factor) * radius_km
        centre = Vector(draws.draw("centre_x_km", self.centre_x_km), draws.draw("centre_y_km", self.centre_y_km))
        polar = Vector.polar(distance_km, lambda: draws.angle("azimuth_deg", self.azimuth_deg))
        return polar if centre.is_origin else polar + centre


@guardband.fused
def _over_a_disc_km(uniform: guardband.Array, radius_km: float) -> guardband.Array:
    return np.sqrt(uniform * radius_km**2)
