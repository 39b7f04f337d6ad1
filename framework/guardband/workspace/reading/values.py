"""Turns TOML values into typed ones, strictly, and gathers every fault on the way."""

import contextlib
import math
import re
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from guardband.core.annotations import field_types
from guardband.core.errors import Fault, InputError, PluginError, nearest
from guardband.core.settings import Wrapped
from guardband.files.folder import DataFolder
from guardband.files.tables.cells import LARGEST, is_number
from guardband.files.tables.reader import check_length, gathering_cautions
from guardband.files.text import DataFile
from guardband.radio.terrain.raster import Raster
from guardband.workspace.documents import MaybeThousands
from guardband.workspace.model import Named, Source
from guardband.workspace.reading import key_types
from guardband.workspace.reading.class_choice import pick_table
from guardband.workspace.reading.incomplete import INVALID
from guardband.workspace.reading.profiles import ProfileText

_MOST_FAULTS_IN_A_LIST = 20


class Reader:
    """Reads the values of one document. A value at fault becomes INVALID, and reading goes on.

    `read_table` builds a class from a table of its keys, and reads each of their values with this reader.

    Attributes:
        source: The document's origin.
        faults: What is wrong so far, with whole keys.
        cautions: What is doubtful so far.
        key: The dotted path of the value being read.
        file: The file that holds that value.
        unit: The unit of its key, or of the nearest key above it that has one.
    """

    def __init__(self, source: Source, read_table: Callable[["Reader", type, dict[str, Any]], Any]) -> None:
        self.source, self._read_table = source, read_table
        self.faults: list[Fault] = []
        self.cautions: list[Fault] = []
        self.key, self.file, self.unit = "", source.name, ""
        self._key_of_file: dict[str, str] = {}

    @contextlib.contextmanager
    def inside(self, name: str, file: str | None = None, unit: str | None = None) -> Iterator[None]:
        """Move to a key of the current table. An InputError raised there is recorded, not passed on."""
        outer = self.key, self.file, self.unit
        self.key, self.file = Fault(name, "").under(self.key).key, file or self.file
        self.unit = unit or self.unit
        try:
            yield
        except InputError as error:
            self.refuse(*error.faults)
        finally:
            self.key, self.file, self.unit = outer

    def refuse(self, *faults: Fault) -> None:
        """Record faults of the current value."""
        self.faults += [fault.under(self.key, self.file) for fault in faults]

    def read(self, name: str, value: Any, kind: Any, file: str | None = None, unit: str | None = None) -> Any:
        """Return the value of a key as its type, or INVALID."""
        with self.inside(name, file, unit):
            return self._convert(value, kind)
        return INVALID

    def read_whole(self, table: dict[str, Any], kind: type) -> Any:
        """Read a document, and add the cautions of any table of rows, each once, under the key that names its file."""
        with gathering_cautions() as gathered:
            value = self.read("", table, kind)
        for file, caution in gathered:
            if all(caution.cause != known.cause for known in self.cautions):
                self.cautions.append(caution.under(self._key_of_file.get(file, "")))
        return value

    def _convert(self, value: Any, kind: Any) -> Any:
        fitting = [member for member in key_types.members(kind) if key_types.takes(member, value)]
        if fitting == [Any]:
            return self._untyped(value)
        fitting = [member for member in fitting if member is not Any]
        if not fitting:
            if value is False and type(None) in typing.get_args(kind):
                return None
            raise InputError(_mismatch(value, kind))
        if isinstance(value, dict):
            return self._convert_to(value, pick_table(fitting, value))
        # The narrower types go first, so that "radar" is a choice before it is a file's name.
        fitting.sort(key=lambda member: not (key_types.is_choice(member) or member is int))
        before = len(self.faults)
        for member in fitting[:-1]:
            with contextlib.suppress(InputError):
                converted = self._convert_to(value, member)
                if len(self.faults) == before:
                    return converted
            del self.faults[before:]
        return self._convert_to(value, fitting[-1])

    def _convert_to(self, value: Any, kind: Any) -> Any:
        """Convert a value to one type that takes its sort of TOML value."""
        if key_types.is_a(kind, Wrapped):
            source = self._convert(value, field_types(kind)["source"])
            return INVALID if source is INVALID else kind(source, self.key, self.unit)
        if key_types.is_choice(kind):
            return _choice(value, kind)
        if isinstance(value, list):
            return self._array(value) if key_types.is_array(kind) else self._list(value, kind)
        if isinstance(value, dict):
            return self._read_table(self, kind, value) if key_types.is_table(kind) else self._named(value, kind)
        if isinstance(value, str):
            if kind is Raster:
                return self._raster(value)
            if key_types.is_a(kind, DataFolder):
                return kind.named(self._path(value), self._read)
            return self._read(self._path(value)) if kind is DataFile else _text(value)
        return value if kind is bool else _whole(value) if kind is int else _number(value)

    def _untyped(self, value: Any) -> Any:
        if isinstance(value, dict):
            return {name: self.read(name, item, Any) for name, item in value.items()}
        if isinstance(value, list):
            return self._list(value, list)
        if isinstance(value, str):
            return _text(value)
        return _number(value) if isinstance(value, float) else value

    def _named(self, value: dict[str, Any], kind: Any) -> Any:
        if any(not name.strip() for name in value):
            self.refuse(Fault("", "A name is empty.", "Give each table a name."))
        return Named({name: self.read(name, item, key_types.named_kind(kind)) for name, item in value.items()})

    def _list(self, value: list[Any], kind: Any) -> Any:
        check_length(len(value))
        holder = list if (typing.get_origin(kind) or kind) is list else tuple
        item_kinds = list(typing.get_args(kind) or (Any, ...))
        if item_kinds[-1] is ... or typing.get_origin(kind) is not tuple:
            item_kinds = item_kinds[:1] * len(value)
        if len(item_kinds) != len(value):
            raise InputError(Fault("", f"The list has {len(value)} items.", f"Give {len(item_kinds)}."))
        # Long lists are of plain numbers, or of rows of them, and need no dispatch for each.
        if item_kinds.count(float) == len(value) and _are_numbers(value):
            return holder(map(float, value))
        alike = item_kinds.count(item_kinds[0]) == len(value)
        rows = alike and key_types.members(item_kinds[0])[0] == tuple[float, ...]
        items, before = [], len(self.faults)
        for place, (item, item_kind) in enumerate(zip(value, item_kinds, strict=True)):
            plain = rows and type(item) is list and _are_numbers(item)
            items.append(tuple(map(float, item)) if plain else self.read(f"[{place}]", item, item_kind))
            if len(self.faults) >= before + _MOST_FAULTS_IN_A_LIST and place + 1 < len(value):
                raise InputError(Fault("", "The rest of the list is not checked.", "Correct the items above first."))
        return holder(items) if len(self.faults) == before else INVALID

    def _array(self, value: list[Any]) -> Any:
        nested = bool(value) and isinstance(value[0], list)
        rows = self._list(value, tuple[np.ndarray, ...] if nested else tuple[float, ...])  # type: ignore[type-arg, unused-ignore]
        if rows is INVALID:
            return INVALID
        if nested and len({row.shape for row in rows}) > 1:
            raise InputError(Fault("", "The rows differ in length.", "Give each row as many numbers."))
        array = np.array(rows, float)
        array.flags.writeable = False
        return array

    def _path(self, value: str) -> Path:
        """Return where a file is. A path written on Windows works elsewhere too."""
        folder = value.folder if isinstance(value, ProfileText) else self.source.folder
        return folder / value.replace("\\", "/")

    def _raster(self, value: str) -> Raster:
        if not value.strip():
            raise InputError(Fault("", "The name is empty.", "Name a file, or a folder of tiles."))
        return Raster.named(self._path(value))

    def _read(self, path: Path) -> DataFile:
        """Read a file once for a workspace."""
        files = self.source.files
        if path not in files:
            files[path] = DataFile.read(path)
        self._key_of_file.setdefault(files[path].name, self.key)
        return files[path]


