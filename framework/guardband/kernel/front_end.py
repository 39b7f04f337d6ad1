"""What a transmitter emits, and what a receiver makes of it."""

from collections.abc import Callable

import attrs
import numpy as np

from guardband.kernel.intermodulation_model import IntermodulationModel
from guardband.radio.arrays import Array
from guardband.radio.curves import Curve

_BAND_EDGE_DB = 23


@attrs.frozen(eq=False)
class Overload:
    """When a front end saturates. Both curves are read at the interferer's offset from the victim.

    Attributes:
        threshold_dbm: The level at which it does.
        filter_db: The attenuation ahead of it.
        sums_all: All transmitters add up. Otherwise only those on one frequency do.
    """

    threshold_dbm: Curve
    filter_db: Curve
    sums_all: bool = False


@attrs.frozen(eq=False)
class FrontEnd:
    """A victim receiver's response to interference. A mechanism that is None is off.

    Attributes:
        bandwidth_mhz: The width of its band.
        sensitivity_dbm: An event counts only if its wanted signal is above this.
        response: The power response in dB against the offset from its frequency. None is the ideal band.
        blocking: Gives the share of a carrier's power that blocks, as a ratio, from the victim's
            frequency, the interferer's frequency and the interferer's spectrum.
        intermodulation: The model of its mixing products.
        overload: When it saturates.
    """

    bandwidth_mhz: float
    sensitivity_dbm: float | None = None
    response: Curve | None = None
    blocking: Callable[[Array, Array, "Spectrum"], Array] | None = None
    intermodulation: IntermodulationModel | None = None
    overload: Overload | None = None


@attrs.frozen(eq=False)
class Spectrum:
    """A transmitter's emission against the offset from its frequency.

    Attributes:
        density: The emission in dBc per MHz.
        band_mhz: The edges of its own band, as offsets.
        floor: The least emission in dBm per MHz, whatever the power.
    """

    density: Curve
    band_mhz: tuple[float, float]
    floor: Curve | None = None

    @classmethod
    def flat(cls, bandwidth_mhz: float, floor: Curve | None = None) -> "Spectrum":
        """Return an ideal spectrum, with all the power spread evenly over its band."""
        half_mhz, level_db = bandwidth_mhz / 2, -10 * np.log10(bandwidth_mhz)
        density = Curve([-half_mhz, -half_mhz, half_mhz, half_mhz], [-np.inf, level_db, level_db, -np.inf])
        return cls(density, (-half_mhz, half_mhz), floor)

    @classmethod
    def masked(cls, density: Curve, bandwidth_mhz: float | None = None, floor: Curve | None = None) -> "Spectrum":
        """Return the spectrum of a mask. With no bandwidth, its band is where it is within 23 dB of the centre."""
        if bandwidth_mhz is not None:
            return cls(density, (-bandwidth_mhz / 2, bandwidth_mhz / 2), floor)
        offsets_mhz, levels_db = density.offsets_mhz, density.levels_db
        edge_db = np.interp(0, offsets_mhz, levels_db) - _BAND_EDGE_DB
        low_mhz = _last_crossing_mhz(offsets_mhz[::-1], levels_db[::-1], edge_db)
        return cls(density, (low_mhz, _last_crossing_mhz(offsets_mhz, levels_db, edge_db)), floor)

    def share(self, offset_mhz: Array, front_end: FrontEnd, inside: bool | None = None) -> Array:
        """Return the share of the carrier's power that a receiver takes in: 10^(−FDR/10) of Rec. ITU-R SM.337.

        Args:
            offset_mhz: The interferer's frequency less the victim's.
            front_end: The receiver.
            inside: Count only what is emitted inside the own band (True), or outside it (False).
        """
        return self._taken_in(self.density, offset_mhz, front_end, inside)

    def floor_mw(self, offset_mhz: Array, front_end: FrontEnd, inside: bool | None = None) -> Array:
        """Return the emission floor's power that a receiver takes in; the arguments are those of `share`."""
        return 0.0 if self.floor is None else self._taken_in(self.floor, offset_mhz, front_end, inside)

    def blocking_share(self, victim_mhz: Array, interferer_mhz: Array, front_end: FrontEnd) -> Array:
        """Return the share of the carrier's power that blocks a receiver."""
        return 0.0 if front_end.blocking is None else front_end.blocking(victim_mhz, interferer_mhz, self)

    def _taken_in(self, curve: Curve, offset_mhz: Array, front_end: FrontEnd, inside: bool | None) -> Array:
        half_mhz, response = front_end.bandwidth_mhz / 2, front_end.response
        low_mhz, high_mhz = -offset_mhz - half_mhz, -offset_mhz + half_mhz
        if response is not None:
            # A real filter also takes in what is emitted outside its band, as far as the mask's rows go.
            curve.check_reach(low_mhz, high_mhz)
            response.check_reach(curve.offsets_mhz[0] + offset_mhz, curve.offsets_mhz[-1] + offset_mhz)
            low_mhz, high_mhz = (
                np.minimum(low_mhz, curve.offsets_mhz[0]),
                np.maximum(high_mhz, curve.offsets_mhz[-1]),
            )

        def between(start_mhz: Array, stop_mhz: Array) -> Array:
            start_mhz, stop_mhz = np.clip(start_mhz, low_mhz, high_mhz), np.clip(stop_mhz, low_mhz, high_mhz)
            if response is None:
                return curve.integral(start_mhz, stop_mhz)
            return curve.weighted_integral(response, offset_mhz, start_mhz, stop_mhz)

        if inside is None:
            return between(low_mhz, high_mhz)
        if inside:
            return between(*self.band_mhz)
        return between(low_mhz, self.band_mhz[0]) + between(self.band_mhz[1], high_mhz)


def _last_crossing_mhz(offsets_mhz: Array, levels_db: Array, edge_db: Array) -> float:
    last = int(np.flatnonzero(levels_db > edge_db + 1e-9)[-1])
    if last == len(levels_db) - 1:
        return float(offsets_mhz[last])
    part = (levels_db[last] - edge_db) / (levels_db[last] - levels_db[last + 1])
    return float(offsets_mhz[last] + part * (offsets_mhz[last + 1] - offsets_mhz[last]))
