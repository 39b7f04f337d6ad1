"""Scatter in the troposphere."""

import math

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation.p452.geometry import Geometry


def troposcatter_loss_db(
    path: Geometry, frequency_ghz: Array, time_percent: Array, n0: float, gains_dbi: float
) -> Array:
    """Return the loss without gases, between antennas whose gains add up to `gains_dbi`."""
    log_frequency = log10(frequency_ghz)
    frequency_db = 25 * log_frequency - 2.5 * (log_frequency - math.log10(2)) ** 2
    coupling_db = 0.051 * math.exp(0.055 * gains_dbi)
    time_db = 10.1 * np.abs(log10(50 / time_percent)) ** 0.7
    angle_mrad = path.distance_km * (1000 / path.radius_km) + path.tx.horizon_mrad + path.rx.horizon_mrad
    fixed_db = 190 - 0.15 * n0 + coupling_db + frequency_db - time_db
    return 20 * log10(path.distance_km) + 0.573 * angle_mrad + fixed_db
