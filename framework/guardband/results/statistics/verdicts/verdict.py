"""What every kind of verdict can be asked."""

import abc
import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Generic, Self, TypeVar

import attrs

from guardband.core.wording import counted, percent
from guardband.kernel.contracts.criterion import Criterion, DegradationCriterion, LossCriterion
from guardband.results.entries import Rule
from guardband.results.json_form import INLINE, LAST
from guardband.results.statistics.estimates.probability import Z_95, Count, Judge
from guardband.results.statistics.estimates.split_count import Splitting
from guardband.results.statistics.histogram import ROUNDING_DB
from guardband.workspace.describing.resolved import resolved
from guardband.workspace.model import Study

C = TypeVar("C", bound=Criterion)
M = TypeVar("M", bound=LossCriterion | DegradationCriterion)
S = TypeVar("S")


@attrs.frozen
class Verdict(abc.ABC, Generic[C, S]):
    """The figures of a criterion of type C, from sums of type S. A subclass's fields are its JSON, in order.

    Attributes:
        judged: The class of the criteria that can have it.
        key: The field that holds the headline figure.
        label: The figure's name in a sentence.
        subject: Its name as a heading.
        full: What it reads at 100%, if it is a share.
        unit: The unit that it is shown in: "%" or "dB".
        higher_is_worse: The figure rises with the interference.
        least: The lower end of its range.
        most: The upper end, if that is not `full`.
        columns: The headings of `cells`.
        can_split: The rare-event method covers it.
        rule: The criterion.
        interval: The figure's 95% interval; None if the figure is undefined.
        ratio_db: The statistics of the criterion's own ratio, if it has one.
        headroom_db: Those of its headroom. Where a criterion has a key of either name, a stored result gives that.
        method: In a rare-event run, "rare" or "plain". A criterion of a plain run may have its own key of this name.
        reliable: In such a run, false if a safeguard fired.
        splitting: How the figure was found, if by splitting.
    """

    judged: ClassVar[type] = Criterion
    key: ClassVar[str]
    label: ClassVar[str]
    subject: ClassVar[str]
    full: ClassVar[float]
    unit: ClassVar[str] = "%"
    higher_is_worse: ClassVar[bool] = True
    least: ClassVar[float] = 0.0
    most: ClassVar[float | None] = None
    columns: ClassVar[tuple[str, ...]] = ("Limit",)
    can_split: ClassVar[bool] = False

    rule: Rule = attrs.field(metadata=INLINE)
    interval: tuple[float, float] | None
    ratio_db: Any = attrs.field(default=None, kw_only=True, metadata=LAST)
    headroom_db: Any = attrs.field(default=None, kw_only=True, metadata=LAST)
    method: Any = attrs.field(default=None, kw_only=True, metadata=LAST)
    reliable: Any = attrs.field(default=None, kw_only=True, metadata=LAST)
    splitting: Splitting | None = attrs.field(default=None, kw_only=True, metadata=LAST)

    @classmethod
    def judges(cls, criterion: Criterion) -> bool:
        """Say whether a criterion can have this kind of verdict."""
        return isinstance(criterion, cls.judged)

    @classmethod
    @abc.abstractmethod
    def tally(cls, criterion: C, judge: Judge) -> S:
        """Return the sums of one batch, which merge with those of the next."""

    @classmethod
    def tally_mechanisms(cls, criterion: C, judge: Judge, sums: S) -> dict[str, Count]:
        """Return a batch's count with each mechanism alone, if this kind counts events."""
        return {}

    @classmethod
    @abc.abstractmethod
    def of(cls, criterion: C, sums: S) -> Self:
        """Return the verdict on all the events so far."""

    @classmethod
    def warnings(cls, criterion: C, sums: S, study: Study) -> Iterator[str]:
        """Yield the reasons to doubt that verdict."""
        yield from ()

    @classmethod
    def limit_of(cls, criterion: C) -> float | None:
        """Return the worst figure that a criterion allows, if it sets one."""
        return None

    @classmethod
    def heading(cls) -> str:
        """Return the label as it starts a line."""
        return cls.label[0].upper() + cls.label[1:]

    @classmethod
    def scale(cls) -> float:
        """Return the factor that takes the figure to its `unit`."""
        return 100 / cls.full if cls.unit == "%" else 1.0

    @classmethod
    def severity(cls, value: float) -> float:
        """Map a figure to the scale that a search works on: from 0 to 1, with more being worse."""
        return value / cls.full

    @classmethod
    def further_kinds(cls) -> dict[str, type["Verdict[C, S]"]]:
        """Return, by key, subclasses whose headline is another of this kind's figures, for a sweep or a search."""
        return {}

    def headed_by(self, key: str | None) -> "Verdict[C, S]":
        """Return the same verdict with one of those figures as its headline. These have no interval."""
        if key not in (kinds := self.further_kinds()):
            return self
        fields: dict[str, Any] = attrs.asdict(self, recurse=False) | {"interval": None}
        return kinds[key](**fields)

    @classmethod
    def figure_names(cls) -> set[str]:
        return attrs.fields_dict(cls).keys() - {"rule", "ratio_db", "headroom_db", "method", "reliable", "splitting"}

    @classmethod
    def wrote(cls, entry: Mapping[str, Any]) -> bool:
        """Say whether a criterion's entry in a JSON result is of this kind."""
        return cls.figure_names() <= entry.keys()

    @property
    def value(self) -> float | None:
        """The headline figure; None if it is undefined."""
        value: float | None = getattr(self, self.key)
        return value

    @property
    def band(self) -> tuple[float | None, ...]:
        """The figure, then the two ends of its interval."""
        return self.value, *(self.interval or (None, None))

    @property
    def exceeded(self) -> bool | None:
        """Whether the criterion's limit is exceeded; None if it has none, or the figure is undefined."""
        return None

    @property
    def limit(self) -> float | None:
        """The worst figure that the criterion allows, if it sets one."""
        return None

    @property
    def decided(self) -> bool:
        """Whether the whole interval lies on one side of the limit."""
        if (limit := self.limit) is None or self.exceeded is None:
            return False
        low, high = self.interval or (None, None)
        return not (-math.inf if low is None else low) < limit < (math.inf if high is None else high)

    @property
    def standing(self) -> str:
        """How the figure stands against the limit, in words; empty if there is no limit."""
        if self.limit is None:
            return ""
        if self.exceeded is None:
            return "undecided"
        return ("exceeded" if self.exceeded else "met") + ("" if self.decided else ", undecided")

    @property
    def standard_error(self) -> float | None:
        """The figure's standard error, in its own unit. By default, that which the interval's longer arm implies."""
        value, low, high = self.band
        if value is None or low is None or high is None or not math.isfinite(high - low):
            return None
        return max(abs(low - value), abs(high - value)) / Z_95

    @property
    def rounding(self) -> float:
        """How far the figure may move without any sampling error."""
        return ROUNDING_DB

    @property
    def trials(self) -> float | None:
        """If the figure is a proportion, the independent trials behind it. Runs are then compared by these."""
        return None

    def tolerance(self, reach: float) -> float | None:
        """Return the tolerance to record for the figure and its interval, `reach` standard errors wide."""
        return None if self.standard_error is None else max(reach * self.standard_error, self.rounding)

    @property
    def is_doubted(self) -> bool:
        """Whether the figure is from splitting, and a safeguard fired."""
        return self.splitting is not None and not self.reliable

    def is_sound(self) -> bool:
        """Say whether figures that were read from a file are such as a run gives."""
        return self.value is None or all(isinstance(x, int | float) and abs(x) < 1e300 for x in self.band)

    def shown(self, value: float | None) -> str:
        """Return a value of the figure as text."""
        return percent(None if value is None else value / self.full)

    def headline(self) -> tuple[str, str]:
        """Return the figure and its interval as text."""
        return self.shown(self.value), " to ".join(map(self.shown, self.interval)) if self.interval else "-"

    def cells(self) -> tuple[str, ...]:
        """Return what follows the headline in the terminal's row."""
        return (self.standing or "-",)

    @abc.abstractmethod
    def details(self) -> list[str]:
        """Return the lines under the headline in a report."""


@attrs.frozen
class MeanVerdict(Verdict[M, S]):
    """A mean over the whole run, in percent, against the criterion's `threshold_percent`."""

    full = 100.0

    @classmethod
    def limit_of(cls, criterion: M) -> float:
        return criterion.threshold_percent

    @property
    def limit(self) -> float | None:
        return self.rule.number("threshold_percent")


def overload_warnings(overloaded: int, of: int) -> Iterator[str]:
    """Yield the warning of a verdict that rests on levels, which an overloaded receiver has none of."""
    if overloaded:
        yield (
            f"The receiver is overloaded in {counted(overloaded)} of {counted(of)} counted events, and this verdict "
            'leaves that out. Judge it by a criterion with mechanisms = ["overload"], and list the others here.'
        )


def has_drawn_keys(study: Study) -> bool:
    """Say whether any key is drawn. Events that are all alike may then have missed a rare value of it."""

    def is_drawn(settings: Any) -> bool:
        if isinstance(settings, dict):
            return "distribution" in settings or any(map(is_drawn, settings.values()))
        return isinstance(settings, list | tuple) and any(map(is_drawn, settings))

    return is_drawn(resolved(study))
