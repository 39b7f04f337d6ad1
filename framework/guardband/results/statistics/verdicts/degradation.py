"""The verdict of a criterion that judges a whole run by a mean degradation."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import attrs

from guardband.core.wording import counted
from guardband.kernel.contracts.criterion import DegradationCriterion
from guardband.radio.decibels import from_db
from guardband.results.entries import Rule
from guardband.results.statistics.estimates.degradation import DegradationSums
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.verdicts.verdict import MeanVerdict, has_drawn_keys, overload_warnings
from guardband.workspace.model import Study

# Single precision moves a mean by about this share of itself from one machine to another.
_ROUNDING = 2.5e-4


@attrs.frozen
class DegradationVerdict(MeanVerdict[DegradationCriterion, DegradationSums]):
    """The fractional degradation of performance, in percent. It has no upper bound."""

    judged = DegradationCriterion
    key = "fdp_percent"
    label = "FDP"
    subject = "Fractional degradation of performance"
    most = float("inf")

    fdp_percent: float | None
    interval: tuple[float, float] | None
    exceeded: bool | None
    counted_events: int

    @classmethod
    def tally(cls, criterion: DegradationCriterion, judge: Judge) -> DegradationSums:
        return DegradationSums.of(judge.degradation(criterion), judge.counted, judge.overloads(criterion))

    @classmethod
    def of(cls, criterion: DegradationCriterion, sums: DegradationSums) -> Self:
        percent = None if sums.share is None else 100 * sums.share
        interval = (ends := sums.interval) and (100 * ends[0], 100 * ends[1])
        exceeded = None if percent is None else bool(percent > criterion.threshold_percent * from_db(criterion.tie_db))
        return cls(Rule.of(criterion, cls.figure_names()), percent, interval, exceeded, sums.counted)

    @classmethod
    def warnings(cls, criterion: DegradationCriterion, sums: DegradationSums, study: Study) -> Iterator[str]:
        yield from overload_warnings(sums.overloaded, sums.counted)
        if sums.counted and sums.rests_on_few and (not sums.is_steady or has_drawn_keys(study)):
            carriers = f"About {counted(round(sums.carriers))}" if sums.carriers else "None"
            yield (
                f"{carriers} of the events carry the mean, so a rarer and stronger one could take the FDP far "
                "beyond its interval. Raise simulation.events."
            )

    @classmethod
    def wrote(cls, entry: Mapping[str, Any]) -> bool:
        return super().wrote(entry) and not entry.keys() & {"interfered_events", "p5_loss_percent"}

    @classmethod
    def severity(cls, value: float) -> float:
        return value / (value + cls.full)

    @property
    def rounding(self) -> float:
        return _ROUNDING * (self.fdp_percent or 0.0)

    def shown(self, value: float | None) -> str:
        return "undefined" if value is None else f"{value:.2f}%" if 1 <= value < 1e6 else f"{value:.3g}%"

    def details(self) -> list[str]:
        return [f"The mean of {counted(self.counted_events)} counted"]
