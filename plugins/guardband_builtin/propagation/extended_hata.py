"""The Extended Hata models of Report ITU-R SM.2028-2, Annex 2, Attachment 1, section 6."""

import functools
import math
from collections.abc import Mapping
from typing import ClassVar, Literal, NamedTuple, TypeAlias

import attrs
import numpy as np

import guardband
from guardband import Array, Paths, fused, log10

Environment: TypeAlias = Literal["urban", "suburban", "rural"]

_NEAR_KM, _FAR_KM = 0.04, 0.1
_CLEAR_OF_FREE_SPACE_KM = 0.05
_LN_10, _LN_NEAR, _LN_FAR = math.log(10), math.log(_NEAR_KM), math.log(_FAR_KM)
_FREE_SPACE_SLOPE = 20 / _LN_10


class _Lines(NamedTuple):
    """All that does not depend on the distance. The loss is a straight line in ln d on each side of 0.1 km."""

    at_1_km_db: Array
    far_slope: Array
    middle_slope: Array
    curvature: Array
    free_space_at_1_km_db: Array
    rise_km2: Array

    @property
    def is_steep(self) -> bool:
        """Whether constant lines, which meet free space at 40 m, are surely above it from 50 m on."""
        return bool(min(self.middle_slope, self.far_slope) > _FREE_SPACE_SLOPE + 2)

    def free_space_db(self, distance_km: Array) -> Array:
        loss_db = np.log(distance_km * distance_km + self.rise_km2)
        loss_db *= _FREE_SPACE_SLOPE / 2
        loss_db += self.free_space_at_1_km_db
        return loss_db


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
    if frequency_mhz.max(initial=0) <= 1500:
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

    references = ("Report ITU-R SM.2028-2",)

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

    def _lines(self, frequency_mhz: Array, tx_height_m: Array, rx_height_m: Array) -> _Lines:
        log_frequency = log10(frequency_mhz)
        low_m = np.maximum(np.minimum(tx_height_m, rx_height_m), 1)
        high_m = np.maximum(np.maximum(tx_height_m, rx_height_m), 1)
        log_height = log10(np.maximum(high_m, 30))
        per_decade_db = 44.9 - 6.55 * log_height
        at_1_km_db = (
            _frequency_term_db(frequency_mhz, log_frequency)
            + environment_correction_db(self.environment, log_frequency)
            - 13.82 * log_height
            - low_antenna_gain_db(log_frequency, low_m)
            - self._high_antenna_gain_db(log_frequency, high_m)
        )
        at_near_db = 32.4 + 20 * log_frequency + 10 * log10(_NEAR_KM**2 + ((high_m - low_m) / 1000) ** 2)
        return _Lines(
            at_1_km_db,
            far_slope=per_decade_db / _LN_10,
            middle_slope=(at_1_km_db - per_decade_db - at_near_db) / (_LN_FAR - _LN_NEAR),
            curvature=0.14 + 1.87e-4 * frequency_mhz + 1.07e-3 * high_m,
            free_space_at_1_km_db=32.44 + 20 * log_frequency,
            rise_km2=((tx_height_m - rx_height_m) / 1000) ** 2,
        )

    def median_loss_db(self, paths: Paths) -> Array:
        ends = (paths.frequency_mhz, paths.tx_height_m, paths.rx_height_m)
        constant, distance_km = not any(array.ndim for array in ends), paths.distance_km
        if constant:
            lines = _constant_lines(self, *map(float, ends))
        else:
            lines = self._lines(*ends)
            # Each array below then has the whole shape, and can be changed in place.
            distance_km = np.broadcast_arrays(distance_km, *ends)[0]
        is_shallow, is_far = np.any(lines.middle_slope < _FREE_SPACE_SLOPE), distance_km.max(initial=0) > 20
        is_level = constant and lines.rise_km2 == 0
        loss_db = _loss_db(distance_km, bool(is_shallow), bool(is_far), bool(is_level), *lines)
        if is_level:
            return loss_db
        if constant and lines.is_steep and loss_db.ndim:
            near = np.flatnonzero(distance_km < _CLEAR_OF_FREE_SPACE_KM)
            if near.size < loss_db.size / 8:
                loss_db.put(near, np.maximum(loss_db.take(near), lines.free_space_db(distance_km.take(near))))
                return loss_db
        return np.maximum(loss_db, lines.free_space_db(distance_km))

    def loss_sigma_db(self, paths: Paths) -> Array:
        return _sigma_db(paths.distance_km, 12 if self.roof == "above" else 17)


@fused
def _loss_db(distance_km: Array, is_shallow: bool, is_far: bool, is_level: bool, *parts: Array) -> Array:
    """Return the Report's loss. Between antennas that are level, it is already limited by that of free space."""
    lines, nepers = _Lines(*parts), np.log(distance_km)
    loss_db = (nepers.clip(-np.inf, _LN_FAR) * (lines.middle_slope / lines.far_slope - 1) + nepers) * lines.far_slope
    loss_db += lines.at_1_km_db - (lines.middle_slope - lines.far_slope) * _LN_FAR
    # Up to 40 m the Report's loss is 0.04 dB under free space, so that limit replaces it.
    # The middle line only has to stay under the limit, which it does if it falls at least as fast.
    if is_shallow:
        shortfall = np.maximum(_FREE_SPACE_SLOPE - lines.middle_slope, 0).astype(nepers.dtype)
        loss_db += shortfall * (nepers.clip(-np.inf, _LN_NEAR) - _LN_NEAR)
    if is_far:
        decades = log10(np.maximum(distance_km, 20))
        # The base stays above 0, whose powers take NumPy many times as long.
        alpha = 1 + lines.curvature * np.maximum(decades - math.log10(20), 1e-20) ** 0.8
        # The cap keeps the power finite far outside the valid range, where it is of no use.
        power = np.exp(np.minimum(alpha * np.log(decades), 10))
        loss_db += lines.far_slope * _LN_10 * (power - decades) * (distance_km > 20)
    return np.maximum(loss_db, nepers * _FREE_SPACE_SLOPE + lines.free_space_at_1_km_db) if is_level else loss_db


@fused
def _sigma_db(distance_km: Array, peak_db: float) -> Array:
    rising, falling = (peak_db - 3.5) / (_FAR_KM - _NEAR_KM), (peak_db - 9) / (0.6 - 0.2)
    sigma_db = distance_km.clip(_NEAR_KM, _FAR_KM)
    sigma_db *= rising / falling
    sigma_db -= distance_km.clip(0.2, 0.6)
    sigma_db *= falling
    sigma_db += 3.5 - _NEAR_KM * rising + 0.2 * falling
    return sigma_db


@functools.lru_cache(maxsize=64)
def _constant_lines(model: ExtendedHata, *ends: float) -> _Lines:
    return _Lines(*map(float, model._lines(*map(np.float64, ends))))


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
