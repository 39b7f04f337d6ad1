"""Records what a formula does to its arrays, as a graph of terms."""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import attrs
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin


@attrs.frozen(eq=False)
class Term:
    """One value in a formula.

    Attributes:
        sample: A number itself, or a tiny array of the same type, with a length of 1 on the same axes.
        function: What NumPy makes it with. None for an argument or a number.
        operands: What that is given.
    """

    sample: Any
    function: Callable[..., Any] | None = None
    operands: tuple["Term", ...] = ()


def converted(values: Any, like: Any) -> Any:
    return values.astype(like.dtype)


def _term(value: Any) -> Term:
    if isinstance(value, Traced):
        return value.term
    if isinstance(value, np.generic | float | int):
        return Term(value)
    if type(value) is np.ndarray and not value.ndim:  # NumPy hands over its own numbers so in a comparison.
        return Term(value[()])
    raise TypeError("Only an argument can be an array.")


def _applied(function: Callable[..., Any], *values: Any) -> "Traced":
    terms = tuple(map(_term, values))
    return Traced(Term(function(*(term.sample for term in terms)), function, terms))


class Traced(NDArrayOperatorsMixin):
    """Stands in for an array. Whatever would show its values or its length raises an error."""

    def __init__(self, term: Term) -> None:
        self.term = term
        self.dtype, self.ndim = term.sample.dtype, term.sample.ndim

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, out: Any = (), **options: Any) -> "Traced":
        if method != "__call__" or options or ufunc.nout != 1 or ufunc.signature:
            raise TypeError("This does not work element by element.")
        return _applied(ufunc, *inputs)._into(*out)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.clip:
            return Traced.clip(*arguments, **options)
        if function is np.where and len(arguments) == 3:
            return _applied(np.where, *arguments)
        return self.ndim if function is np.ndim else NotImplemented

    def __pow__(self, exponent: Any) -> "Traced":
        # The operator has short cuts that round differently from np.power.
        return _applied(operator.pow, self, exponent)

    def __ipow__(self, exponent: Any) -> "Traced":
        return self.__pow__(exponent)._into(self)

    def clip(self, low: Any, high: Any, out: "Traced | None" = None) -> "Traced":
        return _applied(np.clip, self, low, high)._into(out)

    def astype(self, dtype: Any, copy: bool = True) -> "Traced":
        if not copy and self.dtype == dtype:
            return self
        return _applied(converted, self, np.dtype(dtype).type(0))

    def _into(self, out: "Traced | None" = None) -> "Traced":
        if out is None:
            return self
        if out.term.function is None or out.term.sample.shape != self.term.sample.shape:
            raise TypeError("Only a result of the same shape can be written over.")
        out.term = self.term if self.dtype == out.dtype else self.astype(out.dtype).term
        return out

    def __bool__(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("The values are not known yet.")

    __array__ = __bool__
