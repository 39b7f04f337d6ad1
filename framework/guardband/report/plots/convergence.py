"""How each criterion's figure settled as the run grew."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from guardband.core.wording import counted
from guardband.report.content import Picture
from guardband.report.plots.replay import Replay
from guardband.report.plots.style import BLUE, INK, captioned, legend_below, new_panel
from guardband.results.document import verdicts_of
from guardband.results.statistics.tally import Tally
from guardband.results.statistics.verdicts.kinds import AnyVerdict

# A run's own marks are at most twice as far on as the one before. No line is drawn across a longer stretch.
_WIDEST_STEP = 2.1
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def convergence_pictures(
    criteria: Mapping[str, AnyVerdict], replay: Replay, trail: Sequence[Tally]
) -> Iterator[Picture]:
    """Yield a figure for each criterion that is defined. `trail` is what the run kept of its way, if anything."""
    if not criteria:
        return
    marks = {tally.events: verdicts_of(replay.scenario.study, tally) for tally in replay.trail(trail)}
    marks[replay.run_events] = dict(criteria)
    events = np.array(list(marks), float)
    gaps = np.flatnonzero((events[1:] > _WIDEST_STEP * events[:-1]) & (events[:-1] >= replay.events)) + 1
    whole = f"The curve covers {replay.basis(replay.run_events)}."
    stretches = " and ".join(f"from {counted(int(events[at - 1]))} to {counted(int(events[at]))}" for at in gaps)
    known = f"No figure was kept {stretches} events, so the curve is missing there." if len(gaps) else whole
    for name, final in criteria.items():
        # The marks keep no histogram, so they give no figure that rests on percentiles.
        if final.value is None or final.interval is None or final.unit != "%":
            continue
        rows = np.array([verdicts[name].band for verdicts in marks.values()], float) * final.scale()
        along, (level, low, high) = np.insert(events, gaps, np.nan), np.insert(rows, gaps, np.nan, axis=0).T

        figure, panel = new_panel("Events", f"{final.heading()} (%)", 3.0)
        band = panel.fill_between(along, low, high, color=BLUE, alpha=0.18, linewidth=0)
        (line,) = panel.plot(along, level, color=BLUE, linewidth=1.6)
        panel.axhline(level[-1], color=INK, linewidth=0.8, linestyle=":")
        panel.vlines(along[-1], low[-1], high[-1], color=INK, linewidth=2)
        (point,) = panel.plot(along[-1], level[-1], "o", color=INK, markersize=5)
        panel.set(xscale="log", xlim=(min(events[0], events[-1] / 10), 1.3 * events[-1]))
        panel.xaxis.set_major_formatter(lambda x, _: "10" + str(round(np.log10(x))).translate(_RAISED))
        panel.xaxis.set_minor_formatter("")
        # The first intervals are so wide that they would flatten the rest.
        most = (final.most or final.full) * final.scale()
        reach = max(12 * (high[-1] - low[-1]), 0.25 * min(level[-1], most - level[-1]), 1e-9)
        bottom, top = max(level[-1] - reach, 0 if low[-1] >= 0 else -np.inf), min(level[-1] + reach, most)
        panel.set_ylim(bottom - 0.03 * (top - bottom), top + 0.03 * (top - bottom))
        legend_below(figure, [(line, "so far"), (band, "95% interval"), (point, "whole run")])
        yield captioned(figure, f'Convergence of "{name}"', known)
