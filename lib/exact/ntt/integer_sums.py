"""The sum Σ_g x_g·C_g of G products of integers, for fixed factors C_g and many sets of x_g.

Chinese remaindering ends with such a sum, where each x_g is short and each C_g long. Big integers would take
the products one at a time. Here the C_g are transformed once, the sum is made on the transforms, and so
each x_g costs one short transform.

An integer is a polynomial in 2^16, whose coefficients are its *limbs*. Each C_g is cut into *segments*, so
short that a segment times an x_g fits one transform. For each segment the products are added up over g and
transformed back. The results overlap; they are added at their places, and last the carries are made.

Where it is exact: a coefficient of one such sum adds up a product of two limbs for each limb of each x_g.
With at most 2^16 of those it is below 2^48. That is under half a prime of 50 bits, so its residue nearest
to zero is the number itself.

Data layout: all the lanes share that prime. A row holds four sets of x_g, and the two *halves* of a pair of
rows hold eight. With r counting the values of a transform::

    values[r, g, half]    of x_g
    factors[r, k, g]      of segment k of C_g, divided by the length of the transform, within p/2
    sums[k, r, half]      of Σ_g x_g·(segment k of C_g)
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from lib.exact.compiling import Array, bare_kernel, i64
from lib.exact.ntt.lanes import (
    LANES,
    Rows,
    doubled,
    doubled_modulus,
    empty,
    load,
    load_modulus,
    load_pair,
    mul,
    reduce,
    splat,
    store,
    store_pair,
)
from lib.exact.ntt.ring import LaneRing
from lib.exact.ntt.transforms import backward, forward
from lib.exact.primes import LANE_PRIMES

LIMB = 16  # bits, as in the digits that `reconstruction` supplies
MOST_LIMBS = 2**16  # in all the x_g of one set together
_MASK = 2**LIMB - 1


@bare_kernel
def _transform_terms(
    values: Rows, half: int, digits: Array, first: int, work: Rows, roots: Rows, moduli: Rows
) -> None:
    """Transform the x_g of four sets, from set `first` on, into values[:, g, half], within p/2.

    digits[g, j] holds the x_g of set j in base 2^16, with no carries made.
    """
    modulus = load_modulus(moduli)
    terms, sets, limbs = digits.shape
    for g in range(terms):
        for lane in range(LANES):
            j = min(first + lane, sets - 1)  # spare lanes repeat the last set
            carry = i64(0)
            for i in range(limbs):
                carry += i64(digits[g, j, i])
                work[i, lane] = carry & _MASK
                carry >>= LIMB
        for i in range(limbs, len(work)):
            store(work, i, splat(0))
        forward(work, roots, moduli)
        for r in range(len(work)):
            store(values, 2 * (r * terms + g) + half, reduce(load(work, r), modulus))


@bare_kernel
def _add_products(sums: Rows, values: Rows, factors: Array, moduli: Rows) -> None:
    """sums[k, r] = Σ_g values[r, g]·factors[r, k, g], within p/2, for both halves at once.

    Both factors are within p/2, so a product is within 0.6p. Eight of them and a reduced total stay below 8p.
    """
    modulus = doubled_modulus(load_modulus(moduli))
    size, segments, terms = factors.shape
    for r in range(size):
        for k in range(segments):
            total = doubled(splat(0))
            for g in range(terms):
                factor = doubled(splat(factors[r, k, g]))
                total += mul(load_pair(values, 2 * (r * terms + g)), factor, modulus)
                if g & 7 == 7:
                    total = reduce(total, modulus)
            store_pair(sums, 2 * (k * size + r), reduce(total, modulus))


@bare_kernel
def _overlap(
    totals: Rows, sums: Rows, half: int, segment: int, work: Rows, inverse_roots: Rows, moduli: Rows
) -> None:
    """Transform each sums[k, :, half] back, and add it to `totals` at the place of segment k.

    At most two of them overlap, so the totals are below 2^49.
    """
    modulus = load_modulus(moduli)
    size = len(work)
    for k in range(len(sums)):
        for r in range(size):
            store(work, r, load(sums, 2 * (k * size + r) + half))
        backward(work, inverse_roots, moduli)
        for i in range(size):
            place = k * segment + i
            store(totals, place, load(totals, place) + reduce(load(work, i), modulus))


@bare_kernel
def _carry(limbs: Array, totals: Rows) -> None:
    """Write each column of `totals`, with its carries made, as a row of `limbs`."""
    for lane in range(LANES):
        carry = i64(0)
        for i in range(len(totals)):
            carry += i64(totals[i, lane])
            limbs[lane, i] = carry & _MASK
            carry >>= LIMB


class IntegerSums:
    """Finds Σ_g x_g·factors[g], where the factors are not negative and each x_g has at most `limbs` limbs.

    >>> sums = IntegerSums([10**20, 7], limbs=2)
    >>> sums(np.array([[[5.0, 0.0]], [[1.0, 1.0]]]))  # x_0 = 5 and x_1 = 1 + 2^16
    [500000000000000458759]
    """

    def __init__(self, factors: Sequence[int], limbs: int) -> None:
        if len(factors) * limbs > MOST_LIMBS:
            raise ValueError(f"the sum is exact for up to {MOST_LIMBS} limbs, not {len(factors)} × {limbs}")
        self.limbs = limbs
        self.size = 2 << (limbs - 1).bit_length()  # of a transform
        self.segment = self.size - limbs + 1  # so that a product just fits, and nothing wraps round
        self.ring = ring = LaneRing(LANE_PRIMES.first(1), self.size)

        segments = max(factors).bit_length() // (LIMB * self.segment) + 1
        self.factors = np.empty((self.size, segments, len(factors)))
        for g, factor in enumerate(factors):
            its_limbs = np.frombuffer(factor.to_bytes(segments * self.segment * LIMB // 8, "little"), "<u2")
            for k, segment in enumerate(its_limbs.reshape(segments, -1)):
                values = np.zeros((self.size, LANES))
                values[: self.segment] = segment[:, None]
                forward(values, ring.roots, ring.moduli)
                self.factors[:, k, g] = ring.scale(values, Fraction(1, self.size))[:, 0]

    def __call__(self, digits: NDArray[np.float64]) -> list[int]:
        """The sum for each set j, where x_g = Σ_i digits[g, j, i]·2^(16i), for whole digits in [0, 2^53).

        The top digits must leave room for the carries, so that x_g < 2^(16·limbs). That is not checked.
        """
        size, segments, terms = self.factors.shape
        sets = digits.shape[1]
        if digits.shape != (terms, sets, self.limbs):
            raise ValueError(f"expected {terms} terms of {self.limbs} limbs, not shape {digits.shape}")
        ring = self.ring
        values = empty(size * terms * 2).reshape(size, terms, 2, LANES)
        sums = empty(segments * size * 2).reshape(segments, size, 2, LANES)
        work = empty(size)
        # A product has no more limbs than its two factors, and one more holds a sum of up to 2^16 products.
        totals = np.empty((segments * self.segment + self.limbs + 1, LANES))
        carried = np.empty((LANES, len(totals)), np.uint16)
        integers = []
        for first in range(0, sets, 2 * LANES):
            for half in range(2):
                _transform_terms(values, half, digits, first + half * LANES, work, ring.roots, ring.moduli)
            _add_products(sums, values, self.factors, ring.moduli)
            for half in range(2):
                totals[:] = 0
                _overlap(totals, sums, half, self.segment, work, ring.inverse_roots, ring.moduli)
                _carry(carried, totals)
                integers += [int.from_bytes(row, "little") for row in carried.astype("<u2", copy=False)]
        return integers[:sets]
