"""The coupling between two sets of stations."""

import contextlib
from functools import partial

import attrs
import numpy as np

from guardband.core.arrays import Array, is_constant, is_zero, plain, total
from guardband.core.warnings import counting
from guardband.coupling.propagation import Loss, Propagation, drawn_fading_db
from guardband.coupling.shadowing import Shadowing
from guardband.kernel.contracts.directions import Directions
from guardband.kernel.contracts.paths import Paths
from guardband.kernel.contracts.stations import Stations
from guardband.radio.geometry.earth import sight, standing_on
from guardband.radio.geometry.vectors import Vector
from guardband.radio.sampling.draws import Draws


@attrs.frozen(eq=False)
class Coupling:
    """The terms of the loss from transmitters' outputs to receivers' inputs.

    Attributes:
        distance_km: The horizontal distance.
        loss: The median and sigma of the path loss.
        path_loss_db: The path loss as drawn.
        tx_gain_dbi: The transmitting antenna's gain towards the receiver.
        rx_gain_dbi: The receiving antenna's gain towards the transmitter.
        tx_loss_db: The transmitter's feeder loss.
        rx_loss_db: The receiver's feeder loss.
        minimum_db: The least coupling loss, or None.
        horizon_db: −inf where a satellite is below the horizon or absent, and otherwise 0.
        fading_db: The part of the median that the key of that name gives.
    """

    distance_km: Array
    loss: Loss
    path_loss_db: Array
    tx_gain_dbi: Array
    rx_gain_dbi: Array
    tx_loss_db: Array
    rx_loss_db: Array
    minimum_db: Array | None = None
    horizon_db: Array = 0.0
    fading_db: Array = attrs.field(default=0.0, kw_only=True)

    def terms_db(self) -> dict[str, Array]:
        """Return the named gains that add up to the coupling, `minimum_db` aside."""
        return {
            "transmitter feeder": -self.tx_loss_db,
            "transmitter antenna": self.tx_gain_dbi,
            "median path loss": self.fading_db - self.loss.median_db,
            **({} if is_zero(self.fading_db) else {"fading": -self.fading_db}),
            "path variation": self.loss.median_db - self.path_loss_db,
            "receiver antenna": self.rx_gain_dbi,
            "receiver feeder": -self.rx_loss_db,
            **({} if is_zero(self.horizon_db) else {"horizon": self.horizon_db}),
        }

    def received_dbm(self, power_dbm: Array) -> Array:
        """Return the level that a transmitted power gives."""
        terms_db = (self.tx_gain_dbi, self.rx_gain_dbi, -self.tx_loss_db, -self.rx_loss_db, self.horizon_db)
        received_dbm = total(power_dbm, *terms_db, less=self.path_loss_db)
        if self.minimum_db is None:
            return received_dbm
        return plain(np.minimum(received_dbm, power_dbm - self.minimum_db))


