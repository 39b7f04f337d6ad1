"""The first events of a run, simulated again for what its tally does not hold."""

import itertools
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from guardband.core.warnings import collecting
from guardband.core.wording import counted
from guardband.engine.batch import Batch, simulate_batch
from guardband.engine.phases import phases_of
from guardband.engine.radios import place_all, victim_receivers
from guardband.engine.scenario import BLOCK_PATHS, prepare
from guardband.kernel.contracts.system import Receivers, Transmitters
from guardband.radio.sampling.draws import Draws
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.histogram import Histogram
from guardband.results.statistics.tally import Tally, measure, measure_criteria
from guardband.workspace.model import Study

# These bound the replay's memory and time by counts, not by the clock, so that a page is reproducible.
MOST_SAMPLES = 100_000
_MOST_GROUP_SAMPLES = 2_000_000
_MOST_PATHS = 5_000_000
_MAP_STATIONS = 1500
_MOST_MAP_EVENTS = 300
_MOST_SEARCHED_STATIONS = 200_000
_CONVERGENCE_STEPS = 24


class Snapshot(NamedTuple):
    """The radios of a run's first events."""

    events: int
    receivers: Receivers
    groups: dict[str, Transmitters]

    @property
    def shows_all(self) -> bool:
        """Whether the victim and every group is active in some event."""
        return all(each.active is None or np.any(each.active) for each in (self.receivers, *self.groups.values()))


class Replay:
    """A bounded part of a run.

    Attributes:
        scenario: The study, prepared.
        run_events: The events of the whole run.
        counts: The number of transmitters of each group.
        events: How many events are replayed.
    """

    def __init__(self, study: Study, run_events: int, whole: Tally | None = None) -> None:
        """`whole` is the run's tally, if that was kept."""
        self._whole = whole
        self.scenario, self.run_events = prepare(study), run_events
        self.counts = {name: group.count for name, group in self._radios(1).groups.items()}
        receivers = self.scenario.receivers
        paths = max(receivers * sum(self.counts.values()), BLOCK_PATHS // self.scenario.block_events)
        samples = min(MOST_SAMPLES, _MOST_GROUP_SAMPLES // len(self.counts))
        self.events = max(1, min(run_events, samples // receivers, _MOST_PATHS // paths))

    def basis(self, events: int) -> str:
        """Say in words how much of the run some first events are."""
        if events == self.run_events:
            return "the run's one event" if events == 1 else f"all {counted(events, 'event')}"
        return f"the first {'' if events == 1 else counted(events) + ' '}of {counted(self.run_events, 'event')}"

    @cached_property
    def batch(self) -> Batch:
        return simulate_batch(self.scenario, range(self.events))

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.batch)

    @cached_property
    def snapshot(self) -> Snapshot:
        """The radios of as many events as a map can show."""
        stations = self.scenario.receivers + sum(self.counts.values())
        snapshot = self._radios(events := max(1, min(self.events, _MOST_MAP_EVENTS, _MAP_STATIONS // stations)))
        most = min(self.events, _MOST_MAP_EVENTS, _MOST_SEARCHED_STATIONS // stations)
        while not snapshot.shows_all and events < most:
            snapshot = self._radios(events := min(4 * events, most))
        return snapshot

    @cached_property
    def first_directions(self) -> Mapping[str | None, str]:
        """The direction in the snapshot of each group, and under None of the victim, if it has several."""
        return next(phases_of(self.scenario, self._draws(1))).directions

    @cached_property
    def tally(self) -> Tally:
        """The run's tally, or that of the replayed events for a stored result, which has none."""
        return self._whole or measure(self.scenario, range(self.events))

    @cached_property
    def _spread_tally(self) -> Tally:
        if self._whole is not None and self._whole.spreads.events == self._whole.events:
            return self._whole
        return measure_criteria(self.scenario, range(self.events))

    def spread(self, criterion: str, figure: Literal["ratio_db", "headroom_db"]) -> tuple[Histogram | None, str]:
        """Return a criterion's distribution, if it has that one, and the events that it is from in words."""
        tally = self._spread_tally
        return tally.spreads.summaries.get(("criteria", criterion, figure)), self.basis(tally.events)

    def trail(self, later: Sequence[Tally]) -> list[Tally]:
        """Return the criteria's counts as the run grew: replayed up to the first of `later`, then those."""
        stop = min(self.events, later[0].events) if later else self.events
        marks = np.unique(np.geomspace(10 if stop >= 100 else 1, stop, _CONVERGENCE_STEPS).round().astype(int)).tolist()
        if later and stop == later[0].events:
            marks.pop()
        pieces = (measure_criteria(self.scenario, range(*ends)) for ends in itertools.pairwise([0, *marks]))
        return [*itertools.accumulate(pieces, Tally.merged), *later]

    def _draws(self, events: int) -> Draws:
        return Draws.seeded(self.scenario.study.simulation.seed, (events, 1))

    def _radios(self, events: int) -> Snapshot:
        """Return the radios of the first events, up to any in which a system has turned round."""
        rows = next(phases_of(self.scenario, self._draws(events))).rows
        events = int(np.count_nonzero(rows == np.arange(len(rows))))
        phase = next(phases_of(self.scenario, self._draws(events)))
        study, draws = phase.scenario.study, phase.draws
        with collecting():
            receivers = victim_receivers(study, draws)
            placed = place_all(study, self.scenario.order, receivers, draws)
        return Snapshot(events, receivers, {name: group.transmitters for name, group in placed.items()})


class MedianReplay(Replay):
    """The one event of a deterministic analysis, for its plan view."""

    def __init__(self, study: Study) -> None:
        super().__init__(study, 1)

    def basis(self, events: int) -> str:
        return "the analysis, with each random key at its median"

    def _draws(self, events: int) -> Draws:
        return Draws.nominal()
