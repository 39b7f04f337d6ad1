"""Angles in degrees from the parts of a vector."""

import functools
import math
import sys

import numpy as np

from guardband.core.arrays import Array, is_constant, is_zero, plain
from guardband.core.compiled.fusing import fused

_DEGREES_PER_RADIAN = 180 / math.pi
_SMALLEST_SINGLE = float(np.finfo(np.float32).smallest_subnormal)


def arctan2_deg(y: Array, x: Array) -> Array:
    """Return the angle of (x, y) from the x axis, from −180 to 180; that of (0, 0) is 0.

    Single-precision arrays give single precision, with a relative error under 1e-6 however small the angle.
    """
    if not (is_constant(y) and is_constant(x)):
        y, x = plain(y), plain(x)
        if is_zero(y) and x.min(initial=0) >= 0:
            return np.zeros_like(x)  # Straight ahead, or level with the antenna: both are common.
        if np.result_type(y, x) == np.float32 and not _numpy_vectorises_arctan2():
            return _rational_arctan2_deg(np.float32(y), np.float32(x))
    # Adding 0 turns −0 into 0, which would otherwise count as behind.
    ahead = x + 0.0
    fits = type(ahead) is np.ndarray and np.shape(y) in ((), ahead.shape) and np.result_type(y, ahead) == ahead.dtype
    angle = np.arctan2(y, ahead, out=ahead if fits else None)
    angle *= _DEGREES_PER_RADIAN
    return angle


def wrap_deg(angle_deg: Array) -> Array:
    """Return the same angle between −180 and 180."""
    return angle_deg - 360 * np.rint(angle_deg / 360)


@functools.cache
def _numpy_vectorises_arctan2() -> bool:
    """NumPy has a vector arctan2 for AVX-512 on Linux alone. Elsewhere it is many times slower."""
    from numpy.lib.introspect import opt_func_info

    loops = opt_func_info("^arctan2$").get("arctan2", {})
    target = loops.get("fff", {}).get("current", "")
    return sys.platform == "linux" and target.startswith(("AVX512", "X86_V4"))


@fused
def _rational_arctan2_deg(y: Array, x: Array) -> Array:
    size_y, size_x = np.abs(y), np.abs(x)
    tangent = np.minimum(size_y, size_x)
    tangent /= np.maximum(size_y, size_x).clip(_SMALLEST_SINGLE, np.inf)

    # A minimax fit to arctan(t) / t from 0 to 1, as partial fractions in t². Its relative error is 4.7e-7.
    squared = tangent * tangent
    angle_deg = 21.8579355 / (squared + 1.29564582)
    angle_deg += 116.646246 / (squared + 4.38156082)
    angle_deg += 13.8033753
    angle_deg *= tangent

    # Unfold the first octant by reflections, which are several times as fast as np.where.
    for mirror_deg, beyond in ((90, size_y > size_x), (180, x < 0)):
        angle_deg -= beyond * np.float32(mirror_deg)
        np.abs(angle_deg, out=angle_deg)
    return np.copysign(angle_deg, y, out=angle_deg)
