"""The keys that apply to one workspace as it stands, valid or not, for an editor's forms."""

import contextlib
import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from guardband.core.errors import InputError
from guardband.core.settings import Equipment
from guardband.kernel.registry import registry
from guardband.workspace.describing.reference import KeyHelp, keys_help, summary_of
from guardband.workspace.describing.resolved import resolved, toml_value
from guardband.workspace.documents import MOST_DEPTH, plain_copy
from guardband.workspace.model import Source, Study
from guardband.workspace.reading import key_types
from guardband.workspace.reading.class_choice import family_of, tags_of
from guardband.workspace.reading.profiles import apply_profile

Entry = dict[str, Any]

_PROFILE = KeyHelp("profile", "a profile's name or file", "", "", "Its keys fill in those that are left out here.")


class _Form(NamedTuple):
    """One sort of table that a key takes: what selects it, and the classes whose keys stand in it."""

    name: str
    selector: str
    classes: tuple[type, ...]
    is_default: bool = False


def outline(tables: Mapping[str, Any], folder: str | os.PathLike[str] = ".") -> dict[str, Any]:
    """Describe each key that a workspace has or could have, given the models that it names. It need not be valid.

    The answer is a tree of entries, each a dict with:

    - `name`, `unit`, `help`, `accepts` (in words, with the range) and `required`;
    - `default`: as TOML, what holds while the key is absent, and `inherited`: whether a profile gives that;
    - `plain`: whether it takes a value that is no table; `text`: whether that may be free text; `choices`: as TOML;
    - `forms`: the tables that it takes, each with its `name`, `help`, `keys`, and the `selector` that takes the name;
    - `form`: the name of the one in use, or None; `keys`: that table's entries, or None;
    - `item`: if the user names the tables inside, the entry of a new one; otherwise None.

    Args:
        tables: The workspace's TOML, as a dict.
        folder: What the paths of its profiles count from.
    """
    root = KeyHelp("", "a table", "", "required", summary_of(Study))
    return _entry(root, Study, plain_copy(tables), None, Source("", Path(folder), {}), 0)


def _forms(kind: Any) -> list[_Form]:
    if family := family_of(kind):
        selector, default, classes = family
        return [_Form(name, selector, (cls,), name == default) for name, cls in classes.items()]
    if inline := next((key for key in key_types.keys_of(kind).values() if key.inline), None):
        return [form._replace(classes=(*form.classes, kind)) for form in _forms(inline.kind)]
    return [_Form(tag, "model", (kind,)) for tag in tags_of(kind)] or [_Form("table", "", (kind,), True)]


@functools.cache
def _keys(form: _Form) -> dict[str, tuple[KeyHelp, key_types.Key | None]]:
    found: dict[str, tuple[KeyHelp, key_types.Key | None]] = {}
    for cls in form.classes:
        keys = key_types.keys_of(cls)
        if issubclass(cls, Equipment):
            found["profile"] = _PROFILE, None
        for help_ in keys_help(cls):
            if not keys[help_.key].inline and help_.key != form.selector:
                found.setdefault(help_.key, (help_, keys[help_.key]))
    return found


@functools.cache
def _described(form: _Form) -> Entry:
    return {"name": form.name, "selector": form.selector, "help": summary_of(form.classes[0]), "keys": [*_keys(form)]}


def _chosen(forms: list[_Form], table: dict[str, Any]) -> _Form | None:
    if not any(form.selector in table for form in forms):
        defaults = [form for form in forms if form.is_default]
        return max(defaults, key=lambda form: len(table.keys() & _keys(form).keys()), default=None)
    return next((f for f in forms if str(table.get(f.selector, "")).strip().casefold() == f.name.casefold()), None)


def _entry(help_: KeyHelp, kind: Any, value: Any, absent: Any, source: Source, depth: int) -> Entry:
    """Return a key's entry. `value` is what is written or else inherited, and `absent` the field's default."""
    members = [member for member in key_types.alternatives(kind) if member is not None]
    forms = [form for member in members if key_types.is_table(member) for form in _forms(member)]
    named = next(filter(key_types.is_named_tables, members), None)
    plain = [member for member in members if not (key_types.is_table(member) or key_types.is_named_tables(member))]
    choices = [choice for member in plain if key_types.is_choice(member) for choice in key_types.choices_of(member)]
    entry: Entry = {
        "name": help_.key,
        "unit": help_.unit,
        "help": help_.meaning,
        "accepts": help_.accepts,
        "required": help_.default == "required",
        "default": "" if help_.default == "required" else help_.default,
        "inherited": False,
        "plain": bool(plain),
        "text": any(key_types.takes(member, "") for member in plain if not key_types.is_choice(member)),
        "choices": list(map(toml_value, [*choices, *((True, False) if bool in plain else ())])),
        "forms": list(map(_described, forms)),
        "form": None,
        "keys": None,
        "item": None,
    }
    is_absent = value is None
    if is_absent and not plain and (entry["required"] or attrs.has(type(absent)) or named):
        value = {}
    if not isinstance(value, dict) or depth > MOST_DEPTH:
        return entry
    if named is not None:
        item = key_types.named_kind(named)
        blank = KeyHelp("", key_types.describe(item), "", "", "")
        entry["item"] = _entry(blank, item, None, None, source, depth + 1)
        entry["keys"] = [_entry(blank._replace(key=n), item, v, None, source, depth + 1) for n, v in value.items()]
    elif forms:
        default = resolved(absent) if attrs.has(type(absent)) else {}
        # A table that names no model amends the default one.
        if not (isinstance(default, dict) and (is_absent or ("model" in default and "model" not in value))):
            default = {}
        form = _chosen(forms, default | value)
        entry["form"] = None if form is None else form.name
        entry["keys"] = _entries(form, {each.selector for each in forms}, default | value, source, depth + 1)
        for inner in entry["keys"]:
            _fill(inner, value.get(inner["name"]), default.get(inner["name"]), inherited=False)
    return entry


def _entries(form: _Form | None, selectors: set[str], table: dict[str, Any], source: Source, depth: int) -> list[Entry]:
    keys, merged = {} if form is None else _keys(form), table
    if form is not None and "profile" in keys and "profile" in table and issubclass(cls := form.classes[0], Equipment):
        with contextlib.suppress(InputError):
            merged = apply_profile(source, table, cls.alternatives)[0]
    entries = []
    for name, (help_, key) in keys.items():
        entry = _entry(help_, str if key is None else key.kind, merged.get(name), key and key.default, source, depth)
        if key is None:
            entry["choices"] = list(map(toml_value, sorted(registry().offers("guardband_profiles"))))
        _fill(entry, table.get(name), merged.get(name), inherited=True)
        entries.append(entry)
    unknown = [name for name in table if name not in keys and name not in selectors]
    return entries + [_entry(KeyHelp(name, "", "", "", ""), Any, None, None, source, depth) for name in unknown]


def _fill(entry: Entry, written: Any, merged: Any, *, inherited: bool) -> None:
    """Note what a profile or a default table gives, in a key and in the keys inside it."""
    if written is None and merged is not None:
        entry |= {"default": toml_value(merged, rounded=True), "inherited": inherited, "required": False}
    if isinstance(merged, dict) and written != merged:
        for inner in entry["keys"] or ():
            own = written.get(inner["name"]) if isinstance(written, dict) else None
            _fill(inner, own, merged.get(inner["name"]), inherited=inherited)
