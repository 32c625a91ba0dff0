"""Series to guess from: hypergeometric series, compositions, diagonals, transforms and recursions.

Each function returns a list of terms, exact or modulo a prime or a prime power. Modulo a prime the terms stay
small, so that series of tens of thousands of terms can be handed to `fit`.
"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import accumulate
from math import isqrt
from operator import mul
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq, fmpq_series, nmod

from lib.exact import as_integer, as_rational, series_precision
from lib.exact.arguments import as_flag, as_list
from lib.exact.balanced import balanced_float
from lib.guessing.monomials import Multiplier, coefficients
from lib.guessing.order_basis import FLOAT_PRIMES
from lib.guessing.terms import Terms, as_modulus, as_polynomial, as_terms, simplified, with_factorials
from lib.jobs.budget import require_room

if TYPE_CHECKING:
    import sympy

EXACT_SUMS = 480  # products of two balanced residues below 2^22 that add up exactly in float64
TERM_BYTES = 100  # that a term takes in a list, beside its digits
CELL_BYTES = 120  # that a coefficient of a diagonal's array takes, beside its digits


def _as_length(length: Any, modulus: int | None) -> int:
    """The caller's length, if that many terms fit in memory when each is a byte longer than the last."""
    count = as_integer(length, "the length", minimum=0)
    mean_digits = 0 if modulus else count // 2
    require_room(count * (TERM_BYTES + mean_digits), "a series of this length")
    return count


def hypergeometric(
    upper: Iterable[Any], lower: Iterable[Any], length: int, scale: Any = 1, modulus: int | None = None
) -> list[Any]:
    """The first terms of the hypergeometric series pFq(a₁, ..., a_p; b₁, ..., b_q; z·x).

    With the rising factorial (a)ₙ = a(a + 1)···(a + n − 1), the coefficient of x^n is::

        (a₁)ₙ···(a_p)ₙ zⁿ / ((b₁)ₙ···(b_q)ₙ n!).

    Parameters
    ----------
    upper, lower : iterable of integers or fractions
        The parameters a and b. Either list may be empty.
    length : int
        The number of terms.
    scale : integer or fraction
        The factor z. A well-chosen one makes the terms integers.
    modulus : int, optional
        Reduce the terms modulo this prime or prime power, below 2^63.

    Returns
    -------
    list
        The coefficients of x⁰ to x^(length − 1), as FLINT integers and fractions, or as residues.

    Raises
    ------
    ValueError
        If a lower parameter makes a term infinite, or a term's denominator has no inverse modulo the modulus.

    Examples
    --------
    The squares of the central binomial coefficients:

    >>> hypergeometric([fmpq(1, 2), fmpq(1, 2)], [1], 5, scale=16)
    [1, 4, 36, 400, 4900]
    """
    modulus = as_modulus(modulus)
    scale = as_rational(scale, "the scale")
    upper = [as_rational(a, "a parameter") for a in as_list(upper, "the parameters")]
    lower = [as_rational(b, "a parameter") for b in as_list(lower, "the parameters")]
    ratios = []  # of each term to the one before
    for n in range(_as_length(length, modulus) - 1):
        ratio = scale / (n + 1)
        for a in upper:
            ratio *= a + n
        for b in lower:
            if b + n == 0:
                raise ValueError(f"the lower parameter {b} makes term {n + 1} infinite")
            ratio /= b + n
        ratios.append(ratio)
    # A ratio may have p in its denominator although no term does. Then work exactly, and reduce afterwards.
    one: Any = fmpq(1)
    if modulus and all(ratio.q.gcd(modulus) == 1 for ratio in ratios):
        one = nmod(1, modulus)
    return list(as_terms(accumulate(ratios, mul, initial=one), modulus))[:length]


def compose(outer: Iterable[Any], inner: Iterable[Any], modulus: int | None = None) -> list[Any]:
    """The first terms of f(g(x)), for two power series f and g.

    Parameters
    ----------
    outer : iterable of integers or fractions
        The coefficients of f, the constant first. `Terms` with a positive first index have zeros before it.
    inner : iterable of integers or fractions
        Those of g, whose constant must be 0.
    modulus : int, optional
        Work modulo this prime or prime power, below 2^63. Those below 2^23 are much the fastest.

    Returns
    -------
    list
        The coefficients from x⁰ on, as far as the shorter of the two series goes.

    Raises
    ------
    ValueError
        If g(0) is not 0, or a series has negative powers of x.

    Examples
    --------
    With f = 1/(1 − x) and g = x + x², the Fibonacci numbers:

    >>> compose([1, 1, 1, 1, 1, 1], [0, 1, 1, 0, 0, 0])
    [1, 1, 2, 3, 5, 8]
    """
    modulus = as_modulus(modulus)
    outer = as_terms(outer, modulus)
    inner = as_terms(inner, modulus)
    if min(outer.first, inner.first) < 0:
        raise ValueError("series with negative powers of x cannot be composed")
    length = _as_length(min(outer.first + len(outer), inner.first + len(inner)), modulus)
    f = _from_constant_term(outer, length)
    g = _from_constant_term(inner, length)
    if g and g[0] != 0:
        raise ValueError(f"the inner series must have constant term 0, not {g[0]}")
    if length < 2:
        return f
    if modulus and modulus < FLOAT_PRIMES:
        return _compose_in_blocks(f, g, modulus)
    if modulus:
        x_to_length = as_polynomial([1], modulus).left_shift(length)
        composed = as_polynomial(f, modulus).compose_mod(as_polynomial(g, modulus), x_to_length)
        return coefficients(composed, length).tolist()
    with series_precision(length):  # FLINT cuts every series at a global precision
        f_series = fmpq_series(as_polynomial(f, None), prec=length)
        g_series = fmpq_series(as_polynomial(g, None), prec=length)
        series = f_series(g_series)
    return [simplified(series[n]) for n in range(length)]


