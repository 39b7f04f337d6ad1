"""One block of events, from the draws to the power of each mechanism at the victim."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.warnings import concerning, warn
from guardband.engine.arrival import Arrival
from guardband.engine.measures import Measure, measures_of
from guardband.engine.mechanisms.intermodulation import all_products, intermodulation_mw
from guardband.engine.mechanisms.overload import overload_ratio
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.engine.pieces import piece_of
from guardband.engine.radios import Placed, place_all, victim_receivers
from guardband.engine.scenario import Scenario
from guardband.engine.shadowing import BlockShadowing, on_a_mast
from guardband.engine.tuning import Tunings
from guardband.kernel.contracts.system import Receivers
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.draws import Draws
from guardband.workspace.model import Study


@attrs.frozen(eq=False)
class Block:
    """The outcome of a block. Powers broadcast to (events, receivers).

    Attributes:
        receivers: The victim's receivers.
        groups: Each group's mechanisms, which hold every term behind the powers. Of an event that is coupled
            in pieces, they are those of the last piece.
        group_mw: For each group, the power of each mechanism that is a sum over transmitters.
        total_mw: The power of each mechanism. That of overload is a ratio to its threshold.
        measures: The fluxes, and the powers of the strongest transmitter, that the study needs.
    """

    receivers: Receivers
    groups: dict[str, Mechanisms]
    group_mw: dict[str, dict[str, Array]]
    total_mw: dict[str, Array]
    measures: dict[Measure, Array]

    def tables(self) -> list[dict[Any, Array]]:
        """Return every table whose values have an axis for the receivers."""
        return [self.total_mw, self.measures, *self.group_mw.values()]


def simulate_block(scenario: Scenario, draws: Draws, tunings: Tunings) -> Block:
    """Simulate the events of `draws`, which has one column. An idle receiver may be given no power."""
    study, step, active = scenario.study, scenario.piece_receivers, scenario.active_receivers
    receivers = victim_receivers(study, draws)
    placed = place_all(study, scenario.order, receivers, draws)
    if active is not None and (rows := _active_piece(study, receivers, draws.events, active)) is not None:
        pieces = [rows]
    elif step is not None and draws.events == 1:
        pieces = [slice(first, first + step) for first in range(0, receivers.count, step)]
    else:
        return simulate_placed(scenario, receivers, placed, draws, tunings)

    whole = Block(receivers, {}, {name: {} for name in placed}, {}, {})
    for rows in pieces:
        piece = simulate_placed(scenario, receivers, placed, draws, tunings, rows)
        whole.groups.update(piece.groups)
        for table, part in zip(whole.tables(), piece.tables(), strict=True):
            for name, values in part.items():
                table.setdefault(name, np.zeros((draws.events, receivers.count)))[:, rows] = values
    return whole


def _active_piece(study: Study, receivers: Receivers, events: int, nominal_count: int) -> slice | None:
    """Return the masts of the first `nominal_count` receivers, if they leave some out and none of those is active."""
    together = math.lcm(*(on_a_mast(group.path, receivers) for group in study.interferers.values()))
    # The draws of a lone mast could not be told from those that have no axis for the receivers.
    count = together * max(2, math.ceil(nominal_count / together))
    active = np.broadcast_to(True if receivers.active is None else receivers.active, (events, receivers.count))
    return None if count >= receivers.count or active[:, count:].any() else slice(0, count)


def simulate_piece(scenario: Scenario, draws: Draws, receiver: int) -> tuple[Block, int]:
    """Simulate as much of a block as holds every term of one receiver; return it, and the receiver's place in it."""
    receivers = victim_receivers(scenario.study, draws)
    placed = place_all(scenario.study, scenario.order, receivers, draws)
    if (step := scenario.piece_receivers) is None or draws.events > 1:
        return simulate_placed(scenario, receivers, placed, draws, Tunings()), receiver
    first = receiver - receiver % step
    return simulate_placed(scenario, receivers, placed, draws, Tunings(), slice(first, first + step)), receiver - first


def _warn_of_lone_mechanisms(key: str, mechanisms: Sequence[str]) -> None:
    if lone := [name for name in mechanisms if name in ("intermodulation", "overload")]:
        with concerning(f"{key}.multiplier"):
            warn(
                f"It is left out of {' and '.join(lone)}, where each transmitter counts once. Raise the count instead."
            )


def simulate_placed(
    scenario: Scenario,
    receivers: Receivers,
    placed: dict[str, Placed],
    draws: Draws,
    tunings: Tunings,
    piece: slice | None = None,
) -> Block:
    """Simulate a block whose radios are placed, at all of its receivers or at a `piece` of them."""
    study, first_of = scenario.study, None
    if piece is not None:
        first_of, receivers = (piece.start, receivers.count), piece_of(receivers, range(receivers.count)[piece])
    front_end, shape = receivers.front_end, (draws.events, receivers.count)
    groups, group_mw = {}, {}
    shadowing = BlockShadowing(study, receivers, placed, draws, first_of)
    for name, (_, transmitters) in placed.items():
        group_draws = draws.child("interferers").child(name)
        with standing_on(study.ground):
            arrival = Arrival(
                receivers, transmitters, study.interferers[name].path, group_draws, first_of, shadowing.of(name)
            )
        arrival.warn_of_gain(draws.events)
        arrival.warn_of_horizon()
        arrival.warn_of_silence()
        groups[name] = Mechanisms(arrival, tunings, study.interferers[name].multiplier)
        group_mw[name] = {"unwanted": groups[name].unwanted_mw()}
        if front_end.blocking is not None:
            group_mw[name]["blocking"] = groups[name].blocking_mw()
        if groups[name].multiplier != 1:
            _warn_of_lone_mechanisms(arrival.key, scenario.mechanisms)

    first, *rest = group_mw.values()
    total_mw = {mechanism: sum((powers[mechanism] for powers in rest), first[mechanism]) for mechanism in first}
    if "intermodulation" in scenario.mechanisms:
        with concerning("victim"):
            arrivals = {name: group.arrival for name, group in groups.items()}
            total_mw["intermodulation"] = intermodulation_mw(all_products(arrivals, scenario.stages, draws), shape)
    if front_end.overload is not None:
        total_mw["overload"] = overload_ratio(list(groups.values()), front_end.overload, shape)
    return Block(receivers, groups, group_mw, total_mw, measures_of(study, scenario.mechanisms, front_end, groups))
