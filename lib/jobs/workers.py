"""Where tasks run: in this process, in local worker processes, or on the caller's executor.

An *executor* is anything with the ``submit`` of ``concurrent.futures.Executor``. Our own is loky's pool of
processes, because it starts its workers without running the user's script again, so that the script
needs no ``__main__`` guard. Threads would not serve: FLINT holds the interpreter lock.
"""

import multiprocessing
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np
import psutil

from lib.jobs.budget import PROCESS, memory_budget
from lib.jobs.options import worker_limit

Tag = TypeVar("Tag")
Result = TypeVar("Result")

WORTH_WORKERS = 4.0  # seconds of work; starting workers takes about one
THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")  # BLAS reads one of them
ENVIRONMENT = {
    # There is a worker for each core already, so BLAS should start no threads of its own.
    **dict.fromkeys(THREAD_VARIABLES, "1"),
    # Have glibc keep freed arrays for the next prime: mapping them afresh costs a third of the time.
    **dict.fromkeys(["MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"], str(2**28)),
}


def _keep_freed_memory() -> None:
    """Have glibc keep freed arrays in this process too, where it is too late for `ENVIRONMENT`.

    On freeing a block of up to 32 MB, glibc raises its two thresholds to once and twice that size: see
    mallopt(3). The block is never written, so on any system it costs no memory and almost no time.
    """
    np.empty(31 * 2**20, np.uint8)


def _wait_for_death(parent: int) -> None:
    """Return once the process that started this one has ended."""
    if sys.platform == "win32":  # there a process keeps the number of its dead parent
        with suppress(psutil.NoSuchProcess):
            psutil.Process(parent).wait()
    else:  # an orphan is given a new parent
        while os.getppid() == parent:
            time.sleep(0.5)


def _start_worker(parent: int) -> None:
    """Runs first in each worker. It leaves Ctrl-C to its parent, and exits if the parent is killed."""

    def watch() -> None:
        _wait_for_death(parent)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


@dataclass(frozen=True)
class Workers:
    """Runs tasks on an executor, at most `in_flight` at a time; with no executor, in this process.

    Tasks left on a `borrowed` executor are cancelled; our own processes are killed instead.
    """

    executor: Executor | None = None
    in_flight: int = 4096
    borrowed: bool = True

    def as_finished(
        self, tasks: Iterable[tuple[Tag, Callable[[], Result]]], in_flight: int | None = None
    ) -> Iterator[tuple[Tag, Result]]:
        """Each task's tag and result as it finishes. A tag is whatever the caller knows the task by.

        Tasks are drawn only when there is room for them, and `in_flight` lowers that room for this call.
        """
        if self.executor is None:
            yield from ((tag, task()) for tag, task in tasks)
            return
        waiting = iter(tasks)
        room = min(self.in_flight, in_flight or self.in_flight)
        running: dict[Future[Result], Tag] = {}
        try:
            while True:
                for tag, task in islice(waiting, room - len(running)):
                    running[self.executor.submit(task)] = tag
                if not running:
                    return
                # Waking each second lets Ctrl-C through on systems where a plain wait would block it.
                finished = wait(running, timeout=1, return_when=FIRST_COMPLETED).done
                # Failures come last, so that the results beside them are checkpointed first.
                for future in sorted(finished, key=lambda future: future.exception() is not None):
                    yield running.pop(future), future.result()
        finally:
            if self.borrowed:
                for future in running:
                    future.cancel()


def as_executor(executor: Any) -> Executor | None:
    """The caller's `executor=`, checked; for a Dask client, its executor, whose futures are standard."""
    if executor is not None and not callable(getattr(executor, "submit", None)):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}")
    # Unless told that tasks are not pure, Dask hashes their arguments, and may hand back an earlier result.
    return executor.get_executor(pure=False) if hasattr(executor, "get_executor") else executor


def call(executor: Executor | None, function: Callable[..., Result], *arguments: Any) -> Result:
    """One task that cannot be shared out, on the caller's executor or else in this process.

    >>> call(None, pow, 2, 10)
    1024
    """
    [(_, result)] = Workers(as_executor(executor)).as_finished([(None, partial(function, *arguments))])
    return result


def _local_count(tasks: int, seconds: float, memory: float, held: float) -> int:
    """How many local processes are worth starting, as far as the cores and the memory budget allow."""
    if seconds < WORTH_WORKERS:
        return 0
    if multiprocessing.current_process().daemon:  # a worker of the user's own pool may have no children
        return 0
    spare_memory = memory_budget() - held - PROCESS
    return min(worker_limit(), tasks, int(spare_memory // (memory + PROCESS)))


@contextmanager
def workers(
    executor: Executor | None, *, tasks: int, seconds: float, memory: float, held: float = 0
) -> Iterator[Workers]:
    """Workers for `tasks` that take `seconds` in all and `memory` bytes each, beside `held` bytes here.

    The caller's executor is always used, and left running. Otherwise short work stays in this process, and
    long work gets as many local processes as the cores and the budget allow. Those are killed on leaving.
    """
    if executor is not None:
        yield Workers(as_executor(executor))
        return
    count = _local_count(tasks, seconds, memory, held)
    if count < 2:
        _keep_freed_memory()
        yield Workers()
        return

    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(count, initializer=_start_worker, initargs=(os.getpid(),), env=ENVIRONMENT)
    before = set(threading.enumerate())
    try:
        yield Workers(pool, in_flight=2 * count, borrowed=False)  # one at work and one waiting, for each
    except BrokenExecutor as error:
        raise type(error)(
            "a worker process died, perhaps for lack of memory; the same call resumes from what was finished"
        ) from error
    finally:
        pool.shutdown(kill_workers=True)
        for thread in set(threading.enumerate()) - before:
            if thread.name == "QueueFeederThread":  # cut off at exit, it would be reported as a leak
                thread.join(timeout=1)
