"""The exact series of the monomer-dimer entropy, by either route, and its confirmation."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from flint import fmpq, nmod, nmod_poly

from lib import jobs
from lib.exact import as_integer, series_log
from lib.exact.arguments import as_choice
from lib.lattice_gas.finite_lattice import CORRECTIONS, from_rectangles
from lib.lattice_gas.legendre import checked_series, scaled_coefficients, unscale
from lib.lattice_gas.series import corner_job
from lib.lattice_gas.tensors import DIMERS

# In every term known, k(k − 1) 4^k a_k is an integer below 4^k. The spare prime tests that in each run.
BITS = 2


def _scaled(theta: nmod_poly, order: int) -> list[int]:
    return [int(c) for c in scaled_coefficients(series_log(theta, order + 1), order)]


def _corner_job(order: int, precision: int | None) -> jobs.Job:
    return corner_job("dimer entropy", DIMERS, order, precision, _scaled, BITS * order)


def dimer_entropy_series(
    order: int,
    method: str = "corner",
    *,
    precision: int | None = None,
    corrections: int | None = None,
    executor: Executor | None = None,
) -> dict[int, fmpq]:
    """{k: a_k} for k = 2 ... order. With a fraction p of the sites under dimers, the entropy per site is

        f(p) = ½((2 ln 2 − 1)p − p ln p) − (1 − p) ln(1 − p) + Σ a_k p^k.

    "corner" uses corner transfer matrices, whose truncation is checked and not proved; a `precision` above
    the order makes it more generous. "rectangles" is the paper's route, which doubles in cost every two
    orders. It takes five fitted `corrections` by default; with none it rests on Theorem 1 alone.

    >>> dimer_entropy_series(5)
    {2: 1/16, 3: 1/192, 4: 7/1536, 5: 41/10240}
    """
    order = as_integer(order, "the order", minimum=0)
    as_choice(method, "the method", ["corner", "rectangles"])
    if (corrections if method == "corner" else precision) is not None:
        raise ValueError("precision goes with the method 'corner', and corrections with 'rectangles'")
    if method == "corner":
        return unscale(jobs.run(_corner_job(order, precision), executor))
    count = len(CORRECTIONS) if corrections is None else corrections
    return unscale(from_rectangles(order, count, BITS * order, executor))


def confirm_dimer_series(
    a: Mapping[int, Any], extra: int = 4, *, executor: Executor | None = None
) -> list[int]:
    """Compute {k: a_k} again with a more generous truncation, modulo primes that played no part in it.

    The corner is kept through `extra` more powers of √z; every four of them add a layer of states.
    Returns the primes, or raises ConfirmationError at the first term that differs.

    >>> len(confirm_dimer_series({2: fmpq(1, 16), 3: fmpq(1, 192)}))
    4
    """
    a = checked_series(a)
    job = _corner_job(len(a) + 1, len(a) + 1 + as_integer(extra, "the extra precision", minimum=1))
    primes = job.primes.first(job.batch * (job.prime_count() // job.batch + 3))[-job.batch :]
    found = jobs.run_modulo(job, primes, executor)
    if not found:
        raise jobs.ConfirmationError("the spare primes are unlucky at this precision: try another")
    for k, x in a.items():
        scaled = x * k * (k - 1) * 4**k
        if any(nmod(scaled.p, p) != scaled.q * nmod(int(row[k]), p) for p, row in found.items()):
            raise jobs.ConfirmationError(f"a_{k} differs from a run with a more generous truncation")
    return list(found)
