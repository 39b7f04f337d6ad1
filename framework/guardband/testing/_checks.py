"""The checks, each of which asks a probe some questions and raises Failure at a wrong answer."""

import atexit
import contextlib
import pickle
import sys
import time
import traceback
from collections.abc import Callable, Iterator

import numpy as np

from guardband.core.errors import InputError
from guardband.core.warnings import collecting
from guardband.radio.sampling.draws import Draws
from guardband.runner.workers.executors import WorkerLost
from guardband.runner.workers.local_pool import LocalPool
from guardband.runner.workers.messages import request, unpacked
from guardband.testing._probe import EVENTS, Arrays, Failure, Probe, compare, describe, shape_of

# A model may take a faster route when an input is constant.
_ROUTES_DIFFER_BY = 1e-3
_IDLE_WORKER_S = 20


def failures(probe: Probe) -> Iterator[str]:
    """Yield a line for each check that fails."""
    checks: dict[str, Callable[[Probe], None]] = {
        "finite": _finite,
        "inputs unchanged": _inputs_unchanged,
        "same seed": _same_seed,
        "broadcasting": _broadcasting,
        "declarations": lambda probe: probe.check_declarations(),
        "another worker": _another_worker,
    }
    told = set()
    for name, check in checks.items():
        try:
            with np.errstate(all="ignore"):
                check(probe)
        except Exception as error:
            cause = str(error) if isinstance(error, Failure) else _crash(error)
            if cause not in told:  # One crash would otherwise fail every check in the same words.
                told.add(cause)
                # The framework hands over read-only arrays, so a write to one stops whichever check comes first.
                yield f"{'inputs unchanged' if 'read-only' in cause else name}: {cause}"


def _crash(error: Exception) -> str:
    if isinstance(error, InputError):
        causes = " ".join(fault.cause for fault in error.faults)
        return f"It refuses the inputs: {causes} Narrow its valid_range, or pass ranges to check_plugin."
    frames = list(traceback.walk_tb(error.__traceback__))
    own = [f for f in frames if f[0].f_globals.get("__name__", "").partition(".")[0] not in ("guardband", "numpy")]
    frame, line = (own or frames)[-1]
    return f"It raised {type(error).__name__}: {error} ({frame.f_code.co_filename}, line {line})"


def _finite(probe: Probe) -> None:
    for inputs in (probe.sample(), probe.corners()):
        _require_finite(probe, inputs)
    for inputs in probe.outliers():
        with contextlib.suppress(InputError):  # Outside its range a plugin may refuse; it may not give NaN.
            _require_finite(probe, inputs)


def _require_finite(probe: Probe, inputs: Arrays) -> None:
    for name, values in probe.answer(inputs, seed=1).items():
        wrong = ~np.isfinite(values) & ~np.isin(values, probe.infinite.get(name, ()))
        if wrong.any():
            place = tuple(np.argwhere(wrong)[0])
            raise Failure(f"{name} is {values[place]}{describe(inputs, place, values.shape)}.")


def _inputs_unchanged(probe: Probe) -> None:
    inputs = probe.sample()
    given = {name: values.copy() for name, values in inputs.items()}
    probe.ask(given, Draws.seeded(1, shape_of(inputs)))
    if changed := [name for name in inputs if not np.array_equal(inputs[name], given[name])]:
        raise Failure(f"It writes into {', '.join(changed)}. Write x = x * 2, not x *= 2.")


def _same_seed(probe: Probe) -> None:
    inputs = probe.sample()
    first = probe.answer(inputs, seed=1)
    probe.answer(probe.corners(), seed=2)
    advice = "Take random values from the draws alone, and keep nothing from one call to the next."
    compare(first, probe.answer(inputs, seed=1), inputs, "on a second call", advice)


def _broadcasting(probe: Probe) -> None:
    advice = "An element's result must not depend on the shapes, or on the other elements."
    inputs = probe.sample()
    whole = probe.answer(inputs, seed=1)
    for events in (slice(0, 1), slice(1, 2), slice(2, 5), slice(EVENTS - 1, EVENTS)):
        part = {name: values[events] for name, values in inputs.items()}
        expected = {name: values[events] for name, values in whole.items()}
        found = probe.answer(part, seed=1, first_event=events.start)
        compare(expected, found, part, "in a smaller block of events", advice, _ROUTES_DIFFER_BY)
    for mixed in _mixed_shapes(inputs) if probe.takes_any_shape else ():
        spread = dict(zip(mixed, np.broadcast_arrays(*mixed.values()), strict=True))
        flat = {name: values.reshape(-1, 1) for name, values in spread.items()}
        expected = probe.answer(flat)
        shapes = "with the shapes " + ", ".join(f"{name} {np.shape(values)}" for name, values in mixed.items())
        try:
            found = {name: values.reshape(-1, 1) for name, values in probe.answer(mixed).items()}
        except Failure:
            raise
        except Exception as error:
            raise Failure(f"{_crash(error)}, {shapes}.") from error
        compare(expected, found, flat, shapes, advice, _ROUTES_DIFFER_BY)


def _mixed_shapes(inputs: Arrays) -> Iterator[Arrays]:
    """Yield all inputs constant, each one alone an array, and each pair on axes of its own."""
    constants = {name: values[0, 0] for name, values in inputs.items()}
    yield constants
    names = list(inputs)
    for name, following in zip(names, names[1:] + names[:1], strict=True):
        yield constants | {name: inputs[name][1:4, 0]}
        yield constants | {name: inputs[name][1:4].reshape(3, 1, 1), following: inputs[following][4:6, 0]}


def _another_worker(probe: Probe) -> None:
    import cloudpickle

    inputs = probe.sample()
    here = probe.answer(inputs, seed=1)
    try:
        pickled = cloudpickle.dumps(probe)
    except Exception as error:
        raise Failure(f"It cannot be pickled: {error}") from error
    try:
        there = _worker.answer(pickled)
    except WorkerLost as error:
        raise Failure("It ends the worker's process.") from error
    except Exception as error:
        raise Failure(f"There it raised {type(error).__name__}: {error}") from error
    again = probe.answer(inputs, seed=1)
    # If it differs from itself, "same seed" has said all there is to say.
    if all(np.array_equal(values, again[name], equal_nan=True) for name, values in here.items()):
        advice = "Keep what it needs in its fields, not in globals that are set while the program runs."
        compare(here, there, inputs, "in another process", advice)


class _Worker:
    """A process that serves every check, since starting one takes longer than all of them."""

    def __init__(self) -> None:
        self._pool, self._last_used = LocalPool(), 0.0
        atexit.register(self._pool.close)

    def answer(self, pickled: bytes) -> Arrays:
        if time.monotonic() - self._last_used > _IDLE_WORKER_S:
            self._pool.close()  # In a notebook, the plugin's module may have been edited since.
        self._pool.grow(1)
        reply = self._pool.submit(request(_answer_there, (sys.path, pickled), lambda _: None)).result()
        self._last_used = time.monotonic()
        if reply[0] != "done":
            raise unpacked(reply)
        return dict(unpacked(reply))


_worker = _Worker()


def _answer_there(task: tuple[list[str], bytes]) -> Arrays:
    sys.path[:], pickled = task
    probe: Probe = pickle.loads(pickled)
    with collecting(), np.errstate(all="ignore"):
        return probe.answer(probe.sample(), seed=1)
