"""Sums the performance that interference takes away, and gives the loss its interval."""

import math

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.radio.decibels import from_db, to_db
from guardband.results.statistics.estimates.probability import Z_95, Additive, wilson_interval
from guardband.results.statistics.estimates.unseen_events import UnseenEvents
from guardband.results.statistics.histogram import Histogram

# A histogram's bins are 0.01 wide. In tenths of a decibel that is 0.023% of the performance, whatever its unit.
_STEPS_PER_DB = 10


@attrs.frozen(eq=False)
class LossSums(Additive):
    """Sums over events of x, the performance that an event's counted receivers lose, and y, what they had.

    Attributes:
        counted: The counted receivers.
        events: The events with y above 0.
        interfered: Σx.
        had: Σy.
        xx: Σx².
        xy: Σxy.
        yy: Σy².
        clear: The receivers' performance without interference, on a logarithmic scale.
        degraded: The same with it.
    """

    counted: int = 0
    events: int = 0
    interfered: float = 0.0
    had: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    yy: float = 0.0
    clear: Histogram = attrs.Factory(Histogram)
    degraded: Histogram = attrs.Factory(Histogram)

    @classmethod
    def of(cls, clear: Array, degraded: Array, counted: Array) -> "LossSums":
        """Sum the performance without and with interference. All three have the shape (events, receivers)."""
        x, y = ((values * counted).sum(axis=1, dtype=np.float64) for values in (clear - degraded, clear))
        lost, had, xx, xy, yy = (float(values.sum()) for values in (x, y, x * x, x * y, y * y))
        first, second = (Histogram.of(to_db(values[counted]) * _STEPS_PER_DB) for values in (clear, degraded))
        return cls(int(np.count_nonzero(counted)), int(np.count_nonzero(y)), lost, had, xx, xy, yy, first, second)

    def without_histograms(self) -> "LossSums":
        """Return the sums alone, which give the loss and its interval but no percentile."""
        return attrs.evolve(self, clear=Histogram(), degraded=Histogram())

    @property
    def share(self) -> float | None:
        """The share of the mean performance that is lost; None if there was none to lose."""
        return self.interfered / self.had if self.had > 0 else None

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval of a ratio of two sums, with the event as the sample.

        It is Wilson's, for as many trials as give the same variance, so it leans upward where a few events make
        the whole loss. While the loss is small for the number of events, it allows for `UnseenEvents` too.
        """
        if (share := self.share) is None:
            return None
        if self.events == 1:
            return min(share, 0.0), 1.0
        if share in (0, 1):
            return wilson_interval(share, self.events)
        unseen = self._unseen(share)
        error = unseen.error
        if self.is_steady:
            return share - Z_95 * error, share + Z_95 * error
        if share < 0:
            return unseen.widened((share - Z_95 * error, share + Z_95 * error))
        return unseen.widened(wilson_interval(share, (share / error) * ((1 - share) / error)))

    @property
    def is_steady(self) -> bool:
        """Whether every event loses the same share but for rounding, as in a study with nothing random."""
        share = self.share
        return share is not None and self._unseen(share).error * math.sqrt(self.events) <= 1e-5 * abs(share)

    def _unseen(self, share: float) -> UnseenEvents:
        scatter = max(self.xx - 2 * share * self.xy + share * share * self.yy, 0)
        return UnseenEvents(share, math.sqrt(scatter * self.events / max(self.events - 1, 1)) / self.had, self.events)

    def has_too_few_events(self, threshold_percent: float) -> bool:
        """Say whether the limit is met so far, but events that the run has not met could exceed it."""
        if (share := self.share) is None:
            return False
        unseen = self._unseen(share)
        high = share + unseen.weight * unseen.rise
        return 100 * share <= threshold_percent < 100 * high

    @property
    def p5_share(self) -> float | None:
        """The share of the performance's 5th percentile that is lost; None if that was 0."""
        clear, degraded = self.clear.percentile(5), self.degraded.percentile(5)
        if clear is None:
            return None
        return 1.0 if degraded is None else float(1 - from_db((degraded - clear) / _STEPS_PER_DB))

    def is_precise(self, precision: float) -> bool:
        """Say whether the whole interval is within a fraction `precision` of the loss, unseen events included."""
        share, interval = self.share, self.interval
        if share is None or interval is None or not self._unseen(share).are_within(precision):
            return False
        return max(share - interval[0], interval[1] - share) <= precision * abs(share)
