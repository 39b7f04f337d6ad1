"""Random streams that can be entered at any position.

A value depends only on the seed, the stream's key and its position. So results do not depend on how
events are cut into blocks, on the number of workers, or on what else the workspace draws.
"""

import functools
import hashlib
import math
import struct

import numpy as np

from guardband.core.arrays import Array
from guardband.core.compiled.machine_code import is_worthwhile, machine_code
from guardband.radio.sampling.vector_draws import Scaling, vector_draws

# Normal values are made in pages of this many, since each Box-Muller pair needs two uniform ones.
_PAGE = 1024
# 32 random bits to the open interval (0, 1). Rounding to single precision must not reach 1.
_UNIFORM = Scaling((1 - 2.0**-24) * 2.0**-32, 2.0**-33)
_ANGLE_RAD = Scaling(2 * math.pi * 2.0**-32)
# Single precision steps by 6e-8 near 1, which is under 0.05% of the distance to 1 below this.
_TAIL = 1 - 2.0**-12

_V = "<16 x float>"
_BY_RADIUS = f"""
declare {_V} @llvm.sqrt.v16f32({_V})
define void @loop([3 x {_V}*]* %given, {_V}* %values, i64 %count) {{
entry:
  %parts = load [3 x {_V}*], [3 x {_V}*]* %given, align 1
  %logs = extractvalue [3 x {_V}*] %parts, 0
  %cosines = extractvalue [3 x {_V}*] %parts, 1
  %sines = extractvalue [3 x {_V}*] %parts, 2
  %stop = udiv i64 %count, 16
  br label %body
body:
  %place = phi i64 [0, %entry], [%place.next, %body]
  %from = getelementptr {_V}, {_V}* %logs, i64 %place
  %log = load {_V}, {_V}* %from, align 4
  %square = fmul {_V} %log, <{", ".join(["float -2.0"] * 16)}>
  %radius = call {_V} @llvm.sqrt.v16f32({_V} %square)
  %earlier = and i64 %place, -{_PAGE // 32}
  %index = add i64 %place, %earlier
  %cos.at = getelementptr {_V}, {_V}* %values, i64 %index
  %sin.at = getelementptr {_V}, {_V}* %cos.at, i64 {_PAGE // 32}
  %cos.from = getelementptr {_V}, {_V}* %cosines, i64 %place
  %sin.from = getelementptr {_V}, {_V}* %sines, i64 %place
  %cos = load {_V}, {_V}* %cos.from, align 4
  %sin = load {_V}, {_V}* %sin.from, align 4
  %x = fmul {_V} %cos, %radius
  %y = fmul {_V} %sin, %radius
  store {_V} %x, {_V}* %cos.at, align 4
  store {_V} %y, {_V}* %sin.at, align 4
  %place.next = add i64 %place, 1
  %more = icmp slt i64 %place.next, %stop
  br i1 %more, label %body, label %done
done:
  ret void
}}
"""


def _scaled(bits: Array, scaling: Scaling) -> Array:
    values = bits.astype(np.float32)
    values *= scaling.scale
    if scaling.offset:
        values += scaling.offset
    return values


@functools.lru_cache(maxsize=1024)
def _seeds(seed: int, key: tuple[str, ...]) -> "np.random.SeedSequence":
    digest = hashlib.sha256("\0".join((str(seed), *key)).encode(errors="surrogatepass")).digest()
    return np.random.SeedSequence(int.from_bytes(digest, "little"))


def _by_radius(log_uniform: Array, cos: Array, sin: Array) -> Array:
    """Return pages of sqrt(−2 ln u) times the cosines and then the sines, which finishes the Box-Muller transform."""
    parts = log_uniform, cos, sin
    if cos.size < 1 << 13 or not all(part.flags.c_contiguous for part in parts) or not is_worthwhile(cos.size * 0.4):
        radius = np.sqrt(log_uniform * -2)
        return np.concatenate((cos * radius, sin * radius), axis=1)
    values = np.empty(2 * cos.size, np.float32)
    machine_code(_BY_RADIUS)(struct.pack("3P", *(part.ctypes.data for part in parts)), values.ctypes.data, cos.size)
    return values


class Stream:
    """The values of one random quantity."""

    def __init__(self, seed: int, key: tuple[str, ...]) -> None:
        self._generator = np.random.PCG64(_seeds(seed, key))
        self._position = 0

    def _seek(self, start: int, count: int) -> tuple[int, slice]:
        """Go to `count` 32-bit values; return the raw draws that hold them, two each, and their place in those."""
        first, skip = divmod(start, 2)
        draws = (skip + count + 1) // 2
        if first != self._position:
            self._generator.advance((first - self._position) % 2**128)
        self._position = first + draws
        return draws, slice(skip, skip + count)

    def _bits(self, draws: int) -> Array:
        if (bits := vector_draws(self._generator, draws)) is not None:
            return bits
        raw: Array = self._generator.random_raw(draws)
        return raw.astype("<u8", copy=False).view("<u4")

    def uniform(self, start: int, count: int) -> Array:
        """Return single-precision values between 0 and 1, both excluded."""
        draws, own = self._seek(start, count)
        values = vector_draws(self._generator, draws, _UNIFORM)
        return _scaled(self._bits(draws)[own], _UNIFORM) if values is None else values[own]

    def precise_uniform(self, start: int, count: int) -> Array:
        """Return the same values in double precision, with all 32 bits of those that are near 1.

        The rest are not refined, since a stored run must give the same events when it resumes.
        """
        draws, own = self._seek(start, count)
        bits = self._bits(draws)[own]
        single = _scaled(bits, _UNIFORM)
        values = single.astype(np.float64)
        (tail,) = (single > _TAIL).nonzero()
        if len(tail):
            values[tail] = (bits[tail] + 0.5) * 2.0**-32
        return values

    def normal(self, start: int, count: int) -> Array:
        """Return single-precision standard normal values, by the Box-Muller transform."""
        first, skip = divmod(start, _PAGE)
        pages = -(-(skip + count) // _PAGE)
        draws, _ = self._seek(first * _PAGE, pages * _PAGE)
        if (both := vector_draws(self._generator, draws, _UNIFORM, _ANGLE_RAD, run=_PAGE // 2)) is not None:
            radius, angle = both.reshape(2, pages, -1)
        else:
            bits = self._bits(draws).reshape(pages, 2, _PAGE // 2)
            radius, angle = _scaled(bits[:, 0], _UNIFORM), _scaled(bits[:, 1], _ANGLE_RAD)
        values = _by_radius(np.log(radius, out=radius), np.cos(angle), np.sin(angle, out=angle))
        return values.reshape(-1)[skip : skip + count]


class Streams(dict[tuple[str, ...], Stream]):
    """The streams of one seed, opened as they are asked for. One thread may use it."""

    def __init__(self, seed: int) -> None:
        super().__init__()
        self.seed = seed

    def __missing__(self, key: tuple[str, ...]) -> Stream:
        stream = self[key] = Stream(self.seed, key)
        return stream
