"""Works out a map, block by block on the workers."""

import contextlib
import math
from collections.abc import Iterator
from typing import Literal

import attrs
import numpy as np

from guardband.analysis.maps.grid import MapGrid
from guardband.analysis.maps.layers import Survey, Task, carry_out
from guardband.analysis.maps.results import LAYERS, ExclusionMap, Extremes, MapSummary
from guardband.analysis.maps.setting import Setting, moving_interferer, moving_victim
from guardband.analysis.maps.zone import zone_of
from guardband.analysis.nominal.assumptions import Uses, warn_of_conventions, warn_of_medians
from guardband.analysis.nominal.results import NamedCriterion
from guardband.analysis.nominal.scene import Scene, checked_number, nominal_scene
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import CollectedWarnings, collecting, concerning, warn
from guardband.core.wording import counted
from guardband.engine.scenario import prepare
from guardband.kernel.contracts.criterion import Criterion
from guardband.radio.geometry.plane import Place
from guardband.radio.geometry.vectors import Vector
from guardband.results.provenance import Provenance
from guardband.results.statistics.verdicts.kinds import kind_of
from guardband.results.statistics.verdicts.probability import ProbabilityVerdict
from guardband.runner.run import Loadable, Progress, with_simulation
from guardband.runner.workers.pool import ExecutorOrClient, SharedScenario, Workers
from guardband.workspace.model import Named, Workspace

_SETTINGS = {"interferer": moving_interferer, "victim": moving_victim}
_MOST_RADIUS_KM = 5000
_FEWEST_FAILURES = 10


def exclusion_map(
    workspace: Loadable,
    radius_km: float,
    cell_m: float,
    *,
    group: str | None = None,
    move: Literal["interferer", "victim"] = "interferer",
    criterion: str | None = None,
    events: int | None = None,
    seed: int | None = None,
    workers: int | None = None,
    executor: "ExecutorOrClient | None" = None,
    progress: Progress | None = None,
) -> ExclusionMap:
    """Put a station in each cell of a square, and return the layers and the zone. Any workers give the same bits.

    Args:
        workspace: A loaded workspace, or anything that `load` takes. It needs `[geography]`.
        radius_km: From the middle of the square to its sides.
        cell_m: The side of a cell.
        group: The group whose transmitter is moved; by default the first. Round a moved victim, the one group that
            counts; by default all.
        move: Move a transmitter round the victim, or the victim's receiver round fixed interferers.
        criterion: The name of the criterion that gives the margin and the probability. By default, the first.
        events: Adds the layer "probability", from this many events with the same draws in every cell.
        seed: Replaces `simulation.seed`.
        workers: The number of local processes. By default all cores, if the map takes long enough to gain.
        executor: A `concurrent.futures` executor or a Dask client, which does the work in place of local processes.
        progress: Called after each task with the work done and the work in all.
    """
    radius_km = checked_number("--radius-km", radius_km, 0, _MOST_RADIUS_KM, "a distance in km")
    cell_m = checked_number("--cell-m", cell_m, 0.5, 1000 * _MOST_RADIUS_KM, "a length in metres")
    if move not in _SETTINGS:
        raise InputError(Fault("--move", f'"{move}" cannot be moved.', 'Give "interferer" or "victim".'))
    loaded = with_simulation(workspace, events, seed)
    events = None if events is None else loaded.simulation.events
    if loaded.geography is None:
        fix = "Add [geography], with the latitude_deg and longitude_deg of the victim's receiver."
        raise InputError(Fault("geography", "A map needs the study's place on the earth.", fix, loaded.source.name))
    with nominal_scene(_counting(loaded, group, move), "map") as scene:
        setting = _SETTINGS[move](scene.workspace, group)
        named = _criterion(scene, criterion, events, move)
        judged = Named({} if named is None else {named.name: loaded.criteria[named.name]})
        study = attrs.evolve(setting.workspace, criteria=judged, observers=Named())
        grid = MapGrid.round(_middle(setting), radius_km, cell_m)
        nominal = Survey(SharedScenario(prepare(study)), setting.move, grid, setting.counts)
        surveys = [nominal] if events is None else [nominal, attrs.evolve(nominal, events=events)]
        _check_start(nominal, setting.fixed)
        with Workers(workers, executor) as pool:
            layers, missing, notes = _surveyed(surveys, pool, progress)
        _tell_of_missing(surveys, missing)
        _warn_of_assumptions(study, events, move)
        zone = None
        if named is not None:
            layer, level = _limit(named.name, judged[named.name], events)
            _warn_of_uncounted(layer, layers[layer], missing)
            zone = zone_of(grid, layer, level, layers[layer], missing, setting.fixed)
        title, victim, warnings, _ = scene.header()
        summary = MapSummary(
            title,
            victim,
            list(dict.fromkeys([*warnings, *notes.messages()])),
            Provenance.of(loaded),
            move,
            list(study.interferers),
            sorted(setting.move.facing),
            named,
            events,
            None if events is None else loaded.simulation.seed,
            grid,
            int(np.count_nonzero(missing)),
            {name: _extremes(name, values) for name, values in layers.items()},
            zone,
        )
    return ExclusionMap(layers, summary, setting.fixed, loaded)


