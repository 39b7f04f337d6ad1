"""Sets the varied keys of a workspace to the values of one point."""

import contextlib
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from guardband.analysis.sweep.value_ranges import Value, exact, is_number
from guardband.core.errors import Fault, InputError, suggestion
from guardband.core.settings import Wrapped
from guardband.files.tables.reader import read_table
from guardband.files.text import DataFile
from guardband.radio.sampling.distributions import Distribution
from guardband.radio.spectrum.masks import EmissionMask, Mask, emission_rows
from guardband.workspace.describing.resolved import fingerprint, resolved
from guardband.workspace.documents import split_key
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace
from guardband.workspace.reading import key_types

_SHIFT = re.compile(r"(.+?)(?:\[(\d*):(\d*)\])?\.shift_db")
_MASK_COLUMNS = ("offset_mhz", "value")


def describe(values: Mapping[str, Value]) -> str:
    """Return a point as a message names it."""
    return ", ".join(f"{key} = {value}" for key, value in values.items())


@contextlib.contextmanager
def at_point(values: Mapping[str, Value]) -> Iterator[None]:
    """Name the point in the faults raised inside the block."""
    try:
        yield
    except InputError as error:
        faults = (fault._replace(cause=f"{fault.cause} (At {describe(values)}.)") for fault in error.faults)
        raise InputError(*faults) from None


def _steps(key: str) -> tuple[str, ...]:
    return tuple(map(str, split_key(key)))


def _inside(holder: Any, step: str) -> Any:
    """Return what one step leads to in plain tables or in loaded ones, or None."""
    if isinstance(holder, Wrapped):
        holder = attrs.astuple(holder, recurse=False)[0]  # type: ignore[arg-type]
    if isinstance(holder, Mapping):
        return holder.get(step)
    if isinstance(holder, tuple | list):
        return holder[int(step)] if step.isdecimal() and int(step) < len(holder) else None
    if not key_types.is_table(type(holder)):
        return None
    keys = key_types.keys_of(type(holder))
    if step in keys and not keys[step].inline:
        return getattr(holder, keys[step].field.name)
    return next((_inside(getattr(holder, key.field.name), step) for key in keys.values() if key.inline), None)


def _at(holder: Any, steps: Sequence[str]) -> Any:
    for step in steps:
        holder = _inside(holder, step)
    return holder


@attrs.frozen
class Variable:
    """One varied key.

    Attributes:
        key: The key that is set in the workspace.
        levels: For a shift, the mask's rows, or its one number.
        moved: For a shift, the rows that move.
    """

    key: str
    levels: Sequence[Sequence[float]] | float | None = None
    moved: range = range(0)

    def setting(self, value: Value) -> Any:
        """Return what `--set` would give the key."""
        if self.levels is None:
            return value
        if isinstance(value, str | bool):
            raise InputError(Fault(self.key, f'"{value}" is not a shift.', "Give a number of dB."))
        if not isinstance(self.levels, Sequence):
            return float(exact(self.levels) + exact(value))
        return [
            [offset, float(exact(level) + exact(value)) if place in self.moved else level, *rest]
            for place, (offset, level, *rest) in enumerate(self.levels)
        ]


def _variable(workspace: Workspace, name: str) -> Variable:
    steps = _steps(re.sub(r"\[\d*:\d*\](?=\.shift_db$)", "", name))
    named = {"interferers": workspace.interferers, "criteria": workspace.criteria}.get(steps[0])
    if named is not None and len(steps) > 2 and steps[1] not in named:
        raise InputError(Fault(name, f'None of the {steps[0]} is named "{steps[1]}".', suggestion(steps[1], named)))
    shift = _SHIFT.fullmatch(name)
    # A plugin's own table may have a key of this name.
    if shift is None or key_types.is_table(type(_at(workspace, steps[:-1]))):
        return Variable(name)
    key, mask = shift[1], _at(workspace, steps[:-1])
    if not isinstance(mask, Mask | EmissionMask):
        raise InputError(Fault(key, "The workspace has no mask here to shift.", "Check the key, or add the mask."))
    if isinstance(mask.source, float | int):
        if shift[2] is not None:
            raise InputError(Fault(name, "The mask is one number, and has no rows.", f"Vary {key}.shift_db."))
        return Variable(key, mask.source)
    rows = _rows(mask, mask.source) if isinstance(mask.source, DataFile) else mask.source
    moved = range(len(rows))[int(shift[2] or 0) : int(shift[3] or len(rows))]
    if not moved:
        raise InputError(Fault(name, "No row of the mask is selected.", f"Count from 0 to {len(rows) - 1}."))
    return Variable(key, rows, moved)


