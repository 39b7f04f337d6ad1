"""The array type of the public API, and helpers that keep constants scalar."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# A NumPy array, or a number that stands for a constant one. The `Any` admits numbers and the untyped
# results of NumPy's functions, while attribute access is still checked against the array.
Array: TypeAlias = NDArray[Any] | Any

# Freeing one large array raises glibc's thresholds. It then keeps a block's temporaries on its heap, in
# place of mapping fresh pages for each, which would halve the speed.
np.empty(1 << 24, np.uint8)


def is_constant(value: Array) -> bool:
    """Say whether `value` is one number and not an array of them."""
    return getattr(value, "ndim", 0) == 0


def is_zero(value: Array) -> bool:
    """Say whether `value` is the constant 0, so that adding it can be skipped."""
    return is_constant(value) and bool(value == 0)


def as_floats(value: Array) -> Array:
    """Return `value` as NumPy floats: single precision if it is already, else double."""
    array = np.asarray(value)
    return (array if array.dtype == np.float32 else array.astype(np.float64, copy=False))[()]


def plain(value: Array) -> Array:
    """Return a constant as a Python float, which leaves the precision of an array that it meets alone."""
    return float(value) if is_constant(value) else value


def total(*terms: Array) -> Array:
    """Add the terms, constants first, so that each array is passed over once."""
    constant = sum(float(term) for term in terms if is_constant(term))
    arrays = sorted((term for term in terms if not is_constant(term)), key=np.size)
    if not arrays:
        return constant
    result = arrays[0] + constant if constant else arrays[0]
    for array in arrays[1:]:
        result = result + array
    return result


def extremes(value: Array) -> tuple[float, float]:
    """Return the least and the greatest element. Both are NaN if any element is."""
    if is_constant(value):
        return float(value), float(value)
    return (float(value.min()), float(value.max())) if value.size else (np.inf, -np.inf)
