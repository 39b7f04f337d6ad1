"""Paths within the radio horizon: two rays, giving way to diffraction as the horizon nears."""

from typing import NamedTuple

import numpy as np

from guardband import Array, log10
from guardband_builtin.propagation._columns import blend, only_where
from guardband_builtin.propagation.p528.direct_ray import direct_ray
from guardband_builtin.propagation.p528.ground import reflection
from guardband_builtin.propagation.p528.link import Link
from guardband_builtin.propagation.p528.multipath import sight_ratio_db
from guardband_builtin.propagation.p528.ray_optics import Rays
from guardband_builtin.propagation.p528.variability import LongTerm, variability_gain_db


class _Sight(NamedTuple):
    """A path before its time percentage is applied."""

    rays: Rays
    refracted_km: Array
    absorption_db: Array
    ground_db: Array
    long_term: LongTerm


def line_of_sight_db(link: Link, distance_km: Array, percent: Array) -> Array:
    """Return the loss less the free-space loss over 1 km."""
    sight = _sight(link, distance_km)
    ratio_db = only_where(percent != 50, _ratio_db, link, sight)
    gain_db = variability_gain_db(sight.long_term, sight.ground_db, ratio_db, percent)
    return 20 * log10(sight.rays.direct_km) + sight.absorption_db + sight.ground_db - gain_db


def horizon_ratio_db(link: Link) -> Array:
    """Return the ratio of scattered to steady power 1 km short of the horizon."""
    # Only antennas a few centimetres high see less than 2 km.
    return _ratio_db(link, _sight(link, np.maximum(link.sight_km - 1, link.sight_km / 2)))


def _sight(link: Link, distance_km: Array) -> _Sight:
    rays = Rays.at_distance(link, distance_km)
    elevation_rad = rays.elevation_rad
    refracted_km, absorption_db = direct_ray(link.low.height_km, link.high.height_km, elevation_rad, link.gas)
    ground_db = _ground_db(link, rays, distance_km)
    long_term = LongTerm.of(link, distance_km, ground_db, _elevation_weight(elevation_rad))
    return _Sight(rays, refracted_km, absorption_db, ground_db, long_term)


def _ratio_db(link: Link, sight: _Sight) -> Array:
    return sight_ratio_db(
        frequency_mhz=link.frequency_mhz,
        ray_km=sight.refracted_km,
        reflected=_reflected_field(link, sight.rays)[0],
        detour_waves=sight.rays.detour_km / link.wavelength_km,
        excess_db=sight.long_term.excess_db,
    )


def _elevation_weight(elevation_rad: Array) -> Array:
    """Return the share of the long-term variability that a ray keeps: the steeper, the less."""
    weight = 0.5 - np.arctan(20 * log10(32 * np.maximum(elevation_rad, 1e-300))) / np.pi
    return np.where(elevation_rad <= 0, 1, weight * (elevation_rad < 1))


def _ground_db(link: Link, rays: Rays, distance_km: Array) -> Array:
    """Return the loss that the ground causes.

    The blend into diffraction starts at the later of two places: where the detour falls to a sixth of a
    wavelength, and where the diffraction line crosses 0 dB (or, failing that, the lower terminal's horizon).
    """
    zero_km = link.sight_km - link.horizon_db / link.slope_db_km
    crosses = (link.low.horizon_km < zero_km) & (zero_km < link.sight_km)
    earliest_km = np.where(crosses, zero_km, link.low.horizon_km)
    detour_waves = rays.detour_km / link.wavelength_km
    blended = (distance_km > earliest_km) & (detour_waves < 1 / 6)
    # Of the interference lobes only the last is modelled. The others count as multipath fading.
    lobe_db = only_where((detour_waves <= 0.5) & ~blended, _two_ray_db, link, rays)
    return only_where(blended, _blend_db, link, earliest_km, distance_km, otherwise=lobe_db)


def _blend_db(link: Link, earliest_km: Array, distance_km: Array) -> Array:
    start_km = np.maximum(earliest_km, Rays.at_detour(link, link.wavelength_km / 6).distance_km)
    start_db = _two_ray_db(link, Rays.at_distance(link, start_km))
    return blend(start_db, link.horizon_db, (distance_km - start_km) / (link.sight_km - start_km))


def _two_ray_db(link: Link, rays: Rays) -> Array:
    """Return the loss by interference between the rays, which is never a gain."""
    field, phase_rad = _reflected_field(link, rays)
    lag_rad = 2 * np.pi * rays.detour_km / link.wavelength_km + phase_rad
    return -10 * log10((1 + field * (field + 2 * np.cos(lag_rad))).clip(1e-15, 1))


def _reflected_field(link: Link, rays: Rays) -> tuple[Array, Array]:
    """Return the reflected field over the direct one, and the phase that the ground gives it."""
    size, phase_rad = reflection(link.frequency_mhz, rays.sine, link.vertical)
    return size * rays.divergence * rays.direct_km / rays.reflected_km, phase_rad
