"""The time that a call takes, for a notebook's comparisons of methods."""

import time
from collections.abc import Callable
from typing import Any, NamedTuple

from lib import jobs


class Timed(NamedTuple):
    """What a call returned, and the seconds on the clock until it did."""

    result: Any
    seconds: float


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> Timed:
    """Call the function in this process alone, and with no cache.

    >>> timed(pow, 2, 10).result
    1024
    """
    start = time.perf_counter()
    with jobs.settings(cache=False, workers=1):
        result = function(*arguments, **options)
    return Timed(result, time.perf_counter() - start)