def layer_names(workspace: Workspace, events: int | None) -> list[str]:
    """Return the layers that a map will have."""
    absent = {"margin_db": not workspace.criteria, "probability": events is None}
    return [name for name in LAYERS if not absent.get(name)]


def _counting(workspace: Workspace, group: str | None, move: str) -> Workspace:
    """Leave out the groups that cannot bear on a map, so that a network among them is no reason to refuse it."""
    name = next(iter(workspace.interferers)) if group is None and move == "interferer" else group
    if name not in workspace.interferers:
        return workspace
    if group is None and len(workspace.interferers) > 1:
        text = f'interferers: The map is of "{name}" alone, and leaves out the other groups. Name one with --group.'
        workspace = attrs.evolve(workspace, warnings=(*workspace.warnings, text))
    kept = {}
    while name is not None:
        kept[name] = workspace.interferers[name]
        name = kept[name].placement.follows()
    return attrs.evolve(workspace, interferers=Named(kept))


def _criterion(scene: Scene, name: str | None, events: int | None, move: str) -> NamedCriterion | None:
    """Return the criterion, and refuse one that cannot give the layers. With none, a map has only levels."""
    if name is None and events is None and not scene.workspace.criteria:
        return None
    named, criterion = scene.criterion(name)
    if criterion.limit_curve() is not None:
        cause = "A limit curve bounds how often each level occurs, so a cell has no one margin."
        fix = "Map each of its rows as a criterion with that threshold and a max_percent, with --events."
        raise InputError(Fault(f"criteria.{named.name}.limit", cause, fix))
    if events is not None and not issubclass(kind_of(criterion), ProbabilityVerdict):
        cause = f'"{named.name}" judges the mean of a run, so it has no probability to map.'
        raise InputError(Fault("--events", cause, "Leave the option out, or name another with --criterion."))
    if move == "interferer":
        return scene.protection(name)[0]
    scene.permitted_dbm(named.name, scene.wanted_dbm)
    return named


def _limit(name: str, criterion: Criterion, events: int | None) -> tuple[str, float]:
    """Return the layer and the level that bound the zone."""
    kind = kind_of(criterion)
    limit = kind.limit_of(criterion) if issubclass(kind, ProbabilityVerdict) else None
    if limit is None:
        return "margin_db", 0.0
    with concerning(f"criteria.{name}.max_percent"):
        if events is None:
            warn("The zone is that of the nominal event, which takes no account of this key. Give --events.")
        elif 0 < limit * events < _FEWEST_FAILURES:
            needed = math.ceil(round(_FEWEST_FAILURES / limit, 6))
            warn(f"{counted(events, 'event')} cannot tell where this is exceeded. Give --events {needed} or more.")
    return ("margin_db", 0.0) if events is None else ("probability", limit)


def _middle(setting: Setting) -> Place:
    assert setting.workspace.geography is not None
    plane = setting.workspace.geography.plane
    fixed = plane.position(*setting.fixed[:2])
    return plane.place(Vector(*((np.min(km) + np.max(km)) / 2 for km in (fixed.x_km, fixed.y_km))))


