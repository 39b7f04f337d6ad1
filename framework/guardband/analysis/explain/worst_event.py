"""Finds the event of a run that fails a criterion by the most."""

import contextlib
from typing import NamedTuple

import numpy as np

from guardband.core.arrays import Array
from guardband.core.compiled.fusing import fusing_for
from guardband.engine.batch import Batch, simulate_batch
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.criterion import Criterion
from guardband.kernel.plugin import blaming
from guardband.results.statistics.estimates.probability import Judge
from guardband.runner.run import Progress
from guardband.runner.workers.pool import SharedScenario, Workers


class Rank(NamedTuple):
    """How bad one receiver of one event is. Ranks compare as tuples, and the greatest is the worst.

    Attributes:
        counted: An event that does not count is the worst only if none does.
        interfered: Whether it fails the criterion.
        excess: The criterion's ratio, turned so that more is worse; or else the interference.
        overload: The overload ratio, which decides where there is no other interference.
        earliness: The event's number, negated, so that the first of equals wins.
        receiver: The receiver's number.
    """

    counted: bool
    interfered: bool
    excess: float
    overload: float
    earliness: int
    receiver: int


def worst_of(batch: Batch, criterion: Criterion | None, row: int | None = None) -> Rank:
    """Return the rank of the worst receiver in a batch, or in one of its rows."""
    judge = Judge(batch).of(criterion)
    mechanisms = tuple(batch.total_mw if criterion is None else judge.mechanisms(criterion))
    levels = judge.levels(mechanisms) if criterion is None else judge.levels_of(criterion)
    interfered, excess = np.zeros_like(judge.counted), levels.interference_mw
    if criterion is not None:
        interfered = judge.interfered(criterion)
        with blaming(criterion):
            ratio_db = criterion.ratio_db(levels)
        if ratio_db is not None and mechanisms != ("overload",):
            excess = -ratio_db if criterion.needs_wanted else ratio_db
    overload = batch.total_mw["overload"] if "overload" in mechanisms else 0.0
    keys: list[Array] = [
        np.broadcast_to(key, judge.counted.shape)
        for key in (judge.counted, interfered, np.nan_to_num(excess, nan=-np.inf), overload)
    ]

    receivers = judge.counted.shape[1]
    places = np.arange(judge.counted.size) if row is None else row * receivers + np.arange(receivers)
    for key in keys:
        values = key.ravel()[places]
        places = places[values == values.max()]
    event, receiver = divmod(int(places[0]), receivers)
    counted, failed, most, saturation = (key[event, receiver].item() for key in keys)
    return Rank(counted, failed, most, saturation, -batch.events[event], receiver)


def _search(task: tuple[SharedScenario, range, str | None]) -> tuple[int, Rank]:
    shared, events, name = task
    criterion = None if name is None else shared.value.study.criteria[name]
    with fusing_for(shared.value):
        return events.stop, worst_of(simulate_batch(shared.value, events), criterion)


def worst_event(
    scenario: Scenario, stop: int, criterion: str | None, workers: int | None, progress: Progress | None
) -> int:
    """Simulate the events before `stop`, which ends a batch, and return the number of the worst."""
    shared, starts = SharedScenario(scenario), range(0, stop, scenario.batch_events)
    tasks = ((shared, scenario.batch(start), criterion) for start in starts)
    worst: list[Rank] = []
    with Workers(workers) as pool, contextlib.closing(pool.map(_search, tasks, len(starts))) as found:
        for done, rank in found:
            worst = [max([*worst, rank])]
            if progress is not None:
                progress(done, stop)
    return -worst[0].earliness
