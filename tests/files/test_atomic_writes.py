import errno
import os
from pathlib import Path

import pytest

import guardband
from guardband.files import atomic_writes as atomic
from support.stored import snapshot, write

posix = pytest.mark.skipif(os.name != "posix", reason="It needs POSIX links, modes and pipes.")


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_a_failed_write_leaves_the_file_whole(tmp_path, error):
    path = write(tmp_path / "a.txt", "earlier")
    with pytest.raises((KeyboardInterrupt, guardband.InputError)), atomic.replacing(path) as stream:
        stream.write(b"half")
        raise error
    assert snapshot(tmp_path) == {"a.txt": b"earlier"}


@posix
def test_links_and_permissions_are_kept(tmp_path):
    path, link = write(tmp_path / "a.txt", "earlier"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    atomic.write_atomically(link, "later")
    assert (link.is_symlink(), path.read_text(), path.stat().st_mode & 0o777) == (True, "later", 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    atomic.write_atomically(tmp_path / "pipe", "text")
    assert os.read(reader, 10) == b"text"
    os.close(reader)


@pytest.mark.parametrize("step", range(5))
@pytest.mark.parametrize("after", [False, True])
def test_files_move_together_or_not_at_all(tmp_path, monkeypatch, step, after):
    folder, staging = tmp_path / "folder", tmp_path / "staging"
    for name in ("data", "last", "stale"):
        write(folder / name, "old")
    for name in ("data", "last"):
        write(staging / name, "new")
    before, replace, calls = snapshot(folder), Path.replace, []

    def interrupted(source, target):
        calls.append(source)
        if len(calls) != step + 1 or after:
            replace(source, target)
        if (folder / "last").exists():
            assert snapshot(folder) in (before, {"data": b"new", "last": b"new"})
        if len(calls) == step + 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    finished = {name: staging / name for name in ("data", "last")}
    with pytest.raises(KeyboardInterrupt):
        atomic.replace_together(folder, finished, ["stale"], staging / "earlier")
    assert all(path.read_text() == "new" for path in finished.values())
    assert snapshot(folder) == before
