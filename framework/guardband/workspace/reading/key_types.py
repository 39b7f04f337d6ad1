"""What the types of fields mean in a workspace: the TOML values that each takes, and the words for it."""

import enum
import functools
import inspect
import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import attrs
import numpy as np

from guardband.core.annotations import field_types, spelt_out
from guardband.core.errors import Fault
from guardband.core.settings import Wrapped
from guardband.files.folder import DataFolder
from guardband.files.tables.units import split_unit
from guardband.files.text import DataFile
from guardband.kernel.plugin import Plugin
from guardband.radio.sampling.distributions import Distribution
from guardband.radio.terrain.raster import Raster

ANY_VALUE = "any value"


class Key(NamedTuple):
    """A key of a table, and the field behind it."""

    name: str
    kind: Any
    field: "attrs.Attribute[Any]"

    @property
    def required(self) -> bool:
        return self.field.default is attrs.NOTHING

    @property
    def default(self) -> Any:
        """The default, or None if there is none or it is made for each table."""
        return None if self.required or isinstance(self.field.default, attrs.Factory) else self.field.default  # type: ignore[arg-type]

    @property
    def inline(self) -> bool:
        return bool(self.field.metadata.get("inline"))

    @property
    def gives_way(self) -> bool:
        return bool(self.field.metadata.get("gives_way"))

    def misplaced(self, table: object) -> Fault | None:
        """Return the fault of writing the key, if the table's other keys leave it no meaning.

        The field's metadata "only_if" holds a test of the table, with the cause and the fix for when it fails.
        """
        if "only_if" not in self.field.metadata:
            return None
        applies, cause, fix = self.field.metadata["only_if"]
        return None if applies(table) else Fault(self.name, cause, fix)

    @property
    def unit(self) -> str:
        """The unit in the field's metadata, or else the one that its name ends in; empty if there is none."""
        return str(self.field.metadata.get("unit") or _unit_of(self.name)).casefold()


@functools.lru_cache(maxsize=4096)
def _unit_of(name: str) -> str:
    stem, unit = split_unit(name)
    return "" if stem.endswith("_per") or not stem else unit


def keys_of(cls: type) -> dict[str, Key]:
    """Return the keys that a class reads."""
    return dict(_keys_of(cls))


@functools.cache
def _keys_of(cls: type) -> dict[str, Key]:
    kinds = field_types(cls)
    fields = [field for field in attrs.fields(cls) if field.init] if kinds else []
    keys = (Key(field.name.strip("_"), _written_as(field, kinds[field.name]), field) for field in fields)
    return {key.name: key for key in keys if not key.field.metadata.get("owner_unit")}


def required_keys(cls: type) -> list[str]:
    """Return the keys of its own that a class's table must have."""
    return [key.name for key in keys_of(cls).values() if key.required and not key.inline]


def _written_as(field: "attrs.Attribute[Any]", kind: Any) -> Any:
    """Return what a workspace gives a field. With a converter, that need not be what the field holds."""
    if inspect.isfunction(field.converter):
        try:
            hints = typing.get_type_hints(field.converter)
        except (NameError, AttributeError, TypeError):
            hints = {}
        taken = spelt_out(hints.get(next(iter(inspect.signature(field.converter).parameters), ""), Any))
        if describe(taken) != ANY_VALUE:
            return taken
    return Any if field.converter and describe(kind) == ANY_VALUE else kind


def is_a(kind: Any, base: type) -> bool:
    """Say whether a type is a subclass of `base`."""
    return isinstance(kind, type) and typing.get_origin(kind) is None and issubclass(kind, base)


def is_union(kind: Any) -> bool:
    return typing.get_origin(kind) in (typing.Union, types.UnionType)


def is_choice(kind: Any) -> bool:
    """Say whether a type is a Literal or an enum."""
    return typing.get_origin(kind) is Literal or is_a(kind, enum.Enum)


def choices_of(kind: Any) -> dict[Any, Any]:
    """Return what each written value of a choice stands for. An enum of numbers is written by name."""
    if not is_a(kind, enum.Enum):
        return {choice: choice for choice in typing.get_args(kind) if choice is not None}
    return {member.value if isinstance(member.value, str) else member.name.lower(): member for member in kind}


