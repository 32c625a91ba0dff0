"""Where a sweep keeps its record: in memory, and past that on disk."""

import shutil
import tempfile
import threading
import weakref
from typing import IO, Any

import numpy as np

from lib.exact.compiling import Array
from lib.jobs import TooLargeError

DISK_RESERVE = 200_000_000  # bytes that a tape leaves free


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
