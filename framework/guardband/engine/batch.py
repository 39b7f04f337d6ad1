"""A run of events, simulated block by block into whole arrays."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from guardband.core.arrays import Array, is_constant, is_zero
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import CollectedWarnings, collecting
from guardband.engine.block import Block, simulate_block
from guardband.engine.measures import Measure
from guardband.engine.observing import Observation, Observations
from guardband.engine.phases import Owner, Phase, phases_of
from guardband.engine.scenario import Scenario
from guardband.engine.tuning import Tunings
from guardband.radio.sampling.draws import Draws
from guardband.radio.sampling.streams import Streams
from guardband.workspace.network_checks import time_divisions

# How to start a column that a system may leave out of some blocks.
_UNSET: dict[tuple[object, ...], Callable[..., Array]] = {
    ("active",): partial(np.ones, dtype=bool),
    ("served",): partial(np.ones, dtype=bool),
    ("own",): np.zeros,
}


@attrs.frozen(eq=False)
class Batch:
    """The outcome of a run of events. Each power has the shape (events, receivers), and may be 0 for an idle one.

    Attributes:
        events: The events' numbers, from 0.
        active: False for an idle receiver; None if none ever is.
        wanted_dbm: The wanted signal, or None.
        noise_dbm: The noise floor, which may be a constant.
        sensitivity_dbm: The receivers' sensitivity, or None.
        total_mw: The power of each mechanism. That of overload is a ratio to its threshold.
        group_mw: For each group, the power of each mechanism that is a sum over transmitters.
        statistics: The systems' own samples, by group (None for the victim) and name.
        notes: The warnings.
        own_interference_mw: What the victim's own links put into its receivers, which may be a constant.
        throughput_bps_hz: The victim's throughput against its SINR, or None.
        served: False where the victim has no satellite; None if it needs none.
        widths_mhz: The width of the victim's band, and the one that it states a flux in.
        measures: The fluxes, and the powers of the strongest transmitter, that the study needs.
        observations: What the observers recorded, by observer and name, if they were asked.
        directions: For each system that has several, and each of those, True for the events that have it.
    """

    events: range
    active: Array | None
    wanted_dbm: Array | None
    noise_dbm: Array
    sensitivity_dbm: float | None
    total_mw: dict[str, Array]
    group_mw: dict[str, dict[str, Array]]
    statistics: dict[str | None, dict[str, Array]]
    notes: CollectedWarnings
    own_interference_mw: Array = 0.0
    throughput_bps_hz: Callable[[Array], Array] | None = None
    served: Array | None = attrs.field(default=None, kw_only=True)
    widths_mhz: tuple[float, float | None] = attrs.field(default=(1.0, None), kw_only=True)
    measures: dict[Measure, Array] = attrs.field(factory=dict, kw_only=True)
    observations: dict[tuple[str, str], Observation] = attrs.field(factory=dict, kw_only=True)
    directions: dict[tuple[Owner, str], Array] = attrs.field(factory=dict, kw_only=True)


class _Gathered:
    """The arrays of a batch, as its blocks fill them in.

    Attributes:
        columns: Those of shape (events, receivers). A lone group has none of its own, since it is the total.
        samples: The systems' statistics, in parts.
        directions: As in `Batch`.
        laws: The victim's throughput in each of its directions, which is None if it has but one.
    """

    def __init__(self, scenario: Scenario, events: int) -> None:
        self._shape, self._several = (events, scenario.receivers), len(scenario.order) > 1
        self.columns: dict[tuple[object, ...], Array] = {}
        self.samples: dict[Owner, dict[str, list[Array]]] = {}
        self.directions = {
            (owner, name): np.zeros(events, bool)
            for owner, division in time_divisions(scenario.study).items()
            for name in division.shares
        }
        self.laws: dict[str | None, Callable[[Array], Array]] = {}
        self._sampled: set[tuple[Owner, str | None]] = set()

    def add(self, block: Block, phase: Phase, first_row: int) -> None:
        rows = first_row + phase.rows if phase.directions else slice(first_row, first_row + len(phase.rows))
        receivers = block.receivers
        powers: dict[tuple[object, ...], Array] = {
            **{("total", mechanism): mw for mechanism, mw in block.total_mw.items()},
            **{("measure", measure): value for measure, value in block.measures.items()},
            **{
                ("group", name, m): mw for name, own in block.group_mw.items() for m, mw in own.items() if self._several
            },
        }
        if phase.share < 1:
            powers = {
                key: phase.share * mw + (0 if phase.leads else self.columns[key][rows]) for key, mw in powers.items()
            }
        values: dict[tuple[object, ...], Array] = {
            ("active",): receivers.active,
            ("served",): receivers.satellites and receivers.satellites.present,
            ("wanted",): receivers.wanted_dbm,
            ("noise",): receivers.noise_dbm,
            ("own",): None if is_zero(receivers.own_interference_mw) else receivers.own_interference_mw,
        }
        for key, value in (values | powers).items():
            if value is not None:
                if key not in self.columns:
                    self.columns[key] = _UNSET.get(key, np.empty)(self._shape)
                self.columns[key][rows] = value
        for place in phase.directions.items():
            self.directions[place][rows] = True
        if receivers.throughput_bps_hz is not None:
            self.laws[phase.directions.get(None)] = receivers.throughput_bps_hz
        self._add_samples(block, phase)

    def _add_samples(self, block: Block, phase: Phase) -> None:
        """Keep each snapshot's statistics once, although it may last through several phases of its events."""
        if phase.leads:
            self._sampled.clear()
        of_groups = [(name, group.arrival.transmitters.statistics) for name, group in block.groups.items()]
        for owner, statistics in [(None, block.receivers.statistics), *of_groups]:
            if (snapshot := (owner, phase.directions.get(owner))) not in self._sampled:
                self._sampled.add(snapshot)
                for name, value in statistics.items():
                    self.samples.setdefault(owner, {}).setdefault(name, []).append(np.ravel(value))

    def throughput_bps_hz(self) -> Callable[[Array], Array] | None:
        """Return a function of (events, receivers) that gives each event the law of its direction."""
        if len(self.laws) < 2:
            return next(iter(self.laws.values()), None)
        marks, laws = [self.directions[None, str(name)][:, None] for name in self.laws], list(self.laws.values())
        return lambda sinr: np.select(marks, [law(sinr) for law in laws])


