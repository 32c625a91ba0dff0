"""The memory budget, against which a computation is estimated before it starts."""

import logging
import math
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from lib.jobs.options import option

PROCESS = 200_000_000  # bytes for an interpreter with numpy, numba and FLINT loaded
UNITS = "kMGTPE"

_log = logging.getLogger(__name__)


class TooLargeError(ValueError):
    """A computation was refused because it would not fit."""


def format_bytes(size: float) -> str:
    """A size for people to read.

    >>> format_bytes(1_860_000_000)
    '1.9 GB'
    """
    if size >= 1e21:
        return f"10^{round(math.log10(size))} bytes"
    power = max(1, int(math.log10(max(size, 1))) // 3)
    value = size / 1000**power
    return f"{value:.{1 if value < 10 else 0}f} {UNITS[power - 1]}B"


@cache
def _machine_memory() -> int:
    """Physical memory, or less under a container's limit."""
    limits = [psutil.virtual_memory().total]
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return int(min(limits))


def _address_space() -> float:
    """What ulimit -v allows, less the addresses that libraries have reserved and not used."""
    with suppress(ImportError):
        import resource

        if (limit := resource.getrlimit(resource.RLIMIT_AS)[0]) > 0:
            held = psutil.Process().memory_info()
            return max(limit - (held.vms - held.rss), 0)
    return math.inf


def memory_budget() -> int:
    """The bytes a computation may use: the `memory` setting, or else 80% of this machine's.

    >>> memory_budget() > 0
    True
    """
    text = option("memory")
    if text is None:
        return int(min(_machine_memory(), _address_space())) * 4 // 5
    match = re.fullmatch(r"\s*(\d+\.?\d*(?:E\+?\d\d?)?)\s*(?:([KMGTP])(I?))?B?\s*", text.upper())
    if not match:
        raise ValueError(f"the memory budget must be a size such as 12GB or 500MB, not {text!r}")
    power = UNITS.upper().index(match[2]) + 1 if match[2] else 0
    return int(float(match[1]) * (1024 if match[3] else 1000) ** power)


def require_memory(size: float, what: str) -> None:
    """Refuse `what` if its estimated `size` in bytes is over the budget. Each estimate is logged, as DEBUG.

    >>> require_memory(10**15, "the table")  # doctest: +ELLIPSIS
    Traceback (most recent call last):
    lib.jobs.budget.TooLargeError: the table needs about 1.0 PB of memory, over the budget of ...
    """
    budget = memory_budget()
    _log.debug("%s needs about %s bytes", what, size)
    if size > budget:
        raise TooLargeError(
            f"{what} needs about {format_bytes(size)} of memory, over the budget of {format_bytes(budget)}; "
            "raise the budget with EXACT_LATTICE_MEMORY or lib.jobs.settings(memory=...)"
        )


def require_room(size: float, what: str) -> None:
    """The same for `size` bytes on top of the interpreter's own. A few megabytes always pass."""
    if size > PROCESS // 100:
        require_memory(PROCESS + size, what)
