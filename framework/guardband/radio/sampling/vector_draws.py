"""NumPy's PCG64 in vector instructions: each lane takes every 32nd draw, and converts it on the way."""

import functools
from typing import Any, NamedTuple

import numpy as np

from guardband.core.arrays import Array
from guardband.core.compiled.machine_code import is_worthwhile, machine_code

_FEWEST = 1 << 13
_SAVING_NS = 1.5
_LANES = 32
# The state steps by s → s·m + increment, modulo 2¹²⁸ (O'Neill, HMC-CS-2014-0905, with the output XSL-RR).
_MULTIPLIER = 0x2360ED051FC65DA44385DF649FCCF645
_MODULUS = 1 << 128
_WORDS, _HALVES, _FLOATS = f"<{_LANES} x i64>", f"<{2 * _LANES} x i32>", f"<{2 * _LANES} x float>"


class Scaling(NamedTuple):
    """Turns 32 bits into float32(bits)·scale + offset, rounded to single precision at each step."""

    scale: float
    offset: float = 0.0


def vector_draws(generator: "np.random.PCG64", count: int, *scalings: Scaling, run: int = 0) -> Array | None:
    """Return the 32-bit halves of `count` raw draws and advance the generator, or None if NumPy is to do so.

    One scaling gives floats. Two take turns, for `run` values each, and the result has all those of the first
    before those of the second. `run` is then a multiple of 64, and `count` one of `run`.
    """
    if count < _FEWEST or not is_worthwhile(count * _SAVING_NS):
        return None
    held: Any = generator.state["state"]
    given = (held["state"] | held["inc"] << 128).to_bytes(32, "little")
    values = np.empty(2 * (count + _LANES), np.float32 if scalings else np.uint32)
    machine_code(_source(scalings, run))(given, values.ctypes.data, count)
    generator.advance(count)
    return values[: 2 * count]


def _words(value: int) -> str:
    return f"<{', '.join([f'i64 {value % 2**64}'] * _LANES)}>"


def _floats(value: float) -> str:
    return f"<{', '.join([f'float 0x{int(np.float64(np.float32(value)).view(np.uint64)):016X}'] * 2 * _LANES)}>"


def _output(scalings: tuple[Scaling, ...], run: int) -> str:
    """Return the lines that make `%values` of `%bits`, and `%index`, their place in the result."""
    if not scalings:
        return f"%values = bitcast {_HALVES} %bits to {_FLOATS}\n  %index = shl i64 %place, 1"
    first, second = scalings[0], scalings[-1]
    turn = run or 1 << 62
    return f"""%nth = shl i64 %place, 1
  %turns = udiv i64 %nth, {turn}
  %is.second = trunc i64 %turns to i1
  %scale = select i1 %is.second, {_FLOATS} {_floats(second.scale)}, {_FLOATS} {_floats(first.scale)}
  %offset = select i1 %is.second, {_FLOATS} {_floats(second.offset)}, {_FLOATS} {_floats(first.offset)}
  %whole = uitofp {_HALVES} %bits to {_FLOATS}
  %scaled = fmul {_FLOATS} %whole, %scale
  %values = fadd {_FLOATS} %scaled, %offset
  %pairs = lshr i64 %turns, 1
  %before = mul i64 %pairs, {turn}
  %within = urem i64 %nth, {turn}
  %in.half = add i64 %before, %within
  %half = select i1 %is.second, i64 %count, i64 0
  %index = add i64 %half, %in.half"""


