"""Polynomials in Y over the symbols γ_t = 2cos(tπ/n) (sections III C, V A and V B)."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from flint import fmpz, fmpz_poly

from lib.exact import as_integer
from lib.exact.arguments import as_integer_polynomial
from lib.ising.chebyshev import chebyshev_c

Operand: TypeAlias = "GammaPolynomial | fmpz_poly | fmpz | int"


def _reduced(t: int, n: int) -> tuple[int, int]:
    """(c, u) such that γ_t = c·γ_u with 0 < u < n/2, or such that γ_t = c with u = 0."""
    t = min(t % (2 * n), -t % (2 * n))
    sign, t = (-1, n - t) if 2 * t > n else (1, t)
    if t == 0:
        return 2 * sign, 0
    if 2 * t == n:
        return 0, 0
    return (sign, 0) if 3 * t == n else (sign, t)


class GammaPolynomial:
    """f_0(Y) + Σ f_t(Y) γ_t over 0 < t < n/2, multiplied by the rule γ_t γ_u = γ_(t+u) + γ_(t−u).

    `terms` maps t to f_t. The γ_t are formal, and for most n they are not independent, so two different
    sums can be the same number. Comparison and `to_integers` allow for that.

    >>> Y, gamma = fmpz_poly([0, 1]), GammaPolynomial.gamma
    >>> product = (Y - gamma(1, 5)) * (Y - gamma(3, 5))
    >>> product
    Y**2 - Y*gamma_1 + Y*gamma_2 - gamma_1 + gamma_2
    >>> product.to_integers().coeffs()
    [-1, -1, 1]
    """

    def __init__(self, n: int, terms: Iterable[tuple[int, fmpz_poly]] = ()) -> None:
        self.n = as_integer(n, "n", minimum=1)
        sums: dict[int, fmpz_poly] = {}
        for t, f in terms:
            sums[t] = sums[t] + f if t in sums else f
        self.terms = {t: f for t, f in sorted(sums.items()) if f != 0}

    @classmethod
    def gamma(cls, t: int, n: int) -> "GammaPolynomial":
        """γ_t, reduced by the symmetries of the cosine and by γ_0 = 2, γ_(n/2) = 0 and γ_(n/3) = 1."""
        c, u = _reduced(as_integer(t, "t"), as_integer(n, "n", minimum=1))
        return cls(n, [(u, fmpz_poly([c]))])

    @classmethod
    def shifted(cls, f: fmpz_poly, t: int, n: int) -> "GammaPolynomial":
        """f(Y − γ_t), by Horner's rule."""
        x, value = fmpz_poly([0, 1]) - cls.gamma(t, n), cls(n)
        for coefficient in reversed(as_integer_polynomial(f, "f").coeffs()):
            value = value * x + coefficient
        return value

    def _coerced(self, other: Operand) -> "GammaPolynomial":
        if not isinstance(other, GammaPolynomial):
            return GammaPolynomial(self.n, [(0, fmpz_poly(other))])
        if other.n != self.n:
            raise ValueError(f"cannot combine the cosines of π/{self.n} and of π/{other.n}")
        return other

    def __add__(self, other: Operand) -> "GammaPolynomial":
        return GammaPolynomial(self.n, [*self.terms.items(), *self._coerced(other).terms.items()])

    def __mul__(self, other: Operand) -> "GammaPolynomial":
        def products() -> Iterable[tuple[int, fmpz_poly]]:
            for u, g in self._coerced(other).terms.items():
                for t, f in self.terms.items():
                    fg = f * g
                    rule = [_reduced(t + u, self.n), _reduced(t - u, self.n)] if t and u else [(1, t + u)]
                    yield from ((index, fg if c == 1 else c * fg) for c, index in rule)

        return GammaPolynomial(self.n, products())

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "GammaPolynomial":
        return self * -1

    def __sub__(self, other: Operand) -> "GammaPolynomial":
        return self + -other

    def __rsub__(self, other: Operand) -> "GammaPolynomial":
        return -self + other

    def _in_power_basis(self) -> list[fmpz_poly]:
        """The coefficients of 1, γ_1, γ_1², ..., which are independent; γ_t = C_t(γ_1)."""
        minimal = fmpz_poly.cos_minpoly(2 * self.n)
        rows = [(chebyshev_c(t) % minimal if t else fmpz_poly([1]), f) for t, f in self.terms.items()]
        return [sum((row[j] * f for row, f in rows), fmpz_poly()) for j in range(minimal.degree())]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GammaPolynomial | fmpz_poly | fmpz | int):
            return NotImplemented
        return all(f == 0 for f in (self - other)._in_power_basis())

    def to_integers(self) -> fmpz_poly:
        """The same polynomial with every sum of γ_t evaluated, exactly. They must all be integers."""
        rational, *irrational = self._in_power_basis()
        if any(f != 0 for f in irrational):
            raise ValueError("some coefficients are not integers: multiply a whole Galois orbit first")
        return rational

    def as_sympy(self) -> Any:
        """The polynomial in the symbols Y and gamma_t."""
        import sympy

        y = sympy.Symbol("Y")
        return sympy.Add(
            *(
                int(c) * y**k * (sympy.Symbol(f"gamma_{t}") if t else 1)
                for t, f in self.terms.items()
                for k, c in enumerate(f.coeffs())
            )
        )

    def __repr__(self) -> str:
        return str(self.as_sympy())

    def _repr_latex_(self) -> str:
        return str(self.as_sympy()._repr_latex_())
