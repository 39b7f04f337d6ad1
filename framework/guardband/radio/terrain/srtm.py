"""SRTM's .hgt tiles, plain or packed: big-endian metres with no header, placed by the file's name alone."""

import contextlib
import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from guardband.core.arrays import Array
from guardband.radio.terrain.raster_files import refusal

_NAME = re.compile(r"(?<![A-Z0-9])([NS])(\d\d)([EW])(\d{3})(?!\d)", re.IGNORECASE)
_SHAPES = {2 * rows * columns: (rows, columns) for rows, columns in ((1201, 1201), (3601, 3601), (3601, 1801))}
_AGAIN = "Download it again."


def tile_name(latitude_deg: float, longitude_deg: float) -> str:
    """Return the name of the one-degree tile that holds a place, such as N55W003."""
    south, west = int(latitude_deg // 1), int((longitude_deg + 180) % 360 // 1) - 180
    return f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}"


def read_header(path: str) -> tuple[tuple[int, int], tuple[int, int]]:
    """Return the whole degrees of latitude and longitude at a tile's south-west corner, and its rows and columns."""
    with _opened(path) as (_, inner_name, size):
        corners = {corner for name in (Path(path).name, inner_name) if (corner := _corner(name))}
    if len(corners) != 1:
        cause = "has no place in its name." if not corners else f'holds "{inner_name}", a tile of another place.'
        raise refusal(path, cause, "An .hgt tile is named for its south-west corner, as N55W003.hgt is.")
    if size not in _SHAPES:
        fix = f"A tile has 2884802 bytes at 3 arc-seconds, and 25934402 at 1. {_AGAIN}"
        raise refusal(path, "is cut short, or is no SRTM tile.", fix)
    return corners.pop(), _SHAPES[size]


def read_heights(path: str, shape: tuple[int, int]) -> Array:
    size = 2 * shape[0] * shape[1]
    with _opened(path) as (stream, _, _):
        content = stream.read(size + 1)  # Reading to the end makes an archive verify its checksum.
    if len(content) != size:
        raise refusal(path, "is damaged or cut short.", _AGAIN)
    return np.frombuffer(content, ">i2").reshape(shape)


def _corner(name: str) -> tuple[int, int] | None:
    if (match := _NAME.search(name)) is None:
        return None
    south = int(match[2]) * (-1 if match[1] in "Ss" else 1)
    west = int(match[4]) * (-1 if match[3] in "Ww" else 1)
    return (south, west) if -90 <= south < 90 and -180 <= west < 180 else None


@contextlib.contextmanager
def _opened(path: str) -> Iterator[tuple[IO[bytes] | gzip.GzipFile, str, int]]:
    """Yield the stream of heights, its name inside an archive, and its length."""
    try:
        with Path(path).open("rb") as file:
            if path.casefold().endswith(".zip"):
                with zipfile.ZipFile(file) as archive, archive.open(member := _member(path, archive)) as stream:
                    yield stream, PurePosixPath(member.filename).name, member.file_size
            elif path.casefold().endswith(".gz"):
                file.seek(-4, 2)  # A gzip file ends with the length of its contents.
                size = int.from_bytes(file.read(), "little")
                file.seek(0)
                yield gzip.GzipFile(fileobj=file), "", size
            else:
                yield file, "", Path(path).stat().st_size
    except (OSError, EOFError, zipfile.BadZipFile, zlib.error, RuntimeError, UnicodeDecodeError):
        raise refusal(path, "is damaged or cut short.", _AGAIN) from None


def _member(path: str, archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if member.filename.casefold().endswith(".hgt") and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        raise refusal(path, f"holds {len(members)} .hgt tiles, and not one.", "Unpack it, and name the folder.")
    return members[0]
