"""The verdict of a criterion that judges a whole run by the performance lost."""

from collections.abc import Iterator, Mapping
from typing import Any, Self

import attrs

from guardband.core.wording import number
from guardband.kernel.contracts.criterion import LossCriterion
from guardband.results.entries import Rule
from guardband.results.statistics.estimates.losses import LossSums
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.verdicts.verdict import MeanVerdict, Verdict, has_drawn_keys
from guardband.workspace.model import Study


@attrs.frozen
class LossVerdict(MeanVerdict[LossCriterion, LossSums]):
    """The share of the victim's mean performance that interference takes away, and that of its 5th percentile."""

    judged = LossCriterion
    key = "loss_percent"
    label = "loss"
    subject = "Mean loss"
    columns = ("Loss at p5", "Limit")

    loss_percent: float | None
    interval: tuple[float, float] | None
    p5_loss_percent: float | None
    exceeded: bool | None
    counted_events: int

    @classmethod
    def tally(cls, criterion: LossCriterion, judge: Judge) -> LossSums:
        return LossSums.of(*judge.performances(criterion), judge.counted)

    @classmethod
    def of(cls, criterion: LossCriterion, sums: LossSums) -> Self:
        loss, p5_loss = (None if share is None else 100 * share for share in (sums.share, sums.p5_share))
        interval = (ends := sums.interval) and (100 * ends[0], 100 * ends[1])
        exceeded = None if loss is None else loss > criterion.threshold_percent
        return cls(Rule.of(criterion, cls.figure_names()), loss, interval, p5_loss, exceeded, sums.counted)

    @classmethod
    def warnings(cls, criterion: LossCriterion, sums: LossSums, study: Study) -> Iterator[str]:
        if sums.counted and sums.share is None:
            yield "The loss is undefined: the victim achieves nothing without interference."
        if sums.has_too_few_events(criterion.threshold_percent) and (not sums.is_steady or has_drawn_keys(study)):
            yield (
                "The loss and its interval rest on too few events to show that the limit is met: "
                "a few rare ones, such as a main beam's, could exceed it. Raise simulation.events."
            )

    @classmethod
    def wrote(cls, entry: Mapping[str, Any]) -> bool:
        """A criterion that has a probability may have keys with the names of these figures."""
        return super().wrote(entry) and not {"probability", "interfered_events"} <= entry.keys()

    @classmethod
    def further_kinds(cls) -> dict[str, type[Verdict[LossCriterion, LossSums]]]:
        return {_FifthPercentileLoss.key: _FifthPercentileLoss}

    def cells(self) -> tuple[str, ...]:
        return self.shown(self.p5_loss_percent), self.standing or "-"

    def details(self) -> list[str]:
        return [] if self.p5_loss_percent is None else [f"Loss at the 5th percentile: {number(self.p5_loss_percent)}%"]


@attrs.frozen
class _FifthPercentileLoss(LossVerdict):
    key = "p5_loss_percent"
    label = "loss at p5"
