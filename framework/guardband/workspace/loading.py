"""Loads a workspace, or any one of its tables."""

import os
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import attrs

from guardband.core.errors import Fault, InputError, faults_under
from guardband.core.warnings import GuardbandWarning
from guardband.files.text import DataFile
from guardband.kernel.registry import registry
from guardband.workspace.checks import study_faults
from guardband.workspace.describing.used_profiles import profiles_in_comments
from guardband.workspace.documents import MOST_BYTES, flatten_expectations, parse_document, plain_copy, set_value
from guardband.workspace.model import FORMAT, Source, Study, Workspace, tables_of
from guardband.workspace.network_checks import division_cautions
from guardband.workspace.orbit_checks import time_cautions
from guardband.workspace.reading.tables import read_table_of_keys
from guardband.workspace.reading.values import Reader
from guardband.workspace.shared_draws import correlation_cautions, shared_name_cautions
from guardband.workspace.terrain_checks import terrain_cautions

T = TypeVar("T")


def load(
    workspace: str | os.PathLike[str] | Mapping[str, Any] | Workspace,
    overrides: Mapping[str, Any] | None = None,
    *,
    text: str | None = None,
) -> Workspace:
    """Read and check a workspace, or raise InputError with all of its faults.

    Args:
        workspace: A TOML file; its tables as a dict, whose paths count from the current folder; or a
            loaded workspace to vary.
        overrides: Values by dotted path, as `--set` gives them. None removes a key.
        text: TOML to read in place of the file's own, as an editor holds it before it is saved.
    """
    if text is not None and isinstance(workspace, Mapping | Workspace):
        raise InputError(Fault("text", "Text stands in for a file.", "Give that file's path as the workspace."))
    if isinstance(workspace, Workspace):
        if not overrides:
            return workspace
        source = attrs.evolve(workspace.source, document=plain_copy(workspace.source.document))
    elif isinstance(workspace, Mapping):
        source = Source("", Path(), plain_copy(workspace))
    else:
        file = DataFile.read(workspace, MOST_BYTES) if text is None else DataFile(os.fspath(workspace), text)
        with faults_under("", file.name):
            document, filled = parse_document(file.text), tuple(profiles_in_comments(file.text))
        source = Source(os.fspath(workspace), Path(workspace).parent, document, filled_profiles=filled)
    reader = Reader(source, read_table_of_keys)
    _prepare(reader, overrides or {})
    study = reader.read_whole(source.document, Study)
    if isinstance(study, Study):
        reader.refuse(*study_faults(study, reader.faults))
    if reader.faults:
        raise InputError(*dict.fromkeys(reader.faults))
    checks = (shared_name_cautions, correlation_cautions, terrain_cautions, time_cautions, division_cautions)
    between_tables = [caution for check in checks for caution in check(study)]
    cautions = (*registry().failures, *map(sentence, (*reader.cautions, *between_tables)))
    simulation = study.simulation.with_defaults_of_method(has_events="events" in source.document.get("simulation", ()))
    return Workspace(**tables_of(study) | {"simulation": simulation}, source=source, warnings=cautions)


def _prepare(reader: Reader, overrides: Mapping[str, Any]) -> None:
    document = reader.source.document
    _flatten(reader)
    for key, value in overrides.items():
        with reader.inside(""):
            set_value(document, str(key), value)
    _flatten(reader)
    version = document.get("format", FORMAT)
    if type(version) in (int, float) and version != FORMAT:
        # The other keys may be right for that format, so they are not judged.
        cause = f"This release reads format {FORMAT}, and the file says {version}."
        raise InputError(Fault("format", cause, "Upgrade guardband, or correct the number.", reader.file))


def _flatten(reader: Reader) -> None:
    if isinstance(expect := reader.source.document.get("expect"), dict):
        with reader.inside(""):
            reader.source.document["expect"] = flatten_expectations(expect)


def sentence(caution: Fault) -> str:
    """Return a caution as a warning of one line."""
    return " ".join(filter(None, (f"{caution.key}:" if caution.key else "", caution.cause, caution.fix)))


def read_one(kind: type[T], table: Mapping[str, Any], source: Source) -> tuple[T, list[str]]:
    """Return one table as its class, with its warnings."""
    reader = Reader(source, read_table_of_keys)
    value: T = reader.read_whole(plain_copy(table), kind)
    if reader.faults:
        raise InputError(*dict.fromkeys(reader.faults))
    return value, list(map(sentence, reader.cautions))


def create(kind: type[T], table: Mapping[str, Any], folder: str | os.PathLike[str] = ".") -> T:
    """Read one table as a workspace would: `create(Propagation, {"model": "free-space"})`.

    Args:
        kind: The table's class, or the base class of the plugin that the table names.
        table: Its keys.
        folder: What its paths count from.
    """
    value, cautions = read_one(kind, table, Source("", Path(folder), {}))
    for caution in cautions:
        warnings.warn(caution, GuardbandWarning, stacklevel=2)
    return value
