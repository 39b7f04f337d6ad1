"""Branches and table look-ups on columns of paths.

A column is a flat array with one value for each path, or with a single value that all paths share. Work on
shared values is thereby done once, with the very arithmetic that a full column gets.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from guardband import Array


def select(value: Any, index: Array | slice) -> Any:
    """Return some paths of a column, or of each column in nested named tuples."""
    if isinstance(value, tuple):
        return type(value)(*(select(part, index) for part in value))
    return value[index] if np.size(value) > 1 else value


def only_where(mask: Array, function: Callable[..., Array], *arguments: Any, otherwise: Array = 0.0) -> Array:
    """Return `function(*arguments)` where `mask` holds, without evaluating it for any other path.

    The function returns a column, or several as the rows of one array.
    """
    if mask.all():
        return function(*arguments)
    if not mask.any():
        return np.atleast_1d(otherwise)
    index = np.flatnonzero(mask)
    values = function(*(select(argument, index) for argument in arguments))
    result = np.full((*values.shape[:-1], mask.size), otherwise)
    result[..., index] = values
    return result


def split(position: Array) -> tuple[Array, Array]:
    """Return the whole and the fractional part of a position in a table."""
    index = position.astype(np.intp)
    return index, position - index


def locate(nodes: Array, value: Array) -> tuple[Array, Array]:
    """Return the interval of `nodes` that holds each value, and the fraction of it. The ends are held."""
    index = np.searchsorted(nodes[1:-1], value, side="right")
    low = nodes.take(index)
    return index, ((value - low) / (nodes.take(index + 1) - low)).clip(0, 1)


def blend(first: Array, second: Array, fraction: Array) -> Array:
    """Return the value a fraction of the way from `first` to `second`."""
    return first + (second - first) * fraction


def between(table: Array, index: Array, fraction: Array) -> Array:
    """Interpolate from a flat table's entry towards the next."""
    return blend(table.take(index, mode="clip"), table[1:].take(index, mode="clip"), fraction)
