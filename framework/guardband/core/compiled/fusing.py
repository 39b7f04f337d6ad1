"""Runs a formula in a few passes over its arrays, where NumPy makes one for each operation."""

import functools
import math
import struct
import weakref
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeAlias, TypeVar, cast

import numpy as np

from guardband.core.compiled.machine_code import is_worthwhile, machine_code
from guardband.core.compiled.tracing import Term, Traced
from guardband.core.compiled.vector_loop import VectorLoop, is_exact
from guardband.core.context import holding
from guardband.core.settings import Settings

F = TypeVar("F", bound=Callable[..., Any])

# On fewer elements, finding and calling a program takes longer than it saves.
_FEWEST = 40_000
_SAVING_NS = 0.4
_MOST_PROGRAMS = 256
_NUMBERS = (float, int, np.floating, np.integer, np.bool_)


def fused(formula: F) -> F:
    """Mark a formula that a long run may compile. Its values stay the same.

    A formula is a function of arrays and numbers, or such a method of a model, that returns an array or a tuple of
    them. It must leave its arguments as they are, read nothing that changes during a run, and raise no warning.
    It may use operators, NumPy's ufuncs, `np.where`, `clip` and `astype`, and branch on its numbers. If it does more
    with an array, or is called with keywords, it runs as it is written.
    """

    @functools.wraps(formula)
    def run(*arguments: Any, **keywords: Any) -> Any:
        return formula(*arguments, **keywords) if keywords else _run(formula, arguments)

    return cast(F, run)


class _Step(NamedTuple):
    """Makes terms of others. `run` takes the whole shape, and then the inputs."""

    run: Callable[..., Sequence[Any]]
    inputs: Sequence[Term]
    outputs: Sequence[Term]


class _Program:
    """A formula for arguments of certain types, as compiled loops with NumPy's own functions between them."""

    def __init__(self, formula: Callable[..., Any], arguments: Sequence[Any], shape: tuple[int, ...]) -> None:
        self._whole = _sample_shape(shape)
        # A model is known by its id, which no other can take while it is held here.
        self._models = [each for each in arguments if isinstance(each, Settings)]
        self._given = {
            place: Term(np.ones(_sample_shape(each.shape), each.dtype))
            for place, each in enumerate(arguments)
            if type(each) is np.ndarray
        }
        traced = {place: Traced(term) for place, term in self._given.items()}
        with np.errstate(all="ignore"):
            result = formula(*(traced.get(place, each) for place, each in enumerate(arguments)))
        self._is_tuple = type(result) is tuple
        self._results = [each.term for each in (result if self._is_tuple else [result])]
        self._steps: list[_Step] = []
        self._made: set[Term] = set()
        self._make(self._results)
        last_use = {term: number for number, step in enumerate(self._steps) for term in step.inputs}
        self._numbers = {term: term.sample for term in last_use if not np.ndim(term.sample)}
        self._spent = [
            [term for term in set(step.inputs) if last_use[term] == number and term not in self._results]
            for number, step in enumerate(self._steps)
        ]

    def _is_looped(self, term: Term) -> bool:
        waits = term.function is not None and term not in self._made
        return waits and term.sample.shape == self._whole and is_exact(term)

    def _sources(self, terms: Sequence[Term]) -> list[Term]:
        """Return the arrays that a loop would make some terms from."""
        reached = dict.fromkeys(terms)
        for term in (queue := list(reached)):
            for operand in term.operands if self._is_looped(term) else ():
                if operand not in reached:
                    reached[operand] = None
                    queue.append(operand)
        return [term for term in reached if np.ndim(term.sample) and not self._is_looped(term)]

    def _make(self, terms: Sequence[Term]) -> None:
        """Add the steps after which some terms are held as arrays."""
        for term in self._sources(terms):
            if term.function is not None and term not in self._made:
                self._make(term.operands)
                self._add(functools.partial(_by_numpy, term.function), term.operands, [term])
        if outputs := [term for term in dict.fromkeys(terms) if self._is_looped(term)]:
            inputs = self._sources(outputs)
            loop = VectorLoop(inputs, outputs)
            types = [term.sample.dtype for term in outputs]
            self._add(functools.partial(_by_loop, machine_code(loop.source), loop.constants, types), inputs, outputs)

    def _add(self, run: Callable[..., Sequence[Any]], inputs: Sequence[Term], outputs: Sequence[Term]) -> None:
        self._steps.append(_Step(run, inputs, outputs))
        self._made.update(outputs)

    def __call__(self, arguments: Sequence[Any], shape: tuple[int, ...]) -> Any:
        held = self._numbers | {term: arguments[place] for place, term in self._given.items()}
        for (run, inputs, outputs), spent in zip(self._steps, self._spent, strict=True):
            held.update(zip(outputs, run(shape, *[held[term] for term in inputs]), strict=True))
            for term in spent:
                del held[term]
        return tuple(held[term] for term in self._results) if self._is_tuple else held[self._results[0]]


