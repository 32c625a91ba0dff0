"""Truncated power series, held as FLINT polynomials over Q or modulo a prime.

Polynomials carry no hidden precision, so these functions are safe from FLINT's global ``ctx.cap``.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from flint import ctx, fmpq_poly, fmpz, fmpz_poly, nmod_poly

from lib.exact.numbers import as_integer

MAX_LENGTH = 10**9

Series = TypeVar("Series", fmpq_poly, nmod_poly)


@contextmanager
def series_precision(length: int) -> Iterator[None]:
    """Let FLINT's own series types keep `length` terms; outside, they silently keep ten.

    >>> from flint import fmpq_series
    >>> with series_precision(20):
    ...     fmpq_series([0, 1]).exp().prec
    20
    """
    before, ctx.cap = ctx.cap, as_integer(length, "the length", minimum=1)
    try:
        yield
    finally:
        ctx.cap = before


def _checked(f: Any, length: int, integrating: bool = False) -> Any:
    """f over a field. FLINT aborts the process on a division it cannot do, so refuse those first."""
    length = as_integer(length, "the length", minimum=1, maximum=MAX_LENGTH)
    if not isinstance(f, fmpq_poly | fmpz_poly | nmod_poly):
        raise TypeError(f"a series must be an fmpq_poly or an nmod_poly, not {type(f).__name__}")
    divisors = length - 1 if integrating else 0
    if isinstance(f, nmod_poly) and not (fmpz(f.modulus()).is_prime() and f.modulus() > divisors):
        raise ValueError(f"the modulus must be a prime above {divisors}, not {f.modulus()}")
    return fmpq_poly(f) if isinstance(f, fmpz_poly) else f


def series_inverse(f: Series, length: int) -> Series:
    """1/f modulo x^length, for f(0) ≠ 0.

    >>> series_inverse(fmpq_poly([1, -1, -1]), 6).coeffs()
    [1, 1, 2, 3, 5, 8]
    """
    f = _checked(f, length)
    if f[0] == 0:
        raise ValueError("a series with constant term 0 has no inverse")
    if isinstance(f, nmod_poly):
        return f.inverse_series_trunc(length)
    g, known = fmpq_poly([1 / f[0]]), 1
    while known < length:
        known = min(2 * known, length)
        g = g.mul_low(2 - f.mul_low(g, known), known)
    return g


def series_log(f: Series, length: int) -> Series:
    """ln f modulo x^length, for f(0) = 1; a prime modulus must be at least `length`.

    >>> series_log(fmpq_poly([1, 1]), 4).coeffs()
    [0, 1, -1/2, 1/3]
    """
    f = _checked(f, length, integrating=True)
    if f[0] != 1:
        raise ValueError(f"the logarithm needs a series with constant term 1, not {f[0]}")
    return f.derivative().mul_low(series_inverse(f, length), length).truncate(length - 1).integral()


def series_exp(f: Series, length: int) -> Series:
    """exp f modulo x^length, for f(0) = 0; a prime modulus must be at least `length`.

    >>> series_exp(fmpq_poly([0, 1]), 4).coeffs()
    [1, 1, 1/2, 1/6]
    """
    f = _checked(f, length, integrating=True)
    if f[0] != 0:
        raise ValueError(f"the exponential needs a series with constant term 0, not {f[0]}")
    g, known = f.truncate(1) + 1, 1
    while known < length:
        known = min(2 * known, length)
        g = g.mul_low(1 + f.truncate(known) - series_log(g, known), known)
    return g
