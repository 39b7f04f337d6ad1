"""Looks for missing ground wherever a study's placements can reach, so that a refusal does not hang on the seed."""

import functools

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.errors import InputError
from guardband.core.warnings import collecting
from guardband.engine.block import simulate_piece
from guardband.engine.phases import phases_of
from guardband.engine.radios import Placed, place_all, victim_receivers
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.system import Receivers
from guardband.radio.geometry.earth import End, sight, standing_on
from guardband.radio.geometry.vectors import ORIGIN, Angle, Vector
from guardband.radio.sampling.draws import Draws
from guardband.radio.sampling.streams import Stream, Streams
from guardband.radio.terrain.earth import TerrainEarth, TerrainSight
from guardband.workspace.model import Interferer

_SECTORS = 360
_MOST_EVENTS = 16_384
_MOST_POINTS = 200_000_000
_RAYS_AT_ONCE = 16_384
_EDGE = 1e-6


class _EdgeStream(Stream):
    """A fifth of its uniform draws stand at each end of their range."""

    def uniform(self, start: int, count: int) -> Array:
        return np.clip((super().uniform(start, count) - 0.2) / 0.6, _EDGE, 1 - _EDGE)

    def precise_uniform(self, start: int, count: int) -> Array:
        return self.uniform(start, count).astype(np.float64)


class _EdgeStreams(Streams):
    def __missing__(self, key: tuple[str, ...]) -> Stream:
        return _EdgeStream(0, key) if "placement" in key else super().__missing__(key)


def check_extent(scenario: Scenario) -> None:
    """Raise InputError if ground is missing between the victim and any place where a group can be drawn.

    A trial with a seed of its own finds how far each group reaches in each direction. Fixed sites need none: the
    first event has all their paths.
    """
    study, earth = scenario.study, scenario.study.ground
    if not isinstance(earth, TerrainEarth):
        return
    draws = Draws((min(max(scenario.block_events, 2), _MOST_EVENTS), 1), (), _EdgeStreams(0))
    with collecting():
        for phase in phases_of(scenario, draws):
            _check_groups(earth, phase.scenario, phase.draws)
        # This compiles the models' kernels once, before each worker would.
        first = next(phases_of(scenario, Draws.seeded(study.simulation.seed, (1, 1))))
        simulate_piece(first.scenario, first.draws, 0)


def _check_groups(earth: TerrainEarth, scenario: Scenario, draws: Draws) -> None:
    study = scenario.study
    receivers = victim_receivers(study, draws)
    for name, placed in place_all(study, scenario.order, receivers, draws).items():
        if not _needs_ground(earth, study.interferers[name], placed, receivers):
            continue
        try:
            _check_fan(earth, _reach_km(placed.transmitters.stations.position))
        except InputError as error:
            faults = (fault._replace(cause=f"Its paths can lack ground. {fault.cause}") for fault in error.faults)
            raise InputError(*faults).under(f"interferers.{name}.placement") from None


def _needs_ground(earth: TerrainEarth, group: Interferer, placed: Placed, receivers: Receivers) -> bool:
    tx, rx, propagation = placed.transmitters.stations, receivers.stations, group.path.propagation
    with standing_on(earth):
        if not sight(tx.end, rx.end, ORIGIN).over_terrain:
            return False
    return (propagation.terrain and propagation.model.uses_terrain) or not (tx.is_isotropic and rx.is_isotropic)


def _reach_km(position: Vector) -> tuple[float, ...]:
    """Return how far the stations that move reach in each sector round the origin."""
    x_km, y_km = np.broadcast_arrays(np.atleast_2d(position.x_km), np.atleast_2d(position.y_km))
    moving = (np.ptp(x_km, axis=0) > 0) | (np.ptp(y_km, axis=0) > 0)
    x_km, y_km, reach_km = x_km[:, moving], y_km[:, moving], np.zeros(_SECTORS)
    sector = np.floor(np.arctan2(y_km, x_km) * (_SECTORS / (2 * np.pi))).astype(np.intp) % _SECTORS
    np.maximum.at(reach_km, sector, np.hypot(x_km, y_km))
    # A sector counts only as far as both its neighbours do, so that a lone path does not claim the whole of it.
    return tuple(np.min([np.roll(reach_km, turn) for turn in (-1, 0, 1)], axis=0).tolist())


@functools.lru_cache(maxsize=8)
def _check_fan(earth: TerrainEarth, reach_km: tuple[float, ...]) -> None:
    """Sample rays so closely that no cell lies between them. The points of a sweep mostly share their fan."""
    arcs_km, terrain = np.multiply(reach_km, 2 * np.pi / _SECTORS), earth.terrain
    step_m = max(terrain.cell_m, 1000 * float(np.sqrt(arcs_km @ reach_km / _MOST_POINTS)), 1.0)
    earth = attrs.evolve(earth, terrain=attrs.evolve(terrain, profile_step_m=min(step_m, 100_000)))
    counts = np.ceil(arcs_km * (1000 / step_m)).astype(np.intp)
    sector = np.repeat(np.arange(_SECTORS), counts)
    across = (np.arange(len(sector)) - (np.cumsum(counts) - counts)[sector] + 0.5) / counts[sector]
    for first in range(0, len(sector), _RAYS_AT_ONCE):
        part = slice(first, first + _RAYS_AT_ONCE)
        east, north = Angle.degrees((sector[part] + across[part]) * (360 / _SECTORS))
        length_km = np.take(reach_km, sector[part])
        tip = Vector(length_km * east, length_km * north)
        _ = TerrainSight(earth, End(ORIGIN, 0.0), End(tip, 0.0), tip).profiles.missing