def _from_constant_term(terms: Terms, length: int) -> list[Any]:
    """The coefficients of x⁰ to x^(length − 1)."""
    zeros = [0] * min(terms.first, length)
    return (zeros + terms)[:length]


def _compose_in_blocks(f: list[int], g: list[int], modulus: int) -> list[int]:
    """f(g) by baby steps and giant steps, in about 2√n products of series and one of matrices.

    Cut f into blocks of s coefficients, f = Σ f_k(x) x^(sk). All the f_k(g) are combinations of the same
    powers 1, g, ..., g^(s−1), so one matrix product gives them. Horner's rule in g^s then adds them up.
    """
    length = len(g)
    step = min(isqrt(length) + 1, EXACT_SUMS)  # the matrix product adds this many products of residues
    times_g = Multiplier(np.array(g), modulus)
    powers = np.zeros((step + 1, length))
    powers[0, 0] = 1
    for i in range(step):
        powers[i + 1] = times_g(powers[i : i + 1])[0]
    padded = np.array(f + [0] * (-length % step), float)
    blocks = balanced_float(padded.reshape(-1, step), modulus)
    times_giant_step = Multiplier(powers[step], modulus)
    total = np.zeros((1, length))
    for block_at_g in (blocks @ powers[:step])[::-1]:
        total = balanced_float(times_giant_step(total) + block_at_g, modulus)
    return [int(a) % modulus for a in total[0]]


def diagonal(function: "sympy.Expr", length: int, modulus: int | None = None) -> list[Any]:
    """The diagonal of a rational function: the coefficients of (x·y·z···)^n in its expansion at the origin.

    Parameters
    ----------
    function : sympy.Expr
        A ratio of polynomials with rational coefficients. Every symbol in it is one of the variables.
    length : int
        The number of terms.
    modulus : int, optional
        Work modulo this prime or prime power, below 2^63.

    Returns
    -------
    list
        The coefficients for n = 0 to length − 1.

    Raises
    ------
    TypeError
        If the function is not a sympy expression. Text is never evaluated.
    ValueError
        If it is not rational, or its denominator vanishes at the origin.

    Notes
    -----
    Every coefficient with all its exponents below `length` is computed, so with k variables the time and
    the memory grow at least as length^k.

    Examples
    --------
    The coefficient of x^n y^n in Σ (x + y)^m is C(2n, n):

    >>> from sympy.abc import x, y
    >>> diagonal(1 / (1 - x - y), 6)
    [1, 2, 6, 20, 70, 252]
    """
    import sympy as sp

    if not isinstance(function, sp.Expr):
        raise TypeError(f"the function must be a sympy expression, not {type(function).__name__}")
    modulus = as_modulus(modulus)
    symbols = sorted(function.free_symbols, key=str)
    if not symbols or not function.is_rational_function() or function.atoms(sp.Float):
        raise ValueError("the function must be a ratio of polynomials with rational coefficients")
    numerator, denominator = (sp.Poly(part, *symbols).as_dict() for part in sp.fraction(sp.cancel(function)))
    constant = denominator.pop((0,) * len(symbols), 0)
    if not constant:
        raise ValueError("the denominator must not vanish at the origin")
    size = _as_length(length, modulus)
    require_room(size ** len(symbols) * (CELL_BYTES + (0 if modulus else size)), "this diagonal")

    def scaled(c: Any) -> Any:
        return as_terms([c / constant], modulus)[0]

    # With the denominator 1 + Σ d[e] x^e, the coefficients obey c[m] = numerator[m] − Σ d[e]·c[m − e].
    expansion = np.zeros((size,) * len(symbols), object)
    for exponents, c in numerator.items():
        if max(exponents) < size:
            expansion[exponents] = scaled(c)
    steps = [(np.array(exponents)[:, None], scaled(d)) for exponents, d in denominator.items()]
    for layer in _by_total_degree(expansion.shape):  # each depends only on the layers before it
        for step, d in steps:
            reached = layer[:, (layer >= step).all(axis=0)]
            expansion[tuple(reached)] -= expansion[tuple(reached - step)] * np.array(d, object)
        if modulus:
            expansion[tuple(layer)] %= modulus
    return list(as_terms([expansion[(n,) * len(symbols)] for n in range(size)], modulus))


