"""A path over a terrain profile."""

import numpy as np

from guardband import Array
from guardband_builtin.propagation.p452.geometry import End, Geometry, elevation_mrad
from guardband_builtin.propagation.p452.maxima import highest
from guardband_builtin.propagation.p452.profile import Profile
from guardband_builtin.propagation.p452.sphere import Sphere, Wave, bullington_loss_db


class _Ray:
    """The straight line between two antennas, against heights at a profile's points.

    Attributes:
        tx_excess: The greatest height of a point above the ray, over its distance from the transmitter,
            in m/km. It is negative if the ray is clear.
        tx_point: That point. Of equals, it is the nearest to the transmitter.
        rx_excess: The same from the receiver, as is `rx_point`.
    """

    def __init__(self, profile: Profile, heights_m: Array, tx_m: Array, rx_m: Array) -> None:
        self._profile, self._heights_m, self._ends_m = profile, heights_m, (tx_m, rx_m)
        self._last = len(heights_m) - 1
        self.slope_m_km = (rx_m - tx_m) / profile.length_km
        steepest, self.tx_point = _steepest(heights_m, profile.from_tx_km, tx_m)
        self.tx_excess = steepest - self.slope_m_km
        steepest, from_last = _steepest(heights_m[::-1], profile.from_rx_km[::-1], rx_m)
        self.rx_excess, self.rx_point = steepest + self.slope_m_km, self._last - from_last

    def nearest_edge(self) -> tuple[Array, Array]:
        """Return the greatest ν·sqrt(λ/0.002) of any point, and the last point that has it."""
        length_km = self._profile.length_km
        from_tx_km, from_rx_km = self._profile.from_tx_km[::-1], self._profile.from_rx_km[::-1]
        scale = np.sqrt(length_km / (from_tx_km * from_rx_km))
        weights = (scale * from_rx_km / length_km, scale * from_tx_km / length_km)
        obstruction, from_last = highest(scale * self._heights_m[::-1], weights, self._ends_m)
        return obstruction, self._last - from_last

    def bullington_loss_db(self, wave: Wave) -> Array:
        length_km = self._profile.length_km
        # The edge where the horizon rays cross, in a form that is not 0/0 on a grazing path.
        obstruction = np.sqrt(length_km * np.abs(self.tx_excess * self.rx_excess))
        if (clear := self.tx_excess < 0).any():
            obstruction = np.where(clear, self.nearest_edge()[0], obstruction)
        return bullington_loss_db(obstruction * np.sqrt(0.002 / wave.length_m), length_km)


def _steepest(heights_m: Array, distance_km: Array, antenna_m: Array) -> tuple[Array, Array]:
    return highest(heights_m / distance_km, (1 / distance_km, 0.0), (antenna_m, 0.0))


class TerrainPath:
    """The geometry and the diffraction loss of paths that share a profile."""

    def __init__(self, profile: Profile, tx_height_m: Array, rx_height_m: Array, radius_km: float) -> None:
        self._profile = profile
        length_km = profile.length_km
        self._altitudes_m = tx_m, rx_m = profile.ends_m[0] + tx_height_m, profile.ends_m[1] + rx_height_m
        self._over_smooth_m = self._heights_over_smooth_m()

        ray = _Ray(profile, profile.ground_m + self._bulge_m(radius_km), tx_m, rx_m)
        tx_point, rx_point = ray.tx_point, ray.rx_point
        if (clear := ray.tx_excess <= 0).any():
            edge = ray.nearest_edge()[1]
            tx_point, rx_point = np.where(clear, edge, tx_point), np.where(clear, edge, rx_point)

        def horizon_mrad(slope_m_km: Array, excess_m_km: Array) -> Array:
            # The horizon ray, or the direct one if that is higher, followed to the far end of the path.
            return elevation_mrad((slope_m_km + np.maximum(excess_m_km, 0)) * length_km, length_km, radius_km)

        tx_mrad = horizon_mrad(ray.slope_m_km, ray.tx_excess)
        rx_mrad = horizon_mrad(-ray.slope_m_km, ray.rx_excess)
        self.geometry = Geometry(
            distance_km=length_km,
            radius_km=radius_km,
            tx=End(tx_m, tx_m - profile.ducting_m[0], profile.from_tx_km[tx_point], tx_mrad),
            rx=End(rx_m, rx_m - profile.ducting_m[1], profile.from_rx_km[rx_point], rx_mrad),
            zones=profile.zones,
            slope_excess_m_km=ray.tx_excess,
            roughness_m=profile.roughness_m.between(tx_point, rx_point),
        )

    def diffraction_loss_db(self, wave: Wave, radius_km: float) -> Array:
        """Return the delta-Bullington loss."""
        profile, bulge_m = self._profile, self._bulge_m(radius_km)
        actual_db = _Ray(profile, profile.cluttered_m + bulge_m, *self._altitudes_m).bullington_loss_db(wave)
        smooth_db = _Ray(profile, bulge_m, *self._over_smooth_m).bullington_loss_db(wave)
        sphere = Sphere(profile.length_km, *self._over_smooth_m, radius_km)
        return actual_db + np.maximum(sphere.loss_db(wave, profile.zones.sea_fraction) - smooth_db, 0)

    def _bulge_m(self, radius_km: float) -> Array:
        return 500 / radius_km * self._profile.from_tx_km * self._profile.from_rx_km

    def _heights_over_smooth_m(self) -> tuple[Array, Array]:
        """Return each antenna's height over the fitted line, once that is lowered for any obstruction."""
        profile, (tx_m, rx_m) = self._profile, self._altitudes_m
        ray = _Ray(profile, profile.ground_m, tx_m, rx_m)
        tallest_m = highest(profile.ground_m, (profile.from_tx_km, 0.0), (ray.slope_m_km, 0.0))[0] - tx_m
        tx_excess, rx_excess = np.maximum(ray.tx_excess, 0), np.maximum(ray.rx_excess, 0)
        lowering_km = np.maximum(tallest_m, 0) / np.maximum(tx_excess + rx_excess, 1e-300)
        return (
            tx_m - np.minimum(profile.fitted_m[0] - lowering_km * tx_excess, profile.ends_m[0]),
            rx_m - np.minimum(profile.fitted_m[1] - lowering_km * rx_excess, profile.ends_m[1]),
        )
