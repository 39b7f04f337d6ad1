"""Reads a family of curves at any distance and height."""

import functools
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

import guardband
from guardband import Array, DataFile, Fault
from guardband_builtin.propagation._knife_edge import knife_edge_loss_db
from guardband_builtin.propagation.p1546.curve_file import read_fields_db
from guardband_builtin.propagation.p1546.formula import fitted_fields_db
from guardband_builtin.propagation.p1546.grid import DISTANCES_KM, HEIGHTS_M, all_families

_ROW_CELLS = len(DISTANCES_KM) - 1
_FAMILY_CELLS = len(HEIGHTS_M) * _ROW_CELLS
# Every tabulated height is a multiple of this, as every distance is of 1 km.
_HEIGHT_STEP_M = 2.5
_OBSTRUCTION_FACTORS = (1.35, 3.31, 6.0)


class Spot(NamedTuple):
    """A place on the grid, found once for all the families.

    Attributes:
        cell: The cell that holds it, or the nearest one.
        across: ln(distance / km).
        up: ln(height / 10 m); in the extra row of cells under 10 m, height / 10 m − 1.
    """

    cell: Array
    across: Array
    up: Array


@functools.cache
def _cell_finders() -> tuple[Array, Array]:
    """Return the cell's column for each whole kilometre, and its row's start for each step of height."""
    columns = np.searchsorted(DISTANCES_KM[1:-1], np.arange(DISTANCES_KM[-1]), side="right")
    rows = np.searchsorted(HEIGHTS_M[:-1], np.arange(0, HEIGHTS_M[-1], _HEIGHT_STEP_M), side="right")
    return columns, rows * _ROW_CELLS


def _cell(distance_km: Array, height_m: Array) -> Array:
    columns, rows = _cell_finders()
    steps = (height_m / _HEIGHT_STEP_M).astype(np.intp)
    return columns.take(distance_km.astype(np.intp), mode="clip") + rows.take(steps, mode="clip")


def logarithmic_spot(distance_km: Array, height_m: Array) -> Spot:
    """Return the place of a height above 0. Under 10 m the line through 10 and 20 m is extended."""
    cell = _cell(distance_km, height_m.clip(HEIGHTS_M[0], HEIGHTS_M[-1]))
    return Spot(cell, np.log(distance_km), np.log(height_m / 10))


def land_spot(distance_km: Array, height_m: Array) -> Spot:
    """Return the place of any height. Under 10 m the field is linear in it, down to 0 m (Annex 5, 4.2)."""
    relative = height_m / 10
    if height_m.min(initial=np.inf) >= 10:
        up = np.log(relative)
    else:
        up = np.log(relative.clip(1, np.inf)) + (relative.clip(0, 1) - 1)
    return Spot(_cell(distance_km, height_m.clip(0, HEIGHTS_M[-1])), np.log(distance_km), up)


def sunken_gain_db(frequency_index: Array, depth_m: Array) -> Array:
    """Return the correction for a transmitter below the terrain around it (Annex 5, section 4.3 b)."""
    factor = np.array(_OBSTRUCTION_FACTORS, depth_m.dtype).take(frequency_index)
    return 6.03 - knife_edge_loss_db(factor * np.degrees(np.arctan(depth_m / 9000)))


@attrs.frozen(eq=False)
class Curves:
    """All the families, as one row of four bilinear coefficients for each cell of the grid."""

    coefficients: Array

    def field_db(self, spot: Spot, surface: int, time_index: Array, frequency_index: Array) -> Array:
        """Return one family's field, by its places in SURFACES, TIMES_PERCENT and FREQUENCIES_MHZ."""
        start = (surface * 9 + time_index * 3 + frequency_index) * _FAMILY_CELLS
        # Gathering a whole row takes hardly longer than gathering one number.
        if np.ndim(start):
            rows = self.coefficients.take(start + spot.cell, axis=0, mode="clip")
        else:
            rows = self.coefficients[start:].take(spot.cell, axis=0, mode="clip")
        field_db = rows[..., 3] * spot.across
        field_db += rows[..., 2]
        field_db *= spot.up
        field_db += rows[..., 1] * spot.across
        field_db += rows[..., 0]
        return field_db


def _lines(values: Array, nodes: Array) -> tuple[Array, Array]:
    """Return the intercept and the slope of each interval along the last axis."""
    slopes = np.diff(values) / np.diff(nodes)
    return values[..., :-1] - slopes * nodes[:-1], slopes


@functools.lru_cache(maxsize=8)
def _coefficients(file: DataFile | None) -> Array:
    by_family = fitted_fields_db() if file is None else read_fields_db(file)
    fields_db = np.array([by_family[family] for family in all_families()])

    # The field at 0 m (Annex 5, section 4.2) becomes one more curve of each family.
    sunken_db = sunken_gain_db(np.arange(len(fields_db)) % 3, np.float64(10))[:, None]
    ground_db = fields_db[:, 0] + (fields_db[:, 0] - fields_db[:, 1] + sunken_db) / 2
    fields_db = np.concatenate([ground_db[:, None], fields_db], axis=1)

    ups = np.array([-1, *np.log(np.array(HEIGHTS_M) / 10)])
    parts = [
        part
        for by_height in _lines(fields_db.swapaxes(1, 2), ups)
        for part in _lines(by_height.swapaxes(1, 2), np.log(DISTANCES_KM))
    ]
    return np.stack(parts, axis=-1).reshape(-1, 4)


@functools.lru_cache(maxsize=16)
def load_curves(file: DataFile | None, dtype: np.dtype[Any]) -> Curves:
    """Return the curves of a file, or the built-in ones, in the precision of the paths."""
    return Curves(np.ascontiguousarray(_coefficients(file), dtype))


def curve_faults(file: DataFile | None) -> Iterator[Fault]:
    """Yield what is wrong with the file that a model's `curves` key names."""
    if file is not None:
        try:
            _coefficients(file)
        except guardband.InputError as error:
            yield from error.under("curves").faults
