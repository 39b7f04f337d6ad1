"""Maxima over a profile's points, for many paths at once and without an array of paths by points."""

import numpy as np

from guardband import Array

_MOST_ELEMENTS = 32_768


def highest(level: Array, weights: tuple[Array, Array], heights: tuple[Array, Array]) -> tuple[Array, Array]:
    """Return, for each path, the greatest `level − weights · heights` of any point, and the first such point.

    `level` and `weights` have a value for each point, and `heights` for each path. The result is exact: a
    point that another beats at all four corners of a box of heights is beaten throughout the box, so boxes
    are halved until few points are left in each.
    """
    first_weight, second_weight = weights
    shape = np.broadcast(*heights).shape
    if not shape:
        values = level - first_weight * heights[0] - second_weight * heights[1]
        return values.max(), values.argmax()

    first, second = (np.broadcast_to(height, shape).ravel() for height in heights)
    planes = np.stack(np.broadcast_arrays(level, first_weight, second_weight))
    best = np.empty(first.size, np.intp)
    boxes = [(np.arange(first.size), np.arange(level.size))]
    while boxes:
        paths, points = boxes.pop()
        box = first[paths], second[paths]
        if paths.size * points.size > _MOST_ELEMENTS:
            limits = np.array([(side.min(), side.max()) for side in box])
            points = points[_contenders(planes[:, points], limits)]
            spread = (limits[:, 1] - limits[:, 0]) * np.ptp(planes[1:, points], axis=1)
            if not spread.max() > 0:
                # The points keep their order throughout the box, so one path speaks for all.
                box = box[0][:1], box[1][:1]
            elif paths.size * points.size > _MOST_ELEMENTS:
                low, high = limits[axis := spread.argmax()]
                upper = box[axis] > min(low / 2 + high / 2, np.nextafter(high, low))
                boxes += [(paths.compress(upper), points), (paths.compress(~upper), points)]
                continue
        best[paths] = points[_values(planes[:, points], *box).argmax(axis=0)]
    level, first_weight, second_weight = planes.take(best, axis=1)
    return (level - first_weight * first - second_weight * second).reshape(shape), best.reshape(shape)


def _values(planes: Array, first: Array, second: Array) -> Array:
    """Return a row for each point and a column for each pair of heights."""
    level, first_weight, second_weight = planes[:, :, None]
    return level - first_weight * first - second_weight * second


def _contenders(planes: Array, limits: Array) -> Array:
    """Return False for each point that the winner at one corner of a box beats at every corner."""
    corners = _values(planes, limits[0, [0, 0, 1, 1]], limits[1, [0, 1, 0, 1]]).T.copy()
    winners = corners[:, corners.argmax(axis=1), None]
    return ~(corners[:, None] < winners).all(axis=0).any(axis=0)


class RangeMaximum:
    """The greatest of any stretch of values, from those of all stretches as long as a power of two."""

    def __init__(self, values: Array) -> None:
        self._table = np.tile(values, (len(values).bit_length(), 1))
        for row in range(1, len(self._table)):
            shorter, half = self._table[row - 1], 1 << (row - 1)
            self._table[row, :-half] = np.maximum(shorter[:-half], shorter[half:])

    def between(self, one: Array, other: Array) -> Array:
        """Return the greatest value between two places, both included."""
        first, last = np.minimum(one, other), np.maximum(one, other)
        row = np.frexp(last - first + 1)[1] - 1
        return np.maximum(self._table[row, first], self._table[row, last + 1 - (1 << row)])