@functools.cache
def _source(scalings: tuple[Scaling, ...], run: int) -> str:
    multiplier = pow(_MULTIPLIER, _LANES, _MODULUS)
    w, lower_half, by_32 = _WORDS, _words(2**32 - 1), _words(32)
    m0, m1 = _words(multiplier % 2**32), _words((multiplier >> 32) % 2**32)
    increments = sum(pow(_MULTIPLIER, lane, _MODULUS) for lane in range(_LANES)) % _MODULUS
    # No vector instruction gives the upper word of a 64-bit product, so that is built from four 32-bit ones.
    return f"""
declare {w} @llvm.fshr.v{_LANES}i64({w}, {w}, {w})
define void @loop(i128* %given, float* %result, i64 %count) {{
entry:
  %start = load i128, i128* %given, align 1
  %second = getelementptr i128, i128* %given, i64 1
  %increment = load i128, i128* %second, align 1
  %step = mul i128 %increment, {increments}
  %step.upper = lshr i128 %step, 64
  %step.l = trunc i128 %step to i64
  %step.h = trunc i128 %step.upper to i64
  %step.l0 = insertelement {w} undef, i64 %step.l, i32 0
  %step.h0 = insertelement {w} undef, i64 %step.h, i32 0
  %step.low = shufflevector {w} %step.l0, {w} undef, <{_LANES} x i32> zeroinitializer
  %step.high = shufflevector {w} %step.h0, {w} undef, <{_LANES} x i32> zeroinitializer
  br label %lanes
lanes:
  %lane = phi i32 [0, %entry], [%lane.next, %lanes]
  %state = phi i128 [%start, %entry], [%state.next, %lanes]
  %lows = phi {w} [undef, %entry], [%first.low, %lanes]
  %highs = phi {w} [undef, %entry], [%first.high, %lanes]
  %state.times = mul i128 %state, {_MULTIPLIER}
  %state.next = add i128 %state.times, %increment
  %state.upper = lshr i128 %state.next, 64
  %state.l = trunc i128 %state.next to i64
  %state.h = trunc i128 %state.upper to i64
  %first.low = insertelement {w} %lows, i64 %state.l, i32 %lane
  %first.high = insertelement {w} %highs, i64 %state.h, i32 %lane
  %lane.next = add i32 %lane, 1
  %lanes.left = icmp ult i32 %lane.next, {_LANES}
  br i1 %lanes.left, label %lanes, label %body
body:
  %place = phi i64 [0, %lanes], [%place.next, %body]
  %low = phi {w} [%first.low, %lanes], [%low.next, %body]
  %high = phi {w} [%first.high, %lanes], [%high.next, %body]

  %folded = xor {w} %high, %low
  %rotation = lshr {w} %high, {_words(58)}
  %draws = call {w} @llvm.fshr.v{_LANES}i64({w} %folded, {w} %folded, {w} %rotation)
  %bits = bitcast {w} %draws to {_HALVES}
  {_output(scalings, run)}
  %to = getelementptr float, float* %result, i64 %index
  %to.vector = bitcast float* %to to {_FLOATS}*
  store {_FLOATS} %values, {_FLOATS}* %to.vector, align 4

  %a0 = and {w} %low, {lower_half}
  %a1 = lshr {w} %low, {by_32}
  %p00 = mul {w} %a0, {m0}
  %p10 = mul {w} %a1, {m0}
  %p01 = mul {w} %a0, {m1}
  %p11 = mul {w} %a1, {m1}
  %p00.up = lshr {w} %p00, {by_32}
  %inner = add {w} %p10, %p00.up
  %inner.down = and {w} %inner, {lower_half}
  %inner.up = lshr {w} %inner, {by_32}
  %middle = add {w} %p01, %inner.down
  %middle.up = lshr {w} %middle, {by_32}
  %middle.down = shl {w} %middle, {by_32}
  %p00.down = and {w} %p00, {lower_half}
  %product.low = or {w} %middle.down, %p00.down
  %low.next = add {w} %product.low, %step.low
  %carries = icmp ult {w} %low.next, %step.low
  %carry = zext <{_LANES} x i1> %carries to {w}
  %by.high = mul {w} %low, {_words(multiplier >> 64)}
  %by.low = mul {w} %high, {_words(multiplier)}
  %sum1 = add {w} %p11, %inner.up
  %sum2 = add {w} %sum1, %middle.up
  %sum3 = add {w} %sum2, %by.high
  %sum4 = add {w} %sum3, %step.high
  %sum5 = add {w} %sum4, %carry
  %high.next = add {w} %sum5, %by.low

  %place.next = add i64 %place, {_LANES}
  %more = icmp slt i64 %place.next, %count
  br i1 %more, label %body, label %done
done:
  ret void
}}
"""
