"""Frequency and distance separations (Rec. ITU-R SM.337-6, Annex 2)."""

import math
from collections.abc import Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import Any

import attrs
import numpy as np

from guardband.analysis.nominal.assumptions import Uses, warn_of_conventions, warn_of_medians
from guardband.analysis.nominal.groups import Group, records
from guardband.analysis.nominal.required_loss import RequiredLoss
from guardband.analysis.nominal.results import NamedCriterion, Separation, SeparationRow
from guardband.analysis.nominal.scene import Scene, checked_number, nominal_scene, scalar
from guardband.analysis.sweep.value_ranges import comma_warning, is_number, values_of
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError, faults_under
from guardband.core.warnings import concerning, warn
from guardband.radio.decibels import to_db
from guardband.radio.spectrum.masks import MOST_DB
from guardband.runner.run import Loadable

MOST_OFFSETS = 10_001
_HIGHEST_MHZ = 1e7


def separation(
    workspace: Loadable,
    *,
    offsets_mhz: str | Iterable[float] | None = None,
    interferer: str | None = None,
    criterion: str | None = None,
    fade_margin_db: float | None = None,
) -> dict[str, Any]:
    """Return the loss and the distance that each frequency offset needs, as `guardband separation --json` does.

    Args:
        workspace: A loaded workspace, or anything that `load` takes.
        offsets_mhz: The interferer's frequency less the victim's: a list, or text such as "0:1:0.1". By default,
            the workspace's own.
        interferer: The name of the interferer. By default, the first.
        criterion: The name of the criterion that gives the permitted interference. By default, the first.
        fade_margin_db: Use the Recommendation's alternative procedure, with this margin.
    """
    offsets = None if offsets_mhz is None else _read_offsets(offsets_mhz)
    if fade_margin_db is not None:
        fade_margin_db = checked_number("--fade-margin-db", fade_margin_db, 0, MOST_DB, "a margin in dB")
    with nominal_scene(workspace, "separation") as scene:
        whole = scene.group(interferer)
        group = whole.with_peak_gains().strongest()
        if whole.count > 1 and not scene.counting(scene.criterion(criterion)[0].name).strongest:
            with concerning(whole.key):
                warn(f"The separation is for the strongest of its {whole.count} transmitters alone, not for their sum.")
        named, permitted_dbm = (
            scene.protection(criterion)
            if fade_margin_db is None
            else _fade_margin_protection(scene, criterion, fade_margin_db)
        )
        if text := comma_warning(offsets_mhz):
            with concerning("--offsets-mhz"):
                warn(text)
        wanted = fade_margin_db is None and scene.workspace.criteria[named.name].needs_wanted
        warn_of_medians(scene, [whole], Uses(wanted=wanted, places=False, frequencies=offsets is None))
        if offsets is None:
            offsets = [round(scalar(group.transmitters.frequency_mhz) - scene.frequency_mhz, 9)]
        if not (scene.frequency_mhz + min(offsets) > 0 and scene.frequency_mhz + max(offsets) <= _HIGHEST_MHZ):
            cause = f"An offset from the victim's {scene.frequency_mhz:g} MHz gives no radio frequency."
            raise InputError(Fault("--offsets-mhz", cause, "Give the offsets in MHz."))

        otr_db = group.retuned(scene.frequency_mhz).rejection_db()[0]
        rows = [_row(scene, group, offset, otr_db, permitted_dbm, named.name) for offset in offsets]
        _warn_of_other_mechanisms(scene, rows)
        warn_of_conventions(scene, partial(_powers_mw, group.name, rows))
        return Separation(*scene.header(), group.name, fade_margin_db, named, permitted_dbm, rows).to_dict()


def _read_offsets(given: str | Iterable[float]) -> list[float]:
    with faults_under("--offsets-mhz"):
        values: list[Any] = values_of(given)
        if not all(map(is_number, values)):
            raise InputError(Fault("", "An offset is not a number.", "Write 0,0.1,0.5 or START:STOP:STEP, in MHz."))
        if len(values) > MOST_OFFSETS:
            cause = f"{len(values)} offsets are over the limit of {MOST_OFFSETS}."
            raise InputError(Fault("", cause, "Take larger steps."))
    return [float(value) for value in values]


