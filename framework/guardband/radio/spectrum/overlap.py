"""The power that a filter takes from a spectrum, as a table against their offset, for when offsets are many."""

from collections.abc import Callable

import numpy as np

from guardband.core.arrays import Array
from guardband.radio.decibels import from_db, to_db
from guardband.radio.spectrum.curves import Curve, snapped_mhz

_TOLERANCE_DB = 0.001
_NO_POWER = 1e-300
_FARTHEST_MHZ = 2e7
_FINEST_MHZ = 4e-9
_MOST_CORNERS = 48


class OverlapTable:
    """A function of offset, linear in dB between nodes that lie close enough to hold it to 0.001 dB.

    The nodes depend on the curves alone, so every worker builds the same table.

    Args:
        exact: The integral of `density` under `response`, against the offset of the one from the other.
        density: The spectrum.
        response: The filter.
        band_mhz: The offsets at which the spectrum is cut, besides its own points.
        half_mhz: Half the filter's bandwidth.
    """

    def __init__(
        self,
        exact: Callable[[Array], Array],
        density: Curve,
        response: Curve,
        band_mhz: tuple[float, float],
        half_mhz: float,
    ) -> None:
        def level_db(offset_mhz: Array) -> Array:
            return to_db(np.maximum(exact(offset_mhz), _NO_POWER))

        # The function bends where a corner of one curve passes a corner of the other.
        passes = (
            np.subtract.outer(np.append(_corners(response), (-half_mhz, half_mhz)), [*_corners(density), *band_mhz]),
            np.subtract.outer((-half_mhz, half_mhz), density.offsets_mhz),
            np.subtract.outer(response.offsets_mhz, band_mhz),
            (-_FARTHEST_MHZ, 0, _FARTHEST_MHZ),
        )
        nodes_mhz = np.unique(snapped_mhz(np.concatenate(passes, axis=None)))
        nodes_db = level_db(nodes_mhz)
        found_mhz, found_db = [nodes_mhz], [nodes_db]
        spans_mhz, spans_db = _spans(nodes_mhz), _spans(nodes_db)
        # Each span is tried at its thirds, since its middle alone would pass an S-shaped one.
        while len(spans_mhz):
            thirds_mhz = snapped_mhz(_thirds(spans_mhz))
            thirds_db = level_db(thirds_mhz)
            found_mhz.append(thirds_mhz)
            found_db.append(thirds_db)
            off = np.abs(thirds_db - _thirds(spans_db)).max(axis=1) > 3 * _TOLERANCE_DB
            off &= np.diff(spans_mhz)[:, 0] > _FINEST_MHZ
            spans_mhz, spans_db = (
                _spans(np.hstack((ends[off, :1], thirds[off], ends[off, 1:])))
                for ends, thirds in ((spans_mhz, thirds_mhz), (spans_db, thirds_db))
            )
        self._offsets_mhz, first = np.unique(np.concatenate(found_mhz, axis=None), return_index=True)
        self._levels_db = np.concatenate(found_db, axis=None)[first]

    def at(self, offset_mhz: Array) -> Array:
        power = from_db(np.interp(offset_mhz, self._offsets_mhz, self._levels_db))
        return power * (power > 2 * _NO_POWER)


def _spans(nodes: Array) -> Array:
    return np.stack((nodes[..., :-1], nodes[..., 1:]), axis=-1).reshape(-1, 2)


def _thirds(spans: Array) -> Array:
    return spans[:, :1] + np.diff(spans) * np.array([1 / 3, 2 / 3])


def _corners(curve: Curve) -> Array:
    """Return the offsets of the ends, and of the points that lie farthest from the line between their neighbours."""
    offsets_mhz, levels_db = curve.offsets_mhz, np.maximum(curve.levels_db, -3000)
    part = np.diff(offsets_mhz)[:-1] / np.maximum(offsets_mhz[2:] - offsets_mhz[:-2], _FINEST_MHZ)
    bend_db = np.abs(levels_db[1:-1] - levels_db[:-2] - part * (levels_db[2:] - levels_db[:-2]))
    sharpest = np.argsort(-bend_db, kind="stable")[:_MOST_CORNERS]
    return np.append(offsets_mhz[[0, -1]], offsets_mhz[1:-1][sharpest[bend_db[sharpest] > 0.02]])
