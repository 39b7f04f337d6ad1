"""What the cellular models share: a base station and a terminal, with or without a line of sight between them."""

import abc
from typing import ClassVar, Literal, NamedTuple

import attrs
import numpy as np

import guardband
from guardband import Array, Paths, fused

NEAREST_M = 10.0
LEAST_HEIGHT_M = 0.1


class CellLink(NamedTuple):
    """Paths in GHz and metres, with the ends by their roles."""

    frequency_ghz: Array
    distance_m: Array
    base_m: Array
    terminal_m: Array

    def slant_m2(self, distance_m: Array) -> Array:
        return distance_m * distance_m + (self.base_m - self.terminal_m) ** 2

    def above_ground(self) -> "CellLink":
        """Return the same paths with both heights large enough for a logarithm."""
        return CellLink(*self[:2], *(np.maximum(end_m, LEAST_HEIGHT_M) for end_m in self[2:]))

    def street_probability(self, decay_m: float) -> Array:
        """Return the chance of a line of sight in a town, which is certain up to 18 m."""
        return _street_probability(self.distance_m, decay_m)


@fused
def _street_probability(distance_m: Array, decay_m: float) -> Array:
    near = np.clip(18 / distance_m, 0, 1)
    return near + (1 - near) * np.exp(distance_m * (-1 / decay_m))


def choose(condition: Array, chosen: Array, otherwise: Array, paths: Paths) -> Array:
    """Return `np.where` of finite values, without the branches that make it slow on random trials."""
    return _blended(np.asarray(condition)[()], chosen, otherwise, paths.distance_km.dtype.type(1))


@fused
def _blended(condition: Array, chosen: Array, otherwise: Array, one: Array) -> Array:
    """`one` gives the precision."""
    return otherwise + condition.astype(one.dtype) * (chosen - otherwise)


@attrs.frozen(kw_only=True)
class CellModel(guardband.PropagationModel):
    """One loss with a line of sight, and another without.

    Attributes:
        condition: Whether there is a line of sight. "random" is a trial for each path, with variations on or off;
            outside a run it takes the likelier case.
        base_station: Which end is the base station. An `imt` network sets it for its own paths.
    """

    single_precision: ClassVar[bool] = True

    condition: Literal["los", "nlos", "random"] = "random"
    base_station: Literal["higher", "tx", "rx"] = "higher"

    @abc.abstractmethod
    def _sight_probability(self, link: CellLink) -> Array: ...

    def sight_probability(self, paths: Paths) -> Array:
        """Return the probability of a line of sight."""
        return np.minimum(self._sight_probability(self._link(paths)), 1)

    def _in_sight(self, link: CellLink, paths: Paths) -> Array:
        if self.condition == "random":
            return paths.trial("line_of_sight", self._sight_probability(link))
        return np.bool_(self.condition == "los")

    def _link(self, paths: Paths) -> CellLink:
        ends_m = paths.tx_height_m, paths.rx_height_m
        if self.base_station == "higher":
            ends_m = np.maximum(*ends_m), np.minimum(*ends_m)
        base_m, terminal_m = ends_m[::-1] if self.base_station == "rx" else ends_m
        return CellLink(
            paths.frequency_mhz / 1000, np.clip(paths.distance_km * 1000, NEAREST_M, np.inf), base_m, terminal_m
        )
