"""Warnings raised while events are simulated: gathered from every block, and told once."""

import contextlib
import functools
import warnings
from contextvars import ContextVar
from typing import Any

import attrs
import numpy as np

from guardband.core.arrays import Array
from guardband.core.context import holding


class GuardbandWarning(UserWarning):
    """A warning from a model that was called outside a run."""


@attrs.define
class CollectedWarnings:
    """Mergeable warnings, each under the workspace key that it concerns.

    Attributes:
        plain: (key, text) of each warning without a figure.
        shares: For each (key, text), how many paths it applied to, and how many were looked at.
        reaches: For each (key, text), the largest figure, which replaces `{}` in the text.
        throughout: For each (key, text), whether it has held in every block so far. Only then is it told.
    """

    plain: set[tuple[str, str]] = attrs.Factory(set)
    shares: dict[tuple[str, str], tuple[int, int]] = attrs.Factory(dict)
    reaches: dict[tuple[str, str], float] = attrs.Factory(dict)
    throughout: dict[tuple[str, str], bool] = attrs.Factory(dict)

    def add_share(self, note: tuple[str, str], count: int, total: int) -> None:
        earlier_count, earlier_total = self.shares.get(note, (0, 0))
        self.shares[note] = (earlier_count + count, earlier_total + total)

    def add_reach(self, note: tuple[str, str], figure: float) -> None:
        self.reaches[note] = max(self.reaches.get(note, figure), figure, key=lambda x: (abs(x), x))

    def add_throughout(self, note: tuple[str, str], holds: bool) -> None:
        self.throughout[note] = holds and self.throughout.get(note, True)

    def merge(self, other: "CollectedWarnings") -> None:
        self.plain |= other.plain
        for note, (count, total) in other.shares.items():
            self.add_share(note, count, total)
        for note, figure in other.reaches.items():
            self.add_reach(note, figure)
        for note, holds in other.throughout.items():
            self.add_throughout(note, holds)

    def messages(self) -> list[str]:
        """Return the warnings as sentences, in an order that does not depend on the workers."""
        notes = [*self.plain, *(note for note, holds in self.throughout.items() if holds)]
        notes += [(key, text.replace("{}", f"{x:.6g}")) for (key, text), x in self.reaches.items()]
        notes += [
            (key, text.replace("{}", f"{100 * count / total:.3g}% of paths"))
            for (key, text), (count, total) in self.shares.items()
            if count
        ]
        return [f"{key}: {text}" if key else text for key, text in sorted(notes)]


_notes: ContextVar[CollectedWarnings | None] = ContextVar("notes", default=None)
_key: ContextVar[str] = ContextVar("key", default="")
_counted: ContextVar["Array | None"] = ContextVar("counted", default=None)


# Files the warnings raised inside a `with` block under a workspace key.
concerning = functools.partial(holding, _key)


def collecting() -> holding[CollectedWarnings]:
    """Gather the warnings raised inside the block, in place of showing them."""
    return holding(_notes, CollectedWarnings())


def counting(served: Array, shape: tuple[int, ...]) -> holding[Any]:
    """Make the shares inside the block count only the paths of `shape` that are `served`, here and in outer blocks."""
    outer = _counted.get()
    shape = np.broadcast_shapes(np.shape(served), shape)
    served = np.broadcast_to(served, shape)
    return holding(_counted, served if outer is None or outer.shape != shape else served & outer)


def warn(text: str) -> None:
    """Warn the user, once a run however many blocks say the same."""
    if (notes := _notes.get()) is None:
        warnings.warn(text, GuardbandWarning, stacklevel=2)
    else:
        notes.plain.add((_key.get(), text))


def warn_if_always(text: str, holds: bool) -> None:
    """Warn once a run if something `holds` in each block that it is asked of."""
    if (notes := _notes.get()) is not None:
        notes.add_throughout((_key.get(), text), holds)
    elif holds:
        warn(text)


def warn_share(text: str, affected: Array, size: int | None = None) -> None:
    """Warn once a run if any path is `affected`; `{}` in the text becomes "3% of paths".

    Call it for every block, affected or not, so that the share is that of the whole run. `size` is the
    number of paths that `affected` broadcasts to.
    """
    count, total = _share(affected, size)
    if (notes := _notes.get()) is not None:
        notes.add_share((_key.get(), text), count, total)
    elif count:
        warn(text.replace("{}", f"{100 * count / total:.3g}% of paths"))


def _share(affected: Array, size: int | None) -> tuple[int, int]:
    """Return how many of the paths that count are affected, and how many count."""
    if (counted := _counted.get()) is not None:
        with contextlib.suppress(ValueError):  # A model may count things other than its paths.
            count = np.count_nonzero(np.broadcast_to(affected, counted.shape)[counted]) if np.any(affected) else 0
            return int(count), int(np.count_nonzero(counted))
    given = int(getattr(affected, "size", 1))
    total = given if size is None else size
    count = total * bool(affected) if given == 1 else int(np.count_nonzero(affected)) * (total // max(given, 1))
    return count, total


def warn_reach(text: str, figure: float, key: str | None = None) -> None:
    """Warn once a run, with `{}` in the text replaced by the figure of largest size."""
    if (counted := _counted.get()) is not None and not counted.any():
        return
    if (notes := _notes.get()) is None:
        warn((f"{key}: " if key else "") + text.replace("{}", f"{figure:.6g}"))
    else:
        notes.add_reach((key or _key.get(), text), figure)
