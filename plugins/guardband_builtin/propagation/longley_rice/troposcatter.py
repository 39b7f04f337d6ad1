"""Forward scatter, which takes over from diffraction far beyond the horizons."""

import math
from typing import NamedTuple

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation.longley_rice.diffraction import Line
from guardband_builtin.propagation.longley_rice.link import Link

_NEAR_M, _FAR_M = 200_000.0, 400_000.0
# The frequency gain's curves for scattering efficiencies of 1 to 5.
_QUARTIC = (25.0, 80.0, 177.0, 395.0, 705.0)
_QUADRATIC = (24.0, 45.0, 68.0, 80.0, 105.0)


class ScatterTail(NamedTuple):
    """Where the attenuation leaves the diffraction line, and by how much its slope changes there."""

    start_m: Array
    turn_db_per_m: Array

    def change_db(self, distance_m: Array) -> Array:
        return self.turn_db_per_m * np.maximum(distance_m - self.start_m, 0)


def earliest_scatter_m(link: Link) -> Array:
    """Return the distance within which scatter never takes over."""
    beyond_m = 1.088 * link.diffraction_scale_m * np.log(link.frequency_mhz)
    return np.maximum(link.smooth_horizons_m, link.horizons_m + beyond_m)


def scatter_tail(link: Link, diffraction: Line) -> ScatterTail:
    """Return the tail through the scatter at two ranges. It starts at infinity if there is no scatter."""
    near_gain_db, near_defined = _frequency_gain_db(link, _NEAR_M)
    far_gain_db, far_defined = _frequency_gain_db(link, _FAR_M)
    far_is_large = far_gain_db > 15
    near_gain_db = np.where(far_is_large | (near_gain_db > 15), far_gain_db, near_gain_db)
    near_db = _attenuation_db(link, _NEAR_M) + near_gain_db
    far_db = _attenuation_db(link, _FAR_M) + far_gain_db
    scatters = far_defined & (far_is_large | near_defined) & (near_db < 1000)

    slope_db_per_m = (far_db - near_db) / (_FAR_M - _NEAR_M)
    turn_db_per_m = slope_db_per_m - diffraction.slope_db_per_m
    intercept_db = near_db - slope_db_per_m * (link.horizons_m + _NEAR_M)
    with np.errstate(divide="ignore", invalid="ignore"):
        crossing_m = (diffraction.intercept_db - intercept_db) / turn_db_per_m
    return ScatterTail(np.where(scatters, np.fmax(crossing_m, earliest_scatter_m(link)), np.inf), turn_db_per_m)


def _attenuation_db(link: Link, between_m: float) -> Array:
    """Return the attenuation, less the frequency gain, with `between_m` between the horizons."""
    angle_rad = link.bend_rad + between_m / link.radius_m
    product_m = (link.horizons_m + between_m) * angle_rad
    decades = log10(product_m)
    loss_db = np.where(
        product_m <= 10_000,
        133.4 + 0.332e-3 * product_m - 10 * decades,
        104.6 + 0.212e-3 * product_m - 2.5 * decades,
    )
    if (long := product_m > 70_000).any():
        loss_db = np.where(long, 71.8 + 0.157e-3 * product_m + 5 * decades, loss_db)
    refraction_db = 0.1 * (link.refractivity_n - 301) * np.exp(product_m * (-1 / 40_000))
    return loss_db + 10 * log10(link.frequency_mhz) + 40 * log10(angle_rad) - refraction_db


def _frequency_gain_db(link: Link, between_m: float) -> tuple[Array, Array]:
    """Return the loss that comes of antennas few wavelengths high, and where it is defined."""
    tx, rx = link.tx, link.rx
    range_m = link.horizons_m + between_m
    angle_rad = tx.horizon_rad + rx.horizon_rad + range_m * (1 / link.radius_m)
    # Where the floor applies the gain is not defined, and need only be finite.
    per_m = np.maximum(2 * link.wave_number_per_m * angle_rad, 1e-20)
    tx_size, rx_size = per_m * tx.effective_height_m, per_m * rx.effective_height_m

    lead_m = tx.horizon_m - rx.horizon_m
    shorter_m, longer_m = range_m - np.abs(lead_m), range_m + np.abs(lead_m)
    crossing_height_m = shorter_m * longer_m * angle_rad / (4 * range_m)
    thinning = np.square(np.minimum(crossing_height_m * (1 / 8000), 1.7))
    refraction = 0.031 - 2.32e-3 * link.refractivity_n + 5.67e-6 * link.refractivity_n**2
    efficiency = crossing_height_m * (1 / 1755.6) * (1 + refraction * np.exp(-thinning * thinning * thinning))

    mean_db = _mean_curve_db(tx_size, rx_size, efficiency)
    log_symmetry = log10(shorter_m / longer_m)
    log_heights = np.copysign(1, lead_m) * log10(rx.effective_height_m / tx.effective_height_m)
    skew = np.maximum(log_symmetry, -1) * np.clip(log_heights - log_symmetry, -1, 1)
    skew_db = 6 * (0.6 - log10(np.maximum(efficiency, 1))) * skew
    gain_db = np.maximum(mean_db + np.minimum(mean_db, skew_db), 0)

    if (efficiency < 1).any():
        root_2, sizes = math.sqrt(2), tx_size + rx_size
        ends = (1 + root_2 / tx_size) * (1 + root_2 / rx_size)
        uniform_db = 10 * log10(ends * ends * sizes / (sizes + 2 * root_2))
        gain_db = gain_db + np.maximum(1 - efficiency, 0) * (uniform_db - gain_db)
    return gain_db, np.maximum(tx_size, rx_size) >= 0.2


def _mean_curve_db(tx_size: Array, rx_size: Array, efficiency: Array) -> Array:
    """Return the mean of the two ends' gains, between the two curves on either side of the efficiency."""
    place = np.clip(efficiency - 1, 0, 4)
    below = np.minimum(place, 3).astype(np.intp)
    tx_term, rx_term = 1 / (tx_size * tx_size), 1 / (rx_size * rx_size)

    def both_nepers(curve: Array) -> Array:
        quartic, quadratic = np.take(_QUARTIC, curve), np.take(_QUADRATIC, curve)
        tx_ratio = 1 + (quartic * tx_term + quadratic) * tx_term
        return np.log(tx_ratio * (1 + (quartic * rx_term + quadratic) * rx_term))

    lower = both_nepers(below)
    return (5 / math.log(10)) * (lower + (place - below) * (both_nepers(below + 1) - lower))
