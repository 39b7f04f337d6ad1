"""The folder of `run --out`. A run fills a hidden folder inside it, and its files move up together at the end."""

import contextlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from guardband.core.arrays import Array
from guardband.core.errors import Fault, InputError
from guardband.core.interrupts import interrupts_held
from guardband.files import atomic_writes as atomic
from guardband.files.text import DataFile
from guardband.results.json_form import to_json
from guardband.results.storage.stored_results import (
    CHECKPOINT,
    CONTENTS,
    FOLDER_FORMAT,
    RESULT,
    SAMPLES,
    WORKSPACE,
    document_digest,
    load_result,
    read_contents,
    text_digest,
)
from guardband.runner.checkpoints.resuming import Journal
from guardband.runner.checkpoints.unfinished import Unfinished, sole_use
from guardband.workspace.describing.resolved import fingerprint, resolved_files
from guardband.workspace.loading import load
from guardband.workspace.model import Workspace

_ELSEWHERE = "Give --out another folder, or move the file."


def check_folder(folder: str | os.PathLike[str]) -> None:
    """Make a folder for results, and raise InputError unless files can be written in it."""
    if not os.fspath(folder):
        raise InputError(Fault("--out", "The folder's name is empty.", 'Write "." for the current folder.'))
    with atomic.writing_to(folder):
        atomic.make_folder(Path(folder))


@contextlib.contextmanager
def output_folder(folder: str | os.PathLike[str], workspace: Workspace, *, resume: bool) -> Iterator["OutputFolder"]:
    """Refuse a folder that cannot take a workspace's result. Only a checkpoint or a saved result outlasts the block."""
    check_folder(folder)
    with sole_use(Path(folder)):
        unfinished = Unfinished(Path(folder), resume=resume)
        unfinished.tidy()
        try:
            yield OutputFolder(unfinished, workspace)
        finally:
            with interrupts_held():
                unfinished.tidy()


class OutputFolder:
    """Takes the result of one run.

    Attributes:
        unfinished: Where the run works meanwhile.
    """

    def __init__(self, unfinished: Unfinished, workspace: Workspace) -> None:
        self.unfinished = unfinished
        self._folder, self._staging = unfinished.folder, atomic.partial_path(unfinished.path)
        self._workspace, self._texts = workspace, resolved_files(workspace, WORKSPACE)
        self._refuse_to_overwrite()
        with atomic.writing_to(self._folder):
            self._staging.mkdir(parents=True)
            self._stage(self._texts)
        self._refuse_inexact_copy()

    def save(self, workspace: Workspace, document: dict[str, Any], journal: Journal) -> dict[str, Array] | None:
        """Replace the folder's earlier result, and return the samples as they are stored."""
        with atomic.writing_to(self._folder), interrupts_held():
            if workspace is not self._workspace:
                self._texts = resolved_files(workspace, WORKSPACE)
                self._stage(self._texts)
            files: dict[str, str | None] = {name: text_digest(text) for name, text in self._texts.items()}
            files |= dict.fromkeys((CHECKPOINT,) if journal.samples is None else (CHECKPOINT, SAMPLES))
            contents = {"format": FOLDER_FORMAT, "result_sha256": document_digest(document), "files": files}
            self._stage({CHECKPOINT: journal.stored_text()})
            self._stage({CONTENTS: to_json(contents) + "\n", RESULT: to_json(document) + "\n"})
            journal.sync_samples()
            finished = {name: self._staging / name for name in (*files, CONTENTS, RESULT)}
            if journal.samples is not None:
                finished[SAMPLES] = journal.samples.path
            atomic.replace_together(self._folder, finished, self._earlier_files(), self._staging / "earlier")
            journal.finish()
        return load_result(self._folder).samples

    def _stage(self, texts: Mapping[str, str]) -> None:
        for name, text in texts.items():
            with (self._staging / name).open("wb") as stream:
                stream.write(text.encode(errors="backslashreplace"))
                stream.flush()
                os.fsync(stream.fileno())

    def _earlier_files(self) -> list[str]:
        """Return the files that an earlier run wrote here, less any that have been edited since."""
        listed = read_contents(self._folder)["files"]
        return [
            path.name
            for path in self._folder.iterdir()
            if path.name in listed
            and path.is_file()
            and (path.name in (SAMPLES, CHECKPOINT) or _digest(path) == listed[path.name])
        ]

    def _refuse_to_overwrite(self) -> None:
        earlier, source = self._earlier_files(), self._workspace.source
        inputs = {os.path.realpath(path) for path in (Path(source.name), *source.files)}
        for name in (*self._texts, SAMPLES, CHECKPOINT, CONTENTS, RESULT):
            path = self._folder / name
            if not path.exists():
                continue
            if not path.is_file():
                cause = "This is not a file, and the result needs its name."
            elif name in self._texts and _digest(path) == text_digest(self._texts[name]):
                continue
            elif os.path.realpath(path) in inputs:
                cause = "The result would replace this file, which the run itself reads."
            elif name not in (*earlier, CONTENTS, RESULT):
                cause = "The result needs this file's name, and guardband did not write the file as it stands."
            else:
                continue
            raise InputError(Fault("", cause, _ELSEWHERE, str(path)))

    def _refuse_inexact_copy(self) -> None:
        """Catch a plugin whose fields change as they are read, such as by a converter that scales."""
        try:
            cause = "" if fingerprint(load(self._staging / WORKSPACE)) == fingerprint(self._workspace) else "differs"
        except InputError as error:
            cause = f"is refused ({error.faults[0].key}: {error.faults[0].cause})"
        if cause:
            fix = "A plugin's fields must keep the values that they are given. Meanwhile, store the result with --json."
            raise InputError(Fault("--out", f"When it is read back, the resolved workspace {cause}.", fix))


def _digest(path: Path) -> str:
    """Return the hash of a file's text, which a checkout's line endings do not change."""
    try:
        return text_digest(DataFile.read(path).text)
    except InputError:
        return ""
