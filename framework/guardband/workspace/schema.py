"""A JSON Schema (draft 7, which editors know best) of workspaces, made from the classes that read them."""

import re
import typing
from typing import Any

import attrs

from guardband.kernel.errors import PluginError
from guardband.kernel.files import DataFile
from guardband.kernel.hints import field_types
from guardband.kernel.plugin import Plugin
from guardband.kernel.registry import registry
from guardband.kernel.settings import Bounds, Equipment, Wrapped
from guardband.radio.distributions import DISTRIBUTIONS, Distribution
from guardband.workspace import kinds
from guardband.workspace.model import FORMAT, Expectation, Study
from guardband.workspace.names import unused_name
from guardband.workspace.reference import description_of, keys_help, summary_of
from guardband.workspace.resolved import default_model, resolved

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string", DataFile: "string"}
_LIMITS = {"above": "exclusiveMinimum", "at_least": "minimum", "below": "exclusiveMaximum", "at_most": "maximum"}
_PROFILE = "An equipment profile, by its name or the path of its TOML file. Its keys fill in those left out here."


def workspace_schema() -> Schema:
    """Return the schema, with the plugins that are installed now."""
    builder = _Builder()
    top: Schema = builder.table(Study) | {"required": _required(Study)}
    top["properties"]["format"]["const"] = FORMAT
    # TOML splits an unquoted key of [expect] at its dots, so those tables nest.
    either = {"anyOf": [builder.of(Expectation), _reference("expectations")]}
    top["properties"]["expect"]["additionalProperties"] = either
    builder.definitions["expectations"] = {"type": "object", "additionalProperties": either}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "guardband workspace",
        **top,
        "definitions": builder.definitions,
    }


def _reference(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _any_of(schemas: list[Schema]) -> Schema:
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas} if schemas else {"not": {}}


def _open(schema: Schema) -> Schema:
    """Return a schema that takes more keywords: draft 7 ignores those beside a reference."""
    return {"allOf": [schema]} if "$ref" in schema else schema


def _choices(choices: list[Any]) -> Schema:
    """Return a schema that offers the choices as they are spelt, and takes them in any letter case."""
    words = [
        "".join(
            f"[{c.lower()}{c.upper()}]" if c.isalpha() else re.sub(r"[][\\^$.*+?(){}|]", r"\\\g<0>", c) for c in word
        )
        for word in choices
        if isinstance(word, str)
    ]
    any_case = [{"type": "string", "pattern": f"^({'|'.join(words)})$"}] if words else []
    return _any_of([{"enum": choices}, *any_case])


def _required(cls: type) -> list[str]:
    return [key.name for key in kinds.keys_of(cls).values() if key.required and not key.inline]


def _family(kind: Any) -> tuple[str, str | None, dict[str, type]] | None:
    """Return the selecting key, its default and the classes by name, if a type's tables name their own class."""
    if kind is Distribution:
        return "distribution", None, dict(DISTRIBUTIONS)
    if Plugin in kind.__bases__:
        return kind.selector, kind.default_name, {name: o.target for name, o in registry().offers(kind.hook).items()}
    return None


def _inline(cls: type) -> Any:
    return next((key.kind for key in kinds.keys_of(cls).values() if key.inline), None)


