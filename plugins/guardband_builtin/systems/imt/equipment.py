"""The keys of a network's base stations and terminals."""

from collections.abc import Iterator

import attrs
import numpy as np

import guardband
from guardband import NOT_NEGATIVE, Array, Bounds, Fault
from guardband_builtin.antennas.m2101 import M2101
from guardband_builtin.antennas.omni import Omni

_HEIGHT_M = Bounds(at_least=0, at_most=100_000)
_LEVEL_DB = Bounds(at_least=-300, at_most=300)
_LOSS_DB = Bounds(at_least=0, at_most=300)
_ELEVATION_DEG = Bounds(at_least=-90, at_most=90)
_SHARE = Bounds(at_least=0, at_most=1)


@attrs.frozen(kw_only=True)
class BaseStation(guardband.Equipment):
    """The base station of each sector of an IMT network.

    Attributes:
        height_m: The antenna's height above the ground.
        antenna: The antenna's pattern. An m2101 array steers one beam to each of the sector's terminals.
        power_dbm: The conducted power of the whole sector: that of one element or sub-array, plus
            10 log(rows × columns).
        feeder_loss_db: The ohmic or cable loss.
        noise_figure_db: The receiver's noise figure.
        aclr_db: The adjacent-channel leakage ratio.
        acs_db: The adjacent-channel selectivity.
        elevation_deg: The mechanical tilt, negative downward.
        steering_azimuth_deg: The least and greatest azimuth of a beam, from that of the sector.
        steering_elevation_deg: The least and greatest elevation of a beam, from the horizon.
    """

    height_m: float = attrs.field(default=25.0, validator=_HEIGHT_M)
    antenna: guardband.AntennaPattern = M2101()
    power_dbm: float = attrs.field(default=46.0, validator=_LEVEL_DB)
    feeder_loss_db: float = attrs.field(default=0.0, validator=_LOSS_DB)
    noise_figure_db: float = attrs.field(default=5.0, validator=_LOSS_DB)
    aclr_db: float = attrs.field(default=45.0, validator=_LOSS_DB)
    acs_db: float = attrs.field(default=46.0, validator=_LOSS_DB)
    elevation_deg: float = attrs.field(default=-10.0, validator=_ELEVATION_DEG)
    steering_azimuth_deg: tuple[float, ...] = attrs.field(
        default=(-60.0, 60.0), validator=Bounds(at_least=-180, at_most=180)
    )
    steering_elevation_deg: tuple[float, ...] = attrs.field(default=(-90.0, 90.0), validator=_ELEVATION_DEG)

    def faults(self) -> Iterator[Fault]:
        for key in ("steering_azimuth_deg", "steering_elevation_deg"):
            ends_deg = getattr(self, key)
            if len(ends_deg) != 2 or ends_deg[0] > ends_deg[1]:
                yield Fault(key, "This is not a range.", "Give two angles, the lower first: [low, high].")

    def cautions(self) -> Iterator[Fault]:
        if self.steering_elevation_deg[0] > 0:
            cause = "Every beam is held above the horizon."
            yield Fault("steering_elevation_deg", cause, "Downward is negative, as in [-30, 0].")
        yield from _beam_cautions(self.antenna)


@attrs.frozen(kw_only=True)
class Terminal(guardband.Equipment):
    """The user equipment (UE) of an IMT network.

    Attributes:
        height_m: The antenna's height above the ground.
        antenna: The antenna's pattern. A directional one faces its site, to within 60° in azimuth and 90° in
            elevation; an m2101 array steers its beam there exactly.
        power_dbm: The most that it transmits.
        feeder_loss_db: The ohmic or cable loss.
        noise_figure_db: The receiver's noise figure.
        aclr_db: The adjacent-channel leakage ratio.
        acs_db: The adjacent-channel selectivity.
        body_loss_db: The loss in the user's body.
        indoor_probability: The share of terminals that are indoors.
        indoor_loss_db: The loss on every path of an indoor terminal.
        target_power_dbm: The uplink power control's P0, for one resource block.
        compensation_factor: The share of the coupling loss that power control makes up, α.
        dynamic_range_db: How far power control may lower the power. 0 turns it off.
    """

    height_m: float = attrs.field(default=1.5, validator=_HEIGHT_M)
    antenna: guardband.AntennaPattern = Omni(-4.0)
    power_dbm: float = attrs.field(default=23.0, validator=_LEVEL_DB)
    feeder_loss_db: float = attrs.field(default=0.0, validator=_LOSS_DB)
    noise_figure_db: float = attrs.field(default=9.0, validator=_LOSS_DB)
    aclr_db: float = attrs.field(default=30.0, validator=_LOSS_DB)
    acs_db: float = attrs.field(default=33.0, validator=_LOSS_DB)
    body_loss_db: float = attrs.field(default=4.0, validator=_LOSS_DB)
    indoor_probability: float = attrs.field(default=0.0, validator=_SHARE)
    indoor_loss_db: float = attrs.field(default=20.0, validator=_LOSS_DB)
    target_power_dbm: float = attrs.field(default=-92.2, validator=_LEVEL_DB)
    compensation_factor: float = attrs.field(default=0.8, validator=_SHARE)
    dynamic_range_db: float = attrs.field(default=63.0, validator=NOT_NEGATIVE)

    def cautions(self) -> Iterator[Fault]:
        return _beam_cautions(self.antenna)

    def controlled_dbm(self, coupling_loss_db: Array, resource_blocks: int) -> Array:
        """Return the uplink power, by the fractional power control of Rec. ITU-R M.2101."""
        asked_dbm = self.compensation_factor * coupling_loss_db + (
            self.target_power_dbm + 10 * float(np.log10(resource_blocks))
        )
        return np.clip(asked_dbm, self.power_dbm - self.dynamic_range_db, self.power_dbm)


def _beam_cautions(antenna: guardband.AntennaPattern) -> Iterator[Fault]:
    for key in ("beam_azimuth_deg", "beam_elevation_deg"):
        if isinstance(antenna, M2101) and getattr(antenna, key):
            yield Fault(f"antenna.{key}", "It has no effect, since the network steers the beam.", "Remove it.")
