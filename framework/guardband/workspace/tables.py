"""Reads a table of known keys into its class, or into the class that it names."""

import inspect
import typing
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from guardband.kernel.cells import split_unit, unit_factor
from guardband.kernel.errors import Fault, InputError, PluginError, nearest, suggestion
from guardband.kernel.plugin import Plugin, blaming
from guardband.kernel.registry import registry
from guardband.kernel.settings import Bounds, Equipment
from guardband.radio.distributions import DISTRIBUTIONS, Distribution
from guardband.radio.masks import MOST_DB
from guardband.workspace import kinds
from guardband.workspace.partial import INVALID, build_partial, found_so_far
from guardband.workspace.profiles import apply_profile

if TYPE_CHECKING:
    from guardband.workspace.reading import Reader

# Limits that follow from a key's unit, beyond which the arithmetic would overflow.
_LEVEL = Bounds(at_least=-MOST_DB, at_most=MOST_DB)
_UNIT_BOUNDS = {
    **dict.fromkeys(("db", "dbm", "dbi", "dbc"), _LEVEL),
    "km": Bounds(at_least=-1e9, at_most=1e9),
    "mhz": Bounds(at_least=-1e7, at_most=1e7),
}


def _tag(kind: Any) -> tuple[str, ...]:
    """Return the values of `model` that select a class which is not a plugin."""
    key = kinds.keys_of(kind).get("model") if kinds.is_table(kind) else None
    return typing.get_args(key.kind) if key and kinds.is_choice(key.kind) else ()


def pick_table(candidates: list[Any], table: dict[str, Any]) -> Any:
    """Return the one of several table types that a table is meant for."""
    if len(candidates) == 1:
        return candidates[0]
    for kind in candidates:
        selector = "distribution" if kind is Distribution else getattr(kind, "selector", None)
        if selector in table or str(table.get("model")).casefold() in _tag(kind):
            return kind
    if tags := [tag for kind in candidates for tag in _tag(kind)]:
        cause = f'"{table["model"]}" is not a model here.' if "model" in table else "The key is missing."
        raise InputError(Fault("model", cause, suggestion(str(table.get("model", "")), tags)))
    return max(candidates, key=lambda kind: len(table.keys() & kinds.keys_of(kind).keys()))


def read_table_of_keys(reader: "Reader", kind: type, table: dict[str, Any], beside: Iterable[str] = ()) -> Any:
    """Return an instance of a class, partial if a key is at fault. `beside` are the keys that an outer class took."""
    table = dict(table)
    cls, label = _select(kind, table)
    origins: dict[str, str] = {}
    if issubclass(cls, Equipment) and "profile" in table:
        with reader.inside("profile"):
            table, origins = apply_profile(reader.source, table, cls.alternatives)
        if "profile" in table:
            return INVALID
    try:
        keys = kinds.keys_of(cls)
    except (NameError, TypeError) as error:
        raise PluginError(f"{registry().describe(cls)} has a field whose type cannot be resolved: {error}") from None

    before = len(reader.faults)
    own = {name: key for name, key in keys.items() if not key.inline}
    others = {name: value for name, value in table.items() if name not in own}
    values: dict[str, Any] = {}
    for key in keys.values():
        if key.inline:
            values[key.field.name] = INVALID
            with reader.inside(""):
                values[key.field.name] = read_table_of_keys(reader, key.kind, others, own)
            # The inner class has reported the unknown keys; one of them may be a misspelling of ours.
            values |= {own[m].field.name: INVALID for name in others if (m := nearest(name, own.keys() - table, 0.8))}
            others = {}
    for name, value in others.items():
        fault, meant = _unknown(label, name, value, [*own, *beside], table)
        reader.refuse(fault._replace(file=origins.get(name, "")))
        if meant in own:
            values[own[meant].field.name] = INVALID
    for name, key in own.items():
        if name in table:
            values[key.field.name] = _read_key(reader, cls, key, table[name], origins.get(name))
        elif key.required and key.field.name not in values:
            reader.refuse(Fault(name, "The key is missing.", f"Add it, as {kinds.describe(key.kind)}."))
    if inspect.isabstract(cls):
        missing = ", ".join(sorted(vars(cls)["__abstractmethods__"]))
        raise PluginError(f"{registry().describe(cls)} does not define {missing}.")
    if len(reader.faults) == before:
        values = {name: value for name, value in values.items() if value is not INVALID}
        return _build(
            reader,
            cls,
            {key.field.alias: values[key.field.name] for key in keys.values() if key.field.name in values},
            values,
        )
    partial = build_partial(cls, values)
    reader.refuse(*found_so_far(lambda: partial.faults()))
    return partial


