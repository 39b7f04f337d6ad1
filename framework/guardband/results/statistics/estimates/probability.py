"""Counts the events that fail a criterion, and gives the probability its interval."""

import copy
import math
from collections.abc import Sequence
from typing import Self

import attrs
import numpy as np

from guardband.core.arrays import Array, read_only
from guardband.engine.batch import Batch
from guardband.engine.measures import SUMS, Measure
from guardband.kernel.contracts.criterion import (
    Criterion,
    DegradationCriterion,
    Levels,
    LossCriterion,
    shannon_bps_hz,
    shared_key,
)
from guardband.kernel.plugin import blaming, checked
from guardband.radio.decibels import from_db
from guardband.results.statistics.estimates.unseen_events import Z_95 as Z_95
from guardband.results.statistics.estimates.unseen_events import UnseenEvents
from guardband.results.statistics.histogram import Histogram


def wilson_interval(probability: float, samples: float) -> tuple[float, float]:
    """Return the 95% Wilson score interval of a proportion."""
    spread = Z_95**2 / samples
    centre = (probability + spread / 2) / (1 + spread)
    half = math.sqrt(spread * (probability * (1 - probability) + spread / 4)) / (1 + spread)
    return (0.0 if probability == 0 else centre - half), (1.0 if probability == 1 else centre + half)


@attrs.frozen(eq=False)
class Additive:
    """The base of sums whose fields are numbers that add up, or histograms that merge."""

    def merged(self, later: Self) -> Self:
        pairs = zip(attrs.astuple(self, recurse=False), attrs.astuple(later, recurse=False), strict=True)
        return type(self)(*(a.merged(b) if isinstance(a, Histogram) else a + b for a, b in pairs))

    def without_histograms(self) -> Self:
        return self


@attrs.frozen
class Count(Additive):
    """Sums over events of x, the interfered receivers of an event, and y, its counted ones.

    Attributes:
        interfered: Σx.
        counted: Σy.
        events: The events with a counted receiver.
        xx: Σx².
        xy: Σxy.
        yy: Σy².
    """

    interfered: int = 0
    counted: int = 0
    events: int = 0
    xx: int = 0
    xy: int = 0
    yy: int = 0

    @classmethod
    def of(cls, interfered: Array, counted: Array) -> "Count":
        """Count two boolean arrays of shape (events, receivers)."""
        if counted.shape[1] == 1:
            hits, trials = int(np.count_nonzero(interfered)), int(np.count_nonzero(counted))
            return cls(hits, trials, trials, hits, hits, trials)
        x, y = interfered.sum(axis=1, dtype=np.int64), counted.sum(axis=1, dtype=np.int64)
        return cls(*(int(values.sum()) for values in (x, y, y > 0, x * x, x * y, y * y)))

    @property
    def share(self) -> float | None:
        """The probability of interference; None if nothing counts."""
        return self.interfered / self.counted if self.counted else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """The Wilson interval. Receivers of one event are alike, so they count for less than as many events."""
        if (p := self.share) is None:
            return None
        if (unseen := self._unseen()) is None:
            return wilson_interval(p, self.events)
        return unseen.widened(wilson_interval(p, min(p * (1 - p) / unseen.error**2, self.counted)))

    def _unseen(self) -> UnseenEvents | None:
        """Return None where each event counts as one trial, since Wilson's interval then allows for them."""
        if not (self.counted > self.events > 1 and 0 < self.interfered < self.counted):
            return None
        p = self.interfered / self.counted
        variance = (self.xx - 2 * p * self.xy + p * p * self.yy) / self.counted**2
        return UnseenEvents(p, math.sqrt(variance), self.events) if variance > 0 else None

    def is_precise(self, precision: float) -> bool:
        """Say whether the interval, and unseen events, are within a fraction `precision` of the probability."""
        p, interval, unseen = self.share, self.interval, self._unseen()
        if unseen is not None and not unseen.are_within(precision):
            return False
        return p is not None and interval is not None and max(p - interval[0], interval[1] - p) <= precision * p


