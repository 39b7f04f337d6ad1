"""The distributions of a run: its signals, its systems' statistics, and each criterion's ratio."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import attrs
import numpy as np
from matplotlib.axes import Axes

from guardband.core.arrays import Array, is_constant
from guardband.core.wording import counted, percent
from guardband.kernel.contracts.criterion import Criterion, Levels
from guardband.kernel.plugin import blaming
from guardband.report.content import Picture
from guardband.report.labels import capital, label, words_and_unit
from guardband.report.plots.figures import plain, shortened
from guardband.report.plots.replay import Replay
from guardband.report.plots.style import BLUE, COLOURS, DASHES, GREY, INK, RED, captioned, legend_below, new_panel
from guardband.results.statistics.histogram import Histogram
from guardband.results.statistics.verdicts.kinds import AnyVerdict
from guardband.results.statistics.verdicts.probability import ProbabilityVerdict

_MOST_LINES = len(COLOURS)
_MOST_STATISTICS = 30
_STEPS = 250
_FLUX = "_dbw_m2"
# Below this probability, the crossing of the threshold cannot be read from a linear axis.
_RARE = 0.1


class Steps(NamedTuple):
    """A cumulative distribution: `below` of `total` samples do not exceed each of the rising `values`."""

    values: Array
    below: Array
    total: int

    @classmethod
    def of(cls, values: Array, counts: Array, lowest: int, total: int) -> "Steps":
        """Thin a histogram, but keep its tails and jumps. `lowest` samples lie under all the values."""
        below = lowest + counts.cumsum()
        ranks = np.concatenate((np.linspace(0, total, _STEPS), total + 1 - np.geomspace(1, total, _STEPS)))
        kept = np.searchsorted(below, ranks)
        along = np.searchsorted(values, np.linspace(values[0], values[-1], _STEPS))
        kept = np.unique(np.concatenate((kept, kept - 1, along, along - 1)).clip(0, len(values) - 1))
        return cls(np.append(values[0], values[kept]), np.append(lowest, below[kept]), total)

    @classmethod
    def of_summary(cls, summary: Histogram, sign: int = 1) -> "Steps":
        """Return the distribution of a summary's samples, or with a sign of −1 that of their negatives."""
        filled = np.flatnonzero(summary.bins)[::sign]
        values = sign * summary.centres()[filled].clip(summary.least, summary.most)
        return cls.of(values, summary.bins[filled], summary.silent if sign > 0 else summary.unbounded, summary.total)


def _cumulative(
    title: str, x_label: str, named: Mapping[str, Histogram], remark: str, marks: Mapping[str, float] | None = None
) -> Iterator[Picture]:
    """Yield one figure of some summaries, with upright lines at `marks`, unless none has a sample."""
    drawn = {name: summary for name, summary in named.items() if summary.count}
    if not drawn:
        return
    figure, panel = new_panel(plain(shortened(x_label, 55)), "Samples at or below (%)")
    entries = []
    for place, (name, summary) in enumerate(drawn.items()):
        steps = Steps.of_summary(summary)
        style: dict[str, Any] = {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)]}
        (line,) = panel.step(steps.values, 100 * steps.below / steps.total, where="post", linewidth=1.8, **style)
        entries.append((line, shortened(name, 32)))
    for (name, level), (colour, dashes) in zip((marks or {}).items(), ((INK, ":"), (GREY, "-")), strict=False):
        entries.append((panel.axvline(level, color=colour, linewidth=1, linestyle=dashes), name))
    panel.set_ylim(-2, 102)
    low, high = panel.dataLim.intervalx
    # Give a constant some room, so that the axis does not magnify its rounding.
    if high - low <= (room := 1000 * max(summary.rounding for summary in drawn.values())) / 2:
        panel.set_xlim(low - (room or 1), high + (room or 1))
    if len(named) > 1 or marks is not None:
        legend_below(figure, entries)
    silent = [
        f"{name} in {percent(s.silent / (s.silent + s.count))} of samples" for name, s in named.items() if s.silent
    ]
    yield captioned(figure, title, remark, f"There is no power for {'; '.join(silent)}." if silent else "")


