"""Turns a loaded workspace back into tables, with every default, profile and file resolved."""

import hashlib
import json
import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import PureWindowsPath
from typing import Any

from guardband.files.safe_names import safe_name, unused_name
from guardband.files.text import DataFile
from guardband.kernel.plugin import Plugin
from guardband.radio.terrain.raster import Raster
from guardband.radio.terrain.raster_files import RasterFile
from guardband.workspace.describing.used_profiles import profile_comments
from guardband.workspace.model import Workspace
from guardband.workspace.reading import key_types
from guardband.workspace.reading.toml_form import resolved as resolved
from guardband.workspace.reading.toml_form import written_keys

_HEADING = "# The workspace as guardband ran it, with every default and profile filled in.\n"


def plugins_in(value: Any) -> Iterator[Plugin]:
    """Yield every plugin instance that a workspace uses."""
    return (item for item in values_in(value) if isinstance(item, Plugin))


def raster_files_in(value: Any) -> list[RasterFile]:
    """Return each file of the rasters that a workspace uses, once."""
    return list(dict.fromkeys(file for item in values_in(value) if isinstance(item, Raster) for file in item.files))


def values_in(value: Any) -> Iterator[Any]:
    """Yield a value, and all that its keys hold at any depth but rows of numbers."""
    yield value
    children: Iterable[Any] = ()
    if isinstance(value, Mapping):
        children = value.values()
    elif isinstance(value, tuple):
        children = [item for item in value if not isinstance(item, float | tuple)]
    elif key_types.is_table(type(value)):
        children = [getattr(value, key.field.name) for key in written_keys(value)]
    for child in children:
        yield from values_in(child)


def fingerprint(value: Any) -> str:
    """Return a hash of a resolved workspace or table. It covers the contents of files, and not their names."""
    table = resolved(value, lambda file: hashlib.sha256(file.text.encode()).hexdigest(), lambda raster: raster.sha256)
    return hashlib.sha256(json.dumps(table, sort_keys=True, default=repr).encode()).hexdigest()


def resolved_files(study: Workspace, name: str) -> dict[str, str]:
    """Return the text of a workspace that needs nothing else, under `name`, and of each data file beside it."""
    names: dict[DataFile, str] = {}

    def copy_name(file: DataFile) -> str:
        if file not in names:
            path = PureWindowsPath(file.name)  # It splits at both kinds of slash.
            stem, suffix = f"data-{safe_name(path.stem.removeprefix('data-'))}", path.suffix
            suffix = ".csv" if re.match(r"(?i)\.xls[xm]", suffix) else suffix  # The copy is of one sheet's text.
            suffix = suffix if re.fullmatch(r"\.[A-Za-z0-9]{1,8}", suffix) else ""
            names[file] = unused_name(stem, names.values(), suffix)
        return names[file]

    text = _HEADING + profile_comments(study.source) + "\n".join(_toml_lines(resolved(study, copy_name))) + "\n"
    return {name: text} | {copy: file.text for file, copy in names.items()}


def _toml_lines(table: dict[str, Any], route: tuple[str, ...] = ()) -> Iterator[str]:
    """Yield a table as TOML. Unlike tomlkit, this takes a mask of 100 000 rows in its stride."""
    inner = {key: value for key, value in table.items() if isinstance(value, dict) and route != ("expect",)}
    if route and (len(inner) < len(table) or not table):
        yield f"\n[{'.'.join(map(toml_key, route))}]"
    yield from (f"{toml_key(key)} = {toml_value(value)}" for key, value in table.items() if key not in inner)
    for key, value in inner.items():
        yield from _toml_lines(value, (*route, key))


def toml_key(key: str) -> str:
    return key if re.fullmatch(r"[A-Za-z0-9_-]+", key) else toml_value(key)


def toml_value(value: Any, rounded: bool = False) -> str:
    """Return a value as inline TOML. It reads back exactly, unless it is `rounded` to ten digits for a reader."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{toml_key(key)} = {toml_value(item, rounded)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(toml_value(item, rounded) for item in value)}]"
    if isinstance(value, float):
        return f"{value:.10g}" if rounded else repr(float(value))
    return json.dumps(value, ensure_ascii=False, default=str).replace("\x7f", "\\u007f")
