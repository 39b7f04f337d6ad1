"""Runs a study: batches out to the workers, tallies back in order."""

import contextlib
import os
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import attrs
import numpy as np

from guardband.core import warnings
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError, faults_under
from guardband.core.interrupts import interrupts_held
from guardband.engine.scenario import Scenario
from guardband.engine.trials.conventions import run_warnings
from guardband.results.document import RunResult
from guardband.results.expectations import check_expectations
from guardband.results.json_form import to_document
from guardband.results.left_out_transmitters import count_warnings
from guardband.results.result import Result
from guardband.results.statistics.tally import Tally, measure
from guardband.runner.checkpoints.resuming import Journal
from guardband.runner.merge_order import RunningTotal, Span, measure_span, spans
from guardband.runner.output_folder import OutputFolder, output_folder
from guardband.runner.preparing import measuring, prepare_for_method
from guardband.runner.rare.plan import SplittingPlan
from guardband.runner.rare.planning import plans_for
from guardband.runner.stopping import may_stop
from guardband.runner.workers.pool import ExecutorOrClient, SharedScenario, Workers
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace

Loadable: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Workspace
Progress: TypeAlias = Callable[[int, int], None]

_TRIAL_EVENTS = 1000
# The criteria's counts are kept each time that a run has grown by this factor, for a report's convergence curve.
_TRAIL_GROWTH = 1.03


def naming(workspace: Workspace) -> contextlib.AbstractContextManager[None]:
    """Put the workspace's file on the faults that come to light after it is loaded."""
    return faults_under("", workspace.source.name)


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
    executor: "ExecutorOrClient | None" = None,
    keep_samples: bool = False,
    out: str | os.PathLike[str] | None = None,
    resume: bool = False,
    progress: Progress | None = None,
) -> Result:
    """Simulate a study. The result is the same whatever the workers.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        events: Replaces `simulation.events`.
        seed: Replaces `simulation.seed`.
        workers: The number of local processes. By default all cores, if the run is long enough to gain.
        executor: A `concurrent.futures` executor or a Dask client, which runs the batches in place of local processes.
        keep_samples: Keep each event's signals in `Result.samples`: on disk with `out`, and otherwise in memory.
        out: A folder for the result, the resolved workspace and any samples, which `load_result` reads.
            A checkpoint is kept there as the run goes.
        resume: Go on from the checkpoint in `out`, to finish a run or to extend it to more events.
        progress: Called after each task with the events done and the events in all.
    """
    loaded = with_simulation(workspace, events, seed)
    with Workers(workers, executor) as pool:
        return carry_out(loaded, Plan(pool=pool, keep_samples=keep_samples, out=out, resume=resume, progress=progress))


@attrs.frozen(kw_only=True)
class Plan:
    """How to run a workspace. Most attributes are the arguments of `run`.

    Attributes:
        pool: The workers.
        revise: Given the result, returns the workspace with the expectations that are to be checked and stored.
        warn: Takes a warning about the checkpoint, which is no part of the result.
        tell: Takes the news that a run resumes.
        interrupted: Takes the result so far, if there is any, before KeyboardInterrupt goes on its way.
    """

    pool: Workers
    keep_samples: bool = False
    out: str | os.PathLike[str] | None = None
    resume: bool = False
    progress: Progress | None = None
    revise: Callable[[Workspace, RunResult], Workspace] | None = None
    warn: Callable[[str], None] = warnings.warn
    tell: Callable[[str], None] = lambda _: None
    interrupted: Callable[[RunResult], None] | None = None


def carry_out(workspace: Workspace, plan: Plan) -> Result:
    """Simulate a loaded workspace, and store its result if the plan says so."""
    if plan.resume and plan.out is None:
        raise InputError(Fault("resume", "A checkpoint is kept in the result's folder.", "Name the folder with out."))
    with naming(workspace), contextlib.ExitStack() as stack:
        run = _Run(workspace, prepare_for_method(workspace), plan)
        if plan.out is not None:
            run.use(stack.enter_context(output_folder(plan.out, workspace, resume=plan.resume)))
        try:
            run.gather()
            return run.result()
        except BaseException as error:
            with interrupts_held():
                run.leave(interrupted=isinstance(error, KeyboardInterrupt))
            raise


