"""The number-theoretic transform for a single modulus: eight lanes hold eight neighbouring coefficients.

The method is that of ``lib.exact.ntt.transforms``. A polynomial u + x^h·v, known modulo x^(2h) − w², has the
remainders u + w·v and u − w·v modulo x^h − w and x^h + w. The step from a coefficient of u and one of v to
the two new ones is a *butterfly*, and halving every remainder is a *layer*. Remainder j of any layer has
w = roots[j]. After the last layer, the remainders are the values of the polynomial.

That module works modulo four primes at once. Here there is only one modulus, so we fill the lanes by reading
a polynomial as *rows*::

    row 0:   a0  a1  a2   a3   a4   a5   a6   a7
    row 1:   a8  a9  a10  a11  a12  a13  a14  a15      and so on

While h ≥ 8, a butterfly combines two whole rows. In the last three layers u and v share a row. So two rows
first `exchange` lanes, which brings every u into one of them and every v into the other. The values are left
in the order that results, which a product does not mind.

Coefficients are residues within q/2 of zero, in flat float64 arrays, for any modulus q below 2^50.
A transform needs a prime modulus with enough roots of unity. If q is not one, the product is found over the
integers: modulo up to three *transform primes*, whose results are combined by Garner's form of the Chinese
remainder theorem and then reduced modulo q. The transform of a polynomial is laid out as::

    | r rows modulo p_0 | r rows modulo p_1 | r rows modulo p_2 |

"Within 3p" means at most 3p in size. Each bound follows from those of `mul` and `reduce`, and none passes 8p,
up to which a float64 is exact.
"""

import math
from functools import lru_cache
from typing import TypeAlias

import numpy as np
from flint import fmpz

from lib.exact.balanced import balanced
from lib.exact.compiling import bare_kernel, i64, inline, kernel, u64
from lib.exact.ntt.lanes import Modulus, Rows, mul, reduce
from lib.exact.primes import LANE_PRIMES, root_of_unity
from lib.ising.susceptibility.vectors import LANES, empty, exchange, load, load_at, splat, store, store_at

MIN_ROWS = 2  # the last three layers take two rows at a time
PADDING = LANES - 1  # a store of a whole row may pass the last coefficient by so many
_SMALLEST_OWN_PRIME = 2**20  # far above the few units by which a reduced residue may pass p/2

# The tables for products modulo q: plan[i, table] belongs to the transform prime p_i. It is a single array
# because that is the cheapest thing to hand to a kernel.
Plan: TypeAlias = Rows
ROOTS = 0  # the roots in order; the next table has each twice, and the one after that four times
_INVERSE_ROOTS = 3  # the same three tables, of their inverses
_CONSTANTS = 6  # this one holds the numbers below
_PRIME = 0  # p_i, and then 1/p_i
_MODULUS = 2  # q, and then 1/q
_PLACE_VALUE = 4  # p_0···p_(i−1) modulo q
_INVERSES = 5  # from here on, 1/p_j modulo p_i for each j < i


def capacity(q: int, primes: tuple[int, ...]) -> float:
    """How many products of two residues modulo q may be added up, for these primes to recover the sum.

    The primes must tell apart all integers up to ±count·(q/2)². The extra 0.001 covers residues that are a
    few units past half their modulus. Modulo q itself nothing has to be recovered.
    """
    return math.inf if primes == (q,) else math.prod(primes) / (2.001 * (q / 2) ** 2)


@lru_cache
def transform_primes(q: int, length: int, products: int) -> tuple[int, ...]:
    """The fewest primes that serve to multiply polynomials of `length` coefficients modulo q.

    A coefficient of the result may be a sum of up to `products` products of two residues.

    >>> [len(transform_primes(q, 5000, 5000)) for q in (3, 8257537, 10**9 + 7, 2**49)]
    [1, 1, 2, 3]
    """
    if q > _SMALLEST_OWN_PRIME and q % _points(length) == 1 and fmpz(q).is_prime():
        return (q,)
    primes = _largest_primes()
    return next(primes[:count] for count in (1, 2, 3) if capacity(q, primes[:count]) > products)


def _points(length: int) -> int:
    """The number of values in the transform for factors of `length` coefficients."""
    return max(LANES * MIN_ROWS, 1 << (2 * length - 1).bit_length())


@lru_cache
def _largest_primes() -> tuple[int, ...]:
    """Three transform primes just below 2^50."""
    return tuple(LANE_PRIMES.first(3))


