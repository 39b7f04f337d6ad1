"""The path from one group's transmitters to the victim's receivers."""

from collections.abc import Callable
from functools import cached_property

import attrs
import numpy as np

from guardband.engine.axes import on_receivers, on_transmitters
from guardband.kernel.directions import Directions
from guardband.kernel.draws import Draws, in_mhz
from guardband.kernel.propagation import Loss
from guardband.kernel.stations import Coupling, Stations, paths_between
from guardband.kernel.system import Receivers, Transmitters
from guardband.radio.arrays import Array, is_constant
from guardband.radio.decibels import from_db
from guardband.radio.geometry import Vector
from guardband.workspace.model import InterferingPath


class Arrival:
    """One group's signals at the victim's receivers, on the axes (event, receiver, transmitter).

    Attributes:
        receivers: The victim's receivers.
        transmitters: The group's transmitters.
        path: The group's `path` table.
        key: The group's table in the workspace.
        coupling: The terms of the coupling, with both antennas' in-band patterns.
        power_dbm: The transmitted power; −inf where a transmitter is idle.
    """

    def __init__(self, receivers: Receivers, transmitters: Transmitters, path: InterferingPath, draws: Draws) -> None:
        self.receivers, self.transmitters, self.path = receivers, transmitters, path
        self.key = ".".join(draws.key)
        self._tx, self._rx = transmitters.stations.map(on_transmitters), receivers.stations.map(on_receivers)
        self._frequency_mhz = on_transmitters(in_mhz(transmitters.frequency_mhz))
        self._offset = self._rx.position - self._tx.position

        draws = draws.child("path", 1, transmitters.count)
        coupling = self._couple(draws)
        if path.minimum_coupling_loss_db is not None:
            minimum_db = draws.draw("minimum_coupling_loss_db", path.minimum_coupling_loss_db)
            coupling = attrs.evolve(coupling, minimum_db=minimum_db)
        self.coupling = coupling
        self.power_dbm = self.silenced(on_transmitters(transmitters.power_dbm))

    def silenced(self, level_dbm: Array) -> Array:
        """Return levels with −inf for the idle transmitters."""
        active = self.transmitters.active
        if active is None:
            return level_dbm
        # A constant level takes the path's precision, so that it does not widen every array after it.
        precision = np.result_type(level_dbm, self.coupling.path_loss_db, 1.0)
        return level_dbm + np.array([-np.inf, 0], precision).take(np.asarray(on_transmitters(active), bool))

    @cached_property
    def received_dbm(self) -> Array:
        return self.coupling.received_dbm(self.power_dbm)

    @cached_property
    def received_mw(self) -> Array:
        return from_db(self.received_dbm)

    @cached_property
    def leakage_coupling(self) -> Coupling | None:
        """The coupling of what is emitted outside the transmitters' own band, if it differs."""
        if self._tx.out_of_band_antenna is None:
            return None
        gain_dbi = self._tx.gain_in(self._frequency_mhz, self._outward, in_band=False)
        return attrs.evolve(self.coupling, tx_gain_dbi=gain_dbi)

    @cached_property
    def blocking_coupling(self) -> Coupling | None:
        """The coupling of what arrives outside the receivers' own band, if it differs."""
        if self._rx.out_of_band_antenna is None:
            return None
        gain_dbi = self._rx.gain_in(self._frequency_mhz, self._inward, in_band=False)
        return attrs.evolve(self.coupling, rx_gain_dbi=gain_dbi)

    def _couple(self, draws: Draws) -> Coupling:
        sharing = (self.receivers.shared_paths, self.transmitters.shared_paths)
        draws = draws.child("propagation", self.receivers.count // sharing[0], self.transmitters.count // sharing[1])
        propagation, tx, rx = self.path.propagation, self._tx, self._rx

        def first(value: Array) -> Array:
            return value if is_constant(value) else value[:, :: sharing[0], :: sharing[1]]

        spread = _repeater(sharing)
        masts = (tx, rx, self._offset) if sharing == (1, 1) else (tx.map(first), rx.map(first), self._offset.map(first))
        paths = paths_between(propagation, draws, first(self._frequency_mhz), *masts)
        loss = propagation.loss(paths, tx.walls, rx.walls)
        drawn_db = spread(propagation.drawn_db(paths, loss))
        tx_gain_dbi, self._outward = _gain(tx, self._frequency_mhz, self._offset, rx.height_m)
        rx_gain_dbi, self._inward = _gain(rx, self._frequency_mhz, -self._offset, tx.height_m)
        loss = Loss(spread(loss.median_db), spread(loss.sigma_db))
        return Coupling(self._offset.distance_km, loss, drawn_db, tx_gain_dbi, rx_gain_dbi, tx.loss_db, rx.loss_db)


def _gain(stations: Stations, frequency_mhz: Array, offset: Vector, height_m: Array) -> tuple[Array, Directions | None]:
    """Return the in-band gain, and its directions if a second pattern will need them."""
    directions = stations.directions(frequency_mhz, offset, height_m)
    return stations.gain_in(frequency_mhz, directions), None if stations.out_of_band_antenna is None else directions


def _repeater(sharing: tuple[int, int]) -> Callable[[Array], Array]:
    def spread(value: Array) -> Array:
        for axis, times in zip((-2, -1), sharing, strict=True):
            if times > 1 and not is_constant(value) and value.shape[axis] > 1:
                value = np.repeat(value, times, axis)
        return value

    return spread
