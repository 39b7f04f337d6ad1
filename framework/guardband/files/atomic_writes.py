"""Writes files so that an interruption or a full disk leaves the earlier ones whole."""

import contextlib
import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

from guardband.core.errors import Fault, InputError

PARTIAL_PREFIX = ".guardband-partial-"


def partial_path(folder: Path) -> Path:
    """Return an unused name for unfinished work. It is in `folder`, since only a rename within one disk is atomic."""
    return folder / f"{PARTIAL_PREFIX}{secrets.token_hex(6)}"


@contextlib.contextmanager
def writing_to(path: str | os.PathLike[str]) -> Iterator[None]:
    """Turn a failure to write into an InputError that names `path`, and not a temporary file."""
    try:
        yield
    except OSError as error:
        fix = "Free some space." if error.errno == errno.ENOSPC else "Check the path and its permissions."
        cause = f"This cannot be written: {error.strerror or error}."
        raise InputError(Fault("", cause, fix, os.fspath(path))) from None


def _is_stream(path: Path) -> bool:
    """Say whether a path is a device or a pipe, which a rename would destroy."""
    return path.exists() and not (path.is_file() or path.is_dir())


def check_writable(path: str | os.PathLike[str]) -> None:
    """Make a file's folder, and raise InputError unless the file can be written. Call it before long work."""
    with writing_to(path):
        if _is_stream(Path(path)):
            return
        target = Path(os.path.realpath(path))
        if target.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if target.exists() and not os.access(target, os.W_OK):
            raise OSError(errno.EACCES, "it is read-only")
        make_folder(target.parent)


def check_output(path: str | os.PathLike[str]) -> None:
    """As `check_writable`, and refuse a workspace's name: an option whose value is forgotten takes the next word."""
    if Path(path).suffix.lower() == ".toml":
        cause = "This is the name of a workspace, which output must not replace."
        raise InputError(Fault("", cause, "Name another file after the option.", os.fspath(path)))
    check_writable(path)


def make_folder(folder: Path) -> None:
    """Make a folder and its parents, unless it exists. Raise OSError unless a file can be made in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise OSError(errno.ENOTDIR, "a file stands where a folder is needed") from None
    probe = partial_path(folder)
    probe.touch()
    probe.unlink()


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a stream that replaces a file once the block has ended well. Links and permissions are kept."""
    check_writable(path)
    with writing_to(path):
        if _is_stream(Path(path)):
            with Path(path).open("wb") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        partial = partial_path(target.parent)
        try:
            with partial.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            if target.exists():
                shutil.copymode(target, partial)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace a file with bytes, or with text in UTF-8."""
    with replacing(path) as stream:
        stream.write(content.encode(errors="backslashreplace") if isinstance(content, str) else content)


def replace_together(folder: Path, finished: dict[str, Path], stale: Iterable[str], earlier: Path) -> None:
    """Move files into `folder` by name, and what they replace and `stale` files out to `earlier`: all of them, or none.

    The last of `finished` leaves first and arrives last. So even after a power cut, it never stands beside files
    of another run.
    """
    earlier.mkdir()
    leaving = [name for name in dict.fromkeys((*reversed(finished), *stale)) if os.path.lexists(folder / name)]
    moves = [(folder / name, earlier / name) for name in leaving]
    moves += [(path, folder / name) for name, path in finished.items()]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        raise
