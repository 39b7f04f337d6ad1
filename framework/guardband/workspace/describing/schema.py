"""A JSON Schema (draft 7, which editors know best) of workspaces, made from the classes that read them.

Alternatives are told apart with if/then. Under `anyOf`, a validator blames the whole table for one bad key in it.
"""

import re
import typing
from collections.abc import Callable
from typing import Any

import attrs

from guardband.core.settings import Bounds, Equipment, Wrapped
from guardband.files.safe_names import unused_name
from guardband.kernel.hooks import HOOKS
from guardband.kernel.registry import NOT_CLASSES, registry
from guardband.workspace.describing.reference import description_of, keys_help, summary_of
from guardband.workspace.model import FORMAT, Expectation, Study
from guardband.workspace.reading import key_types
from guardband.workspace.reading.class_choice import family_of, selector_of, tags_of, why_unreadable
from guardband.workspace.reading.toml_form import default_model, resolved

Schema = dict[str, Any]

_TYPES = {float: "number", int: "integer", bool: "boolean", str: "string"}
_LIMITS = {"above": "exclusiveMinimum", "at_least": "minimum", "below": "exclusiveMaximum", "at_most": "maximum"}
# This refuses what `false` would, but at the key. Validators quote it as what "is not allowed".
_UNKNOWN_KEY = {"not": {"title": "an unknown key"}}
_PROFILE = "An equipment profile, by its name or the path of its TOML file. Its keys fill in those left out here."


def workspace_schema() -> Schema:
    """Return the schema, with the plugins that are installed now."""
    builder = _Builder()
    top: Schema = builder.table(Study) | {"required": key_types.required_keys(Study)}
    top["properties"]["format"]["const"] = FORMAT
    # TOML splits an unquoted key of [expect] at its dots, so those tables nest.
    nested, limits = _reference_to("expectations"), builder.of(Expectation)
    either = {"if": {"additionalProperties": {"type": "object"}}, "then": nested, "else": limits, **_offered([limits])}
    top["properties"]["expect"]["additionalProperties"] = either
    builder.definitions["expectations"] = {"type": "object", "additionalProperties": either}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "guardband workspace",
        **top,
        "definitions": builder.definitions,
    }


def left_out() -> list[str]:
    """Return a warning for each installed plugin that the schema cannot describe."""
    offers = (named for hook in HOOKS if hook not in NOT_CLASSES for named in registry().offers(hook).items())
    return [f'"{name}" is left out. {why}' for name, offer in offers if (why := why_unreadable(offer))]


