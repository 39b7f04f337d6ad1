"""Keeps the files that a workspace names inside chosen folders."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import NamedTuple

from guardband.core.context import holding
from guardband.core.errors import Fault, InputError


class _Confinement(NamedTuple):
    folders: tuple[Path, ...]
    installed: set[Path]
    fix: str


_confinements: ContextVar[tuple[_Confinement, ...]] = ContextVar("confinements", default=())


@contextlib.contextmanager
def confined(folders: Iterable[str | os.PathLike[str]], fix: str = "Copy it into one of them.") -> Iterator[None]:
    """Refuse, inside a `with` block, every workspace, profile, data file and raster outside some folders.

    A path is judged by where it leads, through `..` and links, and before anything is said of whether it exists.
    Installed profiles and the files that they name stay readable. It is no sandbox: a plugin's own code can open
    any file.

    Args:
        folders: What may be read, with all that lies below.
        fix: The advice in the fault.
    """
    if isinstance(folders, str | os.PathLike):
        folders = [folders]
    with holding(_confinements, (*_confinements.get(), _Confinement(tuple(map(_real, folders)), set(), fix))):
        yield


def check_confined(path: str | os.PathLike[str]) -> None:
    """Raise InputError if a path leads out of the folders that may be read."""
    for folders, installed, fix in _confinements.get():
        real = _real(path)
        if not any(map(real.is_relative_to, (*folders, *installed))):
            cause = f'The file "{os.fspath(path)}" leads outside the folders that may be read.'
            raise InputError(Fault("", cause, fix))


def admit_installed(path: Path) -> None:
    """Let a file that belongs to an installed profile be read."""
    for confinement in _confinements.get():
        confinement.installed.add(_real(path))


def is_installed(path: Path) -> bool:
    return any(_real(path) in confinement.installed for confinement in _confinements.get())


def _real(path: str | os.PathLike[str]) -> Path:
    try:
        return Path(os.path.realpath(path))
    except ValueError:  # A name with a NUL in it leads nowhere.
        return Path()
