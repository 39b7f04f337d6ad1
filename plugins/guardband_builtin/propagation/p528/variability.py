"""How the signal varies with time: from hour to hour in a continental temperate climate, and in all."""

from typing import NamedTuple

import numpy as np

from guardband import Array, log10, normal_quantile
from guardband_builtin.propagation._columns import only_where
from guardband_builtin.propagation.p528.link import Link
from guardband_builtin.propagation.p528.multipath import fading_db

# Below 10% of the time: the multiple of the upper decile, and the most by which free space is bettered.
_RARE_PERCENT = (1, 2, 5, 10)
_RARE_DECILES = (1.9507, 1.7166, 1.3265, 1)
_RARE_CEILING_DB = (5, 4.5, 3.7, 0)


class _Curve(NamedTuple):
    """A fit against the effective distance. Each term is a factor and an exponent."""

    rise: tuple[float, float]
    decay: tuple[float, float]
    handover: tuple[float, float]
    far_db: float
    peak_db: float

    def at(self, log_distance: Array) -> Array:
        rise_db, decay, handover = (
            factor * np.exp(exponent * log_distance) for factor, exponent in (self.rise, self.decay, self.handover)
        )
        # The cap spares the exponential its slow underflow.
        tail_db = self.far_db + (self.peak_db - self.far_db) * np.exp(-np.minimum(decay, 50))
        return tail_db + (rise_db - tail_db) * np.exp(-np.minimum(handover, 50))


_MEDIAN = _Curve((1.59e-5, 2.32), (1.56e-11, 4.08), (2.77e-8, 3.25), 0.0, 3.9)
_UPPER_DECILE = _Curve((5.25e-4, 1.97), (1.57e-6, 2.31), (4.70e-7, 2.90), 5.4, 10.0)
_LOWER_DECILE = _Curve((2.93e-4, 2.00), (3.78e-8, 2.88), (1.02e-7, 3.15), 3.2, 8.2)


class LongTerm(NamedTuple):
    """The distribution of the hourly median signal, as a gain.

    Attributes:
        log_distance: The natural logarithm of the effective distance in km.
        upper_db: How far the level exceeded for 10% of the time lies above the median.
        lower_scale: What the curve of the level exceeded for 90% of the time is multiplied by.
        excess_db: What has been taken off the median to keep the 10% level within 3 dB of free space.
    """

    log_distance: Array
    median_db: Array
    upper_db: Array
    lower_scale: Array
    excess_db: Array

    @classmethod
    def of(cls, link: Link, distance_km: Array, ground_db: Array, weight: Array) -> "LongTerm":
        knee_km = link.sight_km + 65 * np.cbrt(100 / link.frequency_mhz)
        effective_km = 130 * np.minimum(distance_km / knee_km, 1) + np.maximum(distance_km - knee_km, 0)
        log_distance = np.log(effective_km)
        ripple, low_band = np.sin(5.22 * log10(link.frequency_mhz / 200)), link.frequency_mhz <= 1600
        upper_db = weight * np.where(low_band, 1.28 + 0.21 * ripple, 1.05) * _UPPER_DECILE.at(log_distance)
        lower_scale = weight * np.where(low_band, 1.23 + 0.18 * ripple, 1.05)
        median_db = weight * _MEDIAN.at(log_distance)
        excess_db = np.maximum(median_db + upper_db - ground_db - 3, 0)
        return cls(log_distance, median_db - excess_db, upper_db, lower_scale, excess_db)


def variability_gain_db(long_term: LongTerm, ground_db: Array, ratio_db: Array, percent: Array) -> Array:
    """Return the gain exceeded for a percentage of the time, given the ratio of scattered to steady power."""
    return long_term.median_db + only_where(percent != 50, _swing_db, long_term, ground_db, ratio_db, percent)


def _swing_db(long_term: LongTerm, ground_db: Array, ratio_db: Array, percent: Array) -> Array:
    deciles = normal_quantile(percent.item() / 100 if percent.size == 1 else percent / 100)
    deciles = deciles / normal_quantile(0.9)
    slow_db = only_where(percent > 50, _faded_db, long_term, deciles, otherwise=deciles * long_term.upper_db)
    slow_db = only_where(percent < 10, _rare_db, long_term, ground_db, percent, otherwise=slow_db)
    return np.copysign(np.sqrt(slow_db**2 + fading_db(ratio_db, percent) ** 2), 50 - percent)


def _faded_db(long_term: LongTerm, deciles: Array) -> Array:
    return deciles * long_term.lower_scale * _LOWER_DECILE.at(long_term.log_distance)


def _rare_db(long_term: LongTerm, ground_db: Array, percent: Array) -> Array:
    headroom_db = ground_db + np.interp(percent, _RARE_PERCENT, _RARE_CEILING_DB) - long_term.median_db
    return np.minimum(np.interp(percent, _RARE_PERCENT, _RARE_DECILES) * long_term.upper_db, headroom_db)