def simulate_batch(
    scenario: Scenario, events: range, *, observed: bool = False, draws_of: Callable[[range], Draws] | None = None
) -> Batch:
    """Simulate a run of events, and show them to the study's observers if they are to be `observed`.

    `draws_of` gives the draws of a block's events, where they are not to be those of the study's seed.
    """
    gathered = _Gathered(scenario, len(events))
    streams = Streams(scenario.study.simulation.seed)
    tunings: dict[tuple[str, ...], Tunings] = defaultdict(Tunings)
    observations = Observations(scenario.study.observers if observed else {})
    with collecting() as notes, np.errstate(over="ignore", invalid="ignore"):
        for row in range(0, len(events), scenario.step_events):
            own = events[row : row + scenario.step_events]
            draws = Draws((len(own), 1), (), streams, own.start) if draws_of is None else draws_of(own)
            for phase in phases_of(scenario, draws):
                block = simulate_block(phase.scenario, phase.draws, tunings[tuple(phase.directions.values())])
                observations.add(block, row + phase.rows)
                gathered.add(block, phase, row)
                # The paths are let go, so that the next block finds their memory still in the cache.
                block = attrs.evolve(block, groups={})

    columns, samples, receivers = gathered.columns, gathered.samples, block.receivers
    total_mw = {mechanism: columns["total", mechanism] for mechanism in block.total_mw}
    if not all(np.isfinite(mw.max()) for mw in total_mw.values()):
        cause = "A received power is too large to compute."
        raise InputError(Fault("interferers", cause, "Look for a level, gain or sigma of hundreds of dB."))
    noise_dbm = columns["noise",]
    return Batch(
        events,
        columns.get(("active",)),
        columns.get(("wanted",)),
        float(noise_dbm.flat[0])
        if is_constant(receivers.noise_dbm) and noise_dbm.min() == noise_dbm.max()
        else noise_dbm,
        receivers.front_end.sensitivity_dbm,
        total_mw,
        {
            name: {m: columns.get(("group", name, m), total_mw[m]) for m in powers}
            for name, powers in block.group_mw.items()
        },
        {owner: {name: np.concatenate(parts) for name, parts in named.items()} for owner, named in samples.items()},
        notes,
        columns.get(("own",), 0.0),
        gathered.throughput_bps_hz(),
        served=columns.get(("served",)),
        widths_mhz=(receivers.front_end.bandwidth_mhz, receivers.front_end.flux_bandwidth_mhz),
        measures={measure: columns["measure", measure] for measure in block.measures},
        observations=observations.joined(),
        directions=gathered.directions,
    )