def _build(reader: "Reader", cls: type, arguments: dict[Any, Any], values: dict[str, Any]) -> Any:
    try:
        with blaming(cls):
            instance = cls(**arguments)
            cautions = list(instance.cautions()) if hasattr(instance, "cautions") else []
    except InputError as error:
        reader.refuse(*error.faults)
        return build_partial(cls, values | {name: INVALID for name in values if _is_named(name, error)})
    reader.cautions += [caution.under(reader.key) for caution in cautions]
    return instance


def _is_named(field: str, error: InputError) -> bool:
    return any(fault.key in ("", field.strip("_")) for fault in error.faults)


def _select(kind: Any, table: dict[str, Any]) -> tuple[type, str]:
    """Take the selecting key out of a table; return the class that it names, and the words for it."""
    if kind is Distribution:
        selector, default, names = "distribution", None, list(DISTRIBUTIONS)
    elif Plugin in kind.__bases__:
        selector, default, names = kind.selector, kind.default_name, list(registry().offers(kind.hook))
    else:
        return kind, "This table"
    misspelt = None if selector in table else nearest(selector, table, 0.8)
    name = table.pop(selector, default)
    if misspelt is not None:
        raise InputError(Fault(misspelt, "The key is not known.", f'Did you mean "{selector}"?'))
    if not isinstance(name, str):
        cause = "The key is missing." if name is None else f"{kinds.show(name)} is not a name."
        raise InputError(Fault(selector, cause, f"Give one of: {', '.join(names)}."))
    if kind is not Distribution:
        try:
            return registry().find(kind.hook, name.strip()).target, f'The {selector} "{name}"'
        except InputError as error:
            raise error.under(selector) from None
    if name.casefold() not in DISTRIBUTIONS:
        raise InputError(Fault(selector, f'No distribution is named "{name}".', suggestion(name, names)))
    return DISTRIBUTIONS[name.casefold()], f'The distribution "{name}"'


def _unknown(label: str, name: str, value: Any, known: list[str], table: dict[str, Any]) -> tuple[Fault, str | None]:
    """Return the fault of an unknown key, and the key that was probably meant."""
    cause = f'{label} has no key "{name}".'
    stem, unit = split_unit(name)
    for other in known:
        other_stem, other_unit = split_unit(other)
        if other_stem == stem and other_unit and other_unit != unit:
            factor = unit_factor(unit, other_unit) if unit else None
            if factor is not None and type(value) in (int, float) and abs(value) < 1e15:
                return Fault(name, cause, f"Write {other} = {value * factor:.12g}."), other
            return Fault(name, cause, f"Write {other}, with the value in that unit."), other
    meant = nearest(name, known)
    return Fault(name, cause, suggestion(name, known)), None if meant in table else meant


def _read_key(reader: "Reader", cls: type, key: kinds.Key, given: Any, file: str | None) -> Any:
    before = len(reader.faults)
    value = reader.read(key.name, given, key.kind, file)
    if len(reader.faults) > before:
        return INVALID if isinstance(value, Distribution) else value
    checks = [key.field.validator] if key.field.validator and not key.field.converter else []
    if isinstance(value, float | Distribution) and (bounds := _UNIT_BOUNDS.get(key.name.rpartition("_")[2])):
        checks.append(bounds)
    for check in checks:
        try:
            check(build_partial(cls, {}), key.field, value)
        except InputError as error:
            reader.refuse(*(fault._replace(file=file or "") for fault in error.faults))
            return INVALID
        except ValueError as error:  # attrs' own validators, in a third party's class
            cause = f"The value is refused: {error.args[0] if error.args else error}"
            reader.refuse(Fault(key.name, cause, "Give a value that the plugin allows.", file or ""))
            return INVALID
        except (AttributeError, LookupError, TypeError):
            continue  # It compares with another field, so it runs when the whole instance is made.
    return value
