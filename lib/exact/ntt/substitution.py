"""f(c + s·x) for several polynomials f, modulo four primes at once.

By the binomial theorem its coefficients b_k are::

    b_k = (s/c)^k/k! · Σ_j W_j/(j − k)!    over j ≥ k,  where W_j = j!·c^j·f_j

The sum is a product of the W with the numbers 1/d!, which do not depend on f, c or s. So those are
transformed once for all substitutions.

The product is taken in *segments* of B coefficients, by transforms of length 2B. Coefficient t of segment I
of the W adds to coefficient r of segment K of the sums, with the factor 1/(DB + t − r)!, where D = I − K.
The factors for one D are *window* D, written backwards::

    window_D[u] = 1/(DB + B − 1 − u)!    for 0 ≤ u < 2B,  where 1/d! = 0 for d < 0

So that term is part of coefficient t + u = B − 1 + r in the product of the segment and the window. The
product wraps round, but only onto coefficients below B − 1.

Segments have three advantages over one long transform. They fit the processor's cache. The length is rounded
up only to a multiple of B. And no time goes on pairs with I < K, or on unwanted parts of the result.

Arrays and bounds such as "within 3p" are those of `lanes`.
"""

from fractions import Fraction

import numpy as np

from lib.exact.compiling import bare_kernel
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
from lib.exact.ntt.termwise import reverse_rows, scale_rows
from lib.exact.ntt.transforms import backward, forward

SEGMENTS = 16  # about the most in one polynomial, as the work on their pairs grows as the square
SHORT_SEGMENT = 1024  # below this length, more segments would cost more in calls than they save


@bare_kernel
def _weigh(out: Rows, a: Rows, b: Rows, powers: Rows, factor: Rows, moduli: Rows) -> None:
    """out[i] = a[i]·b[i]·factor[0]·powers[i] for each row of a, within p.

    a is within 3p, b within p, and the other two within 0.7p. Their product is then within 0.7p too.
    """
    modulus = load_modulus(moduli)
    first = load(factor, 0)
    for i in range(len(a)):
        power = mul(first, load(powers, i), modulus)
        store(out, i, mul(mul(load(a, i), load(b, i), modulus), power, modulus))


@bare_kernel
def _add_products(sums: Rows, segments: Rows, windows: Rows, moduli: Rows) -> None:
    """sums[K] = Σ segments[I]·windows[I − K] over I ≥ K, row by row, within p/2.

    Each argument is a stack of transforms of one even length: the segments within 3p, the windows within p/2.
    The outer loop is over the rows, so that each is fetched from memory only once.
    """
    modulus = doubled_modulus(load_modulus(moduli))
    size = sums.shape[1]
    for r in range(0, size, 2):
        for k in range(len(sums)):
            total = doubled(splat(0))
            for i in range(k, len(segments)):
                segment = load_pair(segments, i * size + r)
                window = load_pair(windows, (i - k) * size + r)
                total += mul(segment, window, modulus)  # each term is within 1.1p
                if i & 3 == 3:
                    total = reduce(total, modulus)
            store_pair(sums, k * size + r, reduce(total, modulus))


class Substitution:
    """Linear substitutions in the polynomials of a ring.

    >>> ring = LaneRing([7340033], length=4)
    >>> square = ring.polynomial([0, 0, 1])
    >>> ring.residues(Substitution(ring)(square, constant=3, slope=2)).tolist()
    [[9, 12, 4]]
    """

    def __init__(self, ring: LaneRing) -> None:
        self.ring = ring
        # B is the least power of two that keeps to those two limits; a short ring has two or three segments.
        shortest = max(ring.length // SEGMENTS, min(ring.length // 2, SHORT_SEGMENT), 1)
        self.segment = segment = 1 << (shortest - 1).bit_length()
        self.windows = self._stack(ring.length)
        # The 1/d! from d = −B on, backwards. Each window is a slice of this table.
        table = np.zeros(((len(self.windows) + 1) * segment, LANES))
        table[segment:][: ring.length] = ring.inverse_factorials
        reverse_rows(table)
        scale = ring.constant(Fraction(1, 2 * segment))  # the backward transform will bring a factor 2B
        for distance, window in enumerate(self.windows):
            end = len(table) - distance * segment
            window[:] = table[end - 2 * segment : end]
            forward(window, ring.roots, ring.moduli)
            scale_rows(window, window, scale, ring.moduli)

    def _stack(self, length: int) -> Rows:
        """Room for the transforms of the segments of so many coefficients."""
        count = -(-length // self.segment)
        return empty(count * 2 * self.segment).reshape(count, 2 * self.segment, LANES)

    def _powers(self, ratio: Fraction, exponents: range) -> tuple[Rows, Rows]:
        """ratio^i for the i within one segment, and ratio^e for the e at which each segment begins."""
        ring = self.ring
        at_starts = ring.powers(ratio**self.segment, len(exponents[:: self.segment]))
        within_segment = ring.powers(ratio, min(self.segment, len(exponents)))
        return within_segment, ring.scale(at_starts, ratio**exponents.start)

    def __call__(
        self,
        f: Rows,
        *,
        constant: int | Fraction,
        slope: int | Fraction,
        lowest: int = 0,
        count: int | None = None,
    ) -> Rows:
        """The coefficients of f(constant + slope·x), within p: the first `count`, or by default all.

        Both the rows of f and those of the result begin at x^lowest, as lower terms of f play no part in
        these. f is within 3p. No prime of the ring may divide the constant.
        """
        ring, segment = self.ring, self.segment
        count = len(f) if count is None else count
        if f.shape[1:] != (LANES,) or not (0 < count <= len(f) and 0 <= lowest <= ring.length - len(f)):
            raise ValueError(f"cannot find {count} coefficients from x^{lowest} on, given shape {f.shape}")
        f = np.ascontiguousarray(f, np.float64)

        factorials = ring.factorials[lowest:]
        powers, factors = self._powers(Fraction(constant), range(lowest, lowest + len(f)))
        segments = self._stack(len(f))
        for i, values in enumerate(segments):
            first = i * segment
            coefficients = f[first : first + segment]
            _weigh(values, coefficients, factorials[first:], powers, factors[i:], ring.moduli)
            values[len(coefficients) :] = 0
            forward(values, ring.roots, ring.moduli)

        sums = self._stack(count)
        _add_products(sums, segments, self.windows, ring.moduli)

        inverse_factorials = ring.inverse_factorials[lowest:]
        powers, factors = self._powers(Fraction(slope) / constant, range(lowest, lowest + count))
        result = empty(count)
        for k, values in enumerate(sums):
            first = k * segment
            backward(values, ring.inverse_roots, ring.moduli)
            wanted = values[segment - 1 :][: min(segment, count - first)]
            _weigh(result[first:], wanted, inverse_factorials[first:], powers, factors[k:], ring.moduli)
        return result
