"""Counting states and Euler subgraphs: choosing the route, the coefficients to compute, and the primes."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial

import numpy as np
from flint import fmpz, fmpz_poly
from numpy.typing import NDArray

from lib import jobs
from lib.exact import as_integer
from lib.exact.arguments import as_choice, as_sides
from lib.exact.primes import LANE_PRIMES
from lib.ising.density import DensityOfStates
from lib.ising.routes import ROUTES, pfaffians
from lib.jobs.budget import require_room
from lib.jobs.workers import call

MAX_SITES = 2**23 - 1  # a product of two whole tables must fit the longest transform
BYTES_PER_SITE = 900  # in one worker, for four primes
SECONDS_PER_SITE = 1.2e-6


def _residues(m: int, n: int, sign: int, powers: range, primes: Sequence[int]) -> NDArray[np.int64]:
    from lib.ising.power_sums import pfaffian_sum  # numba loads only where there is work to do

    return pfaffian_sum(m, n, sign, powers, primes)


def _bits(sites: int, top: int) -> int:
    """Coefficients up to z^top are below 2^bits: below 2^(N+1), and below 2·C(2N, k) ≤ 2(2eN/k)^k."""
    if 8 * top >= sites or sites > MAX_SITES:
        return sites + 1
    return math.ceil(top * math.log2(2 * math.e * sites / max(top, 1))) + 2


def _coefficients(m: int, n: int, sign: int, levels: range, executor: Executor | None) -> list[fmpz]:
    """Coefficients of ½(sign·√A_1 + √A_2 + √A_3 + √A_4), computing none that symmetry gives."""
    sites, bipartite = m * n, m % 2 == n % 2 == 0
    step = 2 if bipartite or sign > 0 else 1

    def fold(k: int) -> int:
        return min(k, 2 * sites - k) if bipartite else k

    ends = fold(levels[0]), fold(levels[-1])
    low, top = min(ends) // step * step, sites if bipartite and sites in levels else max(ends)
    powers = range(low, top + 1, step)
    what = "Ising density of states" if sign > 0 else "Euler polynomial"
    window = "" if (levels.start, levels.stop) == (0, 2 * sites + 1) else f", k = {low}..{top}"
    job = jobs.Job(
        key=f"{what} of the {fmpz(min(m, n))}x{fmpz(max(m, n))} torus{window}",
        residues=partial(_residues, m, n, sign, powers),
        length=(top - low) // step + 1,
        bits=_bits(sites, top),
        primes=LANE_PRIMES,
        batch=4,
        seconds=SECONDS_PER_SITE * min(sites, MAX_SITES),
        memory=BYTES_PER_SITE * sites,
    )
    if sites > MAX_SITES:
        require_room(job.held_memory() + job.memory, job.key)
        raise jobs.TooLargeError(f"{job.key}: the transform allows at most {MAX_SITES} sites")
    found, zero = jobs.run(job, executor), fmpz(0)
    return [zero if k % step else found[(fold(k) - low) // step] for k in levels]


def _window(sites: int, energies: tuple[int, int] | None) -> range:
    if energies is None:
        return range(2 * sites + 1)
    try:
        lowest, highest = energies
    except (TypeError, ValueError):
        raise TypeError("energies must be a pair: the lowest and the highest") from None
    lowest, highest = as_integer(lowest, "the lowest energy"), as_integer(highest, "the highest energy")
    levels = range(max(0, -(-lowest // 2) + sites), min(2 * sites, highest // 2 + sites) + 1)
    if not levels:
        raise ValueError(
            f"no level lies in {lowest}..{highest}; energies run from {-2 * sites} to {2 * sites}"
        )
    return levels


def _by_pfaffians(n: int, sign: int, levels: range, method: str) -> list[fmpz]:
    first, *others = pfaffians(n, method)
    total = sum(others, sign * first) / 2
    return [total[k] for k in levels]


def _by_route(m: int, n: int, sign: int, levels: range, method: str, executor: Executor | None) -> list[fmpz]:
    if as_choice(method, "the method", ["transform", *ROUTES]) == "transform":
        return _coefficients(m, n, sign, levels, executor)
    if m != n:
        raise ValueError(f"the method {method!r} needs a square lattice, not {m}x{n}")
    return call(executor, _by_pfaffians, n, sign, levels, method)


def density_of_states(
    m: int,
    n: int | None = None,
    *,
    energies: tuple[int, int] | None = None,
    method: str = "transform",
    executor: Executor | None = None,
) -> DensityOfStates:
    """The exact number of states of the m × n torus with k unsatisfied bonds, for k = 0..2mn.

    `energies=(lowest, highest)` keeps only that window of E = 2k − 2mn, ends included. A side of 2 has
    double bonds and a side of 1 has loops. Besides the default, `method` may name one of the routes of
    `chebyshev_products`, which need an even square and are meant for reading, not for speed.

    >>> density_of_states(4, 4)
    DensityOfStates(4x4, {0: 2, 4: 32, 6: 64, 8: 424, ..., 32: 2})
    >>> density_of_states(9, 9, energies=(-154, -150))
    DensityOfStates(9x9, k = 4..6, {4: 162, 6: 324})
    """
    m, n = as_sides(m, n)
    levels = _window(m * n, energies)
    return DensityOfStates(m, n, _by_route(m, n, 1, levels, method, executor), levels.start)


def euler_polynomial(
    m: int, n: int | None = None, *, method: str = "transform", executor: Executor | None = None
) -> fmpz_poly:
    """Σ x^edges over the subgraphs of the m × n torus in which every degree is even.

    This is the high-temperature expansion: Z = 2^mn (cosh K)^2mn times its value at x = tanh K.

    >>> euler_polynomial(3, 3).coeffs()[:6]
    [1, 0, 0, 6, 9, 36]
    """
    m, n = as_sides(m, n)
    return fmpz_poly(_by_route(m, n, -1, range(2 * m * n + 1), method, executor))
