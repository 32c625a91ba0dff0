"""Series to guess from: hypergeometric series, compositions, diagonals, transforms and recursions."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import accumulate
from math import isqrt
from operator import mul
from typing import Any

import numpy as np
from flint import fmpq, fmpq_series, nmod

from lib.exact import as_integer, as_rational, series_precision
from lib.exact.arguments import as_list
from lib.guessing.monomials import Multiplier, balanced, coefficients
from lib.guessing.order_basis import FAST, LAZY
from lib.guessing.terms import Terms, as_modulus, as_polynomial, as_terms, plain, with_factorials
from lib.jobs.budget import require_room


def _length(length: Any, modulus: int | None) -> int:
    """A length whose terms fit in memory, if they grow by a byte each."""
    count = as_integer(length, "the length", minimum=0)
    require_room(count * (100 if modulus else 100 + count // 2), "a series of this length")
    return count


def hypergeometric(
    upper: Iterable[Any], lower: Iterable[Any], length: int, scale: Any = 1, modulus: int | None = None
) -> list[Any]:
    """The first terms of pFq(upper; lower; scale·x).

    >>> hypergeometric([fmpq(1, 2), fmpq(1, 2)], [1], 5, scale=16)
    [1, 4, 36, 400, 4900]
    """
    modulus, z = as_modulus(modulus), as_rational(scale, "the scale")
    above, below = (
        [as_rational(a, "a parameter") for a in as_list(side, "the parameters")] for side in (upper, lower)
    )
    ratios = []
    for n in range(_length(length, modulus) - 1):
        ratio = z / (n + 1)
        for a in above:
            ratio *= a + n
        for b in below:
            if b + n == 0:
                raise ValueError(f"the lower parameter {b} makes term {n + 1} infinite")
            ratio /= b + n
        ratios.append(ratio)
    term: Any = fmpq(1)
    if modulus and all(ratio.q.gcd(modulus) == 1 for ratio in ratios):
        term = nmod(1, modulus)
    return list(as_terms(accumulate(ratios, mul, initial=term), modulus))[:length]


def _baby_giant(outer: Terms, inner: Terms, p: int) -> list[int]:
    """Brent and Kung: √n powers of the inner series, one matrix product, and Horner's rule in the last."""
    length = len(inner)
    step = min(isqrt(length) + 1, LAZY)
    powers = np.zeros((step + 1, length))
    powers[0, 0], multiply = 1, Multiplier(np.array(inner), p)
    for i in range(step):
        powers[i + 1] = multiply(powers[i : i + 1])[0]
    blocks = balanced(np.array([*outer, *[0] * (-length % step)], float).reshape(-1, step), p)
    total, multiply = np.zeros((1, length)), Multiplier(powers[step], p)
    for block in (blocks @ powers[:step])[::-1]:
        total = balanced(multiply(total) + block, p)
    return [int(a) % p for a in total[0]]


def compose(outer: Iterable[Any], inner: Iterable[Any], modulus: int | None = None) -> list[Any]:
    """outer(inner(x)), to the length of the shorter. The inner series has no constant term.

    >>> compose([1, 1, 1, 1, 1, 1], [0, 1, 1, 0, 0, 0])
    [1, 1, 2, 3, 5, 8]
    """
    modulus = as_modulus(modulus)
    f, g = (as_terms(terms, modulus) for terms in (outer, inner))
    if min(f.first, g.first) < 0:
        raise ValueError("series with negative powers of x cannot be composed")
    length = _length(min(f.first + len(f), g.first + len(g)), modulus)
    f, g = (Terms(([0] * min(s.first, length) + s)[:length]) for s in (f, g))
    if g and g[0] != 0:
        raise ValueError(f"the inner series must have constant term 0, not {g[0]}")
    if length < 2:
        return list(f)
    if modulus and modulus < FAST:
        return _baby_giant(f, g, modulus)
    a, b = as_polynomial(f, modulus), as_polynomial(g, modulus)
    if modulus:
        cut = as_polynomial([1], modulus).left_shift(length)
        return coefficients(a.compose_mod(b, cut), length).tolist()
    with series_precision(length):
        found = fmpq_series(a, prec=length)(fmpq_series(b, prec=length))
    return [plain(found[n]) for n in range(length)]