def _mismatch(value: object, kind: Any) -> Fault:
    wanted = key_types.describe(kind)
    if wanted == key_types.ANY_VALUE:
        raise PluginError(f"A plugin has a field of type {kind}, which a workspace cannot give.")
    fix = f"Give {wanted}."
    text = value.strip() if isinstance(value, str) else ""
    if text.casefold() in ("true", "false") and "true or false" in wanted:
        fix = f"Write {text.casefold()}, without quotation marks."
    elif is_number(text) and "number" in wanted:
        fix = f"Give {wanted}, with a point as the decimal mark and without quotation marks."
    elif re.match(r"-?\d", text) and "number" in wanted:
        fix = "Write the number alone; the key's name gives its unit."
    elif isinstance(value, list) and value and isinstance(value[0], dict) and "table" in wanted:
        fix = f"Give {wanted}: [name], with single brackets."
    elif isinstance(value, int | float) and not isinstance(value, bool) and wanted == "text":
        fix = "Give text, inside quotation marks."
    return Fault("", f"{key_types.show(value)} cannot stand here.", fix)


def _are_numbers(values: list[Any]) -> bool:
    return all(type(value) in (int, float) and abs(value) <= LARGEST for value in values)


def _text(value: str) -> str:
    return "".join(value)  # A plain str, also where a profile gave it.


def _number(value: float) -> float:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(Fault("", f"{value} is not a finite number.", "Give a number, or leave the key out."))
    if abs(value) > LARGEST:
        raise InputError(Fault("", f"The number is beyond ±{LARGEST:g}.", "Check its unit."))
    return float(value)


def _whole(value: float) -> int:
    if isinstance(value, MaybeThousands):
        cause = f"The point in {value:.3f} may separate thousands."
        raise InputError(Fault("", cause, "Write the whole number with digits alone."))
    if isinstance(value, float) and not value.is_integer():
        raise InputError(Fault("", f"{value} is not a whole number.", "Give a whole number."))
    if abs(value) >= 2**64:
        raise InputError(Fault("", "The number is too large.", "Give one under 2^64."))
    return int(value)


def _choice(value: Any, kind: Any) -> Any:
    choices = key_types.choices_of(kind)
    by_folded = {choice.casefold(): meant for choice, meant in choices.items() if isinstance(choice, str)}
    if value in choices:
        return choices[value]
    if isinstance(value, str) and value.strip().casefold() in by_folded:
        return by_folded[value.strip().casefold()]
    match = nearest(str(value), map(str, choices)) if isinstance(value, str) else None
    listed = key_types.describe(kind).replace(" or ", ", ")
    cause = f'"{str(value)[:60]}" is not a choice here. The choices are {listed}.'
    raise InputError(Fault("", cause, f'Did you mean "{match}"?' if match else "Use one of them."))
