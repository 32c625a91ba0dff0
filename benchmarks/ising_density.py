"""The Ising density of states: the cost of whole tables, and our arithmetic beside FLINT's and the machine's.

python benchmarks/ising_density.py [tables | residues | limit] [SIDE ...]    by default all, at 32 to 320

"tables" times `density_of_states` from the start of a new interpreter.

"residues" compares like with like. The baseline takes the steps of lib/ising/power_sums.py in python-flint's
polynomials modulo a prime. Neither side starts up or rebuilds integers, and each has the best of three runs.
The ratio leaves out the baseline's Python loops: it counts only the time inside FLINT. Sides must be even.

"limit" counts the butterflies in the transforms of one batch of primes. It gives their rate inside the
transforms and over the whole batch, beside the rate of the same arithmetic in registers.
"""

import math
import sys
import time
from collections.abc import Callable
from itertools import islice
from typing import Any
from unittest.mock import patch

from _machine import butterfly_limit
from _measure import cpu_seconds, in_fresh_process
from flint import nmod_poly

from lib import ising
from lib.display import Table
from lib.exact import series_exp
from lib.exact.ntt import ring, substitution, transforms
from lib.exact.ntt.lanes import LANES, Rows
from lib.exact.primes import LANE_PRIMES
from lib.ising.power_sums import pfaffian_sum

PRIME = 2**62 - 57
HALF = pow(2, -1, PRIME)
REPEATS = 3
PARTS = ["tables", "residues", "limit"]


