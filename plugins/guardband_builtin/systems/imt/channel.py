"""What a slot emits, and what a network's channel filter lets through."""

import math

import attrs
import numpy as np

import guardband
from guardband import Array, FrontEnd, Spectrum, from_db
from guardband_builtin.systems._bands import share_outside

# The leakage ratio is that of the first adjacent channel, which ends so many channel widths from the centre.
_FIRST_ADJACENT = 1.5


@attrs.frozen
class ChannelFilter:
    """The blocking of a network's receivers. What passes the filter spreads evenly over the slots."""

    frequency_mhz: float
    bandwidth_mhz: float
    acs_db: float
    slots: int

    def __call__(self, victim_mhz: Array, interferer_mhz: Array, spectrum: Spectrum) -> Array:
        low_mhz, high_mhz = spectrum.slot_mhz if isinstance(spectrum, SlotSpectrum) else spectrum.band_mhz
        offset_mhz = interferer_mhz - self.frequency_mhz
        outside = share_outside(offset_mhz + low_mhz, high_mhz - low_mhz, self.bandwidth_mhz / 2)
        return outside * (from_db(-self.acs_db) / self.slots)


@attrs.frozen(eq=False, kw_only=True)
class SlotSpectrum(Spectrum):
    """A slot's emission about the channel's centre: flat in the slot, and a flat leakage outside the channel.

    Attributes:
        slot_mhz: The slot's edges, as offsets.
    """

    slot_mhz: tuple[float, float]

    @classmethod
    def of(cls, offset_mhz: float, slot_mhz: float, channel_mhz: float, aclr_db: float) -> "SlotSpectrum":
        half_mhz, reach_mhz = channel_mhz / 2, _FIRST_ADJACENT * channel_mhz
        low_mhz, high_mhz = max(offset_mhz - slot_mhz / 2, -half_mhz), min(offset_mhz + slot_mhz / 2, half_mhz)
        own_db, leakage_db = -10 * math.log10(slot_mhz), -aclr_db - 10 * math.log10(channel_mhz)
        edges_mhz = np.repeat([-reach_mhz, -half_mhz, low_mhz, high_mhz, half_mhz, reach_mhz], 2)[1:-1]
        density = guardband.Curve(edges_mhz, np.repeat([leakage_db, -np.inf, own_db, -np.inf, leakage_db], 2))
        return cls(density, (-half_mhz, half_mhz), blocks_outside_only=True, slot_mhz=(low_mhz, high_mhz))

    def share(self, offset_mhz: Array, front_end: FrontEnd, inside: bool | None = None) -> Array:
        if np.any(np.abs(offset_mhz) + front_end.bandwidth_mhz / 2 > self.density.offsets_mhz[-1] + 1e-6):
            guardband.warn(
                "The victim's band reaches beyond the network's first adjacent channel. "
                "The leakage is held at that channel's level, which overstates it."
            )
        return super().share(offset_mhz, front_end, inside)
