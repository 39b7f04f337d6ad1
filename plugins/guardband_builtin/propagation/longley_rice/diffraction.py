"""Diffraction: a blend of two knife edges and a rounded Earth, taken as a straight line in distance."""

import math
from typing import NamedTuple

import numpy as np

import guardband
from guardband import Array, Fault, InputError
from guardband_builtin.propagation.longley_rice.link import Link, irregularity_share, roughness_m

LOWEST_FREQUENCY_MHZ = 20.0

_STANDARD_RADIUS_M = 4 / 3 * 6_370_000


class Line(NamedTuple):
    """An attenuation that grows evenly with distance."""

    intercept_db: Array
    slope_db_per_m: Array

    def at_db(self, distance_m: Array) -> Array:
        return self.intercept_db + self.slope_db_per_m * distance_m


def diffraction_line(link: Link) -> Line:
    """Return the line through the attenuation at two ranges beyond the horizons."""
    tx, rx = link.tx, link.rx
    earth = _RoundedEarth(link)
    heights_m2 = tx.height_m * rx.height_m
    offset_m2 = 10.0 if link.from_profile else 0.0
    siting = np.sqrt((tx.effective_height_m * rx.effective_height_m + offset_m2) / (heights_m2 + offset_m2))
    bend_m = link.bend_rad * link.radius_m

    def blend_db(range_m: Array) -> Array:
        between_m = range_m - link.horizons_m
        angle_rad = link.bend_rad + between_m * (1 / link.radius_m)
        edges_db = _knife_edges_db(link, between_m, angle_rad)
        phase_rad = np.minimum(link.wave_number_per_m * link.irregularity_m * irregularity_share(range_m), 6283.2)
        earth_weight = 25.1 / (25.1 + np.sqrt((siting + bend_m / range_m) * phase_rad))
        return edges_db + earth_weight * (earth.attenuation_db(between_m, angle_rad) - edges_db)

    rough_m = roughness_m(link.irregularity_m * irregularity_share(link.smooth_horizons_m))
    clutter_db = np.minimum(5 * guardband.log10(1 + 1e-5 * link.frequency_mhz * heights_m2 * rough_m), 15)
    near_m = np.maximum(link.smooth_horizons_m, link.horizons_m + 5 * link.diffraction_scale_m)
    apart_m = 10 * link.diffraction_scale_m
    near_db = blend_db(near_m)
    slope_db_per_m = (blend_db(near_m + apart_m) - near_db) / apart_m
    return Line(near_db + clutter_db - slope_db_per_m * near_m, slope_db_per_m)


def _knife_edges_db(link: Link, between_m: Array, angle_rad: Array) -> Array:
    shared = 0.0795775 * link.wave_number_per_m * angle_rad * angle_rad * between_m
    tx_m, rx_m = link.tx.horizon_m, link.rx.horizon_m
    return _edge_db(shared * tx_m / (between_m + tx_m)) + _edge_db(shared * rx_m / (between_m + rx_m))


def _edge_db(nu_squared: Array) -> Array:
    # ITM has its own fit to the Fresnel integral, not that of Rec. ITU-R P.526.
    shallow = nu_squared < 5.76
    shallow_db = 6.02 + 9.11 * np.sqrt(nu_squared) - 1.27 * nu_squared
    if shallow.all():
        return shallow_db
    return np.where(shallow, shallow_db, 12.953 + (10 / math.log(10)) * np.log(nu_squared))


class _RoundedEarth:
    """Vogler's three arcs: one from each antenna to its horizon, and one between the horizons."""

    def __init__(self, link: Link) -> None:
        self._frequency_mhz = link.frequency_mhz
        self._frequency_root = np.cbrt(link.frequency_mhz)
        self._standard_admittance = 0.017778 / (self._frequency_root * np.abs(link.impedance))
        self._ends: Array = 0.0
        self._gains_db: Array = 20.0
        for end in (link.tx, link.rx):
            span, admittance = self._arc(end.horizon_m, 2 * end.effective_height_m / end.horizon_m)
            self._ends = self._ends + span
            self._gains_db = self._gains_db + _height_gain_db(span, admittance)

    def _arc(self, length_m: Array, angle_rad: Array) -> tuple[Array, Array]:
        """Return an arc's normalised length and surface admittance."""
        curving = np.cbrt(_STANDARD_RADIUS_M * angle_rad / length_m)
        admittance = self._standard_admittance * curving
        return (1.607 - admittance) * curving * curving * length_m * (self._frequency_root / 1000), admittance

    def attenuation_db(self, between_m: Array, angle_rad: Array) -> Array:
        span = self._arc(between_m, angle_rad)[0] + self._ends
        if (undefined := span <= 0).any():
            self._refuse(undefined & (self._frequency_mhz >= LOWEST_FREQUENCY_MHZ))
            # Low enough in frequency every path ends here, and a run has warned of those already.
            span = np.where(undefined, 1.0, span)
        return 0.05751 * span - (10 / math.log(10)) * np.log(span) - self._gains_db

    def _refuse(self, undefined: Array) -> None:
        if undefined.any():
            frequency_mhz = np.broadcast_to(self._frequency_mhz, undefined.shape)[undefined].max()
            cause = (
                f"Longley-Rice has no diffraction loss at {frequency_mhz:.6g} MHz for this path: "
                "the ground conducts too well for a horizon so close or so steep."
            )
            fix = "Check conductivity_s_per_m, the polarization and the terrain, or use another model."
            raise InputError(Fault("", cause, fix))


def _height_gain_db(span: Array, admittance: Array) -> Array:
    log_span = np.log(np.maximum(span, 1))
    middle_db = 17.372 * log_span - 117

    def low_db() -> Array:
        depth = -np.log(admittance)
        lossless = (admittance < 1e-5) | (span * depth * depth * depth > 5495)
        return np.where(lossless, middle_db, 2.5e-5 * span * span / admittance - 8.686 * depth - 15)

    def high_db() -> Array:
        far_db = 0.05751 * span - 4.343 * log_span
        weight = 0.0134 * span * np.exp(-0.005 * np.clip(span, 200, 2000)) * (span < 2000)
        return far_db + weight * (middle_db - far_db)

    low = span < 200
    if low.all():
        return low_db()
    return np.where(low, low_db(), high_db()) if low.any() else high_db()
