"""A study prepared for simulation, with its events cut into blocks and batches."""

import graphlib
import math
from collections.abc import Mapping

import attrs
import numpy as np

from guardband.core.errors import Fault, InputError
from guardband.core.warnings import collecting
from guardband.coupling.selection import usual_columns
from guardband.coupling.transmitter_intermodulation import TransmitterIntermodulation
from guardband.engine.radios import place_all, victim_receivers
from guardband.engine.shadowing import on_a_mast
from guardband.kernel.contracts.propagation_model import PropagationModel
from guardband.kernel.contracts.system import Receivers
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import standing_on
from guardband.radio.sampling.distributions import Distribution
from guardband.radio.sampling.draws import Draws
from guardband.workspace.checks import mechanisms_of, mixing_stages
from guardband.workspace.describing.resolved import values_in
from guardband.workspace.model import Study, tables_of

MOST_TRANSMITTERS = 1_000_000
MOST_MIXING_TRANSMITTERS = 5_000
MOST_COUPLED_PAIRS = 4_000_000
MOST_PATHS_TO_A_MAST = 5_000_000

# A block is large enough to bury the fixed cost of its Python calls, and small enough that its arrays stay in
# the processor's cache. A batch, the unit that is tallied, is several blocks.
BLOCK_PATHS = 1 << 17
# An event with more paths than this is a block of its own, and its receivers are coupled a piece at a time.
_WHOLE_EVENT_PATHS = 8 * BLOCK_PATHS
# Where each path costs little, Python's calls still show, so neighbouring blocks are joined up to this size.
_JOINED_PATHS = 5 * BLOCK_PATHS
_BLOCK_SAMPLES = 1 << 15
_BATCH_BLOCKS = 16
_BATCH_SAMPLES = 1 << 16


@attrs.frozen(eq=False)
class Scenario:
    """All that a batch needs. The cut into batches and blocks depends on the study alone.

    Attributes:
        study: The study.
        order: The groups' names, each after any group that it stands beside.
        mechanisms: The mechanisms that are on.
        receivers: The number of victim receivers in an event.
        figures: The figures of the victim, under None, and of each group.
        block_events: The events in a block.
        batch_events: The events in a batch.
        stages: The output stage of each group whose transmitters make intermodulation products.
        piece_receivers: The receivers that are coupled at a time, if not all are.
        sensitivity_dbm: The wanted signal above which a receiver counts, if there is one.
        joined_blocks: The most blocks that are simulated as one.
        active_receivers: How many of the first receivers are coupled, if the rest are idle even at the medians.
    """

    study: Study
    order: tuple[str, ...]
    mechanisms: tuple[str, ...]
    receivers: int
    figures: Mapping[str | None, Mapping[str, float]]
    block_events: int
    batch_events: int
    stages: Mapping[str, TransmitterIntermodulation] = attrs.Factory(dict)
    piece_receivers: int | None = None
    sensitivity_dbm: float | None = attrs.field(default=None, kw_only=True)
    joined_blocks: int = attrs.field(default=1, kw_only=True)
    active_receivers: int | None = attrs.field(default=None, kw_only=True)

    @property
    def step_events(self) -> int:
        """The events that are simulated at a time: a block, or an even share of a batch in which blocks are joined."""
        if self.joined_blocks == 1:
            return self.block_events
        return math.ceil(self.batch_events / math.ceil(self.batch_events / (self.joined_blocks * self.block_events)))

    def batches(self) -> range:
        """Return the first event of each batch."""
        return range(0, self.study.simulation.events, self.batch_events)

    def batch(self, first_event: int) -> range:
        """Return the events of the batch that starts there."""
        return range(first_event, min(first_event + self.batch_events, self.study.simulation.events))


def placing_order(study: Study) -> tuple[str, ...]:
    """Return the groups' names, each after any group that it stands beside."""
    leaders = {name: group.placement.follows() for name, group in study.interferers.items()}
    graph = {name: [] if leader is None else [leader] for name, leader in leaders.items()}
    return tuple(graphlib.TopologicalSorter(graph).static_order())


