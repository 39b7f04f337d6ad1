"""Propagation models on their own: the loss of listed paths, and loss against distance."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import attrs
import numpy as np

from guardband.analysis.models import places
from guardband.analysis.models.query import FREQUENCY_LIMITS_MHZ, Candidate, Query, make_query
from guardband.analysis.models.rows import Evaluation, alike_rows, constant_if_equal, evaluate_rows
from guardband.analysis.nominal.random_keys import has_spread
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import warn
from guardband.coupling.propagation import HALF_ROUND_THE_EARTH_KM, evaluate
from guardband.files.tables.sheet import Sheet
from guardband.files.tables.units import read_heading
from guardband.kernel.contracts.paths import LEAST_DISTANCE_KM, Paths
from guardband.kernel.contracts.propagation_model import PropagationModel
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.earth import Sight
from guardband.workspace.reading import key_types
from guardband.workspace.shared_draws import distributions_in

_LIMITS = {
    "frequency_mhz": FREQUENCY_LIMITS_MHZ,
    "distance_km": (0, 1e9),
    "tx_height_m": (0, 1e9),
    "rx_height_m": (0, 1e9),
}
_HELD = ("frequency_mhz", "tx_height_m", "rx_height_m")
_PLACED_LIMITS = {name: limits for name, limits in _LIMITS.items() if name in _HELD} | places.COORDINATES
_OUTPUTS = ("loss_db", "loss_sigma_db")
_POINTS_A_DECADE = 100
_MOST_CURVES = 10


class LossCurve(NamedTuple):
    """Losses in order of distance.

    Attributes:
        name: The model.
        cells: Its fields, and the inputs that set these rows apart.
        distance_km: The distances.
        loss_db: The medians.
        valid_km: The model's range of distance; None where the rows are unlike paths, not to be joined.
    """

    name: str
    cells: dict[str, str]
    distance_km: Array
    loss_db: Array
    valid_km: tuple[float, float] | None


def loss_query(models: str, settings: Mapping[str, Any]) -> Query:
    """Return the question. A key of the ground goes to a model too, if that has a field of its name."""
    ground = Candidate("", key_types.keys_of(places.Ground), {})
    bare = make_query(PropagationModel, models, {}, _LIMITS)
    ground.table.update({key: value for key, value in settings.items() if key in ground.keys})
    rest = {key: value for key, value in settings.items() if key not in ground.keys or key in bare.keys}
    # Where coordinates are the models' own keys, they give the length only if nothing else does.
    own = all(candidate.keys.keys() >= places.COORDINATES.keys() for candidate in bare.candidates)
    placed = not own and not settings.keys().isdisjoint(places.COORDINATES)
    if placed and "distance_km" in settings:
        raise InputError(Fault("distance_km", "The coordinates give the distance.", "Remove it.", "--set"))
    query = make_query(PropagationModel, models, rest, _PLACED_LIMITS if placed else _LIMITS)
    return attrs.evolve(query, ground=ground, other_headings=tuple(places.COORDINATES))


def distances_km(span: str) -> Array:
    """Return the distances of LOW:HIGH, evenly spaced on a logarithmic scale."""
    try:
        low_km, high_km = map(float, span.split(":"))
    except ValueError:
        raise InputError(Fault("--distance", f'"{span}" is not LOW:HIGH.', "Write it in km, as 0.1:50.")) from None
    if not LEAST_DISTANCE_KM <= low_km < high_km <= HALF_ROUND_THE_EARTH_KM:
        fix = f"Give a rising range within {LEAST_DISTANCE_KM:f} to {HALF_ROUND_THE_EARTH_KM:g} km."
        raise InputError(Fault("--distance", f"{span} is out of range.", fix))
    return np.geomspace(low_km, high_km, round(_POINTS_A_DECADE * max(math.log10(high_km / low_km), 1)) + 1)


def losses(query: Query, sheet: Sheet) -> Evaluation:
    """Return the median and the sigma of each row under each model, and the geometry of rows between coordinates."""
    assert query.ground is not None
    fields = {key for candidate in query.candidates for key in candidate.keys}
    stems = {read_heading(heading).stem for heading in sheet.headings}
    over_terrain = "terrain" not in fields and ("terrain" in stems or "terrain" in query.ground.table)
    written = {
        key: x for key, x in query.candidates[0].table.items() if key in places.COORDINATES and type(x) in (int, float)
    }
    has_coordinates = bool(written) or any(read_heading(name).stem in stems for name in places.COORDINATES)
    has_distance = "distance" in stems or "distance_km" in query.given
    if query.limits is _PLACED_LIMITS or (has_coordinates and (over_terrain or not has_distance)):
        return _placed_losses(attrs.evolve(query, limits=_PLACED_LIMITS, given=written | query.given), sheet)
    fix = f"Give {', '.join(places.COORDINATES)} in place of distance_km."
    if idle := [key for key in query.ground.table if key not in fields]:
        raise InputError(Fault(idle[0], "It needs paths between coordinates.", fix, "--set"))
    evaluation = evaluate_rows(attrs.evolve(query, ground=None), sheet, _OUTPUTS, _loss)
    if over_terrain:
        evaluation.warnings.append(f"{sheet.file}: The column terrain sets nothing without coordinates. {fix}")
    return evaluation


def _placed_losses(query: Query, sheet: Sheet) -> Evaluation:
    names = (*places.ROUTE_OUTPUTS, *places.TERRAIN_OUTPUTS)
    evaluation = evaluate_rows(query, sheet, (*_OUTPUTS, *names), _placed_loss)
    geometry = {name: answer.outputs.pop(name) for answer in evaluation.answers for name in names}
    evaluation.inputs["distance_km"] = geometry["distance_km"]
    return attrs.evolve(evaluation, geometry={name: each for name, each in geometry.items() if np.isfinite(each).any()})


def _placed_loss(model: PropagationModel, inputs: dict[str, Array]) -> Array:
    alike: dict[tuple[int, float], list[int]] = {}
    for row, pair in enumerate(zip(map(id, inputs["ground"]), places.regions(inputs).tolist(), strict=True)):
        alike.setdefault(pair, []).append(row)
    outputs = np.empty((len(_OUTPUTS + places.ROUTE_OUTPUTS + places.TERRAIN_OUTPUTS), len(inputs["ground"])))
    for rows in alike.values():
        own = {name: values[rows] for name, values in inputs.items()}
        sight = own["ground"][0].sight(own)
        if sight.over_terrain and not model.uses_terrain:
            warn("The model ignores the terrain, and keeps its heights above the ground.")
        values = *_loss(model, own | {"distance_km": sight.distance_km}, sight), *places.geometry_of(sight)
        outputs[:, rows] = np.broadcast_arrays(*values)
    return outputs


def _loss(model: PropagationModel, inputs: dict[str, Array], sight: Sight | None = None) -> tuple[Array, Array]:
    if keys := [".".join(route) for route, held in distributions_in(model) if has_spread(held)]:
        warn(f"These are random, and each stands at its median: {', '.join(keys)}.")
    frequency_mhz, tx_height_m, rx_height_m = (constant_if_equal(inputs[name]) for name in _HELD)
    if sight is not None:
        tx_height_m, rx_height_m = sight.tx.height_m, sight.rx.height_m
    return evaluate(model, Paths(frequency_mhz, inputs["distance_km"], tx_height_m, rx_height_m, sight=sight))[:2]


def loss_curves(evaluation: Evaluation) -> list[LossCurve]:
    """Return a curve for each set of rows that differ in distance alone, or one cloud a model if there are many."""
    distance_km, curves = evaluation.inputs["distance_km"], []
    for answer in evaluation.answers:
        loss_db = answer.outputs["loss_db"]
        parts = alike_rows(evaluation, answer, _HELD, max(_MOST_CURVES // len(evaluation.answers), 1))
        if parts is None or "tx_ground_m" in evaluation.geometry:
            curves.append(LossCurve(answer.name, answer.settings, distance_km, loss_db, None))
            continue
        for model, rows, cells in parts:
            rows = rows[np.argsort(distance_km[rows])]
            with blaming(model):
                valid_km = model.valid_range().get("distance_km", (0, math.inf))
            curves.append(LossCurve(answer.name, cells, distance_km[rows], loss_db[rows], valid_km))
    return curves