def signal_pictures(replay: Replay) -> Iterator[Picture]:
    """Yield the distributions of the total signals, and of the strongest groups."""
    tally = replay.tally
    basis = f"From {replay.basis(tally.events)}, whether they count or not."
    totals = {place[1]: summary for place, summary in tally.summaries.items() if place[0] == "signals"}
    levels = {name.removesuffix("_dbm"): summary for name, summary in totals.items() if name.endswith("_dbm")}
    batch = replay.batch
    marks = {}
    if is_constant(batch.noise_dbm) and batch.noise_dbm > -np.inf:
        marks["noise floor"] = float(batch.noise_dbm)
    if batch.sensitivity_dbm is not None:
        marks["sensitivity"] = batch.sensitivity_dbm
    yield from _cumulative("Signals at the victim's receiver", "Level (dBm)", levels, basis, marks)
    fluxes = {name.removesuffix(_FLUX): summary for name, summary in totals.items() if name.endswith(_FLUX)}
    x_label = f"Flux in {batch.widths_mhz[1] or 0:g} MHz (dB(W/m²))"
    yield from _cumulative("Flux at the victim's antenna", x_label, fluxes, basis)
    if overload := totals.get("overload_excess_db"):
        x_label = "Excess over the overload threshold (dB)"
        yield from _cumulative("Overload", x_label, {"excess": overload}, basis, {"threshold": 0.0})
    if len(replay.counts) == 1:
        return
    for signal in (name for name in totals if not name.endswith(_FLUX)):
        own = {name: tally.summaries.get(("interferers", name, "signals", signal)) for name in replay.counts}
        groups = {name: summary for name, summary in own.items() if summary is not None}
        strongest = sorted(groups, key=lambda name: _upper_level(groups[name]), reverse=True)[:_MOST_LINES]
        some = f" These are the {_MOST_LINES} of {len(groups)} groups with the highest 99th percentile."
        shown = {name: summary for name, summary in groups.items() if name in strongest}
        title = f"{signal.removesuffix('_dbm').capitalize()} signal of each group"
        yield from _cumulative(title, "Level (dBm)", shown, basis + some * (len(shown) < len(groups)))


def _upper_level(summary: Histogram) -> float:
    level = summary.percentile(99)
    return -np.inf if level is None else level


def statistic_pictures(replay: Replay) -> Iterator[Picture]:
    """Yield the distributions that systems give. A name that ends in another, as a_b_db in b_db, shares its figure."""
    owners: dict[tuple[str, ...], dict[str, Histogram]] = {}
    for place, summary in replay.tally.summaries.items():
        if place[0] != "observers" and len(place) > 2 and place[-2] == "statistics":
            owners.setdefault(place[:-2], {})[place[-1]] = summary
    families: dict[tuple[tuple[str, ...], str], dict[str, Histogram]] = {}
    for owner, named in owners.items():
        for name, summary in named.items():
            stem = min((other for other in named if f"_{name}".endswith(f"_{other}")), key=len)
            families.setdefault((owner, stem), {})[name] = summary
    for (owner, stem), family in list(families.items())[:_MOST_STATISTICS]:
        samples = max(summary.count + summary.silent for summary in family.values())
        basis = f"From {counted(samples, 'sample')} in {replay.basis(replay.tally.events)}."
        lines = {words_and_unit(name)[0]: summary for name, summary in family.items()}
        whose = "the victim" if len(owner) == 1 else f'"{owner[-1]}"'
        yield from _cumulative(f"{capital(words_and_unit(stem)[0])} in {whose}", label(stem), lines, basis)


def observation_pictures(replay: Replay) -> Iterator[Picture]:
    """Yield the distribution of each quantity that an observer recorded."""
    observed = [(place[1:], summary) for place, summary in replay.tally.summaries.items() if place[0] == "observers"]
    for (owner, name), summary in observed:
        basis = f"From {counted(summary.count + summary.silent, 'sample')} in {replay.basis(replay.tally.events)}."
        yield from _cumulative(
            label(name, f'Observer "{owner}"'), label(name), {words_and_unit(name)[0]: summary}, basis
        )


def _worsening(criterion: Criterion, levels: Levels, shape: Sequence[int]) -> int:
    """Return 1 if more interference raises a criterion's ratio, and −1 if it lowers it."""
    more = attrs.evolve(levels, interference_mw=2 * levels.interference_mw + levels.noise_mw)
    with blaming(criterion), np.errstate(all="ignore"):
        ratios_db = (np.asarray(criterion.ratio_db(each), np.float64) for each in (levels, more))
        ratio_db, raised_db = (np.broadcast_to(each, shape) for each in ratios_db)
    return -1 if np.count_nonzero(raised_db < ratio_db) > np.count_nonzero(raised_db > ratio_db) else 1


def level_label(verdict: AnyVerdict, criterion: Criterion) -> str:
    """Return the label of the axis that a criterion's ratio lies along."""
    words = verdict.rule.model.replace("-", " ")
    width = "" if (width_mhz := verdict.rule.number("bandwidth_mhz")) is None else f" in {width_mhz:g} MHz"
    return plain(f"{capital(shortened(words))}{width} ({criterion.ratio_unit})")


