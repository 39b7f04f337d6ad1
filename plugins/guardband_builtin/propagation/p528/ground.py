"""Reflection from average ground, and diffraction round a smooth Earth made of it."""

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation.p528.atmosphere import EFFECTIVE_RADIUS_KM

_PERMITTIVITY = 15.0
# 18 000 times the conductivity of 0.005 S/m. Over the frequency, it is the permittivity's imaginary part.
_CONDUCTION_MHZ = 90.0


def reflection(frequency_mhz: Array, sine: Array, vertical: bool) -> tuple[Array, Array]:
    """Return the size and the phase of the reflection coefficient, from the sine of the grazing angle."""
    conduction = _CONDUCTION_MHZ / frequency_mhz
    excess = _PERMITTIVITY - 1 + sine * sine
    real = np.sqrt((np.sqrt(excess * excess + conduction * conduction) + excess) / 2)
    imaginary = conduction / (2 * real)
    along, across = (_PERMITTIVITY * sine, conduction * sine) if vertical else (sine, 0.0)
    power = ((along - real) ** 2 + (across - imaginary) ** 2) / ((along + real) ** 2 + (across + imaginary) ** 2)
    # Fresnel's formula has `across` for both polarizations. The reference software of P.528-5 does not.
    lead = along if vertical else across
    phase_rad = np.arctan2(lead - imaginary, along - real) - np.arctan((across + imaginary) / (along + real))
    return np.sqrt(power), phase_rad


def diffraction_line(
    frequency_mhz: Array, first_horizon_km: Array, second_horizon_km: Array, vertical: bool
) -> tuple[Array, Array]:
    """Return the diffraction loss in dB where the two horizons meet, and its slope in dB/km."""
    root, conduction2 = np.cbrt(frequency_mhz), (_CONDUCTION_MHZ / frequency_mhz) ** 2
    admittance = 0.01778 / (root * np.sqrt(np.sqrt((_PERMITTIVITY - 1) ** 2 + conduction2)))
    if vertical:
        admittance = admittance * np.sqrt(_PERMITTIVITY**2 + conduction2)
    scale_per_km = (1.607 - admittance) * root
    step_km = EFFECTIVE_RADIUS_KM ** (2 / 3) / root
    near_db, far_db = (
        _distance_term_db(scale_per_km * (first_horizon_km + second_horizon_km + steps * step_km))
        for steps in (0.5, 1.5)
    )
    first_db, second_db = (
        _height_gain_db(scale_per_km * horizon_km, admittance) for horizon_km in (first_horizon_km, second_horizon_km)
    )
    return near_db - (far_db - near_db) / 2 - first_db - second_db - 20, (far_db - near_db) / step_km


def _distance_term_db(reach: Array) -> Array:
    return 0.05751 * reach - 10 * log10(reach)


def _height_gain_db(reach: Array, admittance: Array) -> Array:
    log_reach, log_admittance = log10(reach), log10(admittance)
    high_db, low_db = 0.05751 * reach - 10 * log_reach, 40 * log_reach - 117
    weight = 0.0134 * reach * np.exp(-0.005 * reach) * (reach <= 2000)
    lowest_db = 20 * log_admittance - 15 + 2.5e-5 * reach * reach / admittance
    near_db = np.where(reach * log_admittance * log_admittance * log_admittance <= -450, low_db, lowest_db)
    return np.where(reach > 200, high_db + weight * (low_db - high_db), near_db)
