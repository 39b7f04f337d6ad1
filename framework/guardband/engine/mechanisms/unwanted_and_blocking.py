"""Unwanted emissions and blocking: the two mechanisms that are sums over transmitters."""

from functools import cached_property

import numpy as np

from guardband.core.arrays import Array, is_constant
from guardband.coupling.couple import Coupling
from guardband.engine.arrival import Arrival
from guardband.engine.axes import sum_transmitters
from guardband.engine.tuning import OfFrequencies, Tunings
from guardband.radio.decibels import from_db
from guardband.workspace.checks import within


class Mechanisms:
    """What one group's arrival does to the victim.

    A name that ends in `each_mw` has a value for every transmitter; the others are summed over them.
    In all of them a transmitter stands for `multiplier` like it. In the arrival, it stands for itself alone.
    """

    def __init__(self, arrival: Arrival, tunings: Tunings, multiplier: float = 1.0) -> None:
        self.arrival, self._tunings, self.multiplier = arrival, tunings, multiplier
        self._front_end = arrival.receivers.front_end
        self._count = arrival.transmitters.count

    def look_up(self, name: object, function: OfFrequencies) -> Array:
        """Return a function of the two frequencies for each receiver and transmitter."""
        arrival = self.arrival
        with within(arrival.key):
            return self._tunings.look_up((arrival.key, name), function, arrival.receivers, arrival.transmitters)

    def unwanted_share(self, inside: bool | None = None) -> Array:
        """Return the share of each carrier that falls in the victim's band; see `Spectrum.share`."""
        if (rejection := self.arrival.path.rejection_db) is not None:
            return self.look_up("rejection", lambda f_v, f_i, _: from_db(-rejection.curve.at(f_i - f_v)))
        return self.look_up(("share", inside), lambda f_v, f_i, s: s.share(f_i - f_v, self._front_end, inside))

    def blocking_share(self) -> Array:
        """Return the share of each carrier that blocks."""
        if self.arrival.path.rejection_db is not None:
            return 0.0
        return self.look_up("blocking", lambda f_v, f_i, s: s.blocking_share(f_v, f_i, self._front_end))

    def unwanted_mw(self) -> Array:
        if self.arrival.unwanted_coupling is self.arrival.coupling:
            if self._is_proportional:
                return self._summed(self.unwanted_share())
            if not self._has_floor and is_constant(outside := self.unwanted_share(False)):
                leaked_mw = sum_transmitters(self._received_mw(self.arrival.leakage_coupling), self._count)
                return self._summed(self.unwanted_share(True)) + leaked_mw * self._multiplied(outside)
        return sum_transmitters(self.unwanted_each_mw(), self._count)

    def blocking_mw(self) -> Array:
        if self.arrival.blocking_coupling is None:
            return self._summed(self.blocking_share())
        return sum_transmitters(self.blocking_each_mw(), self._count)

    def unwanted_each_mw(self) -> Array:
        arrival, coupling = self.arrival, self.arrival.unwanted_coupling
        if self._is_proportional:
            return self._each_mw(coupling, self.unwanted_share())
        if arrival.leakage_coupling is None:
            return self._emission_mw(coupling, None)
        return self._emission_mw(coupling, True) + self._emission_mw(arrival.leakage_coupling, False)

    def blocking_each_mw(self) -> Array:
        return self._each_mw(self.arrival.blocking_coupling, self.blocking_share())

    def _each_mw(self, coupling: Coupling | None, share: Array) -> Array:
        return np.multiply(self._received_mw(coupling), self._multiplied(share), dtype=np.float64)

    def _multiplied(self, factor: Array) -> Array:
        return factor if self.multiplier == 1 else factor * self.multiplier

    @cached_property
    def _has_floor(self) -> bool:
        return any(spectrum.floor is not None for spectrum in self.arrival.transmitters.spectra)

    @property
    def _is_proportional(self) -> bool:
        """Whether the unwanted emission is a plain share of the received carrier."""
        arrival = self.arrival
        return arrival.path.rejection_db is not None or (not self._has_floor and arrival.leakage_coupling is None)

    def _received_mw(self, coupling: Coupling | None) -> Array:
        arrival = self.arrival
        if coupling is None or coupling is arrival.coupling:
            return arrival.received_mw
        return from_db(coupling.received_dbm(arrival.power_dbm))

    def _emission_mw(self, coupling: Coupling, inside: bool | None) -> Array:
        masked_mw = self._each_mw(coupling, self.unwanted_share(inside))
        if not self._has_floor:
            return masked_mw
        floor_mw = self.look_up(("floor", inside), lambda f_v, f_i, s: s.floor_mw(f_i - f_v, self._front_end, inside))
        gain = from_db(self.arrival.silenced(coupling.received_dbm(0.0)))
        return np.maximum(masked_mw, np.multiply(gain, self._multiplied(floor_mw), dtype=np.float64))

    @cached_property
    def _total_mw(self) -> Array:
        return sum_transmitters(self.arrival.received_mw, self._count)

    def _summed(self, share: Array) -> Array:
        """Sum a share of each carrier. One that is the same for all comes after the sum, which is then shared."""
        share = self._multiplied(share)
        if is_constant(share):
            return self._total_mw * share
        if share.shape[-1] == 1:
            return self._total_mw * share[..., 0]
        return sum_transmitters(self.arrival.received_mw * share, self._count)
