"""Cuts a block into phases, in each of which every system that divides its time works in one direction.

A phase is a plain study over some of the block's events, so the rest of the engine knows nothing of time division.
"""

import functools
import itertools
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.system import TimeDivision
from guardband.radio.sampling.draws import Draws
from guardband.radio.sampling.some_events import Key, of_events
from guardband.workspace.model import Named, Study
from guardband.workspace.network_checks import time_divisions

# A group's name, or None for the victim.
Owner = str | None


class Phase(NamedTuple):
    """Some events of a block, for all or part of their time.

    Attributes:
        scenario: The study with each system in one direction.
        draws: The draws of those events.
        rows: Their places in the block.
        directions: The direction of each system that has several.
        share: The part of their time. It is under 1 where a system is averaged.
        leads: It is the first phase of those events.
    """

    scenario: Scenario
    draws: Draws
    rows: Array
    directions: Mapping[Owner, str]
    share: float = 1.0
    leads: bool = True


def table_of(owner: Owner) -> str:
    return "victim" if owner is None else f"interferers.{owner}"


def phases_of(scenario: Scenario, draws: Draws) -> Iterator[Phase]:
    """Yield the phases of a block, with those of its first event first. Those of the same events are neighbours."""
    if not (divisions := time_divisions(scenario.study)):
        yield Phase(scenario, draws, np.arange(draws.events), {})
        return
    drawn = {owner: division for owner, division in divisions.items() if division.combine != "average"}
    averaged = {owner: division for owner, division in divisions.items() if owner not in drawn}
    chosen = np.zeros((draws.events, len(drawn)), np.intp)
    for column, (owner, division) in enumerate(drawn.items()):
        own = draws.shared() if division.combine == "synchronised" else _of_table(draws, owner)
        chosen[:, column] = _at(division, own.child("time division").precise_uniform("direction")[:, 0])
    # Averaged systems start their frames together, so the frame is cut wherever one of them turns round.
    cuts = sorted({0.0, 1.0, *(float(cut) for division in averaged.values() for cut in _turns(division))})
    for places in dict.fromkeys(map(tuple, chosen.tolist())):
        rows = np.flatnonzero((chosen == places).all(axis=1))
        for start, stop in itertools.pairwise(cuts):
            now = dict(zip(drawn, places, strict=True)) | {owner: _at(each, start) for owner, each in averaged.items()}
            directions = {owner: list(each.shares)[now[owner]] for owner, each in divisions.items()}
            study = _turned(scenario.study, divisions, directions)
            later = {owner: name for owner, name in directions.items() if now[owner] != _at(divisions[owner], 0.0)}
            own = of_events(draws, rows, functools.partial(_apart, later))
            yield Phase(attrs.evolve(scenario, study=study), own, rows, directions, stop - start, start == 0)


def _of_table(draws: Draws, owner: Owner) -> Draws:
    return draws.child("victim") if owner is None else draws.child("interferers").child(owner)


def _turns(division: TimeDivision) -> Array:
    return np.cumsum(list(division.shares.values()))[:-1]


def _at(division: TimeDivision, time: Array) -> Array:
    """Return the number of the direction at a time in the frame, from 0 to under 1."""
    return np.searchsorted(_turns(division), time, side="right")


def _turned(study: Study, divisions: Mapping[Owner, TimeDivision], directions: Mapping[Owner, str]) -> Study:
    systems = {owner: divisions[owner].systems[name] for owner, name in directions.items()}
    groups = {
        name: attrs.evolve(group, system=systems[name]) if name in systems else group
        for name, group in study.interferers.items()
    }
    return attrs.evolve(study, victim=systems.get(None, study.victim), interferers=Named(groups))


def _apart(later: Mapping[Owner, str], key: Key) -> Key:
    """Give the systems that are not in their first direction, and their paths, streams of their own.

    A stream has one number of values an event, and directions differ in theirs. A group's place is the same in all.
    """
    owners: list[Owner] = []
    if key[0] == "interferers" and key[2] != "placement":
        owners = [key[1], None] if key[2] == "path" else [key[1]]
    elif "victim" in key[:2] and key[0] != "interferers":
        owners = [None]
    return (*key, *(f"{table_of(owner)} in the {later[owner]}" for owner in owners if owner in later))
