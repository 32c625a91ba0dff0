"""How work is run: a `settings` block first, then the variable EXACT_LATTICE_<NAME>, then a default."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_chosen: ContextVar[dict[str, str]] = ContextVar("settings")


@contextmanager
def settings(
    *,
    workers: int | None = None,
    memory: int | str | None = None,
    cache: str | os.PathLike[str] | bool | None = None,
    progress: bool | None = None,
) -> Iterator[None]:
    """Within the block use at most `workers` processes and `memory` (bytes, or text such as "12GB").

    `cache` is a folder, or False to neither read nor write one. `progress` turns the bars on or off.

    >>> from lib.jobs import memory_budget
    >>> with settings(memory="2GB"):
    ...     memory_budget()
    2000000000
    """
    given = {"workers": workers, "memory": memory, "cache": cache, "progress": progress}
    token = _chosen.set(_chosen.get({}) | {name: str(x) for name, x in given.items() if x is not None})
    try:
        yield
    finally:
        _chosen.reset(token)


def option(name: str) -> str | None:
    """The setting in force, as text, or None for the default."""
    return _chosen.get({}).get(name) or os.environ.get(f"EXACT_LATTICE_{name.upper()}") or None


def switch(name: str) -> bool | None:
    """The setting as on or off, or None if it is neither."""
    words = {"1": True, "true": True, "on": True, "0": False, "false": False, "off": False}
    return words.get((option(name) or "").lower())


def worker_limit() -> int:
    """How many local workers may run; by default one for each core that this process may use."""
    text = option("workers")
    if text is None:
        import loky

        return int(loky.cpu_count())
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"the number of workers must be a whole number, at least 1, not {text}")
    return int(text)