@functools.singledispatch
def criterion_picture(verdict: AnyVerdict, name: str, replay: Replay) -> Picture | str:
    """Draw what lies behind a verdict, or say why that cannot be drawn. Each kind registers its own figure."""
    return f'"{name}" has no figure here.'


@criterion_picture.register
def _ratio_picture(verdict: ProbabilityVerdict, name: str, replay: Replay) -> Picture | str:
    """Draw how often a criterion's ratio is worse than each value."""
    criterion, judge = replay.scenario.study.criteria[name], replay.judge
    threshold_db, unit, x_label = verdict.rule.threshold, criterion.ratio_unit, level_label(verdict, criterion)
    overload_alone = set(criterion.mechanisms or ()) == {"overload"}
    summary, basis = replay.spread(name, "headroom_db" if overload_alone else "ratio_db")
    if summary is None:
        return f'"{name}" has no figure here, since its model gives no ratio in dB.'
    if not summary.count:
        reason = "its ratio is never finite" if summary.total else "nothing counts"
        return f'"{name}" has no figure here, since {reason} in {basis}.'
    if overload_alone:
        sign, steps = 1, Steps.of_summary(summary, -1)
        threshold_db, unit, x_label = 0.0, "dB", "Excess over the overload threshold (dB)"
    else:
        sign = _worsening(criterion, judge.levels_of(criterion), judge.counted.shape)
        steps = Steps.of_summary(summary, sign)
    total = steps.total

    side, samples = "above" if sign > 0 else "below", "events" if replay.scenario.receivers == 1 else "receivers"
    figure, panel = new_panel(x_label, f"Counted {samples} {side} (%)")
    worse = 100 * (1 - steps.below / total)
    (line,) = panel.step(sign * steps.values, worse, where="post", color=BLUE, linewidth=1.8)
    entries: list[tuple[Any, str]] = [(line, "distribution")]
    probability = verdict.probability
    panel.set_ylim(-2, 102)
    if probability is not None and min(probability, verdict.limit or 1) < _RARE and total >= 100:
        panel.set_yscale("log", nonpositive="clip")
        panel.set_ylim(50 * min(1 / total, probability or 1), 150)
        panel.yaxis.set_major_formatter("{x:g}")
    remark = ""
    if isinstance(threshold_db, float | int):
        entries += _mark_threshold(panel, threshold_db, sign, verdict)
        # The curve is level beyond the least sample, so it is carried on to meet a threshold that lies there.
        line.set_data(np.append(panel.get_xlim()[sign < 0], line.get_xdata()), np.append(worse[0], worse))
        remark = f"The shaded side of {threshold_db:g} {unit} fails."
        if not overload_alone and "overload" in (criterion.mechanisms or replay.scenario.mechanisms):
            remark += " The run's probability also counts overload, which the ratio leaves out."
    if verdict.limit:
        most = panel.axhline(100 * verdict.limit, color=RED, linewidth=1.4, linestyle="--")
        entries.append((most, f"limit: {100 * verdict.limit:g}%"))
        panel.set_ylim(bottom=min(panel.get_ylim()[0], 50 * verdict.limit))
        remark += " The limit is met if the dot is at or under the dashed line." * (threshold_db is not None)
    if verdict.splitting is not None and verdict.splitting.levels:
        remark += " The curve ends where those events run out; the dot is from splitting."
    legend_below(figure, entries)
    among = "" if total == replay.run_events and samples == "events" else f"{counted(total)} counted {samples} in "
    return captioned(figure, f'Criterion "{name}"', f"From {among}{basis}.", remark)


def _mark_threshold(panel: Axes, threshold_db: float, sign: int, verdict: ProbabilityVerdict) -> list[tuple[Any, str]]:
    entries = [(panel.axvline(threshold_db, color=RED, linewidth=1), "threshold")]
    low, high = min(panel.dataLim.x0, threshold_db), max(panel.dataLim.x1, threshold_db)
    margin_db = max(0.06 * (high - low), 0.5)
    limits = (low - margin_db, high + margin_db)
    panel.axvspan(threshold_db, limits[sign > 0], color=RED, alpha=0.08, linewidth=0)
    panel.set_xlim(limits)
    probability, interval = verdict.probability, verdict.interval
    if probability is not None and interval and (probability > 0 or panel.get_yscale() == "linear"):
        panel.vlines(threshold_db, 100 * interval[0], 100 * interval[1], color=INK, linewidth=2)
        (point,) = panel.plot(threshold_db, 100 * probability, "o", color=INK, markersize=5)
        entries.append((point, f"run: {percent(probability)}"))
    return entries
