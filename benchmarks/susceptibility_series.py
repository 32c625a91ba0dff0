"""The cost of the susceptibility series: beside FLINT's polynomials, by modulus and order, and at the limit.

python benchmarks/susceptibility_series.py                the first five tables, in about three minutes
python benchmarks/susceptibility_series.py flint          against FLINT, modulo one prime
python benchmarks/susceptibility_series.py moduli         what the choice of modulus costs
python benchmarks/susceptibility_series.py exact          exact terms
python benchmarks/susceptibility_series.py orders         time and memory from start-up, orders 200 to 2000
python benchmarks/susceptibility_series.py orders 5043    the same, for other orders
python benchmarks/susceptibility_series.py limit          butterflies a second, against the machine's limit
python benchmarks/susceptibility_series.py costs          the constants of lib/jobs/costs.py
python benchmarks/susceptibility_series.py digests        thousands of exact terms, against the OEIS
"""

import argparse
import hashlib
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import Any
from unittest.mock import patch

import _susceptibility_baseline as baseline
from _machine import butterfly_limit
from _measure import cpu_seconds, in_fresh_process

from lib import ising
from lib.display import Table
from lib.exact.primes import LANE_PRIMES
from lib.ising.susceptibility import difference_equations, levels, near_diagonal
from lib.ising.susceptibility.sums import Sums
from lib.ising.susceptibility.vectors import LANES
from lib.jobs import costs
from lib.jobs.budget import PROCESS

REPEATS = 3  # on both sides of a comparison
LARGE_PRIME = LANE_PRIMES.first(1)[0]  # the first of those that exact runs use
SMALL_PRIME = 8257537  # 63·2^17 + 1
UNSUITED_PRIME = 8388593  # the largest below 2^23; it is 1 modulo 16, but not modulo 32
MODULI = [LARGE_PRIME, SMALL_PRIME, UNSUITED_PRIME, 256 * 3 * 5 * 7 * 11, 10**9 + 7, 3**31]

# For each OEIS entry: the SHA-256 of its list of terms (its "b-file"), as lines "n a(n)" with LF ends;
# then the phase, the last index, and the factor by which our series exceeds it.
B_FILES = {
    "A002906": ("0817490117b9241730e1bb2ff33583c41a3d6402980d5dad3428759c2ff3fc0b", "high", 2043, 1),
    "A002927": ("e778c069161ef691b8b241d10b6c127cb597e4eedb7ce763d1f13a255dd6f8b8", "low", 1305, 4),
}


def best(call: Callable[[], Any]) -> tuple[float, Any]:
    """The least CPU time of REPEATS calls, and the result."""
    return min((cpu_seconds(call) for _ in range(REPEATS)), key=lambda outcome: outcome[0])


def against_flint() -> Table:
    """Both series modulo one prime, by the baseline and by the fast route."""
    cases = [(terms, LARGE_PRIME) for terms in (12, 100, 200, 400)]
    cases += [(400, 10**9 + 7), (800, SMALL_PRIME), (800, UNSUITED_PRIME)]
    rows = []
    for terms, p in cases:
        theirs, expected = best(partial(baseline.lattice_sums, terms, p))
        ours, found = best(partial(Sums(terms - 2, terms).modulo, p))
        if found != expected:
            raise SystemExit(f"the two sides disagree on {terms} terms modulo {p}")
        rows.append((terms, "50 bits" if p == LARGE_PRIME else p, theirs, ours, theirs / ours))
    return Table(
        ["terms", "prime", "FLINT", "ours", "ratio"],
        rows,
        formats=["", "", ".3g", ".3g", ".1f"],
        caption=f"Both series modulo one prime: CPU seconds, the best of {REPEATS}",
    )


def by_modulus() -> Table:
    """One order, modulo each kind of modulus."""
    rows = [(q, cpu_seconds(partial(ising.normalised_susceptibilities, 800, q))[0]) for q in MODULI]
    return Table(["modulus", "CPU seconds"], rows, formats=["", ".2f"], caption="Both series to order 800")


def exact() -> Table:
    """Exact terms in each phase's usual variable."""
    phases = ("high", "low")
    rows = [(phase, cpu_seconds(partial(ising.susceptibility_series, 500, phase))[0]) for phase in phases]
    return Table(["phase", "CPU seconds"], rows, formats=["", ".2f"], caption="Exact, to order 500")


def by_order(orders: list[int], modulus: int) -> Table:
    """One run for each order in a fresh process, with the memory that it was expected to need."""
    rows = []
    for order in orders:
        code = f"from lib import ising; ising.normalised_susceptibilities({order}, {modulus})"
        cost = in_fresh_process(code, interval=0.02)
        estimate = (PROCESS + Sums(order, order + 1).memory()) / 1e9
        rows.append((order, cost.cpu, cost.memory, estimate))
    return Table(
        ["order", "CPU seconds", "GB", "estimated GB"],
        rows,
        formats=["", ".1f", ".2f", ".2f"],
        caption=f"Both series modulo {modulus}, from start-up",
    )


