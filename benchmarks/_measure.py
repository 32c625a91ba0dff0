"""What the benchmarks share: a clock that counts worker processes, and a fresh process to measure in."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import psutil

from lib import jobs

os.environ["EXACT_LATTICE_PLAIN"] = "0"  # a small call to warm up must compile the kernels


class Cost(NamedTuple):
    """Seconds on the clock, CPU seconds in all processes, and the peak of their resident memory in GB."""

    wall: float
    cpu: float
    memory: float


def cpu_seconds(call: Callable[[], Any]) -> tuple[float, Any]:
    """The CPU time of one call with no cache, its workers included, and its result."""

    def now() -> float:
        times = os.times()  # a child's time is counted once it has ended, as our workers have by then
        return time.process_time() + times.children_user + times.children_system

    start = now()
    with jobs.settings(cache=False):
        result = call()
    return now() - start, result


def in_fresh_process(code: str, cache: str = "off", interval: float = 0.05, **variables: str) -> Cost:
    """The cost of running Python code from start-up, with the `cache` folder or none, and these `variables`.

    Memory is sampled every `interval` seconds, so a briefer peak is missed, and the time on the clock
    may be over by as much.
    """
    before = os.times()
    start = time.perf_counter()
    environment = os.environ | {"EXACT_LATTICE_CACHE": cache} | variables
    process = psutil.Popen([sys.executable, "-c", code], env=environment)
    peak = 0
    while process.poll() is None:
        with suppress(psutil.Error):  # a process ended between the listing and the reading
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(member.memory_info().rss for member in family))
        time.sleep(interval)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, code)
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return Cost(time.perf_counter() - start, cpu, peak / 1e9)