def _roots(p: int, count: int, sign: int) -> Rows:
    """The first `count` roots modulo p, within p/2; with the `sign` −1, their inverses.

    roots[2j] is a square root of roots[j], and roots[2j + 1] of −roots[j], as the two halves of remainder j
    need. That holds if roots[2^k + j] is roots[j] times a number of order 2^(k+2), the square of the next.
    """
    primitive = root_of_unity(2 * count, p)
    roots = [1]
    while len(roots) < count:
        factor = pow(primitive, sign * count // (2 * len(roots)), p)  # of order 4·len(roots)
        roots += [root * factor % p for root in roots]
    return np.asarray(balanced(np.array(roots), p), float)


@lru_cache(maxsize=8)
def make_plan(q: int, primes: tuple[int, ...], length: int) -> Plan:
    """The tables for products modulo q by these primes, for factors of up to `length` coefficients."""
    count = _points(length) // 2
    tables = _CONSTANTS + 1
    rows = count // LANES + 1  # the spare row keeps the tables out of each other's sets of the cache
    plan = empty(len(primes) * tables * rows).reshape(len(primes), tables, -1)
    plan[:] = 0
    for i, p in enumerate(primes):
        for first, sign in [(ROOTS, 1), (_INVERSE_ROOTS, -1)]:
            roots = _roots(p, count, sign)
            for k in range(3):
                plan[i, first + k, :count] = np.repeat(roots[: count >> k], 1 << k)
        inverses = [pow(earlier, -1, p) for earlier in primes[:i]]
        constants = [p, 1 / p, q, 1 / q, math.prod(primes[:i]) % q, *inverses]
        plan[i, _CONSTANTS, : len(constants)] = constants
    return plan


@bare_kernel
def prime_modulus(plan: Plan, i: int) -> Modulus:
    """The transform prime p_i, as the pair (p, 1/p) that `mul` and `reduce` take."""
    return splat(plan[u64(i), _CONSTANTS, _PRIME]), splat(plan[u64(i), _CONSTANTS, _PRIME + 1])


@bare_kernel
def series_modulus(plan: Plan) -> Modulus:
    """The modulus q of the series, as such a pair."""
    return splat(plan[0, _CONSTANTS, _MODULUS]), splat(plan[0, _CONSTANTS, _MODULUS + 1])


@bare_kernel
def _log2(power: int) -> int:
    """The k for which power = 2^k."""
    k = 0
    while (1 << k) < power:
        k += 1
    return k


@inline
def _halve_lanes(values: Rows, rows: int, span: int, roots: Rows, p: Modulus) -> None:
    """The layer with h = span < 8. The roots are each repeated `span` times. The last layer reduces."""
    for j in range(rows >> 1):
        u, v = exchange(load(values, 2 * j), load(values, 2 * j + 1), span)
        v = mul(v, load(roots, j), p)
        store(values, 2 * j, reduce(u + v, p) if span == 1 else u + v)
        store(values, 2 * j + 1, reduce(u - v, p) if span == 1 else u - v)


@inline
def _join_lanes(values: Rows, rows: int, span: int, inverse_roots: Rows, p: Modulus) -> None:
    """Twice the inverse of `_halve_lanes`. The layer that is undone last reduces its sums."""
    for j in range(rows >> 1):
        plus = load(values, 2 * j)
        minus = load(values, 2 * j + 1)
        u = reduce(plus + minus, p) if span == 4 else plus + minus
        u, v = exchange(u, mul(plus - minus, load(inverse_roots, j), p), span)
        store(values, 2 * j, u)
        store(values, 2 * j + 1, v)


@bare_kernel
def transform(out: Rows, at: int, rows: int, a: Rows, start: int, plan: Plan) -> None:
    """Write the transform of the 4·rows coefficients from a[start] on to the rows of `out` from `at` on.

    It takes `rows` rows for each prime: a power of two, and at least MIN_ROWS. So it has twice as many values
    as there are coefficients, and can hold a product. They are within p/2. Row 2j has the values at the
    points in row j of plan[i, ROOTS], and row 2j + 1 those at the opposite points.

    The second layer leaves numbers within 1.1p, and each later one takes αp to (19α/16 + 1/2)p. Every third
    one reduces u first. So the layers on whole rows stay within 3.5p, and the last three within 7.7p.
    """
    quarter = rows >> 2
    for i in range(len(plan)):
        p = prime_modulus(plan, i)
        roots = plan[i, ROOTS]
        values = out[LANES * (at + i * rows) :]

        # The top half of the polynomial is zero, so the first layer only copies. If there are rows enough for
        # a second layer on whole rows, that one reads the coefficients in its place.
        if rows == 2:
            store(values, 0, load_at(a, start))
            store(values, 1, load_at(a, start))
        w = splat(roots[1])  # for the second remainder; the first has w = 1
        for r in range(quarter):
            u = load_at(a, start + LANES * r)
            v = load_at(a, start + LANES * (r + quarter))
            store(values, r, u + v)
            store(values, r + quarter, u - v)
            v = mul(v, w, p)
            store(values, r + 2 * quarter, u + v)
            store(values, r + 3 * quarter, u - v)

        # In these layers u and v are 2^s rows each. Butterfly b belongs to remainder j.
        for s in range(_log2(rows) - 3, -1, -1):
            for b in range(rows >> 1):
                j = b >> s
                r = b + (j << s)
                u = load(values, r)
                if s % 3 == 2:
                    u = reduce(u, p)
                v = mul(load(values, r + (1 << s)), splat(roots[u64(j)]), p)
                store(values, r, u + v)
                store(values, r + (1 << s), u - v)

        _halve_lanes(values, rows, 4, plan[i, ROOTS + 2], p)
        _halve_lanes(values, rows, 2, plan[i, ROOTS + 1], p)
        _halve_lanes(values, rows, 1, roots, p)


@bare_kernel
def _undo_layers(values: Rows, rows: int, plan: Plan, i: int) -> None:
    """Undo all the layers of a transform modulo p_i but the first. In within p, and out within 4p.

    From u + w·v and u − w·v, a layer recovers 2u as their sum and 2v as their difference over w. So it
    doubles the bound. The third layer, and every second one after it, reduces its sums; that takes 4p to 2p.
    """
    p = prime_modulus(plan, i)
    inverse_roots = plan[i, _INVERSE_ROOTS]
    _join_lanes(values, rows, 1, inverse_roots, p)
    _join_lanes(values, rows, 2, plan[i, _INVERSE_ROOTS + 1], p)
    _join_lanes(values, rows, 4, plan[i, _INVERSE_ROOTS + 2], p)
    for s in range(_log2(rows) - 1):
        for b in range(rows >> 1):
            j = b >> s
            r = b + (j << s)
            plus = load(values, r)
            minus = load(values, r + (1 << s))
            store(values, r, reduce(plus + minus, p) if s & 1 else plus + minus)
            store(values, r + (1 << s), mul(plus - minus, splat(inverse_roots[u64(j)]), p))


@bare_kernel
def add_inverse(out: Rows, start: int, count: int, transformed: Rows, rows: int, plan: Plan) -> None:
    """Add to out[start:], modulo q, the first `count` coefficients of the polynomial with this transform.

    The transform must be within p, and is destroyed. The count is rounded up to a multiple of eight.
    Garner's method writes a coefficient as d_0 + d_1·p_0 + d_2·p_0·p_1, with each digit d_i within p_i/2.
    """
    q = series_modulus(plan)
    half = rows >> 1
    wanted_rows = min(rows, (count + PADDING) // LANES)
    for i in range(len(plan)):
        p = prime_modulus(plan, i)
        constants = plan[i, _CONSTANTS]
        values = transformed[LANES * i * rows :]
        _undo_layers(values, rows, plan, i)

        # The first layer has w = 1. Undoing it leaves a factor n = 8·rows in all. As n divides p − 1, its
        # inverse is the integer (1 − p)/n.
        scale = splat((1 - constants[_PRIME]) / (LANES * rows))
        for r in range(min(half, wanted_rows)):
            plus = load(values, r)
            minus = load(values, r + half)
            store(values, r, mul(plus + minus, scale, p))
            store(values, r + half, mul(plus - minus, scale, p))

        # Turn the residues into the digits d_i, and those into their share of the result.
        for j in range(i):
            inverse = splat(constants[_INVERSES + j])
            for r in range(wanted_rows):
                store(values, r, mul(load(values, r) - load(transformed, j * rows + r), inverse, p))
        q_is_the_prime = constants[_PRIME] == constants[_MODULUS]
        place_value = splat(constants[_PLACE_VALUE])
        for r in range(wanted_rows):
            term = load(values, r)
            if not q_is_the_prime:
                term = reduce(term, p)
                store(values, r, term)  # for the later primes
            if i:
                term = mul(term, place_value, q)
            at = start + LANES * r
            store_at(out, at, reduce(load_at(out, at) + term, q))


@bare_kernel
def transform_padded(out: Rows, at: int, rows: int, a: Rows, start: int, count: int, plan: Plan) -> None:
    """The same as `transform` for count ≤ 4·rows coefficients, followed by zeros.

    They are copied to the last rows of the result. The first pass reads each row before it writes there.
    """
    padded = LANES * (at + len(plan) * rows - (rows >> 1))
    for k in range(count):
        out[u64(padded + k)] = a[u64(start + k)]
    for k in range(count, LANES * (rows >> 1)):
        out[u64(padded + k)] = 0
    transform(out, at, rows, out, padded, plan)


@bare_kernel
def rows_for(count: int) -> int:
    """The rows of a transform that holds the product of two polynomials of `count` coefficients."""
    rows = MIN_ROWS
    while LANES * rows < 2 * count:
        rows *= 2
    return rows


@kernel
def transform_of(a: Rows, count: int, rows: int, plan: Plan) -> Rows:
    """The transform of a[:count], in a new array."""
    out = empty(len(plan) * rows)
    zero = i64(0)  # numba would compile the callee again for a literal 0
    transform_padded(out, zero, rows, a, zero, count, plan)
    return out


@bare_kernel
def add_product(out: Rows, start: int, count: int, a: Rows, b: Rows, plan: Plan) -> None:
    """Add to out[start:] the first `count` coefficients of a product, given the transforms of its factors.

    As in `add_inverse`, the count is rounded up, and the transform `a` is destroyed.
    """
    rows = len(a) // (LANES * len(plan))
    for i in range(len(plan)):
        p = prime_modulus(plan, i)
        for r in range(i * rows, (i + 1) * rows):
            store(a, r, mul(load(a, r), load(b, r), p))
    add_inverse(out, start, count, a, rows, plan)
