"""Polynomials and power series modulo four primes at once.

A product is two forward transforms, a product of values, and one backward transform. The other
operations are reduced to products. Arrays and bounds such as "within 3p" are those of `lanes`.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from lib.exact.balanced import balanced
from lib.exact.ntt import termwise
from lib.exact.ntt.lanes import LANES, Rows, empty
from lib.exact.ntt.transforms import backward, fill_roots, forward, multiply_transforms, transform_size
from lib.exact.numbers import as_integer
from lib.exact.primes import root_of_unity

# Lengths just over a power of two are common: a polynomial of degree 2^k has 2^k + 1 coefficients.
OVERHANG = 4  # so many coefficients past the end of a transform are found directly, not by a longer one
SHORT = 64  # a product of up to so many coefficients takes the longer transform, which is then cheap
DIRECT_TERMS = 128  # up to here the terms of an exponential are found fastest one by one


def _covered(length: int) -> int:
    """How many of a product's coefficients its transform must hold."""
    return length - OVERHANG if length > SHORT else length


def _reversed(a: Rows) -> Rows:
    """Reverse the rows in place, and return them."""
    termwise.reverse_rows(a)
    return a


class LaneRing:
    """Polynomials in x modulo one to four primes, with the same arithmetic done for all of them at once.

    A polynomial is a float64 array of shape (coefficients, 4), with the constant term first. Each of the
    four columns, or *lanes*, holds the residues for one prime, as whole numbers of either sign. `polynomial`
    makes such an array, and `residues` reads one.

    Parameters
    ----------
    primes : sequence of int
        One to four primes between 2^20 and 2^50. Each must be 1 modulo a power of two that is at least 8 and
        at least 2·length, so that the roots of unity exist. Those of `LANE_PRIMES` serve up to length 2^23.
    length : int
        The most coefficients that an argument of any method may have.

    Attributes
    ----------
    primes : list of int
    length : int
    one : ndarray
        The constant polynomial 1.
    factorials, inverse_factorials : ndarray
        k! and 1/k! for k below `length`.
    moduli, roots, inverse_roots : ndarray
        The rows p and 1/p, and the tables of roots of unity, for kernels that do their own transforms.

    Raises
    ------
    ValueError
        If a prime does not suit. Methods raise it for an array of the wrong shape.

    Notes
    -----
    Methods return residues of at most p in size, and take them up to 3p. So up to three results may be
    added with numpy before they are passed on. That bound is not checked, and past it results are wrong.

    Examples
    --------
    (1 + x)² modulo two primes:

    >>> from lib.exact.transform import LANE_PRIMES
    >>> ring = LaneRing(LANE_PRIMES.first(2), length=4)
    >>> f = ring.polynomial([1, 1])
    >>> ring.residues(ring.multiply(f, f)).tolist()
    [[1, 2, 1], [1, 2, 1]]
    """

    def __init__(self, primes: Sequence[int], length: int) -> None:
        if not 1 <= len(primes) <= LANES:
            raise ValueError(f"the transform takes 1 to {LANES} primes at once, not {len(primes)}")
        self.primes = [int(p) for p in primes]
        self.length = length = as_integer(length, "the length", minimum=1)
        self._lanes = (self.primes * LANES)[:LANES]  # spare lanes repeat the primes
        size = max(1 << (_covered(2 * length - 1) - 1).bit_length(), 8)  # the longest transform
        for p in self.primes:
            if not (2**20 < p < 2**50 and p % size == 1 and fmpz(p).is_prime()):
                raise ValueError(f"{p} is not a prime between 2^20 and 2^50 that is 1 modulo {size}")
        self.moduli = np.array([self._lanes, [1 / p for p in self._lanes]])
        self.one = self.constant(1)
        self._halves = self.powers(Fraction(1, 2), size.bit_length())  # row k undoes k backward layers
        termwise.scale_rows(self._halves, self._halves, self.one, self.moduli)  # a factor must be within p/2
        primitive = [root_of_unity(size, p) for p in self._lanes]
        inverses = [pow(x, -1, p) for x, p in zip(primitive, self._lanes, strict=True)]
        self.roots = self._root_table(primitive, size)
        self.inverse_roots = self._root_table(inverses, size)

        self.factorials = empty(length)
        termwise.fill_factorials(self.factorials, self.one, 1, 1, self.moduli)
        # One inversion is enough, since 1/(k − 1)! = k/k! gives the others from the top down.
        last = self._row([pow(int(x), -1, p) for x, p in zip(self.factorials[-1], self._lanes, strict=True)])
        top_down = empty(length)
        termwise.fill_factorials(top_down, last, length - 1, -1, self.moduli)
        self.inverse_factorials = _reversed(top_down)

    def _row(self, residues: Sequence[int]) -> Rows:
        """An array of one row, within p/2, from an integer for each lane."""
        return np.array([[balanced(x, p) for x, p in zip(residues, self._lanes, strict=True)]], float)

    def _root_table(self, primitive: Sequence[int], size: int) -> Rows:
        """The roots for transforms of up to `size` rows, from a root of that order for each lane."""
        squares = [self._row(primitive)]  # of order size, size/2, ..., 4
        while 4 << len(squares) <= size:
            primitive = [x * x % p for x, p in zip(primitive, self._lanes, strict=True)]
            squares.append(self._row(primitive))
        table = empty(size // 2)
        fill_roots(table, np.concatenate(squares[::-1]), self.moduli)
        return table

    def _checked(self, a: Rows) -> Rows:
        """The array, contiguous. The kernels do not check indices, so shapes are checked here."""
        if a.ndim != 2 or a.shape[1] != LANES or not 1 <= len(a) <= self.length:
            raise ValueError(f"expected 1 to {self.length} rows of {LANES} residues, not shape {a.shape}")
        return np.ascontiguousarray(a, np.float64)

    def _values(self, a: Rows, size: int) -> Rows:
        """The transform of the first `size` coefficients of a."""
        out = empty(size)
        out[: len(a)] = a[:size]
        out[len(a) :] = 0
        forward(out, self.roots, self.moduli)
        return out

    def _cyclic(self, a: Rows, b: Rows, start: int, stop: int) -> Rows:
        """Coefficients start..stop−1 of a product modulo x^len(a) − 1, from the two transforms.

        The first transform is overwritten.
        """
        blocks = len(a) & -len(a)  # the 2^k of the length d·2^k
        multiply_transforms(a, b, self.roots, empty(len(a) // blocks), self.moduli)
        backward(a, self.inverse_roots, self.moduli)
        wanted = a[start:stop]
        layers = blocks.bit_length() - 1  # each layer of the backward transform has doubled the result
        termwise.scale_rows(wanted, wanted, self._halves[layers:], self.moduli)
        return wanted

    def constant(self, c: int | Fraction) -> Rows:
        """A constant polynomial.

        Parameters
        ----------
        c : int or Fraction
            Its value. No prime of the ring may divide the denominator.

        Returns
        -------
        ndarray
            One row.

        Examples
        --------
        >>> ring = LaneRing([7340033], length=4)
        >>> ring.residues(ring.constant(-1)).tolist()
        [[7340032]]
        """
        return self._row([c.numerator * pow(c.denominator, -1, p) for p in self._lanes])

    def polynomial(self, coefficients: Sequence[int | Fraction]) -> Rows:
        """The polynomial with given coefficients.

        Parameters
        ----------
        coefficients : sequence of int or Fraction
            At least one, with the constant term first.

        Returns
        -------
        ndarray
            A row for each coefficient.

        Examples
        --------
        >>> LaneRing([7340033], length=4).polynomial([5, 0, 1]).shape
        (3, 4)
        """
        return np.concatenate([self.constant(c) for c in coefficients])

    def residues(self, a: Rows) -> NDArray[np.int64]:
        """The coefficients of a polynomial as ordinary residues.

        Parameters
        ----------
        a : ndarray
            A polynomial of this ring.

        Returns
        -------
        ndarray of int64
            A row of numbers in [0, p) for each prime, as `lib.exact.chinese_remainder` takes them.

        Examples
        --------
        >>> ring = LaneRing([7340033, 23068673], length=4)
        >>> ring.residues(ring.polynomial([5, -1])).tolist()
        [[5, 7340032], [5, 23068672]]
        """
        signed = self.scale(a, 1).T[: len(self.primes)].astype(np.int64, order="C")
        column_of_primes = np.array(self.primes)[:, None]
        return signed + (signed < 0) * column_of_primes

    def scale(self, a: Rows, c: int | Fraction) -> Rows:
        """The multiple c·a.

        Parameters
        ----------
        a : ndarray
            A polynomial. Its residues may be as large as 8p, so ``scale(a, 1)`` reduces a longer sum.
        c : int or Fraction
            The factor.

        Returns
        -------
        ndarray
            A new polynomial as long as `a`, with residues of at most about p/2.

        Examples
        --------
        >>> ring = LaneRing([7340033], length=4)
        >>> ring.residues(ring.scale(ring.polynomial([2, 6]), Fraction(3, 2))).tolist()
        [[3, 9]]
        """
        out = empty(len(a))
        factor = self.one if c == 1 else self.constant(c)
        termwise.scale_rows(out, self._checked(a), factor, self.moduli)
        return out

    def hadamard(self, a: Rows, b: Rows) -> Rows:
        """The product coefficient by coefficient, Σ a_k·b_k·x^k.

        Parameters
        ----------
        a, b : ndarray
            Two polynomials.

        Returns
        -------
        ndarray
            A new polynomial, as long as the shorter of the two.

        Examples
        --------
        >>> ring = LaneRing([7340033], length=4)
        >>> ring.residues(ring.hadamard(ring.polynomial([1, 2, 3]), ring.polynomial([4, 5]))).tolist()
        [[4, 10]]
        """
        length = min(len(a), len(b))
        out = empty(length)
        termwise.multiply_rows(out, self._checked(a[:length]), self._checked(b[:length]), self.moduli)
        return out

    def powers(self, c: int | Fraction, length: int) -> Rows:
        """The geometric series 1 + cx + c²x² + ...

        Parameters
        ----------
        c : int or Fraction
            The ratio.
        length : int
            The number of terms.

        Returns
        -------
        ndarray
            `length` rows.

        Examples
        --------
        >>> ring = LaneRing([7340033], length=4)
        >>> ring.residues(ring.powers(3, 4)).tolist()
        [[1, 3, 9, 27]]
        """
        out = empty(length)
        termwise.fill_powers(out, self.constant(c), self.moduli)
        return out

    def multiply(self, a: Rows, b: Rows, length: int | None = None) -> Rows:
        """The product a·b, in time n log n for n coefficients.

        Parameters
        ----------
        a, b : ndarray
            Two polynomials.
        length : int, optional
            Keep no more than this many coefficients, as for power series. By default all are kept.

        Returns
        -------
        ndarray
            A new polynomial of len(a) + len(b) − 1 coefficients, or of `length` if that is fewer.

        Examples
        --------
        >>> ring = LaneRing([7340033], length=4)
        >>> f = ring.polynomial([1, 2, 1])
        >>> ring.residues(ring.multiply(f, f, length=3)).tolist()
        [[1, 4, 6]]
        """
        first = self._checked(a[:length])
        second = first if b is a else self._checked(b[:length])  # a square needs one forward transform
        whole = len(first) + len(second) - 1
        length = whole if length is None else min(whole, length)
        size = transform_size(_covered(whole))
        second_values = self._values(second, size)
        first_values = second_values.copy() if first is second else self._values(first, size)
        product = self._cyclic(first_values, second_values, 0, length)
        # The overhang lies past the end, and has wrapped round onto the lowest coefficients, spoiling them.
        missing = range(size, length)
        spoiled = range(min(length, whole - size))
        if missing:
            product = np.concatenate([product, empty(len(missing))])
        for k in (*spoiled, *missing):
            termwise.coefficient_of_product(product[k:], first, second, k, self.moduli)
        return product

    def taylor_shift(self, a: Rows, c: int | Fraction) -> Rows:
        """The polynomial a(x + c).

        Its coefficients b_k come from one product, since the binomial theorem gives::

            k!·b_k = Σ_j (j!·a_j)·c^(j−k)/(j−k)!

        Parameters
        ----------
        a : ndarray
            A polynomial.
        c : int or Fraction
            The shift.

        Returns
        -------
        ndarray
            A new polynomial as long as `a`.

        Examples
        --------
        (x + 3)² = 9 + 6x + x²:

        >>> ring = LaneRing([7340033], length=4)
        >>> ring.residues(ring.taylor_shift(ring.polynomial([0, 0, 1]), 3)).tolist()
        [[9, 6, 1]]
        """
        # The sum runs over a difference j − k. Reversing one factor makes it a sum, as in a product.
        weighted = _reversed(self.hadamard(self._checked(a), self.factorials))
        exponential = self.hadamard(self.powers(c, len(a)), self.inverse_factorials)
        sums = _reversed(self.multiply(weighted, exponential, len(a)))
        return self.hadamard(sums, self.inverse_factorials)

    def from_power_sums(self, sums: Rows) -> Rows:
        """The product Π(1 − c·x) over some numbers c, from their power sums s_k = Σ c^k.

        It is the series exp(−Σ s_k·x^k/k), found by Newton's iteration at the cost of a few products.

        Parameters
        ----------
        sums : ndarray
            Row k holds s_k; row 0 is ignored.

        Returns
        -------
        ndarray
            The first len(sums) coefficients of the product.

        Examples
        --------
        The numbers 2 and 3 have s_1 = 5 and s_2 = 13, and (1 − 2x)(1 − 3x) = 1 − 5x + 6x².

        >>> ring = LaneRing([7340033], length=4)
        >>> ring.from_power_sums(ring.polynomial([2, 5, 13]))[:, 0].tolist()
        [1.0, -5.0, 6.0]
        """
        length = len(sums)
        q = self.scale(sums, -1)  # the result f has x·f'/f = q
        q[0] = 0
        reciprocals = np.zeros((length, LANES))  # 1/k = (k − 1)!/k!
        if length > 1:
            reciprocals[1:] = self.hadamard(self.factorials[: length - 1], self.inverse_factorials[1:])
        f = np.zeros((length, LANES))
        f[0] = 1

        # Begin from a number m of terms that, doubled again and again, just reaches the length.
        m = transform_size(_covered(length))
        while m > DIRECT_TERMS:
            m //= 2
        termwise.extend_exponential(f[:m], 1, q, reciprocals, self.moduli)
        if length - m > OVERHANG:
            m = self._double_exponential(f, m, q, reciprocals)
        termwise.extend_exponential(f, m, q, reciprocals, self.moduli)
        return f

    def _double_exponential(self, f: Rows, m: int, q: Rows, reciprocals: Rows) -> int:
        """Extend f, with x·f'/f = q, from an even number m of terms up to its overhang. Returns the new m."""
        length = len(f)
        h = np.zeros((length, LANES))  # 1/f, which has x·h'/h = −q
        h[0] = 1
        termwise.extend_exponential(h[: m // 2], 1, -q[:m], reciprocals, self.moduli)
        h_values = self._values(h[: m // 2], m)
        # Each round starts with m terms of f and m/2 of h, and doubles both.
        while length - m > OVERHANG:
            stop = min(2 * m, length)
            half = m // 2
            f_wide = self._values(f[:m], 2 * m)
            f_values = f_wide[:m]  # the first half of a transform is the transform of half the length
            # If f·h = 1 + x^half·error, then h − x^half·error·h is the inverse to m terms.
            # The product f·h wraps round, but only onto the terms below x^half, which are not needed.
            error = self._cyclic(f_values.copy(), h_values, half, m)
            h[half:m] = -self._cyclic(self._values(error, m), h_values, 0, half)
            h_values = self._values(h[:m], 2 * m)
            # With f and q cut to m terms, f·q = x·f' + x^m·r. The cyclic product adds the two parts.
            indices = np.arange(m, dtype=float).repeat(LANES).reshape(m, LANES)
            derivative = self.hadamard(f[:m], indices)
            r = self._cyclic(self._values(q[:m], m), f_values, 0, m) - derivative
            # So x·f'/f falls short of the whole q by x^m·shortfall, and ln f of its target by x^m·step.
            shortfall = q[m:stop] + self._cyclic(self._values(r, 2 * m), h_values, 0, stop - m)
            step = self.hadamard(shortfall, reciprocals[m:stop])
            # Multiply f by exp(x^m·step), which is 1 + x^m·step to this order.
            f[m:stop] = self._cyclic(self._values(step, 2 * m), f_wide, 0, stop - m)
            m = stop
        return m
