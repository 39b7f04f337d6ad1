"""Within the smooth-Earth horizons: a curve through two-ray values that joins the diffraction line."""

import math
from typing import NamedTuple

import numpy as np

from guardband import Array
from guardband_builtin.propagation.longley_rice.diffraction import Line
from guardband_builtin.propagation.longley_rice.link import Link, irregularity_share, roughness_m


class SightCurve(NamedTuple):
    """An attenuation with one term in the distance and one in its logarithm, up to where it ends."""

    end_m: Array
    end_db: Array
    slope_db_per_m: Array
    slope_db_per_neper: Array

    def at_db(self, distance_m: Array) -> Array:
        return (
            self.end_db
            + self.slope_db_per_m * (distance_m - self.end_m)
            + self.slope_db_per_neper * np.log(distance_m / self.end_m)
        )


def sight_curve(link: Link, diffraction: Line) -> SightCurve:
    """Return the curve that rises through two samples, as nearly as it can, to the diffraction line."""
    end_m, horizons_m = link.smooth_horizons_m, link.horizons_m
    end_db = diffraction.at_db(end_m)
    ray_weight = 1 / (1 + link.frequency_mhz * link.irregularity_m / np.maximum(end_m, 10_000))

    def sample_db(range_m: Array) -> Array:
        line_db = diffraction.at_db(range_m)
        return line_db + ray_weight * (_two_ray_db(link, range_m) - line_db)

    # The cases that a path does not take may divide by zero.
    with np.errstate(divide="ignore", invalid="ignore"):
        lobe_m = 0.04 * link.frequency_mhz * link.tx.effective_height_m * link.rx.effective_height_m
        near_m = np.minimum(lobe_m, 0.5 * horizons_m)
        far_m = 0.75 * near_m + 0.25 * horizons_m
        if (negative := diffraction.intercept_db < 0).any():
            crossing_m = -diffraction.intercept_db / diffraction.slope_db_per_m
            near_m = np.where(negative, lobe_m, near_m)
            far_m = np.where(negative, np.maximum(crossing_m, 0.25 * horizons_m), far_m)
        near_db, far_db = sample_db(near_m), sample_db(far_m)

        whole_m, part_m, rise_db = end_m - near_m, far_m - near_m, end_db - near_db
        nepers = np.log(end_m / near_m)
        bow_db_m = whole_m * (far_db - near_db) - part_m * rise_db
        per_neper = np.maximum(bow_db_m / (whole_m * np.log(far_m / near_m) - part_m * nepers), 0)
        per_m = (rise_db - per_neper * nepers) / whole_m
        curved = (part_m > 0) & ((diffraction.intercept_db > 0) | (per_neper > 0))
        if (fits := curved & (per_m >= 0)).all():
            return SightCurve(end_m, end_db, per_m, per_neper)

        # The attenuation may not fall with distance, so the other paths keep one of the two terms.
        logarithmic = curved & (rise_db > 0)
        chord = np.where(end_db > far_db, (end_db - far_db) / (end_m - far_m), diffraction.slope_db_per_m)
        straight = np.where(curved, diffraction.slope_db_per_m * ~logarithmic, chord)
        per_neper = np.where(fits, per_neper, np.where(logarithmic, rise_db / nepers, 0))
        return SightCurve(end_m, end_db, np.where(fits, per_m, straight), per_neper)


def _two_ray_db(link: Link, range_m: Array) -> Array:
    """Return the attenuation of the direct ray together with the one that rough ground reflects."""
    tx_m, rx_m, wave_number = link.tx.effective_height_m, link.rx.effective_height_m, link.wave_number_per_m
    heights_m = tx_m + rx_m
    sine = heights_m / np.sqrt(range_m * range_m + heights_m * heights_m)

    # The coefficient (sine − Z) / (sine + Z), in real numbers, which are several times as fast.
    resistance, reactance = link.impedance.real, link.impedance.imag
    impedance_squared, sine_squared = resistance * resistance + reactance * reactance, sine * sine
    divisor = sine_squared + impedance_squared + 2 * resistance * sine
    real, imaginary = (sine_squared - impedance_squared) / divisor, -2 * reactance * sine / divisor
    smooth_power = np.maximum(real * real + imaginary * imaginary, 1e-300)
    rough_m = roughness_m(link.irregularity_m * irregularity_share(range_m))
    power = smooth_power * np.exp(np.maximum(-2 * wave_number * rough_m * sine, -20))
    scale = np.sqrt(np.where(power < np.maximum(sine, 0.25), sine, power) / smooth_power)

    # Past a quarter turn the phase only tends to half a turn, which irons out the lobes.
    half_rad = wave_number * tx_m * rx_m / range_m
    eighth_rad = math.pi / 4
    half_rad = np.minimum(half_rad, eighth_rad) + eighth_rad - eighth_rad**2 / np.maximum(half_rad, eighth_rad)
    tangent = np.tan(half_rad)
    one_plus_cosine = 2 / (1 + tangent * tangent)
    in_phase = one_plus_cosine - 1 + scale * real
    quadrature = scale * imaginary - tangent * one_plus_cosine
    return (-10 / math.log(10)) * np.log(np.maximum(in_phase * in_phase + quadrature * quadrature, 1e-300))
