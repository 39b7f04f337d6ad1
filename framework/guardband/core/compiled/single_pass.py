"""The extremes of a large array in one pass, where NumPy takes two."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from guardband.core.compiled.machine_code import is_worthwhile, machine_code

_FEWEST = 1 << 15
_SAVING_NS = 0.05
_LANES = 32
_V = f"<{_LANES} x float>"

# The last vector is read first, and may overlap the one before it, so no count needs a remainder.
_SOURCE = f"""
define void @loop(float* %values, {_V}* %found, i64 %count) {{
entry:
  %stop = sub i64 %count, {_LANES}
  %end = getelementptr float, float* %values, i64 %stop
  %end.vector = bitcast float* %end to {_V}*
  %last = load {_V}, {_V}* %end.vector, align 1
  br label %body
body:
  %place = phi i64 [0, %entry], [%place.next, %body]
  %low = phi {_V} [%last, %entry], [%low.next, %body]
  %high = phi {_V} [%last, %entry], [%high.next, %body]
  %nan = phi {_V} [%last, %entry], [%nan.next, %body]
  %at = getelementptr float, float* %values, i64 %place
  %at.vector = bitcast float* %at to {_V}*
  %x = load {_V}, {_V}* %at.vector, align 1
  %is.lower = fcmp olt {_V} %x, %low
  %low.next = select <{_LANES} x i1> %is.lower, {_V} %x, {_V} %low
  %is.higher = fcmp ogt {_V} %x, %high
  %high.next = select <{_LANES} x i1> %is.higher, {_V} %x, {_V} %high
  %is.nan = fcmp uno {_V} %x, %x
  %nan.next = select <{_LANES} x i1> %is.nan, {_V} %x, {_V} %nan
  %place.next = add i64 %place, {_LANES}
  %more = icmp slt i64 %place.next, %stop
  br i1 %more, label %body, label %done
done:
  %second = getelementptr {_V}, {_V}* %found, i64 1
  %third = getelementptr {_V}, {_V}* %found, i64 2
  store {_V} %low.next, {_V}* %found, align 4
  store {_V} %high.next, {_V}* %second, align 4
  store {_V} %nan.next, {_V}* %third, align 4
  ret void
}}
"""


def with_same_extremes(values: NDArray[Any]) -> NDArray[Any]:
    """Return a few of the values, among them the least, the greatest and any NaN; or else all of them."""
    if values.size < _FEWEST or values.dtype != np.float32 or not values.flags.c_contiguous:
        return values
    if not is_worthwhile(values.size * _SAVING_NS):
        return values
    found = np.empty(3 * _LANES, np.float32)
    machine_code(_SOURCE)(values.ctypes.data, found.ctypes.data, values.size)
    return found
