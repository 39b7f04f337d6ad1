"""Turns TOML values into typed ones, strictly, and gathers every fault on the way."""

import contextlib
import math
import typing
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import cattrs

from guardband.kernel.errors import Fault, InputError, PluginError, suggestion
from guardband.kernel.files import DataFile
from guardband.kernel.settings import Wrapped, field_types
from guardband.workspace import kinds
from guardband.workspace.model import Named, Source
from guardband.workspace.partial import INVALID
from guardband.workspace.profiles import ProfileText
from guardband.workspace.tables import pick_table, read_table_of_keys

_LARGEST = 1e15


class Reader:
    """Reads the values of one document. A value at fault becomes INVALID, and reading goes on.

    Attributes:
        source: The document's origin.
        faults: What is wrong so far, with whole keys.
        cautions: What is doubtful so far.
        key: The dotted path of the value being read.
        file: The file that holds that value.
    """

    def __init__(self, source: Source) -> None:
        self.source = source
        self.faults: list[Fault] = []
        self.cautions: list[Fault] = []
        self.key, self.file = "", source.name
        # cattrs picks the hook for a type. Its own hooks coerce, so each is replaced; the last added wins.
        self._converter = cattrs.BaseConverter()
        for kind, hook in (
            (float, _number),
            (int, _whole),
            (bool, _same),
            (str, _text),
            (DataFile, self._file),
        ):
            self._converter.register_structure_hook(kind, hook)
        hooks: list[tuple[Callable[[Any], bool], Callable[[Any, Any], Any]]] = [
            (kinds.is_table, lambda value, kind: read_table_of_keys(self, kind, value)),
            (kinds.is_named_tables, self._named),
            (kinds.is_list, self._list),
            (kinds.is_choice, _choice),
            (lambda kind: kinds.is_a(kind, Wrapped), self._wrapped),
        ]
        for applies, convert in hooks:
            self._converter.register_structure_hook_func(applies, convert)

    @contextlib.contextmanager
    def inside(self, name: str, file: str | None = None) -> Iterator[None]:
        """Move to a key of the current table. An InputError raised there is recorded, not passed on."""
        outer = self.key, self.file
        self.key, self.file = Fault(name, "").under(self.key).key, file or self.file
        try:
            yield
        except InputError as error:
            self.refuse(*error.faults)
        finally:
            self.key, self.file = outer

    def refuse(self, *faults: Fault) -> None:
        """Record faults of the current value."""
        self.faults += [fault.under(self.key, self.file) for fault in faults]

    def read(self, name: str, value: Any, kind: Any, file: str | None = None) -> Any:
        """Return the value of a key as its type, or INVALID."""
        with self.inside(name, file):
            return self._convert(value, kind)
        return INVALID

    def _convert(self, value: Any, kind: Any) -> Any:
        if kind is Any:
            return value
        fitting = [member for member in kinds.members(kind) if kinds.takes(member, value)]
        if not fitting:
            if value is False and type(None) in typing.get_args(kind):
                return None
            raise InputError(_mismatch(value, kind))
        if isinstance(value, dict):
            return self._converter.structure(value, pick_table(fitting, value))
        for member in fitting[:-1]:
            if kinds.is_choice(member) or member is int:
                with contextlib.suppress(InputError):
                    return self._converter.structure(value, member)
        choices = [member for member in fitting if kinds.is_choice(member)]
        if choices and len(fitting) > 1:
            fitting = [member for member in fitting if member not in choices]
        return self._converter.structure(value, fitting[-1])

    def _named(self, value: dict[str, Any], kind: Any) -> Any:
        item_kind = typing.get_args(kind)[1]
        return Named({name: self.read(name, item, item_kind) for name, item in value.items()})

    def _list(self, value: list[Any], kind: Any) -> Any:
        item_kinds = list(typing.get_args(kind) or (Any,))
        if item_kinds[-1] is ... or typing.get_origin(kind) is not tuple:
            item_kinds = item_kinds[:1] * len(value)
        if len(item_kinds) != len(value):
            raise InputError(Fault("", f"The list has {len(value)} items.", f"Give {len(item_kinds)}."))
        if set(item_kinds) == {float} and all(type(x) in (int, float) and abs(x) <= _LARGEST for x in value):
            return tuple(map(float, value))  # Long masks are mostly rows like this one.
        items, before = [], len(self.faults)
        for place, (item, item_kind) in enumerate(zip(value, item_kinds, strict=True)):
            items.append(self.read(f"[{place}]", item, item_kind))
            if len(self.faults) > before + 5:
                break
        return tuple(items) if len(self.faults) == before else INVALID

    def _wrapped(self, value: Any, kind: Any) -> Any:
        source = self._convert(value, field_types(kind)["source"])
        return INVALID if source is INVALID else kind(source, self.key)

    def _file(self, value: str, _: object) -> DataFile:
        folder = value.folder if isinstance(value, ProfileText) else self.source.folder
        return read_data_file(self.source, folder, value)


def read_data_file(source: Source, folder: Path, name: str) -> DataFile:
    """Read a file once for a workspace. A path written on Windows works elsewhere too."""
    path = folder / name.replace("\\", "/")
    if path not in source.files:
        source.files[path] = DataFile.read(path)
    return source.files[path]


def _mismatch(value: object, kind: Any) -> Fault:
    wanted = kinds.describe(kind)
    if wanted == "any value":
        raise PluginError(f"A plugin has a field of type {kind}, which a workspace cannot give.")
    fix = f"Give {wanted}."
    if isinstance(value, str) and (value.strip().lower() in ("true", "false") or value.strip()[-1:].isdigit()):
        fix = f"Give {wanted}, without quotation marks."
    return Fault("", f"{kinds.show(value)} cannot stand here.", fix)


def _same(value: Any, _: object) -> Any:
    return value


def _text(value: str, _: object) -> str:
    return "".join(value)  # A plain str, also where a profile gave it.


def _number(value: float, _: object) -> float:
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(Fault("", f"{value} is not a finite number.", "Give a number, or leave the key out."))
    if abs(value) > _LARGEST:
        raise InputError(Fault("", f"The number is beyond ±{_LARGEST:g}.", "Check its unit."))
    return float(value)


def _whole(value: float, _: object) -> int:
    if isinstance(value, float) and not value.is_integer():
        raise InputError(Fault("", f"{value} is not a whole number.", "Give a whole number."))
    if abs(value) >= 2**64:
        raise InputError(Fault("", "The number is too large.", "Give one under 2^64."))
    return int(value)


def _choice(value: Any, kind: Any) -> Any:
    choices = typing.get_args(kind)
    for choice in choices:
        if choice == value or (isinstance(value, str) and str(choice).casefold() == value.strip().casefold()):
            return choice
    fix = suggestion(str(value), map(str, choices)) if isinstance(value, str) else ""
    listed = f"The choices are {kinds.describe(kind).replace(' or ', ', ')}."
    raise InputError(Fault("", f'"{value}" is not a choice here. {listed}', fix if "?" in fix else "Use one of them."))
