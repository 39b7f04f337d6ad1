"""Runs a study: batches out to the workers, tallies back in order."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, TypeAlias

import numpy as np

from guardband.engine.scenario import Scenario, prepare
from guardband.engine.workers import Parcel, Workers
from guardband.kernel.errors import InputError
from guardband.results.document import result_document
from guardband.results.expectations import check_expectations
from guardband.results.result import Result
from guardband.results.tally import Tally, Task, measure
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace

Loadable: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Workspace
Progress: TypeAlias = Callable[[int, int], None]

_TRIAL_EVENTS = 1000


@contextlib.contextmanager
def naming(workspace: Workspace) -> Iterator[None]:
    """Put the workspace's file on the faults that come to light after it is loaded."""
    try:
        yield
    except InputError as error:
        raise error.under("", workspace.source.name) from None


def with_simulation(workspace: Loadable, events: int | None, seed: int | None) -> Workspace:
    """Load a workspace, with another number of events or another seed where one is given."""
    given = {"simulation.events": events, "simulation.seed": seed}
    return load(workspace, {key: value for key, value in given.items() if value is not None})


def run(
    workspace: Loadable,
    *,
    events: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    keep_samples: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Simulate a study. The result is the same whatever the workers.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        events: Replaces `simulation.events`.
        seed: Replaces `simulation.seed`.
        workers: The number of local processes. By default all cores, if the run is long enough to gain.
        executor: Runs the batches in place of local processes.
        keep_samples: Keep each event's signals in `Result.samples`. Memory then grows with the events.
        progress: Called after each batch with the events done and the events in all.
    """
    workspace = with_simulation(workspace, events, seed)
    with naming(workspace), Workers(workers, executor) as pool:
        scenario = prepare(workspace)
        parcel, starts = Parcel(scenario), scenario.batches()
        tasks = (Task(parcel, scenario.batch(start), keep_samples) for start in starts)
        total, kept = Tally(), []
        with contextlib.closing(pool.map(measure, tasks, len(starts))) as tallies:
            for tally in tallies:
                if not total.events and len(starts) > 1 and workspace.expect:
                    _finish(workspace, scenario, tally)  # Refuses a misspelt expectation before the long wait.
                total = total.merged(tally)
                if tally.samples is not None:
                    kept.append(tally.samples)
                if progress is not None:
                    progress(total.events, workspace.simulation.events)
                if is_precise(workspace, total):
                    break
        samples = {name: np.concatenate([part[name] for part in kept]) for name in kept[0]} if kept else None
        return Result(_finish(workspace, scenario, total), samples, total)


def is_precise(workspace: Workspace, tally: Tally) -> bool:
    """Say whether a run has reached its `simulation.precision`."""
    precision = workspace.simulation.precision
    counts = tally.counts.values()
    return precision is not None and bool(counts) and all(count.is_precise(precision) for count in counts)


def trial_warnings(workspace: Workspace) -> list[str]:
    """Simulate a few events, to bring out the faults and the warnings that only a run can show."""
    with naming(workspace):
        scenario = prepare(workspace)
        tally = measure(Task(Parcel(scenario), range(min(scenario.block_events, _TRIAL_EVENTS))))
        _finish(workspace, scenario, tally)
    return [*workspace.warnings, *tally.notes.messages()]


def _finish(workspace: Workspace, scenario: Scenario, tally: Tally) -> dict[str, Any]:
    document = result_document(workspace, scenario, tally)
    document["expectations"] = check_expectations(workspace.expect, document)
    return document
