"""Puts a transmitter, or the victim's receiver, in each of some cells, and simulates them side by side."""

import abc
from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple

import attrs
import numpy as np

from guardband.analysis.maps.cell_ground import CellGround, recast
from guardband.analysis.maps.repeated_draws import RepeatedDraws
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import CollectedWarnings
from guardband.engine.arrival import Arrival
from guardband.engine.batch import Batch
from guardband.engine.block import simulate_placed
from guardband.engine.measure_warnings import warn_of_measures
from guardband.engine.measures import Measure, measures_of_each
from guardband.engine.mechanisms.overload import overload_each
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.engine.radios import Placed, place_all, victim_receivers
from guardband.engine.scenario import Scenario
from guardband.engine.shadowing import BlockShadowing
from guardband.engine.tuning import Tunings
from guardband.kernel.contracts.directions import Directions
from guardband.kernel.contracts.placement import Placement, Sites
from guardband.kernel.contracts.stations import Stations
from guardband.kernel.contracts.system import Receivers
from guardband.radio.geometry.earth import Earth, standing_on
from guardband.radio.geometry.vectors import Pointing, Vector
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import Named, Study


class Cells(NamedTuple):
    """Some events in some cells. The cells stand where a batch has its receivers.

    Attributes:
        batch: Their powers.
        loss_db: Each cell's path loss in the first event; of several transmitters, that of the strongest.
    """

    batch: Batch
    loss_db: Array


@attrs.frozen(eq=False, kw_only=True)
class _Facing(Stations):
    """Stations that turn to each target, and keep their tilt."""

    def directions_to(self, frequency_mhz: Array, offset: Vector, rise_m: Array) -> Directions:
        vector = Pointing(offset.azimuth, self.pointing.elevation).in_frame(offset, rise_m)
        return Directions.from_vector(frequency_mhz, vector, beam_deg=self.beam_deg)


@attrs.frozen(kw_only=True)
class _StudyOn(Study):
    earth: Earth

    @property
    def ground(self) -> Earth:
        return self.earth


@attrs.frozen(eq=False)
class GivenSites(Placement):
    """Stands in for the placement of a group that is moved."""

    given: Sites

    def sites(self, draws: Draws) -> Sites:
        return self.given


@attrs.frozen(eq=False)
class Move(abc.ABC):
    """What a map moves, in a study that has only the groups which it counts.

    Attributes:
        facing: The keys of the victim and of the groups whose antennas face the other end in the nominal event.
    """

    facing: Collection[str]

    @abc.abstractmethod
    def simulate(self, scenario: Scenario, cells: CellGround, draws: Draws, tunings: Tunings) -> Cells:
        """Simulate the events of `draws`, with the same values in each cell."""

    def _turned(
        self, receivers: Receivers, placed: dict[str, Placed], draws: Draws
    ) -> tuple[Receivers, dict[str, Placed]]:
        if draws.random:
            return receivers, placed
        if "victim" in self.facing:
            receivers = attrs.evolve(receivers, stations=recast(receivers.stations, _Facing))
        return receivers, {
            name: Placed(sites, attrs.evolve(tx, stations=recast(tx.stations, _Facing)))
            if f"interferers.{name}" in self.facing
            else Placed(sites, tx)
            for name, (sites, tx) in placed.items()
        }


