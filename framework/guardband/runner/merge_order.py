"""The one order in which a run's batches merge, whoever does the merging.

Sums of floats depend on their grouping. So batches merge in pairs, the pairs in pairs, and so on, counting from the
run's first batch. A worker can then merge any span of 2ⁿ batches that starts at a multiple of 2ⁿ, and the total is
the same to the bit. A last batch that is cut short joins after all the rest, so that the run can be extended.
"""

import functools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import attrs

from guardband.core.compiled.fusing import fusing_for
from guardband.engine.scenario import Scenario
from guardband.results.statistics.tally import Tally
from guardband.runner.workers.packed_scenario import SharedScenario

# Spans of this many batches join the total one by one, which keeps memory flat. Checkpoints depend on it.
WIDEST_SPAN = 256
# Whether to stop is tested after each of the first 64 batches, and from then on this many times as the run doubles.
_TESTS_A_DOUBLING = 32


@attrs.frozen(eq=False)
class RunningTotal:
    """The events of a run so far.

    Attributes:
        batch_events: The events in a whole batch.
        parts: The tallies of whole batches, in order, merged as far as they yet can be.
        rest: The tally of a last batch that is cut short.
    """

    batch_events: int
    parts: tuple[Tally, ...] = ()
    rest: Tally | None = None

    @property
    def whole_events(self) -> int:
        """The events in whole batches."""
        return sum(part.events for part in self.parts)

    @property
    def events(self) -> int:
        return self.whole_events + (0 if self.rest is None else self.rest.events)

    @property
    def is_at_test(self) -> bool:
        """Whether the precision and the stability are to be tested now."""
        batches = self.whole_events // self.batch_events
        return batches > 0 and batches % _test_interval(batches) == 0

    def added(self, tally: Tally) -> "RunningTotal":
        """Return the total with the next span."""
        tally = attrs.evolve(tally, samples=None)
        if tally.events < self.batch_events:
            return RunningTotal(self.batch_events, self.parts, tally)
        parts = list(self.parts)
        while parts and (parts[-1].events == tally.events or tally.events >= WIDEST_SPAN * self.batch_events):
            tally = parts.pop().merged(tally)
        return RunningTotal(self.batch_events, (*parts, tally))

    def total(self) -> Tally:
        return functools.reduce(Tally.merged, self._tallies(), Tally())

    def criteria(self) -> Tally:
        """Return the total without its histograms, which is far quicker to find and small enough to keep."""
        return functools.reduce(Tally.merged, map(_slim, self._tallies()), Tally())

    def _tallies(self) -> tuple[Tally, ...]:
        return self.parts if self.rest is None else (*self.parts, self.rest)


def _slim(tally: Tally) -> Tally:
    counts = {name: sums.without_histograms() for name, sums in tally.counts.items()}
    return Tally(tally.events, counts=counts, notes=tally.notes)


def _test_interval(batches: int) -> int:
    return min(WIDEST_SPAN, _power_of_two(batches // _TESTS_A_DOUBLING))


def _power_of_two(most: int) -> int:
    return 1 << (max(most, 1).bit_length() - 1)


def spans(scenario: Scenario, first_event: int, stride: Callable[[], int]) -> Iterator[range]:
    """Yield the events of each task, from the start of a batch. `stride` gives the most batches for the next one."""
    size, simulation = scenario.batch_events, scenario.study.simulation
    batch, whole = first_event // size, simulation.events // size
    while batch < whole:
        widest = _test_interval(batch) if simulation.may_stop_early else WIDEST_SPAN
        width = _power_of_two(min(stride(), widest, whole - batch, batch & -batch or widest))
        yield range(batch * size, (batch + width) * size)
        batch += width
    if whole * size < simulation.events:
        yield range(whole * size, simulation.events)


class Span(NamedTuple):
    """A task of several batches, with the function that measures one."""

    measure: Callable[[Scenario, range], Tally]
    scenario: SharedScenario
    events: range

    def batches(self) -> int:
        return -(-len(self.events) // self.scenario.value.batch_events)


def measure_span(span: Span) -> Tally:
    """Simulate a span batch by batch, and return its tally. Only a span of one batch keeps its samples."""
    scenario, size = span.scenario.value, span.scenario.value.batch_events
    running = RunningTotal(size)
    with fusing_for(scenario):
        if span.batches() == 1:
            return span.measure(scenario, span.events)
        for first in span.events[::size]:
            running = running.added(span.measure(scenario, range(first, first + size)))
    (tally,) = running.parts
    return tally
