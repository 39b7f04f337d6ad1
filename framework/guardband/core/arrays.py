"""The array type of the public API, and helpers that keep constants scalar."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from guardband.core.compiled.fusing import fused
from guardband.core.compiled.single_pass import least_and_most
from guardband.core.heap import keep_freed_memory

# A NumPy array, or a number that stands for a constant one. The `Any` admits numbers and the untyped
# results of NumPy's functions, while attribute access is still checked against the array.
Array: TypeAlias = NDArray[Any] | Any

keep_freed_memory()


def is_constant(value: Array) -> bool:
    """Say whether `value` is one number and not an array of them."""
    return getattr(value, "ndim", 0) == 0


def is_zero(value: Array) -> bool:
    """Say whether `value` is the constant 0, so that adding it can be skipped."""
    return getattr(value, "ndim", 0) == 0 and bool(value == 0)


def as_floats(value: Array) -> Array:
    """Return `value` as NumPy floats: single precision if it is already, else double."""
    if isinstance(value, float):
        return np.float64(value)
    array = np.asarray(value)
    return (array if array.dtype == np.float32 else array.astype(np.float64, copy=False))[()]


def plain(value: Array) -> Array:
    """Return a constant as a Python float, which leaves the precision of an array that it meets alone."""
    return value if getattr(value, "ndim", 0) else float(value)


def total(*terms: Array, less: Array) -> Array:
    """Add the terms, constants first so that each array is passed over once, and then take `less` away."""
    constant, arrays = 0.0, []
    for term in terms:
        if getattr(term, "ndim", 0):
            arrays.append(term)
        else:
            constant += float(term)
    return _summed(constant, less, *sorted(arrays, key=np.size)) if arrays else constant - less


@fused
def _summed(constant: float, less: Array, first: Array, *others: Array) -> Array:
    return sum(others, first + constant if constant else first) - less


def extremes(value: Array) -> tuple[float, float]:
    """Return the least and the greatest element. Both are NaN if any element is."""
    if getattr(value, "ndim", 0) == 0:
        return float(value), float(value)
    return least_and_most(value) if value.size else (np.inf, -np.inf)


def lowest(value: Array) -> float:
    """Return the first of the `extremes`, in half the time."""
    return float(np.minimum.reduce(value, None)) if getattr(value, "size", 1) > 1 else extremes(value)[0]


def read_only(value: Array) -> Array:
    """Return a view that cannot be written to, so that one plugin cannot change what the next one sees."""
    if isinstance(value, np.ndarray):
        value = value.view()
        value.flags.writeable = False
    return value
