"""The extremes of a large array in one pass, where NumPy takes two."""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from guardband.core.compiled.machine_code import is_worthwhile, machine_code

_FEWEST = 1 << 14
_SAVING_NS = 0.05
_LANES = 32


def _source(element: str, bits: int) -> str:
    v, flags, kind = f"<{_LANES} x {element}>", f"<{_LANES} x i1>", f"v{_LANES}f{bits}"
    # The last vector is read first, and may overlap the one before it, so no count needs a remainder.
    return f"""
declare {element} @llvm.vector.reduce.fmin.{kind}({v})
declare {element} @llvm.vector.reduce.fmax.{kind}({v})
define void @loop({element}* %values, {element}* %found, i64 %count) {{
entry:
  %stop = sub i64 %count, {_LANES}
  %end = getelementptr {element}, {element}* %values, i64 %stop
  %end.vector = bitcast {element}* %end to {v}*
  %last = load {v}, {v}* %end.vector, align 1
  br label %body
body:
  %place = phi i64 [0, %entry], [%place.next, %body]
  %low = phi {v} [%last, %entry], [%low.next, %body]
  %high = phi {v} [%last, %entry], [%high.next, %body]
  %nan = phi {v} [%last, %entry], [%nan.next, %body]
  %at = getelementptr {element}, {element}* %values, i64 %place
  %at.vector = bitcast {element}* %at to {v}*
  %x = load {v}, {v}* %at.vector, align 1
  %is.lower = fcmp olt {v} %x, %low
  %low.next = select {flags} %is.lower, {v} %x, {v} %low
  %is.higher = fcmp ogt {v} %x, %high
  %high.next = select {flags} %is.higher, {v} %x, {v} %high
  %is.nan = fcmp uno {v} %x, %x
  %nan.next = select {flags} %is.nan, {v} %x, {v} %nan
  %place.next = add i64 %place, {_LANES}
  %more = icmp slt i64 %place.next, %stop
  br i1 %more, label %body, label %done
done:
  %nan.lanes = fcmp uno {v} %nan.next, %nan.next
  %nan.bits = bitcast {flags} %nan.lanes to i{_LANES}
  %has.nan = icmp ne i{_LANES} %nan.bits, 0
  %lowest = call {element} @llvm.vector.reduce.fmin.{kind}({v} %low.next)
  %highest = call {element} @llvm.vector.reduce.fmax.{kind}({v} %high.next)
  %least = select i1 %has.nan, {element} 0x7FF8000000000000, {element} %lowest
  %most = select i1 %has.nan, {element} 0x7FF8000000000000, {element} %highest
  %second = getelementptr {element}, {element}* %found, i64 1
  store {element} %least, {element}* %found
  store {element} %most, {element}* %second
  ret void
}}
"""


_LOOPS: dict[Any, tuple[str, Any]] = {
    np.dtype(np.float32): (_source("float", 32), ctypes.c_float * 2),
    np.dtype(np.float64): (_source("double", 64), ctypes.c_double * 2),
}


def least_and_most(values: NDArray[Any]) -> tuple[float, float]:
    """Return the extremes of an array that is not empty. Both are NaN if any element is, and neither is −0."""
    is_plain = type(values) is np.ndarray and values.flags.c_contiguous and values.dtype in _LOOPS
    if values.size < _FEWEST or not is_plain or not is_worthwhile(values.size * _SAVING_NS):
        return float(np.minimum.reduce(values, None)) + 0.0, float(np.maximum.reduce(values, None)) + 0.0
    source, pair = _LOOPS[values.dtype]
    machine_code(source)(values.ctypes.data, found := pair(), values.size)
    return found[0] + 0.0, found[1] + 0.0
