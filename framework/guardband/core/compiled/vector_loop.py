"""Writes the terms of a formula as one loop in LLVM's language.

It takes only the operations that IEEE 754 defines exactly, each rounded on its own, so it gives NumPy's values.
"""

import struct
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from guardband.core.compiled.tracing import Term, converted

LANES = 16
_BOOL, _SINGLE, _DOUBLE = np.dtype(bool), np.dtype(np.float32), np.dtype(np.float64)
_ELEMENTS = {_BOOL: "i1", _SINGLE: "float", _DOUBLE: "double"}
_FLAGS, _BYTES = f"<{LANES} x i1>", f"<{LANES} x i8>"

_OF_FLOATS: dict[Callable[..., Any], str] = {
    np.add: "fadd {v} {0}, {1}",
    np.subtract: "fsub {v} {0}, {1}",
    np.multiply: "fmul {v} {0}, {1}",
    np.divide: "fdiv {v} {0}, {1}",
    np.square: "fmul {v} {0}, {0}",
    np.negative: "fneg {v} {0}",
    np.isnan: "fcmp uno {v} {0}, {0}",
    np.less: "fcmp olt {v} {0}, {1}",
    np.less_equal: "fcmp ole {v} {0}, {1}",
    np.greater: "fcmp ogt {v} {0}, {1}",
    np.greater_equal: "fcmp oge {v} {0}, {1}",
    np.equal: "fcmp oeq {v} {0}, {1}",
    np.not_equal: "fcmp une {v} {0}, {1}",
}
_INTRINSICS: dict[Callable[..., Any], str] = {
    np.sqrt: "sqrt",
    np.abs: "fabs",
    np.floor: "floor",
    np.rint: "rint",
    np.copysign: "copysign",
}
_PICKS: dict[Callable[..., Any], tuple[str, ...]] = {
    np.minimum: ("olt",),
    np.maximum: ("ogt",),
    np.clip: ("ogt", "olt"),
}
_OF_FLAGS: dict[Callable[..., Any], str] = {
    np.bitwise_and: "and {v} {0}, {1}",
    np.bitwise_or: "or {v} {0}, {1}",
    np.invert: "icmp eq {v} {0}, zeroinitializer",
}


def _working_type(term: Term) -> Any:
    """Return the type in which NumPy does an operation. A Python number takes that of the arrays."""
    if term.sample.dtype != _BOOL:
        return term.sample.dtype
    return np.result_type(*(operand.sample for operand in term.operands))


def is_exact(term: Term) -> bool:
    """Say whether a loop can work a term out."""
    if any(np.ndim(each.sample) and each.sample.dtype not in _ELEMENTS for each in (term, *term.operands)):
        return False
    if _working_type(term) == _BOOL:
        return term.function in _OF_FLAGS
    if term.function is np.clip and any(np.ndim(limit.sample) for limit in term.operands[1:]):
        return False
    return term.function in (*_OF_FLOATS, *_INTRINSICS, *_PICKS, np.where, converted)


