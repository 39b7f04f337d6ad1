"""Replays one event of a run as link budgets."""

from typing import Any

import attrs
import numpy as np

from guardband.analysis.explain.averaged import budgets_by_phase, group_over, products_over
from guardband.analysis.explain.results import EventVerdict, ExplainedEvent
from guardband.analysis.explain.typical_failure import typical_failure
from guardband.analysis.explain.worst_event import worst_event, worst_of
from guardband.core.errors import Fault, InputError, suggestion
from guardband.core.warnings import collecting
from guardband.engine.batch import Batch, simulate_batch
from guardband.engine.phases import table_of
from guardband.engine.scenario import Scenario, prepare
from guardband.engine.trials.conventions import run_warnings
from guardband.kernel.contracts.criterion import LossCriterion
from guardband.kernel.plugin import blaming
from guardband.radio.sampling.draws import Draws
from guardband.results.entries import Rule
from guardband.results.json_form import to_document
from guardband.results.provenance import Provenance
from guardband.results.statistics.estimates.probability import Judge
from guardband.results.statistics.tally import signals_of
from guardband.runner.preparing import prepare_for_method
from guardband.runner.run import Loadable, Progress, naming, run, with_simulation
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace


def explain(
    workspace: Loadable,
    event: int | None = 0,
    *,
    criterion: str | None = None,
    receiver: int | None = None,
    limit: int = 1000,
    events: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
    rare: bool = False,
) -> dict[str, Any]:
    """Return one event's link budgets, whose terms add up to the values that a run gives that event.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        event: Its number, from 0, as in `Result.samples`. None searches the whole run for the worst.
        criterion: The criterion by which an event or a receiver is the worst. By default the first.
        receiver: Which of a victim's several receivers. By default the worst of that event.
        limit: The most transmitters of a group, and the most intermodulation products, to list.
        events: Replaces `simulation.events`.
        seed: Replaces `simulation.seed`.
        workers: The number of local processes for the search.
        progress: Called during the search with the events done and the events in all.
        rare: In place of `event`, a typical failure of the criterion, found by splitting, with the `unusual_draws`.
    """
    workspace = with_simulation(workspace, events, seed)
    if rare:
        workspace = load(workspace, {"simulation.method": "rare"})
    with naming(workspace):
        scenario = prepare_for_method(workspace) if workspace.simulation.method == "rare" else prepare(workspace)
        criterion = next(iter(workspace.criteria), None) if criterion is None else criterion
        _check(workspace, None if rare else event, criterion, receiver, scenario.receivers)
        if rare and criterion is not None:
            state, unusual = typical_failure(scenario, criterion)
            event, row, batch, draws = None, 0, state.simulate(scenario), state.draws(range(1))
        else:
            event, unusual = _event_of_run(workspace, scenario, event, criterion, workers, progress), None
            # The event is replayed with the rest of its block, whose extremes decide the precision of its powers.
            row = event % scenario.block_events
            own = range(event - row, min(event - row + scenario.block_events, workspace.simulation.events))
            batch = simulate_batch(attrs.evolve(scenario, active_receivers=None), own)
            draws = Draws.seeded(workspace.simulation.seed, (len(own), 1), own.start)
        if receiver is None:
            receiver = worst_of(batch, None if criterion is None else workspace.criteria[criterion], row).receiver
        with collecting():
            phases = budgets_by_phase(scenario, draws, row, receiver, limit)
            budgets = phases[0][1]
            explained = ExplainedEvent(
                title=workspace.title,
                seed=workspace.simulation.seed,
                event=event,
                receiver=receiver,
                receivers=scenario.receivers,
                victim=budgets.victim(),
                interferers={name: group_over(phases, name, limit) for name in workspace.interferers},
                products=products_over(phases, limit) if "intermodulation" in scenario.mechanisms else [],
                signals={key[-1]: x[row, receiver] for key, x in signals_of(batch).items() if key[0] == "signals"},
                criteria=_verdicts(workspace, batch, (row, receiver)),
                warnings=[*workspace.warnings, *batch.notes.messages(), *run_warnings(scenario)],
                provenance=Provenance.of(workspace),
                directions=_directions(batch, row),
                unusual_draws=unusual,
                **budgets.instant(),
            )
    return dict(to_document(explained))


def _event_of_run(
    workspace: Workspace,
    scenario: Scenario,
    event: int | None,
    criterion: str | None,
    workers: int | None,
    progress: Progress | None,
) -> int:
    """Return the event that is asked for, if the run has it; for None, its worst."""
    if event is None:
        stop = _events_of_run(workspace, workspace.simulation.events, workers, progress)
        return worst_event(scenario, stop, criterion, workers, progress)
    if event >= scenario.batch_events and (stop := _events_of_run(workspace, event + 1, workers, progress)) <= event:
        key = "stability" if workspace.simulation.precision is None else "precision"
        cause = f"The run has no event {event}: it reaches simulation.{key} after {stop} events."
        raise InputError(Fault("--event", cause, f"Give a number from 0 to {stop - 1}, or remove the precision."))
    return event


def _directions(batch: Batch, row: int) -> dict[str, str] | None:
    """Return, by its table, the direction of each system that has several; all of them if it is averaged."""
    found: dict[str, list[str]] = {}
    for (owner, direction), has in batch.directions.items():
        if has[row]:
            found.setdefault(table_of(owner), []).append(direction)
    return {table: " and ".join(names) for table, names in found.items()} or None


def _events_of_run(workspace: Workspace, most: int, workers: int | None, progress: Progress | None) -> int:
    """Return how many of the first `most` events a run simulates before it stops early."""
    if not workspace.simulation.may_stop_early:
        return most
    return int(run(load(workspace, {"expect": None}), events=most, workers=workers, progress=progress).events)


def _check(workspace: Workspace, event: int | None, criterion: str | None, receiver: int | None, count: int) -> None:
    events = workspace.simulation.events
    if event is not None and not 0 <= event < events:
        fix = f"Give a number from 0 to {events - 1}, or raise simulation.events."
        raise InputError(Fault("--event", f"The run has no event {event}.", fix))
    if criterion is not None and criterion not in workspace.criteria:
        fix = suggestion(criterion, workspace.criteria)
        raise InputError(Fault("--criterion", f'No criterion is named "{criterion}".', fix))
    if receiver is not None and not 0 <= receiver < count:
        fix = f"Give a number from 0 to {count - 1}."
        raise InputError(Fault("--receiver", f"The victim has no receiver {receiver}.", fix))


def _verdicts(workspace: Workspace, batch: Batch, place: tuple[int, int]) -> dict[str, EventVerdict]:
    """Return the run's own verdicts for one receiver of one event."""
    judge = Judge(batch)
    criteria = {}
    for name, criterion in workspace.criteria.items():
        levels = judge.levels_of(criterion)
        with blaming(criterion):
            ratio_db = criterion.ratio_db(levels)
        figures: dict[str, Any] = {
            "interference_dbm": levels.interference_dbm[place],
            "ratio_db": None if ratio_db is None else np.broadcast_to(ratio_db, judge.counted.shape)[place],
            "counted": judge.of(criterion).counted[place],
            "interfered": judge.interfered(criterion)[place],
        }
        if criterion.ratio_unit != "dB":
            figures["ratio_unit"] = criterion.ratio_unit
        if isinstance(criterion, LossCriterion):
            clear, degraded = judge.performances(criterion)
            figures |= {"performance_without": clear[place], "performance_with": degraded[place]}
        criteria[name] = EventVerdict(Rule.of(criterion, figures), **figures)
    return criteria
