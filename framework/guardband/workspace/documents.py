"""TOML documents as plain tables: reading them, and setting a key by its dotted path."""

import os
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import tomli

from guardband.kernel.errors import Fault, InputError
from guardband.kernel.files import DataFile

MOST_BYTES = 10_000_000
MOST_DEPTH = 32

_TOO_DEEP = Fault("", f"Tables and lists nest deeper than the limit of {MOST_DEPTH}.", "Look for a runaway bracket.")
_SEGMENT = re.compile(r"""\s*(?:"([^"]*)"|'([^']*)'|([^.\[\]"']+?))\s*((?:\[\d+\])*)(?:\.(?!$)|$)""")
# What word processors and European keyboards put in place of TOML's own signs.
_LOOKALIKES = {
    r"[“”„‘’]": 'Use straight quotation marks: "…".',
    r"[\u2212\u2013]\s*\d": "Use the keyboard's hyphen as the minus sign.",
    r"=\s*-?\d+,\d+\s*(#.*)?$": "Use a point as the decimal mark.",
    r'"[^"]*\\': "Write a path with forward slashes, or inside single quotation marks.",
    r"=\s*[-\d.]+\s+[A-Za-z]": "Write the number alone; the key's name gives its unit.",
}


def read_document(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Return the tables of a TOML file."""
    file = DataFile.read(path, MOST_BYTES)
    try:
        return parse_document(file.text)
    except InputError as error:
        raise error.under("", file.name) from None


def parse_document(text: str) -> dict[str, Any]:
    """Return the tables of TOML text."""
    try:
        document = tomli.loads(text)
    except tomli.TOMLDecodeError as error:
        line = (*text.split("\n"), "")[error.lineno - 1]
        fix = next((fix for sign, fix in _LOOKALIKES.items() if re.search(sign, line)), "Correct the line.")
        cause = f"This is not valid TOML: {error.msg}, at column {error.colno} of: {line.strip()[:100]}"
        raise InputError(Fault(f"line {error.lineno}", cause, fix)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError(Fault("", "A number has thousands of digits.", "Correct it.")) from None
    copied: dict[str, Any] = plain_copy(document)
    return copied


def plain_copy(value: Any, depth: int = 0) -> Any:
    """Copy tables into dicts and lists, with NumPy's values and paths as Python's own."""
    if depth > MOST_DEPTH:
        raise InputError(_TOO_DEEP)
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain_copy(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain_copy(item, depth + 1) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def parse_value(text: str) -> Any:
    """Return a TOML value. A bare word is taken as text, since a shell strips quotation marks."""
    try:
        document = parse_document(f"value = {text}")
    except InputError:
        document = {}
    if list(document) == ["value"]:
        return document["value"]
    if not text.strip() or text.lstrip()[0] in "[{\"'":
        fix = 'Write it as in a workspace: 3.5, "urban", [1, 2] or { model = "omni" }.'
        raise InputError(Fault("", f"{text[:80] or 'Nothing'} is not a TOML value.", fix))
    return text.strip()


def parse_assignment(text: str) -> tuple[str, Any]:
    """Split KEY=VALUE."""
    key, sign, value = text.partition("=")
    if not sign or not key.strip():
        raise InputError(Fault("--set", f'"{text}" is not KEY=VALUE.', "Write it as simulation.events=1000."))
    try:
        return key.strip(), parse_value(value)
    except InputError as error:
        raise error.under(key.strip(), "--set") from None


def split_key(key: str) -> list[str | int]:
    """Return the steps of a dotted path. A name with a dot is quoted; a place in a list is [0] or .0."""
    steps: list[str | int] = []
    position = 0
    while position < len(key) or not steps:
        if (match := _SEGMENT.match(key, position)) is None or len(steps) > MOST_DEPTH:
            raise InputError(Fault(key, "This is not a dotted path.", "Write it as victim.receiver.height_m."))
        steps.append(next(name for name in match.groups()[:3] if name is not None))
        steps += map(int, re.findall(r"\d+", match[4]))
        position = match.end()
    return steps


def set_value(document: dict[str, Any], key: str, value: Any) -> None:
    """Set a key, creating any missing table on the way. None removes the key."""
    *route, last = split_key(key)
    holder: Any = document
    for step in route:
        step = _checked_step(holder, step, key)
        holder = holder.setdefault(step, {}) if isinstance(holder, dict) else holder[step]
    last = _checked_step(holder, last, key)
    if value is not None:
        holder[last] = plain_copy(value, len(route))
    elif isinstance(last, int) or last in holder:
        del holder[last]


def _checked_step(holder: object, step: str | int, key: str) -> str | int:
    if isinstance(holder, dict):
        return str(step)
    if not isinstance(holder, list):
        raise InputError(Fault(key, f'"{step}" is inside {holder!r}, which is no table.', "Set the whole value."))
    if not str(step).isdecimal() or int(step) >= len(holder):
        raise InputError(Fault(key, f'The list has no item "{step}".', f"Count from 0 to {len(holder) - 1}."))
    return int(step)


def flatten_expectations(table: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Join the keys of [expect] that TOML split at their dots because they were not quoted."""
    flat = {}
    for name, value in table.items():
        if isinstance(value, dict) and value and all(isinstance(item, dict) for item in value.values()):
            flat.update(flatten_expectations(value, f"{prefix}{name}."))
        else:
            flat[prefix + name] = value
    return flat
