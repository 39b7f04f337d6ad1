"""Reads stored results. Every later release must read what this one stores."""

import hashlib
import json
import math
import os
from pathlib import Path
from typing import Any

from guardband.core.errors import Fault, InputError
from guardband.files.text import MOST_DATA_BYTES, DataFile
from guardband.results.document import RESULT_FORMAT
from guardband.results.result import Result
from guardband.results.statistics.verdicts.kinds import read_verdict
from guardband.results.storage.samples import read_samples

RESULT, WORKSPACE, SAMPLES, CONTENTS = "result.json", "workspace.toml", "samples.npy", "contents.json"
CHECKPOINT = "checkpoint.json"
FOLDER_FORMAT = 1

_NOT_A_RESULT = "Name what `guardband run` wrote with --out or --json."
_NUMBER = (int, float, type(None))


def load_result(path: str | os.PathLike[str]) -> Result:
    """Read a result back: a folder of `run --out`, with its samples if it has any, or a JSON file."""
    path = Path(path)
    if not path.is_dir():
        return Result(checked_result(read_json(path), path))
    if not (path / RESULT).exists():
        inner = [str(file.parent) for file in result_files(path).values()]
        fix = f"Name one of: {', '.join(inner)}." if inner else _NOT_A_RESULT
        raise InputError(Fault("", f"The folder has no {RESULT}.", fix, str(path)))
    document = checked_result(read_json(path / RESULT), path / RESULT)
    contents = read_contents(path)
    workspace = (path / WORKSPACE).absolute() if (path / WORKSPACE).exists() else None
    if SAMPLES not in contents["files"]:
        return Result(document, workspace=workspace)
    if contents.get("result_sha256") != document_digest(document):
        cause = f"{RESULT} has been changed or replaced, so the samples may be of another run."
        raise InputError(Fault("", cause, f"Run the study again, or name {RESULT} to do without them.", str(path)))
    return Result(document, read_samples(path / SAMPLES, int(document["events"])), workspace=workspace)


def result_files(folder: Path) -> dict[str, Path]:
    """Return the results in a folder by the name of their sub-folder, which is empty for its own."""
    inner = {file.parent.name: file for file in sorted(folder.glob(f"[!.]*/{RESULT}"))}
    return ({"": folder / RESULT} if (folder / RESULT).exists() else {}) | inner


def read_json(path: Path, most_bytes: int = MOST_DATA_BYTES) -> Any:
    """Return a JSON file's value, in whatever encoding a shell's redirection gave it."""
    text = DataFile.read(path, most_bytes).text
    try:
        return json.loads(text, parse_constant=_finite, parse_float=_finite, parse_int=_whole)
    except json.JSONDecodeError as error:
        cause = f"This is not valid JSON: {error.msg}, at column {error.colno}."
        raise InputError(Fault(f"line {error.lineno}", cause, _NOT_A_RESULT, str(path))) from None
    except (RecursionError, ValueError) as error:
        raise InputError(Fault("", f"This is not valid JSON: {error}.", _NOT_A_RESULT, str(path))) from None


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"{text[:40]} is not a finite number")
    return number


def _whole(text: str) -> int:
    _finite(text)
    return int(text)


def _check_format(document: dict[str, Any], newest: int, path: Path) -> None:
    version = document.get("format")
    if isinstance(version, int | float) and version > newest:
        cause = f"The file has format {version}, from a newer release; this one reads up to format {newest}."
        raise InputError(Fault("format", cause, "Upgrade guardband.", str(path)))


def checked_result(document: Any, path: Path) -> dict[str, Any]:
    """Return a JSON value if it is the result of one run. Keys that this release does not know are kept."""
    if isinstance(document, list):
        raise InputError(Fault("", "The file holds a list, not one result.", "Store each with --out.", str(path)))
    if not isinstance(document, dict):
        raise InputError(Fault("", "This is not the result of a run.", _NOT_A_RESULT, str(path)))
    _check_format(document, RESULT_FORMAT, path)

    def need(key: str, sound: bool) -> None:
        if not sound:
            raise InputError(Fault(key, "This is missing, or is not what a run writes.", _NOT_A_RESULT, str(path)))

    for key in ("format", "events"):
        count: Any = document.get(key)
        need(key, type(count) in (int, float) and 1 <= count < 2**64 and count % 1 == 0)
    for key in ("criteria", "signals", "victim", "interferers"):
        need(key, isinstance(document.get(key), dict))
    for name, entry in document["criteria"].items():
        need(f"criteria.{name}", _is_verdict(entry))
    entries, errors = document.get("expectations"), document.get("standard_errors", {})
    need("expectations", isinstance(entries, list) and all(isinstance(e, dict) and "passed" in e for e in entries))
    need("standard_errors", isinstance(errors, dict) and all(type(error) in _NUMBER for error in errors.values()))
    return document


def _is_verdict(entry: Any) -> bool:
    try:
        return isinstance(entry, dict) and bool(read_verdict(entry))
    except (TypeError, ValueError):
        return False


def read_contents(folder: Path) -> dict[str, Any]:
    """Return a folder's list of the files that a run wrote. A folder that has none lists no file."""
    path = folder / CONTENTS
    if not path.exists():
        return {"files": {}}
    contents = read_json(path)
    if isinstance(contents, dict):
        _check_format(contents, FOLDER_FORMAT, path)
        if isinstance(contents.get("files"), dict) and "result_sha256" in contents:
            return contents
    raise InputError(Fault("", "This is not the file that guardband writes under this name.", "Move it.", str(path)))


def text_digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()


def document_digest(document: dict[str, Any]) -> str:
    """Return a hash of a result that its layout and line endings do not change."""
    return text_digest(json.dumps(document, sort_keys=True))
