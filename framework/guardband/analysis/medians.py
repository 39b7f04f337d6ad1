"""Warns where the median of something random is only one case among very different ones."""

import numpy as np

from guardband.analysis.groups import Group
from guardband.analysis.nominal import Scene, one
from guardband.engine.axes import on_receivers, on_transmitters
from guardband.engine.radios import place_all, victim_receivers
from guardband.kernel.draws import Draws, in_mhz
from guardband.kernel.notes import collecting, concerning, warn
from guardband.kernel.system import Receivers, Transmitters
from guardband.radio.arrays import Array, is_constant

# Drawing some events also finds what no key shows: an azimuth that is left out is uniform, and its median is 180°.
_EVENTS = 256
_MOST_PATHS = 1 << 18
_SEED = 1
_LEAST_DB = 0.05
# Over that many events, a Gaussian's measured sigma stays under this multiple of its true one.
_SIGMA_SCATTER = 1.25


def warn_of_random_groups(scene: Scene, *, pointed: bool) -> None:
    """Tell of each fixed group whose frequency, distance or power is random, or with `pointed` a gain."""
    fixed = [group for group in scene.groups.values() if group.fixed]
    if not fixed:
        return
    events = int(np.clip(_MOST_PATHS // sum(group.count for group in scene.groups.values()), 4, _EVENTS))
    draws = Draws.seeded(_SEED, (events, 1))
    with collecting():
        receivers = victim_receivers(scene.workspace, draws)
        placed = place_all(scene.workspace, scene.scenario.order, receivers, draws)
        found = {g.key: _random_terms(g, receivers, placed[g.name].transmitters, pointed) for g in fixed}
    for key, terms in found.items():
        if terms:
            with concerning(key):
                warn(
                    f"These are random: {', '.join(terms)}. The figures are for the one case with each key at its "
                    "median, and other cases may be far worse. Fix the keys behind them, or use `guardband run`."
                )


def _random_terms(group: Group, receivers: Receivers, transmitters: Transmitters, pointed: bool) -> list[str]:
    tx, rx = transmitters.stations.map(on_transmitters), receivers.stations.map(on_receivers)
    frequency_mhz, offset = on_transmitters(in_mhz(transmitters.frequency_mhz)), rx.position - tx.position
    varies = {
        "the frequency offset": _varies(frequency_mhz - on_receivers(in_mhz(receivers.frequency_mhz)), 1e-9),
        "the distance to the victim": _varies(np.log(offset.distance_km + 1e-3), 1e-3),
        # Power control only lowers it, so full power is still the worst case.
        "the power": bool(np.any(transmitters.power_dbm > group.transmitters.power_dbm + _LEAST_DB)),
    }
    if pointed:
        varies |= {
            "its gain towards the victim": _varies(tx.gain_dbi(frequency_mhz, offset, rx.height_m), _LEAST_DB),
            "the victim's gain towards it": _varies(rx.gain_dbi(frequency_mhz, -offset, tx.height_m), _LEAST_DB),
        }
    return [term for term, random in varies.items() if random]


def _varies(value: Array, least: float) -> bool:
    return not is_constant(value) and bool((np.ptp(value, axis=0) > least).any())


def warn_of_wanted_spread(scene: Scene) -> None:
    """Tell if the wanted signal varies by more than the sigma that the products' probabilities use."""
    with collecting():
        wanted_dbm = victim_receivers(scene.workspace, Draws.seeded(_SEED, (_EVENTS, 1))).wanted_dbm
    sigma_db = one(scene.receivers.wanted_sigma_db)
    if wanted_dbm is not None and np.std(wanted_dbm) > _SIGMA_SCATTER * sigma_db + _LEAST_DB:
        with concerning("victim"):
            warn(
                f"The wanted signal varies by more than the sigma of {sigma_db:.3g} dB that the probabilities use. "
                "Give wanted_dbm as a Gaussian with no limits, or use `guardband run`."
            )
