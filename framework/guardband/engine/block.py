"""One block of events, from the draws to the power of each mechanism at the victim."""

import attrs

from guardband.engine.arrival import Arrival
from guardband.engine.intermodulation import intermodulation_mw
from guardband.engine.mechanisms import Mechanisms
from guardband.engine.overload import overload_ratio
from guardband.engine.radios import place_all, victim_receivers
from guardband.engine.scenario import Scenario
from guardband.engine.tuning import Tunings
from guardband.kernel.draws import Draws
from guardband.kernel.notes import concerning
from guardband.kernel.system import Receivers
from guardband.radio.arrays import Array


@attrs.frozen(eq=False)
class Block:
    """The outcome of a block. Powers broadcast to (events, receivers).

    Attributes:
        receivers: The victim's receivers.
        groups: Each group's mechanisms, which hold every term behind the powers.
        group_mw: For each group, the power of each mechanism that is a sum over transmitters.
        total_mw: The power of each mechanism. That of overload is a ratio to its threshold.
    """

    receivers: Receivers
    groups: dict[str, Mechanisms]
    group_mw: dict[str, dict[str, Array]]
    total_mw: dict[str, Array]


def simulate_block(scenario: Scenario, draws: Draws, tunings: Tunings) -> Block:
    """Simulate the events of `draws`, which has one column."""
    study = scenario.study
    receivers = victim_receivers(study, draws)
    front_end, shape = receivers.front_end, (draws.events, receivers.count)
    groups, group_mw = {}, {}
    for name, placed in place_all(study, scenario.order, receivers, draws).items():
        group_draws = draws.child("interferers").child(name)
        arrival = Arrival(receivers, placed.transmitters, study.interferers[name].path, group_draws)
        groups[name] = Mechanisms(arrival, tunings)
        group_mw[name] = {"unwanted": groups[name].unwanted_mw()}
        if front_end.blocking is not None:
            group_mw[name]["blocking"] = groups[name].blocking_mw()

    first, *rest = group_mw.values()
    total_mw = {mechanism: sum((powers[mechanism] for powers in rest), first[mechanism]) for mechanism in first}
    if "intermodulation" in scenario.mechanisms:
        with concerning("victim"):
            arrivals = {name: group.arrival for name, group in groups.items()}
            total_mw["intermodulation"] = intermodulation_mw(arrivals, scenario.stages, draws)
    if front_end.overload is not None:
        total_mw["overload"] = overload_ratio(list(groups.values()), front_end.overload, shape)
    return Block(receivers, groups, group_mw, total_mw)
