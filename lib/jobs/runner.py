"""Run a pure function modulo many primes, rebuild the integers, and confirm them with a spare prime."""

import hashlib
import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from itertools import islice

import numpy as np
from flint import fmpz
from numpy.typing import ArrayLike, NDArray

from lib.exact import PrimeFamily, chinese_remainder
from lib.jobs.budget import PROCESS, require_memory
from lib.jobs.cache import Store, pack_integers, unpack_integers
from lib.jobs.progress import progress_bar
from lib.jobs.workers import Workers, workers

WORTH_CACHING = 0.1  # seconds of work
BLOCK = 2**20  # residues in one reconstruction task
BLOCKS_IN_FLIGHT = 8
UNLUCKY_LIMIT = 20

Residues = NDArray[np.int64]


class UnluckyPrime(Exception):
    """Raised by a job's function when it cannot work modulo these primes. Others are taken instead."""


class ConfirmationError(ArithmeticError):
    """The reconstructed integers disagree with the spare prime."""


@dataclass(frozen=True)
class Job:
    """`length` integers below 2^bits in size, computed modulo primes.

    `residues(primes)` returns a row of `length` residues for each of `batch` primes. It must be pure and
    picklable: a function in `lib`, or a `functools.partial` of one. `key` names the integers in the cache
    and in messages, so it must state the whole problem. `seconds` and `memory` estimate one call.
    """

    key: str
    residues: Callable[[Sequence[int]], ArrayLike]
    length: int
    bits: int
    primes: PrimeFamily
    batch: int = 1
    seconds: float = 1.0
    memory: float = 0

    def prime_count(self) -> int:
        """About how many primes `run` needs, the spare included."""
        return self.bits // self.primes.bits + 2

    def held_memory(self) -> int:
        """Bytes in the calling process at the peak: every residue, the integers, and blocks under way."""
        residues = 8 * self.length * self.prime_count()
        return (
            residues + self.length * (self.bits // 8 + 80) + min(8 * residues, 24 * BLOCK * BLOCKS_IN_FLIGHT)
        )


def _call(job: Job, primes: Sequence[int]) -> bytes:
    """The residues as little-endian words, or nothing at all for unlucky primes."""
    try:
        rows = np.asarray(job.residues(primes))
    except UnluckyPrime:
        return b""
    if rows.shape != (len(primes), job.length) or rows.dtype.kind not in "iu":
        raise ValueError(
            f"{job.key}: expected word-size integers of shape {(len(primes), job.length)}, "
            f"not {rows.dtype} of shape {rows.shape}"
        )
    return rows.astype("<i8", copy=False).tobytes()


def _gather(job: Job, primes: Sequence[int], store: Store, team: Workers) -> dict[int, Residues]:
    """The residues modulo each lucky prime, from its checkpoint or else computed and checkpointed."""
    found: dict[int, Residues] = {}

    def keep(batch: Sequence[int], payload: bytes) -> None:
        found.update(zip(batch, np.frombuffer(payload, "<i8").reshape(-1, job.length), strict=False))

    tasks = []
    for start in range(0, len(primes), job.batch):
        batch = tuple(primes[start : start + job.batch])
        name = "primes-" + hashlib.sha256(pack_integers(batch)).hexdigest()[:24]
        if (payload := store.read(name)) is None:
            tasks.append(((name, batch), partial(_call, job, batch)))
        else:
            keep(batch, payload)
    with progress_bar(job.key, len(primes), "prime", len(found)) as bar:
        for (name, batch), payload in team.as_finished(tasks):
            store.write(name, payload)
            keep(batch, payload)
            bar.update(len(batch))
    return found


def _gather_enough(job: Job, store: Store, team: Workers) -> dict[int, Residues]:
    """Residues modulo primes whose product exceeds 2^(bits+1), and modulo a smaller one to spare."""
    found: dict[int, Residues] = {}
    supply, unlucky = iter(job.primes), 0
    while True:
        fresh: list[int] = []
        missing = job.bits + 2 + job.primes.bits - sum(map(math.log2, found))
        while missing > 0:
            batch = list(islice(supply, job.batch))
            if not batch or unlucky > UNLUCKY_LIMIT * job.batch + len(found):
                raise ValueError(f"{job.key}: too few primes of {job.primes} are usable")
            fresh += batch
            missing -= sum(map(math.log2, batch))
        if not fresh:
            return dict(sorted(found.items(), reverse=True))
        lucky = _gather(job, fresh, store, team)
        unlucky += len(fresh) - len(lucky)
        found |= lucky


def _rebuild(residues: Residues, primes: Sequence[int]) -> bytes | None:
    """One block of integers, packed; None if the last prime, which takes no part, disagrees."""
    integers, spare = chinese_remainder(residues[:-1], primes[:-1]), primes[-1]
    agree = all(x % spare == r % spare for x, r in zip(integers, residues[-1].tolist(), strict=True))
    return pack_integers(integers) if agree else None


def _cached_integers(job: Job, store: Store) -> list[fmpz]:
    """The integers in the cache, up to the first block that is missing."""
    integers: list[fmpz] = []
    while len(integers) < job.length and (payload := store.read(f"integers-{len(integers)}")):
        integers += unpack_integers(payload)
    return integers


def _reconstruct(job: Job, found: dict[int, Residues], first: int, store: Store, team: Workers) -> list[fmpz]:
    """The integers from index `first` on, block by block, each block cached as it is confirmed."""
    primes, width = list(found), max(1, BLOCK // len(found))
    tasks = (
        (start, partial(_rebuild, np.array([row[start : start + width] for row in found.values()]), primes))
        for start in range(first, job.length, width)
    )
    blocks = {}
    with progress_bar(f"{job.key}, reconstruction", job.length, "integer", first) as bar:
        for start, payload in team.as_finished(tasks, BLOCKS_IN_FLIGHT):
            if payload is None:
                store.discard()
                raise ConfirmationError(
                    f"{job.key}: the spare prime disagrees, so a residue is wrong or an integer exceeds "
                    f"{job.bits} bits; the checkpoints are discarded, and a new run starts afresh"
                )
            store.write(f"integers-{start}", payload)
            blocks[start] = unpack_integers(payload)
            bar.update(len(blocks[start]))
    return [x for start in sorted(blocks) for x in blocks[start]]


def _prepare(
    job: Job, primes: int, held: int, executor: Executor | None
) -> tuple[Store, AbstractContextManager[Workers]]:
    require_memory(PROCESS + held + (int(job.memory) if executor is None else 0), job.key)
    calls = -(-primes // job.batch)
    seconds = calls * job.seconds
    team = workers(executor, tasks=calls, seconds=seconds, memory=job.memory, held=held)
    return Store(job.key, enabled=seconds >= WORTH_CACHING), team


def run(job: Job, executor: Executor | None = None) -> list[fmpz]:
    """The job's integers, from the cache or computed, resuming from whatever a killed run left.

    >>> def powers_of_three(primes):
    ...     return [[pow(-3, k, p) for k in (1, 50)] for p in primes]
    >>> run(Job("(-3)^1 and (-3)^50", powers_of_three, length=2, bits=80, primes=PrimeFamily(31), seconds=0))
    [-3, 717897987691852588770249]
    """
    store, hiring = _prepare(job, job.prime_count(), job.held_memory(), executor)
    integers = _cached_integers(job, store)
    if len(integers) < job.length:
        with hiring as team:
            integers += _reconstruct(job, _gather_enough(job, store, team), len(integers), store, team)
        store.discard("primes-")
    return integers


def run_modulo(job: Job, primes: Sequence[int], executor: Executor | None = None) -> dict[int, Residues]:
    """The job's residues modulo the given primes, cached, with nothing reconstructed.

    Unlucky primes are left out of the answer. `job.bits` and `job.primes` play no part.

    >>> job = Job("2^10", lambda primes: [[2**10 % p] for p in primes], 1, 11, PrimeFamily(31), seconds=0)
    >>> run_modulo(job, [7, 1009])
    {7: array([2]), 1009: array([15])}
    """
    store, hiring = _prepare(job, len(primes), 8 * job.length * len(primes), executor)
    with hiring as team:
        found = _gather(job, primes, store, team)
    return {p: found[p] for p in primes if p in found}
