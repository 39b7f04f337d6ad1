"""The verdict of a criterion whose limit is a curve of level against time."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Self

import attrs

from guardband.core.wording import counted, number
from guardband.kernel.contracts.criterion import Criterion
from guardband.results.entries import Rule
from guardband.results.statistics.estimates.exceedances import Exceedances, LimitPoint, tested_points
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.histogram import BINS_PER_UNIT
from guardband.results.statistics.verdicts.verdict import Verdict, overload_warnings
from guardband.workspace.model import Study

# A margin's severity has log odds that are straight in dB, and keeps clear of 0 and 1 over any real margin.
_SEVERITY_DB = 50


@attrs.frozen
class LimitRow:
    """A row of the curve, with its margin if it is tested, and the probability of a higher level."""

    level: float
    percent: float
    margin_db: float | None
    probability: float | None
    interval: tuple[float, float] | None


@attrs.frozen
class LimitCurveVerdict(Verdict[Criterion, Exceedances]):
    """The least margin of a level's distribution under the curve. It is not `resolved` if a point is not tested."""

    key = "margin_db"
    label = "margin"
    subject = "Margin under the limit curve"
    full = 1.0
    unit = "dB"
    higher_is_worse = False
    least, most = -math.inf, math.inf
    can_split = True

    margin_db: float | None
    interval: tuple[float, float] | None
    exceeded: bool | None
    resolved: bool
    counted_events: int
    points: tuple[LimitRow, ...]

    @classmethod
    def judges(cls, criterion: Criterion) -> bool:
        return criterion.limit_curve() is not None

    @classmethod
    def tally(cls, criterion: Criterion, judge: Judge) -> Exceedances:
        return Exceedances.of(_rows(criterion), judge.ratio_db(criterion), judge.counted, judge.overloads(criterion))

    @classmethod
    def of(cls, criterion: Criterion, sums: Exceedances) -> Self:
        rows = _rows(criterion)
        margins = list(map(sums.margin_db, tested_points(rows)))
        points = tuple(
            LimitRow(*row, margin and margin[0], *sums.band(place, row[0]))
            for place, (row, margin) in enumerate(zip(rows, margins, strict=False))
        )
        rule = Rule.of(criterion, cls.figure_names())
        if "limit" in rule.fields:  # A file's name would not tell two results' curves apart.
            rule = attrs.evolve(rule, fields=rule.fields | {"limit": [list(row) for row in rows]})
        if not (tested := [margin for margin in margins if margin is not None]):
            return cls(rule, None, None, None, False, sums.counted, points)
        margin_db, low, high = map(min, zip(*tested, strict=True))
        return cls(rule, margin_db, (low, high), margin_db < 0, len(tested) == len(margins), sums.counted, points)

    @classmethod
    def warnings(cls, criterion: Criterion, sums: Exceedances, study: Study) -> Iterator[str]:
        yield from overload_warnings(sums.overloaded, sums.counted)
        rows = _rows(criterion)
        untested = (point for point in tested_points(rows) if sums.margin_db(point) is None)
        if 0 < sums.counted < sums.samples_needed and (first := next(untested, None)):
            percent, hint = 100 - first.above_percent, "" if sums.tail else " --rare needs far fewer."
            yield (
                f"Too few events count to test the limit at {percent:.10g}% of the time, so the margin leaves out "
                f"that part of the curve. The whole curve needs {counted(sums.samples_needed)} counted events, and "
                f"this run has {counted(sums.counted)}. Raise simulation.events.{hint}"
            )
        if rows[-1][1] == 100 and (last := sums.margin_db(LimitPoint.of(rows[-1]))) and last[1] < 0 <= last[0]:
            yield (
                "The row at 100% is met by the run's highest level, but a longer run may well find a higher one. "
                "Raise simulation.events, or check the worst case with `guardband budget`."
            )

    @classmethod
    def wrote(cls, entry: Mapping[str, Any]) -> bool:
        return super().wrote(entry) and "interfered_events" not in entry

    @classmethod
    def limit_of(cls, criterion: Criterion) -> float:
        return 0.0

    @classmethod
    def severity(cls, value: float) -> float:
        return (1 - math.tanh(value / _SEVERITY_DB / 2)) / 2

    @property
    def limit(self) -> float:
        return 0.0

    @property
    def decided(self) -> bool:
        """A curve that is broken where it is tested stays broken, whatever its other points would show."""
        return super().decided and ((self.resolved and not self.is_doubted) or bool(self.exceeded))

    @property
    def rounding(self) -> float:
        return 1.5 / BINS_PER_UNIT

    def is_sound(self) -> bool:
        """An end of the interval is null where the level that bounds it is no power."""
        return all(x is None or (isinstance(x, int | float) and abs(x) < 1e300) for x in self.band)

    def shown(self, value: float | None) -> str:
        if value == math.inf or (value is None and self.exceeded is not None):
            return "unbounded"
        return "undefined" if value is None else f"{number(value)} dB"

    def cells(self) -> tuple[str, ...]:
        return ((self.standing or "-") + ", NOT RELIABLE" * self.is_doubted,)

    def details(self) -> list[str]:
        tested = [row for row in self.points if row.margin_db is not None and math.isfinite(row.margin_db)]
        lines = [] if self.resolved else ["Too few events count to test the whole curve"]
        if self.is_doubted:
            lines.append("Not reliable: a safeguard fired. See the warnings")
        if tested:
            row = min(tested, key=lambda row: row.margin_db or 0.0)
            lines.append(f"Tightest row: {row.level:g} for {row.percent:.10g}%, by {self.shown(row.margin_db)}")
        return lines


def _rows(criterion: Criterion) -> tuple[tuple[float, float], ...]:
    curve = criterion.limit_curve()
    assert curve is not None
    return curve.rows
