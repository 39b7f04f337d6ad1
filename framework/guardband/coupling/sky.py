"""Finds the satellites that are in view at each instant, and packs them into columns."""

from collections.abc import Sequence

import attrs
import numpy as np

from guardband.core.arrays import Array, read_only
from guardband.core.errors import PluginError
from guardband.core.interrupts import raise_if_interrupted
from guardband.core.warnings import collecting
from guardband.kernel.contracts.orbit import Instants, Orbit, Region
from guardband.kernel.plugin import blaming, checked
from guardband.kernel.registry import registry
from guardband.radio.geometry.look_angles import GSO_RADIUS_KM, Horizon, Position

_LOWEST_RADIUS_KM = 6356.0
# Beyond the Moon. A position in metres is farther still.
_HIGHEST_RADIUS_KM = 2e6
_TRIAL_INSTANTS = 64
_GOLDEN_RATIO = 0.6180339887498949


@attrs.frozen(eq=False)
class Sky:
    """Satellites on the axes (instant, column), with as many columns as the fullest instant needs, and at least one.

    Attributes:
        position: Where each is. An idle column holds a point on the far side of the Earth.
        number: Its number, counted through the orbits in turn. It rises along a row, and is −1 in idle columns.
    """

    position: Position
    number: Array

    @property
    def present(self) -> Array:
        return self.number >= 0


def satellites_over(orbits: Sequence[Orbit], instants: Instants, region: Region) -> Sky:
    """Return the satellites that may be in view from the region.

    For a region without a radius, they are exactly those in view from its centre.
    A row then depends on its instant alone.
    """
    instants = attrs.evolve(instants, time_s=read_only(np.asarray(instants.time_s, dtype=np.float64)))
    found, first_number = [], 0
    for orbit in orbits:
        raise_if_interrupted()
        instant, satellite, position = _candidates(orbit, instants, region)
        columns = [instant, satellite + first_number, *position]
        if not region.radius_deg:
            horizon = Horizon.on_ground(region.latitude_deg, region.longitude_deg, np.zeros(1))
            seen = np.flatnonzero(horizon.look(position).elevation_deg >= region.min_elevation_deg)
            columns = [column[seen] for column in columns]
        found.append(columns)
        first_number += orbit.count()
    return _packed(found, len(instants.time_s), region)


def most_in_view(orbits: Sequence[Orbit], instants: Instants, region: Region) -> int:
    """Estimate how many columns a `Sky` will have, from a few fixed instants of the span."""
    # Even steps could keep time with an orbit, and so always meet the same sky.
    time_s = np.arange(_TRIAL_INSTANTS if instants.span_s else 1) * _GOLDEN_RATIO % 1 * instants.span_s
    with collecting():
        skies = (
            satellites_over(orbits, attrs.evolve(instants, time_s=time_s[k : k + 8]), region)
            for k in range(0, len(time_s), 8)
        )
        return max(int(sky.number.shape[1]) for sky in skies)


def check_positions(orbit: Orbit, position: Position, count: int) -> None:
    """Raise PluginError unless these are `count` finite positions above the Earth, in km."""
    for name, part in zip("xyz", position, strict=True):
        checked(orbit, f"a satellite's {name}", part, (count,))
    x, y, z = position
    squared = x * x + y * y + z * z
    if np.any(wrong := (squared < _LOWEST_RADIUS_KM**2) | (squared > _HIGHEST_RADIUS_KM**2)):
        radius_km = np.sqrt(np.extract(wrong, squared)[0])
        raise PluginError(
            f"{registry().describe(type(orbit))} put a satellite {radius_km:.6g} km from the Earth's centre.\n"
            "  Positions are in km, and count from the centre."
        )


def _candidates(orbit: Orbit, instants: Instants, region: Region) -> tuple[Array, Array, Position]:
    with blaming(orbit):
        instant, satellite, position = orbit.candidates(instants, region)
        check_positions(orbit, position, len(instant))
        if np.any(np.diff(instant * orbit.count() + satellite) <= 0):
            raise PluginError(
                f"{registry().describe(type(orbit))} gave candidates twice or out of order.\n"
                "  Sort them by instant, then by number."
            )
    return instant, satellite, position


def _packed(found: list[list[Array]], rows: int, region: Region) -> Sky:
    counts = [np.bincount(instant, minlength=rows) for instant, *_ in found]
    width = max(int(np.max(sum(counts), initial=0)), 1)
    number = np.full((rows, width), -1)
    x, y, z = (np.full((rows, width), -GSO_RADIUS_KM * part) for part in region.direction)
    next_free = np.arange(rows) * width
    for (instant, *columns), count in zip(found, counts, strict=True):
        cell = np.arange(len(instant)) + np.repeat(next_free - (np.cumsum(count) - count), count)
        for packed, column in zip((number, x, y, z), columns, strict=True):
            packed.reshape(-1)[cell] = column
        next_free += count
    return Sky((x, y, z), number)
