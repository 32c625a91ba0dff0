"""The exact series of the monomer-dimer entropy, by either route, and its confirmation."""

from collections.abc import Mapping
from concurrent.futures import Executor
from typing import Any

from flint import fmpq, nmod, nmod_poly

from lib import jobs
from lib.exact import as_integer, series_log
from lib.lattice_gas.legendre import checked_series, scaled_coefficients, unscale
from lib.lattice_gas.series import corner_job
from lib.lattice_gas.tensors import DIMERS


def _scaled(theta: nmod_poly, order: int) -> list[int]:
    return [int(c) for c in scaled_coefficients(series_log(theta, order + 1), order)]


def _corner_job(order: int, precision: int | None) -> jobs.Job:
    """In every term computed, k(k − 1) 4^k a_k is an integer below 4^k; the spare prime tests that."""
    return corner_job("dimer entropy", DIMERS, order, precision, _scaled, bits=2 * order)


def dimer_entropy_series(
    order: int, *, precision: int | None = None, executor: Executor | None = None
) -> dict[int, fmpq]:
    """{k: a_k}"""
    order = as_integer(order, "the order", minimum=0)
    return unscale(jobs.run(_corner_job(order, precision), executor))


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
