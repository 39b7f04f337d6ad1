"""Prepares a study for the method that it names: the size of its batches, and how each is tallied."""

import functools
from collections.abc import Callable, Mapping

from guardband.engine.scenario import Scenario, prepare
from guardband.engine.trials.terrain_extent import check_extent
from guardband.results.statistics.tally import Tally, measure
from guardband.runner.rare.plan import SplittingPlan
from guardband.runner.rare.planning import sized_for_splitting
from guardband.runner.rare.splitting import measure_rare
from guardband.workspace.model import Study


def prepare_for_method(study: Study) -> Scenario:
    """Prepare a study whose events will be drawn. Refuse it if it lacks ground, or if its method cannot take it."""
    scenario = prepare(study)
    check_extent(scenario)
    return sized_for_splitting(scenario) if study.simulation.method == "rare" else scenario


def measuring(plans: Mapping[str, SplittingPlan], *, keep_samples: bool = False) -> Callable[[Scenario, range], Tally]:
    """Return the function that tallies a batch, by the plans if there are any."""
    if not plans:
        return functools.partial(measure, keep_samples=keep_samples)
    return functools.partial(measure_rare, plans=plans, keep_samples=keep_samples)
