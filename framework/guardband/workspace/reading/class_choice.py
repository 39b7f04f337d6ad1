"""Finds the class that a table is meant for."""

import typing
from typing import Any, NamedTuple

from guardband.core.errors import Fault, InputError, PluginError, nearest, suggestion
from guardband.kernel.offers import Offer
from guardband.kernel.plugin import Plugin
from guardband.kernel.registry import registry
from guardband.radio.sampling.distributions import DISTRIBUTIONS, Distribution
from guardband.workspace.reading import key_types


class Selection(NamedTuple):
    """The class that reads a table.

    Attributes:
        cls: The class. With a fault it is the one that was evidently meant, or else None.
        label: The words for it in a message.
        table: The table without the key that selects.
        fault: What is wrong with that key.
    """

    cls: type | None
    label: str
    table: dict[str, Any]
    fault: Fault | None = None


def pick_table(candidates: list[Any], table: dict[str, Any]) -> Any:
    """Return the one of several table types that a table is meant for."""
    if len(candidates) == 1:
        return candidates[0]
    model = table["model"].strip().casefold() if isinstance(table.get("model"), str) else ""
    for kind in candidates:
        if selector_of(kind) in table or model in map(str.casefold, tags_of(kind)):
            return kind
    if tags := [tag for kind in candidates for tag in tags_of(kind)]:
        cause = f"{key_types.show(table['model'])} is not a model here." if "model" in table else "The key is missing."
        if "model" not in table and "distribution" in table:
            raise InputError(Fault("", "A distribution cannot stand here.", suggestion("", tags)))
        raise InputError(Fault("model", cause, suggestion(model, tags)))
    return max(candidates, key=lambda kind: len(table.keys() & key_types.keys_of(kind).keys()))


def tags_of(kind: Any) -> list[str]:
    """Return the values of `model` that select a class which is not a plugin."""
    key = key_types.keys_of(kind).get("model") if key_types.is_table(kind) else None
    return list(map(str, typing.get_args(key.kind))) if key and key_types.is_choice(key.kind) else []


def selector_of(kind: Any) -> str | None:
    if kind is Distribution:
        return "distribution"
    return kind.selector if Plugin in getattr(kind, "__bases__", ()) else None


def family_of(kind: Any) -> tuple[str, str | None, dict[str, type]] | None:
    """Return the selecting key, its default and the classes by name, if a type's tables name their own class."""
    if (selector := selector_of(kind)) is None:
        return None
    if kind is Distribution:
        return selector, None, dict(DISTRIBUTIONS)
    return selector, kind.default_name, readable_classes(kind.hook)


def readable_classes(hook: str) -> dict[str, type]:
    """Return a hook's classes by name. One at fault is left out, so that it harms only a workspace that names it."""
    return {name: offer.target for name, offer in registry().offers(hook).items() if why_unreadable(offer) is None}


def why_unreadable(offer: Offer) -> str | None:
    """Return the fault of a class that cannot be imported, or whose fields cannot be read."""
    try:
        key_types.tables_in(offer.target)
    except PluginError as error:
        return str(error)
    except TypeError as error:
        return f"{registry().describe(offer.target)} has a field whose type cannot be resolved: {error}"
    return None


def select(kind: Any, table: dict[str, Any]) -> Selection:
    """Return the class that a table names, where `kind` is a plugin's base class or a distribution."""
    if (selector := selector_of(kind)) is None:
        return Selection(kind, "This table", table)
    classes = list(DISTRIBUTIONS if kind is Distribution else registry().offers(kind.hook))
    default = getattr(kind, "default_name", None)
    key = selector
    if selector not in table:
        known = key_types.keys_of(_find(kind, default)) if default and default in classes else {}
        key = nearest(selector, [name for name in table if name not in known], 0.8) or selector
    name = table.get(key, default)
    rest = {other: value for other, value in table.items() if other != key}

    if key != selector:
        fault = Fault(key, "The key is not known.", f'Did you mean "{selector}"?')
    elif not isinstance(name, str):
        cause = "The key is missing." if name is None else f"{key_types.show(name)} is not a name."
        fault = Fault(selector, cause, f"Give one of: {', '.join(classes)}.")
    else:
        try:
            return Selection(_find(kind, name.strip()), f'The {selector} "{name}"', rest)
        except InputError as error:
            fault = error.faults[0].under(selector)
    # Reading on as the class that was meant finds the table's other faults; as another, it would invent some.
    meant = nearest(name, classes, 0.75) if isinstance(name, str) else None
    for guess in filter(None, (meant, default)):
        if guess in classes and _fits(_find(kind, guess), rest, surely=guess != meant):
            return Selection(_find(kind, guess), f'The {selector} "{guess}"', rest, fault)
    return Selection(None, "This table", rest, fault)


def _find(kind: Any, name: str) -> Any:
    if kind is not Distribution:
        return registry().find(kind.hook, name).target
    if name.casefold() not in DISTRIBUTIONS:
        raise InputError(Fault("", f'No distribution is named "{name}".', suggestion(name, DISTRIBUTIONS)))
    return DISTRIBUTIONS[name.casefold()]


def _fits(cls: type, table: dict[str, Any], *, surely: bool) -> bool:
    """Say whether a table has the keys of a class: exactly if `surely`, or else but for their spelling."""
    keys = key_types.keys_of(cls)
    meant = {name if surely or name in keys else nearest(name, keys, 0.8) for name in table}
    return {name for name, key in keys.items() if key.required} <= meant <= keys.keys()
