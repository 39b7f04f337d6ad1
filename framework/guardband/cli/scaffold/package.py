"""Names a package from what its author typed, fills in the templates, and writes it."""

import importlib.util
import re
from collections.abc import Container
from pathlib import Path
from string import Template
from typing import NamedTuple

import guardband
from guardband.cli.scaffold.kinds import KINDS, Kind
from guardband.core.errors import Fault, InputError
from guardband.kernel.registry import registry

_LONGEST = 40
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")
_TEMPLATES = Path(__file__).with_name("templates")

# What stands in each slot of the example workspace, unless the plugin does.
_SLOTS = {
    "receiver": "",
    "placement": 'placement = { model = "disc", radius_km = 5, count = 5 }',
    "path": 'path.propagation = { model = "free-space", sigma_db = 6 }',
    "equipment": "transmitter.power_dbm = -30\ntransmitter.height_m = 1.5\ntransmitter.bandwidth_mhz = 1",
    "transmitter": "",
    "criterion": 'model = "I/N"\nthreshold_db = -6',
    "observer": "",
}


class Names(NamedTuple):
    """The forms of one name.

    Attributes:
        name: What a workspace writes; also the folder.
        package: What pip installs.
        module: What Python imports. Its prefix keeps it clear of keywords and of other libraries.
        cls: The class.
    """

    name: str
    package: str
    module: str
    cls: str


def _refusal(cause: str, fix: str) -> InputError:
    return InputError(Fault("", cause, fix))


def names_for(typed: str, kind: Kind) -> Names:
    """Return the forms of a name, or raise InputError if it cannot have them all."""
    name = re.sub(r"^guardband[-_.]", "", "-".join(typed.split()), flags=re.IGNORECASE)
    if not re.fullmatch(r"[A-Za-z0-9]+([-_.]+[A-Za-z0-9]+)*", name):
        fix = 'Use A to Z and digits, with "-", "_" or "." between them. The package goes in the current folder.'
        raise _refusal(f'"{typed}" cannot name a plugin.', fix)
    if len(name) > _LONGEST:
        raise _refusal(f"The name has {len(name)} characters.", f"Give one of at most {_LONGEST}.")
    plugin = name.lower()
    if _WINDOWS_DEVICE.fullmatch(plugin) or plugin.endswith(".toml"):
        raise _refusal(f'"{typed}" would be taken for a file or a device.', "Choose another name.")
    words = re.split(r"[-_.]+", name)
    stem = "".join(word[0].upper() + word[1:] for word in words).removesuffix(kind.suffix)
    cls = kind.suffix + stem if stem[:1].isdigit() else stem + kind.suffix
    return Names(plugin, "-".join(("guardband", *words)).lower(), "_".join(("guardband", *words)).lower(), cls)


def refuse_taken(names: Names, kind: Kind, commands: Container[str]) -> None:
    """Raise InputError if the package, once installed, would clash with something that is."""
    fix = f"Choose another name, such as my-{names.name}."
    for known, offer in registry().offers(kind.hook).items():
        if known.casefold() == names.name:
            raise _refusal(f'The package "{offer.package.name}" already offers the {kind.noun} "{known}".', fix)
    if kind.hook == "guardband_commands" and names.name in commands:
        raise _refusal(f'guardband already has the command "{names.name}".', fix)
    found = importlib.util.find_spec(names.module)
    if found is not None and found.origin is not None:  # Without an origin it is a mere folder of that name.
        raise _refusal(f"The module {names.module} is already installed.", fix)


def _files(names: Names, kind_name: str) -> dict[str, str]:
    kind = KINDS[kind_name]
    values = names._asdict()
    values |= {"noun": kind.noun, "trial": kind.trial.format(name=names.name), "version": guardband.__version__}
    slots = _SLOTS | {kind.slot: Template(kind.line).substitute(values)}
    values |= {slot: text and f"{text}\n" for slot, text in slots.items()}
    sources = {
        "pyproject.toml": "pyproject.toml",
        "README.md": "README.md",
        f"src/{names.module}/__init__.py": f"{kind_name}/plugin.py",
        "study.toml": "study.toml",
        "tests/test_plugin.py": f"{kind_name}/test_plugin.py",
        "tests/test_study.py": "test_study.py",
    }
    if kind_name == "profile":
        sources[f"src/{names.module}/profiles/{names.name}.toml"] = "profile/profile.toml"
    return {
        target: Template((_TEMPLATES / f"{source}.tmpl").read_text(encoding="utf-8")).substitute(values)
        for target, source in sorted(sources.items())
    }


def write_package(names: Names, kind_name: str) -> list[Path]:
    """Write a package into the folder of its name, which must be new or empty, and return its files."""
    folder = Path(names.name)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise InputError(Fault("", "It exists, and is left as it is.", "Choose another name, or move it.", str(folder)))
    files = {folder / target: text for target, text in _files(names, kind_name).items()}
    for path, text in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
    return list(files)