class Coupler:
    """Couples transmitters to receivers. The arguments are those of `couple`.

    With `shared_paths`, so many neighbouring (receivers, transmitters) on the last two axes stand on one mast,
    and `draws` has one element for each pair of masts.

    Attributes:
        sight: The geometry of the paths between the masts.
        coupling: The coupling at the carrier's frequency, with both antennas' in-band patterns.
    """

    def __init__(
        self,
        propagation: Propagation,
        draws: Draws,
        frequency_mhz: Array,
        tx: Stations,
        rx: Stations,
        offset: Vector,
        shared_paths: tuple[int, int] = (1, 1),
        shadowing: Shadowing | None = None,
    ) -> None:
        self._propagation, self._draws, self._frequency_mhz = propagation, draws, frequency_mhz
        self._tx, self._rx, self._shared, self._shadowing = tx, rx, shared_paths, shadowing
        self.sight = sight(tx.end, rx.end, offset)
        if shared_paths != (1, 1):
            self.sight = self.sight.map(partial(_of_masts, shared_paths))
        loss, drawn_db = self._path_loss(_of_masts(shared_paths, frequency_mhz))
        fade_db = self.spread(drawn_fading_db(propagation, draws, self.sight.distance_km))
        tx_gain_dbi, self._outward = _gain(tx, frequency_mhz, self._directions(frequency_mhz, outward=True))
        rx_gain_dbi, self._inward = _gain(rx, frequency_mhz, self._directions(frequency_mhz, outward=False))
        distance_km = self.spread(self.sight.distance_km)
        terms_db = (drawn_db, tx_gain_dbi, rx_gain_dbi, tx.loss_db, rx.loss_db)
        self.coupling = Coupling(distance_km, loss, *terms_db, fading_db=fade_db, horizon_db=self._horizon_db())

    def out_of_band_tx_gain_dbi(self) -> Array:
        return self._tx.gain_in(self._frequency_mhz, self._outward, in_band=False)

    def out_of_band_rx_gain_dbi(self) -> Array:
        return self._rx.gain_in(self._frequency_mhz, self._inward, in_band=False)

    def received_at(self, frequency_mhz: Array) -> Coupling:
        """Return the coupling with its path loss and receiving gain at the receivers' frequency, on the same draws."""
        mast_mhz = frequency_mhz
        if self._shared[0] > 1 and not is_constant(frequency_mhz) and frequency_mhz.shape[1] > 1:
            # The receivers of one mast have one path, which takes the middle of their frequencies.
            mast_mhz = frequency_mhz.reshape(len(frequency_mhz), -1, self._shared[0]).mean(axis=-1, keepdims=True)
        with standing_on(self.sight.earth):
            loss, drawn_db = self._path_loss(mast_mhz)
        gain_dbi = self._rx.gain_in(frequency_mhz, self._directions(frequency_mhz, outward=False))
        return attrs.evolve(self.coupling, loss=loss, path_loss_db=drawn_db, rx_gain_dbi=gain_dbi)

    def _horizon_db(self) -> Array:
        if (blocked := self.sight.blocked) is False or not np.any(blocked):
            return 0.0
        return plain(np.array([0, -np.inf], np.result_type(self.sight.distance_km)).take(self.spread(blocked)))

    def _directions(self, frequency_mhz: Array, *, outward: bool) -> Directions | None:
        stations = self._tx if outward else self._rx
        if stations.is_isotropic:
            return None
        seen = self.sight
        towards, rise_m = (seen.tx_towards, seen.tx_rise_m) if outward else (seen.rx_towards, seen.rx_rise_m)
        if self._shared != (1, 1):
            towards, rise_m = towards.map(self.spread), self.spread(rise_m)
        return stations.directions_to(frequency_mhz, towards, rise_m)

    def _path_loss(self, frequency_mhz: Array) -> tuple[Loss, Array]:
        """Return the loss of each path, and the same as drawn, from the frequency of each pair of masts."""
        propagation, tx, rx, of_masts = self._propagation, self._tx, self._rx, partial(_of_masts, self._shared)
        paths = Paths(
            frequency_mhz,
            self.sight.distance_km,
            self.sight.tx.height_m,
            self.sight.rx.height_m,
            draws=self._draws,
            variations=propagation.variations,
            tx_indoor=of_masts(tx.indoor),
            rx_indoor=of_masts(rx.indoor),
            sight=self.sight,
            end_uniform=partial(_end_uniform, self._shared, {"tx": tx, "rx": rx}),
        )
        blocked = self.sight.blocked
        with contextlib.nullcontext() if blocked is False else counting(~blocked, paths.shape):
            loss = propagation.loss(paths, tx.walls, rx.walls)
            drawn_db = propagation.drawn_db(paths, loss, self._shadowing)
        return Loss(*map(self.spread, loss)), self.spread(drawn_db)

    def spread(self, value: Array) -> Array:
        """Return a value of each pair of masts for each pair of their stations."""
        for axis, times in zip((-2, -1), self._shared, strict=True):
            if times > 1 and not is_constant(value) and value.shape[axis] > 1:
                value = np.repeat(value, times, axis)
        return value


def _of_masts(shared_paths: tuple[int, int], value: Array) -> Array:
    if shared_paths == (1, 1) or is_constant(value):
        return value
    return value[:, :: shared_paths[0], :: shared_paths[1]]


def _end_uniform(shared_paths: tuple[int, int], ends: dict[str, Stations], end: str, name: str) -> Array | None:
    return None if (uniform := ends[end].uniform) is None else _of_masts(shared_paths, uniform(name))


def _gain(stations: Stations, frequency_mhz: Array, directions: Directions | None) -> tuple[Array, Directions | None]:
    """Return the in-band gain, and its directions if a second pattern will need them."""
    return stations.gain_in(frequency_mhz, directions), None if stations.out_of_band_antenna is None else directions


def couple(
    propagation: Propagation,
    draws: Draws,
    frequency_mhz: Array,
    tx: Stations,
    rx: Stations,
    offset: Vector,
    shadowing: Shadowing | None = None,
) -> Coupling:
    """Return the coupling of each transmitter to the receiver that its arrays broadcast against.

    The angles at both ends follow the study's earth.

    Args:
        propagation: The path loss.
        draws: The draws of the propagation table, with one element for each path.
        frequency_mhz: The transmitters' frequency.
        tx: The transmitters.
        rx: The receivers.
        offset: From each transmitter to its receiver.
        shadowing: What the paths' variation has in common with that of others.
    """
    return Coupler(propagation, draws, frequency_mhz, tx, rx, offset, shadowing=shadowing).coupling
