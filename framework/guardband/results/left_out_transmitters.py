"""Whether the transmitters beyond a placement's count would change the result, from a short trial with them."""

import math
import weakref
from collections.abc import Iterator
from typing import NamedTuple

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.errors import InputError
from guardband.engine.batch import Batch, simulate_batch
from guardband.engine.scenario import BLOCK_PATHS, Scenario, prepare
from guardband.kernel.contracts.placement import Placement
from guardband.kernel.plugin import blaming
from guardband.radio.decibels import to_db
from guardband.radio.sampling.draws import Draws
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.verdicts.kinds import kind_of

_TRIAL_PATHS = 1_000_000
_MOST_EVENTS = 4000
_FEWEST_EVENTS = 100
# Those left out matter if they raise a criterion's figure by this share, in so many events at least, or the 95th
# percentile of the interference by so much.
_RISE = 0.1
_FEWEST_CHANGED = 5
_RISE_DB = 1.0
_UNSETTLED = (
    "Raise count fourfold at a time until the result stops changing. In free space it never does: then use a "
    'propagation model with a horizon, or a "disc" of the area that the transmitters really cover.'
)


class _Ring(NamedTuple):
    """A study of one ring's sample, how many transmitters each one stands for, and the counts at its two edges."""

    scenario: Scenario
    weight: float
    inner: int
    outer: int


class _Figures(NamedTuple):
    """Each criterion's probability or loss, the 95th percentile of the interference, and the events that count."""

    shares: dict[str, float]
    level_dbm: float
    events: int


_found: "weakref.WeakKeyDictionary[Scenario, list[str]]" = weakref.WeakKeyDictionary()


def count_warnings(scenario: Scenario) -> list[str]:
    """Return a warning for each group whose count is too low."""
    if scenario not in _found:
        _found[scenario] = list(_trial_warnings(scenario))
    return _found[scenario]


def _trial_warnings(scenario: Scenario) -> Iterator[str]:
    rings = {name: found for name in scenario.study.interferers if (found := list(_rings(scenario, name)))}
    if not rings:
        return
    studies = [scenario, *(ring.scenario for found in rings.values() for ring in found)]
    affordable = int(_TRIAL_PATHS / sum(BLOCK_PATHS / study.block_events for study in studies))
    events = range(max(min(affordable, _MOST_EVENTS), min(scenario.study.simulation.events, _FEWEST_EVENTS)))
    try:
        batch = simulate_batch(scenario, events)
    except InputError:
        return  # The trial may be longer than the run, whose own events are not at fault.
    own = _figures(scenario, batch)
    for name, found in rings.items():
        count = found[0].inner
        steps = {ring.outer: _mingled(_figures(scenario, more), own, count) for ring, more in _grown(batch, found)}
        if not steps:
            continue
        *lesser, most = steps
        if change := _change(own, steps[most]):
            # The last step but one is near the last even where the sum grows without end.
            enough = next((count for count in lesser[:-1] if not _change(steps[count], steps[most], 0.5)), None)
            fix = f"Set count = {enough} or more." if enough else _UNSETTLED
            yield (
                f"interferers.{name}.placement.count: The transmitters beyond the simulation radius are left out, "
                f"and they matter: in a short trial, a count of {most} {change}. {fix}"
            )


def _rings(scenario: Scenario, name: str) -> Iterator[_Ring]:
    placement = scenario.study.interferers[name].placement
    with blaming(placement):
        samples = list(placement.left_out())
    for sample, weight, count in samples:
        try:
            ring = _alone(scenario, name, sample)
        except InputError:
            return
        yield _Ring(ring, weight, count - round(weight * sample.sites(Draws.nominal()).count), count)


def _alone(scenario: Scenario, name: str, placement: Placement) -> Scenario:
    """Return the study with one group placed anew, and no other but those that stand beside it."""
    groups = scenario.study.interferers
    kept = {name: attrs.evolve(groups[name], placement=placement)}
    for other in scenario.order:
        if groups[other].placement.follows() in kept:
            kept[other] = groups[other]
    return prepare(attrs.evolve(scenario.study, interferers=kept))


def _grown(batch: Batch, rings: list[_Ring]) -> Iterator[tuple[_Ring, Batch]]:
    """Yield the same events with one more ring each time, as far as the propagation model reaches."""
    for ring in rings:
        try:
            sample = simulate_batch(ring.scenario, batch.events)
        except InputError:
            return
        added_mw = {name: _scaled_mw(sample.total_mw[name], ring.weight) for name in _sums(batch)}
        total_mw = {name: mw + added_mw.get(name, 0) for name, mw in batch.total_mw.items()}
        measures = dict(batch.measures)
        for measure, more in sample.measures.items():
            own = measures[measure]
            measures[measure] = np.maximum(own, more) if measure.strongest else own + _scaled_mw(more, ring.weight)
        batch = attrs.evolve(batch, total_mw=total_mw, measures=measures)
        yield ring, batch


def _sums(batch: Batch) -> list[str]:
    return [name for name in ("unwanted", "blocking") if name in batch.total_mw]


def _scaled_mw(sample_mw: Array, weight: float) -> Array:
    """Return powers with the mean and the variance of a sum of `weight` such samples."""
    return math.sqrt(weight) * sample_mw + (weight - math.sqrt(weight)) * sample_mw.mean(axis=0)


def _figures(scenario: Scenario, batch: Batch) -> _Figures:
    judge = Judge(batch)
    if not judge.counted.any():
        return _Figures({}, -math.inf, 0)
    shares = {
        name: kind_of(each).tally(each, judge.of(each)).share or 0.0 for name, each in scenario.study.criteria.items()
    }
    level_mw = np.percentile(judge.levels(_sums(batch)).interference_mw[judge.counted], 95)
    return _Figures(shares, float(to_db(level_mw)), int(judge.counted.sum()))


def _mingled(more: _Figures, own: _Figures, count: int) -> _Figures:
    """Allow for a wider disc having a Poisson number of sites where the trial always has `count`.

    If each spares the victim with the chance s, all do so with exp(count·(s − 1)) in place of s^count.
    """
    shares = dict(more.shares)
    for name, share in own.shares.items():
        if 0 < share < 1:
            gain = math.exp(count * ((1 - share) ** (1 / count) - 1)) / (1 - share)
            shares[name] = max(share, 1 - (1 - shares[name]) * gain)
    return more._replace(shares=shares)


def _change(fewer: _Figures, more: _Figures, leeway: float = 1.0) -> str | None:
    """Say what more transmitters change, if that matters. `leeway` scales what is allowed."""
    for name, share in fewer.shares.items():
        rise = more.shares[name] - share
        if rise > leeway * _RISE * share and round(rise * fewer.events, 6) >= _FEWEST_CHANGED:
            return f"takes criteria.{name} from {100 * share:.3g}% to about {100 * more.shares[name]:.3g}%"
    rise_db = more.level_dbm - fewer.level_dbm
    if math.isfinite(rise_db) and rise_db > leeway * _RISE_DB:
        return f"raises the 95th percentile of the interference by about {rise_db:.1f} dB"
    return None
