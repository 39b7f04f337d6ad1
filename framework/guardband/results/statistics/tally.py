"""What a batch of events boils down to. Tallies merge in the order of their events."""

import itertools
from typing import Any, TypeVar

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.warnings import CollectedWarnings, collecting, concerning, warn
from guardband.engine.batch import Batch, simulate_batch
from guardband.engine.phases import table_of
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.system import System
from guardband.kernel.plugin import blaming
from guardband.radio.decibels import to_db
from guardband.results.statistics.correlation import Comoments
from guardband.results.statistics.estimates.probability import Count, Judge
from guardband.results.statistics.floating_histogram import FloatingHistogram
from guardband.results.statistics.histogram import Histogram
from guardband.results.statistics.integration import group_sums
from guardband.results.statistics.last_tenth import LastTenth
from guardband.results.statistics.spreads import Place, Spreads, criterion_spreads
from guardband.results.statistics.verdicts.kinds import Sums, kind_of

K = TypeVar("K")


def signal_name(mechanism: str) -> str:
    """Return the name of a mechanism's signal in the result."""
    return "overload_excess_db" if mechanism == "overload" else f"{mechanism}_dbm"


@attrs.frozen(eq=False)
class Tally:
    """The statistics of some events.

    Attributes:
        events: How many.
        summaries: Each signal's distribution, by its place in the result.
        counts: The sums behind each criterion's verdict.
        notes: The warnings.
        samples: Each event's signals and verdicts, if they were asked for. They are not merged.
        last_tenth: The total signals of the latest events.
        comoments: The sums behind the correlation of each pair of total signals.
        mechanism_counts: By criterion and mechanism, the count with that mechanism alone.
        spreads: Each criterion's ratio and headroom, and the sums of each group's signals that Annex 4 needs.
    """

    events: int = 0
    summaries: dict[Place, Histogram | FloatingHistogram] = attrs.Factory(dict)
    counts: dict[str, Sums] = attrs.Factory(dict)
    notes: CollectedWarnings = attrs.Factory(CollectedWarnings)
    samples: dict[str, Array] | None = None
    last_tenth: LastTenth = attrs.Factory(LastTenth)
    comoments: dict[tuple[str, str], Comoments] = attrs.Factory(dict)
    mechanism_counts: dict[tuple[str, str], Count] = attrs.Factory(dict)
    spreads: Spreads = attrs.Factory(Spreads)

    def merged(self, later: "Tally") -> "Tally":
        notes = CollectedWarnings()
        notes.merge(self.notes)
        notes.merge(later.notes)
        return Tally(
            self.events + later.events,
            _merged(self.summaries, later.summaries),
            _merged(self.counts, later.counts),
            notes,
            last_tenth=self.last_tenth.merged(later.last_tenth),
            comoments=_merged(self.comoments, later.comoments),
            mechanism_counts=_merged(self.mechanism_counts, later.mechanism_counts),
            spreads=self.spreads.merged(later.spreads),
        )

    def whole_spreads(self) -> dict[Place, Histogram]:
        """Return the spreads, or empty ones if some events are from a checkpoint that did not keep them."""
        summaries = self.spreads.summaries
        return summaries if self.spreads.events == self.events else dict.fromkeys(summaries, Histogram())


def _merged(earlier: dict[K, Any], later: dict[K, Any]) -> dict[K, Any]:
    return earlier | {key: earlier[key].merged(value) if key in earlier else value for key, value in later.items()}


def _judged(scenario: Scenario, batch: Batch, judge: Judge) -> Tally:
    """Return all that the criteria's verdicts need."""
    counts = {name: kind_of(each).tally(each, judge.of(each)) for name, each in scenario.study.criteria.items()}
    spreads = Spreads(len(batch.events), dict(criterion_spreads(scenario.study.criteria, batch, judge)))
    return Tally(len(batch.events), counts=counts, notes=batch.notes, spreads=spreads)


def measure_criteria(scenario: Scenario, events: range) -> Tally:
    """Simulate a batch, and return a tally of its criteria and warnings alone."""
    batch = simulate_batch(scenario, events)
    return _judged(scenario, batch, Judge(batch))


def measure(scenario: Scenario, events: range, keep_samples: bool = False) -> Tally:
    """Simulate a batch, and return its tally."""
    return tally_of(scenario, simulate_batch(scenario, events, observed=True), keep_samples)