class _Builder:
    """Gathers a definition for each class. What a table requires stands where it is used, since a profile waives it."""

    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}
        self._names: dict[type, str] = {}

    def of(self, kind: Any, *, partial: bool = False) -> Schema:
        """Return the schema of a field's type. A partial table may leave keys to a profile."""
        if kinds.is_union(kind):
            off = [{"const": False}] if type(None) in typing.get_args(kind) else []
            return _any_of([*(self.of(member, partial=partial) for member in kinds.members(kind)), *off])
        if kinds.is_a(kind, Wrapped):
            return self.of(field_types(kind)["source"], partial=partial)
        if kinds.is_choice(kind) or kinds.is_enum(kind):
            return _choices(list(kinds.choices_of(kind)))
        if kinds.is_list(kind):
            return self._list(kind)
        if kinds.is_named_tables(kind):
            return {"type": "object", "additionalProperties": self.of(typing.get_args(kind)[1])}
        if not kinds.is_table(kind):
            return {"type": _TYPES[kind]} if kind in _TYPES else {}
        demands = {} if partial else self._demands(kind)
        return {"allOf": [self._defined(kind)], **demands} if demands else self._defined(kind)

    def _list(self, kind: Any) -> Schema:
        items = typing.get_args(kind) or (Any, ...)
        if items[-1] is ... or typing.get_origin(kind) is not tuple:
            return {"type": "array", "items": self.of(items[0])}
        return {"type": "array", "items": list(map(self.of, items)), "minItems": len(items), "maxItems": len(items)}

    def _defined(self, kind: type) -> Schema:
        if kind not in self._names:
            name = self._names[kind] = unused_name(re.sub(r"\W", "", kind.__name__, flags=re.A), self._names.values())
            if _family(kind):
                self.definitions[name] = self._variants(kind)
            else:
                self.definitions[name] = self._variants(_inline(kind), kind) if _inline(kind) else self.table(kind)
        return _reference(self._names[kind])

    def _demands(self, kind: type) -> Schema:
        """Return what a whole table must have, beyond what its definition says."""
        family = _family(kind)
        required = [] if family else _required(kind)
        if not family and _inline(kind):
            family = _family(_inline(kind))
        if family and family[1] is None:
            required.append(family[0])
        demands: Schema = {"required": required} if required else {}
        if not issubclass(kind, Equipment) or family:
            return demands
        tables = [key for key in kinds.keys_of(kind).values() if any(map(kinds.is_table, kinds.members(key.kind)))]
        demands["properties"] = {key.name: self.of(key.kind, partial=bool(default_model(key))) for key in tables}
        return {"anyOf": [{"required": ["profile"]}, demands]}

    def _variants(self, base: type, outer: type | None = None) -> Schema:
        """Return a table for each class of a family, with the keys of `outer` if the two share a table."""
        selector, default, classes = _family(base) or ("", None, {"": base})
        beside = self.table(outer)["properties"] if outer else {}
        variants = []
        for name, cls in classes.items():
            try:
                variant = self.table(cls)
            except (NameError, TypeError) as error:
                cause = f"has a field whose type cannot be resolved: {error}"
                raise PluginError(f"{registry().describe(cls)} {cause}") from None
            own = {selector: {"description": summary_of(cls), **_choices([name])}} if selector else {}
            variant["properties"] = own | variant["properties"] | beside
            if default is not None and name != default:
                variant["required"] = [selector]
            if _required(cls):
                demand: Schema = {"required": _required(cls)}
                if issubclass(cls, Equipment):
                    demand = {"anyOf": [{"required": ["profile"]}, demand]}
                # With no selecting key, a table only amends that of a profile.
                variant |= (
                    {"allOf": [demand]} if name == default or not selector else {"dependencies": {selector: demand}}
                )
            variants.append({"title": name, **variant})
        return {"type": "object", **_any_of(variants)}

    def table(self, cls: type) -> Schema:
        """Return the schema of a class's own keys."""
        equipment = issubclass(cls, Equipment)
        keys, properties = kinds.keys_of(cls), {}
        for help_ in keys_help(cls):
            key = keys[help_.key]
            if not key.inline:
                description = " ".join(filter(None, (help_.meaning, f"Unit: {help_.unit}." if help_.unit else "")))
                schema = _open(self.of(key.kind, partial=equipment or bool(default_model(key))))
                properties[key.name] = {"description": description, **schema, **_default(key), **_bounds(key)}
        if equipment:
            names = list(registry().offers("guardband_profiles"))
            known = [{"enum": names}] if names else []
            properties["profile"] = {"description": _PROFILE, **_any_of([*known, {"type": "string"}])}
        return {
            "description": description_of(cls),
            "type": "object",
            "properties": properties,
            "additionalProperties": False,
        }


def _default(key: kinds.Key) -> Schema:
    default = key.field.default
    if key.required or default is None or isinstance(default, attrs.Factory):  # type: ignore[arg-type]
        return {}
    value = resolved(default)
    return {"default": value} if _is_json(value) else {}


def _is_json(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_json, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) or (isinstance(value, int | float) and abs(value) < float("inf"))


def _bounds(key: kinds.Key) -> Schema:
    """Return the limits of a number. They do not bear on a distribution in its place."""
    if not isinstance(key.field.validator, Bounds):
        return {}
    ends = attrs.asdict(key.field.validator).items()
    return {_LIMITS[name]: end for name, end in ends if end is not None and _is_json(end)}
