"""Warns where a convention that the workspace leaves unsaid moves a level, by trying the other choice."""

import functools
from collections.abc import Callable, Iterator
from typing import TypeAlias, TypeVar

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.errors import InputError, PluginError
from guardband.core.warnings import collecting
from guardband.engine.axes import sum_transmitters
from guardband.engine.block import simulate_placed
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.engine.phases import phases_of
from guardband.engine.radios import Placed, place_all, victim_receivers
from guardband.engine.scenario import Scenario
from guardband.engine.trials.multiplier_spread import multiplier_warnings
from guardband.engine.tuning import Tunings
from guardband.radio.decibels import from_db, to_db
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import USUAL_K_FACTOR, Named, Study

S = TypeVar("S", bound=Study)
# Powers in mW, each with the group that it comes from (None for no one group). Their order tells which is which.
Powers: TypeAlias = Iterator[tuple[str | None, Array]]
_Levels: TypeAlias = list[tuple[str | None, Array]]

_MATTERS_DB = 1.0
_TRIAL_EVENTS = (256, 4096)
_PERCENTILES = (5, 50, 95, 99)


@functools.lru_cache(maxsize=1)
def run_warnings(scenario: Scenario) -> tuple[str, ...]:
    """Return the warnings that the first events of a run give. They cost less than a block."""
    simulation = scenario.study.simulation
    share = int(np.clip(simulation.events // 32, *_TRIAL_EVENTS))
    events = max(1, min(share, scenario.block_events // 4, simulation.events))

    def powers(study: Study) -> Powers:
        for phase in phases_of(attrs.evolve(scenario, study=study), Draws.seeded(simulation.seed, (events, 1))):
            yield from _powers_of(phase.scenario, phase.draws)

    return (*convention_warnings(scenario.study, powers), *multiplier_warnings(scenario, events))


def _powers_of(scenario: Scenario, draws: Draws) -> Powers:
    receivers = victim_receivers(scenario.study, draws)
    placed = {name: _woken(own) for name, own in place_all(scenario.study, scenario.order, receivers, draws).items()}
    piece = None if scenario.piece_receivers is None or draws.events > 1 else slice(0, scenario.piece_receivers)
    block = simulate_placed(scenario, receivers, placed, draws, Tunings(), piece)
    yield from ((name, mw) for name, own in block.group_mw.items() for mw in own.values())
    yield from ((name, product_gain(block.groups[name])) for name in scenario.stages)
    yield from ((None, mw) for name, mw in block.total_mw.items() if name not in ("unwanted", "blocking"))
    if block.receivers.wanted_dbm is not None:
        yield None, from_db(np.asarray(block.receivers.wanted_dbm, np.float64))


def _woken(placed: Placed) -> Placed:
    """Switch on a group that is silent in most events, since a short trial may never hear it."""
    active = placed.transmitters.active
    if active is None or np.atleast_2d(active).any(axis=-1).mean() >= 0.5:
        return placed
    return placed._replace(transmitters=attrs.evolve(placed.transmitters, active=None))


def product_gain(group: Mechanisms) -> Array:
    """Return the summed gain, as a ratio, from a group's transmitters to the victim for the products that they make."""
    gain = from_db(np.asarray(group.arrival.spurious_coupling.received_dbm(0.0), np.float64))
    return sum_transmitters(gain, group.arrival.transmitters.count)


def convention_warnings(study: S, powers: Callable[[S], Powers]) -> Iterator[str]:
    """Yield a warning for each key that is not written, and whose other value moves one of a study's `powers`."""
    simulation = study.simulation
    earth_unsaid = simulation.earth is None and study.geography is None
    if not study.is_curved and simulation.k_factor != USUAL_K_FACTOR:
        yield 'simulation.k_factor: It has no effect on a flat earth. Write simulation.earth = "curved".'
    unsaid = {
        name: attrs.evolve(group, path=attrs.evolve(group.path, unwanted_loss_at="victim"))
        for name, group in study.interferers.items()
        if group.path.unwanted_loss_at is None
    }
    if not earth_unsaid and not unsaid:
        return
    levels = _levels_dbm(study, powers)
    if earth_unsaid:
        curved = attrs.evolve(study, simulation=attrs.evolve(simulation, earth="curved"))
        if shifts_db := _shifts_db(levels, _levels_dbm(curved, powers)):
            yield (
                "simulation.earth: Angles are taken over a flat earth, and a curved one moves a level by about "
                f'{max(shifts_db.values()):.1f} dB. Write earth = "curved", or "flat" to keep SEAMCAT\'s convention.'
            )
    if unsaid:
        retuned = attrs.evolve(study, interferers=Named({**study.interferers, **unsaid}))
        for name, shift_db in _shifts_db(levels, _levels_dbm(retuned, powers)).items():
            if name in unsaid:
                yield (
                    f"interferers.{name}.path.unwanted_loss_at: Unwanted emissions take the path loss and the victim's "
                    f"gain at the carrier's frequency. At the victim's their level moves by about {shift_db:.1f} dB. "
                    'Write unwanted_loss_at = "victim", or "carrier" to keep SEAMCAT\'s convention.'
                )


def _levels_dbm(study: S, powers: Callable[[S], Powers]) -> _Levels:
    """Return some percentiles and the mean of each power; none if a model refuses the trial."""
    with collecting(), np.errstate(all="ignore"):
        try:
            return [(owner, _of_halves_dbm(np.ravel(mw).astype(np.float64))) for owner, mw in powers(study)]
        except (InputError, PluginError):
            return []


def _of_halves_dbm(power_mw: Array) -> Array:
    """Return a row of levels for each half of the samples. A shift that only one half shows is chance."""
    halves = np.sort(power_mw[::2]), np.sort(power_mw[1::2] if power_mw.size > 1 else power_mw)
    return to_db(np.array([[*mw[[mw.size * percent // 100 for percent in _PERCENTILES]], mw.mean()] for mw in halves]))


def _shifts_db(levels: _Levels, others: _Levels) -> dict[str | None, float]:
    """Return the largest shift of each group's levels, where it matters."""
    shifts_db: dict[str | None, float] = {}
    for (owner, level_dbm), (_, other_dbm) in zip(levels, others, strict=False):  # A refused trial has none.
        with np.errstate(invalid="ignore"):
            first_db, second_db = np.nan_to_num(level_dbm - other_dbm, posinf=0, neginf=0)
        shift_db = float(np.where(first_db * second_db > 0, np.minimum(abs(first_db), abs(second_db)), 0).max())
        if shift_db > shifts_db.get(owner, _MATTERS_DB):
            shifts_db[owner] = shift_db
    return shifts_db
