"""Equipment profiles: TOML files whose keys fill in what a station leaves out."""

import typing
from pathlib import Path
from typing import Any, NamedTuple

from guardband.core.errors import Fault, InputError, PluginError, faults_under
from guardband.core.settings import Equipment
from guardband.files.confinement import admit_installed, is_installed
from guardband.files.text import DataFile
from guardband.kernel.registry import registry
from guardband.workspace.documents import MOST_BYTES, MOST_DEPTH, parse_document
from guardband.workspace.model import Source
from guardband.workspace.reading import key_types
from guardband.workspace.reading.class_choice import readable_classes

Alternatives = tuple[tuple[str, ...], ...]

# A table with one of these keys says what it is, so it replaces a profile's table and takes nothing from it.
_SELECTORS = {"model", "distribution", "mode"}


class ProfileText(str):
    """Text from a profile, which remembers the folder that a path in it counts from."""

    folder: Path


class Profile(NamedTuple):
    """A profile's own file.

    Attributes:
        title: What equipment it describes.
        source: Where its figures come from.
        keys: Its station keys, with `profile` if it builds on another.
    """

    title: str
    source: str
    keys: dict[str, Any]


class _Layer(NamedTuple):
    """The keys of the station or of one of its profiles, and the file that holds them."""

    file: str
    keys: dict[str, Any]


def find_profile(name: object, folder: Path) -> Path:
    """Return the file of a profile that is named by a plugin, or by its path from `folder`."""
    if not isinstance(name, str):
        raise InputError(Fault("", "A profile is named by text.", "Give its name, or the path of its TOML file."))
    name = name.strip()
    if name.casefold().endswith(".toml"):
        return folder / name.replace("\\", "/")
    try:
        offer = registry().find("guardband_profiles", name)
    except InputError as error:
        fault = error.faults[0]
        raise InputError(fault._replace(fix=f"{fault.fix} A file's name must end in .toml.")) from None
    if not Path(offer.target).is_file():
        raise PluginError(
            f'The package "{offer.package.name}" offers the profile "{name}" as {offer.target}, which is no file.\n'
            "  Ship the file with the package, and build its path from __file__."
        )
    admit_installed(Path(offer.target))
    return Path(offer.target)


def read_profile(path: Path, files: dict[Path, DataFile] | None = None) -> Profile:
    """Read one profile, without the one that it builds on. `files` are those that a workspace has read so far."""
    files = {} if files is None else files
    if path not in files:
        files[path] = DataFile.read(path, MOST_BYTES)
    with faults_under("", str(path)):
        keys = _located(parse_document(files[path].text), path.parent, is_installed(path))
    title, source = keys.pop("title", ""), keys.pop("source", "")
    for name, value in (("title", title), ("source", source)):
        if not isinstance(value, str):
            raise InputError(Fault(name, "This is not text.", "Put it in quotation marks.", str(path)))
    return Profile(str(title), str(source), keys)


def equipment_classes() -> list[type[Equipment]]:
    """Return every class that takes a profile, found through the fields of the registered systems."""
    tables = (cls for system in readable_classes("guardband_systems").values() for cls in key_types.tables_in(system))
    return [cls for cls in dict.fromkeys(tables) if issubclass(cls, Equipment)]


def apply_profile(
    source: Source, table: dict[str, Any], alternatives: Alternatives
) -> tuple[dict[str, Any], dict[str, str]]:
    """Return a station's table with its profiles' keys filled in, and the files that each key is from."""
    merged: dict[str, Any] = {}
    files: dict[str, list[str]] = {}
    station, *profiles = _layers(source, table)
    for layer in profiles:
        _refuse_clashes(layer, alternatives)
    for layer in (*reversed(profiles), station):
        given = {name for name, value in layer.keys.items() if value is not False}
        for hidden in {name for group in alternatives if given.intersection(group) for name in group} - given:
            merged.pop(hidden, None)
        for name, value in layer.keys.items():
            files[name] = [layer.file, *(files[name] if _extends(merged.get(name), value) else ())]
            merged[name] = _overlaid(merged.get(name), value)
    for name in [name for name, value in merged.items() if value is False and _is_never_off(name)]:
        del merged[name]
    return merged, {name: " with ".join(filter(None, files[name])) for name in merged}


def _layers(source: Source, table: dict[str, Any]) -> list[_Layer]:
    """Return the station's keys, then those of each profile that it builds on."""
    layers = [_Layer(source.name, dict(table))]
    chain: list[Path] = []
    while (name := layers[-1].keys.pop("profile", False)) is not False:
        with faults_under("", layers[-1].file):
            path = find_profile(name, name.folder if isinstance(name, ProfileText) else source.folder)
            profile = read_profile(path, source.files)
            _extend_chain(chain, path.resolve())
        source.profiles[str(path)] = path
        layers.append(_Layer(str(path), profile.keys))
    return layers


def _extend_chain(chain: list[Path], path: Path) -> None:
    if path in chain:
        names = " → ".join(link.name for link in (*chain[chain.index(path) :], path))
        raise InputError(Fault("", f"The profiles form a cycle: {names}.", "Remove one `profile` key."))
    if len(chain) >= MOST_DEPTH:
        cause = f"The profiles build on each other deeper than the limit of {MOST_DEPTH}."
        raise InputError(Fault("", cause, "Merge some of them."))
    chain.append(path)


def _refuse_clashes(profile: _Layer, alternatives: Alternatives) -> None:
    given = ([name for name in group if profile.keys.get(name, False) is not False] for group in alternatives)
    causes = [f"The profile has both {keys[0]} and {keys[1]}, which cover the same." for keys in given if len(keys) > 1]
    if causes:
        raise InputError(*(Fault("", cause, "Keep one of them.", profile.file) for cause in causes))


def _is_never_off(name: str) -> bool:
    """Say whether a key always has a value, such as the antenna. Switching it off then means its default."""
    keys = [key for cls in equipment_classes() if (key := key_types.keys_of(cls).get(name))]
    return bool(keys) and not any({bool, type(None)} & {key.kind, *typing.get_args(key.kind)} for key in keys)


def _extends(under: Any, over: Any) -> bool:
    return isinstance(under, dict) and isinstance(over, dict) and not over.keys() & _SELECTORS


def _overlaid(under: Any, over: Any) -> Any:
    if not _extends(under, over):
        return over
    return under | {name: _overlaid(under.get(name), value) for name, value in over.items()}


def _located(value: Any, folder: Path, installed: bool) -> Any:
    if isinstance(value, dict):
        return {name: _located(item, folder, installed) for name, item in value.items()}
    if isinstance(value, list):
        return [_located(item, folder, installed) for item in value]
    if isinstance(value, str):
        value = ProfileText(value)
        value.folder = folder
        if installed and value.strip():  # Any text in it may be a path.
            admit_installed(folder / value.replace("\\", "/"))
    return value