class VectorLoop:
    """The loop that makes some terms of others, which are arrays of one shape with at least `LANES` elements.

    Attributes:
        source: Its function takes the addresses of the inputs and then the outputs, the constants, and a count.
        constants: The formula's numbers. They stay out of the source, so other numbers need no new compiling.
    """

    def __init__(self, inputs: Sequence[Term], outputs: Sequence[Term]) -> None:
        self._entry: list[str] = []
        self._body: list[str] = []
        self._declared: dict[str, None] = {}
        self.constants = b""
        self._names = {term: self._loaded(number, term.sample.dtype) for number, term in enumerate(inputs)}
        for number, term in enumerate(outputs, len(inputs)):
            self._store(number, term.sample.dtype, self._value(term, term.sample.dtype))
        declared, entry, body = ("\n  ".join(lines) for lines in (self._declared, self._entry, self._body))
        # The last vector may overlap the one before it, so no count needs a remainder.
        self.source = f"""{declared}
define void @loop(i8** %arrays, double* %constants, i64 %count) {{
entry:
  %last = sub i64 %count, {LANES}
  {entry}
  br label %body
body:
  %start = phi i64 [0, %entry], [%next, %body]
  %is.whole = icmp slt i64 %start, %last
  %place = select i1 %is.whole, i64 %start, i64 %last
  {body}
  %next = add i64 %start, {LANES}
  br i1 %is.whole, label %body, label %done
done:
  ret void
}}
"""

    def _once(self, instruction: str) -> str:
        self._entry.append(f"%e{len(self._entry)} = {instruction}")
        return f"%e{len(self._entry) - 1}"

    def _each(self, instruction: str) -> str:
        self._body.append(f"%b{len(self._body)} = {instruction}")
        return f"%b{len(self._body) - 1}"

    def _address(self, number: int, dtype: Any, stored: str) -> str:
        first = self._once(f"load i8*, i8** {self._once(f'getelementptr i8*, i8** %arrays, i64 {number}')}, align 1")
        offset = self._each(f"mul i64 %place, {dtype.itemsize}")
        return self._each(f"bitcast i8* {self._each(f'getelementptr i8, i8* {first}, i64 {offset}')} to {stored}*")

    def _loaded(self, number: int, dtype: Any) -> str:
        stored = _BYTES if dtype == _BOOL else _vector(dtype)
        value = self._each(f"load {stored}, {stored}* {self._address(number, dtype, stored)}, align 1")
        return self._each(f"icmp ne {_BYTES} {value}, zeroinitializer") if dtype == _BOOL else value

    def _store(self, number: int, dtype: Any, value: str) -> None:
        stored = _BYTES if dtype == _BOOL else _vector(dtype)
        value = self._each(f"zext {_FLAGS} {value} to {_BYTES}") if dtype == _BOOL else value
        address = self._address(number, dtype, stored)
        self._body.append(f"store {stored} {value}, {stored}* {address}, align 1")

    def _constant(self, number: Any, dtype: Any) -> str:
        address = self._once(f"getelementptr double, double* %constants, i64 {len(self.constants) // 8}")
        self.constants += struct.pack("d", dtype.type(number))
        value, v = self._once(f"load double, double* {address}, align 1"), _vector(dtype)
        if dtype != _DOUBLE:
            value = self._once(
                f"fcmp une double {value}, 0.0" if dtype == _BOOL else f"fptrunc double {value} to float"
            )
        first = self._once(f"insertelement {v} undef, {_ELEMENTS[dtype]} {value}, i32 0")
        return self._once(f"shufflevector {v} {first}, {v} undef, <{LANES} x i32> zeroinitializer")

    def _value(self, term: Term, dtype: Any) -> str:
        """Return the name of a term's vector in some type, and write the lines that make it."""
        if not np.ndim(term.sample):
            return self._constant(term.sample, dtype)
        if term not in self._names:
            self._names[term] = self._worked_out(term)
        value, own = self._names[term], term.sample.dtype
        if own == dtype:
            return value
        if dtype == _BOOL:
            return self._each(f"fcmp une {_vector(own)} {value}, zeroinitializer")
        conversion = {_BOOL: "uitofp", _SINGLE: "fpext", _DOUBLE: "fptrunc"}[own]
        return self._each(f"{conversion} {_vector(own)} {value} to {_vector(dtype)}")

    def _worked_out(self, term: Term) -> str:
        function, dtype = term.function, _working_type(term)
        assert function is not None
        v = _vector(dtype)
        if function is converted:
            return self._value(term.operands[0], term.sample.dtype)
        if function is np.where:
            chosen, otherwise = (self._value(operand, dtype) for operand in term.operands[1:])
            return self._each(f"select {_FLAGS} {self._value(term.operands[0], _BOOL)}, {v} {chosen}, {v} {otherwise}")
        value, *others = (self._value(operand, dtype) for operand in term.operands)
        if function in _INTRINSICS:
            name = f"@llvm.{_INTRINSICS[function]}.v{LANES}f{8 * dtype.itemsize}"
            self._declared[f"declare {v} {name}({', '.join(v for _ in term.operands)})"] = None
            return self._each(f"call {v} {name}({', '.join(f'{v} {each}' for each in (value, *others))})")
        if function not in _PICKS:
            return self._each((_OF_FLOATS | _OF_FLAGS)[function].format(value, *others, v=v))
        for comparison, other in zip(_PICKS[function], others, strict=True):
            # As in NumPy, a NaN on either side is the answer.
            wins, is_nan = self._each(f"fcmp {comparison} {v} {value}, {other}"), f"fcmp uno {v} {value}, {value}"
            stays = self._each(f"or {_FLAGS} {wins}, {self._each(is_nan)}")
            value = self._each(f"select {_FLAGS} {stays}, {v} {value}, {v} {other}")
        return value


def _vector(dtype: Any) -> str:
    return f"<{LANES} x {_ELEMENTS[dtype]}>"
