"""Reading the text that people save, and writing files whole or not at all."""

import codecs
import os
import re
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO, TypeAlias

from lib.jobs.budget import TooLargeError

FilePath: TypeAlias = str | os.PathLike[str]

MATHEMATICA_COMMENT = r"\(\*(?:(?!\(\*).)*?\*\)"  # stopping at the next (* keeps a search linear

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_PLAIN = str.maketrans("\u2212\u2013\u00a0\u202f\u2044", "--  /", "\ufeff")


def as_path(path: FilePath) -> str:
    """The path of a file, as text."""
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"expected the path of a file, not {type(path).__name__}")
    return str(os.fspath(path))


def file_name(path: FilePath) -> str:
    """What messages call a file."""
    return "standard input" if as_path(path) == "-" else as_path(path)


@contextmanager
def naming(path: FilePath) -> Iterator[None]:
    """Within the block, a ValueError begins with the file's name, and then with the line if it has one."""
    try:
        yield
    except ValueError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        kind = TooLargeError if isinstance(error, TooLargeError) else ValueError
        reason = re.sub(r"(\S{40})\S{20,}", r"\1...", str(error))  # it may quote a very long word
        raise kind(f"{file_name(path)}{joint}{reason}") from None


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if (data[:1] == b"\0") != (data[1:2] == b"\0"):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"


def plain_text(text: str) -> str:
    """Line ends become \\n, and typographic minus signs, slashes and spaces become plain ones."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text if text.isascii() else text.translate(_PLAIN)


def read_text(path: FilePath) -> str:
    """The plain text of a file ("-" is standard input) in UTF-8, UTF-16, UTF-32 or a Windows code page."""
    try:
        data = sys.stdin.buffer.read() if as_path(path) == "-" else Path(path).read_bytes()
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise ValueError(f"{file_name(path)} is not a text file")
    return plain_text(text.removesuffix("\x1a"))


@contextmanager
def atomic_write(path: FilePath) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only once the block has ended without an error."""
    if Path(as_path(path)).exists() and not Path(path).is_file():  # a pipe or a device cannot be replaced
        with open(path, "wb") as stream:
            yield stream
        return
    target = Path(path).resolve()
    partial = target.with_name(f".{target.name}.{secrets.token_hex(4)}.partial")
    try:
        with open(partial, "wb") as stream:
            yield stream
        os.replace(partial, target)
    except OSError as error:
        raise OSError(error.errno, f"cannot write {path}: {error.strerror}") from None
    finally:
        with suppress(OSError):  # usually it has been renamed
            partial.unlink()
