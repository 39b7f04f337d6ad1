"""The worst-case interference budget of Rec. ITU-R M.1461-2."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from guardband.analysis.nominal.assumptions import Uses, warn_of_conventions, warn_of_medians
from guardband.analysis.nominal.counting import Counting
from guardband.analysis.nominal.groups import Group, records
from guardband.analysis.nominal.in_band_products import ProductSources
from guardband.analysis.nominal.required_loss import RequiredLoss
from guardband.analysis.nominal.results import AggregateBudget, Budget, GroupBudget, Margin, Margins
from guardband.analysis.nominal.scene import Scene, nominal_scene
from guardband.core.arrays import Array
from guardband.core.warnings import concerning, warn
from guardband.engine.mechanisms.overload import overload_each, overload_ratio
from guardband.engine.mechanisms.unwanted_and_blocking import Mechanisms
from guardband.kernel.contracts.criterion import Criterion
from guardband.kernel.contracts.front_end import Overload
from guardband.radio.decibels import from_db, to_db
from guardband.radio.sampling.draws import in_mhz
from guardband.runner.run import Loadable


def budget(workspace: Loadable, *, criterion: str | None = None, pointed: bool = False) -> dict[str, Any]:
    """Return the budget of each interferer into the victim, and of all together, as `guardband budget --json` does.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        criterion: The name of the criterion that gives the permitted interference. By default, the first.
        pointed: Use the antennas' patterns, in place of their peak gains.
    """
    with nominal_scene(workspace, "budget") as scene:
        named, permitted_dbm = scene.protection(criterion)
        chosen = scene.workspace.criteria[named.name]
        counted = list(chosen.mechanisms or scene.scenario.mechanisms)
        groups = {name: _as_budgeted(group, pointed) for name, group in scene.groups.items()}
        warn_of_medians(scene, scene.groups.values(), Uses(chosen.needs_wanted, pointed=pointed))
        thresholds = _Thresholds(scene, permitted_dbm, counted, scene.counting(named.name))
        interferers = {name: _group_budget(scene, group, thresholds) for name, group in groups.items()}
        warn_of_conventions(scene, partial(_powers_mw, pointed, interferers))

        mixers = ProductSources(scene, groups)
        found = [(len(mixed.level_dbm), from_db(mixed.level_dbm).sum()) for mixed in mixers]
        products = sum(count for count, _ in found)
        margins = thresholds.margins(list(groups.values()), mixers, products)
        aggregate = AggregateBudget(products, float(to_db(sum(power_mw for _, power_mw in found))), margins)
        harmful = _is_harmful(margins, counted)
        result = Budget(*scene.header(), named, permitted_dbm, bool(pointed), counted, interferers, aggregate, harmful)
        return result.to_dict()


def _as_budgeted(group: Group, pointed: bool) -> Group:
    if group.fixed:
        return group if pointed else group.with_peak_gains()
    with concerning(f"{group.key}.placement"):
        warn(
            "It is random, so this group and the aggregate have no levels. "
            "The required losses and distances are for one of its transmitters, with peak gains."
        )
    return group.with_peak_gains().strongest()


def _powers_mw(pointed: bool, budgets: Mapping[str, GroupBudget], scene: Scene) -> Iterator[tuple[str, Array]]:
    """Yield each group's powers where it stands, and at its required distance."""
    for name, whole in scene.groups.items():
        group, distance_km = _as_budgeted(whole, pointed), budgets[name].margins.total.required_distance_km
        views = [group.placed] if group.fixed else []
        for view in [*views, group.at_distance(np.array([distance_km]))] if distance_km else views:
            yield name, view.unwanted_mw()
            yield name, group.each(view.arrival.received_mw).sum()


def _is_harmful(margins: Margins, counted: Collection[str]) -> bool | None:
    if math.isnan(margins.total.level_dbm):
        return None
    overloaded = "overload" in counted and margins.overload and margins.overload.margin_db <= Criterion.tie_db
    return bool(overloaded or margins.total.margin_db < -Criterion.tie_db)


