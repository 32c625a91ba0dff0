"""Run a pure function modulo many primes, rebuild the integers, and confirm them with a spare prime."""

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager, suppress
from functools import lru_cache, partial

import numpy as np
from flint import fmpz

from lib.exact import PrimeFamily, chinese_remainder
from lib.jobs.budget import PROCESS, require_memory
from lib.jobs.cache import Store, pack_integers, unpack_integers
from lib.jobs.job import BLOCK, BLOCKS_IN_FLIGHT, ConfirmationError, Job, UnluckyPrime
from lib.jobs.progress import progress_bar
from lib.jobs.residues import (
    Batches,
    Residues,
    by_prime,
    checked_residues,
    gather,
    gather_enough,
    record_name,
    wrong_batch,
)
from lib.jobs.workers import Workers, as_executor, workers

QUICK = 0.05  # seconds of work below which checkpoints and a spare prime would cost more than they give

_first_primes = lru_cache(maxsize=256)(PrimeFamily.first)


def _rebuild(residues: Residues, primes: Sequence[int]) -> bytes | int:
    """One block of integers, packed; or the first place where the last prime, the spare, disagrees."""
    integers, spare = chinese_remainder(residues[:-1], primes[:-1]), primes[-1]
    pairs = enumerate(zip(integers, residues[-1].tolist(), strict=True))
    wrong = next((i for i, (x, r) in pairs if x % spare != r % spare), None)
    return pack_integers(integers) if wrong is None else wrong


def _cached_integers(job: Job, store: Store) -> list[fmpz]:
    """The integers in the cache, up to the first block that is missing."""
    integers: list[fmpz] = []
    while len(integers) < job.length and (payload := store.read(f"integers-{len(integers)}")):
        integers += unpack_integers(payload)
    return integers


def _disagreement(job: Job, found: Batches, index: int, store: Store, team: Workers) -> ConfirmationError:
    """Discard the checkpoint that is to blame, or all of them if no single one is."""
    batch = wrong_batch(job, found, index, store, team)
    store.discard(record_name(batch) if batch else "")
    return ConfirmationError(
        f"{job.key}: the spare prime disagrees, because a residue modulo {' or '.join(map(str, batch))} is "
        "wrong; that checkpoint is discarded, and a new run resumes from the others"
        if batch
        else f"{job.key}: the spare prime disagrees, so several residues are wrong or an integer exceeds "
        f"{job.bits} bits; the checkpoints are discarded, and a new run starts afresh"
    )


def _reconstruct(job: Job, found: Batches, first: int, store: Store, team: Workers) -> list[fmpz]:
    """The integers from index `first` on, block by block, each block cached as it is confirmed."""
    rows = by_prime(found)
    primes, width = list(rows), max(1, BLOCK // len(rows))
    tasks = (
        (start, partial(_rebuild, np.array([row[start : start + width] for row in rows.values()]), primes))
        for start in range(first, job.length, width)
    )
    blocks = {}
    with progress_bar(f"{job.key}, reconstruction", job.length, "integer", first) as bar:
        for start, payload in team.as_finished(tasks, BLOCKS_IN_FLIGHT):
            if isinstance(payload, int):
                raise _disagreement(job, found, start + payload, store, team)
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
    return Store(job.key, seconds), team


def _checked(job: Job) -> Job:
    if not isinstance(job, Job):
        raise TypeError(f"expected a jobs.Job, not {type(job).__name__}")
    return job


def run(job: Job, executor: Executor | None = None) -> list[fmpz]:
    """The job's integers, from the cache or computed, resuming from whatever a killed run left.

    >>> def powers_of_three(primes):
    ...     return [[pow(-3, k, p) for k in (1, 50)] for p in primes]
    >>> run(Job("(-3)^1 and (-3)^50", powers_of_three, length=2, bits=80, primes=PrimeFamily(31), seconds=0))
    [-3, 717897987691852588770249]
    """
    executor, count = as_executor(executor), (_checked(job).bits + 1) // (job.primes.bits - 1) + 1
    if job.proved and count < 64 and count * job.seconds < QUICK:
        primes = _first_primes(job.primes, count)
        with suppress(UnluckyPrime):
            return chinese_remainder(checked_residues(job, primes), primes)
    store, hiring = _prepare(job, job.prime_count(), job.held_memory(), executor)
    integers = _cached_integers(job, store)
    if len(integers) < job.length:
        with hiring as team:
            integers += _reconstruct(job, gather_enough(job, store, team), len(integers), store, team)
        store.discard("primes-")
    return integers


def run_modulo(job: Job, primes: Sequence[int], executor: Executor | None = None) -> dict[int, Residues]:
    """The job's residues modulo the given primes, cached, with nothing reconstructed.

    Unlucky primes are left out of the answer. `job.bits` and `job.primes` play no part.

    >>> job = Job("2^10", lambda primes: [[2**10 % p] for p in primes], 1, 11, PrimeFamily(31), seconds=0)
    >>> run_modulo(job, [7, 1009])
    {7: array([2]), 1009: array([15])}
    """
    store, hiring = _prepare(job, len(primes), 8 * _checked(job).length * len(primes), executor)
    with hiring as team:
        return by_prime(gather(job, primes, store, team))
