"""Where a run with a folder starts from, and the checkpoints that it leaves on its way."""

import contextlib
import os
import shutil
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import attrs

import guardband
from guardband.core.arrays import Array
from guardband.core.errors import InputError
from guardband.engine.scenario import Scenario
from guardband.files import atomic_writes as atomic
from guardband.results.statistics.tally import Tally
from guardband.results.storage.samples import SampleWriter
from guardband.results.storage.stored_results import CHECKPOINT, SAMPLES
from guardband.runner.checkpoints.checkpoint import AFRESH, Checkpoint, read_checkpoint, refusal
from guardband.runner.checkpoints.study_identity import Identity
from guardband.runner.checkpoints.unfinished import Unfinished
from guardband.runner.merge_order import RunningTotal

CHECKPOINT_S = 2.0
# On a slow disk checkpoints come less often, so that they take no more than this share of the time.
_MOST_SHARE = 0.02


class Journal:
    """Keeps the state of one run in its folder.

    Args:
        unfinished: The hidden folder inside that of the result.
        scenario: The run.
        keep_samples: Whether the run has samples.

    Attributes:
        state: The run up to its last whole batch.
        samples: The file of its samples.
    """

    def __init__(self, unfinished: Unfinished, scenario: Scenario, *, keep_samples: bool) -> None:
        self._folder, self._unfinished, self._scenario = unfinished.folder, unfinished, scenario
        self.state = Checkpoint(
            Identity.of(scenario), (guardband.__version__,), scenario.block_events, scenario.batch_events
        )
        self.samples = SampleWriter(unfinished.new_samples()) if keep_samples else None
        self._written_events = 0
        self._due = time.monotonic() + CHECKPOINT_S

    def start_afresh(self, warn: Callable[[str], None]) -> None:
        """Begin at the first event. A forgotten --resume loses nothing of the same study."""
        if (earlier := self._unfinished.checkpoint) is None:
            return
        found = f"{self._folder} holds an unfinished run of {earlier.events} events"
        if self._difference(earlier) is None:
            self._written_events = earlier.events
            warn(f"{found}, which --resume would continue. It is kept until this run has passed it.")
        else:
            warn(f"{found} of another study, which this run replaces.")

    def resume(self) -> bool:
        """Take up the unfinished run, or else the stored one. Return False if there is neither."""
        unfinished = self._unfinished.checkpoint
        path = self._unfinished.checkpoint_path if unfinished else self._folder / CHECKPOINT
        if not path.exists():
            return False
        earlier = unfinished or read_checkpoint(path)
        if difference := self._difference(earlier):
            raise refusal(path, difference)
        if (events := self._scenario.study.simulation.events) < earlier.events:
            cause = f"The checkpoint holds {earlier.events} events, and the run asks for only {events}."
            raise refusal(path, cause, f"Raise --events. {AFRESH}")
        self._resume_samples(earlier, path)
        releases = tuple(dict.fromkeys((*earlier.releases, guardband.__version__)))
        self.state = attrs.evolve(earlier, releases=releases, samples=self.samples.mark() if self.samples else None)
        self._written_events = earlier.events
        return True

    def _difference(self, earlier: Checkpoint) -> str | None:
        own = self.state.identity
        if earlier.identity.trial_events != own.trial_events:
            own = Identity.of(self._scenario, earlier.identity.trial_events)
        return own.difference(earlier.identity)

    def _resume_samples(self, earlier: Checkpoint, path: Path) -> None:
        if not earlier.events:
            return
        if earlier.samples is None:
            if self.samples is not None:
                raise refusal(path, "The earlier events were run without --samples.", f"Leave it out. {AFRESH}")
            return
        source = path.with_name(earlier.samples.file)
        if self.samples is None:
            if source.exists():
                raise refusal(path, "The earlier events have samples, which would be lost.", "Add --samples.")
            return
        working = source
        if path.parent == self._folder and source.exists():  # The stored result stays whole until it is replaced.
            with atomic.writing_to(self._folder):
                working = Path(shutil.copyfile(source, self.samples.path))
        try:
            self.samples = SampleWriter.resumed(working, earlier.samples, earlier.events)
        except (OSError, ValueError, SyntaxError) as error:
            cause = f"The checkpoint's samples are damaged: {getattr(error, 'strerror', None) or error}."
            raise refusal(source, cause) from None

    def note(self, running: RunningTotal, trail: Sequence[Tally], samples: Mapping[str, Array] | None) -> None:
        """Take in the next span, and write a checkpoint if one is due."""
        if self.samples is not None and samples is not None:
            with atomic.writing_to(self._folder):
                self.samples.add(samples)
        if running.rest is None:
            mark = self.samples.mark() if self.samples else None
            self.state = attrs.evolve(self.state, parts=running.parts, trail=tuple(trail), samples=mark)
        if (start := time.monotonic()) >= self._due:
            self._write()
            self._due = start + max(CHECKPOINT_S, (time.monotonic() - start) / _MOST_SHARE)

    def _write(self) -> None:
        if self.state.events > self._written_events:
            with atomic.writing_to(self._folder):
                self.sync_samples()
                self._unfinished.write(self.state)
            self._written_events = self.state.events

    def sync_samples(self) -> None:
        if self.samples is not None:
            with self.samples.path.open("r+b") as stream:
                os.fsync(stream.fileno())

    def leave(self) -> None:
        """Keep what a run has done when it stops early. An earlier checkpoint stands if this one cannot be written."""
        with contextlib.suppress(InputError):
            self._write()

    def stored_text(self) -> str:
        """Return the checkpoint that stands beside the result."""
        mark = self.state.samples and attrs.evolve(self.state.samples, file=SAMPLES)
        return attrs.evolve(self.state, samples=mark).text()

    def finish(self) -> None:
        """Drop the unfinished run, now that the result is stored, unless it is a longer one of the same study."""
        if self.state.events >= self._written_events:
            self._unfinished.clear()
        self._written_events = self.state.events
