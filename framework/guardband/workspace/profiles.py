"""Equipment profiles: TOML files whose keys fill in what a station leaves out."""

from pathlib import Path
from typing import Any, NamedTuple

from guardband.kernel.errors import Fault, InputError
from guardband.kernel.registry import registry
from guardband.workspace.documents import MOST_DEPTH, read_document
from guardband.workspace.model import Source

Alternatives = tuple[tuple[str, ...], ...]

# A table with one of these keys says what it is, so it replaces a profile's table and takes nothing from it.
_SELECTORS = {"model", "distribution", "mode"}


class ProfileText(str):
    """Text from a profile, which remembers the folder that a path in it counts from."""

    folder: Path


class Profile(NamedTuple):
    """A profile's own file.

    Attributes:
        path: The file.
        title: What equipment it describes.
        source: Where its figures come from.
        keys: Its station keys, with `profile` if it builds on another.
    """

    path: Path
    title: str
    source: str
    keys: dict[str, Any]


def find_profile(name: object, folder: Path) -> Path:
    """Return the file of a profile that is named by a plugin, or by its path from `folder`."""
    if not isinstance(name, str):
        raise InputError(Fault("", "A profile is named by text.", "Give its name, or the path of its TOML file."))
    if name.casefold().endswith(".toml"):
        return folder / name.replace("\\", "/")
    try:
        return Path(registry().find("guardband_profiles", name).target)
    except InputError as error:
        fault = error.faults[0]
        raise InputError(fault._replace(fix=f"{fault.fix} A file's name must end in .toml.")) from None


def read_profile(path: Path) -> Profile:
    """Read one profile, without the one that it builds on."""
    keys = _located(read_document(path), path.parent)
    title, source = keys.pop("title", ""), keys.pop("source", "")
    for name, value in (("title", title), ("source", source)):
        if not isinstance(value, str):
            raise InputError(Fault(name, "This is not text.", "Put it in quotation marks.", str(path)))
    return Profile(path, title, source, keys)


def apply_profile(
    source: Source, table: dict[str, Any], alternatives: Alternatives
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return a station's table with its profiles' keys filled in, and the file that each of those is from."""
    layers = [("", dict(table))]
    chain: list[Path] = []
    while "profile" in layers[-1][1]:
        name = layers[-1][1].pop("profile")
        path = find_profile(name, name.folder if isinstance(name, ProfileText) else source.folder)
        profile = read_profile(path)
        if path.resolve() in chain or len(chain) >= MOST_DEPTH:
            names = " → ".join(link.name for link in (*chain, path))
            raise InputError(Fault("", f"The profiles form a cycle: {names}.", "Remove one `profile` key."))
        chain.append(path.resolve())
        layers.append((str(path), profile.keys))

    merged: dict[str, Any] = {}
    origins: dict[str, str] = {}
    for file, keys in reversed(layers):
        hidden = {name for group in alternatives if keys.keys() & group for name in group} - keys.keys()
        merged = _overlaid({name: value for name, value in merged.items() if name not in hidden}, keys)
        origins |= dict.fromkeys(keys, file)
    return merged, {name: file for name, file in origins.items() if file}


def _overlaid(under: Any, over: Any) -> Any:
    if not (isinstance(under, dict) and isinstance(over, dict)) or over.keys() & _SELECTORS:
        return over
    return under | {name: _overlaid(under.get(name), value) for name, value in over.items()}


def _located(value: Any, folder: Path) -> Any:
    if isinstance(value, dict):
        return {name: _located(item, folder) for name, item in value.items()}
    if isinstance(value, list):
        return [_located(item, folder) for item in value]
    if isinstance(value, str):
        value = ProfileText(value)
        value.folder = folder
    return value
