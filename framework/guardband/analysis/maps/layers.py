"""The layers of some of a map's cells. This is the part that workers do."""

from collections.abc import Iterator

import attrs
import numpy as np

from guardband.analysis.maps.cell_ground import CellGround
from guardband.analysis.maps.grid import MapGrid
from guardband.analysis.maps.moves import Move
from guardband.core.arrays import Array
from guardband.core.compiled.fusing import fusing_for
from guardband.core.interrupts import raise_if_interrupted
from guardband.core.warnings import CollectedWarnings, collecting
from guardband.engine.batch import Batch
from guardband.engine.scenario import BLOCK_PATHS
from guardband.engine.tuning import Tunings
from guardband.kernel.contracts.criterion import Criterion, Levels
from guardband.kernel.plugin import blaming
from guardband.radio.decibels import from_db, to_db
from guardband.radio.sampling.draws import Draws
from guardband.radio.sampling.streams import Streams
from guardband.results.statistics.estimates.probability import Judge
from guardband.runner.workers.pool import SharedScenario

# The nominal event has a profile for each cell, and what is kept of those must stay in the processor's cache.
_MOST_CELLS = 1 << 14
# The cells' axis is known by its length, so it is never as short as another.
_FEWEST_CELLS = 5
_MOST_EVENTS = 1 << 12


@attrs.frozen(eq=False)
class Survey:
    """One pass over a map. Its cut into blocks depends on nothing else, so the workers never change a bit.

    Attributes:
        scenario: The study, with the groups that count and at most one criterion.
        move: What stands in the cells.
        grid: The cells.
        counts: The number of fixed transmitters of each group.
        events: How many to draw in each cell; None for the nominal one.
    """

    scenario: SharedScenario
    move: Move
    grid: MapGrid
    counts: tuple[int, ...]
    events: int | None = None

    @property
    def _paths(self) -> int:
        return max(sum(self.counts), 1)

    @property
    def _block_events(self) -> int:
        return max(1, min(self.events or 1, _MOST_EVENTS, BLOCK_PATHS // (_FEWEST_CELLS * self._paths)))

    def blocks(self) -> range:
        """Return the first cell of each block."""
        return range(0, self.grid.cells, max(1, min(_MOST_CELLS, BLOCK_PATHS // (self._paths * self._block_events))))

    def ground(self, cells: range, *, refusing: bool = False) -> CellGround:
        """Return some cells, with the last repeated until their number is that of nothing else."""
        count = max(len(cells), _FEWEST_CELLS)
        while count in self.counts or count + 1 in self.counts:
            count += 1
        numbers = np.minimum(cells.start + np.arange(count), cells[-1])
        return CellGround(self.scenario.value.study.ground, *self.grid.place_of(numbers), refusing=refusing)

    def layers(self, cells: range, *, refusing: bool = False) -> dict[str, Array]:
        """Return the layers of some cells, and "missing", which is True where a path lacks ground."""
        ground = self.ground(cells, refusing=refusing)
        with np.errstate(all="ignore"):
            layers = self._nominal(ground) if self.events is None else self._drawn(ground, self.events)
        return {name: values[: len(cells)] for name, values in layers.items()}

    @property
    def _criterion(self) -> Criterion | None:
        return next(iter(self.scenario.value.study.criteria.values()), None)

    def _nominal(self, ground: CellGround) -> dict[str, Array]:
        batch, loss_db = self.move.simulate(self.scenario.value, ground, Draws.nominal(), Tunings())
        judge, criterion = Judge(batch), self._criterion
        levels = judge.levels(None) if criterion is None else judge.levels_of(criterion)
        layers = {"loss_db": loss_db, "interference_dbm": levels.interference_dbm[0]}
        if criterion is not None:
            layers["margin_db"] = np.where(judge.counted, _margin_db(criterion, judge, batch, levels), np.nan)[0]
        return {name: values.astype(np.float32) for name, values in layers.items()} | {"missing": ground.missing()}

    def _drawn(self, ground: CellGround, events: int) -> dict[str, Array]:
        scenario, criterion, tunings = self.scenario.value, self._criterion, Tunings()
        assert criterion is not None
        interfered, counted = np.zeros((2, ground.count), np.int64)
        missing, streams = np.zeros(ground.count, bool), Streams(scenario.study.simulation.seed)
        for first in range(0, events, self._block_events):
            raise_if_interrupted()
            draws = Draws((min(self._block_events, events - first), 1), (), streams, first)
            judge = Judge(self.move.simulate(scenario, ground, draws, tunings).batch)
            interfered += judge.interfered(criterion).sum(axis=0)
            counted += judge.counted.sum(axis=0)
            missing |= ground.missing()
        return {"probability": (interfered / counted).astype(np.float32), "missing": missing}


def _margin_db(criterion: Criterion, judge: Judge, batch: Batch, levels: Levels) -> Array:
    """Return by how much the interference may rise before the criterion fails, or the receiver is overloaded."""
    permitted_mw, power_mw = _permitted_mw(criterion, levels), levels.interference_mw
    margin_db = np.where(permitted_mw < 0, -np.inf, np.where(power_mw > 0, to_db(permitted_mw / power_mw), np.inf))
    margin_db[abs(margin_db) <= Criterion.tie_db] = 0.0
    if "overload" in judge.mechanisms(criterion):
        room_db = -to_db(batch.total_mw["overload"])
        # A level on the threshold of overload fails, though one on a criterion's passes.
        margin_db = np.minimum(margin_db, np.where(abs(room_db) <= Criterion.tie_db, -Criterion.tie_db, room_db))
    return margin_db


def _permitted_mw(criterion: Criterion, levels: Levels) -> Array:
    with blaming(criterion):
        if (permitted_mw := criterion.permitted_mw(levels)) is not None:
            return np.asarray(permitted_mw)
        wanted_dbm = None if levels.wanted_mw is None else levels.wanted_dbm
        return from_db(np.vectorize(criterion.permitted_dbm, [float])(wanted_dbm, levels.noise_dbm))


@attrs.frozen(eq=False)
class Task:
    """Some neighbouring blocks of a survey, by their first cells."""

    survey: Survey
    firsts: range

    def blocks(self) -> int:
        return len(self.firsts)

    def cells(self) -> Iterator[range]:
        return (range(first, min(first + self.firsts.step, self.survey.grid.cells)) for first in self.firsts)


def carry_out(task: Task) -> tuple[dict[str, Array], CollectedWarnings]:
    """Return the layers of a task's cells, and their warnings."""
    parts = []
    with collecting() as notes, fusing_for(task.survey.scenario.value):
        for cells in task.cells():
            raise_if_interrupted()
            parts.append(task.survey.layers(cells))
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}, notes
