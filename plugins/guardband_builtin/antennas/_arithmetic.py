"""Quick forms of choosing and limiting, which keep single precision single."""

import math

import numpy as np

from guardband import Array

RADIANS_PER_DEGREE = math.pi / 180


def is_single(value: Array) -> bool:
    return getattr(value, "dtype", None) == np.float32


def like(value: Array, angle: Array) -> Array:
    """Return a parameter in a form that leaves the precision of `angle` alone when the two meet."""
    return float(value) if np.ndim(value) == 0 else value.astype(angle.dtype, copy=False)


def is_all_zero(value: Array) -> bool:
    """Say whether an array is all 0, as an angle is along an antenna's own link, or between equal heights."""
    return bool(np.size(value) > 1 and value.flat[0] == 0 and value.min() == value.max())


def collapsed(first: Array, second: Array) -> tuple[Array, Array]:
    """Return two arrays, with a single 0 for one that is all 0. They broadcast to the same shape as before."""
    if np.shape(first) == np.shape(second):
        if is_all_zero(first):
            return first.dtype.type(0), second
        if is_all_zero(second):
            return first, second.dtype.type(0)
    return first, second


def choose(condition: Array, chosen: Array, otherwise: Array) -> Array:
    """Return `np.where` of finite values, or one of them as it is if the condition is the same throughout."""
    count = np.count_nonzero(condition)
    if count == 0:
        return otherwise
    if count == np.size(condition):
        return chosen
    if is_single(chosen) or is_single(otherwise):
        # Exact, and free of the branches that make np.where slow on scattered directions.
        weight = condition.astype(np.float32)
        result = chosen * weight
        np.subtract(1, weight, out=weight)
        if np.shape(otherwise) not in ((), weight.shape) or result.shape != weight.shape:
            return result + otherwise * weight
        weight *= otherwise
        result += weight
        return result
    return np.where(condition, chosen, otherwise)


def scaled_log10(value: Array, factor: float, addend: Array = 0.0) -> Array:
    """Return `factor` × log(value) + `addend`."""
    result = np.log(value)
    result *= factor / math.log(10)
    if np.ndim(addend):
        return result + addend
    result += addend
    return result


def at_least(value: Array, floor: Array) -> Array:
    # Against a constant, clip is over twice as fast as maximum.
    return np.maximum(value, floor) if np.ndim(floor) else np.clip(value, floor, np.inf)


def at_most(value: Array, ceiling: Array) -> Array:
    return np.minimum(value, ceiling) if np.ndim(ceiling) else np.clip(value, -np.inf, ceiling)
