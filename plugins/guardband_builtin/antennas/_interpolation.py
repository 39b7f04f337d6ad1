"""Linear interpolation that finds its segment by indexing, where `np.interp` searches."""

import math
from typing import NamedTuple

import numpy as np

from guardband import Array, fused
from guardband_builtin.antennas._arithmetic import is_all_zero

_MOST_CELLS_PER_DEG = 128
# Tables are usually written in steps of one of these fractions of a degree.
_GRIDS_PER_DEG = (1, 2, 4, 5, 10, 20, 50, 100)
_MOST_KNOTS_IN_CELL = 4


class _Segments(NamedTuple):
    start_deg: Array
    end_deg: Array
    level_db: Array
    slope_db_per_deg: Array


class Curve:
    """Levels at rising angles, joined by straight lines. An angle given twice is a step.

    The angles are cut into equal cells, each of which knows the first segment that can reach it.
    """

    def __init__(self, angles_deg: Array, levels_db: Array) -> None:
        self.angles_deg, self.levels_db = angles_deg, levels_db
        self.lowest_db, self.highest_db = float(levels_db.min()), float(levels_db.max())

        # The last angle starts a level segment of its own, so that every knot is returned exactly.
        widths_deg = np.diff(angles_deg, append=np.inf)
        kept = widths_deg > 0
        start_deg = angles_deg[kept]
        slopes = np.diff(levels_db, append=levels_db[-1])[kept] / widths_deg[kept]
        self._double = _Segments(start_deg, np.append(start_deg[1:], np.inf), levels_db[kept], slopes)
        self._single = _Segments(*(column.astype(np.float32) for column in self._double))

        # A power of two, so that scaling an angle to its cell has no rounding error.
        needed = min(max(1 / widths_deg[kept].min(), 1), _MOST_CELLS_PER_DEG)
        self._cells_per_deg = 1 << math.ceil(math.log2(needed))
        edges_deg = self._edges_deg(self._cells_per_deg)
        self._first = self._segment_at(edges_deg)
        self._knots_in_cell = int((np.searchsorted(start_deg, edges_deg[1:]) - 1 - self._first[:-1]).max())

        # Where every knot is on a cell's edge, a cell holds its line and no comparison is needed.
        self._grid_per_deg = next((n for n in _GRIDS_PER_DEG if _are_whole(start_deg * n)), 0)
        if self._grid_per_deg:
            segment = self._segment_at(self._edges_deg(self._grid_per_deg) + 0.5 / self._grid_per_deg)
            self._cell_slopes = slopes[segment].astype(np.float32)
            self._cell_intercepts = (levels_db[kept] - slopes * start_deg)[segment].astype(np.float32)

    def __call__(self, angle_deg: Array) -> Array:
        """Return the level, in the precision of the angles. They must lie within the curve's own."""
        if np.ndim(angle_deg) == 0:
            return float(np.interp(angle_deg, self.angles_deg, self.levels_db))
        if is_all_zero(angle_deg):
            return np.full(angle_deg.shape, self(angle_deg.flat[:1])[0])
        single = angle_deg.dtype == np.float32
        if single and self._grid_per_deg:
            cell = self._cell(angle_deg, self._grid_per_deg)
            level_db = self._cell_slopes.take(cell, mode="clip")
            level_db *= angle_deg
            level_db += self._cell_intercepts.take(cell, mode="clip")
            return level_db

        segments = self._single if single else self._double
        if self._knots_in_cell > _MOST_KNOTS_IN_CELL:
            segment = self._segment_at(angle_deg)
        else:
            segment = self._first.take(self._cell(angle_deg, self._cells_per_deg), mode="clip")
            for _ in range(self._knots_in_cell):
                segment += angle_deg >= segments.end_deg.take(segment, mode="clip")
        level_db = angle_deg - segments.start_deg.take(segment, mode="clip")
        level_db *= segments.slope_db_per_deg.take(segment, mode="clip")
        level_db += segments.level_db.take(segment, mode="clip")
        return level_db

    def _edges_deg(self, per_deg: int) -> Array:
        first, last = math.floor(self.angles_deg[0] * per_deg), math.ceil(self.angles_deg[-1] * per_deg)
        return np.arange(first, last + 1) / per_deg

    def _cell(self, angle_deg: Array, per_deg: int) -> Array:
        return _cell(angle_deg, per_deg, math.floor(self.angles_deg[0] * per_deg))

    def _segment_at(self, angle_deg: Array) -> Array:
        return np.maximum(np.searchsorted(self._double.start_deg, angle_deg, side="right") - 1, 0)


@fused
def _cell(angle_deg: Array, per_deg: int, first: int) -> Array:
    cell = np.floor(angle_deg if per_deg == 1 else angle_deg * per_deg)
    cell -= first
    # NumPy vectorises each of these two casts, but not the direct one.
    return cell.astype(np.int32).astype(np.intp)


def _are_whole(values: Array) -> bool:
    return bool(np.abs(values - np.rint(values)).max() < 1e-9)


def between(angles_deg: Array, levels_db: Array, limit_deg: float) -> Curve:
    """Return the part within ±`limit_deg` of a cut that goes round a circle, given over one turn at most."""
    angles_deg = np.concatenate([angles_deg + turn_deg for turn_deg in (-720, -360, 0, 360)])
    # Adding a turn can round the two ends of a closed cut out of order.
    angles_deg = np.maximum.accumulate(angles_deg)
    levels_db = np.tile(levels_db, 4)
    inside = np.abs(angles_deg) < limit_deg
    first_db = np.interp(-limit_deg, angles_deg, levels_db)
    last_db = np.interp(-limit_deg, -angles_deg[::-1], levels_db[::-1])
    return Curve(
        np.concatenate([[-limit_deg], angles_deg[inside], [limit_deg]]),
        np.concatenate([[first_db], levels_db[inside], [last_db]]),
    )