def _rows(mask: Mask | EmissionMask, file: DataFile) -> list[tuple[float, ...]]:
    _ = mask.curve  # Refuses offsets from the channel's edge, which rows could not tell from those from its centre.
    if isinstance(mask, EmissionMask):
        return emission_rows(mask)
    table = read_table(file, _MASK_COLUMNS, ordered=True)
    return list(zip(*(table[column].tolist() for column in _MASK_COLUMNS), strict=True))


def _spelt_out(workspace: Workspace, steps: Sequence[str]) -> Workspace:
    """Write in the list or table round a key, if a default or a profile gives it; a bare key would replace it."""
    for depth in range(1, len(steps)):
        if _at(workspace.source.document, steps[:depth]) is None:
            if (holder := _at(workspace, steps[:depth])) is not None:
                key = ".".join(f"'{step}'" if '"' in step else f'"{step}"' for step in steps[:depth])
                with contextlib.suppress(InputError):
                    spelt = load(workspace, {key: resolved(holder, lambda file: str(Path(file.name).absolute()))})
                    if fingerprint(spelt) == fingerprint(workspace):
                        return spelt
            break
    return workspace


class Varied:
    """A workspace and the keys that vary in it.

    Attributes:
        warnings: What a value replaces that is more than a number.
    """

    def __init__(self, workspace: Workspace, names: Sequence[str]) -> None:
        if not workspace.criteria:
            fix = 'Add one, such as [criteria.noise] with model = "I/N" and threshold_db = -6.'
            raise InputError(Fault("criteria", "The workspace has no criterion to work out.", fix))
        self._variables = {name: _variable(workspace, name) for name in names}
        self.warnings: list[str] = []
        seen: dict[str, tuple[str, ...]] = {}
        for name, variable in self._variables.items():
            steps = _steps(variable.key)
            for other, others in seen.items():
                if steps[: len(others)] == others[: len(steps)]:
                    raise InputError(Fault(name, f"This key overlaps {other}, which varies too.", "Vary one of them."))
            seen[name] = steps
            if variable.levels is None:
                self._look_at(name, _at(workspace, steps))
            workspace = _spelt_out(workspace, steps)
        self._workspace = workspace

    def _look_at(self, name: str, held: Any) -> None:
        if isinstance(held, EmissionMask):
            fix = f"Vary {name}.shift_db to move all of its levels, or {name}[2:].shift_db for those from row 2 on."
            raise InputError(Fault(name, "An emission mask is not one number.", fix))
        if isinstance(held, Mask) and not is_number(held.source):
            self.warnings.append(
                f"{name}: Each value replaces the mask's rows with one flat level. To move them, vary {name}.shift_db."
            )
        elif isinstance(held, Distribution):
            self.warnings.append(
                f"{name}: Each value replaces the distribution with a constant. To keep it, vary one of its keys."
            )

    def at(self, values: Mapping[str, Value]) -> Workspace:
        """Return the workspace at one point."""
        return load(self._workspace, {each.key: each.setting(values[name]) for name, each in self._variables.items()})

    def is_whole(self, name: str, point: Workspace) -> bool:
        """Say whether a key takes whole numbers only, from any point's workspace."""
        return type(_at(point, _steps(self._variables[name].key))) is int
