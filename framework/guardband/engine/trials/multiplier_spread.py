"""Warns where a multiplier scales up a sum that one transmitter decides."""

from collections.abc import Iterator

import numpy as np

from guardband.core.errors import InputError, PluginError
from guardband.core.warnings import collecting
from guardband.engine.block import simulate_piece
from guardband.engine.phases import phases_of
from guardband.engine.scenario import Scenario
from guardband.radio.decibels import to_db
from guardband.radio.sampling.draws import Draws

_MANY = 10
_SPREAD_DB = 3.0
_FEWEST_SAMPLES = 16


def multiplier_warnings(scenario: Scenario, events: int) -> Iterator[str]:
    """Yield a warning for each group whose level varies, and usually comes mostly from one of its transmitters."""
    study = scenario.study
    if not (names := [name for name, group in study.interferers.items() if group.multiplier >= _MANY]):
        return
    phases = phases_of(scenario, Draws.seeded(study.simulation.seed, (events, 1)))
    phase = max(phases, key=lambda phase: phase.share * len(phase.rows))
    events = len(phase.rows)
    with collecting(), np.errstate(all="ignore"):
        try:
            block, _ = simulate_piece(phase.scenario, phase.draws, 0)
        except (InputError, PluginError):
            return
    for name in names:
        arrival = block.groups[name].arrival
        each_mw = np.broadcast_to(arrival.received_mw, (events, arrival.receivers.count, arrival.transmitters.count))
        each_mw = each_mw[:, 0].astype(np.float64)
        if len(each_mw := each_mw[each_mw.any(axis=1)]) < _FEWEST_SAMPLES:
            continue
        total_mw = each_mw.sum(axis=1)
        share = float(np.median(each_mw.max(axis=1) / total_mw))
        if share > 0.5 and np.std(to_db(total_mw)) > _SPREAD_DB:
            yield (
                f"interferers.{name}.multiplier: One transmitter gives {share:.0%} of the group's power in a typical "
                f"event, so {study.interferers[name].multiplier:g} of them rise and fall as one. If they are in truth "
                "independent, the percentiles are too far apart. Place more of them, and lower the multiplier to match."
            )