def tally_of(scenario: Scenario, batch: Batch, keep_samples: bool = False) -> Tally:
    """Return the tally of a batch that the observers have been shown."""
    events, judge = batch.events, Judge(batch)
    tally = _judged(scenario, batch, judge)
    signals = signals_of(batch)

    summaries: dict[Place, Histogram] = {}
    done: dict[int, Histogram] = {}
    for place, values in signals.items():
        # A lone group's signals are the very arrays of the totals.
        if id(values) not in done:
            done[id(values)] = Histogram.of(values)
        summaries[place] = done[id(values)]
    for owner, named in _statistics(scenario, batch, judge).items():
        table = ("victim",) if owner is None else ("interferers", owner)
        summaries |= {(*table, "statistics", name): Histogram.of(values) for name, values in named.items()}
    summaries |= {("observers", *key): FloatingHistogram.of(each.samples) for key, each in batch.observations.items()}

    samples = None
    if keep_samples:
        samples = {".".join(place[:-2] + place[-1:]): values for place, values in signals.items()}
        samples["noise_dbm"] = np.broadcast_to(batch.noise_dbm, judge.counted.shape)
        samples["counted"] = judge.counted
        for name, criterion in scenario.study.criteria.items():
            samples[f"criteria.{name}.interfered"] = judge.interfered(criterion)
        for (owner, direction), has in batch.directions.items():
            samples[f"{table_of(owner)}.{direction}"] = np.broadcast_to(has[:, None], judge.counted.shape)
        samples |= _network_columns(batch, judge) | _observed_columns(batch)
        samples = {name: values[:, 0] if scenario.receivers == 1 else values for name, values in samples.items()}

    totals = {place[1]: values for place, values in signals.items() if place[0] == "signals"}
    of_total = {name: summaries["signals", name] for name in totals}
    return attrs.evolve(
        tally,
        summaries=summaries,
        samples=samples,
        last_tenth=LastTenth.of(events, totals, of_total),
        comoments={
            (x, y): Comoments.of(totals[x], totals[y], of_total[x], of_total[y])
            for x, y in itertools.combinations(totals, 2)
        },
        mechanism_counts=_mechanism_counts(scenario, judge, tally.counts),
        spreads=Spreads(len(events), tally.spreads.summaries | dict(group_sums(scenario.study.criteria, batch, judge))),
    )


def _network_columns(batch: Batch, judge: Judge) -> dict[str, Array]:
    """Return the SINR and the throughput of a victim that has one, without the interference and with it."""
    if batch.throughput_bps_hz is None or batch.wanted_dbm is None:
        return {}
    columns = {}
    for kind, levels in (("", judge.levels_with(np.zeros(judge.counted.shape))), ("interfered_", judge.levels(None))):
        columns[f"victim.{kind}sinr_db"] = to_db(levels.sinr)
        columns[f"victim.{kind}throughput_bps_hz"] = levels.throughput_bps_hz(levels.sinr)
    active = np.ones(judge.counted.shape, bool) if batch.active is None else batch.active
    return {name: np.where(active, values, np.nan) for name, values in columns.items()}


def _observed_columns(batch: Batch) -> dict[str, Array]:
    columns = {}
    for (owner, name), observation in batch.observations.items():
        if observation.column is not None:
            columns[f"observers.{owner}.{name}"] = observation.column
            continue
        with collecting() as notes, concerning(f"observers.{owner}"):
            warn(f'"{name}" has several values for each receiver, so the samples have no column for it.')
        batch.notes.merge(notes)
    return columns


def _statistics(scenario: Scenario, batch: Batch, judge: Judge) -> dict[str | None, dict[str, Array]]:
    """Return the systems' samples, with those that they take from the interference."""
    study, statistics = scenario.study, dict(batch.statistics)
    for owner in (None, *study.interferers):
        system = study.victim if owner is None else study.interferers[owner].system
        hook = "victim_statistics" if owner is None else "interferer_statistics"
        if getattr(type(system), hook) is getattr(System, hook):
            continue
        levels = judge.levels(None) if owner is None else judge.levels_with(sum(batch.group_mw[owner].values()))
        with blaming(system):
            later = {
                name: np.broadcast_to(values, judge.counted.shape)[... if batch.active is None else batch.active]
                for name, values in getattr(system, hook)(levels).items()
            }
        statistics[owner] = statistics.get(owner, {}) | later
    return statistics


def _mechanism_counts(scenario: Scenario, judge: Judge, counts: dict[str, Sums]) -> dict[tuple[str, str], Count]:
    alone: dict[tuple[str, str], Count] = {}
    for name, criterion in scenario.study.criteria.items():
        own = kind_of(criterion).tally_mechanisms(criterion, judge.of(criterion), counts[name])
        alone |= {(name, mechanism): count for mechanism, count in own.items()}
    return alone


def signals_of(batch: Batch) -> dict[Place, Array]:
    """Return each signal in dB by its place in the result, with NaN for an idle receiver."""
    done: dict[int, Array] = {}

    def level_db(power_mw: Array) -> Array:
        if id(power_mw) not in done:
            done[id(power_mw)] = active_only(to_db(power_mw))
        return done[id(power_mw)]

    def active_only(values: Array) -> Array:
        return values if batch.active is None else np.where(batch.active, values, np.nan)

    signals: dict[Place, Array] = {}
    if batch.wanted_dbm is not None:
        signals["signals", "wanted_dbm"] = active_only(batch.wanted_dbm)
    signals |= {("signals", signal_name(name)): level_db(mw) for name, mw in batch.total_mw.items()}
    for group, powers in batch.group_mw.items():
        signals |= {("interferers", group, "signals", signal_name(name)): level_db(mw) for name, mw in powers.items()}
    bandwidth_mhz, flux_bandwidth_mhz = batch.widths_mhz
    for (terms, strongest, owner), flux_mw_m2 in batch.measures.items():
        if flux_bandwidth_mhz is not None and not strongest:
            table = ("signals",) if owner is None else ("interferers", owner, "signals")
            flux_w_m2 = flux_mw_m2 * (flux_bandwidth_mhz / bandwidth_mhz / 1000)
            signals[*table, f"{terms[0]}_dbw_m2"] = active_only(to_db(flux_w_m2))
    return signals