class _Run:
    """A run in progress."""

    def __init__(self, workspace: Workspace, scenario: Scenario, plan: Plan) -> None:
        self._workspace, self._scenario, self._plan = workspace, scenario, plan
        self._running = RunningTotal(scenario.batch_events)
        self._trail: list[Tally] = []
        self._kept: list[Mapping[str, Array]] = []
        self._folder: OutputFolder | None = None
        self._journal: Journal | None = None

    def use(self, folder: OutputFolder) -> None:
        """Keep checkpoints in a folder, and go on from the one there if the plan says so."""
        plan = self._plan
        journal = Journal(folder.unfinished, self._scenario, keep_samples=plan.keep_samples)
        if not plan.resume:
            journal.start_afresh(plan.warn)
        elif journal.resume():
            plan.tell(f"Resuming after {journal.state.events} events.")
        else:
            plan.warn(f"There is nothing to resume in {folder.unfinished.folder}, so the run starts afresh.")
        state = journal.state
        self._scenario = attrs.evolve(self._scenario, block_events=state.block_events, batch_events=state.batch_events)
        self._folder, self._journal, self._running, self._trail = folder, journal, state.running, list(state.trail)

    def gather(self) -> None:
        """Simulate the events that are left, or as many as the precision and the stability need."""
        workspace, scenario, plan = self._workspace, self._scenario, self._plan
        if may_stop(workspace, self._running):
            return
        first, events, shared = self._running.events, workspace.simulation.events, SharedScenario(scenario)
        cuts = spans(scenario, first, (lambda: 1) if plan.keep_samples else plan.pool.stride)
        measure_batch = measuring(self._splitting_plans(), keep_samples=plan.keep_samples)
        tasks = (Span(measure_batch, shared, cut) for cut in cuts)
        batches = len(range(first, events, scenario.batch_events))
        with contextlib.closing(plan.pool.map(measure_span, tasks, batches, Span.batches)) as tallies:
            for number, tally in enumerate(tallies):
                with interrupts_held():
                    self._add(tally)
                if number == 0 and batches > 1 and workspace.expect:
                    # Refuses a misspelt expectation before the long wait.
                    _finish(workspace, scenario, self._running.total())
                if plan.progress is not None:
                    plan.progress(self._running.events, events)
                if may_stop(workspace, self._running):
                    break

    def _splitting_plans(self) -> dict[str, SplittingPlan]:
        if self._journal is None:
            return plans_for(self._scenario)
        if not self._journal.state.plans:
            self._journal.state = attrs.evolve(self._journal.state, plans=plans_for(self._scenario))
        return self._journal.state.plans

    def _add(self, tally: Tally) -> None:
        self._running = running = self._running.added(tally)
        if not self._trail or running.events >= _TRAIL_GROWTH * self._trail[-1].events:
            self._trail.append(running.criteria())
        if self._journal is not None:
            self._journal.note(running, self._trail, tally.samples)
        elif tally.samples is not None:
            self._kept.append(tally.samples)

    def result(self) -> Result:
        workspace, total, kept = self._workspace, self._running.total(), self._kept
        if self._plan.revise is not None:
            workspace = self._plan.revise(workspace, _finish(workspace, self._scenario, total))
        document = to_document(_finish(workspace, self._scenario, total))
        if self._folder is None or self._journal is None:
            samples = {name: np.concatenate([part[name] for part in kept]) for name in kept[0]} if kept else None
        else:
            if len(releases := self._journal.state.releases) > 1:
                document["warnings"].append(f"The events come from several releases: guardband {', '.join(releases)}.")
            if self._journal.samples is not None and (columns := ", ".join(self._journal.samples.left_out)):
                document["warnings"].append(f"The checkpoint's samples lack {columns}. Run without --resume for them.")
            samples = self._folder.save(workspace, document, self._journal)
        return Result(document, samples, total, tuple(self._trail), workspace)

    def leave(self, *, interrupted: bool) -> None:
        """Keep what a run that ends early has done. Its expectations are not checked."""
        if self._journal is not None:
            self._journal.leave()
        if interrupted and self._plan.interrupted is not None and self._running.events:
            self._plan.interrupted(RunResult.of(self._workspace, self._scenario, self._running.total(), complete=False))


def trial_warnings(workspace: Workspace) -> list[str]:
    """Simulate a few events, to bring out the faults and the warnings that only a run can show."""
    with naming(workspace):
        scenario = prepare_for_method(workspace)
        tally = measure(scenario, range(min(scenario.block_events, _TRIAL_EVENTS)))
        _finish(workspace, scenario, tally)
    return [*workspace.warnings, *tally.notes.messages(), *run_warnings(scenario), *count_warnings(scenario)]


def _finish(workspace: Workspace, scenario: Scenario, tally: Tally) -> RunResult:
    result = RunResult.of(workspace, scenario, tally)
    return attrs.evolve(result, expectations=check_expectations(workspace.expect, result))
