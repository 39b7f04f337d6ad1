"""Free-space loss."""

from typing import ClassVar

import attrs

import guardband
from guardband import Array, Paths, log10


@guardband.fused
def free_space_loss_db(frequency_mhz: Array, distance_km: Array, rise_m: Array) -> Array:
    """Return the loss over the slant distance, with the constant of Report ITU-R SM.2028."""
    slant_km2 = distance_km * distance_km + (rise_m / 1000) ** 2
    return 10 * log10(slant_km2) + (32.44 + 20 * log10(frequency_mhz))


@attrs.frozen
class FreeSpace(guardband.PropagationModel):
    """Free-space loss over the slant distance (Rec. ITU-R P.525), for paths with a clear line of sight.

    Attributes:
        sigma_db: The standard deviation of a log-normal variation.
    """

    references = ("Rec. ITU-R P.525-4",)

    single_precision: ClassVar[bool] = True

    sigma_db: float = attrs.field(default=0.0, validator=guardband.NOT_NEGATIVE)

    def median_loss_db(self, paths: Paths) -> Array:
        if paths.end_in_orbit:
            return free_space_loss_db(paths.frequency_mhz, paths.slant_distance_km, 0.0)
        return free_space_loss_db(paths.frequency_mhz, paths.distance_km, paths.tx_height_m - paths.rx_height_m)

    def serves_slant_paths(self) -> bool:
        return True

    def loss_sigma_db(self, paths: Paths) -> Array:
        return self.sigma_db
