"""Paths beyond the radio horizon: diffraction, giving way to troposcatter."""

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation._columns import blend, only_where
from guardband_builtin.propagation.p528.grazing import HIGHEST_KM, grazing_ray_km
from guardband_builtin.propagation.p528.line_of_sight import horizon_ratio_db
from guardband_builtin.propagation.p528.link import Link
from guardband_builtin.propagation.p528.multipath import RAYLEIGH_DB
from guardband_builtin.propagation.p528.troposcatter import (
    LAST_WHOLE_KM,
    Volume,
    scatter_db,
    whole_km_scatter_db,
)
from guardband_builtin.propagation.p528.variability import LongTerm, variability_gain_db

_FIRST_CROSSOVER_KM = 4
_LEAST_SCATTER_DB = 20
# From this scattering angle on, nothing is left of the steady signal.
_RAYLEIGH_RAD = np.radians(1.5)


def transhorizon_db(link: Link, distance_km: Array, percent: Array) -> Array:
    """Return the loss less the free-space loss over 1 km."""
    gap_km = distance_km - link.sight_km
    volume = Volume.over(np.maximum(gap_km, 1e-9))
    scattered_db = scatter_db(link, volume)
    near = (gap_km < LAST_WHOLE_KM) | (scattered_db > link.horizon_db + link.slope_db_km * gap_km)
    ground_db = only_where(near, _joined_db, link, gap_km, scattered_db, otherwise=scattered_db)

    top_km = np.minimum(volume.height_km, HIGHEST_KM)
    rising_km = 2 * grazing_ray_km(top_km)[0]
    mean_db_km = link.gas.grazing_db_km()
    absorption_db = (
        link.low.ray_km * mean_db_km(link.low.height_km)
        + link.high.ray_km * mean_db_km(link.high.height_km)
        + rising_km * mean_db_km(top_km)
    )

    scattered = np.minimum(volume.angle_rad / _RAYLEIGH_RAD, 1)
    start_db = only_where((scattered < 1) & (percent != 50), horizon_ratio_db, link, otherwise=RAYLEIGH_DB)
    long_term = LongTerm.of(link, distance_km, ground_db, 1.0)
    gain_db = variability_gain_db(long_term, ground_db, blend(start_db, RAYLEIGH_DB, scattered), percent)
    return 20 * log10(link.low.ray_km + link.high.ray_km + rising_km) + absorption_db + ground_db - gain_db


def _joined_db(link: Link, gap_km: Array, scattered_db: Array) -> Array:
    """Return the loss where either mechanism may rule.

    If scatter is already the stronger at the crossover, the diffraction line is tilted down to meet it.
    """
    crossover_km, found = _crossover_km(link)
    last_km = crossover_km - 1
    meeting_db_km = (whole_km_scatter_db(link, last_km) - link.horizon_db) / last_km
    tilted = found & (meeting_db_km < link.slope_db_km)
    diffracted_db = link.horizon_db + np.where(tilted, meeting_db_km, link.slope_db_km) * gap_km
    scatters = (gap_km >= crossover_km) & (tilted | (scattered_db < diffracted_db))
    return np.where(scatters, scattered_db, diffracted_db)


def _crossover_km(link: Link) -> tuple[Array, Array]:
    """Return the first whole gap at which scatter loss grows slower than diffraction, and if there is one.

    It stays slower from there on, so bisection finds the gap that a search in steps of 1 km would.
    """
    too_near_km = np.array([_FIRST_CROSSOVER_KM - 1])
    for power in reversed(range(LAST_WHOLE_KM.bit_length())):
        trial_km = np.minimum(too_near_km + 2**power, LAST_WHOLE_KM)
        before_db, at_db = whole_km_scatter_db(link, trial_km - 1), whole_km_scatter_db(link, trial_km)
        crossed = (np.minimum(before_db, at_db) >= _LEAST_SCATTER_DB) & (at_db - before_db <= link.slope_db_km)
        too_near_km = np.where(crossed, too_near_km, trial_km)
    return np.minimum(too_near_km + 1, LAST_WHOLE_KM), too_near_km < LAST_WHOLE_KM
