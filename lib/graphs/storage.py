"""Where a sweep keeps things: a numbering of distinct rows, and a tape that spills to disk."""

import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from typing import IO, Any

import numpy as np

from lib.graphs.kernels import Array, number
from lib.jobs import TooLargeError

BATCH = 2**17  # rows handled in one call of a kernel
DISK_RESERVE = 200_000_000  # bytes that a tape leaves free


class Numbering:
    """Numbers distinct rows of words from 0 up. `check(rows)` is called before room is made for more."""

    def __init__(self, words: int, expected: int, check: Callable[[int], None]) -> None:
        self.count, self.check = 0, check
        self.keys = np.empty((0, words), np.uint64)
        self._grow(expected)

    def _grow(self, rows: int) -> None:
        size, old = 1 << (rows * 3 // 2).bit_length(), self.rows()
        self.table = np.zeros(size, np.uint32)
        self.keys = np.empty((size * 2 // 3, old.shape[1]), np.uint64)
        self.count = 0
        for start in range(0, len(old), BATCH):
            self.add(old[start : start + BATCH])

    def add(self, batch: Array) -> Array:
        """The number of each row of the batch."""
        if self.count + len(batch) > len(self.keys):
            self.check(self.count + len(batch))
            self._grow(self.count + len(batch))
        numbers = np.empty(len(batch), np.uint32)
        words = batch.shape[1]
        self.count = number(batch, None if words == 1 else words, self.table, self.keys, self.count, numbers)
        return numbers

    def rows(self) -> Array:
        """The distinct rows so far, in the order of their numbers."""
        return self.keys[: self.count]


class Tape:
    """Arrays of 32-bit words. Past `room` bytes they go to a file with no name, which no crash can leave."""

    def __init__(self, room: int) -> None:
        self.room, self.held, self.spilled = room, 0, 0
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def put(self, array: Array) -> Any:
        """Keep an array, and return the ticket that `get` wants."""
        if self.held + array.nbytes <= self.room:
            self.held += array.nbytes
            return array
        array = array.astype(np.min_scalar_type(array.max()), copy=False)
        try:
            if shutil.disk_usage(tempfile.gettempdir()).free < array.nbytes + DISK_RESERVE:
                raise OSError(0, "the disk is nearly full")
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.write(array.data)
            self._file.flush()
        except OSError as error:
            raise TooLargeError(
                f"the record of the sweep cannot be written to the temporary folder ({error.strerror}); "
                "TMPDIR chooses another"
            ) from None
        self.spilled += array.nbytes
        return self.spilled - array.nbytes, array.shape, array.dtype

    def get(self, ticket: Any) -> Array:
        """The array that was put."""
        if self._file is None or isinstance(ticket, np.ndarray):
            return ticket
        array = np.empty(*ticket[1:])
        with self._lock:
            self._file.seek(ticket[0])
            self._file.readinto(array.data)  # type: ignore[attr-defined]
        return array.astype(np.uint32, copy=False)