@attrs.frozen(eq=False)
class MovedInterferer(Move):
    """Each cell has one transmitter of the study's one group, alone.

    Attributes:
        site: The values that its site gives the transmitter.
    """

    site: Mapping[str, Array]

    def _placed(self, study: Study, receivers: Receivers, cells: CellGround, draws: Draws) -> dict[str, Placed]:
        ((name, group),) = study.interferers.items()
        moved = attrs.evolve(group, placement=GivenSites(Sites(cells.count, cells.position, self.site)))
        there = recast(study, _StudyOn, interferers=Named({name: moved}), earth=cells.earth)
        placed = place_all(there, [name], receivers, RepeatedDraws.of(draws, cells.count))
        if placed[name].transmitters.count != cells.count:
            cause = "This system has several transmitters at a site, and a map puts one in each cell."
            raise InputError(Fault(f"interferers.{name}.system", cause, 'Describe one with system = "generic".'))
        return placed

    def simulate(self, scenario: Scenario, cells: CellGround, draws: Draws, tunings: Tunings) -> Cells:
        study = scenario.study
        ((name, group),) = study.interferers.items()
        receivers = victim_receivers(study, draws)
        receivers, placed = self._turned(receivers, self._placed(study, receivers, cells, draws), draws)
        repeated, front_end = RepeatedDraws.of(draws, cells.count), receivers.front_end
        shadowing = BlockShadowing(study, receivers, placed, repeated, None).of(name)
        with standing_on(cells.earth):
            own = repeated.child("interferers").child(name)
            arrival = Arrival(receivers, placed[name].transmitters, group.path, own, None, shadowing)
        arrival.warn_of_gain(draws.events)
        arrival.warn_of_horizon()
        alone = Mechanisms(arrival, tunings, group.multiplier)
        warn_of_measures(study, scenario.mechanisms, {name: alone})

        def each(value: Array) -> Array:
            return np.broadcast_to(value, (draws.events, 1, cells.count))[:, 0]

        # One transmitter makes no intermodulation product.
        total_mw = dict.fromkeys(scenario.mechanisms, each(0.0)) | {"unwanted": each(alone.unwanted_each_mw())}
        if front_end.blocking is not None:
            total_mw["blocking"] = each(alone.blocking_each_mw())
        if front_end.overload is not None:
            total_mw["overload"] = each(overload_each(alone, front_end.overload))
        measures = {measure: each(value) for measure, value in measures_of_each(study, front_end, alone).items()}
        batch = _batch(receivers, (draws.events, cells.count), total_mw, measures)
        return Cells(batch, each(_loss_db(alone))[0])


@attrs.frozen(eq=False)
class MovedVictim(Move):
    """Each cell has the victim's receiver, with its own link, and all the groups stand where they are."""

    def simulate(self, scenario: Scenario, cells: CellGround, draws: Draws, tunings: Tunings) -> Cells:
        study, repeated = scenario.study, RepeatedDraws.of(draws, cells.count)
        there = recast(study, _StudyOn, earth=cells.earth)
        receivers = victim_receivers(there, repeated, Sites(cells.count, cells.position))
        at_home = victim_receivers(study, Draws.nominal())
        receivers, placed = self._turned(receivers, place_all(study, scenario.order, at_home, draws), draws)
        block = simulate_placed(attrs.evolve(scenario, study=there), receivers, placed, repeated, tunings)
        batch = _batch(receivers, (draws.events, cells.count), block.total_mw, block.measures)

        def side_by_side(value_of: Callable[[Mechanisms], Array]) -> Array:
            shapes = {own: (draws.events, cells.count, own.arrival.transmitters.count) for own in block.groups.values()}
            return np.hstack([np.broadcast_to(value_of(group), shape)[0] for group, shape in shapes.items()])

        power_mw, loss_db = side_by_side(_taken_mw), side_by_side(_loss_db)
        return Cells(batch, loss_db[np.arange(cells.count), power_mw.argmax(axis=1)])


def _taken_mw(group: Mechanisms) -> Array:
    blocks = group.arrival.receivers.front_end.blocking is not None
    return group.unwanted_each_mw() + (group.blocking_each_mw() if blocks else 0.0)


def _loss_db(group: Mechanisms) -> Array:
    """Return the path loss at the carrier's frequency, which is infinite to a satellite under the horizon."""
    return group.arrival.coupling.path_loss_db - group.arrival.coupling.horizon_db


def _batch(
    receivers: Receivers, shape: tuple[int, int], total_mw: Mapping[str, Array], measures: Mapping[Measure, Array]
) -> Batch:
    front_end = receivers.front_end

    def double(value: Array) -> Array:
        return None if value is None else np.asarray(value, np.float64)

    return Batch(
        range(shape[0]),
        None if receivers.active is None else np.broadcast_to(receivers.active, shape).astype(bool),
        double(receivers.wanted_dbm),
        double(receivers.noise_dbm),
        front_end.sensitivity_dbm,
        {name: np.broadcast_to(double(mw), shape) for name, mw in total_mw.items()},
        {},
        {},
        CollectedWarnings(),
        receivers.own_interference_mw,
        receivers.throughput_bps_hz,
        served=receivers.satellites and receivers.satellites.present,
        widths_mhz=(front_end.bandwidth_mhz, front_end.flux_bandwidth_mhz),
        measures={measure: np.broadcast_to(double(value), shape) for measure, value in measures.items()},
    )
