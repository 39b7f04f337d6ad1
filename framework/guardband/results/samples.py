"""Each event's signals in a NumPy .npy file: one record a row, written as the batches arrive."""

import os
import struct
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from guardband.kernel.errors import Fault, InputError
from guardband.radio.arrays import Array

_MOST_HEADER_BYTES = 50_000_000


class SampleWriter:
    """Appends batches to a file, whose header is brought up to date after each."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._events = self._rows = 0

    def add(self, samples: Mapping[str, Array]) -> None:
        """Append the next events, whose arrays have the shape (events,) or (events, receivers)."""
        shape = samples["counted"].shape
        numbers = dict(zip(("event", "receiver"), np.indices(shape, np.int64, sparse=True), strict=False))
        columns = {**numbers, "event": numbers["event"] + self._events, **samples}
        records = np.empty(shape, [(name, values.dtype.newbyteorder("<")) for name, values in columns.items()])
        for name, values in columns.items():
            records[name] = values
        with self._path.open("r+b" if self._events else "wb") as stream:
            stream.write(_header(records.dtype, self._rows + records.size))
            stream.seek(self._rows * records.itemsize, os.SEEK_CUR)
            stream.write(records.ravel().view(np.uint8).data)
        self._events += shape[0]
        self._rows += records.size


def _header(dtype: np.dtype[np.void], rows: int) -> bytes:
    """Return a header as numpy.lib.format documents it, of one length whatever the rows.

    NumPy's own public functions write no header that holds names outside Latin-1.
    """
    text = f"{{'descr': {dtype.descr!a}, 'fortran_order': False, 'shape': ({rows:20},)}}"
    text += " " * (-(len(text) + 13) % 64) + "\n"
    return np.lib.format.magic(2, 0) + struct.pack("<I", len(text)) + text.encode("ascii")


def read_samples(path: Path, events: int) -> dict[str, Array]:
    """Return the arrays of a file as `Result.samples` has them. They are read from the disk as they are used."""
    try:
        records = np.lib.format.open_memmap(path, "r", max_header_size=_MOST_HEADER_BYTES)
        names = records.dtype.names or ()
        table = np.asarray(records).reshape((events, -1) if "receiver" in names else (events,))
        if "counted" not in names:
            raise ValueError("they lack a column")
    except (OSError, ValueError, EOFError, SyntaxError) as error:
        cause = f"The samples cannot be read: {getattr(error, 'strerror', None) or error}."
        fix = "Run the study again, or name result.json to do without them."
        raise InputError(Fault("", cause, fix, str(path))) from None
    return {name: table[name] for name in names if name not in ("event", "receiver")}
