"""A task and its outcome as bytes, which any executor can carry without knowing what they hold."""

import io
import pickle
import time
import traceback
from collections.abc import Callable
from typing import Any, Literal, TypeAlias

from guardband.core.errors import PluginError
from guardband.runner.workers.packed_scenario import (
    SAME_EVERYWHERE,
    NotHere,
    Packed,
    SharedScenario,
    check_needs,
    opened,
    worker_name,
)

# How a task ended, its seconds, and its result or exception. The last is pickled if it has crossed processes.
Reply: TypeAlias = tuple[Literal["done", "failed", "unfit", "no scenario"], float, Any]


def request(function: Callable[[Any], Any], task: object, wrap: Callable[[SharedScenario], Packed | None]) -> bytes:
    """Pickle a call. Each scenario in it goes by its label, and with what `wrap` gives for it."""

    stream = io.BytesIO()
    pickler = _Labelling(stream, pickle.HIGHEST_PROTOCOL)
    pickler.wrap = wrap
    pickler.dump((function, task))
    return stream.getvalue()


def inspection(packed: Packed) -> bytes:
    """Return a request that fails on a worker without a scenario's plugins and rasters."""
    return pickle.dumps((check_needs, packed._replace(pickled=b"")))


def unpacked(reply: Reply) -> Any:
    """Return the result or the exception in a reply from another process."""
    return PluginError(reply[2]) if reply[0] == "unfit" else pickle.loads(reply[2])


def doorway() -> Callable[[str, bytes], Reply]:
    """Return the function that a worker is asked to call, with guardband's version and a request.

    Being nested, it is pickled whole by Dask. So it runs where guardband is missing or is of another release,
    and the scheduler needs no guardband. It must use no name of this module.
    """
    fix = SAME_EVERYWHERE

    def enter(version: str, pickled: bytes, dask_worker=None):  # type: ignore[no-untyped-def]
        import contextlib
        import os
        import platform
        import sys

        worker = f"{platform.node()}:{os.getpid()}"
        with contextlib.suppress(KeyError, ValueError):
            dask = dask_worker or sys.modules["distributed"].get_worker()
            worker = dask.address if dask.name == dask.address else f'"{dask.name}" ({dask.address})'
        try:
            import guardband

            found = f"has guardband {guardband.__version__}"
            if guardband.__version__ == version:
                from guardband.runner.workers.messages import answer

                return answer(pickled, worker)
        except Exception as error:
            found = f"cannot import guardband ({error})"
        return "unfit", 0.0, f"The worker {worker} {found}, and this run needs guardband {version}.\n  {fix}"

    return enter


def enter(version: str, pickled: bytes) -> Reply:
    """The doorway for an executor that pickles functions by name."""
    return doorway()(version, pickled)


def answer(pickled: bytes, worker: str) -> Reply:
    """Carry out a request. A failure is returned and not raised, so that no executor logs or rewrites it."""

    worker_name.set(worker)
    try:
        function, task = _Opening(io.BytesIO(pickled)).load()
        _, seconds, value = timed(function, task)
        stream = io.BytesIO()
        _Compact(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    except NotHere:
        return "no scenario", 0.0, b""
    except (Exception, SystemExit) as error:
        return "failed", 0.0, _portable(error, worker)
    return "done", seconds, stream.getvalue()


def timed(function: Callable[[Any], Any], task: object) -> Reply:
    """Call a function in this process."""
    start = time.perf_counter()
    value = function(task)
    return "done", time.perf_counter() - start, value


def _portable(error: BaseException, worker: str) -> bytes:
    note = f"On the worker {worker}:\n{''.join(traceback.format_exception(error))}"
    try:
        error = pickle.loads(pickle.dumps(error))
    except Exception:
        error = RuntimeError(f"{type(error).__name__}: {error}")
    error.add_note(note)
    return pickle.dumps(error)


class _Labelling(pickle.Pickler):
    wrap: Callable[[SharedScenario], Packed | None]

    def persistent_id(self, value: object) -> object:
        return (value.packed.label, self.wrap(value)) if isinstance(value, SharedScenario) else None


class _Opening(pickle.Unpickler):
    def persistent_load(self, shared: tuple[bytes, Packed | None]) -> SharedScenario:
        return opened(*shared)


class _Compact(pickle.Pickler):
    """Sends a histogram in the fewest bytes a bin that hold its largest count."""

    def reducer_override(self, value: Any) -> Any:
        import numpy as np

        if type(value) is np.ndarray and value.dtype == np.int64 and value.size and value.min() >= 0:
            return np.asarray, (value.astype(np.min_scalar_type(value.max())), "int64")
        return NotImplemented
