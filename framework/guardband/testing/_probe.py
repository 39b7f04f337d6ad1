"""What the checks need to know of a hook: the inputs to try, and how to put them to a plugin."""

import abc
import itertools
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, TypeAlias

import numpy as np

from guardband.core.arrays import Array
from guardband.radio.geometry.earth import Earth, standing_on
from guardband.radio.geometry.plane import Plane
from guardband.radio.sampling.draws import Draws

Arrays: TypeAlias = dict[str, Array]
Ranges: TypeAlias = Mapping[str, tuple[float, float]]

EVENTS = 96
# The checks have a geography, for the plugins that read coordinates.
SOMEWHERE = Earth(plane=Plane(45.0, 10.0))


class Failure(Exception):
    """A plugin's answer breaks a rule."""


class Probe(abc.ABC):
    """Puts inputs to one plugin. Each input is a column, with a row for each event.

    Attributes:
        takes_any_shape: A run may pass each input as a constant, or as an array of any shape.
        infinite: The infinite values that an answer may hold.
        plugin: The plugin.
        given: The ranges that the author asked for.
        ranges: The least and greatest value of each input.
    """

    takes_any_shape: ClassVar[bool] = True
    infinite: ClassVar[Mapping[str, tuple[float, ...]]] = {}

    def __init__(self, plugin: Any, given: Ranges) -> None:
        self.plugin, self.given = plugin, given
        self.ranges = self.own_ranges()
        for name, (low, high) in given.items():
            if name not in self.ranges:
                raise TypeError(f"This kind of plugin has no input {name}. It has: {', '.join(self.ranges)}.")
            if not -np.inf < low <= high < np.inf:
                raise ValueError(f"The range of {name} must be two finite numbers, the least first.")
        self.ranges |= given

    @abc.abstractmethod
    def own_ranges(self) -> dict[str, tuple[float, float]]:
        """Return the range of each input."""

    @abc.abstractmethod
    def ask(self, inputs: Arrays, draws: Draws | None) -> Arrays:
        """Call the plugin with these very arrays, and return each answer in its full shape."""

    def outliers(self) -> Iterator[Arrays]:
        """Yield inputs outside the declared range that a run may still pass."""
        return iter(())

    def check_declarations(self) -> None:
        """Raise Failure if something that the plugin says of itself, and a run relies on, is not so."""
        return None

    def sample(self) -> Arrays:
        """Return inputs all over their ranges, which single precision holds exactly where it can."""
        draws, inputs = Draws.seeded(0, (EVENTS, 1)), {}
        for name, (low, high) in self.ranges.items():
            share = draws.uniform(name).astype(np.float64)
            values = low * (high / low) ** share if low > 0 else low + (high - low) * share
            inputs[name] = values.astype(np.float32).astype(np.float64).clip(low, high)
        return inputs

    def corners(self) -> Arrays:
        """Return every combination of the ranges' ends, and of 0 where a range spans it."""
        ends = [(low, 0.0, high) if low < 0 < high else (low, high) for low, high in self.ranges.values()]
        rows = np.array(list(itertools.islice(itertools.product(*ends), 1024)), float)
        return {name: rows[:, [column]] for column, name in enumerate(self.ranges)}

    def answer(self, inputs: Arrays, seed: int | None = None, first_event: int = 0) -> Arrays:
        """Ask about a copy of the inputs, and return a copy of the answers."""
        draws = None if seed is None else Draws.seeded(seed, shape_of(inputs), first_event)
        with standing_on(SOMEWHERE):  # In a worker too.
            answers = self.ask({name: values.copy() for name, values in inputs.items()}, draws)
        return {name: np.array(values, float) for name, values in answers.items()}


def shape_of(inputs: Arrays) -> tuple[int, ...]:
    return np.broadcast_shapes(*map(np.shape, inputs.values()))


def fitted(answers: Arrays, shape: tuple[int, ...]) -> Arrays:
    """Return the answers that are not None, broadcast to a shape."""
    full = {}
    for name, values in answers.items():
        if values is None:
            continue
        if not isinstance(values, np.ndarray | np.generic | float | int) or np.asarray(values).dtype.kind not in "fiub":
            raise Failure(f"{name} gives {type(values).__name__}, not real numbers.")
        try:
            full[name] = np.broadcast_to(values, shape)
        except ValueError:
            raise Failure(f"{name} has the shape {np.shape(values)}, where {shape} is needed.") from None
    return full


def required(value: Array) -> Array:
    """Mark an answer that may not be None, as it is after a forgotten `return`."""
    if value is None:
        raise Failure("It returns None, not real numbers.")
    return value


def describe(inputs: Arrays, place: tuple[int, ...], shape: tuple[int, ...]) -> str:
    """Return the inputs behind one element of an answer, in words."""
    named = [f"{name} = {np.broadcast_to(x, shape)[place]:.6g}" for name, x in inputs.items() if name != "event"]
    return f" at {', '.join(named)}" if named else ""


def compare(expected: Arrays, found: Arrays, inputs: Arrays, how: str, advice: str, tolerance: float = 0) -> None:
    """Raise Failure unless two sets of answers agree. `how` says under what condition the second was given."""
    for name in expected.keys() & found.keys():
        if expected[name].shape != found[name].shape:
            raise Failure(f"{name} has the shape {expected[name].shape}, but {found[name].shape} {how}. {advice}")
    for name, values in expected.items():
        # An answer such as a floor may be left out where it has no effect.
        other = found.get(name, values)
        wrong = ~np.isclose(values, other, rtol=0, atol=tolerance, equal_nan=True)
        if wrong.any():
            place = tuple(np.argwhere(wrong)[0])
            where = describe(inputs, place, values.shape)
            raise Failure(f"{name} is {values[place]:.9g}{where}, but {other[place]:.9g} {how}. {advice}")