class Judge:
    """Holds a batch against criteria.

    Attributes:
        counted: True for each receiver of each event that is active, has any satellite that it needs, and is above
            any sensitivity.
    """

    def __init__(self, batch: Batch) -> None:
        self._batch = batch
        self._wanted_mw = None if batch.wanted_dbm is None else from_db(batch.wanted_dbm)
        self._noise_mw = from_db(batch.noise_dbm)
        self.counted = np.ones(batch.total_mw["unwanted"].shape, bool) if batch.active is None else batch.active
        if batch.served is not None:
            self.counted = self.counted & batch.served
        if batch.wanted_dbm is not None and batch.sensitivity_dbm is not None:
            self.counted = self.counted & (batch.wanted_dbm > batch.sensitivity_dbm + Criterion.tie_db)

    def of(self, criterion: Criterion | None) -> "Judge":
        """Return the judge for one criterion, which may count the events of one direction alone."""
        if criterion is None or (direction := shared_key(criterion, "direction")) is None:
            return self
        narrowed = copy.copy(self)
        narrowed.counted = self.counted & self._batch.directions[None, direction][:, None]
        return narrowed

    def mechanisms(self, criterion: Criterion) -> Sequence[str]:
        """Return the mechanisms that a criterion counts."""
        return criterion.mechanisms or tuple(self._batch.total_mw)

    def levels_of(self, criterion: Criterion, mechanisms: Sequence[str] | None = None) -> Levels:
        """Return the levels that a criterion is judged on, by its own mechanisms or by those given."""
        strongest = shared_key(criterion, "combine") == "strongest"
        levels = self.levels(mechanisms or self.mechanisms(criterion), strongest=strongest)
        if criterion.needs_flux is None:
            return levels
        flux, power_mw = self._batch.measures[Measure((criterion.needs_flux,), strongest)], levels.interference_mw
        per_mw = np.divide(flux, power_mw, out=np.ones(flux.shape), where=power_mw > 0)
        return attrs.evolve(levels, flux_per_mw=read_only(per_mw))

    def levels(self, mechanisms: Sequence[str] | None, *, strongest: bool = False) -> Levels:
        """Return the levels with the sum of some mechanisms as the interference; None is all."""
        total_mw = self._batch.total_mw
        names = [name for name in total_mw if name != "overload" and name in (mechanisms or total_mw)]
        alone = tuple(name for name in SUMS if strongest and name in names)
        powers = [total_mw[name] for name in names if name not in alone]
        if alone:
            powers.append(self._batch.measures[Measure(alone, strongest)])
        interference_mw = sum(powers[1:], powers[0]) if powers else np.zeros(self.counted.shape)
        return self.levels_with(interference_mw)

    def levels_with(self, interference_mw: Array) -> Levels:
        """Return the levels with a given interference."""
        powers_mw = self._wanted_mw, self._noise_mw, interference_mw, self._batch.own_interference_mw
        wanted_mw, noise_mw, interference_mw, own_mw = map(read_only, powers_mw)
        throughput, widths_mhz = self._batch.throughput_bps_hz or shannon_bps_hz, self._batch.widths_mhz
        return Levels(wanted_mw, noise_mw, interference_mw, own_mw, throughput, *widths_mhz)

    def ratio_db(self, criterion: Criterion) -> Array:
        """Return each receiver's ratio, for a criterion whose verdict rests on it."""
        with blaming(criterion):
            ratio_db = criterion.ratio_db(self.levels_of(criterion))
        checked(criterion, "the ratio", ratio_db, self.counted.shape, silent=True)
        return np.broadcast_to(np.asarray(ratio_db, np.float64), self.counted.shape)

    def degradation(self, criterion: DegradationCriterion) -> Array:
        """Return each receiver's degradation."""
        with blaming(criterion):
            degradation = criterion.degradation(self.levels_of(criterion))
            if checked(criterion, "the degradation", degradation, self.counted.shape)[0] < 0:
                raise ValueError("degradation must not be negative.")
        return degradation

    def overloads(self, criterion: Criterion) -> int:
        """Return how many counted receivers are overloaded, if the criterion's mechanisms include that."""
        return int((self._overloaded() & self.counted).sum()) if "overload" in self.mechanisms(criterion) else 0

    def performances(self, criterion: LossCriterion) -> tuple[Array, Array]:
        """Return each receiver's performance without interference, and with it. An overloaded one has none."""
        mechanisms, shape, both = self.mechanisms(criterion), self.counted.shape, []
        for levels in (self.levels_with(np.zeros(shape)), self.levels_of(criterion)):
            with blaming(criterion):
                performance = criterion.performance(levels)
                if checked(criterion, "the performance", performance, shape)[0] < 0:
                    raise ValueError("performance must not be negative.")
            both.append(np.broadcast_to(np.asarray(performance, np.float64), shape))
        return both[0], both[1] * ~self._overloaded() if "overload" in mechanisms else both[1]

    def _overloaded(self) -> Array:
        return self._batch.total_mw["overload"] >= from_db(-Criterion.tie_db)

    def interfered(self, criterion: Criterion, mechanisms: Sequence[str] | None = None) -> Array:
        """Return True for each counted receiver that fails, by the criterion's own mechanisms or by those given."""
        mechanisms = mechanisms or self.mechanisms(criterion)
        with blaming(criterion):
            failed = criterion.interfered(self.levels_of(criterion, mechanisms))
            if np.asarray(failed).dtype != bool:
                raise TypeError("interfered must return True or False for each receiver.")
        checked(criterion, "the verdict", failed, self.counted.shape)
        failed = np.asarray(failed, bool)
        if "overload" in mechanisms:
            failed = failed | self._overloaded()
        return failed & self.of(criterion).counted
