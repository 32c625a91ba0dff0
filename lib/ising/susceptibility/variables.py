"""From a series in t = s/2 to the variable that was asked for, by additions and one product."""

from typing import Any

from flint import fmpq, fmpz, fmpz_poly

from lib.exact.arguments import as_choice
from lib.ising.susceptibility.closed_forms import binomial_series
from lib.ising.susceptibility.plain import Poly, reduced

VARIABLES = {"high": ("v", "s", "t", "w"), "low": ("u", "s", "t", "w")}


def checked_variable(phase: str, variable: str | None, modulus: int | None) -> str:
    """The variable, by default the phase's first; or an error if it does not suit."""
    choices = VARIABLES[as_choice(phase, "the phase", VARIABLES)]
    if variable is None:
        return choices[0]
    as_choice(variable, f"at {phase} temperature the variable", choices)
    if variable == "s" and modulus is not None and modulus % 2 == 0:
        raise ValueError(
            "a series in s has powers of 2 in its denominators, so use t = s/2 or an odd modulus"
        )
    return variable


def terms_in_t(order: int, variable: str) -> int:
    """How many terms in t reach this order; u is of order t²."""
    return 2 * order + 1 if variable == "u" else order + 1


def _in_v(f: Poly, length: int, q: int | None) -> Poly:
    """f(v/(1 − v²)), by Horner's rule over a common denominator. Below Tc this v is √u."""
    top = 0 * f
    for k in range(length):
        top = (top - top.left_shift(2)).truncate(length)
        top[k] += f[k]
    scale = fmpz_poly(list(binomial_series(-1, 1 - length, 1, (length + 1) // 2))).inflate(2)
    return top.mul_low(reduced(scale, q), length)


def _in_w(f: Poly, length: int) -> list[Any]:
    """Lagrange's inversion of w = t/(1 + 4t²): [w^n] f = [t^n] f·(1 − 4t²)(1 + 4t²)^(n−1)."""
    terms, f = [f[0]], f - 4 * f.left_shift(2)
    for n in range(1, length):
        terms.append(f[n])
        f = (f + 4 * f.left_shift(2)).truncate(length)
    return terms


def coefficients(f: fmpz_poly, order: int, variable: str, modulus: int | None) -> list[Any]:
    """Coefficients 0..order of f(t) in the variable: fmpz (fmpq for s), or ints in [0, modulus).

    >>> coefficients(fmpz_poly([0, 1]), 5, "w", None)
    [0, 1, 0, 4, 0, 32]
    """
    length, q = terms_in_t(order, variable), modulus if modulus is not None and modulus < 2**64 else None
    g = reduced(f.truncate(length), q)
    if variable in ("u", "v"):
        g = _in_v(g, length, q)
    terms = _in_w(g, length) if variable == "w" else [g[n] for n in range(0, length, 1 + (variable == "u"))]
    if modulus is None:
        return [fmpq(a, fmpz(2) ** n) for n, a in enumerate(terms)] if variable == "s" else terms
    scale = pow(2, -1, modulus) if variable == "s" else 1
    return [int(a) * pow(scale, n, modulus) % modulus for n, a in enumerate(terms)]
