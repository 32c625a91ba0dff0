"""Power series modulo any integer below 2^50, multiplied by the transform of `ntt_single`.

A series knows its precision: it is an array of as many coefficients as are known. So a formula can be
written as it stands on paper, and its result has just the terms that are right. The methods have the names
that FLINT's polynomials use.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import SupportsInt

import numpy as np

from lib.exact.balanced import balanced
from lib.exact.compiling import balanced_float, bare_kernel, kernel
from lib.exact.ntt.lanes import Rows
from lib.ising.susceptibility.ntt_single import (
    PADDING,
    Plan,
    add_product,
    make_plan,
    rows_for,
    transform_of,
    transform_primes,
)

LIMIT = 2**50  # on the modulus


@kernel
def _times(a: float, b: float, q: int) -> float:
    """ab modulo q, within q/2, for a and b within q/2.

    The quotient is estimated in floating point. Both integer products below may wrap round 2^64, but their
    true difference is within q, so it comes out right.
    """
    quotient = np.int64(np.rint(a * b * (1 / q)))
    remainder = np.int64(a) * np.int64(b) - q * quotient
    return balanced_float(float(remainder), q)


@bare_kernel
def _add_multiple(out: Rows, factor: int, power: int, a: Rows, q: int) -> None:
    """Add factor·x^power·a to `out` modulo q, for a factor in [0, q) and an `a` that is long enough."""
    multiplier = balanced_float(float(factor), q)
    target = out[power:]
    for i in range(len(target)):
        target[i] = balanced_float(target[i] + _times(multiplier, a[i], q), q)


@kernel
def _termwise_product(a: Rows, b: Rows, q: int) -> Rows:
    """a[i]·b[i] modulo q, as far as both are known."""
    out = np.empty(min(len(a), len(b)))
    for i in range(len(out)):
        out[i] = _times(a[i], b[i], q)
    return out


@kernel
def _gap(a: Rows) -> int:
    """The least k > 0 for which a[k] is not 0; the length of a if there is none."""
    k = 1
    while k < len(a) and a[k] == 0:
        k += 1
    return k


@kernel
def _product(a: Rows, b: Rows, q: int, plan: Plan) -> Rows:
    """The product of two series, as far as both are known.

    Far from the origin, most of our series are a constant followed by many zeros. So we write::

        (a_0 + x^k·u)(b_0 + x^l·v) = a_0·b + x^k·b_0·u + x^(k+l)·uv

    and only uv, which is shorter by k + l, needs transforms.
    """
    count = min(len(a), len(b))
    out = np.zeros(count + PADDING)
    if count:
        a_0 = a[0]
        b_0 = b[0]
        for i in range(count):
            out[i] = balanced_float(_times(a_0, b[i], q) + _times(b_0, a[i], q), q)
        out[0] = _times(a_0, b_0, q)
    a_gap = _gap(a)
    b_gap = _gap(b)
    rest = count - a_gap - b_gap
    if rest > 0:
        rows = rows_for(rest)
        u = transform_of(a[a_gap:], rest, rows, plan)
        v = transform_of(b[b_gap:], rest, rows, plan)
        add_product(out, a_gap + b_gap, rest, u, v, plan)
    return out[:count]


@kernel
def _inverse(a: Rows, q: int, plan: Plan) -> Rows:
    """1/a for a[0] = 1, by Newton's iteration.

    If f is right to k terms, then a·f = 1 + x^k·e, and f − x^k·e·f is right to 2k terms.
    """
    out = np.zeros(len(a))
    out[0] = 1
    known = _gap(a)
    while known < len(a):
        stop = min(2 * known, len(a))
        error = _product(a, out[:stop], q, plan)[known:]
        correction = _product(error, out, q, plan)
        for i in range(stop - known):
            out[known + i] = -correction[i]
        known = stop
    return out


class SeriesRing:
    """Power series modulo q, for 2 ≤ q < 2^50, of up to `length` terms. Call it on a list of integers.

    >>> ring = SeriesRing(100, length=8)
    >>> (1 / ring([1, -1, -1], 8)).residues()
    [1, 1, 2, 3, 5, 8, 13, 21]
    """

    def __init__(self, q: int, length: int) -> None:
        if not 2 <= q < LIMIT:
            raise ValueError(f"the transform takes a modulus from 2 to 2^50 − 1, not {q}")
        self.q = q
        self.length = length
        self.plan = make_plan(q, transform_primes(q, length, products=length), length)

    def __call__(self, coefficients: Iterable[SupportsInt], precision: int | None = None) -> "ResidueSeries":
        """The series with these coefficients, cut or padded with zeros to `precision` terms."""
        given = [balanced(int(c), self.q) for c in coefficients][:precision]
        values = np.zeros(len(given) if precision is None else precision)
        values[: len(given)] = given
        return ResidueSeries(self, values)

    def require_length(self, count: int) -> None:
        """Refuse factors of so many terms, unless the tables reach so far. The kernels check no index."""
        if count > self.length:
            raise ValueError(f"this ring multiplies series of up to {self.length} terms, not {count}")

    def combination(self, *terms: "tuple[int, int, ResidueSeries]") -> "ResidueSeries":
        """The sum of factor·x^power·f over the terms (factor, power, f), as far as all of them are known.

        It is several times quicker than the same formula with operators, which makes a series at each step.
        """
        values = np.zeros(min([power + len(f.values) for _, power, f in terms]))
        for factor, power, f in terms:
            _add_multiple(values, factor % self.q, power, f.values, self.q)
        return ResidueSeries(self, values)


@dataclass(slots=True, eq=False)
class ResidueSeries:
    """A series f that is known modulo x^len(f), with coefficients within q/2 of zero.

    A sum, product or quotient has the lesser of the two precisions. Integers mix in freely. A divisor must
    begin with a number that is invertible modulo q.
    """

    ring: SeriesRing
    values: Rows

    def __len__(self) -> int:
        return len(self.values)

    def truncate(self, count: int) -> "ResidueSeries":
        """At most the first `count` terms; none if the count is negative."""
        return ResidueSeries(self.ring, self.values[: max(count, 0)])

    def left_shift(self, k: int) -> "ResidueSeries":
        """x^k·f, which is known to k more terms."""
        values = np.zeros(len(self) + k)
        values[k:] = self.values
        return ResidueSeries(self.ring, values)

    def right_shift(self, k: int) -> "ResidueSeries":
        """f/x^k, with the first k terms dropped."""
        return ResidueSeries(self.ring, self.values[k:])

    def inflate(self, k: int) -> "ResidueSeries":
        """f(x^k)."""
        values = np.zeros(k * len(self))
        values[::k] = self.values
        return ResidueSeries(self.ring, values)

    def hadamard(self, other: "ResidueSeries") -> "ResidueSeries":
        """The product term by term, Σ f_k g_k x^k."""
        return ResidueSeries(self.ring, _termwise_product(self.values, other.values, self.ring.q))

    def residues(self) -> list[int]:
        """The coefficients, in [0, q)."""
        return list((self.values.astype(np.int64) % self.ring.q).tolist())

    def _plus(self, other: "ResidueSeries | int", sign: int) -> "ResidueSeries":
        """f + sign·other."""
        if isinstance(other, ResidueSeries):
            return self.ring.combination((1, 0, self), (sign, 0, other))
        values = self.values.copy()
        if len(values):
            values[0] = balanced(int(values[0]) + sign * other, self.ring.q)
        return ResidueSeries(self.ring, values)

    def __add__(self, other: "ResidueSeries | int") -> "ResidueSeries":
        return self._plus(other, 1)

    __radd__ = __add__

    def __sub__(self, other: "ResidueSeries | int") -> "ResidueSeries":
        return self._plus(other, -1)

    def __neg__(self) -> "ResidueSeries":
        return ResidueSeries(self.ring, -self.values)

    def __rsub__(self, other: int) -> "ResidueSeries":
        return -self + other

    def __mul__(self, other: "ResidueSeries | int") -> "ResidueSeries":
        ring = self.ring
        if isinstance(other, ResidueSeries):
            ring.require_length(min(len(self.values), len(other.values)))
            return ResidueSeries(ring, _product(self.values, other.values, ring.q, ring.plan))
        return ring.combination((other, 0, self))

    __rmul__ = __mul__

    def __truediv__(self, other: "ResidueSeries | int") -> "ResidueSeries":
        if isinstance(other, ResidueSeries):
            return self * (1 / other.truncate(len(self)))
        return self * pow(other, -1, self.ring.q)

    def __rtruediv__(self, numerator: int) -> "ResidueSeries":
        if not len(self):
            return self
        self.ring.require_length(len(self))
        # The kernel wants a series that begins with 1, as nearly all of ours do.
        unit = pow(int(self.values[0]), -1, self.ring.q)
        scaled = self if unit == 1 else self * unit
        inverse = ResidueSeries(self.ring, _inverse(scaled.values, self.ring.q, self.ring.plan))
        factor = numerator * unit
        return inverse if factor == 1 else inverse * factor
