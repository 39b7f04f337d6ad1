"""The distribution of one signal, in a form that is small and merges."""

import math
from collections.abc import Iterable
from typing import Any, Self

import attrs
import numpy as np

from guardband.core.arrays import Array, extremes
from guardband.core.compiled.binning import bin_counts
from guardband.radio.decibels import from_db

BINS_PER_UNIT = 100
PERCENTILES = (1, 5, 50, 95, 99)
# Single precision moves a level by about 1e-5 dB from one machine to another.
ROUNDING_DB = 0.001
_FARTHEST = 5000


def percentile_name(percent: float) -> str:
    """Return a name such as p5 or p99_9."""
    return "p" + np.format_float_positional(abs(float(percent)), trim="-").replace(".", "_")


def named_percentiles(further: Iterable[float] = ()) -> dict[str, float]:
    """Return the usual percentiles and some further ones in order, by name."""
    return {percentile_name(percent): percent for percent in sorted({*PERCENTILES, *further})}


@attrs.define(eq=False)
class Histogram:
    """Moments, extremes and a histogram with bins of 0.01 dB.

    Attributes:
        count: The number of finite samples.
        silent: The number of samples with no power, which rank lowest.
        mean: The mean of the finite samples.
        squares: The sum of their squared deviations from it.
        least: The least of them.
        most: The greatest of them.
        first_bin: The centre of the first bin, in hundredths.
        bins: The number of samples in each bin.
        unbounded: The number of samples of +inf that were kept, which rank highest.
    """

    count: int = 0
    silent: int = 0
    mean: float = 0.0
    squares: float = 0.0
    least: float = math.inf
    most: float = -math.inf
    first_bin: int = 0
    bins: Array = attrs.Factory(lambda: np.zeros(0, np.int64))
    unbounded: int = attrs.field(default=0, kw_only=True)

    @classmethod
    def of(cls, samples: Array, *, keep_unbounded: bool = False) -> Self:
        """Summarise samples, in which −inf is no power. NaN is no sample, and nor is +inf unless it is kept."""
        samples = np.asarray(samples, np.float64).ravel()
        silent = unbounded = 0
        least, most = extremes(samples)
        if not (math.isfinite(least) and math.isfinite(most)):
            silent = int(np.count_nonzero(samples == -np.inf))
            unbounded = int(np.count_nonzero(samples == np.inf)) if keep_unbounded else 0
            samples = samples[np.isfinite(samples)]
            least, most = extremes(samples)
        if not samples.size:
            return cls(silent=silent, unbounded=unbounded)
        mean = least if least == most else float(samples.mean())
        deviations = samples - mean
        squares = float(np.square(deviations, out=deviations).sum())
        binned = cls._binned(samples, least, most)
        return cls(samples.size, silent, mean, squares, least, most, **binned, unbounded=unbounded)

    @classmethod
    def _binned(cls, samples: Array, least: float, most: float) -> dict[str, Any]:
        first_bin, last_bin = (round(min(max(end, -_FARTHEST), _FARTHEST) * BINS_PER_UNIT) for end in (least, most))
        held = samples if max(-least, most) < _FARTHEST else samples.clip(-_FARTHEST, _FARTHEST)
        return {"first_bin": first_bin, "bins": bin_counts(held, BINS_PER_UNIT, first_bin, last_bin)}

    def _binned_with(self, other: Self) -> dict[str, Any]:
        first_bin = min(self.first_bin, other.first_bin)
        # A run holds a merged tally for each doubling of its events, so narrow counts keep its memory flat.
        kind: Any = np.int32 if self.count + other.count < 2**31 else np.int64
        bins = np.zeros(max(part.first_bin + len(part.bins) for part in (self, other)) - first_bin, kind)
        for part in (self, other):
            bins[part.first_bin - first_bin :][: len(part.bins)] += part.bins
        return {"first_bin": first_bin, "bins": bins}

    def centres(self) -> Array:
        """Return the value that each bin stands for."""
        return (self.first_bin + np.arange(len(self.bins))) / BINS_PER_UNIT

    def bin_width(self, value: float) -> float:
        """Return the width of the bin at a value."""
        return 1 / BINS_PER_UNIT

    @property
    def rounding(self) -> float:
        """The spread that rounding alone may give a constant."""
        return ROUNDING_DB

    def merged(self, other: Self) -> Self:
        """Return the summary of both sets of samples (Chan, Golub and LeVeque's update)."""
        silent, count = self.silent + other.silent, self.count + other.count
        unbounded = self.unbounded + other.unbounded
        if not (self.count and other.count):
            return attrs.evolve(self if self.count else other, silent=silent, unbounded=unbounded)
        gap = other.mean - self.mean
        return type(self)(
            count,
            silent,
            self.mean + gap * other.count / count,
            self.squares + other.squares + gap * gap * self.count * other.count / count,
            min(self.least, other.least),
            max(self.most, other.most),
            **self._binned_with(other),
            unbounded=unbounded,
        )

    def moved(self, sign: int, bins: int) -> Self:
        """Return the summary of the samples times 1 or −1, plus a whole number of bins. All must be finite."""
        shift = bins / BINS_PER_UNIT
        least, most = sorted(sign * end + shift for end in (self.least, self.most))
        first_bin = bins + (self.first_bin if sign > 0 else 1 - self.first_bin - len(self.bins))
        mean = sign * self.mean + shift
        return attrs.evolve(self, mean=mean, least=least, most=most, first_bin=first_bin, bins=self.bins[::sign].copy())

    @property
    def total(self) -> int:
        """The number of samples, finite or not."""
        return self.count + self.silent + self.unbounded

    def percentiles(self, percents: Iterable[float]) -> list[float | None]:
        """Return the value that each percentage of the samples does not exceed, or None if it is not finite."""
        ranks = [max(1, math.ceil(self.total * percent / 100 - 1e-9)) - self.silent for percent in percents]
        if not self.count:
            return [None] * len(ranks)
        values = self.centres().take(np.searchsorted(self.bins.cumsum(), ranks), mode="clip").tolist()
        pairs = zip(ranks, values, strict=True)
        return [min(max(value, self.least), self.most) if 0 < rank <= self.count else None for rank, value in pairs]

    def percentile(self, percent: float) -> float | None:
        return self.percentiles([percent])[0]

    def power_mean(self) -> float | None:
        """Return the mean of the powers as a level, to half a bin; None if there is no power."""
        if not self.count:
            return None
        shares = from_db(self.centres().clip(self.least, self.most) - self.most) * self.bins
        return self.most + 10 * math.log10(shares.sum() / self.total) if shares.any() else self.most

    def figures(self, further_percents: Iterable[float] = ()) -> dict[str, float | None]:
        """Return the signal's entry in the result."""
        some, named = self.count > 0, named_percentiles(further_percents)
        return {
            "mean": self.mean if some else None,
            "std": math.sqrt(self.squares / self.count) if some else None,
            "min": self.least if some and not self.silent else None,
            **dict(zip(named, self.percentiles(named.values()), strict=True)),
            "max": self.most if some and not self.unbounded else None,
        }
