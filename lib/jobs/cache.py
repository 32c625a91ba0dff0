"""Checkpoints and results on disk: a folder for each computation, and a checksummed record in each file.

A record is one line of JSON, with the format version, the computation's key, the record's name and the
SHA-256 of the payload, followed by the payload. A record that fails any of these is treated as absent.
"""

import errno
import hashlib
import json
import os
import re
import shutil
import time
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, TypeVar

import platformdirs
from flint import fmpz

from lib.files.writing import atomic_write
from lib.jobs.options import option, switch

T = TypeVar("T")

FORMAT = 1
WORTH_CACHING = 0.1  # seconds of work
_ENTRY = re.compile(r"[\w-]*\.[0-9a-f]{16}\.job")  # the name of a computation's folder
_LENGTH_BYTES = 4  # before each packed integer


class CacheWarning(UserWarning):
    """The cache could not be used as usual; the computation goes on without it.

    The cause is a full or read-only disk, or a record from a newer release.

    Examples
    --------
    To stop a long run at once if it cannot save its checkpoints, make the warning an error:

    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", CacheWarning)
    """


class CacheEntry(NamedTuple):
    """One computation in the cache: the beginning of its key, its size in bytes, and its folder."""

    name: str
    size: int
    path: Path


def digest(*parts: str | bytes, length: int = 64) -> str:
    """The first `length` hexadecimal digits of the SHA-256 of the parts, one after another, text as UTF-8.

    It stands for a long problem in a cache key. Nothing separates the parts, so all but the last must show
    where they end, as the repr of a tuple does.

    >>> digest("a", b"bc", length=8)
    'ba7816bf'
    """
    hashed = hashlib.sha256()
    for part in parts:
        hashed.update(part.encode() if isinstance(part, str) else part)
    return hashed.hexdigest()[:length]


def cache_folder() -> Path:
    """The folder in which results and checkpoints are kept. It need not exist yet.

    Returns
    -------
    pathlib.Path
        The ``cache`` of `settings`, or else ``EXACT_LATTICE_CACHE``, or else the user's cache folder, such
        as ``~/.cache/exact-lattice``.

    Examples
    --------
    >>> from lib.jobs import settings
    >>> with settings(cache="results"):
    ...     cache_folder().name
    'results'
    """
    chosen = option("cache") if switch("cache") is None else None  # "on" and "off" are not folders
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("exact-lattice")


def cache_entries() -> list[CacheEntry]:
    """The computations in the cache, finished or not. Other files in its folder are not counted.

    Returns
    -------
    list of CacheEntry
        Named tuples in order of name, each with the computation's ``name``, its ``size`` in bytes and the
        ``path`` of its folder. Deleting that folder forgets the one computation.

    Examples
    --------
    >>> import tempfile
    >>> from lib import jobs, lattice_gas
    >>> with tempfile.TemporaryDirectory() as folder, jobs.settings(cache=folder):
    ...     _ = lattice_gas.dimer_entropy_series(36)
    ...     [entry.name for entry in cache_entries()]
    ['dimer-entropy-to-order-36']
    """
    entries = []
    for path in sorted(cache_folder().glob("*.job")):
        if _ENTRY.fullmatch(path.name):
            with suppress(FileNotFoundError):  # another process is tidying it
                size = sum(file.stat().st_size for file in path.iterdir())
                entries.append(CacheEntry(path.name.split(".")[0], size, path))
    return entries


def clear_cache() -> int:
    """Delete every computation in the cache, finished or not. Other files in its folder are left alone.

    Returns
    -------
    int
        The bytes freed.

    Raises
    ------
    OSError
        If a file cannot be deleted.

    Examples
    --------
    >>> import tempfile
    >>> from lib.jobs import settings
    >>> with tempfile.TemporaryDirectory() as folder, settings(cache=folder):
    ...     clear_cache()
    0
    """
    entries = cache_entries()
    for entry in entries:
        shutil.rmtree(entry.path)
    return sum(entry.size for entry in entries)


