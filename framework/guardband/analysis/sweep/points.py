"""Simulates many variants of one workspace on one pool of workers."""

import collections
import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping

import attrs

from guardband.analysis.sweep.results import PointResult
from guardband.analysis.sweep.value_ranges import Value
from guardband.analysis.sweep.varying import Varied, at_point
from guardband.engine.scenario import Scenario
from guardband.results.document import verdicts_of, warnings_of
from guardband.results.statistics.tally import Tally, measure_criteria
from guardband.runner.merge_order import RunningTotal, Span, measure_span, spans
from guardband.runner.preparing import measuring, prepare_for_method
from guardband.runner.rare.planning import plans_for
from guardband.runner.stopping import may_stop
from guardband.runner.workers.pool import SharedScenario, Workers
from guardband.workspace.model import Workspace


@attrs.define(eq=False)
class Point:
    """One variant, and its events so far."""

    values: Mapping[str, Value]
    workspace: Workspace
    scenario: Scenario
    running: RunningTotal = attrs.Factory(lambda point: RunningTotal(point.scenario.batch_events), takes_self=True)
    done: bool = False

    @classmethod
    def of(cls, varied: Varied, values: Mapping[str, Value]) -> "Point":
        """Load and prepare a variant, or raise InputError."""
        with at_point(values):
            workspace = varied.at(values)
            return cls(values, workspace, prepare_for_method(workspace))

    def result(self) -> PointResult:
        tally = self.running.total()
        warnings = warnings_of(self.workspace, self.scenario, tally)
        return PointResult(dict(self.values), tally.events, verdicts_of(self.workspace, tally), warnings)


def _measure(work: tuple[Mapping[str, Value], Span]) -> Tally:
    values, span = work
    with at_point(values):
        return measure_span(span)


def simulate_points(
    pool: Workers, points: Iterable[Point], batches: int, advance: Callable[[float], None]
) -> Generator[PointResult, None, None]:
    """Yield each point's result, in order. The batches are those of a run, so the figures are too.

    Args:
        pool: The workers. They start on the next point while the last batches of one are still in hand.
        points: Taken only as they are needed.
        batches: About how many batches there are in all.
        advance: Called after each batch with the number of points done, and the fraction of the next.
    """
    owners: collections.deque[Point] = collections.deque()

    def tasks() -> Iterator[tuple[Mapping[str, Value], Span]]:
        for point in points:
            shared = SharedScenario(point.scenario)
            with at_point(point.values):
                plans = plans_for(point.scenario)
            needs_signals = plans or point.workspace.simulation.stability is not None
            measure_batch = measuring(plans) if needs_signals else measure_criteria
            for events in spans(point.scenario, 0, pool.stride):
                if point.done:
                    break
                owners.append(point)
                yield point.values, Span(measure_batch, shared, events)

    finished = 0
    with contextlib.closing(pool.map(_measure, tasks(), batches, lambda work: work[1].batches())) as tallies:
        for tally in tallies:
            point = owners.popleft()
            if point.done:  # The batch went out before its point reached the precision.
                continue
            point.running = point.running.added(tally)
            events = point.workspace.simulation.events
            point.done = point.running.events == events or may_stop(point.workspace, point.running)
            finished += point.done
            advance(finished if point.done else finished + point.running.events / events)
            if point.done:
                yield point.result()
