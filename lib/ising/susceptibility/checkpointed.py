"""Computing the lattice sums so that a stopped run resumes.

Exact terms are an ordinary job over many primes, with a checkpoint after each. A run for one modulus is
a single long chain, so it saves its own state, in two records of the cache:

- ``state-spine``: the seeds, as little-endian float64, c2 and then g for each level in turn.
- ``state-front``: the latest front, as a numpy archive.

Earlier releases computed more levels, and every term of each site. Their records serve us, but ours would
lead them to wrong terms. So our front holds its sites under another name, on which they stop with an error.

The modules with kernels are imported only where there is work to do, since they load numba.
"""

import io
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from flint import fmpz

from lib import jobs
from lib.exact.primes import LANE_PRIMES
from lib.ising.susceptibility.sums import Sums
from lib.jobs.cache import Store
from lib.jobs.progress import progress_bar
from lib.jobs.workers import as_executor, call

if TYPE_CHECKING:
    from lib.ising.susceptibility.levels import Front
    from lib.ising.susceptibility.near_diagonal import Seed

MODULUS_LIMIT = 2**50  # of the kernels; a larger modulus is applied to the exact series
CHECKPOINT_SECONDS = 10.0  # of work between checkpoints

# Earlier releases wrote these records too, so their names and formats stay.
SEEDS_RECORD = "state-spine"
FRONT_RECORD = "state-front"


def _write_seeds(store: Store, seeds: list["Seed"]) -> None:
    """Save the seeds."""
    arrays = (series.astype("<f8", copy=False) for seed in seeds for series in seed)
    store.write(SEEDS_RECORD, b"".join(array.data for array in arrays))


def _read_seeds(store: Store, sums: Sums) -> "list[Seed] | None":
    """The saved seeds, if there are any. The request fixes the length of each series."""
    from lib.ising.susceptibility.near_diagonal import Seed

    payload = store.read(SEEDS_RECORD)
    if not payload:
        return None
    P = sums.precision
    ends = np.cumsum([(P - d, P - d - 2) for d in range(sums.depth + 1)])
    *arrays, _further_levels = np.split(np.frombuffer(payload, "<f8"), ends)
    return [Seed(c2, g) for c2, g in zip(arrays[0::2], arrays[1::2], strict=True)]


def _write_front(store: Store, front: "Front") -> None:
    """Save a front, in place of the one before."""
    with io.BytesIO() as file:
        np.savez(file, level=front.level, pooled_sites=front.sites, sums=front.sums)
        store.write(FRONT_RECORD, file.getvalue())


def _read_front(store: Store) -> "Front | None":
    """The saved front, if there is one."""
    from lib.ising.susceptibility.levels import Front

    payload = store.read(FRONT_RECORD)
    if not payload:
        return None
    with np.load(io.BytesIO(payload), allow_pickle=False) as saved:
        sites = saved["pooled_sites" if "pooled_sites" in saved else "sites"]
        return Front(int(saved["level"]), sites, saved["sums"])


def _stages(sums: Sums, reached: int) -> Iterator[range]:
    """The levels after the one reached, in groups that take about CHECKPOINT_SECONDS each."""
    for level in range(reached + 1, sums.depth + 1):
        if level == sums.depth or sums.seconds(level) - sums.seconds(reached) >= CHECKPOINT_SECONDS:
            yield range(reached + 1, level + 1)
            reached = level


def _resume(sums: Sums, q: int, store: Store, executor: Executor | None) -> list[int]:
    """The same as `sums.modulo(q)`, but in stages, and starting from the last checkpoint."""
    from lib.ising.susceptibility import levels, near_diagonal

    worth_saving = sums.seconds() > CHECKPOINT_SECONDS
    seeds = _read_seeds(store, sums)
    are_new = seeds is None
    if seeds is None:
        seeds = call(executor, near_diagonal.seeds, q, sums.precision, sums.depth)
    front = _read_front(store) or levels.start(seeds[0], seeds[1], sums.precision)
    if are_new and worth_saving:
        _write_front(store, front)  # first, so that an earlier release never finds our seeds without it
        _write_seeds(store, seeds)
    with progress_bar(store.key, sums.depth, "level", min(front.level, sums.depth)) as bar:
        for stage in _stages(sums, front.level):
            ahead = seeds[stage.start : stage.stop]
            front = call(executor, levels.advance, front, ahead, q, sums.precision, sums.high_only)
            if worth_saving:
                _write_front(store, front)
            bar.update(len(stage))
    return sums.finish(front, seeds[0], q)


def _one_modulus(sums: Sums, q: int, executor: Executor | None) -> list[int]:
    """The terms modulo q, from the cache or computed."""
    key = f"Ising susceptibility, {sums} modulo {q}"
    sums.require_room(key)
    store = Store(key, sums.seconds())
    residues = store.integers("residues", partial(_resume, sums, q, store, as_executor(executor)))
    store.discard("state-")  # the checkpoints have done their work
    return residues


def _residues(sums: Sums, primes: Sequence[int]) -> list[list[int]]:
    """A worker's task: the terms modulo each of these primes."""
    return [sums.modulo(p) for p in primes]


def _exact(sums: Sums, executor: Executor | None) -> list[fmpz]:
    """The exact terms, rebuilt from many primes and confirmed by a spare one."""
    key = f"Ising susceptibility, {sums}"
    sums.require_room(key)
    job = jobs.Job(
        key=key,
        residues=partial(_residues, sums),
        length=sums.high + sums.low,
        bits=sums.bits(),
        primes=LANE_PRIMES,
        seconds=sums.seconds(),
        memory=sums.memory(),
    )
    return jobs.run(job, executor)


def evaluate(sums: Sums, modulus: int | None, executor: Executor | None) -> Sequence[int | fmpz]:
    """The terms of both sums. With a modulus they are right modulo it, but may not be reduced."""
    if modulus is not None and modulus < MODULUS_LIMIT:
        return _one_modulus(sums, modulus, executor)
    return _exact(sums, executor)
