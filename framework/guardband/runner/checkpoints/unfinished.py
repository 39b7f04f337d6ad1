"""The hidden folder in which a run keeps its checkpoint and its samples until it ends."""

import contextlib
import os
import secrets
import shutil
import sys
from collections.abc import Iterator
from pathlib import Path

from guardband.core.errors import Fault, InputError
from guardband.files import atomic_writes as atomic
from guardband.results.storage.stored_results import CHECKPOINT
from guardband.runner.checkpoints.checkpoint import Checkpoint, read_checkpoint

UNFINISHED = ".guardband-unfinished"


class Unfinished:
    """Whatever its checkpoint does not name is litter, so that killed runs cannot pile anything up.

    Attributes:
        folder: The folder of the result.
        path: The hidden folder inside it.
        checkpoint_path: Its checkpoint, which may not exist.
        checkpoint: What that holds; None if it is absent or damaged. A run that is to `resume` refuses a damaged one.
    """

    def __init__(self, folder: Path, *, resume: bool) -> None:
        self.folder, self.path = folder, folder / UNFINISHED
        self.checkpoint_path = self.path / CHECKPOINT
        self.checkpoint: Checkpoint | None = None
        try:
            if self.checkpoint_path.exists():
                self.checkpoint = read_checkpoint(self.checkpoint_path)
        except InputError:
            if resume:
                raise

    @property
    def _samples(self) -> str | None:
        return self.checkpoint.samples.file if self.checkpoint and self.checkpoint.samples else None

    def new_samples(self) -> Path:
        """Return a name for samples, which leaves those of the present checkpoint whole until it is replaced."""
        return self.path / f"samples-{secrets.token_hex(6)}.npy"

    def write(self, checkpoint: Checkpoint) -> None:
        atomic.write_atomically(self.checkpoint_path, checkpoint.text())
        earlier, self.checkpoint = self._samples, checkpoint
        if earlier not in (None, self._samples):
            (self.path / str(earlier)).unlink(missing_ok=True)

    def clear(self) -> None:
        """Drop the checkpoint, once a result has overtaken it."""
        self.checkpoint_path.unlink(missing_ok=True)
        self.checkpoint = None

    def tidy(self) -> None:
        """Remove the litter, and the folder if nothing else is in it. A damaged checkpoint may name any file."""
        with contextlib.suppress(OSError):
            is_damaged = self.checkpoint is None and self.checkpoint_path.exists()
            for path in list(self.path.iterdir()):
                if path.is_dir():
                    shutil.rmtree(path, ignore_errors=True)
                elif path.name not in (CHECKPOINT, self._samples) and not is_damaged:
                    path.unlink()
            self.path.rmdir()


@contextlib.contextmanager
def sole_use(folder: Path) -> Iterator[None]:
    """Refuse a folder that another run is writing to. Windows and some network disks have no lock for a folder."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            fix = "Wait for it to end, or give --out another folder."
            raise InputError(Fault("", "Another run is writing to this folder.", fix, str(folder))) from None
        except OSError:
            pass
        yield
    finally:
        with contextlib.suppress(OSError):  # An executor's forked process would otherwise keep the lock.
            fcntl.flock(descriptor, fcntl.LOCK_UN)
        os.close(descriptor)