def diagonal(function: Any, length: int, modulus: int | None = None) -> list[Any]:
    """The coefficients of (xy···)^n in a rational function, given as a sympy expression.

    >>> from sympy.abc import x, y
    >>> diagonal(1 / (1 - x - y), 6)
    [1, 2, 6, 20, 70, 252]
    """
    import sympy as sp

    if not isinstance(function, sp.Expr):
        raise TypeError(f"the function must be a sympy expression, not {type(function).__name__}")
    symbols, modulus = sorted(function.free_symbols, key=str), as_modulus(modulus)
    if not symbols or not function.is_rational_function() or function.atoms(sp.Float):
        raise ValueError("the function must be a ratio of polynomials with rational coefficients")
    top, bottom = (sp.Poly(part, *symbols).as_dict() for part in sp.fraction(sp.cancel(function)))
    if not (constant := bottom.pop((0,) * len(symbols), 0)):
        raise ValueError("the denominator must not vanish at the origin")
    size = _length(length, modulus)
    require_room(size ** len(symbols) * (120 if modulus else 120 + size), "this diagonal")
    box, places = np.zeros((size,) * len(symbols), object), np.indices((size,) * len(symbols))
    for exponents, c in top.items():
        if max(exponents) < size:
            box[exponents] = as_terms([c / constant], modulus)[0]
    steps = [(np.array(e)[:, None], as_terms([c / constant], modulus)[0]) for e, c in bottom.items()]
    places = places.reshape(len(symbols), -1)
    places = places[:, np.argsort(places.sum(axis=0), kind="stable")]
    for front in np.split(places, np.flatnonzero(np.diff(places.sum(axis=0))) + 1, axis=1):
        for step, c in steps:  # coefficients of one total degree depend only on those of lower ones
            inside = front[:, (front >= step).all(axis=0)]
            box[tuple(inside)] -= box[tuple(inside - step)] * np.array(c, object)
        if modulus:
            box[tuple(front)] %= modulus
    return list(as_terms([box[(n,) * len(symbols)] for n in range(size)], modulus))


def borel(terms: Iterable[Any], inverse: bool = False, modulus: int | None = None) -> list[Any]:
    """The Borel transform a(n)/n!, or the inverse one a(n)·n!.

    >>> borel([1, 1, 1, 1])
    [1, 1, 1/2, 1/6]
    """
    modulus = as_modulus(modulus)
    given = as_terms(terms, modulus)
    _length(as_integer(given.first, "the first index", minimum=0) + len(given), modulus)
    found = with_factorials(given, 1 if inverse else -1, modulus)
    return found if found.first else list(found)


def quadratic_recursion(
    weight: Callable[[int, int], Any],
    length: int,
    start: Any = 1,
    *,
    linear: Callable[[int], Any] = lambda n: 0,
    divisor: Callable[[int], Any] = lambda n: 1,
    modulus: int | None = None,
) -> list[Any]:
    """The solution h = 0, 0, start, ... of a recursion like Tutte's:

        divisor(n)·h[n+2] = linear(n)·h[n+1] + Σ_{i=1..n} weight(n, i)·h[i+1]·h[n−i+2].

    Where a divisor has no inverse, the terms are found exactly and reduced.

    >>> quadratic_recursion(lambda n, i: i, 8)
    [0, 0, 1, 1, 3, 14, 85, 621]
    """
    if not all(map(callable, (weight, linear, divisor))):
        raise TypeError("weight must be a function of n and i, and linear and divisor functions of n")
    modulus = as_modulus(modulus)
    steps = range(1, _length(length, modulus) - 2)

    def number(value: Any) -> Any:
        return value if type(value) is int else plain(as_rational(value, "a coefficient of the recursion"))

    def run(one: Any) -> list[Any]:
        h = [0, 0, one * number(start)]
        for n in steps:
            total = number(linear(n)) * h[n + 1]
            for i in range(1, (n + 1) // 2 + 1):  # the terms i and n + 1 − i share their product
                both = number(weight(n, i)) + (number(weight(n, n + 1 - i)) if 2 * i <= n else 0)
                total += h[i + 1] * h[n - i + 2] * both
            found = one * total / number(divisor(n))
            h.append(plain(found) if isinstance(found, fmpq) else found)
        return list(as_terms(h[:length], modulus))

    if zero := next((n for n in steps if divisor(n) == 0), None):
        raise ValueError(f"the divisor vanishes at n = {zero}")
    if modulus and all(fmpq(number(divisor(n))).p.gcd(modulus) == 1 for n in steps):
        with suppress(ZeroDivisionError):  # from a weight's denominator
            return run(nmod(1, modulus))
    return run(fmpq(1))
