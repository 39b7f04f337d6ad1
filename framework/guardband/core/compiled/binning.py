"""Counts samples into even bins in one pass, where NumPy takes five."""

import struct
from typing import Any

import numpy as np
from numpy.typing import NDArray

from guardband.core.compiled.machine_code import is_worthwhile, machine_code

_FEWEST = 1 << 12
_SAVING_NS = 1.0
# Adding this rounds to a whole number, as rint does, and leaves that in the float's lowest bits.
_WHOLE = np.float64(1.5 * 2**52)
_WHOLE_BITS = int(_WHOLE.view(np.int64))

_SOURCE = f"""
define void @loop({{i64, i64, i64, double}}* %given, double* %samples, i64 %count) {{
entry:
  %all = load {{i64, i64, i64, double}}, {{i64, i64, i64, double}}* %given, align 1
  %address = extractvalue {{i64, i64, i64, double}} %all, 0
  %first = extractvalue {{i64, i64, i64, double}} %all, 1
  %last = extractvalue {{i64, i64, i64, double}} %all, 2
  %scale = extractvalue {{i64, i64, i64, double}} %all, 3
  %bins = inttoptr i64 %address to i64*
  br label %body
body:
  %place = phi i64 [0, %entry], [%place.next, %body]
  %at = getelementptr double, double* %samples, i64 %place
  %sample = load double, double* %at, align 1
  %scaled = fmul double %sample, %scale
  %rounded = fadd double %scaled, 0x{_WHOLE_BITS:016X}
  %bits = bitcast double %rounded to i64
  %number = sub i64 %bits, %first
  %is.inside = icmp ult i64 %number, %last
  %held = select i1 %is.inside, i64 %number, i64 %last
  %bin = getelementptr i64, i64* %bins, i64 %held
  %before = load i64, i64* %bin
  %after = add i64 %before, 1
  store i64 %after, i64* %bin
  %place.next = add i64 %place, 1
  %more = icmp slt i64 %place.next, %count
  br i1 %more, label %body, label %done
done:
  ret void
}}
"""


def bin_counts(samples: NDArray[np.float64], per_unit: int, first: int, last: int) -> NDArray[Any]:
    """Return how many samples times `per_unit` round to each whole number from `first` to `last`, their extremes."""
    if samples.size >= _FEWEST and samples.flags.c_contiguous and is_worthwhile(samples.size * _SAVING_NS):
        bins = np.zeros(last - first + 1, np.int64)
        given = struct.pack("=Qqqd", bins.ctypes.data, _WHOLE_BITS + first, last - first, per_unit)
        machine_code(_SOURCE)(given, samples.ctypes.data, samples.size)
        return bins
    places = samples * per_unit
    places += _WHOLE
    whole = places.view(np.int64)
    whole -= _WHOLE_BITS + first
    return np.bincount(whole)
