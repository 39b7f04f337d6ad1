"""The Extended Hata models of Report ITU-R SM.2028-2, Annex 2, Attachment 1, section 6."""

import math
from collections.abc import Mapping
from typing import ClassVar, Literal, TypeAlias

import attrs
import numpy as np

import guardband
from guardband import Array, Paths, log10
from guardband_builtin.propagation.free_space import free_space_loss_db

Environment: TypeAlias = Literal["urban", "suburban", "rural"]

_NEAR_KM, _FAR_KM = 0.04, 0.1
_LN_10 = math.log(10)


def low_antenna_gain_db(log_frequency: Array, height_m: Array) -> Array:
    """Return a(h), from the base-10 logarithm of the frequency in MHz."""
    return (
        (1.1 * log_frequency - 0.7) * np.minimum(height_m, 10)
        - (1.56 * log_frequency - 0.8)
        + 20 * log10(np.maximum(height_m, 10) / 10)
    )


def environment_correction_db(environment: Environment, log_frequency: Array) -> Array:
    """Return what a suburban or rural path adds to the urban loss."""
    if environment == "urban":
        return 0.0
    log_held = np.clip(log_frequency, math.log10(150), math.log10(2000))
    if environment == "suburban":
        return -2 * (log_held - math.log10(28)) ** 2 - 5.4
    return -4.78 * log_held**2 + 18.33 * log_held - 40.94


def _frequency_term_db(frequency_mhz: Array, log_frequency: Array) -> Array:
    """Return A(f): the bands up to 1500 MHz and those above, each pair joined without a step."""
    lower_db = 69.6 + 26.2 * log_frequency + 6.2 * np.maximum(math.log10(150) - log_frequency, 0)
    if frequency_mhz.max() <= 1500:
        return lower_db
    upper_db = 46.3 + 33.9 * log_frequency - 23.9 * np.maximum(log_frequency - math.log10(2000), 0)
    return np.where(frequency_mhz <= 1500, lower_db, upper_db)


@attrs.frozen
class ExtendedHata(guardband.PropagationModel):
    """Extended Hata (Report ITU-R SM.2028), for land mobile paths with one antenna above the clutter.

    The higher antenna is the base station, whichever end it is, and both count as at least 1 m high.

    Attributes:
        environment: The surroundings; rural is an open area.
        roof: Whether the path runs above or below the rooftops. It changes only the variation.
    """

    single_precision: ClassVar[bool] = True

    environment: Environment = "urban"
    roof: Literal["above", "below"] = "above"

    def valid_range(self) -> Mapping[str, tuple[float, float]]:
        return {
            "frequency_mhz": (30, 3000),
            "distance_km": (0, 100),
            "higher_height_m": (30, 200),
            "lower_height_m": (1.5, 10),
        }

    def _high_antenna_gain_db(self, log_frequency: Array, high_m: Array) -> Array:
        return 20 * log10(np.minimum(high_m, 30) / 30)

    def median_loss_db(self, paths: Paths) -> Array:
        distance_km, log_frequency = paths.distance_km, log10(paths.frequency_mhz)
        low_m = np.maximum(np.minimum(paths.tx_height_m, paths.rx_height_m), 1)
        high_m = np.maximum(np.maximum(paths.tx_height_m, paths.rx_height_m), 1)
        log_height = log10(np.maximum(high_m, 30))
        slope_db = 44.9 - 6.55 * log_height
        at_far_db = (
            _frequency_term_db(paths.frequency_mhz, log_frequency)
            + environment_correction_db(self.environment, log_frequency)
            - 13.82 * log_height
            - low_antenna_gain_db(log_frequency, low_m)
            - self._high_antenna_gain_db(log_frequency, high_m)
            - slope_db
        )

        # The loss is a straight line in the logarithm of the distance, with one slope each side of 0.1 km.
        nepers = np.log(distance_km * (1 / _FAR_KM))
        loss_db = nepers * (slope_db / _LN_10) + at_far_db
        nearest_km = distance_km.min(initial=np.inf)
        rise_km2 = ((high_m - low_m) / 1000) ** 2
        if nearest_km < _FAR_KM:
            at_near_db = 32.4 + 20 * log_frequency + 10 * log10(_NEAR_KM**2 + rise_km2)
            bend = (at_far_db - at_near_db) / math.log(_FAR_KM / _NEAR_KM) - slope_db / _LN_10
            loss_db = loss_db + bend * (nepers * (nepers < 0))
        if distance_km.max(initial=0) > 20:
            log_distance = log10(np.maximum(distance_km, 20))
            beyond = np.maximum(log_distance - math.log10(20), 0) ** 0.8
            alpha = 1 + (0.14 + 1.87e-4 * paths.frequency_mhz + 1.07e-3 * high_m) * beyond
            # The cap keeps the power finite far outside the valid range, where it is of no use.
            power = np.exp(np.minimum(alpha * np.log(log_distance), 10))
            loss_db = loss_db + slope_db * (power - log_distance) * (distance_km > 20)
        if nearest_km <= _NEAR_KM:
            # Up to 40 m the Report's loss is 0.04 dB under free space, so the limit below replaces it.
            loss_db = loss_db - 1e4 * (distance_km <= _NEAR_KM).astype(distance_km.dtype)

        true_rise_km2 = ((paths.tx_height_m - paths.rx_height_m) / 1000) ** 2
        if np.ndim(true_rise_km2) == 0 and true_rise_km2 == 0:
            free_space_db = nepers * (20 / _LN_10) + (12.44 + 20 * log_frequency)
        else:
            free_space_db = free_space_loss_db(paths.frequency_mhz, distance_km, paths.tx_height_m - paths.rx_height_m)
        return np.maximum(loss_db, free_space_db)

    def loss_sigma_db(self, paths: Paths) -> Array:
        peak_db = 12 if self.roof == "above" else 17
        rising = paths.distance_km.clip(_NEAR_KM, _FAR_KM) * ((peak_db - 3.5) / (_FAR_KM - _NEAR_KM))
        falling = paths.distance_km.clip(0.2, 0.6) * ((peak_db - 9) / 0.4)
        return rising - falling + (3.5 - _NEAR_KM * (peak_db - 3.5) / (_FAR_KM - _NEAR_KM) + (peak_db - 9) / 2)


@attrs.frozen
class ExtendedHataSrd(ExtendedHata):
    """Extended Hata for short-range devices (Report ITU-R SM.2028), with both antennas near the ground."""

    def valid_range(self) -> Mapping[str, tuple[float, float]]:
        heights_m = (1.5, 3.0)
        return {
            "frequency_mhz": (30, 3000),
            "distance_km": (0, 0.3),
            "tx_height_m": heights_m,
            "rx_height_m": heights_m,
        }

    def _high_antenna_gain_db(self, log_frequency: Array, high_m: Array) -> Array:
        return low_antenna_gain_db(log_frequency, high_m)