def is_array(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) is np.ndarray


def is_list(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) in (tuple, list, Sequence, np.ndarray)


def is_named_tables(kind: Any) -> bool:
    return (typing.get_origin(kind) or kind) in (dict, Mapping)


def named_kind(kind: Any) -> Any:
    """Return the type of each value of a table whose keys the user names."""
    return (*typing.get_args(kind), Any, Any)[1]


def is_path(kind: Any) -> bool:
    """Say whether a type is written as the path of a file or a folder."""
    return kind in (DataFile, Raster) or is_a(kind, DataFolder)


def is_table(kind: Any) -> bool:
    """Say whether a type is written as a table of known keys."""
    if is_a(kind, Wrapped) or is_path(kind):
        return False
    return is_a(kind, Plugin) or is_a(kind, Distribution) or (is_a(kind, object) and attrs.has(kind))


def members(kind: Any) -> list[Any]:
    """Return the types that a field may have, None aside."""
    return [member for member in (typing.get_args(kind) if is_union(kind) else (kind,)) if member is not type(None)]


def alternatives(kind: Any) -> Iterator[Any]:
    """Yield each type that a key may be written as, with None for a key that `false` switches off."""
    if is_union(kind):
        for member in typing.get_args(kind):
            yield from alternatives(member)
    elif is_a(kind, Wrapped):
        yield from alternatives(field_types(kind)["source"])
    else:
        yield None if kind is type(None) else kind


@functools.cache
def tables_in(cls: type) -> tuple[type, ...]:
    """Return a class and those of its tables at any depth. Raise PluginError or TypeError if a type cannot be read."""
    seen: list[type] = []

    def gather(kind: Any) -> None:
        if is_table(kind) and kind not in seen:
            seen.append(kind)
            for key in keys_of(kind).values():
                describe(key.kind)  # It refuses what is no type, such as [float].
                gather(key.kind)
        for member in typing.get_args(kind):
            gather(member)

    gather(cls)
    return tuple(seen)


def takes(kind: Any, value: object) -> bool:
    """Say whether a type is written as the same sort of TOML value as `value`."""
    if kind is Any:
        return True
    if is_a(kind, Wrapped):
        return any(takes(member, value) for member in members(field_types(kind)["source"]))
    if is_choice(kind):
        return any(takes(type(choice), value) for choice in choices_of(kind))
    if isinstance(value, bool):
        return kind is bool
    if isinstance(value, int | float):
        return kind in (int, float)
    if isinstance(value, str):
        return kind is str or is_path(kind)
    if isinstance(value, list):
        return is_list(kind)
    return isinstance(value, dict) and (is_table(kind) or is_named_tables(kind))


def describe(kind: Any) -> str:
    """Return what a type accepts, in words."""
    if is_union(kind):
        return " or ".join(dict.fromkeys(map(describe, members(kind))))
    if is_a(kind, Wrapped):
        return describe(field_types(kind)["source"])
    if is_choice(kind):
        return " or ".join(f'"{choice}"' if isinstance(choice, str) else show(choice) for choice in choices_of(kind))
    if is_array(kind):
        return "a list of numbers"
    if is_list(kind):
        item = (*typing.get_args(kind), Any)[0]
        return "a list of rows" if any(map(is_list, members(item))) else "a list"
    if is_a(kind, Distribution):
        return "a distribution"
    if is_a(kind, Plugin):
        return f"a table with a {kind.selector}"
    if is_a(kind, DataFolder):
        return "a folder's path"
    if kind is Raster:
        return "the path of a raster or of a folder of tiles"
    words = {float: "a number", int: "a whole number", bool: "true or false", str: "text", DataFile: "a file's path"}
    return words.get(kind, "a table" if is_table(kind) or is_named_tables(kind) else ANY_VALUE)


def show(value: object) -> str:
    """Return a TOML value as a message quotes it."""
    if isinstance(value, dict | list):
        return "A table" if isinstance(value, dict) else "A list"
    if isinstance(value, bool):
        return str(value).lower()
    return f'The text "{value[:60]}"' if isinstance(value, str) else str(value)[:60]