def _sample_shape(shape: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(min(length, 2) for length in shape)


def _by_numpy(function: Callable[..., Any], shape: tuple[int, ...], *operands: Any) -> Sequence[Any]:
    return [function(*operands)]


def _by_loop(loop: Any, constants: bytes, types: Sequence[Any], shape: tuple[int, ...], *inputs: Any) -> Sequence[Any]:
    outputs = [np.empty(shape, dtype) for dtype in types]
    arrays = [np.ascontiguousarray(each if each.shape == shape else _spread(each, shape)) for each in inputs] + outputs
    loop(struct.pack(f"{len(arrays)}P", *[each.ctypes.data for each in arrays]), constants, outputs[0].size)
    return outputs


def _spread(array: Any, shape: tuple[int, ...]) -> Any:
    # Over a short row, this is several times as fast as copying a broadcast view.
    array = array.reshape((1,) * (len(shape) - array.ndim) + array.shape)
    for axis in reversed(range(len(shape))):
        if array.shape[axis] < shape[axis]:
            array = array.repeat(shape[axis], axis)
    return array


_Programs: TypeAlias = dict[tuple[object, ...], _Program | None]

_of_scenarios: weakref.WeakKeyDictionary[object, _Programs] = weakref.WeakKeyDictionary()
_current: ContextVar[_Programs | None] = ContextVar("programs", default=None)


def fusing_for(scenario: object) -> holding[_Programs]:
    """Let the formulas inside the block be compiled.

    A program holds the numbers that its formula read. It lasts only as long as one run's scenario, since a script
    may change a global between two runs.
    """
    return holding(_current, _of_scenarios.setdefault(scenario, {}))


def _run(formula: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    if (programs := _current.get()) is None:
        return formula(*arguments)
    kinds: list[object] = []
    shapes = []
    for each in arguments:
        if type(each) is np.ndarray and each.ndim and each.flags.c_contiguous:
            kinds.append(each.dtype.str)
            shapes.append(each.shape)
        elif isinstance(each, _NUMBERS):
            # The sign tells −0 from 0, which are equal.
            kinds.append((type(each), each, each == 0 and math.copysign(1, each)))
        elif isinstance(each, Settings):
            kinds.append((id(each),))
        else:
            return formula(*arguments)
    shape, size, sample_shapes = _layout(*shapes)
    if size < _FEWEST or not is_worthwhile(size * _SAVING_NS):
        return formula(*arguments)
    key = (formula, sample_shapes, *kinds)
    if (program := programs.get(key)) is not None:
        return program(arguments, shape)
    result = formula(*arguments)
    # A number that differs from block to block would otherwise make a new program each time.
    if key not in programs and len(programs) < _MOST_PROGRAMS:
        programs[key] = _proven(formula, arguments, shape, result)
    return result


@functools.lru_cache(maxsize=256)
def _layout(*shapes: tuple[int, ...]) -> tuple[tuple[int, ...], int, tuple[tuple[int, ...], ...]]:
    """Return what some shapes broadcast to, its size, and the shapes of their samples. The size is 0 if they clash."""
    try:
        shape = np.broadcast_shapes(*shapes)
    except ValueError:
        return (), 0, ()
    return shape, math.prod(shape), tuple(map(_sample_shape, shapes))


def _proven(
    formula: Callable[..., Any], arguments: Sequence[Any], shape: tuple[int, ...], result: Any
) -> _Program | None:
    """Return the formula's program, if it can be traced and gives the result that the formula has just given."""
    try:
        program = _Program(formula, arguments, shape)
    except Exception:  # The formula has just run on real arrays, so this is no fault of its own.
        return None
    return program if _same(program(arguments, shape), result) else None


def _same(first: Any, second: Any) -> bool:
    if type(first) is not type(second):
        return False
    if type(first) is tuple:
        return len(first) == len(second) and all(map(_same, first, second))
    return bool(first.dtype == second.dtype and np.array_equal(first, second, equal_nan=True))
