"""How the signal varies with time, location and situation."""

from typing import Literal, NamedTuple, TypeAlias

import attrs
import numpy as np

from guardband import Array
from guardband_builtin.propagation.longley_rice.climates import Climate
from guardband_builtin.propagation.longley_rice.link import Link, irregularity_share

Mode: TypeAlias = Literal["single-message", "individual", "mobile", "broadcast"]


class Deviates(NamedTuple):
    """The three percentages as normal deviates. A positive one means a stronger signal."""

    time: Array
    location: Array
    confidence: Array


@attrs.frozen
class Variability:
    """A climate, and the way in which the three kinds of variation combine."""

    climate: Climate
    mode: Mode
    between_locations: bool
    between_situations: bool

    def gain_db(self, link: Link, distance_m: Array, deviates: Deviates) -> Array:
        """Return by how much the signal exceeds that of the reference attenuation."""
        effective_km = _effective_distance_km(link, distance_m)
        time_db = self._time_spread_db(link, effective_km, deviates.time)
        location_db: Array = 0.0
        if self.between_locations:
            phase_rad = link.wave_number_per_m * link.irregularity_m * irregularity_share(distance_m)
            location_db = 10 * phase_rad / (phase_rad + 13)
        time_db2, location_db2 = time_db * time_db, location_db * location_db

        time, location, confidence = deviates
        situation_db2 = time_db2 * (time * time / (7.8 + confidence * confidence))
        situation_db2 = situation_db2 + location_db2 * (location * location / (24 + confidence * confidence))
        if self.between_situations:
            situation_db2 = situation_db2 + np.square(5 + 3 * np.exp(effective_km * -0.01))

        if self.mode == "single-message":
            shift_db = confidence * np.sqrt(time_db2 + location_db2 + situation_db2)
        elif self.mode == "individual":
            shift_db = time * time_db + confidence * np.sqrt(location_db2 + situation_db2)
        elif self.mode == "mobile":
            shift_db = time * np.sqrt(time_db2 + location_db2) + confidence * np.sqrt(situation_db2)
        else:
            shift_db = time * time_db + location * location_db + confidence * np.sqrt(situation_db2)
        return self.climate.median.at_db(effective_km) + shift_db

    def _time_spread_db(self, link: Link, effective_km: Array, time: Array) -> Array:
        climate, wave_number = self.climate, link.wave_number_per_m

        def fading_db() -> Array:
            return climate.fading.at_db(effective_km) * climate.fading_factor.at(wave_number)

        def enhancement_db() -> Array:
            ordinary = climate.ducting_deviate / np.maximum(time, climate.ducting_deviate)
            ducting = climate.ducting_ratio + (1 - climate.ducting_ratio) * ordinary
            return climate.enhancement.at_db(effective_km) * (climate.enhancement_factor.at(wave_number) * ducting)

        if (fades := time < 0).all():
            return fading_db()
        return np.where(fades, fading_db(), enhancement_db()) if fades.any() else enhancement_db()


def _effective_distance_km(link: Link, distance_m: Array) -> Array:
    """Return the distance on a scale that puts the start of the scatter region at 130 km."""
    horizons_m = np.sqrt(18e6 * link.tx.effective_height_m) + np.sqrt(18e6 * link.rx.effective_height_m)
    onset_m = horizons_m + np.cbrt(575.7e12 / link.wave_number_per_m)
    within_m = np.minimum(distance_m, onset_m)
    return 130 * within_m / onset_m + (distance_m - within_m) * 0.001