def _fade_margin_protection(scene: Scene, name: str | None, margin_db: float) -> tuple[NamedCriterion, float]:
    """Return the criterion and the permitted interference in dBm of the alternative procedure, eq. (10)."""
    named, criterion = scene.criterion(name)
    sensitivity_dbm = scene.receivers.front_end.sensitivity_dbm
    faults = []
    if sensitivity_dbm is None:
        faults.append(Fault("victim.receiver.sensitivity_dbm", "A fade margin needs the sensitivity.", "Add the key."))
    if not criterion.needs_wanted:
        fix = "Name a criterion on the wanted signal with --criterion, or add one."
        faults.append(Fault(f"criteria.{named.name}", "A fade margin needs a protection ratio, and this is none.", fix))
    if faults:
        raise InputError(*faults)
    # With no noise, the permitted level is the wanted signal less the protection ratio.
    at_sensitivity_dbm = scene.permitted_dbm(named.name, sensitivity_dbm, -math.inf)
    permitted_dbm = at_sensitivity_dbm + to_db(math.expm1(margin_db * math.log(10) / 10))
    return named, float(permitted_dbm)


def _row(
    scene: Scene, group: Group, offset_mhz: float, otr_db: float, permitted_dbm: float, criterion: str
) -> SeparationRow:
    tuned = group.retuned(scene.frequency_mhz + offset_mhz)
    fdr_db, lossless = tuned.rejection_db()[0], tuned.lossless
    received_dbm = scalar(lossless.arrival.received_dbm)
    (terms,) = records(tuned.coupling_terms(placed=False))
    terms = {name: value for name, value in terms.items() if not math.isnan(value)}
    multiplier_db = terms.get("multiplier_db", 0.0)
    listed_db = terms.get("victim_frequency_gain_db", 0.0) + multiplier_db
    beam_db = np.nan_to_num(to_db(scalar(lossless.unwanted_mw())) - received_dbm + fdr_db - listed_db)
    counting = scene.counting(criterion)
    unwanted = RequiredLoss(scene, [tuned], partial(counting.power_mw, ("unwanted",)), permitted_dbm)
    row = SeparationRow(
        offset_mhz=offset_mhz,
        fdr_db=fdr_db,
        otr_db=otr_db,
        ofr_db=fdr_db - otr_db,
        required_loss_db=unwanted.loss_db(),
        distance_km=unwanted.distance_km(),
        terms=terms | {"out_of_band_gain_db": round(float(beam_db), 9) + 0.0},
    )
    if scene.receivers.front_end.blocking is None:
        return row
    counted = scene.workspace.criteria[criterion].mechanisms or scene.scenario.mechanisms
    total = RequiredLoss(scene, [tuned], partial(counting.power_mw, counted), permitted_dbm)
    return attrs.evolve(
        row,
        blocking_db=received_dbm + multiplier_db - float(to_db(scalar(lossless.blocking_mw()))),
        total_required_loss_db=total.loss_db(),
        total_distance_km=math.nan if (distance_km := total.distance_km()) is None else distance_km,
    )


def _powers_mw(name: str, rows: list[SeparationRow], scene: Scene) -> Iterator[tuple[str, Array]]:
    """Yield the unwanted power at the required distance of the outermost offsets, and of the longest distance."""
    group, found = scene.groups[name].with_peak_gains().strongest(), [row for row in rows if row.distance_km]
    for pick, key in ((min, "offset_mhz"), (max, "offset_mhz"), (max, "distance_km")) if found else ():
        row = pick(found, key=attrgetter(key))
        tuned = group.retuned(scene.frequency_mhz + row.offset_mhz)
        yield name, tuned.at_distance(np.array([row.distance_km])).unwanted_mw()


def _warn_of_other_mechanisms(scene: Scene, rows: list[SeparationRow]) -> None:
    with concerning("victim"):
        if any((db := row.total_required_loss_db) is not None and db > row.required_loss_db + 0.005 for row in rows):
            warn("Blocking needs more than the FDR alone does: see total_required_loss_db and total_distance_km.")
        if others := [name for name in scene.scenario.mechanisms if name in ("intermodulation", "overload")]:
            warn(f"A separation leaves out {' and '.join(others)}, which `guardband budget` covers.")
