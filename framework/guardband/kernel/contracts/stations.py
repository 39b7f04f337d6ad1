"""Stations as columns of arrays."""

import math
from collections.abc import Callable
from functools import partial

import attrs
import numpy as np

from guardband.core.arrays import Array, is_constant, plain, read_only
from guardband.core.errors import faults_under
from guardband.core.settings import NOT_NEGATIVE, Bounds, Settings
from guardband.core.valid_ranges import check_range
from guardband.core.warnings import concerning
from guardband.kernel.contracts.antenna_pattern import AntennaPattern
from guardband.kernel.contracts.directions import Directions
from guardband.kernel.plugin import blaming, checked
from guardband.kernel.registry import registry
from guardband.radio.geometry.earth import End, sight
from guardband.radio.geometry.slant import Satellites
from guardband.radio.geometry.vectors import Pointing, Vector
from guardband.radio.sampling.draws import Draws


def pattern_gain_dbi(antenna: AntennaPattern, directions: Directions) -> Array:
    """Ask a pattern for its gain; check its answer, and warn of a frequency outside its range."""
    shape = directions.shape
    with blaming(antenna):
        if limits := antenna.valid_range().get("frequency_mhz"):
            name = registry().identify(type(antenna))[0]
            check_range(name, "frequency_mhz", directions.frequency_mhz, limits, math.prod(shape))
        gain_dbi = antenna.pattern_gain_dbi(directions)
    checked(antenna, "the gain", gain_dbi, shape)
    return plain(gain_dbi)


def peak_gain_dbi(antenna: AntennaPattern, frequency_mhz: Array) -> Array:
    """Ask a pattern for its peak gain, and check its answer."""
    with blaming(antenna):
        gain_dbi = antenna.peak_gain_dbi(read_only(frequency_mhz))
    checked(antenna, "the peak gain", gain_dbi, np.shape(frequency_mhz))
    return plain(gain_dbi)


@attrs.frozen
class Indoor(Settings):
    """A station that may be inside a building.

    Attributes:
        probability: The share of events in which it is.
        wall_loss_db: The loss of the outer wall.
        wall_sigma_db: The standard deviation of that loss.
    """

    probability: float = attrs.field(default=1.0, validator=Bounds(at_least=0, at_most=1))
    wall_loss_db: float = attrs.field(default=10.0, validator=NOT_NEGATIVE)
    wall_sigma_db: float = attrs.field(default=5.0, validator=NOT_NEGATIVE)

    def draw(self, draws: Draws | None) -> Array:
        """Return True for each station that is indoors. With nothing random, it is from 0.5 up."""
        if draws is None or not draws.random or self.probability in (0, 1):
            return np.bool_(self.probability >= 0.5)
        return draws.precise_uniform("indoor") < self.probability

    def wall(self, state: Array, dtype: type[np.floating]) -> tuple[Array, Array]:
        """Return the loss of each station's outer wall, and its variance. `state` is False or 0 outdoors."""
        inside = plain(state.astype(dtype))
        return inside * self.wall_loss_db, inside * self.wall_sigma_db**2


def _reshaped(reshape: Callable[[Array], Array], uniform: Callable[[str], Array], name: str) -> Array:
    return reshape(uniform(name))


@attrs.frozen(eq=False, kw_only=True)
class Stations:
    """Antennas in a block of events. Each array is a constant, or broadcasts to (events, stations).

    Attributes:
        position: From the victim's origin: its receiver, or the middle of its network.
        height_m: The height above the ground.
        antenna: The pattern.
        pointing: Where the boresight points.
        loss_db: The loss between the antenna and the radio.
        walls: The building that they may be in.
        indoor: True for those that are in it.
        beam_deg: The (azimuth, elevation) of a steered beam, in the antenna's frame.
        out_of_band_antenna: The pattern for emissions outside a transmitter's own band, or for signals
            that block a receiver, if that differs.
        key: Their table in the workspace, for messages.
        satellites: The satellites that carry them, if any do. `position` is then the place that each one serves.
        uniform: Gives each station's own uniform draw of a name, which all its paths then share, as
            `draws.precise_uniform` does. If it is None, the engine supplies one for the interfering paths.
    """

    position: Vector
    height_m: Array
    antenna: AntennaPattern
    pointing: Pointing = Pointing()
    loss_db: Array = 0.0
    walls: Indoor | None = None
    indoor: Array | None = None
    beam_deg: tuple[Array, Array] | None = None
    out_of_band_antenna: AntennaPattern | None = None
    key: str = ""
    satellites: Satellites | None = None
    uniform: Callable[[str], Array] | None = attrs.field(default=None, repr=False)

    def map(self, reshape: Callable[[Array], Array]) -> "Stations":
        """Return the same stations with `reshape` applied to each array that is not a constant."""

        def apply(value: Array) -> Array:
            return value if is_constant(value) else reshape(value)

        return attrs.evolve(
            self,
            position=self.position.map(apply),
            height_m=apply(self.height_m),
            pointing=Pointing(self.pointing.azimuth.map(apply), self.pointing.elevation.map(apply)),
            loss_db=apply(self.loss_db),
            indoor=apply(self.indoor),
            beam_deg=self.beam_deg and (apply(self.beam_deg[0]), apply(self.beam_deg[1])),
            satellites=self.satellites and self.satellites.map(apply),
            uniform=None if self.uniform is None else partial(_reshaped, apply, self.uniform),
        )

    @property
    def end(self) -> End:
        """The stations as one end of some paths, for `guardband.sight`."""
        return self.satellites or End(self.position, self.height_m)

    @property
    def is_isotropic(self) -> bool:
        """Whether no pattern of theirs needs an angle."""
        return all(antenna is None or antenna.is_isotropic() for antenna in (self.antenna, self.out_of_band_antenna))

    def directions(self, frequency_mhz: Array, offset: Vector, height_m: Array) -> Directions | None:
        """Return where a target `offset` away and `height_m` high lies in their frame; None if no pattern cares."""
        if self.is_isotropic:
            return None
        seen = sight(self.end, End(Vector.later(lambda: self.position + offset), height_m), offset)
        return self.directions_to(frequency_mhz, seen.tx_towards, seen.tx_rise_m)

    def directions_to(self, frequency_mhz: Array, offset: Vector, rise_m: Array) -> Directions:
        """Return the same for a target that lies `rise_m` above their horizontal plane."""
        vector = self.pointing.in_frame(offset, rise_m)
        return Directions.from_vector(frequency_mhz, vector, beam_deg=self.beam_deg)

    def gain_dbi(self, frequency_mhz: Array, offset: Vector, height_m: Array) -> Array:
        """Return the gain towards a target that is `offset` away, at `height_m` above the ground."""
        return self.gain_in(frequency_mhz, self.directions(frequency_mhz, offset, height_m))

    def gain_in(self, frequency_mhz: Array, directions: Directions | None, *, in_band: bool = True) -> Array:
        """Return the gain in what `directions` gave, so that both patterns can share the angles."""
        antenna = self.antenna if in_band else self.out_of_band_antenna or self.antenna
        key = f"{self.key}.antenna" if self.key else ""
        with faults_under(key):
            if directions is None:
                return peak_gain_dbi(antenna, frequency_mhz)
            with concerning(key):
                return pattern_gain_dbi(antenna, directions)
