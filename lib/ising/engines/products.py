"""Multiplying out the product formulas of `formulas`, modulo four primes at once.

The primes are 1 modulo 2m and 2n. So those roots of unity exist, each 2cos a = e^(ia) + e^(−ia) is a
residue, and each factor is a short polynomial. The factors are multiplied in a balanced tree: by the
schoolbook rule while they are short, and then by transforms.
"""

import math
from collections.abc import Sequence

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from lib.exact import chinese_remainder
from lib.exact.ntt.lanes import LANES, Rows
from lib.exact.ntt.ring import LaneRing
from lib.exact.primes import root_of_unity
from lib.ising.engines.formulas import (
    SECTORS,
    Sector,
    corner_roots,
    cosine_coefficients,
    cylinder_factors,
    sector_sign,
)
from lib.ising.engines.product_kernels import leaf_product
from lib.ising.samples import Sample

LEAF_DEGREE = 64  # up to here the schoolbook rule is the faster


def _twice_cosines(ring: LaneRing, order: int) -> Rows:
    """2cos(2πk/order) for k = 0..order − 1, within p/2."""
    [root] = chinese_remainder([[root_of_unity(order, p)] for p in ring.primes], ring.primes)
    powers = ring.powers(int(root), order)
    sums = powers + powers[-np.arange(order)]
    return np.concatenate([ring.scale(sums[k : k + ring.length], 1) for k in range(0, order, ring.length)])


def _rows(polynomial: fmpz_poly, length: int) -> Rows:
    """The first coefficients of a polynomial, which must be smaller than the primes, in every lane."""
    return np.array([[float(polynomial[k])] * LANES for k in range(length)])


def _tree_product(ring: LaneRing, factors: list[Rows]) -> Rows:
    """The product of one or more polynomials, taken in pairs so that both sides are about equally long."""
    if len(factors) == 1:
        return factors[0]
    half = len(factors) // 2
    return ring.multiply(_tree_product(ring, factors[:half]), _tree_product(ring, factors[half:]))


def shortened_roots(sample: Sample) -> tuple[dict[Sector, fmpz_poly], range]:
    """The corner roots with no wasted powers, and the levels of the torus that their products stand for.

    A common power of z is divided out, and they are written in z^step if only every step-th power occurs.
    """
    roots = corner_roots(sample)
    powers = sorted({k for terms in roots.values() for k in terms})
    step = math.gcd(*(k - powers[0] for k in powers)) or 1
    kept = range(powers[0], powers[-1] + 1, step)
    cells = sample.m * sample.n
    polynomials = {sector: fmpz_poly([terms.get(k, 0) for k in kept]) for sector, terms in roots.items()}
    return polynomials, range(cells * powers[0], cells * powers[-1] + 1, step)


def _sector(
    ring: LaneRing, m: int, n: int, sector: Sector, roots: dict[Sector, fmpz_poly], cosines: Rows
) -> Rows:
    """The product F of one sector. An angle is held as its index in the table of `cosines`."""
    turn = len(cosines)
    half_turn = turn // 2
    first_angles = np.arange(sector[0], 2 * m, 2) * (half_turn // m)
    second_angles = np.arange(sector[1], 2 * n, 2) * (half_turn // n)
    a = np.repeat(first_angles, n)
    b = np.tile(second_angles, m)
    # Number each pair of angles, and its opposite. Of two opposite pairs the one with the lower number stays.
    number = a * turn + b
    opposite = (-a % turn) * turn + (-b % turn)
    angles = np.column_stack([a, b, (a + b) % turn])[number < opposite]
    corners = np.column_stack([a, b])[number == opposite] // half_turn

    degree = max(root.degree() for root in roots.values())
    factors = [_rows(roots[sigma, tau], degree + 1) for sigma, tau in corners.tolist()]
    terms = np.array([_rows(term, 2 * degree + 1) for term in cosine_coefficients(roots)])
    per_leaf = max(1, LEAF_DEGREE // max(2 * degree, 1))
    for start in range(0, len(angles), per_leaf):
        factors.append(leaf_product(terms, cosines, angles[start : start + per_leaf], ring.moduli))
    return _tree_product(ring, factors)


def torus_residues(sample: Sample, primes: Sequence[int]) -> NDArray[np.int64]:
    """The counts at the levels that `shortened_roots` gives, with a row for each of up to four primes."""
    roots, levels = shortened_roots(sample)
    ring = LaneRing(primes, len(levels))
    cosines = _twice_cosines(ring, 2 * math.lcm(sample.m, sample.n))
    products: dict[Sector, Rows] = {}
    for sector in SECTORS:
        # With equal sides, a symmetry of the lattice that exchanges two corners exchanges their sectors.
        is_symmetric = sample.m == sample.n and sector > (0, 1) and roots[sector] == roots[0, 1]
        if is_symmetric:
            products[sector] = products[0, 1]
        else:
            products[sector] = _sector(ring, sample.m, sample.n, sector, roots, cosines)
    total = np.sum([sector_sign(sector, sample.boundary) * products[sector] for sector in SECTORS], axis=0)
    return ring.residues(ring.scale(total, pow(2, -1, math.prod(primes))))


class _Polynomial:
    """A polynomial of a `LaneRing`, with the operators that `formulas` uses."""

    def __init__(self, ring: LaneRing, rows: Rows) -> None:
        length = len(rows)
        while length > 1 and not rows[length - 1].any():
            length -= 1
        self.ring = ring
        self.rows = rows[:length]

    def _plus(self, other: Rows) -> "_Polynomial":
        total = np.zeros((max(len(self.rows), len(other)), LANES))
        total[: len(self.rows)] = self.rows
        total[: len(other)] += other
        return _Polynomial(self.ring, self.ring.scale(total, 1))

    def __add__(self, other: "_Polynomial | int") -> "_Polynomial":
        return self._plus(self.ring.constant(other) if isinstance(other, int) else other.rows)

    def __sub__(self, other: "_Polynomial") -> "_Polynomial":
        return self._plus(-other.rows)

    def __mul__(self, other: "_Polynomial | int") -> "_Polynomial":
        if isinstance(other, int):
            return _Polynomial(self.ring, self.ring.scale(self.rows, other))
        return _Polynomial(self.ring, self.ring.multiply(self.rows, other.rows))


def cylinder_residues(sample: Sample, levels: range, room: int, primes: Sequence[int]) -> NDArray[np.int64]:
    """The counts of a square cylinder at these levels, with a row for each of up to four primes.

    No polynomial on the way may have more than `room` coefficients.
    """
    ring = LaneRing(primes, room)
    ring_length = sample.n if sample.boundary[0] == "open" else sample.m
    cosines = _twice_cosines(ring, 2 * ring_length)

    def z_power(exponent: int) -> _Polynomial:
        rows = np.zeros((exponent + 1, LANES))
        rows[exponent] = 1
        return _Polynomial(ring, rows)

    factors = cylinder_factors(sample, z_power, lambda k, _: _Polynomial(ring, cosines[k : k + 1]))
    product = _tree_product(ring, [factor.rows for factor in factors])
    padded = np.zeros((room, LANES))
    padded[: len(product)] = product
    return ring.residues(padded)[:, levels]
