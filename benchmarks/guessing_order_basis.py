"""A sweep of all forms on one core: its time and memory, and how near it comes to the machine's limit.

    python benchmarks/guessing_order_basis.py [TERMS...]

The series is (19) of Guttmann, Jensen, Maillard and Pantone, modulo a 23-bit prime. Each length runs in a
fresh process, whose peak memory includes the imports. The limit is the rate of a large product of float64
matrices in BLAS. Beside it stands the rate of the whole sweep, in which only the multiply-adds that the
eliminations need are counted: not the reductions, the padding, or the making of the monomials.
"""

import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple
from unittest.mock import patch

import numpy as np
from _measure import cpu_seconds
from guessing_speed import PRIME, composition

from lib import guessing, jobs
from lib.display import Table
from lib.guessing import exclusion
from lib.guessing.order_basis import NO_PIVOT, OrderBasis, order_basis

LENGTHS = [500, 1000, 2000, 5043]
MATRIX_SIDE = 2500


class Run(NamedTuple):
    """What one sweep took."""

    forms: int
    seconds: float
    gigabytes: float
    multiply_adds: int


def multiply_adds(basis: OrderBasis, limit: int) -> int:
    """A step subtracts its pivot from each other row of degree up to the limit, at each later power of x."""
    pivots, degrees = basis.steps.T
    is_taken = pivots != NO_PIVOT
    passes_limit = is_taken & (degrees == limit)
    rows_left = len(basis.degrees) - (np.cumsum(passes_limit) - passes_limit)
    later_powers = np.arange(len(pivots))[::-1]
    return int(((rows_left - 1) * later_powers)[is_taken].sum())


def run(length: int) -> Run:
    """Sweep this many terms, after a short sweep that loads the kernels."""
    counts = []

    def counted(*args: Any, limit: int, **options: Any) -> OrderBasis:
        basis = order_basis(*args, limit=limit, **options)
        counts.append(multiply_adds(basis, limit))
        return basis

    terms = composition(length, PRIME)
    with jobs.settings(workers=1):
        cpu_seconds(lambda: guessing.sweep(terms[:100], modulus=PRIME))
        with patch.object(exclusion, "order_basis", counted):
            seconds, result = cpu_seconds(lambda: guessing.sweep(terms, modulus=PRIME))
    forms = guessing.maximal_forms(length)
    assert not result and all(map(result.excludes, forms))
    units_per_gb = 1e9 if sys.platform == "darwin" else 1e6
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_gb
    return Run(len(forms), seconds, peak, sum(counts))


def blas_rate() -> float:
    """Multiply-adds for each CPU second, in the best of three matrix products."""
    a, b = np.random.default_rng(0).random((2, MATRIX_SIDE, MATRIX_SIDE))
    return MATRIX_SIDE**3 / min(cpu_seconds(lambda: a @ b)[0] for _ in range(3))


def main() -> None:
    if not all(word.isdigit() for word in sys.argv[1:]):
        sys.exit(__doc__)
    lengths = [int(word) for word in sys.argv[1:]] or LENGTHS
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh_processes:
        runs = list(fresh_processes.map(run, lengths))
    limit = blas_rate()
    rows = []
    for length, (forms, seconds, gigabytes, count) in zip(lengths, runs, strict=True):
        rate = count / seconds
        figures = [f"{seconds:.3g}", f"{gigabytes:.2f}", f"{count / 1e9:.3g}", f"{rate / 1e9:.1f}"]
        rows.append((length, forms, *figures, f"{rate / limit:.0%}"))
    headings = ["terms", "forms", "CPU s", "peak GB", "10^9 multiply-adds", "10^9 a second", "of BLAS"]
    print(
        Table(headings, rows, caption=f"All forms. BLAS makes {limit / 1e9:.1f}·10^9 multiply-adds a second")
    )


if __name__ == "__main__":
    main()
