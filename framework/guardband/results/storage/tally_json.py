"""Turns tallies into JSON's types and back, exactly. It goes by their attrs fields, and no class is named in it."""

import base64
import math
import types
import typing
import zlib
from typing import Any

import attrs
import numpy as np

_MOST_ARRAY_BYTES = 1 << 30


def to_plain(value: Any) -> Any:
    """Return a value as JSON can hold it. A mapping becomes a list of pairs, since its keys need not be text."""
    if attrs.has(type(value)):
        return {field.name: to_plain(getattr(value, field.name)) for field in attrs.fields(type(value))}
    if isinstance(value, np.ndarray):
        return _plain_array(value)
    if isinstance(value, np.generic):
        return to_plain(value.item())
    if isinstance(value, dict):
        return [[to_plain(key), to_plain(item)] for key, item in value.items()]
    if isinstance(value, set | frozenset):
        return [to_plain(item) for item in sorted(value)]
    if isinstance(value, tuple | list):
        return [to_plain(item) for item in value]
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else value


def _plain_array(array: np.typing.NDArray[Any]) -> dict[str, Any]:
    stored = array
    if array.dtype.kind == "i" and array.size and array.min() >= 0:
        stored = array.astype(np.min_scalar_type(array.max()))
    stored = stored.astype(stored.dtype.newbyteorder("<"), copy=False)
    packed = base64.b64encode(zlib.compress(stored.tobytes(), 1)).decode()
    return {"type": array.dtype.name, "shape": list(array.shape), "stored_as": stored.dtype.str, "zlib_base64": packed}


def from_plain(plain: Any, kind: Any) -> Any:
    """Return the value of a type that `to_plain` wrote. A field that is absent takes its default."""
    origin, inner = typing.get_origin(kind), typing.get_args(kind)
    if isinstance(plain, dict) and "zlib_base64" in plain:
        content = zlib.decompressobj().decompress(base64.b64decode(plain["zlib_base64"]), _MOST_ARRAY_BYTES)
        return np.frombuffer(content, plain["stored_as"]).astype(plain["type"]).reshape(plain["shape"])
    if origin in (typing.Union, types.UnionType):
        if plain is None and type(None) in inner:
            return None
        choices = [choice for choice in inner if choice is not type(None)]
        if isinstance(plain, dict) and (classes := list(filter(attrs.has, choices))):
            # Classes are told apart by the names of their fields.
            choices = [min(classes, key=lambda cls: len(plain.keys() ^ attrs.fields_dict(cls).keys()))]
        return from_plain(plain, choices[0] if len(choices) == 1 else Any)
    if isinstance(kind, type) and attrs.has(kind):
        fields: dict[str, Any] = attrs.fields_dict(attrs.resolve_types(kind))
        return kind(**{fields[name].alias: from_plain(item, fields[name].type) for name, item in plain.items()})
    if isinstance(origin, type) and issubclass(origin, typing.Mapping):
        return {from_plain(key, inner[0]): from_plain(item, inner[1]) for key, item in plain}
    if origin is tuple and inner[-1] is not ...:
        return tuple(from_plain(item, own) for item, own in zip(plain, inner, strict=True))
    if origin in (tuple, list, set, frozenset):
        return origin(from_plain(item, inner[0]) for item in plain)
    if kind is float:
        return float(plain)
    if type(plain) is kind or (kind is Any and isinstance(plain, int | float)):
        return plain
    raise TypeError(f"{type(plain).__name__} stands where {getattr(kind, '__name__', kind)} is needed")
