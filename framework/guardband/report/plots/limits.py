"""The figures of the verdicts that rest on a whole distribution: a limit curve, a mean degradation and a loss."""

from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes

from guardband.core.wording import counted
from guardband.kernel.contracts.criterion import LossCriterion
from guardband.report.content import Picture
from guardband.report.plots.distributions import Steps, level_label
from guardband.report.plots.distributions import criterion_picture as criterion_picture
from guardband.report.plots.replay import Replay
from guardband.report.plots.style import BLUE, GREY, INK, RED, captioned, legend_below, new_panel
from guardband.results.statistics.histogram import Histogram
from guardband.results.statistics.verdicts.degradation import DegradationVerdict
from guardband.results.statistics.verdicts.limit_curve import LimitCurveVerdict
from guardband.results.statistics.verdicts.loss import LossVerdict


def _draw_exceedance(panel: Axes, levels: Histogram, lowest_percent: float) -> tuple[Any, float]:
    """Draw the share of time above each level on a logarithmic axis. Return the line, and the foot of the axis."""
    steps = Steps.of_summary(levels)
    (line,) = panel.step(steps.values, 100 * (1 - steps.below / levels.total), where="post", color=BLUE, linewidth=1.8)
    foot = min(100 / levels.total, lowest_percent) / 3
    panel.set_yscale("log", nonpositive="clip")
    panel.set_ylim(foot, 150)
    panel.yaxis.set_major_formatter("{x:g}")
    return line, foot


@criterion_picture.register
def _curve_picture(verdict: LimitCurveVerdict, name: str, replay: Replay) -> Picture | str:
    levels, basis = replay.spread(name, "ratio_db")
    if levels is None or not levels.count:
        return f'"{name}" has no figure here, since no interference arrives where it counts, in {basis}.'
    figure, panel = new_panel(level_label(verdict, replay.scenario.study.criteria[name]), "Time above the level (%)")
    allowed = np.array([100 - row.percent for row in verdict.points])
    seen = [(row.level, 100 * row.probability, row.interval) for row in verdict.points if row.probability]
    line, foot = _draw_exceedance(panel, levels, min([*allowed[allowed > 0], *(p for _, p, _ in seen)], default=1))

    # No line is tested on the way to a level that may never be exceeded, so the limit steps there.
    corners: list[tuple[float, float]] = []
    for row, percent in zip(verdict.points, allowed, strict=True):
        if not percent:
            corners.append((row.level, corners[-1][1] if corners else 100))
        corners.append((row.level, percent or foot))
    (limit,) = panel.plot(*zip(*corners, strict=True), color=RED, linewidth=1.4, linestyle="--", marker="s", ms=3)
    entries = [(line, "distribution"), (limit, "limit")]
    for level, _, interval in seen:
        panel.vlines(level, *(100 * np.array(interval)), color=INK, linewidth=2)
    if seen:
        (marks,) = panel.plot([at for at, _, _ in seen], [p for _, p, _ in seen], "o", color=INK, markersize=4)
        entries.append((marks, "95% intervals"))
    legend_below(figure, entries)
    remark = "The limit is met where the distribution lies to its left."
    return captioned(figure, f'Criterion "{name}"', f"From {basis}.", remark)


@criterion_picture.register
def _degradation_picture(verdict: DegradationVerdict, name: str, replay: Replay) -> Picture | str:
    levels, basis = replay.spread(name, "ratio_db")
    if not (levels is not None and levels.count and verdict.fdp_percent and verdict.limit):
        return f'"{name}" has no figure here, since it has no finite ratio in {basis}.'
    figure, panel = new_panel("Degradation of one event (dB)", "Time above the level (%)")
    entries = [(_draw_exceedance(panel, levels, 1)[0], "distribution")]
    marks = (verdict.fdp_percent, "mean", INK, "-"), (verdict.limit, "limit on the mean", RED, "--")
    for percent, words, colour, dashes in marks:
        line = panel.axvline(10 * np.log10(percent / 100), color=colour, linewidth=1.2, linestyle=dashes)
        entries.append((line, f"{words}: {verdict.shown(percent)}"))
    legend_below(figure, entries)
    remark = "The mean is taken of the ratios, not of their decibels, so the strongest events weigh most."
    return captioned(figure, f'Criterion "{name}"', f"From {basis}.", remark)


@criterion_picture.register
def _performance_picture(verdict: LossVerdict, name: str, replay: Replay) -> Picture | str:
    """Draw what the counted receivers achieve without the interference and with it, and the least mean that passes."""
    criterion = cast(LossCriterion, replay.scenario.study.criteria[name])
    judge, basis = replay.judge.of(criterion), replay.basis(replay.events)
    clear, interfered = (values[judge.counted] for values in judge.performances(criterion))
    if not clear.size:
        return f'"{name}" has no figure here, since nothing counts in {basis}.'
    levels = judge.levels_of(criterion)
    is_throughput = criterion.needs_throughput and np.allclose(
        np.broadcast_to(levels.throughput_bps_hz(levels.sinr), judge.counted.shape)[judge.counted], interfered
    )
    x_label = "Throughput (bit/s/Hz)" if is_throughput else "Performance, in the criterion's unit"
    figure, panel = new_panel(x_label, "Counted receivers above (%)")
    entries = []
    for values, words, colour, dashes in ((clear, "without", GREY, "-."), (interfered, "with", BLUE, "-")):
        steps = Steps.of(*np.unique(values, return_counts=True), 0, values.size)
        style: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 1.8}
        (line,) = panel.step(steps.values, 100 * (1 - steps.below / steps.total), where="post", **style)
        entries.append((line, f"{words} interference"))
    marks = (verdict.loss_percent, "mean, at a loss of", INK, "-"), (verdict.limit, "limit, at a loss of", RED, "--")
    for loss_percent, words, colour, dashes in marks:
        if loss_percent is not None:
            line = panel.axvline(clear.mean() * (1 - loss_percent / 100), color=colour, linewidth=1.3, linestyle=dashes)
            entries.append((line, f"{words} {loss_percent:.3g}%"))
    panel.set_ylim(-2, 102)
    legend_below(figure, entries)
    remark = "The limit is met if the mean with interference is at or to the right of the dashed line."
    return captioned(figure, f'Criterion "{name}"', f"From {counted(clear.size, 'receiver')} in {basis}.", remark)