class FlintBaseline:
    """The counts of the even n × n torus modulo PRIME. `in_flint` adds up the CPU seconds spent in FLINT."""

    def __init__(self, n: int) -> None:
        self.n = n
        self.degree = n * n // 4  # of each sector's product, in X²
        self.count = max(self.degree // 2, n) + 1  # power sums that are needed
        self.in_flint = 0.0
        self.factorials = [1]
        for k in range(1, n * n + 1):
            self.factorials.append(self.factorials[-1] * k % PRIME)
        self.inverse_factorials = [pow(self.factorials[-1], -1, PRIME)]
        for k in range(n * n, 0, -1):
            self.inverse_factorials.append(self.inverse_factorials[-1] * k % PRIME)
        self.inverse_factorials.reverse()

    def timed(self, operation: Callable[..., nmod_poly], *arguments: Any) -> nmod_poly:
        start = time.process_time()
        result = operation(*arguments)
        self.in_flint += time.process_time() - start
        return result

    @staticmethod
    def scaled(f: list[int], slope: int) -> list[int]:
        """f(slope·x)."""
        result = []
        power = 1
        for coefficient in f:
            result.append(coefficient * power % PRIME)
            power = power * slope % PRIME
        return result

    def shifted(self, f: list[int], constant: int, start: int = 0, stop: int | None = None) -> list[int]:
        """The coefficients start..stop−1 of f(x + constant), by one product."""
        top = len(f) - 1
        length = len(f) - start
        weighted = nmod_poly([f[k] * self.factorials[k] % PRIME for k in range(top, start - 1, -1)], PRIME)
        exponential = nmod_poly(self.scaled(self.inverse_factorials[:length], constant), PRIME)
        product = self.timed(weighted.mul_low, exponential, length)
        wanted = range(len(f))[start:stop]
        return [int(product[top - k]) * self.inverse_factorials[k] % PRIME for k in wanted]

    def substituted(self, f: list[int], constant: int, slope: int, count: int | None = None) -> list[int]:
        """f(constant + slope·x), or its first `count` coefficients."""
        return self.scaled(self.shifted(f, constant, stop=count), slope)

    def angle_sums(self) -> tuple[nmod_poly, nmod_poly, nmod_poly]:
        """Σ (2cos θ)^2k / (2k)! over the periodic inner angles, the antiperiodic ones, and the two ends."""
        inverse = self.inverse_factorials
        walks = [[0] * self.count, [0] * self.count]
        for winding in range(2 * self.count // self.n + 1):
            excess = winding * self.n // 2
            directions = 2 if winding else 1
            for k in range(excess, self.count):
                walks[winding % 2][k] += directions * inverse[k - excess] * inverse[k + excess]
        even, odd = (nmod_poly([self.n * x % PRIME for x in row], PRIME) for row in walks)
        ends = 2 * nmod_poly(self.scaled(inverse[: 2 * self.count : 2], 4), PRIME)
        return (even + odd - ends) * HALF, (even - odd) * HALF, ends

    def from_sums(self, sums: nmod_poly, factors: int) -> nmod_poly:
        """∏ (1 − λX) in X², over so many λ, from their p_2k/(2k)!."""
        length = factors // 2 + 1
        slopes = [-sums[k] * self.factorials[2 * k] * HALF for k in range(1, length)]
        return self.timed(series_exp, nmod_poly(slopes, PRIME).integral(), length)

    def product_over(self, across: nmod_poly, down: nmod_poly, factors: int) -> nmod_poly:
        """The same, from the sums over the two axes."""
        return self.from_sums(self.timed(across.mul_low, down, factors // 2 + 1), factors)

    def product_over_one_axis(self, sums: nmod_poly, angles: int) -> nmod_poly:
        """The same when both axes have these angles, as R²·D."""
        pairs = angles * (angles - 1) // 2
        length = max(pairs, angles) // 2 + 1
        diagonal = nmod_poly(self.scaled([int(sums[k]) for k in range(length)], 4), PRIME)
        off_diagonal = (self.timed(sums.mul_low, sums, length) - diagonal) * HALF
        return self.sector(self.from_sums(off_diagonal, pairs), self.from_sums(diagonal, angles))

    def sector(self, q: nmod_poly, e: nmod_poly) -> nmod_poly:
        """Q²·E."""
        return self.timed(lambda: q * (q * e))

    def counts(self) -> list[int]:
        """dos[0], dos[2], ..., dos[2n²]."""
        periodic, antiperiodic, ends = self.angle_sums()
        odd = self.n // 2  # inner angles on an antiperiodic axis
        even = odd - 1  # and on a periodic one
        edge = self.product_over(periodic, 2 * ends, 4 * even)
        first = self.sector(self.product_over_one_axis(periodic, even), edge)
        edge = self.product_over(antiperiodic, ends, 2 * odd)
        mixed = self.sector(self.product_over(periodic, antiperiodic, even * odd), edge)
        last = self.sector(self.product_over_one_axis(antiperiodic, odd), nmod_poly([1], PRIME))
        others = 2 * mixed + last

        sixteenth = pow(16, -1, PRIME)
        in_y = [0] * (2 * self.degree + 1)
        for parity, f in enumerate([others, first]):
            in_x_squared = [int(f[k]) for k in range(self.degree + 1 - parity)]
            in_y[parity::2] = self.substituted(in_x_squared, sixteenth, -sixteenth)
        in_c = [0] * (4 * self.degree + 1)
        in_c[::2] = self.substituted(in_y, -1, 2)
        middle = 2 * self.degree
        in_a = [0] * middle + self.substituted(in_c, -1, 2, count=middle + 1)[::-1]
        upper_half = [x * HALF % PRIME for x in self.shifted(in_a, 1, start=middle)]
        return upper_half[:0:-1] + upper_half


def baseline_seconds(n: int) -> tuple[float, float]:
    """The CPU seconds of one prime inside FLINT, and in all."""
    start = time.process_time()
    baseline = FlintBaseline(n)
    counts = baseline.counts()
    in_all = time.process_time() - start
    sites = n * n
    assert sum(counts) % PRIME == pow(2, sites, PRIME)
    if n <= 64:  # a larger exact table would take longer than the benchmark
        assert counts == [int(count % PRIME) for count in ising.density_of_states(n)[::2]]
    return baseline.in_flint, in_all


def residues_row(n: int) -> list[float]:
    """Both sides' CPU seconds for primes whose product has n² bits."""
    sites = n * n
    primes = list(islice(LANE_PRIMES, 4))
    batches = sites / sum(map(math.log2, primes))
    every_count = range(0, 2 * sites + 1, 2)
    ours = batches * min(
        cpu_seconds(lambda: pfaffian_sum(n, n, 1, every_count, primes))[0] for _ in range(REPEATS)
    )

    flint_primes = sites / math.log2(PRIME)
    runs = [baseline_seconds(n) for _ in range(REPEATS)]
    in_flint, in_all = (flint_primes * min(column) for column in zip(*runs, strict=True))
    return [n, ours, in_flint, in_flint / ours, in_all]


class Tally:
    """Adds up the butterflies and the CPU seconds of the transforms that it is wrapped round."""

    def __init__(self) -> None:
        self.butterflies = 0
        self.seconds = 0.0

    def wrapped(self, transform: Callable[[Rows, Rows, Rows], None]) -> Callable[[Rows, Rows, Rows], None]:
        def counted(a: Rows, roots: Rows, moduli: Rows) -> None:
            layers = (len(a) & -len(a)).bit_length() - 1
            self.butterflies += LANES * layers * len(a) // 2
            start = time.process_time()
            transform(a, roots, moduli)
            self.seconds += time.process_time() - start

        return counted


def limit_row(n: int, limit: float) -> list[float]:
    """Butterflies a second, in millions, and as parts of the limit."""

    def batch() -> float:
        return cpu_seconds(lambda: pfaffian_sum(n, n, 1, range(0, n * n + 1, 2), LANE_PRIMES.first(4)))[0]

    tallies = [Tally() for _ in range(REPEATS)]
    for tally in tallies:
        counted = {name: tally.wrapped(getattr(transforms, name)) for name in ("forward", "backward")}
        with patch.multiple(ring, **counted), patch.multiple(substitution, **counted):
            batch()
    inside = max(tally.butterflies / tally.seconds for tally in tallies)
    whole = tallies[0].butterflies / min(batch() for _ in range(REPEATS))
    return [n, inside / 1e6, inside / limit, whole / 1e6, whole / limit]


def table_row(n: int) -> list[float]:
    cost = in_fresh_process(f"from lib import ising; assert sum(ising.density_of_states({n})) == 2**{n * n}")
    return [n, cost.wall, cost.cpu, cost.memory]


def main(arguments: list[str]) -> None:
    parts = [word for word in arguments if word in PARTS] or PARTS
    sides = [int(word) for word in arguments if word not in parts] or [32, 64, 128, 320]
    if "residues" in parts and any(n % 2 for n in sides):
        sys.exit("the baseline needs even sides")
    ising.density_of_states(176 if max(sides) > 128 else 16)  # compile the kernels
    if "tables" in parts:
        headings = ["side", "wall s", "CPU s", "peak GB"]
        caption = "A whole table, from the start of the interpreter"
        print(Table(headings, map(table_row, sides), formats=["", ".1f", ".1f", ".2f"], caption=caption))
    if "residues" in parts:
        headings = ["side", "ours, CPU s", "inside FLINT", "ratio", "baseline with its loops"]
        caption = f"Residues only: one batch, the best of {REPEATS}, scaled to all the bits"
        formats = ["", ".4g", ".4g", ".1f", ".4g"]
        print(Table(headings, map(residues_row, sides), formats=formats, caption=caption))
    if "limit" in parts:
        limit = butterfly_limit()
        headings = ["side", "inside the transforms", "of the limit", "over the batch", "of the limit"]
        caption = f"Millions of butterflies a second; in registers, {limit / 1e6:.0f}"
        rows = [limit_row(n, limit) for n in sides]
        print(Table(headings, rows, formats=["", ".0f", ".0%", ".0f", ".0%"], caption=caption))


if __name__ == "__main__":
    main(sys.argv[1:])