def _by_total_degree(shape: tuple[int, ...]) -> list[Any]:
    """The indices of an array in layers of equal sum. Each layer has one index in each of its columns."""
    indices = np.indices(shape).reshape(len(shape), -1)
    indices = indices[:, np.argsort(indices.sum(axis=0), kind="stable")]
    layer_starts = np.flatnonzero(np.diff(indices.sum(axis=0))) + 1
    return np.split(indices, layer_starts, axis=1)


def borel(terms: Iterable[Any], inverse: bool = False, modulus: int | None = None) -> list[Any]:
    """The Borel transform a(n)/n!, which turns an ordinary generating function into an exponential one.

    Parameters
    ----------
    terms : iterable of integers or fractions
        The a(n), from n = 0, or from the first index of `Terms`, which must not be negative.
    inverse : bool
        Multiply by n! instead.
    modulus : int, optional
        Work modulo this prime, which must be larger than every index.

    Returns
    -------
    list
        The transformed terms. They are `Terms` if the first index is not 0.

    Raises
    ------
    ValueError
        If an index is negative, or reaches the modulus.

    Examples
    --------
    >>> borel([1, 1, 1, 1])
    [1, 1, 1/2, 1/6]
    """
    modulus = as_modulus(modulus)
    exponent = 1 if as_flag(inverse, "inverse") else -1
    given = as_terms(terms, modulus)
    _as_length(as_integer(given.first, "the first index", minimum=0) + len(given), modulus)
    transformed = with_factorials(given, exponent, modulus)
    return transformed if transformed.first else list(transformed)


def quadratic_recursion(
    weight: Callable[[int, int], Any],
    length: int,
    start: Any = 1,
    *,
    linear: Callable[[int], Any] = lambda n: 0,
    divisor: Callable[[int], Any] = lambda n: 1,
    modulus: int | None = None,
) -> list[Any]:
    """The solution of a quadratic recursion like Tutte's for coloured triangulations.

    It begins h[0] = h[1] = 0 and h[2] = start. For n ≥ 1::

        divisor(n)·h[n+2] = linear(n)·h[n+1] + Σ weight(n, i)·h[i+1]·h[n−i+2],

    where the sum runs from i = 1 to n.

    Parameters
    ----------
    weight : callable
        A function of n and i that returns an integer or a fraction.
    length : int
        The number of terms.
    start : integer or fraction
        The first non-zero term, h[2].
    linear, divisor : callable
        Functions of n that return integers or fractions. By default they give 0 and 1.
    modulus : int, optional
        Reduce the terms modulo this prime or prime power, below 2^63.

    Returns
    -------
    list
        h[0] to h[length − 1].

    Raises
    ------
    ValueError
        If a divisor is zero, or a term's denominator has no inverse modulo the modulus.

    Notes
    -----
    It takes about length²/4 products. If some divisor has no inverse modulo the modulus, the terms are found
    exactly and then reduced, which is much slower.

    References
    ----------
    - A. J. Guttmann, I. Jensen, J.-M. Maillard and J. Pantone, *Is the full susceptibility of the
      square-lattice Ising model a differentially algebraic function?*, section 2 and Appendix D.

    Examples
    --------
    With the weight i, h[3] = 1·1·1 and h[4] = 1·1·1 + 2·1·1:

    >>> quadratic_recursion(lambda n, i: i, 8)
    [0, 0, 1, 1, 3, 14, 85, 621]
    """
    if not all(map(callable, (weight, linear, divisor))):
        raise TypeError("weight must be a function of n and i, and linear and divisor functions of n")
    modulus = as_modulus(modulus)
    steps = range(1, _as_length(length, modulus) - 2)

    def exact(value: Any) -> Any:
        if type(value) is int:
            return value
        return simplified(as_rational(value, "a coefficient of the recursion"))

    def solution(one: Any) -> list[Any]:
        """The terms, computed in the ring to which `one` belongs."""
        h = [0, 0, one * exact(start)]
        for n in steps:
            total = exact(linear(n)) * h[n + 1]
            for i in range(1, (n + 1) // 2 + 1):
                mirror = n + 1 - i  # whose summand has the same product of terms
                both = exact(weight(n, i)) + (exact(weight(n, mirror)) if mirror != i else 0)
                total += h[i + 1] * h[mirror + 1] * both
            term = one * total / exact(divisor(n))
            h.append(simplified(term) if isinstance(term, fmpq) else term)
        return list(as_terms(h[:length], modulus))

    for n in steps:
        if divisor(n) == 0:
            raise ValueError(f"the divisor vanishes at n = {n}")
    if modulus and all(fmpq(exact(divisor(n))).p.gcd(modulus) == 1 for n in steps):
        with suppress(ZeroDivisionError):  # a weight's denominator may still have no inverse
            return solution(nmod(1, modulus))
    return solution(fmpq(1))