def _reference_to(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _any_of(schemas: list[Schema]) -> Schema:
    return schemas[0] if len(schemas) == 1 else {"anyOf": schemas} if schemas else {"not": {}}


def _extensible(schema: Schema) -> Schema:
    """Return a schema that takes more keywords: draft 7 ignores those beside a reference."""
    return {"allOf": [schema]} if "$ref" in schema else schema


def _offered(schemas: list[Schema]) -> Schema:
    """Return keywords that refuse nothing. They are for editors that look into `anyOf` to complete, but not `then`."""
    return {"anyOf": [{}, *schemas]}


def _any_case(choices: list[Any]) -> Schema:
    words = [
        "".join(
            f"[{c.lower()}{c.upper()}]" if c.isalpha() else re.sub(r"[][\\^$.*+?(){}|]", r"\\\g<0>", c) for c in word
        )
        for word in choices
        if isinstance(word, str)
    ]
    return {"type": "string", "pattern": f"^({'|'.join(words)})$"} if words else {"not": {}}


def _one_of_words(choices: list[Any]) -> Schema:
    """Return a schema that offers the choices as they are spelt, and takes them in any letter case."""
    return {"if": {"not": _any_case(choices)}, "then": {"enum": choices}, **_offered([{"enum": choices}])}


def _selects(selector: str, names: list[str]) -> Schema:
    """Return the condition that a table's selecting key has one of these names."""
    return {"required": [selector], "properties": {selector: _any_case(names)}}


def _unless_profile(demands: Schema) -> Schema:
    return {"if": {"not": {"required": ["profile"]}}, "then": demands}


def _json_types(kind: Any) -> set[str]:
    """Return the JSON types of one alternative; none if it takes anything."""
    if kind is None:
        return {"boolean"}
    if key_types.is_choice(kind):
        return {name for choice in key_types.choices_of(kind) for name in _json_types(type(choice))}
    if key_types.is_list(kind):
        return {"array"}
    if key_types.is_named_tables(kind) or key_types.is_table(kind):
        return {"object"}
    kind = str if key_types.is_path(kind) else kind
    return {"number" if kind is int else _TYPES[kind]} if kind in _TYPES else set()


def _one_table(candidates: list[Any], schema_of: Callable[[Any], Schema]) -> Schema:
    """Return a schema that picks among types of table as `pick_table` does."""
    schema = _any_of(list(map(schema_of, candidates)))
    for kind in reversed(candidates) if len(candidates) > 1 else ():
        if selector := selector_of(kind):
            schema = {"if": {"required": [selector]}, "then": schema_of(kind), "else": schema}
        elif tags := tags_of(kind):
            schema = {"if": _selects("model", tags), "then": schema_of(kind), "else": schema}
    return schema


def _amendment(variants: list[Schema]) -> Schema:
    """Return the schema of a table that names no class, and so amends that of a profile or a default."""
    rules: dict[str, list[Schema]] = {}
    for variant in variants:
        for name, schema in variant["properties"].items():
            rule = {word: value for word, value in schema.items() if word not in ("description", "default")}
            if rule not in rules.setdefault(name, []):
                rules[name].append(rule)
    return {"properties": {name: _any_of(found) for name, found in rules.items()}, "additionalProperties": _UNKNOWN_KEY}


def _inline(cls: type) -> Any:
    return next((key.kind for key in key_types.keys_of(cls).values() if key.inline), None)


class _Builder:
    """Gathers a definition for each class. What a table requires stands where it is used, since a profile waives it."""

    def __init__(self) -> None:
        self.definitions: dict[str, Schema] = {}
        self._names: dict[type, str] = {}

    def of(self, kind: Any, *, partial: bool = False) -> Schema:
        """Return the schema of a field's type. A partial table may leave keys to a profile."""
        if key_types.is_union(kind) or key_types.is_a(kind, Wrapped):
            return self._union(list(dict.fromkeys(key_types.alternatives(kind))), partial=partial)
        if kind is None:
            return {"const": False}
        if key_types.is_choice(kind):
            return _one_of_words(list(key_types.choices_of(kind)))
        if key_types.is_list(kind):
            return self._list(kind)
        if key_types.is_named_tables(kind):
            return {"type": "object", "additionalProperties": self.of(key_types.named_kind(kind))}
        if key_types.is_path(kind):
            return {"type": "string"}
        if not key_types.is_table(kind):
            return {"type": _TYPES[kind]} if kind in _TYPES else {}
        demands = {} if partial else self._demands(kind)
        return {"allOf": [self._defined(kind)], **demands} if demands else self._defined(kind)

    def _union(self, members: list[Any], *, partial: bool) -> Schema:
        """Return a schema that holds a value to the members of its own JSON type."""
        if not all(map(_json_types, members)):
            return {}
        schemas = {member: self.of(member, partial=partial) for member in members}
        types = sorted(set().union(*map(_json_types, members)))
        cases = []
        for name in types:
            alike = [member for member in members if name in _json_types(member)]
            rule = _one_table(alike, schemas.__getitem__)
            if rule != {"type": name}:
                cases.append({"if": {"type": name}, "then": rule})
        return {"type": types, **({"allOf": cases} if cases else {}), **_offered(list(schemas.values()))}

    def _list(self, kind: Any) -> Schema:
        items = typing.get_args(kind) or (Any, ...)
        if items[-1] is ... or typing.get_origin(kind) is not tuple:
            return {"type": "array", "items": self.of(items[0])}
        return {"type": "array", "items": list(map(self.of, items)), "minItems": len(items), "maxItems": len(items)}

    def _defined(self, kind: type) -> Schema:
        if kind not in self._names:
            name = self._names[kind] = unused_name(re.sub(r"\W", "", kind.__name__, flags=re.A), self._names.values())
            if family_of(kind):
                self.definitions[name] = self._variants(kind)
            else:
                self.definitions[name] = self._variants(_inline(kind), kind) if _inline(kind) else self.table(kind)
        return _reference_to(self._names[kind])

    def _demands(self, kind: type) -> Schema:
        """Return what a whole table must have, beyond what its definition says."""
        family = family_of(kind)
        required = [] if family else key_types.required_keys(kind)
        if not family and _inline(kind):
            family = family_of(_inline(kind))
        if family and family[1] is None:
            required.append(family[0])
        demands: Schema = {"required": required} if required else {}
        if not issubclass(kind, Equipment) or family:
            return demands
        # Only the demands of the tables inside: their definitions are checked already, and would report twice.
        demands["properties"] = {
            key.name: _one_table(tables, self._demands)
            for key in key_types.keys_of(kind).values()
            if (tables := list(filter(key_types.is_table, key_types.alternatives(key.kind)))) and not default_model(key)
        }
        return _unless_profile(demands)

    def _variants(self, base: type, outer: type | None = None) -> Schema:
        """Return a table for each class of a family, with the keys of `outer` if the two share a table."""
        beside = self.table(outer)["properties"] if outer else {}
        if not (family := family_of(base)):
            return self._variant(base, beside)
        selector, default, classes = family
        variants, references = [], {}
        for name, cls in classes.items():
            own = {selector: {"description": summary_of(cls), **_offered([{"enum": [name]}])}}
            variants.append({"title": name, **self._variant(cls, own | beside)})
            label = re.sub(r"\W", "_", f"{(outer or base).__name__}_{name}", flags=re.A)
            label = unused_name(label, self.definitions)
            self.definitions[label], references[name] = variants[-1], _reference_to(label)
        cases = [{"if": _selects(selector, [name]), "then": reference} for name, reference in references.items()]
        unnamed = references[default] if default in references else _amendment(variants)
        return {
            "type": "object",
            "properties": {selector: _one_of_words(list(classes))},
            "if": {"type": "object", "required": [selector]},
            "then": {"allOf": cases} if cases else {},
            "else": {"if": {"type": "object"}, "then": unnamed},
            **_offered(list(references.values())),
        }

    def _variant(self, cls: type, beside: dict[str, Schema]) -> Schema:
        variant = self.table(cls)
        variant["properties"] |= beside
        if required := key_types.required_keys(cls):
            demands = {"required": required}
            variant |= _unless_profile(demands) if issubclass(cls, Equipment) else demands
        return variant

    def table(self, cls: type) -> Schema:
        """Return the schema of a class's own keys."""
        equipment = issubclass(cls, Equipment)
        keys, properties = key_types.keys_of(cls), {}
        for help_ in keys_help(cls):
            key = keys[help_.key]
            if not key.inline:
                description = " ".join(filter(None, (help_.meaning, f"Unit: {help_.unit}." if help_.unit else "")))
                schema = _extensible(self.of(key.kind, partial=equipment or bool(default_model(key))))
                properties[key.name] = {"description": description, **schema, **_default(key), **_bounds(key)}
        if equipment:
            names = list(registry().offers("guardband_profiles"))
            known = [{"enum": names}] if names else []
            properties["profile"] = {"description": _PROFILE, **_any_of([*known, {"type": "string"}])}
        return {
            "description": description_of(cls),
            "type": "object",
            "properties": properties,
            "additionalProperties": _UNKNOWN_KEY,
        }


def _default(key: key_types.Key) -> Schema:
    value = resolved(key.default)
    return {"default": value} if _is_json(value) else {}


def _is_json(value: Any) -> bool:
    if isinstance(value, dict | list):
        return all(map(_is_json, value.values() if isinstance(value, dict) else value))
    return isinstance(value, str) or (isinstance(value, int | float) and abs(value) < float("inf"))


def _bounds(key: key_types.Key) -> Schema:
    """Return the limits of a number. They do not bear on a distribution in its place."""
    if not isinstance(key.field.validator, Bounds):
        return {}
    ends = attrs.asdict(key.field.validator).items()
    return {_LIMITS[name]: end for name, end in ends if end is not None and _is_json(end)}
