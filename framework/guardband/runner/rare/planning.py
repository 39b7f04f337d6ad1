"""Prepares a study for splitting: the size of its batches, and a plan for each criterion."""

import attrs
import numpy as np

from guardband.core.errors import Fault, InputError
from guardband.core.warnings import CollectedWarnings
from guardband.core.wording import counted
from guardband.engine.scenario import Scenario
from guardband.kernel.contracts.limit_curve import LimitCurve
from guardband.results.statistics.estimates.exceedances import LimitPoint
from guardband.results.statistics.estimates.split_count import Ending, Findings
from guardband.results.statistics.estimates.split_tail import FAR_PERCENT
from guardband.results.statistics.verdicts.kinds import kind_of
from guardband.runner.rare.pilot import Pilot, best_pilot
from guardband.runner.rare.plan import SplittingPlan
from guardband.runner.rare.probe import probe
from guardband.runner.rare.states import PlainEvents, StreamId
from guardband.runner.rare.unusual_draws import unusual_draws

MOST_DRAWS = 100_000

_MOST_ROOTS, _FEWEST_ROOTS = 16_384, 256
_PILOT_EVENTS, _FEWEST_PILOT_EVENTS = 2000, 400
# The states of a batch's roots, and those of a pilot's round, hold about this many values at most.
_HELD_VALUES = 1 << 23
_GRID_LEVELS = 320
# A level that may never be exceeded is looked for at least as far as this probability.
_DEPTH_OF_NEVER = 1e-7
_PLAIN = 'Leave out --rare, or set simulation.method = "plain".'


def sized_for_splitting(scenario: Scenario) -> Scenario:
    """Return a scenario with batches of a size that suits splitting. Refuse what the method cannot take."""
    study = scenario.study
    if not any(kind_of(criterion).can_split for criterion in study.criteria.values()):
        others = "".join(f' "{name}" is a {kind_of(each).label}.' for name, each in study.criteria.items())
        cause = f"The rare-event method needs a criterion with a probability or a limit curve.{others}"
        raise InputError(Fault("simulation.method", cause, _PLAIN))
    if scenario.piece_receivers is not None:
        cause = "The rare-event method cannot hold events of over a million paths."
        raise InputError(Fault("simulation.method", cause, f"Lower the counts. {_PLAIN}"))
    streams = PlainEvents(scenario, study.simulation.seed, range(min(scenario.block_events, 64))).streams
    if (draws := sum(stream.width for stream in streams)) > MOST_DRAWS:
        widest = ".".join(max(streams, key=lambda stream: stream.width).key)
        cause = (
            f"An event draws {counted(draws)} values, most of all in {widest}. "
            f"The rare-event method holds up to {counted(MOST_DRAWS)}."
        )
        raise InputError(Fault("simulation.method", cause, f"Lower the counts. {_PLAIN}"))
    roots = min(max(_HELD_VALUES // max(draws, scenario.receivers), _FEWEST_ROOTS), _MOST_ROOTS)
    block = min(scenario.block_events, roots)
    return attrs.evolve(scenario, block_events=block, batch_events=roots // block * block)


def plans_for(scenario: Scenario) -> dict[str, SplittingPlan]:
    """Return the plan of each criterion that is to be split. It depends on the study and its seed alone."""
    study = scenario.study
    if study.simulation.method != "rare":
        return {}
    return {name: _plan(scenario, name) for name, each in study.criteria.items() if kind_of(each).can_split}


def pilot_of(scenario: Scenario, name: str) -> tuple[Pilot, set[StreamId]]:
    """Return the pilot that a criterion's plan comes from, and every stream that was asked for on the way."""
    size, depth = min(max(scenario.batch_events, _FEWEST_PILOT_EVENTS), _PILOT_EVENTS), None
    if (curve := scenario.study.criteria[name].limit_curve()) is not None:
        shares = [LimitPoint.of(row).above_percent / 100 for row in curve.rows]
        depth = min(filter(None, shares), default=1.0)
        depth = min(depth, _DEPTH_OF_NEVER) if 0 in shares else depth
    return best_pilot(scenario, name, size, depth)


def _plan(scenario: Scenario, name: str) -> SplittingPlan:
    pilot, streams = pilot_of(scenario, name)
    curve, is_unreached = scenario.study.criteria[name].limit_curve(), pilot.ending is Ending.UNREACHED
    levels = tuple(pilot.levels) if pilot.is_of_use else ()
    grid = () if curve is None else _grid(curve, pilot)
    findings = Findings(pilot.ending.value, len(levels), pilot.share, float(pilot.margins_db[:, 0].min()))
    if pilot.is_of_use and len(rows := pilot.failures()):
        failures = pilot.states.take(rows)
        unusual = tuple(each.draw for each in unusual_draws(failures))
        warnings = _telling(failures.simulate(scenario).notes, pilot.first.batch.notes)
        findings = attrs.evolve(findings, unusual_draws=unusual, warnings=warnings)
    is_probed = streams and (levels or is_unreached)
    probes = probe(scenario, name, sorted(streams), grid) if is_probed else [(0.0, 0.0)] * (len(grid) or 1)
    return SplittingPlan(levels, findings, grid, tuple(probes))


def _grid(curve: LimitCurve, pilot: Pilot) -> tuple[float, ...]:
    """Return the far rows' own levels, and others from the top tenth of plain events to past the pilot's highest."""
    grid = {point.level for point in map(LimitPoint.of, curve.rows) if point.above_percent <= FAR_PERCENT}
    plain, last = np.sort(pilot.first.ratio_db[pilot.first.judge.counted]), pilot.last.ratio_db.max(axis=1)
    tops = np.concatenate([plain[len(plain) * 9 // 10 :], last])
    if len(tops := tops[np.isfinite(tops)]):
        grid.update(np.linspace(tops.min() - 0.01, tops.max() + 0.1 * np.ptp(tops) + 0.01, _GRID_LEVELS).tolist())
    return tuple(sorted(grid or {curve.rows[-1][0]}))


def _telling(failing: CollectedWarnings, plain: CollectedWarnings) -> tuple[str, ...]:
    """Return the warnings of the failures that plain events would leave out, or make light of."""

    def share(notes: CollectedWarnings, note: tuple[str, str]) -> float:
        count, total = notes.shares.get(note, (0, 0))
        return count and count / total

    shares = {note: each for note, each in failing.shares.items() if share(failing, note) > 10 * share(plain, note)}
    reaches = {note: figure for note, figure in failing.reaches.items() if note not in plain.reaches}
    return tuple(CollectedWarnings(failing.plain - plain.plain, shares, reaches).messages())