class Store:
    """The records of the computation named by `key`. Each has a name, and holds bytes: its payload.

    `seconds` estimates the whole computation, and a very short one keeps nothing. With no estimate,
    `remember` times the work instead. A bad disk never makes a method fail.
    """

    def __init__(self, key: str, seconds: float | None = None) -> None:
        self.key = key
        self.seconds = seconds
        # The folder's name begins with the key, for people, and ends with its digest, to be unique.
        name = re.sub(r"[^\w]+", "-", key, flags=re.ASCII)[:60].strip("-")
        self.folder = cache_folder() / f"{name}.{digest(key, length=16)}.job"
        # A slower release may have kept what is now too quick to be worth keeping.
        worthwhile = seconds is None or seconds >= WORTH_CACHING or os.path.isdir(self.folder)
        self.readable = worthwhile and switch("cache") is not False
        self.writable = self.readable

    def _header(self, name: str, payload: bytes) -> dict[str, object]:
        """What the first line of a sound record says."""
        return {"format": FORMAT, "key": self.key, "name": name, "sha256": digest(payload)}

    def _stop_writing(self, reason: str) -> None:
        """Give up saving, with one warning for the whole computation."""
        if self.writable:
            self.writable = False
            message = f"{reason}; going on without saving. EXACT_LATTICE_CACHE chooses another folder"
            warnings.warn(message, CacheWarning, stacklevel=2)

    def read(self, name: str) -> bytes | None:
        """A record's payload, or None if it is absent or damaged."""
        if not self.readable:
            return None
        try:
            with open(self.folder / name, "rb") as file:
                header = json.loads(file.readline())
                payload = file.read()
            if header["format"] > FORMAT:
                self._stop_writing(f"{self.folder} was written by a newer exact-lattice")
        except (OSError, ValueError, TypeError, KeyError, RecursionError):  # a damaged header is any text
            return None
        return payload if header == self._header(name, payload) else None

    def write(self, name: str, payload: bytes) -> None:
        """Keep a record. A full or read-only disk gives one warning."""
        if not self.writable:
            return
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            # Another run that finishes first, or clears the cache, may delete the file under way.
            with suppress(FileNotFoundError), atomic_write(self.folder / name) as file:
                file.write(json.dumps(self._header(name, payload)).encode() + b"\n")
                file.write(payload)
        except OSError as error:
            reason = os.strerror(error.errno or errno.EIO)
            self._stop_writing(f"the cache in {self.folder.parent} cannot be written ({reason})")

    def remember(
        self, name: str, compute: Callable[[], T], pack: Callable[[T], bytes], unpack: Callable[[bytes], T]
    ) -> T:
        """What a record holds, or else the result of `compute()`, which is then kept if it is worth it.

        `pack` turns a result into a payload, and `unpack` turns it back.
        """
        if (payload := self.read(name)) is not None:
            return unpack(payload)
        start = time.perf_counter()
        result = compute()
        worthwhile = self.seconds is not None or time.perf_counter() - start >= WORTH_CACHING
        if self.writable and worthwhile:
            self.write(name, pack(result))
        return result

    def integers(self, name: str, compute: Callable[[], Sequence[int | fmpz]]) -> list[int]:
        """`remember` for a list of integers."""
        found: Sequence[int | fmpz] = self.remember(name, compute, pack_integers, unpack_integers)
        return [int(x) for x in found]

    def discard(self, prefix: str = "") -> None:
        """Delete the records whose names begin with `prefix`, and what killed runs left of them."""
        if self.writable:
            for path in [*self.folder.glob(f"{prefix}*"), *self.folder.glob(f".{prefix}*.partial")]:
                with suppress(OSError):
                    path.unlink()


def pack_integers(integers: Iterable[int | fmpz]) -> bytes:
    """Each integer as a four-byte length and that many bytes of two's complement, low byte first."""
    parts = []
    for x in map(int, integers):
        size = x.bit_length() // 8 + 1  # with room for the sign
        parts += [size.to_bytes(_LENGTH_BYTES, "little"), x.to_bytes(size, "little", signed=True)]
    return b"".join(parts)


def unpack_integers(data: bytes) -> list[fmpz]:
    """The inverse of `pack_integers`.

    >>> unpack_integers(pack_integers([0, -1, 2**70]))
    [0, -1, 1180591620717411303424]
    """
    integers = []
    position = 0
    while position < len(data):
        start = position + _LENGTH_BYTES
        size = int.from_bytes(data[position:start], "little")
        position = start + size
        integers.append(fmpz(int.from_bytes(data[start:position], "little", signed=True)))
    return integers
