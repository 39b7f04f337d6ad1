"""Turns a loaded workspace back into tables, with every default, profile and file resolved."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs

from guardband.kernel.files import DataFile
from guardband.kernel.plugin import Plugin
from guardband.kernel.registry import registry
from guardband.kernel.settings import Wrapped
from guardband.radio.distributions import DISTRIBUTIONS
from guardband.workspace import kinds
from guardband.workspace.model import Study

_DISTRIBUTION_NAMES = {cls: name for name, cls in DISTRIBUTIONS.items()}


def resolved(value: Any, file: Callable[[DataFile], str] = lambda file: file.name) -> Any:
    """Return the TOML form of a workspace or of any value in it. `file` gives the text that stands for a file."""
    if isinstance(value, DataFile):
        return file(value)
    if isinstance(value, Wrapped):
        return resolved(attrs.astuple(value, recurse=False)[0], file)  # type: ignore[arg-type]
    if isinstance(value, Mapping):
        return {name: resolved(item, file) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [resolved(item, file) for item in value]
    if not kinds.is_table(type(value)):
        return value
    table: dict[str, Any] = {}
    if isinstance(value, Plugin):
        table[value.selector] = registry().identify(type(value))[0]
    elif type(value) in _DISTRIBUTION_NAMES:
        table["distribution"] = _DISTRIBUTION_NAMES[type(value)]
    for key in _keys(value):
        item = getattr(value, key.field.name)
        if key.inline:
            table |= resolved(item, file)
        elif item is not None:
            table[key.name] = resolved(item, file)
        elif key.field.default is not None:
            table[key.name] = False
    return table


def _keys(value: object) -> list[kinds.Key]:
    return list(kinds.keys_of(Study if isinstance(value, Study) else type(value)).values())


def plugins_in(value: Any) -> Iterator[Plugin]:
    """Yield every plugin instance that a workspace uses."""
    if isinstance(value, Plugin):
        yield value
    if isinstance(value, Mapping):
        children = list(value.values())
    elif isinstance(value, tuple):
        children = [item for item in value if not isinstance(item, float | tuple)]
    else:
        children = [getattr(value, key.field.name) for key in _keys(value)] if kinds.is_table(type(value)) else []
    for child in children:
        yield from plugins_in(child)


def fingerprint(value: Any) -> str:
    """Return a hash of a resolved workspace or table. It covers the contents of files, and not their names."""
    table = resolved(value, lambda file: hashlib.sha256(file.text.encode()).hexdigest())
    return hashlib.sha256(json.dumps(table, sort_keys=True, default=repr).encode()).hexdigest()
