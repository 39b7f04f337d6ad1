"""The verdict of a criterion that each event passes or fails."""

import math
from typing import ClassVar, Self

import attrs

from guardband.core.wording import counted
from guardband.kernel.contracts.criterion import Criterion
from guardband.results.entries import Rule
from guardband.results.statistics.estimates.probability import Z_95, Count, Judge
from guardband.results.statistics.estimates.split_count import SplitCount
from guardband.results.statistics.verdicts.verdict import Verdict

# A smaller probability from splitting is shown as a plain number, which spares the reader counting zeros.
_LEAST_IN_PERCENT = 1e-4


@attrs.frozen
class ProbabilityVerdict(Verdict[Criterion, Count]):
    """The share of the counted events that are interfered. With several receivers, each counts as an event.

    In a rare-event run the two counts are those of the plain events, and the probability is not their ratio.
    """

    key = label = "probability"
    subject = "Probability of interference"
    full = 1.0
    columns: ClassVar[tuple[str, ...]] = ("Interfered",)
    can_split = True

    probability: float | None
    interval: tuple[float, float] | None
    interfered_events: int
    counted_events: int

    @classmethod
    def tally(cls, criterion: Criterion, judge: Judge) -> Count:
        return Count.of(judge.interfered(criterion), judge.counted)

    @classmethod
    def tally_mechanisms(cls, criterion: Criterion, judge: Judge, sums: Count) -> dict[str, Count]:
        if len(mechanisms := judge.mechanisms(criterion)) == 1:
            return {mechanisms[0]: sums}
        return {name: Count.of(judge.interfered(criterion, [name]), judge.counted) for name in mechanisms}

    @classmethod
    def of(cls, criterion: Criterion, sums: Count | SplitCount) -> Self:
        return cls(Rule.of(criterion, cls.figure_names()), sums.share, sums.interval, sums.interfered, sums.counted)

    @property
    def _is_split(self) -> bool:
        """Whether the probability is other than the share of the plain events."""
        return self.splitting is not None and self.probability != self.interfered_events / (self.counted_events or 1)

    @property
    def trials(self) -> float | None:
        """Wilson's interval, inverted; for splitting, the plain events that would give the same error."""
        if self.probability is None or self.interval is None:
            return None
        low, high = self.interval
        if self._is_split and 0 < low < high:
            return max(1 - self.probability, 0.01) / self.probability / (math.log(high / low) / 2 / Z_95) ** 2
        spread = (math.sqrt(low * high) + math.sqrt((1 - low) * (1 - high)) or 1.0) ** -2 - 1
        return Z_95**2 / spread if spread * self.counted_events > 1.001 * Z_95**2 else float(self.counted_events)

    @property
    def standard_error(self) -> float | None:
        p, trials = self.probability, self.trials
        return None if p is None or trials is None else math.sqrt(p * (1 - p) / trials)

    def tolerance(self, reach: float) -> float | None:
        """Reach to the far end of Wilson's interval, which keeps a width where no event, or each, is interfered."""
        if (p := self.probability) is None or self.trials is None:
            return None
        spread = reach**2 / self.trials
        return (spread * abs(0.5 - p) + math.sqrt(spread * (p * (1 - p) + spread / 4))) / (1 + spread)

    def is_sound(self) -> bool:
        if self.probability is None:
            return True
        has_events = type(self.counted_events) in (int, float) and 1 <= self.counted_events < 2**64
        return has_events and all(isinstance(share, int | float) and 0 <= share <= 1 for share in self.band)

    def shown(self, value: float | None) -> str:
        is_tiny = self.splitting is not None and 0 < (self.probability or 0) < _LEAST_IN_PERCENT
        return f"{value:.2e}" if is_tiny and value else super().shown(value)

    def cells(self) -> tuple[str, ...]:
        if self.is_doubted or self._is_split:
            return ("NOT RELIABLE" if self.is_doubted else "by splitting",)
        return (f"{counted(self.interfered_events)} of {counted(self.counted_events)}",)

    def details(self) -> list[str]:
        plain = f"{counted(self.interfered_events)} of {counted(self.counted_events)} counted"
        if self.splitting is None:
            return [f"Interfered: {plain}"]
        moved = f"{counted(self.splitting.moved_events, 'further event')} on {counted(self.splitting.levels, 'level')}"
        doubt = ["Not reliable: a safeguard fired. See the warnings"] if self.is_doubted else []
        return [f"Found by splitting, with {moved}", f"Interfered among the plain events: {plain}", *doubt]