def _group_budget(scene: Scene, group: Group, thresholds: "_Thresholds") -> GroupBudget:
    """Return a group's rejection, the terms of each of its transmitters, and its margins."""
    fdr_db, each_fdr_db = group.rejection_db()
    otr_db, each_otr_db = group.retuned(scene.frequency_mhz).rejection_db()
    terms = group.coupling_terms(group.fixed)
    offset_mhz = terms["frequency_mhz"] - scene.frequency_mhz
    mechanisms = group.placed if group.fixed else group.lossless
    received_dbm = group.each(mechanisms.arrival.received_dbm)
    unwanted_dbm = to_db(group.each(mechanisms.unwanted_each_mw()))
    multiplier_db = terms.get("multiplier_db", 0.0)
    listed_db = terms.get("victim_frequency_gain_db", 0.0) + multiplier_db
    known = 0.0 if group.fixed else math.nan
    terms |= {
        "offset_mhz": offset_mhz.round(9),
        "otr_db": each_otr_db,
        "ofr_db": each_fdr_db - each_otr_db,
        "fdr_db": each_fdr_db,
        "out_of_band_gain_db": np.nan_to_num(unwanted_dbm - received_dbm + each_fdr_db - listed_db).round(9) + 0.0,
        "in_band_dbm": unwanted_dbm + known,
    }
    front_end = scene.receivers.front_end
    if front_end.blocking is not None:
        blocking_dbm = to_db(group.each(mechanisms.blocking_each_mw()))
        terms |= {"blocking_db": received_dbm + multiplier_db - blocking_dbm, "blocking_dbm": blocking_dbm + known}
    if front_end.overload is not None:
        filter_db = group.each(front_end.overload.filter_db.at(offset_mhz))
        terms |= {"filter_db": filter_db, "overload_dbm": received_dbm - filter_db + known}
    return GroupBudget(fdr_db, otr_db, records({"name": group.names(), **terms}), thresholds.margins([group]))


class _Thresholds:
    """Gives the margins of any set of groups against the victim's thresholds, and works each out only once."""

    def __init__(self, scene: Scene, permitted_dbm: float, counted: Collection[str], counting: Counting) -> None:
        self._counting = counting
        self._scene, self._permitted_dbm, self._counted = scene, permitted_dbm, counted
        self._known: dict[object, Margin] = {}

    def margins(self, groups: Sequence[Group], mixers: ProductSources | None = None, products: int = 0) -> Margins:
        """Return the margin of each mechanism. With `products`, those of `mixers` count too."""
        front_end = self._scene.receivers.front_end
        present = {"unwanted": True, "blocking": front_end.blocking is not None, "intermodulation": products > 0}

        def margin(mechanisms: Collection[str]) -> Margin:
            own = tuple(name for name, given in present.items() if given and name in mechanisms)
            mixing = mixers if "intermodulation" in own else None

            def power_mw(views: Mapping[str, Mechanisms], trials: int) -> Array:
                products_mw = 0.0 if mixing is None else mixing.total_mw(views, trials)
                return self._counting.power_mw(own, views, trials) + products_mw

            if (key := (*groups, own)) not in self._known:
                count = 0 if mixing is None else products
                self._known[key] = RequiredLoss(self._scene, groups, power_mw, self._permitted_dbm, count).margin()
            return self._known[key]

        return Margins(
            in_band=margin(("unwanted", "intermodulation")),
            blocking=margin(("blocking",)) if present["blocking"] else None,
            total=margin(self._counted),
            overload=None if front_end.overload is None else self._overload(groups, front_end.overload),
        )

    def _overload(self, groups: Sequence[Group], overload: Overload) -> Margin:
        if (key := (*groups, "overload")) not in self._known:
            threshold_dbm = self._overload_threshold_dbm(groups, overload)

            def power_mw(mechanisms: Mapping[str, Mechanisms], trials: int) -> Array:
                ratio = overload_ratio(list(mechanisms.values()), overload, (trials, 1))
                return np.broadcast_to(ratio, (trials, 1))[:, 0] * from_db(threshold_dbm)

            self._known[key] = RequiredLoss(self._scene, groups, power_mw, threshold_dbm).margin()
        return self._known[key]

    def _overload_threshold_dbm(self, groups: Sequence[Group], overload: Overload) -> float:
        """Return the threshold at the frequency that comes nearest to its own."""
        fixed = all(group.fixed for group in groups)
        ratios = np.concatenate([g.each(overload_each(g.placed if fixed else g.lossless, overload)) for g in groups])
        frequency_mhz = np.concatenate([group.each(in_mhz(group.transmitters.frequency_mhz)) for group in groups])
        labels = np.unique(frequency_mhz.round(6), return_inverse=True)[1]
        worst_mhz = frequency_mhz[np.bincount(labels, ratios)[labels].argmax()]
        return float(overload.threshold_dbm.at(worst_mhz - self._scene.frequency_mhz))
