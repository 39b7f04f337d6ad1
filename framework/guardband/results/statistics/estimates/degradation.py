"""Sums a degradation over the events, and gives its mean an interval."""

import math

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.results.statistics.estimates.probability import Z_95, Additive

# With fewer events than this behind a mean, their scatter says little about the rarer and stronger ones.
_LEAST_CARRIERS = 30
_STEADY = 1e-5


@attrs.frozen
class DegradationSums(Additive):
    """Sums over events of x, the degradation of an event's counted receivers together, and y, their number.

    Attributes:
        counted: Σy.
        events: The events with a counted receiver.
        overloaded: The counted receivers that are overloaded, which x knows nothing of.
        total: Σx.
        xx: Σx².
        xy: Σxy.
        yy: Σy².
    """

    counted: int = 0
    events: int = 0
    overloaded: int = 0
    total: float = 0.0
    xx: float = 0.0
    xy: float = 0.0
    yy: float = 0.0

    @classmethod
    def of(cls, degradation: Array, counted: Array, overloaded: int) -> "DegradationSums":
        """Sum two arrays of shape (events, receivers)."""
        x, y = (values.sum(axis=1, dtype=np.float64) for values in (degradation * counted, counted))
        sums = (float(values.sum()) for values in (x, x * x, x * y, y * y))
        return cls(int(np.count_nonzero(counted)), int(np.count_nonzero(y)), overloaded, *sums)

    @property
    def share(self) -> float | None:
        """The mean degradation as a ratio, which may be over 1; None if nothing counts."""
        return self.total / self.counted if self.counted else None

    @property
    def _relative_error(self) -> float:
        """The mean's standard error as a share of the mean, with the event as the sample."""
        if not (mean := self.share):
            return 0.0
        if self.events == 1:
            return 1.0
        scatter = max(self.xx - 2 * mean * self.xy + mean * mean * self.yy, 0)
        return math.sqrt(scatter * self.events / (self.events - 1)) / self.total

    @property
    def interval(self) -> tuple[float, float] | None:
        """The 95% interval, as for a sum of Poisson counts with weights (Fay and Feuer, 1997).

        The upper end allows for one more event of the size of those that carry the mean, so it leans upward
        where they are few. The gamma quantiles are Wilson and Hilferty's.
        """
        if (mean := self.share) is None:
            return None
        if not (error := self._relative_error):
            return mean, mean
        shape = error**-2
        ends = (shape, -Z_95), (shape + 1, Z_95)
        low, high = (k * max(1 - 1 / (9 * k) + z / (3 * math.sqrt(k)), 0) ** 3 for k, z in ends)
        return mean * low / shape, mean * high / shape

    @property
    def carriers(self) -> float:
        """How many events of one size would give the same sum and scatter."""
        return self.total**2 / self.xx if self.xx else 0.0

    @property
    def is_steady(self) -> bool:
        """Whether every event has the same degradation but for rounding."""
        return self._relative_error * math.sqrt(self.events) <= _STEADY

    @property
    def rests_on_few(self) -> bool:
        return self.carriers < _LEAST_CARRIERS

    def is_precise(self, precision: float) -> bool:
        """Say whether the whole interval is within a fraction `precision` of a mean that many events carry."""
        mean, interval = self.share, self.interval
        return (
            mean is not None
            and interval is not None
            and not self.rests_on_few
            and interval[1] <= mean * (1 + precision)
        )
