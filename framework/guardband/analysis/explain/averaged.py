"""The budgets of an event over its phases. It has several where a group is averaged over its directions."""

import heapq
from collections.abc import Iterable, Mapping, Sequence

import attrs
import numpy as np

from guardband.analysis.explain.link_budgets import EventBudgets
from guardband.analysis.explain.results import EventProduct, GroupBudgets, LinkBudget, Term, TransmitterBudget
from guardband.engine.block import simulate_piece
from guardband.engine.phases import Phase, phases_of
from guardband.engine.scenario import Scenario
from guardband.radio.decibels import from_db, to_db
from guardband.radio.sampling.draws import Draws

# The phases of one event, each with the budgets in it.
PhaseBudgets = Sequence[tuple[Phase, EventBudgets]]


def budgets_by_phase(scenario: Scenario, draws: Draws, row: int, receiver: int, limit: int) -> PhaseBudgets:
    """Simulate the phases of a block that one of its events is in. The arguments are those of `EventBudgets`."""
    found = []
    for phase in phases_of(scenario, draws):
        if row in phase.rows:
            block, place = simulate_piece(phase.scenario, phase.draws, receiver)
            own_row = int(np.searchsorted(phase.rows, row))
            found.append((phase, EventBudgets(phase.scenario, block, phase.draws, own_row, place, limit)))
    return found


def group_over(phases: PhaseBudgets, name: str, limit: int) -> GroupBudgets:
    """Return a group's budgets, with each direction's transmitters weighted by its share of the time."""
    shares: dict[str | None, float] = {}
    for phase, _ in phases:
        direction = phase.directions.get(name)
        shares[direction] = shares.get(direction, 0.0) + phase.share
    budgets = {phase.directions.get(name): own for phase, own in phases}
    groups = {direction: own.group(name) for direction, own in budgets.items()}
    if len(groups) == 1:
        return next(iter(groups.values()))

    each = [_weighted(tx, way, shares[way]) for way, group in groups.items() for tx in group.transmitters]
    each.sort(key=lambda tx: -sum(_powers_mw(tx).values()))

    def summed(levels: Mapping[str | None, Mapping[str, float]], more: Iterable[TransmitterBudget]) -> dict[str, float]:
        powers = [
            {key: shares[way] * float(from_db(level)) for key, level in own.items()} for way, own in levels.items()
        ]
        powers += map(_powers_mw, more)
        return {key: float(to_db(sum(mw[key] for mw in powers))) for key in powers[0]}

    return GroupBudgets(
        summed({way: group.signals for way, group in groups.items()}, ()),
        sum(group.active_transmitters for group in groups.values()),
        each[:limit],
        summed({way: group.others for way, group in groups.items()}, each[limit:]),
    )


def products_over(phases: PhaseBudgets, limit: int) -> list[EventProduct]:
    """Return the strongest intermodulation products, each weighted by its phase's share of the time."""
    found = [
        attrs.evolve(product, level_dbm=product.level_dbm + float(to_db(phase.share)))
        for phase, budgets in phases
        for product in budgets.products()
    ]
    return heapq.nlargest(limit, found, key=lambda product: product.level_dbm)


def _weighted(tx: TransmitterBudget, direction: str | None, share: float) -> TransmitterBudget:
    term = Term("share of the time", float(to_db(share)))

    def weighted(budget: LinkBudget) -> LinkBudget:
        return LinkBudget([*budget.terms, term], budget.level_dbm + term.db)

    blocking = None if tx.blocking is None else weighted(tx.blocking)
    return attrs.evolve(tx, direction=direction, unwanted=weighted(tx.unwanted), blocking=blocking)


def _powers_mw(tx: TransmitterBudget) -> dict[str, float]:
    budgets = {"unwanted_dbm": tx.unwanted, "blocking_dbm": tx.blocking}
    return {key: float(from_db(budget.level_dbm)) for key, budget in budgets.items() if budget is not None}
