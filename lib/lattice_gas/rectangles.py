"""Exact matching polynomials of rectangles, from the row transfer matrix modulo several primes."""

from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

import numpy as np
from flint import fmpz, fmpz_poly
from numpy.typing import ArrayLike

from lib import jobs
from lib.exact import PrimeFamily, as_integer
from lib.exact.arguments import as_sides
from lib.jobs.budget import require_room
from lib.jobs.options import worker_limit
from lib.lattice_gas.transfer import strip_modulo, vector_bytes

PRIMES = PrimeFamily(bits=31)
WORTH_THREADS = 10**8  # bytes in the vector; below that, a process for each prime does better
SECONDS_A_BYTE = 5e-11  # for one cell


def run_strips(
    key: str,
    residues: Callable[..., ArrayLike],
    count: int,
    bits: int,
    shape: tuple[int, int, int],
    executor: Executor | None,
) -> list[fmpz]:
    """`count` integers from `residues(primes, threads=)`; `shape` is the largest (width, length, terms).

    A large vector is shared by threads, one prime at a time, so that more cores need no more memory.
    """
    width, length, terms = shape
    memory = vector_bytes(width, terms)
    job = jobs.Job(key, partial(residues, threads=1), count, bits, PRIMES, memory=memory)
    require_room(memory + job.held_memory(), key)
    job = replace(job, seconds=SECONDS_A_BYTE * memory * width * length)
    if executor is not None or memory < WORTH_THREADS:
        return jobs.run(job, executor)
    job = replace(job, residues=partial(residues, threads=worker_limit()))
    with jobs.settings(workers=1):
        return jobs.run(job)


def _residues(width: int, lengths: range, terms: int, primes: Sequence[int], threads: int) -> ArrayLike:
    return np.array([strip_modulo(width, lengths, terms, p, threads).ravel() for p in primes])


def _polynomials(
    key: str, width: int, lengths: range, terms: int, executor: Executor | None
) -> list[fmpz_poly]:
    """The coefficient of z^k is at most C(2mn, k) < (2mn)^k.

    It is also below 2^(1.161 mn), as Θ(1)² ≤ 5^mn: the zeros −1/x² of Θ have Σ x² = the number of bonds,
    so Θ(1) = Π (1 + x²) over mn/2 factors of mean at most 5.
    """
    cells = width * lengths[-1]
    bits = min(1161 * cells // 1000, (terms - 1) * (2 * cells).bit_length()) + 1
    count, shape = (lengths.stop - lengths.start) * terms, (width, lengths[-1], terms)
    integers = run_strips(key, partial(_residues, width, lengths, terms), count, bits, shape, executor)
    return [fmpz_poly(integers[start : start + terms]) for start in range(0, count, terms)]


def matching_polynomial(m: int, n: int | None = None, *, executor: Executor | None = None) -> fmpz_poly:
    """Θ_{m,n}(z): the coefficient of z^k counts the ways to lay k dimers on an m × n rectangle.

    The cost is exponential in the shorter side only. A rectangle with a side 0 has the one empty tiling.

    >>> matching_polynomial(2, 3).coeffs()
    [1, 7, 11, 3]
    """
    m, n = sorted(as_sides(m, n, minimum=0))
    if m == 0:
        return fmpz_poly([1])
    key = f"matching polynomial {fmpz(m)}x{fmpz(n)}"
    return _polynomials(key, m, range(n, n + 1), m * n // 2 + 1, executor)[0]


def strip_polynomials(
    width: int, length: int, order: int | None = None, *, executor: Executor | None = None
) -> list[fmpz_poly]:
    """Θ_{width,n}(z) for n = 1 ... length in one sweep, whole or through z^order: the paper's ComputeTheta.

    >>> [theta.coeffs() for theta in strip_polynomials(2, 3, order=2)]
    [[1, 1], [1, 4, 2], [1, 7, 11]]
    """
    width, length = as_integer(width, "the width", minimum=1), as_integer(length, "the length", minimum=1)
    degree = width * length // 2
    if order is not None:
        degree = min(degree, as_integer(order, "the order", minimum=0))
    key = f"matching polynomials {fmpz(width)}x1 to {fmpz(width)}x{fmpz(length)} to order {fmpz(degree)}"
    return _polynomials(key, width, range(1, length + 1), degree + 1, executor)
