"""A formula that stands in for ITU's tables: within 0.28 dB of them over land, and 0.58 dB over sea."""

import numpy as np

from guardband import Array
from guardband_builtin.propagation.p1546.coefficients import COEFFICIENTS
from guardband_builtin.propagation.p1546.grid import (
    DISTANCES_KM,
    HEIGHTS_M,
    Family,
    free_space_field_db,
    sea_enhancement_db,
)


def fitted_fields_db() -> dict[Family, Array]:
    """Return each family's field by height and distance. The fit holds on the grid only."""
    return {Family(*key): _fitted_field_db(Family(*key), rows) for key, rows in COEFFICIENTS.items()}


def _fitted_field_db(family: Family, rows: tuple[tuple[float, ...], ...]) -> Array:
    distance_km = np.array(DISTANCES_KM, float)
    x, u = np.log10(distance_km) - 1.5, np.log10(np.array(HEIGHTS_M)[:, None] / 100)
    (c0, c1, c2, c3), *terms = rows
    shortfall_db = c0 + c1 * u + c2 * x + c3 * distance_km / 1000
    for w, v, a, b, c, e, g in terms:
        shortfall_db += (w + v * u) * np.tanh(a + b * x + c * u + e * u * u + g * x * u)
    most_db = free_space_field_db(distance_km)
    if family.path != "land":
        most_db += sea_enhancement_db(distance_km, family.time_percent)
    # A soft floor at 0 on the shortfall keeps the field under its maximum.
    return most_db - 3 * np.logaddexp(0, shortfall_db / 3)
