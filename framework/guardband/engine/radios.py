"""Asks the systems and placements for the radios of a block, and checks what they give."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import attrs
import numpy as np

from guardband.core.errors import Fault, InputError, PluginError
from guardband.coupling.selection import satellites_in_view
from guardband.kernel.contracts.placement import Sites
from guardband.kernel.contracts.system import Radios, Receivers, Transmitters
from guardband.kernel.plugin import blaming, checked
from guardband.kernel.registry import registry
from guardband.radio.geometry.earth import plane, standing_on
from guardband.radio.geometry.vectors import ORIGIN, Vector
from guardband.radio.sampling.draws import Channels, Draws
from guardband.radio.sampling.packed_draws import PackedDraws
from guardband.workspace.checks import within
from guardband.workspace.criterion_checks import has_no_noise
from guardband.workspace.model import Interferer, Study

R = TypeVar("R", bound=Radios)

MOST_OWN_PATHS = 10_000_000


class Placed(NamedTuple):
    """A group's sites, and its transmitters there."""

    sites: Sites
    transmitters: Transmitters


def victim_receivers(study: Study, draws: Draws, sites: Sites | None = None) -> Receivers:
    """Return the victim's receivers: round the origin, or one at each of some sites."""
    own = draws.child("victim")
    with within("victim"), standing_on(study.ground), blaming(study.victim):
        receivers = study.victim.receivers(own) if sites is None else study.victim.receivers_at(own, sites)
    if receivers is None and sites is not None:
        fix = 'Describe the victim with system = "generic", or move an interferer.'
        raise InputError(Fault("victim.system", "This system cannot be moved from the origin.", fix))
    shape = _check(study.victim, receivers, Receivers, draws)
    assert receivers is not None
    checked(study.victim, "noise_dbm", receivers.noise_dbm, shape, silent=has_no_noise(receivers))
    if receivers.wanted_dbm is not None:
        checked(study.victim, "wanted_dbm", receivers.wanted_dbm, shape, silent=True)
    return _with_own_draws(receivers, own)


def place_all(
    study: Study, order: Sequence[str], receivers: Receivers, draws: Draws, most: int | None = None
) -> dict[str, Placed]:
    """Return every group's transmitters, in the workspace's order; refuse more than `most` an event."""
    placed: dict[str, Placed] = {}
    count = 0
    for name in order:
        group, key = study.interferers[name], f"interferers.{name}"
        group_draws = draws.child("interferers").child(name)
        with within(key), standing_on(study.ground):
            sites = _sites(group, receivers, placed, group_draws.child("placement"))
            _check_count(count + sites.count, most)
            if sites.satellites is not None:
                group_draws = PackedDraws.of(group_draws)
            with blaming(group.system):
                if most is not None:
                    _check_own_paths(group.system.own_paths(), sites.count)
                transmitters = group.system.transmitters(group_draws, sites)
            shape = _check(group.system, transmitters, Transmitters, draws)
            count += transmitters.count
            _check_count(count, most)
        checked(group.system, "power_dbm", transmitters.power_dbm, shape, silent=True)
        placed[name] = Placed(sites, _with_own_draws(transmitters, group_draws))
    return {name: placed[name] for name in study.interferers}


def _with_own_draws(radios: R, draws: Draws) -> R:
    """Give each station its own draws, unless its system has."""
    if radios.stations.uniform is not None:
        return radios
    stations = attrs.evolve(radios.stations, uniform=draws.child("stations", radios.count).precise_uniform)
    return attrs.evolve(radios, stations=stations)


def _check_count(count: int, most: int | None) -> None:
    if most is not None and count > most:
        cause = f"An event would have {count} transmitters, over the limit of {most}."
        raise InputError(Fault("placement", cause, "Lower the count."))


def _check_own_paths(at_one_site: int, sites: int) -> None:
    if at_one_site * sites > MOST_OWN_PATHS:
        cause = (
            f"The systems at {sites} sites would have {at_one_site * sites} paths of their own in an event, "
            f"over the limit of {MOST_OWN_PATHS}."
        )
        raise InputError(Fault("placement", cause, "Lower the count, or split the group into several."))


def _sites(group: Interferer, receivers: Receivers, placed: dict[str, Placed], draws: Draws) -> Sites:
    placement = group.placement
    with blaming(placement):
        in_view = placement.satellites_in_view()
    if in_view is not None:
        satellites = satellites_in_view(group.system.station_orbits()["transmitter"], draws, *in_view)
        return Sites(satellites.number.shape[1], ORIGIN, satellites=satellites)
    with blaming(placement):
        sites = placement.sites(draws)
        count, position = sites.count, sites.position
        leader = placement.follows()
        # The azimuth is drawn only if something needs it, so only the distance is looked at here.
        distance_km = position.distance_km
    checked(placement, "the sites' distance", distance_km, (draws.events, count))
    centre = ORIGIN
    if leader is not None:
        count, centre = placed[leader].transmitters.count, placed[leader].transmitters.stations.position
        if count != placed[leader].sites.count:
            cause = f'"{leader}" has many transmitters at each site, idle ones too, and each would get a copy.'
            raise InputError(Fault("placement.with", cause, "Give this group a placement of its own."))
    elif placement.around == "victim-transmitter" and receivers.partners is not None:
        centre = receivers.partners
    centre = centre + Vector(draws.draw("x_km", placement.x_km), draws.draw("y_km", placement.y_km))
    return _turned_into_plane(attrs.evolve(sites, count=count, position=centre + position, places=placement.places))


def _turned_into_plane(sites: Sites) -> Sites:
    """Return the sites with their compass bearings as azimuths, now that it is known where each stands."""
    if "bearing_deg" not in sites.overrides:
        return sites
    overrides = dict(sites.overrides)
    convergence_deg = 0.0 if (mapped := plane()) is None else mapped.place(sites.position).convergence_deg
    azimuth_deg = 90 - (overrides.pop("bearing_deg") - convergence_deg)
    overrides["azimuth_deg"] = np.where(np.isnan(azimuth_deg), overrides.get("azimuth_deg", np.nan), azimuth_deg)
    return attrs.evolve(sites, overrides=overrides)


def _check(system: object, radios: Radios | None, kind: type, draws: Draws) -> tuple[int, int]:
    if radios is None or not isinstance(radios, kind):
        raise PluginError(f"{registry().describe(type(system))} must return guardband.{kind.__name__}.")
    shape = (draws.events, radios.count)
    frequency = radios.frequency_mhz
    checked(system, "frequency_mhz", frequency.index if isinstance(frequency, Channels) else frequency, shape)
    checked(system, "the stations' distance", radios.stations.position.distance_km, shape)
    checked(system, "height_m", radios.stations.height_m, shape)
    checked(system, "loss_db", radios.stations.loss_db, shape)
    if radios.active is not None:
        checked(system, "active", np.asarray(radios.active), shape)
    return shape