def _check_start(survey: Survey, fixed: Place) -> None:
    """Work out one cell here: that brings out a fault at once, and compiles the kernels before each worker would."""
    middle = (survey.grid.cells + survey.grid.columns) // 2
    with collecting():
        if survey.layers(range(middle, middle + 1))["missing"].any():
            # This refuses a fixed station with no ground, which would leave every cell without a value.
            survey.scenario.value.study.ground.ground_m(fixed)


def _surveyed(
    surveys: list[Survey], pool: Workers, progress: Progress | None
) -> tuple[dict[str, Array], Array, CollectedWarnings]:
    """Return the layers, the cells that lack ground, and the warnings."""
    grid, notes = surveys[0].grid, CollectedWarnings()
    layers: dict[str, Array] = {}
    missing = np.zeros(grid.cells, bool)
    done, work = 0, sum(len(survey.blocks()) for survey in surveys)
    for survey in surveys:
        first, blocks = 0, survey.blocks()
        with contextlib.closing(pool.map(carry_out, _tasks(survey, pool), len(blocks), Task.blocks)) as parts:
            for part, warnings in parts:
                lacking = part.pop("missing")
                cells = slice(first, first := first + len(lacking))
                missing[cells] |= lacking
                for name, values in part.items():
                    if name not in layers:
                        layers[name] = np.empty(grid.cells, np.float32)
                    layers[name][cells] = values
                notes.merge(warnings)
                if progress is not None:
                    progress(done + math.ceil(first / blocks.step), work)
        done += len(blocks)
    for values in layers.values():
        values[missing] = np.nan
    shape = grid.rows, grid.columns
    return {name: values.reshape(shape) for name, values in layers.items()}, missing.reshape(shape), notes


def _tasks(survey: Survey, pool: Workers) -> Iterator[Task]:
    left = survey.blocks()
    while left:
        stride = pool.stride()
        yield Task(survey, left[:stride])
        left = left[stride:]


def _tell_of_missing(surveys: list[Survey], missing: Array) -> None:
    """Name the place that the nearest cell with no value lacks, as a run would. Refuse a map with no value at all."""
    if not len(cells := np.flatnonzero(missing)):
        return
    rows, columns = np.divmod(cells, missing.shape[1])
    cell = int(cells[np.hypot(rows - len(missing) / 2, columns - missing.shape[1] / 2).argmin()])
    reason = ""
    try:
        with collecting():
            for survey in surveys:
                survey.layers(range(cell, cell + 1), refusing=True)
    except InputError as error:
        if missing.all():
            raise
        reason = f" {error.faults[0].cause} {error.faults[0].fix}"
    with concerning("terrain"):
        warn(f"{100 * missing.mean():.3g}% of the cells have no value, since their paths lack ground.{reason}")


def _warn_of_uncounted(layer: str, values: Array, missing: Array) -> None:
    if share := np.mean(np.isnan(values) & ~missing):
        with concerning("victim"):
            warn(
                f"{100 * share:.3g}% of the cells have no {LAYERS[layer].label}, and are not in the zone: the victim "
                "has no service there, so a run would not count it."
            )


def _warn_of_assumptions(study: Workspace, events: int | None, move: str) -> None:
    scene = Scene(study, "map", CollectedWarnings())
    criteria = list(study.criteria.values())
    if events is None or kind_of(criteria[0]).limit_of(criteria[0]) is None:
        uses = Uses(wanted=any(criterion.needs_wanted for criterion in criteria), places=False)
        warn_of_medians(scene, scene.groups.values(), uses, "give the criterion a max_percent and use --events")

    def powers_mw(scene: Scene) -> Iterator[tuple[str, Array]]:
        return ((name, group.at_distance(np.array([0.5])).unwanted_mw()) for name, group in scene.groups.items())

    warn_of_conventions(scene, powers_mw)


def _extremes(name: str, values: Array) -> Extremes:
    finite = values[np.isfinite(values)]
    ends = (float(str(end(finite))) if finite.size else None for end in (np.min, np.max))
    return Extremes(LAYERS[name].unit, *ends)
