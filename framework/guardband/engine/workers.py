"""Runs tasks on local processes or on any executor, and gives their results back in order."""

import collections
import functools
import os
import pickle
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import BrokenExecutor, Executor, Future
from typing import Any, Generic, Self, TypeVar

from guardband.kernel.errors import Fault, InputError, PluginError

T = TypeVar("T")
R = TypeVar("R")

# Starting a worker takes about this long, so by default a run with less left to do stays in one process.
_START_UP_S = 0.6
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Parcel(Generic[T]):
    """A value that many tasks share. It is pickled once, and unpickled once on each worker.

    cloudpickle carries classes from a script or a notebook, which a worker could not import.
    """

    def __init__(self, value: T) -> None:
        self.value = value

    @functools.cached_property
    def _pickled(self) -> bytes:
        import cloudpickle

        try:
            pickled: bytes = cloudpickle.dumps(self.value)
        except Exception as error:
            raise PluginError(f"A plugin cannot be sent to a worker: {error}\n  Run with one worker.") from error
        return pickled

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._pickled,)


@functools.lru_cache(maxsize=8)
def _unpacked(pickled: bytes) -> Parcel[Any]:
    return Parcel(pickle.loads(pickled))


def usable_cores() -> int:
    """Return how many cores this process may use."""
    import loky

    return int(loky.cpu_count())


def _start_worker() -> None:
    sys.stdout = sys.stderr  # What a plugin prints must stay out of the parent's result.
    # Ctrl-C reaches the whole process group; the parent alone answers it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)


class Workers:
    """This process and, when it pays or is asked for, a pool of others. Use it in a `with` block.

    Args:
        count: The number of processes, this one included. None is all cores.
        executor: Runs every task in place of local processes.
    """

    def __init__(self, count: int | None = None, executor: Executor | None = None) -> None:
        if count is not None and count < 1:
            raise InputError(Fault("workers", f"{count} is out of range.", "Give a value at least 1."))
        self._count, self._executor = count, executor
        self._pool: Executor | None = None
        self._children = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._pool is not None:
            self._pool.shutdown(wait=True, kill_workers=True)  # type: ignore[call-arg]
            self._pool = None

    def map(self, function: Callable[[T], R], tasks: Iterable[T], total: int) -> Generator[R, None, None]:
        """Yield the results of `total` tasks in order. Tasks are taken lazily, so stopping early is cheap."""
        waiting: collections.deque[Future[R]] = collections.deque()
        if self._count is not None:
            self._start(self._count, total)
        try:
            for number, task in enumerate(tasks, start=1):
                waiting.append(self._submit(function, task, waiting, total - number))
                while waiting and (waiting[0].done() or len(waiting) >= self._window):
                    yield waiting.popleft().result()
            while waiting:
                yield waiting.popleft().result()
        except BrokenExecutor as error:
            raise PluginError(f"A worker died: {str(error).splitlines()[0]}\n  Try again with one worker.") from error
        finally:
            for future in waiting:
                future.cancel()

    @property
    def _window(self) -> int:
        """The most tasks in hand at once, which bounds the memory of results that wait for their turn."""
        return 32 + 4 * (self._count or self._children or os.cpu_count() or 1)

    def _submit(self, function: Callable[[T], R], task: T, waiting: Iterable[Future[R]], left: int) -> Future[R]:
        if self._executor is not None:
            return self._executor.submit(function, task)
        # Each child has a task queued behind the one in hand; near the end, none, so that all finish together.
        depth = 2 if left > 2 * self._children else 1
        if self._pool is not None and sum(not future.done() for future in waiting) < depth * self._children:
            return self._pool.submit(function, task)
        future: Future[R] = Future()
        start = time.perf_counter()
        future.set_result(function(task))
        if self._count is None and self._pool is None and (time.perf_counter() - start) * left > 2 * _START_UP_S:
            self._start(usable_cores(), left)
        return future

    def _start(self, count: int, tasks: int) -> None:
        if self._pool is None and self._executor is None and count > 1:
            import loky

            self._children = min(count - 1, max(tasks, 1))
            self._pool = loky.ProcessPoolExecutor(self._children, initializer=_start_worker, env=_ONE_THREAD)
