"""Exact low-density series of a site tensor, from corner transfer matrices modulo several primes."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from flint import fmpz, nmod_poly

from lib import jobs
from lib.exact import as_integer, series_exp, series_log
from lib.exact.lanes import LANES
from lib.jobs.budget import require_room
from lib.jobs.workers import call
from lib.lattice_gas.corner import LONGEST, environment, kappa_modulo
from lib.lattice_gas.entries import PRIMES
from lib.lattice_gas.pool import Pool
from lib.lattice_gas.tensors import HARD_SQUARES, SiteTensor

HARD_SQUARE_BITS = 3.07  # for each order: the nearest singularity is at z = −0.1193
DOUBLINGS = 4  # of the guessed size of the coefficients, before giving up

Transform = Callable[[nmod_poly, int], Sequence[int]]


def _residues(
    tensor: SiteTensor, order: int, precision: int, transform: Transform, primes: Sequence[int]
) -> list[Sequence[int]]:
    return [transform(kappa, order) for kappa in kappa_modulo(tensor, order, precision, primes)]


def corner_job(
    name: str, tensor: SiteTensor, order: int, precision: int | None, transform: Transform, bits: int
) -> jobs.Job:
    """The job for `order` + 1 integers below 2^bits, which `transform` derives from κ modulo a prime.

    The estimates are fitted to dimers, whose corner keeps about exp(0.58 √precision − 1.15) states.
    """
    precision = order if precision is None else as_integer(precision, "the precision", minimum=order)
    n = min(precision, 10**5)
    size = tensor.states / 2 * math.exp(0.58 * math.sqrt(n) - 1.15)
    key = f"{name} to order {fmpz(order)}" + (f" at precision {fmpz(precision)}" if precision > order else "")
    memory = 80 * n * size**2
    require_room(memory, key)
    if precision >= LONGEST:
        raise jobs.TooLargeError(f"{key} is beyond the limit of {LONGEST - 1} orders")
    residues = partial(_residues, tensor, order, precision, transform)
    seconds = 3e-3 * n + 4.2e-8 * n * size**3
    return jobs.Job(key, residues, order + 1, bits, PRIMES, LANES, seconds, memory)


def _coefficients(kappa: nmod_poly, order: int) -> list[int]:
    return [int(kappa[k]) for k in range(order + 1)]


def _square_root(kappa: nmod_poly, order: int) -> list[int]:
    half = (kappa.modulus() + 1) // 2
    return _coefficients(series_exp(series_log(kappa, order + 1) * half, order + 1), order)


def _tensor_job(tensor: SiteTensor, order: int, precision: int | None) -> jobs.Job:
    """The job for κ itself, with a guess at the size of its coefficients."""
    if not isinstance(tensor, SiteTensor):
        raise TypeError(f"the tensor must be a SiteTensor, not {type(tensor).__name__}")
    order = as_integer(order, "the order", minimum=0)
    bits = order * (2 * sum(abs(c) for _, weight in tensor.items() for c in weight)).bit_length() + 1
    return corner_job(f"series of {tensor!r}", tensor, order, precision, _coefficients, bits)


def _depths(tensor: SiteTensor, order: int) -> list[int]:
    return [int(depth) // 2 for depth in environment(Pool(PRIMES.first(LANES)), tensor, order).depths]


def corner_depths(tensor: SiteTensor, order: int, *, executor: Executor | None = None) -> list[int]:
    """The lowest power of z in each eigenvalue of the corner transfer matrix that matters through z^order.

    >>> from lib.lattice_gas import DIMERS
    >>> corner_depths(DIMERS, 16)
    [0, 1, 3, 4]
    """
    return call(executor, _depths, tensor, _tensor_job(tensor, order, None).length - 1)


def partition_series(
    tensor: SiteTensor, order: int, *, precision: int | None = None, executor: Executor | None = None
) -> list[fmpz]:
    """The coefficients of z^0 ... z^order in the partition function per site of the infinite lattice.

    A spare prime confirms the integers. The truncation is not proved: to check it, run again with a
    `precision` above the order, which keeps more states and more terms.

    >>> from lib.lattice_gas import DIMERS
    >>> partition_series(DIMERS, 5)
    [1, 2, -5, 26, -172, 1288]
    """
    job = _tensor_job(tensor, order, precision)
    for _ in range(DOUBLINGS):
        try:
            return jobs.run(job, executor)
        except jobs.ConfirmationError:
            job = replace(job, bits=2 * job.bits + PRIMES.bits * LANES)
    return jobs.run(job, executor)


def hard_square_series(
    order: int, *, precision: int | None = None, executor: Executor | None = None
) -> list[fmpz]:
    """The coefficients of z^0 ... z^order in κ(z), the partition function per site of hard squares.

    Each particle weighs z, and no two are neighbours. `precision` is as in `partition_series`.

    >>> hard_square_series(5)
    [1, 1, -2, 8, -40, 225]
    """
    order = as_integer(order, "the order", minimum=0)
    bits = math.ceil(HARD_SQUARE_BITS * min(order, 10**9)) + 1
    return jobs.run(corner_job("hard squares", HARD_SQUARES, order, precision, _square_root, bits), executor)
