"""The verdict of a criterion that may fail in only so many percent of the events."""

from collections.abc import Iterator
from typing import Self

import attrs

from guardband.kernel.contracts.criterion import Criterion, shared_key
from guardband.results.entries import Rule
from guardband.results.statistics.estimates.probability import Count
from guardband.results.statistics.estimates.split_count import SplitCount
from guardband.results.statistics.verdicts.probability import ProbabilityVerdict
from guardband.workspace.model import Study


@attrs.frozen(kw_only=True)
class CappedProbabilityVerdict(ProbabilityVerdict):
    """A probability against the criterion's `max_percent`. It is not `decided` while its interval holds that."""

    columns = (*ProbabilityVerdict.columns, "Limit")

    exceeded: bool | None
    decided: bool

    @classmethod
    def judges(cls, criterion: Criterion) -> bool:
        return shared_key(criterion, "max_percent") is not None

    @classmethod
    def of(cls, criterion: Criterion, sums: Count | SplitCount) -> Self:
        limit, share, interval = cls.limit_of(criterion), sums.share, sums.interval
        decided = interval is not None and not interval[0] <= limit <= interval[1]
        return cls(
            Rule.of(criterion, cls.figure_names()),
            share,
            interval,
            sums.interfered,
            sums.counted,
            exceeded=None if share is None else share > limit,
            decided=sums.decides(limit) if isinstance(sums, SplitCount) else decided,
        )

    @classmethod
    def warnings(cls, criterion: Criterion, sums: Count, study: Study) -> Iterator[str]:
        yield from super().warnings(criterion, sums, study)
        if 50 < (most := shared_key(criterion, "max_percent")) < 100:
            yield (
                f"max_percent lets {most:g}% of the events fail. "
                f"If that many are to be protected, write max_percent = {100 - most:.10g}."
            )

    @classmethod
    def limit_of(cls, criterion: Criterion) -> float:
        return _as_probability(shared_key(criterion, "max_percent"))

    @property
    def limit(self) -> float | None:
        most = self.rule.number("max_percent")
        return None if most is None else _as_probability(most)

    def cells(self) -> tuple[str, ...]:
        return *super().cells(), self.standing or "-"


def _as_probability(percent: float) -> float:
    """Divide in decimal, so that 7 events in 1000 are exactly on a limit of 0.7%."""
    return float(f"{percent / 100:.15g}")
