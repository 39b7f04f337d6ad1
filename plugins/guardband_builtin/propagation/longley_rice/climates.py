"""ITM's seven radio climates, as curves fitted to long-term measurements."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from guardband import Array

ClimateName: TypeAlias = Literal[
    "equatorial",
    "continental-subtropical",
    "maritime-subtropical",
    "desert",
    "continental-temperate",
    "maritime-temperate-land",
    "maritime-temperate-sea",
]


class Curve(NamedTuple):
    """A level that rises from 0 with the effective distance, through a peak, to a plateau."""

    plateau_db: float
    peak_db: float
    onset_km: float
    peak_km: float
    width_km: float

    def at_db(self, effective_km: Array) -> Array:
        off_peak_km, squared_km2 = effective_km - self.peak_km, effective_km * effective_km
        width_km2 = self.width_km**2
        level_db = self.plateau_db + self.peak_db * width_km2 / (width_km2 + off_peak_km * off_peak_km)
        return level_db * squared_km2 / (squared_km2 + self.onset_km**2)


class FrequencyFactor(NamedTuple):
    """A factor on a spread in time, which is greatest near 360 MHz."""

    base: float = 1.0
    peak: float = 0.0
    sharpness: float = 0.0

    def at(self, wave_number_per_m: Array) -> Array:
        return self.base + self.peak / (1 + np.square(self.sharpness * np.log(0.133 * wave_number_per_m)))


class Climate(NamedTuple):
    """How the signal varies over the year.

    Attributes:
        refractivity_n: The usual surface refractivity at sea level.
        median: What the yearly median gains on the reference attenuation.
        fading: The spread of the signal below its median.
        enhancement: The spread above it.
        ducting_ratio: The spread of the rarest enhancements, relative to that one.
        ducting_deviate: The normal deviate from which they begin.
        fading_factor: How the spread below the median depends on frequency.
        enhancement_factor: The same above it.
    """

    refractivity_n: float
    median: Curve
    fading: Curve
    enhancement: Curve
    ducting_ratio: float
    ducting_deviate: float
    fading_factor: FrequencyFactor = FrequencyFactor()
    enhancement_factor: FrequencyFactor = FrequencyFactor()


CLIMATES: dict[ClimateName, Climate] = {
    "equatorial": Climate(
        refractivity_n=360,
        median=Curve(-9.67, 12.7, 144.9, 190.3, 133.8),
        fading=Curve(2.13, 159.5, 762.2, 123.6, 94.5),
        enhancement=Curve(2.11, 102.3, 636.9, 134.8, 95.6),
        ducting_ratio=1.224,
        ducting_deviate=1.282,
    ),
    "continental-subtropical": Climate(
        refractivity_n=320,
        median=Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        fading=Curve(2.66, 7.67, 100.4, 172.5, 136.4),
        enhancement=Curve(6.87, 15.53, 138.7, 143.7, 98.6),
        ducting_ratio=0.801,
        ducting_deviate=2.161,
        enhancement_factor=FrequencyFactor(0.93, 0.31, 2),
    ),
    "maritime-subtropical": Climate(
        refractivity_n=370,
        median=Curve(1.26, 15.5, 262.6, 185.2, 99.8),
        fading=Curve(6.11, 6.65, 138.2, 242.2, 178.6),
        enhancement=Curve(10.08, 9.6, 165.3, 225.7, 129.7),
        ducting_ratio=1.38,
        ducting_deviate=1.282,
    ),
    "desert": Climate(
        refractivity_n=280,
        median=Curve(-9.21, 9.05, 84.1, 101.1, 98.6),
        fading=Curve(1.98, 13.11, 139.1, 132.7, 193.5),
        enhancement=Curve(3.68, 159.3, 464.4, 93.1, 94.2),
        ducting_ratio=1,
        ducting_deviate=20,
        enhancement_factor=FrequencyFactor(0.93, 0.19, 1.79),
    ),
    "continental-temperate": Climate(
        refractivity_n=301,
        median=Curve(-0.62, 9.19, 228.9, 205.2, 143.6),
        fading=Curve(2.68, 7.16, 93.7, 186.8, 133.5),
        enhancement=Curve(4.75, 8.12, 93.2, 135.9, 113.4),
        ducting_ratio=1.224,
        ducting_deviate=1.282,
        fading_factor=FrequencyFactor(0.92, 0.25, 1.77),
        enhancement_factor=FrequencyFactor(0.93, 0.31, 2),
    ),
    "maritime-temperate-land": Climate(
        refractivity_n=320,
        median=Curve(-0.39, 2.86, 141.7, 315.9, 167.4),
        fading=Curve(6.86, 10.38, 187.8, 169.6, 108.9),
        enhancement=Curve(8.58, 13.97, 216, 152, 122.7),
        ducting_ratio=1.518,
        ducting_deviate=1.282,
    ),
    "maritime-temperate-sea": Climate(
        refractivity_n=350,
        median=Curve(3.15, 857.9, 2222, 164.8, 116.3),
        fading=Curve(8.51, 169.8, 609.8, 119.9, 106.6),
        enhancement=Curve(8.43, 8.19, 136.2, 188.5, 122.9),
        ducting_ratio=1.518,
        ducting_deviate=1.282,
    ),
}
