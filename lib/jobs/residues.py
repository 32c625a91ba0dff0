"""Gathering a job's residues batch by batch, and finding the batch that is wrong."""

import hashlib
import math
from collections.abc import Sequence
from functools import partial
from itertools import islice
from typing import TypeAlias

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from lib.exact import chinese_remainder
from lib.jobs.cache import Store, pack_integers
from lib.jobs.checkpoints import Task, complete
from lib.jobs.job import Job, UnluckyPrime
from lib.jobs.workers import Workers

UNLUCKY_LIMIT = 20

Residues: TypeAlias = NDArray[np.int64]
Batch: TypeAlias = tuple[int, ...]
Batches: TypeAlias = dict[Batch, Residues]  # a row for each prime of the batch


def record_name(batch: Batch) -> str:
    """The name of a batch's checkpoint."""
    return "primes-" + hashlib.sha256(pack_integers(batch)).hexdigest()[:24]


def by_prime(batches: Batches) -> dict[int, Residues]:
    """The row of each prime."""
    return {p: row for batch, rows in batches.items() for p, row in zip(batch, rows, strict=True)}


def checked_residues(job: Job, primes: Sequence[int]) -> Residues:
    """One call of the job's function."""
    rows = np.asarray(job.residues(primes))
    if rows.shape != (len(primes), job.length) or rows.dtype.kind not in "iu":
        raise ValueError(
            f"{job.key}: expected word-size integers of shape {(len(primes), job.length)}, "
            f"not {rows.dtype} of shape {rows.shape}"
        )
    return rows


def _payload(job: Job, primes: Batch) -> bytes:
    """The residues as little-endian words, or nothing at all for unlucky primes."""
    try:
        return checked_residues(job, primes).astype("<i8", copy=False).tobytes()
    except UnluckyPrime:
        return b""


def gather(job: Job, primes: Sequence[int], store: Store, team: Workers) -> Batches:
    """The residues modulo the lucky ones among these primes."""
    batches = [tuple(primes[start : start + job.batch]) for start in range(0, len(primes), job.batch)]
    tasks = [Task(record_name(batch), len(batch), partial(_payload, job, batch)) for batch in batches]
    payloads = zip(batches, complete(tasks, store, team, job.key, "prime"), strict=True)
    return {batch: np.frombuffer(data, "<i8").reshape(-1, job.length) for batch, data in payloads if data}


def gather_enough(job: Job, store: Store, team: Workers) -> Batches:
    """Residues modulo primes whose product exceeds 2^(bits+1), and last modulo a smaller one to spare."""
    found: Batches = {}
    supply, unlucky = iter(job.primes), 0
    while True:
        fresh, lucky = list[int](), [p for batch in found for p in batch]
        missing = job.bits + 2 + job.primes.bits - sum(map(math.log2, lucky))
        while missing > 0:
            batch = list(islice(supply, job.batch))
            if not batch or unlucky > UNLUCKY_LIMIT * job.batch + len(lucky):
                raise ValueError(f"{job.key}: too few primes of {job.primes} are usable")
            fresh += batch
            missing -= sum(map(math.log2, batch))
        if not fresh:
            return found
        more = gather(job, fresh, store, team)
        unlucky += len(fresh) - sum(map(len, more))
        found |= more


def wrong_batch(job: Job, found: Batches, index: int, store: Store, team: Workers) -> Batch | None:
    """The one batch to blame for an integer that the spare prime rejects, if there is one.

    With a further batch, the primes are enough even without any one. Leaving out the wrong one gives an
    integer below 2^bits; leaving out another does so only by a chance of one in a prime.
    """
    last = min(map(min, found))
    further = gather(job, list(islice((p for p in job.primes if p < last), job.batch)), store, team)
    rows = by_prime(found | further)
    [x] = chinese_remainder([[row[index]] for row in rows.values()], list(rows))
    modulus, bound = fmpz(math.prod(rows)), fmpz(2) ** job.bits
    suspects = [batch for batch in found if (x + bound) % (modulus // math.prod(batch)) < 2 * bound]
    return suspects[0] if further and len(suspects) == 1 else None
