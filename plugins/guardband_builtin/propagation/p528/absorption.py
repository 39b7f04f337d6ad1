"""Attenuation by gases (Rec. ITU-R P.676-12, Annex 1), tabulated by frequency and height.

The frequency nodes are fixed, and a constant frequency is interpolated like any other. A path's result
therefore owes nothing to the paths beside it, or to those that came before.
"""

import functools
import math
import threading
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from guardband import Array
from guardband_builtin.propagation._columns import between, blend, locate, split
from guardband_builtin.propagation._gas_lines import specific_attenuation_db_km
from guardband_builtin.propagation.p528.atmosphere import TOP_KM, air
from guardband_builtin.propagation.p528.grazing import standard_layers_km

LOWEST_MHZ, HIGHEST_MHZ = 1.0, 1e6
_WATER_LINE_MHZ = 22_235.08
# Heights are evenly spaced in their square root, which crowds them into the dense air.
_HEIGHTS = 1024
_STEPS_PER_ROOT_KM = (_HEIGHTS - 1) / math.sqrt(TOP_KM)
_NODES_AT_ONCE = 8


class Absorption(NamedTuple):
    """Each path's place among the tabulated frequencies."""

    node: Array
    fraction: Array

    @classmethod
    def at(cls, frequency_mhz: Array) -> "Absorption":
        tables = _tables()
        node, fraction = locate(tables.nodes_mhz, frequency_mhz)
        tables.fill(node)
        return cls(node, fraction)

    def local_db_km(self) -> Callable[[Array], Array]:
        """Return the specific attenuation as a function of the height in km."""
        return self._profile(_tables().local_db_km)

    def grazing_db_km(self) -> Callable[[Array], Array]:
        """Return the mean attenuation along a grazing ray as a function of the height of its end."""
        return self._profile(_tables().grazing_db_km)

    def _profile(self, table: Array) -> Callable[[Array], Array]:
        if self.node.size == 1:
            row = blend(table[self.node[0]], table[self.node[0] + 1], self.fraction)
            return lambda height_km: between(row, *_height_node(height_km))
        flat, row_start = table.ravel(), self.node * _HEIGHTS

        def attenuation_db_km(height_km: Array) -> Array:
            level, fraction = _height_node(height_km)
            cell = row_start + level
            below, above = (
                blend(flat[step:].take(cell), flat[step + _HEIGHTS :].take(cell), self.fraction) for step in (0, 1)
            )
            return blend(below, above, fraction)

        return attenuation_db_km


def _height_node(height_km: Array) -> tuple[Array, Array]:
    return split(np.sqrt(height_km) * _STEPS_PER_ROOT_KM)


class _Tables:
    """One row for each frequency node, worked out when a path first needs it."""

    def __init__(self) -> None:
        # In thin air the water line is only a few MHz wide.
        offsets_mhz = np.append(0, np.geomspace(0.25, 600, 80))
        spans_mhz = (
            np.geomspace(LOWEST_MHZ, 100, 24, endpoint=False),
            np.geomspace(100, 12_000, 260, endpoint=False),
            np.geomspace(12_000, 30_000, 400, endpoint=False),
            np.geomspace(30_000, HIGHEST_MHZ, 350),
            _WATER_LINE_MHZ - offsets_mhz[1:],
            _WATER_LINE_MHZ + offsets_mhz,
        )
        self.nodes_mhz = np.sort(np.concatenate(spans_mhz))
        self.local_db_km = np.zeros((self.nodes_mhz.size, _HEIGHTS))
        self.grazing_db_km = np.zeros((self.nodes_mhz.size, _HEIGHTS))
        self._filled = np.zeros(self.nodes_mhz.size, bool)
        self._lock = threading.Lock()

    def fill(self, node: Array) -> None:
        """Make sure of the rows of these nodes and of the next ones."""
        needed = np.concatenate((node, node + 1))
        with self._lock:
            for group in set((needed[~self._filled[needed]] // _NODES_AT_ONCE).tolist()):
                self._fill_rows(slice(group * _NODES_AT_ONCE, (group + 1) * _NODES_AT_ONCE))

    def _fill_rows(self, rows: slice) -> None:
        heights_km = (np.arange(_HEIGHTS) / _STEPS_PER_ROOT_KM) ** 2
        frequency_ghz = self.nodes_mhz[rows, np.newaxis] / 1000
        self.local_db_km[rows] = specific_attenuation_db_km(frequency_ghz, *air(heights_km))
        boundaries_km, lengths_km = standard_layers_km()
        middles_km = (boundaries_km[:-1] + boundaries_km[1:]) / 2
        for local_db_km, grazing_db_km in zip(self.local_db_km[rows], self.grazing_db_km[rows], strict=True):
            absorbed_db = np.cumsum(lengths_km * np.interp(middles_km, heights_km, local_db_km))
            grazing_db_km[:] = np.interp(heights_km, boundaries_km[1:], absorbed_db / np.cumsum(lengths_km))
        self._filled[rows] = True


_creation = threading.Lock()
_create_tables = functools.cache(_Tables)


def _tables() -> _Tables:
    # Without the lock, two threads could each make tables, and one would read rows that it never filled.
    with _creation:
        return _create_tables()
