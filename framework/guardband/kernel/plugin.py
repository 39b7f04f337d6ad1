"""What all plugin classes share, and the checks that put a plugin's faults down to its package."""

import contextlib
import math
import traceback
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from guardband.kernel.errors import InputError, PluginError
from guardband.kernel.registry import registry
from guardband.kernel.settings import Settings
from guardband.radio.arrays import Array, extremes


class Plugin(Settings):
    """A table that names the class which reads it.

    Attributes:
        hook: The hook that offers the classes of this kind.
        selector: The key that holds the class's name.
        default_name: The name to take when that key is absent.
    """

    __slots__ = ()
    hook: ClassVar[str]
    selector: ClassVar[str] = "model"
    default_name: ClassVar[str | None] = None


def _class_of(plugin: object) -> type:
    return plugin if isinstance(plugin, type) else type(plugin)


def _culprit(plugin: object) -> str:
    return registry().describe(_class_of(plugin))


@contextlib.contextmanager
def blaming(plugin: object) -> Iterator[None]:
    """Turn an exception inside the block into a PluginError that names the plugin and its package."""
    try:
        yield
    except (InputError, PluginError, MemoryError):
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        module = _class_of(plugin).__module__.rpartition(".")[2]
        frame = next((f for f in reversed(frames) if module in f.filename), frames[-1])
        raise PluginError(
            f"{_culprit(plugin)} raised {type(error).__name__}: {error}\n"
            f"  In {frame.name}, {frame.filename}, line {frame.lineno}."
        ) from error


def checked(
    plugin: object, what: str, value: Array, shape: tuple[int, ...], *, silent: bool = False
) -> tuple[float, float]:
    """Return the extremes of what a plugin gave; raise PluginError unless it is finite and fits `shape`.

    `silent` also admits −inf, the level of no power.
    """
    if not isinstance(value, np.ndarray | np.number | float | int) or np.asarray(value).dtype.kind not in "fiub":
        raise PluginError(f"{_culprit(plugin)} gave {type(value).__name__} for {what}, not real numbers.")
    given = np.shape(value)
    fits = len(given) <= len(shape) and all(n in (1, m) for n, m in zip(given[::-1], shape[::-1], strict=False))
    if given != shape and not fits:
        raise PluginError(f"{_culprit(plugin)} gave {what} the shape {given}, where {shape} is needed.")
    low, high = extremes(value)
    if math.isnan(low) or high == math.inf or (low == -math.inf and not silent):
        found = "NaN" if math.isnan(low) else "an infinite value"
        raise PluginError(f"{_culprit(plugin)} gave {found} for {what}.")
    return low, high
