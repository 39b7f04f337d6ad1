"""Rewrites the [expect] table of a workspace's file, and leaves every other byte as it is."""

import collections
import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from guardband.core.errors import Fault, InputError
from guardband.files import atomic_writes as atomic
from guardband.files.text import DataFile
from guardband.workspace.describing.resolved import toml_value
from guardband.workspace.documents import MOST_BYTES, flatten_expectations, parse_document

Entries = Mapping[str, Mapping[str, float]]

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1252")
_LINE_END = re.compile(r"\r\n|\r|\n")
_HEADER = re.compile(r"""\s*\[\s*(expect|"expect"|'expect')\s*\]\s*(#.*)?""")


class ExpectEditor:
    """A workspace's file as it is before a run. Making one refuses a file that cannot be rewritten."""

    def __init__(self, path: str) -> None:
        self._path = path
        self._text = DataFile.read(path, MOST_BYTES).text
        if not Path(path).is_file():
            raise self._refusal("This is not an ordinary file, so expectations cannot be recorded in it.")
        self._content = Path(path).read_bytes()
        self._as_saved(self._text)
        atomic.check_writable(path)

    def write(self, entries: Entries) -> None:
        """Give expectations a value and a tolerance; those that the file lacks are added."""
        if Path(self._path).read_bytes() != self._content:
            raise self._refusal("The file changed during the run, so nothing is recorded.", "Run it again.")
        wanted = _flattened(self._text)
        added = {key: entry for key, entry in entries.items() if key not in wanted["expect"]}
        wanted["expect"].update(entries)
        try:
            document = tomlkit.parse(self._text)
            for key, table in _tables(document.get("expect", {})):
                for name, number in entries.get(key, {}).items():
                    if table[name] != number:
                        table[name] = number
            # The loader's own parser is the judge of whether an edit says just what it should.
            text = next((text for text in _with_added(document, added) if _says(text, wanted)), None)
        except TOMLKitError as error:
            raise self._refusal(f"tomlkit cannot edit the file: {error}", "Upgrade tomlkit.") from None
        if text is None:
            raise self._refusal("The expectations cannot be edited in place.", "Put them under one [expect] header.")
        if text != self._text:
            atomic.write_atomically(self._path, self._as_saved(text))

    def _refusal(self, cause: str, fix: str = "") -> InputError:
        return InputError(Fault("--update-expect", cause, fix, self._path))

    def _as_saved(self, text: str) -> bytes:
        """Return text with the file's own encoding, byte-order mark and line endings."""
        for encoding in _ENCODINGS:
            with contextlib.suppress(UnicodeError):
                whole = self._content.decode(encoding)
                body = whole.lstrip("\ufeff").rstrip("\x1a")
                if _LINE_END.sub("\n", body) == self._text:
                    before, _, after = whole.partition(body) if body else (whole, "", "")
                    return (before + _with_endings(text, body) + after).encode(encoding)
        raise self._refusal("The file cannot be written back in its own encoding.", "Save it as UTF-8.")


def _flattened(text: str) -> dict[str, Any]:
    document = parse_document(text)
    return document | {"expect": flatten_expectations(document.get("expect", {}))}


def _says(text: str, wanted: dict[str, Any]) -> bool:
    try:
        return _flattened(text) == wanted
    except InputError:
        return False


def _tables(table: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield each expectation's table with its whole key, however the file splits that."""
    for name in list(table):
        inner = table[name]
        if all(isinstance(inner[key], dict) for key in inner):
            yield from _tables(inner, f"{prefix}{name}.")
        else:
            yield prefix + name, inner


def _with_added(document: tomlkit.TOMLDocument, added: Entries) -> Iterator[str]:
    """Yield the text with new entries in each place that might take them, the neatest first.

    tomlkit would append them below the comment that introduces the next table.
    """
    text = document.as_string()
    if not added:
        yield text
        return
    lines = text.split("\n")
    new = [f"{toml_value(key)} = {toml_value(dict(entry))}" for key, entry in added.items()]
    for header in (place for place, line in enumerate(lines) if _HEADER.fullmatch(line)):
        below = range(header + 1, len(lines))
        body = itertools.takewhile(lambda place: not lines[place].lstrip().startswith("["), below)
        last = max((place for place in body if lines[place].partition("#")[0].strip()), default=header)
        indent = lines[last][: len(lines[last]) - len(lines[last].lstrip())]
        yield "\n".join((*lines[: last + 1], *(indent + line for line in new), *lines[last + 1 :]))
    yield "\n".join((text.removesuffix("\n"), "", "[expect]", *new, ""))
    for key, entry in added.items():
        document["expect"][key] = tomlkit.value(toml_value(dict(entry)))  # type: ignore[index, unused-ignore]
    yield document.as_string()


def _with_endings(text: str, original: str) -> str:
    """End each line as the original did, and the added lines, which stand together, as most of its lines did."""
    lines, earlier, endings = text.split("\n"), _LINE_END.split(original), _LINE_END.findall(original)
    usual = collections.Counter(endings or ["\n"]).most_common(1)[0][0]
    pairs = zip(reversed(lines), reversed(earlier), strict=False)
    place = len(earlier) - sum(1 for _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))
    endings[place:place] = [usual] * (len(lines) - len(earlier))
    return "".join(line + ending for line, ending in zip(lines[:-1], endings, strict=False)) + lines[-1]
