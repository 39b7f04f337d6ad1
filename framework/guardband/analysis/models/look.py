"""Orbits on their own: where listed satellites are seen from listed sites."""

import datetime
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

from guardband.analysis.models.query import Query, make_query
from guardband.analysis.models.rows import Evaluation, evaluate_rows
from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.warnings import warn_share
from guardband.coupling.sky import check_positions
from guardband.files.tables.sheet import Sheet
from guardband.kernel.contracts.orbit import Instants, Orbit
from guardband.kernel.plugin import blaming
from guardband.radio.geometry.look_angles import Horizon

_LIMITS = {
    "site_latitude_deg": (-90, 90),
    "site_longitude_deg": (-360, 360),
    "site_height_m": (-1000, 100_000),
    "satellite": (0, 1e10),
    "time_s": (-1e10, 1e10),
    "time_utc": (-1e10, 1e10),  # As seconds since 1970, which it is turned into first.
}
_OUTPUTS = ("azimuth_deg", "elevation_deg", "range_km", "gso_arc_deg")
_YEAR_1970 = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
_TIME_FIX = "Write a time between 1900 and 2200 as 2026-04-28T13:05:00Z. Without an offset it is UTC."


def look_query(models: str, settings: Mapping[str, Any]) -> Query:
    given = {"satellite": 0, **settings}
    if "time_utc" in given:
        if (seconds := _seconds(str(given["time_utc"]))) is None:
            raise InputError(Fault("time_utc", f'"{given["time_utc"]}" is no date and time.', _TIME_FIX, "--set"))
        given["time_utc"] = seconds
    return make_query(Orbit, models, given, _LIMITS)


def looks(query: Query, sheet: Sheet) -> Evaluation:
    """Return the look angles, the range and the arc angle of each row under each model."""
    evaluation = evaluate_rows(query, _with_seconds(sheet), _OUTPUTS, _look, optional=("time_s", "time_utc"))
    return attrs.evolve(evaluation, sheet=sheet)


def _seconds(text: str) -> float | None:
    try:
        moment = datetime.datetime.fromisoformat(text.upper().removesuffix("UTC").strip())
    except ValueError:
        return None
    if not 1900 <= moment.year <= 2200:
        return None
    return (moment.replace(tzinfo=moment.tzinfo or datetime.UTC) - _YEAR_1970).total_seconds()


def _with_seconds(sheet: Sheet) -> Sheet:
    """Return the sheet with its dates as numbers, as every other input is."""
    if (column := sheet.column("time_utc")) is None:
        return sheet
    cells = []
    for row, text in enumerate(sheet.texts(column.place)):
        seconds = _seconds(text)
        if text and seconds is None:
            raise InputError(sheet.fault(row, column.place, f'"{text}" is no date and time.', _TIME_FIX))
        cells.append(f"{seconds:.6f}".replace(".", "," if sheet.cells.decimal_comma else ".") if text else "")
    place = column.place
    rows = [[*row[:place], cell, *row[place + 1 :]] for row, cell in zip(sheet.cells.rows, cells, strict=True)]
    return attrs.evolve(sheet, cells=attrs.evolve(sheet.cells, rows=rows))


def _instants(orbit: Orbit, inputs: Mapping[str, Array]) -> Instants:
    """Return the rows' times, with a span that just holds them."""
    epoch_utc = orbit.newest_epoch_utc()
    if epoch_utc is None:
        if "time_s" not in inputs and not orbit.is_stationary():
            raise InputError(Fault("time_s", "It is not given.", "Give the seconds since the orbit's start."))
        return Instants(inputs.get("time_s", 0 * inputs["satellite"]))
    if "time_utc" not in inputs:
        raise InputError(Fault("time_utc", "It is not given, and these orbits are tied to the calendar.", _TIME_FIX))
    first_s = float(np.floor(inputs["time_utc"].min()))
    time_s = inputs["time_utc"] - first_s
    return Instants(time_s, _YEAR_1970 + datetime.timedelta(seconds=first_s), float(time_s.max()))


def _look(orbit: Orbit, inputs: dict[str, Array]) -> tuple[Array, ...]:
    satellite = inputs["satellite"]
    with blaming(orbit):
        if np.any(unknown := (satellite >= orbit.count()) | (satellite % 1 != 0)):
            fix = (
                f"Give a whole number from 0 to {orbit.count() - 1}: its place in the orbit, not its catalogue number."
            )
            raise InputError(Fault("satellite", f"There is no satellite {satellite[unknown][0]:.10g}.", fix))
        position = orbit.positions_km(_instants(orbit, inputs), satellite.astype(np.intp))
        x, y, z = (np.broadcast_to(part, satellite.shape) for part in position)
        present = ~np.isnan(x + y + z)
        check_positions(orbit, (x[present], y[present], z[present]), int(present.sum()))
    warn_share("On {}, the satellite is absent, and the cells are left empty.", ~present)
    horizon = Horizon.on_ground(inputs["site_latitude_deg"], inputs["site_longitude_deg"], inputs["site_height_m"])
    look = horizon.look((x, y, z))
    arc_deg = np.where(present, horizon.arc_angle_deg((x, y, z)), np.nan)
    return look.azimuth_deg, look.elevation_deg, look.range_km, arc_deg
