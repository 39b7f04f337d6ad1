"""The distributions behind each criterion: its own ratio, and its headroom (Report ITU-R SM.2028, §2.1)."""

from collections.abc import Iterator, Mapping

import attrs
import numpy as np

from guardband.core.arrays import Array, extremes
from guardband.core.compiled.fusing import fused
from guardband.engine.batch import Batch
from guardband.kernel.contracts.criterion import Criterion, Levels, shared_key
from guardband.kernel.plugin import blaming
from guardband.radio.decibels import to_db
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.histogram import BINS_PER_UNIT, Histogram
from guardband.workspace.model import Study

# A place in the result, such as ("interferers", "radar", "signals", "unwanted_dbm").
Place = tuple[str, ...]

_SAME_DB = 1e-9
_ORDINARY_DB = 1000


@attrs.frozen(eq=False)
class Spreads:
    """Summaries that older checkpoints lack. They count their own events, to show whether they cover a whole run."""

    events: int = 0
    summaries: dict[Place, Histogram] = attrs.Factory(dict)

    def merged(self, later: "Spreads") -> "Spreads":
        both = {key: self.summaries[key].merged(each) for key, each in later.summaries.items() if key in self.summaries}
        return Spreads(self.events + later.events, self.summaries | later.summaries | both)


def _headroom_db(criterion: Criterion, levels: Levels, overload_ratio: Array | None) -> Array | None:
    """Return how far the interference could rise at each receiver before it fails, if the criterion can tell.

    It is −inf where the receiver fails with no interference, and +inf where it passes and has none.
    """
    # An older plugin may have a key of this name.
    if not callable(criterion.permitted_mw) or (permitted_mw := criterion.permitted_mw(levels)) is None:
        return None
    room = _room(permitted_mw, levels.interference_mw)
    return to_db(room if overload_ratio is None else np.minimum(room, 1 / overload_ratio))


@fused
def _room(permitted_mw: Array, interference_mw: Array) -> Array:
    room = permitted_mw / interference_mw
    return np.where(np.isnan(room), np.inf, room).clip(0, np.inf)


def criterion_spreads(
    criteria: Mapping[str, Criterion], batch: Batch, judge: Judge
) -> Iterator[tuple[Place, Histogram]]:
    """Yield the summaries of a batch's counted receivers, by their place in the result."""
    for name, criterion in criteria.items():
        counted = ... if (marked := judge.of(criterion).counted).all() else marked
        levels = judge.levels_of(criterion)
        overload_ratio = batch.total_mw["overload"] if "overload" in judge.mechanisms(criterion) else None
        with blaming(criterion), np.errstate(all="ignore"):
            ratio_db, headroom_db = (
                None if values is None else np.broadcast_to(values, judge.counted.shape)
                for values in (criterion.ratio_db(levels), _headroom_db(criterion, levels, overload_ratio))
            )
        summary = None
        if ratio_db is not None:
            yield ("criteria", name, "ratio_db"), (of_ratio := Histogram.of(ratio_db[counted], keep_unbounded=True))
            summary = None if headroom_db is None else _from_ratio(headroom_db, ratio_db, of_ratio)
        if headroom_db is not None:
            yield ("criteria", name, "headroom_db"), summary or Histogram.of(headroom_db[counted], keep_unbounded=True)


def _from_ratio(headroom_db: Array, ratio_db: Array, of_ratio: Histogram) -> Histogram | None:
    """Return the headroom's summary at little cost, where it is the ratio's distance from a round threshold."""
    if not (0 < of_ratio.count == of_ratio.total and max(-of_ratio.least, of_ratio.most) < _ORDINARY_DB):
        return None
    for sign, gap in ((1, np.subtract), (-1, np.add)):
        with np.errstate(invalid="ignore"):
            first_db = float(gap(headroom_db.flat[0], ratio_db.flat[0]))
            if not (abs(first_db) < _ORDINARY_DB and abs(first_db - (shift_db := round(first_db, 2))) < _SAME_DB):
                continue
            if all(abs(end - shift_db) < _SAME_DB for end in extremes(gap(headroom_db, ratio_db))):
                return of_ratio.moved(sign, round(shift_db * BINS_PER_UNIT))
    return None


def further_percents(study: Study, place: Place) -> tuple[float, ...]:
    """Return the percentiles that a summary has beyond the usual. A headroom has that of its `max_percent`."""
    percents = study.simulation.percentiles or ()
    if place[0] != "criteria" or place[-1] != "headroom_db":
        return percents
    limit_percent = shared_key(study.criteria[place[1]], "max_percent")
    return percents if limit_percent is None else (*percents, limit_percent)


def spread_figures(summary: Histogram, further: tuple[float, ...]) -> dict[str, float | None]:
    """Return the usual statistics, and the shares that are infinite, which tell what a null percentile stands for."""
    counts = {"minus_infinity_percent": summary.silent, "plus_infinity_percent": summary.unbounded}
    shares = {name: 100 * count / summary.total if summary.total else None for name, count in counts.items()}
    return summary.figures(further) | shares