def count_operations(sums: Sums, p: int) -> Counter[str]:
    """The butterflies, and the products of transformed values, that the difference equations take.

    The kernels are run as plain Python, with counters in place of those that do the arithmetic. Only
    butterflies that multiply are counted. The seeds and the far sites are left out.
    """
    counts: Counter[str] = Counter()

    def layers(rows: int, plan: Any, skipped: float) -> None:
        points = LANES * rows
        counts["butterflies"] += int(len(plan) * (points // 2) * (points.bit_length() - 1 - skipped))

    def forward(out: Any, at: int, rows: int, *rest: Any) -> None:
        layers(rows, rest[-1], skipped=1.5)  # the first layer copies, and half of the second only adds

    def inverse(out: Any, start: int, count: int, transformed: Any, rows: int, plan: Any) -> None:
        layers(rows, plan, skipped=0)

    def squares(total: Any, transforms: Any, factors: Any, k: int, layout: Any, plan: Any) -> None:
        counts["products"] += LANES * layout.block_rows * (k // 2 + 1 + k + 1)  # for a², and for uv

    def mixed(piece: Any, transforms: Any, at: Any, k: int, layout: Any, plan: Any) -> None:
        counts["products"] += LANES * layout.block_rows * (5 * (k + 1) + 1)  # the last one is by x

    def nothing(*arguments: Any) -> None:
        pass

    kernels = vars(difference_equations)
    in_python = {name: kernel.py_func for name, kernel in kernels.items() if hasattr(kernel, "py_func")}
    in_python.update(dict.fromkeys(["_clear", "_copy", "_set_linear_terms", "_add_to_sum"], nothing))
    in_python.update(transform=forward, transform_padded=forward, add_inverse=inverse)
    in_python.update(_add_square_minus_product=squares, _mixed_products=mixed)
    with patch.dict(kernels, in_python), patch.object(levels, "solve_levels", in_python["solve_levels"]):
        sums.modulo(p)
    return counts


def against_the_limit() -> Table:
    """The rate of a whole run modulo a 50-bit prime, as a part of the rate of butterflies in registers."""
    limit = butterfly_limit()
    rows = []
    for order in (200, 400, 800, 2000):
        sums = Sums(order, order + 1)
        seconds, _ = cpu_seconds(partial(sums.modulo, LARGE_PRIME))
        counts = count_operations(sums, LARGE_PRIME)
        rate = counts["butterflies"] / seconds
        with_products = counts.total() / seconds
        rows.append((order, rate / 1e6, rate / limit, with_products / 1e6, with_products / limit))
    return Table(
        ["order", "butterflies", "of the limit", "with the products", "of the limit"],
        rows,
        formats=["", ".0f", ".0%", ".0f", ".0%"],
        caption=f"Both series: millions a second in a whole run; in registers, {limit / 1e6:.0f} butterflies",
    )


def constants() -> Table:
    """The timing constants, each from the step that it describes, at precision 400."""
    sums = Sums(high=0, low=400)
    P = sums.precision
    depth = sums.depth
    seed_seconds, seeds = best(partial(near_diagonal.seeds, LARGE_PRIME, P, depth))
    front = levels.start(seeds[0], seeds[1], P)
    level_seconds, _ = best(partial(levels.advance, front, seeds[2:], LARGE_PRIME, P))
    inward_seconds, _ = best(partial(near_diagonal.weighted_seeds, 2, LARGE_PRIME, P, depth))
    measured = {
        "SUSCEPTIBILITY_TERM": level_seconds / sums.work(depth),
        "SUSCEPTIBILITY_SEED": seed_seconds / depth,
        "SUSCEPTIBILITY_INWARD_STEP": inward_seconds / P,
    }
    rows = [(name, getattr(costs, name), seconds) for name, seconds in measured.items()]
    return Table(["constant", "assumed", "measured"], rows, formats=["", ".1e", ".1e"], caption="Seconds")


def digests() -> Table:
    """Compare with the OEIS. These runs are long, so they use the cache."""
    rows = []
    for name, (expected, phase, order, factor) in B_FILES.items():
        terms = ising.susceptibility_series(order, phase)
        text = "".join(f"{n} {a / factor}\n" for n, a in enumerate(terms))  # an fmpz divides exactly or fails
        found = hashlib.sha256(text.encode()).hexdigest()
        if found != expected:
            raise SystemExit(f"{name} has the digest {found}, and not {expected}")
        rows.append((name, len(terms), found))
    return Table(["sequence", "terms", "SHA-256"], rows, caption="The same as the b-files")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    choices = ["flint", "moduli", "exact", "orders", "limit", "costs", "digests"]
    parser.add_argument("table", nargs="?", choices=choices)
    parser.add_argument("orders", nargs="*", type=int, default=[200, 500, 1000, 2000], help="for `orders`")
    parser.add_argument("--modulus", type=int, default=SMALL_PRIME, help="for `orders`")
    options = parser.parse_args()
    tables = {
        "flint": against_flint,
        "moduli": by_modulus,
        "exact": exact,
        "orders": partial(by_order, options.orders, options.modulus),
        "limit": against_the_limit,
        "costs": constants,
        "digests": digests,
    }
    for q in MODULI:  # compile, or load, every kernel first
        ising.normalised_susceptibilities(20, q)
    for name in [options.table] if options.table else choices[:5]:
        print(tables[name](), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
