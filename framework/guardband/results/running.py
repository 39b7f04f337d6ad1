"""Runs a study: batches out to the workers, tallies back in order."""

import contextlib
import os
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from typing import Any, TypeAlias

import attrs
import numpy as np

from guardband.engine.scenario import Scenario, prepare
from guardband.engine.workers import Parcel, Workers
from guardband.kernel.errors import InputError
from guardband.radio.arrays import Array
from guardband.results.document import result_document
from guardband.results.expectations import check_expectations
from guardband.results.output_folder import output_folder
from guardband.results.result import Result
from guardband.results.standard_errors import standard_errors
from guardband.results.tally import Tally, Task, measure
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace

Loadable: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Workspace
Progress: TypeAlias = Callable[[int, int], None]

_TRIAL_EVENTS = 1000
# The criteria's counts are kept each time that a run has grown by this factor, for a report's convergence curve.
_TRAIL_GROWTH = 1.03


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
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> Result:
    """Simulate a study. The result is the same whatever the workers.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        events: Replaces `simulation.events`.
        seed: Replaces `simulation.seed`.
        workers: The number of local processes. By default all cores, if the run is long enough to gain.
        executor: Runs the batches in place of local processes.
        keep_samples: Keep each event's signals in `Result.samples`: on disk with `out`, and otherwise in memory.
        out: A folder for the result, the resolved workspace and any samples, which `load_result` reads.
        progress: Called after each batch with the events done and the events in all.
    """
    plan = Plan(workers=workers, executor=executor, keep_samples=keep_samples, out=out, progress=progress)
    return carry_out(with_simulation(workspace, events, seed), plan)


@attrs.frozen(kw_only=True)
class Plan:
    """How to run a workspace. Most attributes are the arguments of `run`.

    Attributes:
        revise: Given the result, returns the workspace with the expectations that are to be checked and stored.
    """

    workers: int | None = None
    executor: Executor | None = None
    keep_samples: bool = False
    out: str | os.PathLike[str] | None = None
    progress: Progress | None = None
    revise: Callable[[Workspace, dict[str, Any]], Workspace] | None = None


def carry_out(workspace: Workspace, plan: Plan) -> Result:
    """Simulate a loaded workspace, and store its result if the plan says so."""
    with naming(workspace), contextlib.ExitStack() as stack:
        scenario = prepare(workspace)
        folder = None if plan.out is None else stack.enter_context(output_folder(plan.out, workspace))
        kept: list[Mapping[str, Array]] = []
        total, trail = _gather(workspace, scenario, plan, kept.append if folder is None else folder.add_samples)
        if plan.revise is not None:
            workspace = plan.revise(workspace, _finish(workspace, scenario, total))
        document = _finish(workspace, scenario, total)
        if folder is not None:
            return Result(document, folder.save(workspace, document), total, trail)
        samples = {name: np.concatenate([part[name] for part in kept]) for name in kept[0]} if kept else None
        return Result(document, samples, total, trail)


def _gather(
    workspace: Workspace, scenario: Scenario, plan: Plan, keep: Callable[[Mapping[str, Array]], None]
) -> tuple[Tally, tuple[Tally, ...]]:
    """Return the tally of the whole run and its counts on the way. Hand each batch's samples to `keep`, in order."""
    parcel, starts = Parcel(scenario), scenario.batches()
    tasks = (Task(parcel, scenario.batch(start), plan.keep_samples) for start in starts)
    total = Tally()
    trail: list[Tally] = []
    with (
        Workers(plan.workers, plan.executor) as pool,
        contextlib.closing(pool.map(measure, tasks, len(starts))) as tallies,
    ):
        for tally in tallies:
            if not total.events and len(starts) > 1 and workspace.expect:
                _finish(workspace, scenario, tally)  # Refuses a misspelt expectation before the long wait.
            total = total.merged(tally)
            if not trail or total.events >= _TRAIL_GROWTH * trail[-1].events:
                trail.append(Tally(total.events, counts=total.counts))
            if tally.samples is not None:
                keep(tally.samples)
            if plan.progress is not None:
                plan.progress(total.events, workspace.simulation.events)
            if is_precise(workspace, total):
                break
    return total, tuple(trail)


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
    document["standard_errors"] = standard_errors(document, tally)
    document["expectations"] = check_expectations(workspace.expect, document)
    return document