def prepare(study: Study) -> Scenario:
    """Size the work from one nominal event."""
    order = placing_order(study)
    with collecting():
        receivers = victim_receivers(study, Draws.nominal())
        groups = place_all(study, order, receivers, Draws.nominal(), MOST_TRANSMITTERS)
    stages = mixing_stages(study.interferers)
    mechanisms = mechanisms_of(receivers, bool(stages))
    counts = {name: _usual_count(study, name, placed.transmitters.count) for name, placed in groups.items()}
    transmitters = sum(counts.values())
    own_paths = [(study.victim.own_paths(), 1)]
    if "intermodulation" in mechanisms and transmitters > MOST_MIXING_TRANSMITTERS:
        cause = f"{transmitters} transmitters are over the limit of {MOST_MIXING_TRANSMITTERS} with intermodulation."
        raise InputError(Fault("interferers", cause, "Lower the counts, or switch intermodulation off."))
    pairs = transmitters * sum(groups[name].transmitters.count for name in stages)
    if pairs > MOST_COUPLED_PAIRS:
        cause = f"{pairs} pairs of transmitters are over the limit of {MOST_COUPLED_PAIRS} for mixing in one another."
        raise InputError(Fault("interferers", cause, "Lower the counts, or switch their intermodulation off."))
    with blaming(study.victim):
        figures: dict[str | None, Mapping[str, float]] = {None: dict(study.victim.figures())}
    for name, group in study.interferers.items():
        with blaming(group.system):
            figures[name] = {**group.system.figures(), **group.placement.figures()}
            own_paths.append((group.system.own_paths_as_interferer(), groups[name].sites.count))
    # With many groups their arrays, which a block keeps together, count too.
    to_a_receiver = max(1, transmitters // 8, *counts.values())
    widths = [pairs, receivers.count * transmitters // 8, receivers.count * max([1, *counts.values()])]
    widths += [paths * sites for paths, sites in own_paths]

    block_events = max(1, min(BLOCK_PATHS // max(widths), _BLOCK_SAMPLES // receivers.count))
    blocks = min(_BATCH_BLOCKS, max(1, _BATCH_SAMPLES // (block_events * receivers.count)))
    plain_study = Study(**tables_of(study))
    piece = _piece_receivers(study, receivers, transmitters)
    if piece is not None and study.observers:
        paths = receivers.count * transmitters
        cause = f"An event has {paths} paths, over the limit of {_WHOLE_EVENT_PATHS} that an observer can be shown."
        raise InputError(Fault("observers", cause, "Lower the counts, or run without observers."))
    active = None if piece is not None or study.observers else _active_receivers(receivers)
    joined = 1
    if "intermodulation" not in mechanisms:
        # A system with paths of its own keeps more arrays for each than the engine does.
        width = max((active or receivers.count) * to_a_receiver, *(3 * (paths - 1) * n for paths, n in own_paths))
        joined = max(1, min(_joined_paths(plain_study) // width, _WHOLE_EVENT_PATHS // max(widths)) // block_events)
    return Scenario(
        plain_study,
        order,
        mechanisms,
        receivers.count,
        figures,
        block_events,
        block_events * blocks,
        stages,
        piece,
        sensitivity_dbm=receivers.front_end.sensitivity_dbm,
        joined_blocks=joined,
        active_receivers=active,
    )


def _active_receivers(nominal: Receivers) -> int | None:
    """Return how many receivers there are up to the last active one, if that leaves out half of them."""
    if nominal.active is None:
        return None
    count = int(np.flatnonzero(np.broadcast_to(nominal.active, (1, nominal.count))).max(initial=0)) + 1
    return count if 2 * count <= nominal.count else None


def _joined_paths(study: Study) -> int:
    """Return how many paths fit in memory at once. The models that work in single precision are the short ones."""
    values = list(values_in(study))
    models = [value for value in values if isinstance(value, PropagationModel)]
    if study.terrain is not None or study.orbits or not all(model.single_precision for model in models):
        return 0
    # Distributions are drawn in double precision, and so is all that follows from them.
    return _JOINED_PATHS // 2 if any(isinstance(value, Distribution) for value in values) else _JOINED_PATHS


def _usual_count(study: Study, name: str, nominal_count: int) -> int:
    """Return a group's transmitters in an event. One instant does not tell how many satellites may be in view."""
    group = study.interferers[name]
    if (in_view := group.placement.satellites_in_view()) is None:
        return nominal_count
    with standing_on(study.ground):
        return usual_columns(group.system.station_orbits()["transmitter"], in_view[0])


def _piece_receivers(study: Study, receivers: Receivers, transmitters: int) -> int | None:
    """Return how many receivers to couple at a time: whole masts, since each has one draw of path loss."""
    if receivers.count * transmitters <= _WHOLE_EVENT_PATHS:
        return None
    victims = [receivers]
    if (division := study.victim.time_division()) is not None:
        with collecting():
            studies = (attrs.evolve(study, victim=system) for system in division.systems.values())
            victims = [victim_receivers(each, Draws.nominal()) for each in studies]
    together = math.lcm(*(on_a_mast(group.path, each) for group in study.interferers.values() for each in victims))
    mast_paths = together * transmitters
    if mast_paths > MOST_PATHS_TO_A_MAST:
        cause = (
            f"{transmitters} transmitters and the {together} receivers of one mast have {mast_paths} "
            f"paths, over the limit of {MOST_PATHS_TO_A_MAST}."
        )
        raise InputError(Fault("interferers", cause, "Lower the counts, or the victim's receivers on each mast."))
    return together * max(1, BLOCK_PATHS // mast_paths)
