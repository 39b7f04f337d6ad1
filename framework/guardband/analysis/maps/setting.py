"""Chooses what a map moves, which groups count and where its middle is, and tells what that leaves out."""

from typing import NamedTuple

import attrs
import numpy as np

from guardband.analysis.maps.moves import GivenSites, Move, MovedInterferer, MovedVictim
from guardband.analysis.nominal.assumptions import varies
from guardband.analysis.nominal.scene import chosen_name
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import collecting, concerning, warn
from guardband.engine.phases import table_of
from guardband.engine.radios import Placed, place_all, victim_receivers
from guardband.engine.scenario import placing_order
from guardband.kernel.contracts.placement import Sites
from guardband.kernel.contracts.stations import Stations
from guardband.kernel.contracts.system import System
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import standing_on
from guardband.radio.geometry.plane import Place
from guardband.radio.geometry.vectors import ORIGIN, Vector
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import Named, Workspace
from guardband.workspace.network_checks import time_divisions

_TRIAL_EVENTS = 32
_TRIAL_SITE = Vector(0.001, 0.0)


class Setting(NamedTuple):
    """What a map is of.

    Attributes:
        workspace: The study with the groups that count alone.
        move: What stands in the cells.
        fixed: The stations that stay where they are, with one value each.
        counts: The number of those that are each group's transmitters.
    """

    workspace: Workspace
    move: Move
    fixed: Place
    counts: tuple[int, ...]


def _check_directions(workspace: Workspace) -> None:
    for owner in time_divisions(workspace):
        cause = "A map shows one direction, and this system takes several by turns."
        raise InputError(Fault(f"{table_of(owner)}.direction", cause, "Map each direction by itself."))


def _check_on_ground(system: System, key: str, end: str, fix: str) -> None:
    with blaming(system):
        if system.station_orbits().get(end):
            raise InputError(Fault(f"{key}.{end}.orbit", "A station in orbit cannot be put in a map's cells.", fix))


def moving_interferer(workspace: Workspace, name: str | None) -> Setting:
    """Return the setting in which one transmitter of a group goes round the victim."""
    name = chosen_name("--group", "group", name, workspace.interferers)
    group, key = workspace.interferers[name], f"interferers.{name}"
    _check_on_ground(group.system, key, "transmitter", "Name a group on the ground with --group.")
    if group.multiplier != 1:
        with concerning(f"{key}.multiplier"):
            warn(f"The transmitter in each cell counts {group.multiplier:g} times. Set it to 1 for the zone of one.")
    if group.placement.places == "receiver":
        with concerning(f"{key}.placement.places"):
            warn("The map puts the transmitter in each cell, and its link runs from there.")
    site = _strongest_site(workspace, name)
    moved = attrs.evolve(group, placement=GivenSites(Sites(1, _TRIAL_SITE, site)))
    alone = attrs.evolve(workspace, interferers=Named({name: moved}))
    _check_directions(alone)
    assert workspace.geography is not None
    home = workspace.geography.plane.place(ORIGIN)
    return Setting(alone, MovedInterferer(_unfixed(alone), site), Place(*map(np.atleast_1d, home)), ())


def _strongest_site(workspace: Workspace, name: str) -> dict[str, Array]:
    """Return the values that a list gives its site with most power; of equals, the one with the highest mast."""
    placement, draws = workspace.interferers[name].placement, Draws.nominal()
    with collecting(), standing_on(workspace.ground):
        placed = place_all(workspace, placing_order(workspace), victim_receivers(workspace, draws), draws)[name]
        with blaming(placement):
            sites = placement.sites(draws.child("interferers").child(name).child("placement"))
    if not sites.overrides or placed.transmitters.count != sites.count:
        return {}

    def each(value: Array) -> Array:
        return np.broadcast_to(value, (1, sites.count))[0]

    best = int(np.lexsort((-each(placed.transmitters.stations.height_m), -each(placed.transmitters.power_dbm)))[0])
    if differing := [key for key, row in sites.overrides.items() if len(np.unique(row)) > 1]:
        with concerning(f"interferers.{name}.placement"):
            warn(f"The sites differ in {', '.join(differing)}. The map takes those of site {best}, the strongest.")
    own = {key: each(row)[None, best : best + 1] for key, row in sites.overrides.items()}
    return {key: value for key, value in own.items() if not np.isnan(value).any()}


def moving_victim(workspace: Workspace, name: str | None) -> Setting:
    """Return the setting in which the victim goes round one fixed group, or round all."""
    chosen_name("--group", "group", name, workspace.interferers)
    _check_on_ground(workspace.victim, "victim", "receiver", "Leave out --move victim.")
    if name is not None:
        if (leader := workspace.interferers[name].placement.follows()) is not None:
            cause = f'"{name}" stands beside "{leader}", which the map would leave out.'
            raise InputError(Fault("--group", cause, "Leave the option out, or give the group a placement of its own."))
        workspace = attrs.evolve(workspace, interferers=Named({name: workspace.interferers[name]}))
    _check_directions(workspace)
    x_km: list[Array] = []
    y_km: list[Array] = []
    for own, (_, transmitters) in _trial(workspace)[1].items():
        placement, stations = workspace.interferers[own].placement, transmitters.stations
        moves = varies(stations.position.x_km) or varies(stations.position.y_km)
        if moves or stations.satellites is not None or placement.around != "victim-receiver":
            cause = "A map moves the victim round transmitters at fixed places on the ground, and these are not."
            fix = "Give them fixed sites, name another group with --group, or leave out --move victim."
            raise InputError(Fault(f"interferers.{own}.placement", cause, fix))
        for column, value in ((x_km, stations.position.x_km), (y_km, stations.position.y_km)):
            column.append(np.broadcast_to(value, (_TRIAL_EVENTS, transmitters.count))[0])
    assert workspace.geography is not None
    fixed = workspace.geography.plane.place(Vector(np.concatenate(x_km), np.concatenate(y_km)))
    return Setting(workspace, MovedVictim(_unfixed(workspace)), fixed, tuple(map(len, x_km)))


def _trial(workspace: Workspace) -> tuple[Stations, dict[str, Placed]]:
    """Draw a few events on a smooth earth, which shows what is random and cannot lack ground."""
    smooth, draws = attrs.evolve(workspace, terrain=None), Draws.seeded(1, (_TRIAL_EVENTS, 1))
    with collecting():
        receivers = victim_receivers(smooth, draws)
        return receivers.stations, place_all(smooth, placing_order(smooth), receivers, draws)


def _unfixed(workspace: Workspace) -> frozenset[str]:
    """Return the keys of those whose antennas have a random azimuth. Its median would point them away."""
    victim, placed = _trial(workspace)
    stations = {"victim": victim} | {f"interferers.{name}": own.transmitters.stations for name, own in placed.items()}
    for key, own in stations.items():
        if not own.is_isotropic and any(map(varies, own.pointing.elevation)):
            with concerning(key):
                warn("The antenna's elevation is random, and the margin is for its median. Give it a fixed value.")
    return frozenset(
        key for key, own in stations.items() if not own.is_isotropic and any(map(varies, own.pointing.azimuth))
    )
