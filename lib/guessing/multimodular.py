"""What it takes to prove, modulo many primes, that P(x, F, F', ...) vanishes over Q to some order.

Let c be one of its coefficients. Suppose that K·c is known to be an integer, and less than 2^b in size. If
c is zero modulo primes that divide no denominator and whose product is at least 2^b, then K·c is a multiple
of that product, and so is zero. `bits_to_vanish` finds such a b from the terms, and `images` supplies F
modulo enough primes. This is far faster than FLINT's products of series with long coefficients.

P has integer coefficients, and F is the polynomial of the known terms. It is for the caller to say how many
coefficients of the result those terms decide.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from math import ceil, prod
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz, nmod_poly

from lib.exact.balanced import balanced_float
from lib.exact.ntt.lanes import LANES, Rows
from lib.exact.transform import LANE_PRIMES, LaneRing
from lib.guessing.monomials import coefficients
from lib.guessing.polynomials import Polynomial, order_of

BLOCKS = 16  # into which the terms are cut to bound the denominators; more give a closer bound, more slowly


def bits_to_vanish(polynomial: Polynomial, terms: Sequence[Any], length: int) -> int:
    """A number b such that, below x^length, the coefficients of K·P(x, F, F', ...) are integers below 2^b.

    K is a product of primes that divide denominators of the N terms. If P has order k and total degree m,
    then such a coefficient is a sum of expressions::

        (a coefficient of P) · w_1·a(n_1) ··· w_r·a(n_r),   with r ≤ m and n_1 + ... + n_r < length + m·k.

    The derivatives give the integers w_i ≤ N^k. There are at most N^m expressions for each term of P.
    """
    fractions = [fmpq(a) for a in terms]
    order = order_of(polynomial)
    factors = max(sum(term[1:]) for term in polynomial)
    index_sum = length + factors * order
    size_of_p = sum(abs(c) for c in polynomial.values())
    count_and_weights = len(terms) ** (factors * (order + 1))
    denominator = _denominator_of_products(fractions, factors, index_sum)
    integer_part = denominator * size_of_p * count_and_weights
    return int(integer_part.bit_length()) + _bits_of_products(fractions, factors, index_sum)


def _bits_of_products(terms: list[fmpq], factors: int, index_sum: int) -> int:
    """A b with |a(n_1)···a(n_r)| ≤ 2^b, if r ≤ `factors` and the n_i add up to at most `index_sum`.

    It comes from a straight line above the sizes: |a(n)| ≤ 2^(intercept + slope·n), both not negative.
    """
    sizes = [max(int(a.p.bit_length() - a.q.bit_length()) + 1, 0) for a in terms]
    slope = Fraction(max(sizes), len(terms))
    intercept = max(size - slope * n for n, size in enumerate(sizes))
    return ceil(factors * intercept + slope * index_sum)


def _denominator_of_products(terms: list[fmpq], factors: int, index_sum: int) -> fmpz:
    """A common denominator of the same products.

    That of the terms, to the power `factors`, would do. But denominators usually grow with n, and the
    factors cannot all be late terms. So cut the terms into blocks, and let d[s] be the common denominator
    of the blocks 0 to s. For factors from the blocks s_1, ..., s_r, the product d[s_1]···d[s_r] serves.
    We take the least common multiple of all these products, adding one factor at a time.
    """
    width = -(-len(terms) // BLOCKS)
    up_to_block = []
    common = fmpz(1)
    for start in range(0, len(terms), width):
        for a in reversed(terms[start : start + width]):  # the last is usually a multiple of the others
            if common % a.q != 0:
                common = common.lcm(a.q)
        up_to_block.append(common)

    block_sum = min(index_sum // width, factors * BLOCKS)
    within = [fmpz(1)] * (block_sum + 1)  # [t] serves the factors so far, if their s_i add up to at most t
    for _ in range(factors):
        for t in range(block_sum, -1, -1):  # downwards, so that the entries below t are still the old ones
            multiple = fmpz(1)
            for s, denominator in enumerate(up_to_block[: t + 1]):
                multiple = multiple.lcm(within[t - s] * denominator)
            within[t] = multiple
    return within[block_sum]


@dataclass(frozen=True)
class Image:
    """A polynomial modulo the primes of a ring, with those methods of FLINT's that an evaluation needs.

    Its rows are at most p in size, and there is at least one.
    """

    ring: LaneRing
    rows: Rows

    def of(self, integers: Sequence[int]) -> "Image":
        """The polynomial that has these coefficients, in the same ring."""
        residues = [[int(c) % p for p in self.ring.primes] for c in integers or [0]]
        return Image(self.ring, np.array(residues, np.float64))

    def is_zero(self) -> bool:
        """Whether it vanishes modulo every prime."""
        return not self.ring.residues(self.rows).any()

    def truncate(self, length: int) -> "Image":
        """The polynomial modulo x^length."""
        return Image(self.ring, self.rows[:length])

    def derivative(self) -> "Image":
        """The derivative."""
        if len(self.rows) == 1:
            return self.of([0])
        exponents = np.repeat(np.arange(1.0, len(self.rows)), LANES).reshape(-1, LANES)
        return Image(self.ring, self.ring.hadamard(self.rows[1:], exponents))

    def __add__(self, other: "Image") -> "Image":
        shorter, longer = sorted([self.rows, other.rows], key=len)
        total = longer.copy()
        total[: len(shorter)] += shorter
        return Image(self.ring, balanced_float(total, self.ring.moduli[0]))

    def mul_low(self, other: "Image", length: int) -> "Image":
        """The product modulo x^length."""
        return Image(self.ring, self.ring.multiply(self.rows, other.rows, length))

    def pow_trunc(self, exponent: int, length: int) -> "Image":
        """A positive power modulo x^length, by repeated squaring."""
        if exponent == 1:
            return self.truncate(length)
        half = self.pow_trunc(exponent // 2, length)
        square = half.mul_low(half, length)
        return square.mul_low(self, length) if exponent % 2 else square


def images(f: fmpq_poly, length: int, bits: int) -> Iterator[Image]:
    """f modulo one set of primes after another, until their product is at least 2^bits.

    No prime divides its denominator. Each image can take part in products of `length` terms.
    """
    numerator = f.numer()
    denominator = f.denom()
    known = max(f.length(), 1)
    usable = (p for p in LANE_PRIMES if denominator % p != 0)
    while bits > 0:
        primes = list(islice(usable, LANES))
        lanes = [
            coefficients(nmod_poly(numerator, p) * pow(int(denominator % p), -1, p), known) for p in primes
        ]
        yield Image(LaneRing(primes, max(length, known)), np.stack(lanes, axis=1).astype(np.float64))
        bits -= prod(primes).bit_length() - 1
