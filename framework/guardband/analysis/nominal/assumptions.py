"""Warns of what an analysis assumes: random keys at their medians, and modelling conventions at their defaults."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from guardband.analysis.nominal.groups import Group
from guardband.analysis.nominal.random_keys import random_keys
from guardband.analysis.nominal.scene import Scene, scalar
from guardband.core.arrays import Array, is_constant
from guardband.core.warnings import CollectedWarnings, collecting, concerning, warn
from guardband.engine.axes import on_receivers, on_transmitters
from guardband.engine.radios import place_all, victim_receivers
from guardband.engine.trials.conventions import Powers, convention_warnings
from guardband.kernel.contracts.system import Receivers, Transmitters
from guardband.radio.decibels import from_db
from guardband.radio.geometry.earth import sight, standing_on
from guardband.radio.sampling.draws import Draws, in_mhz
from guardband.workspace.model import Workspace
from guardband.workspace.shared_draws import Route

# Drawing some events also finds what no key shows: an azimuth that is left out is uniform, and its median is 180°.
_EVENTS = 256
_MOST_PATHS = 1 << 18
_SEED = 1
_LEAST_DB = 0.05
# Over that many events, a Gaussian's measured sigma stays under this multiple of its true one.
_SIGMA_SCATTER = 1.25


class Uses(NamedTuple):
    """What an analysis takes from a study. A random key that it does not use needs no warning.

    Attributes:
        wanted: The wanted signal.
        pointed: The antennas' patterns, and not their peak gains.
        places: The places of the fixed groups.
        frequencies: The interferers' frequencies.
        paths: The interferers' path losses.
        sigmas: The sigmas of the paths and of the wanted signal, so that those do not stand at their medians.
    """

    wanted: bool
    pointed: bool = False
    places: bool = True
    frequencies: bool = True
    paths: bool = True
    sigmas: bool = False


def warn_of_medians(scene: Scene, groups: Iterable[Group], uses: Uses, instead: str = "use `guardband run`") -> None:
    """Name the random keys of the victim and of some groups, and the terms that vary with them."""
    groups = list(groups)
    if uses.sigmas:
        _warn_of_correlation(scene, groups)
    terms = _terms_by_group(scene, [group for group in groups if group.fixed and uses.places], uses.pointed)
    turned = {key for key, found in terms.items() if any("gain" in term or "distance" in term for term in found)}
    if turned:
        turned.add("victim")
    keys: dict[str, list[str]] = {key: [] for key in ("victim", "criteria", *(group.key for group in groups))}
    for route in random_keys(scene.scenario):
        depth = 2 if route[0] == "interferers" else 1
        owner, inner = ".".join(route[:depth]), route[depth:]
        if owner in keys and (owner == "criteria" or _matters(scene, owner, inner, uses, owner in turned)):
            # A model's own variation is drawn under one name, and switched off by another.
            keys[owner].append(".".join(route) + ("s" if route[-1] == "variation" else ""))
    for owner, found in keys.items():
        if named := [*found, *terms.get(owner, ())]:
            with concerning(owner):
                warn(
                    f"These are random: {', '.join(named)}. The figures are for the one case with each at its "
                    f"median, and other cases may be far worse. Give each a fixed value, or {instead}."
                )


def _warn_of_correlation(scene: Scene, groups: list[Group]) -> None:
    for group in groups:
        shares = scene.workspace.interferers[group.name].placement.shares_shadowing()
        if shares or group.path.shadowing_correlation:
            with concerning(f"{group.key}.{'placement.share_shadowing' if shares else 'path.shadowing_correlation'}"):
                warn("These probabilities take the paths as independent. Use `guardband run` to count the correlation.")


def _matters(scene: Scene, owner: str, route: Route, uses: Uses, turned: bool) -> bool:
    """Say whether a key of the victim or of a group bears on the figures. `turned` says whether its geometry does."""
    table, name = route[0], route[-1]
    if name == "duty_cycle":  # The transmitter is taken as on, which is the worst case and no median.
        return False
    if uses.sigmas and (name == "variation" or (table == "wanted_dbm" and scalar(scene.receivers.wanted_sigma_db))):
        return False
    if name in ("selection", "transmit_probability"):
        return owner == "victim" or uses.places
    if table == "path":
        return uses.paths
    # The other end of a station's own link gives the victim its wanted signal, and any station its aim.
    if table in ("link", "wanted_dbm", "transmitter" if owner == "victim" else "receiver"):
        aims = "propagation" not in route and (table == "link" or name == "height_m")
        return (owner == "victim" and uses.wanted) or (turned and aims)
    if name == "frequency_mhz":
        return owner == "victim" or uses.frequencies
    if name.startswith(("azimuth", "elevation")) or (table == "placement" and name not in ("power_dbm", "height_m")):
        return turned
    return True


def _terms_by_group(scene: Scene, fixed: list[Group], pointed: bool) -> dict[str, list[str]]:
    """Return which of each group's frequency, distance and power are random, and with `pointed` its gains."""
    if not fixed:
        return {}
    events = int(np.clip(_MOST_PATHS // sum(group.count for group in scene.groups.values()), 4, _EVENTS))
    draws = Draws.seeded(_SEED, (events, 1))
    with collecting():
        receivers = victim_receivers(scene.workspace, draws)
        placed = place_all(scene.workspace, scene.scenario.order, receivers, draws)
        return {g.key: _random_terms(g, receivers, placed[g.name].transmitters, pointed) for g in fixed}


def _random_terms(group: Group, receivers: Receivers, transmitters: Transmitters, pointed: bool) -> list[str]:
    tx, rx = transmitters.stations.map(on_transmitters), receivers.stations.map(on_receivers)
    frequency_mhz, offset = on_transmitters(in_mhz(transmitters.frequency_mhz)), rx.position - tx.position
    seen = sight(tx.end, rx.end, offset)
    found = {
        "the frequency offset": varies(frequency_mhz - on_receivers(in_mhz(receivers.frequency_mhz)), 1e-9),
        "the distance to the victim": varies(np.log(seen.distance_km + 1e-3), 1e-3),
        # Power control only lowers it, so full power is still the worst case.
        "the power": bool(np.any(transmitters.power_dbm > group.transmitters.power_dbm + _LEAST_DB)),
    }
    if pointed:
        for term, end, towards, rise_m in (
            ("its gain towards the victim", tx, seen.tx_towards, seen.tx_rise_m),
            ("the victim's gain towards it", rx, seen.rx_towards, seen.rx_rise_m),
        ):
            directions = None if end.is_isotropic else end.directions_to(frequency_mhz, towards, rise_m)
            found[term] = varies(end.gain_in(frequency_mhz, directions), _LEAST_DB)
    return [term for term, random in found.items() if random]


def varies(value: Array, least: float = 1e-6) -> bool:
    """Say whether any column changes by more than `least` from event to event."""
    return not is_constant(value) and bool((np.ptp(np.atleast_2d(value), axis=0) > least).any())


def warn_of_wanted_spread(scene: Scene) -> None:
    """Tell if the wanted signal varies by more than the sigma that the products' probabilities use."""
    with collecting():
        wanted_dbm = victim_receivers(scene.workspace, Draws.seeded(_SEED, (_EVENTS, 1))).wanted_dbm
    sigma_db = scalar(scene.receivers.wanted_sigma_db)
    if wanted_dbm is not None and np.std(wanted_dbm) > _SIGMA_SCATTER * sigma_db + _LEAST_DB:
        with concerning("victim"):
            warn(
                f"The wanted signal varies by more than the sigma of {sigma_db:.3g} dB that the probabilities use. "
                "Give wanted_dbm as a Gaussian with no limits, or use `guardband run`."
            )


def warn_of_conventions(scene: Scene, powers_mw: Callable[[Scene], Powers]) -> None:
    """Compare each convention's choices. `powers_mw` yields the powers to compare, each with its group's name."""

    def powers(workspace: Workspace) -> Powers:
        with standing_on(workspace.ground):
            tried = scene if workspace is scene.workspace else Scene(workspace, "", CollectedWarnings())
            yield from powers_mw(tried)
            if tried.wanted_dbm is not None:
                yield None, from_db(tried.wanted_dbm)

    for text in list(convention_warnings(scene.workspace, powers)):
        with concerning(""):
            warn(text)
