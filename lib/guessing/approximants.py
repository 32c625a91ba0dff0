"""Differential approximants: the linear differential equation that a series nearly satisfies."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Any, NamedTuple

from flint import acb, acb_poly, ctx, fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_poly, nmod_mat

from lib.exact import PrimeFamily, as_integer, as_rational
from lib.guessing import printing
from lib.guessing.equations import normalised
from lib.guessing.forms import Polynomial
from lib.guessing.terms import as_polynomial, as_terms, reduced
from lib.jobs import UnluckyPrime
from lib.jobs.budget import require_room

BITS = 256  # of the roots


class Singularity(NamedTuple):
    """Near `location` the singular part goes as (1 − x/location)^exponent; 0 means a logarithm.

    The exponent is None at a multiple root. `ball` encloses the approximant's root to about 70 digits.
    """

    location: complex
    exponent: complex | None
    multiplicity: int
    ball: acb


@dataclass(frozen=True, repr=False)
class Approximant:
    """Σ polynomials[k](x) θ^k F = inhomogeneous(x), with θ = x d/dx, exactly on the first `used` terms."""

    polynomials: tuple[fmpz_poly, ...]
    inhomogeneous: fmpq_poly
    used: int

    @property
    def order(self) -> int:
        """The highest derivative, which is less than was asked for if the series satisfies a lower one."""
        return len(self.polynomials) - 1

    @cached_property
    def singularities(self) -> list[Singularity]:
        """The non-zero roots of the leading polynomial, nearest first."""
        head, found = self.polynomials[-1], []
        with ctx.workprec(BITS):
            roots: Any = head.complex_roots()
        for root, multiplicity in roots:
            if root.is_zero():
                continue
            exponent = None
            if multiplicity == 1:
                with ctx.workprec(4 * BITS):
                    x, below = root.mid(), self.polynomials[-2] if self.order else fmpz_poly()
                    ratio = acb_poly(below)(x) / (x * acb_poly(head.derivative())(x))
                    exponent = complex(self.order - 1 - ratio)
            found.append(Singularity(complex(root), exponent, multiplicity, root))
        return sorted(found, key=lambda s: (abs(s.location), -s.location.real, -s.location.imag))

    def nearest(self, point: complex) -> Singularity:
        """The singularity closest to a point."""
        if not hasattr(point, "__complex__") and not hasattr(point, "__float__"):
            raise TypeError(f"the point must be a number, not {type(point).__name__}")
        if not self.singularities:
            raise ValueError("this approximant has no singularity away from 0")
        return min(self.singularities, key=lambda s: abs(s.location - complex(point)))

    @cached_property
    def coefficients(self) -> Polynomial:
        """The equation in x, F, F', ..., as an `Equation` holds it; θ^k = Σ S(k, j) x^j D^j."""
        side = self.inhomogeneous
        found = {(a, *[0] * (self.order + 1)): -int(c) for a, c in enumerate(side.numer().coeffs())}
        for j in range(self.order + 1):
            q = sum((f * fmpz.stirling_s2(k, j) for k, f in enumerate(self.polynomials)), fmpz_poly())
            unit = [int(i == j) for i in range(self.order + 1)]
            found |= {(a + j, *unit): int(c * side.denom()) for a, c in enumerate(q.coeffs())}
        return normalised(found, None)

    def as_sympy(self) -> Any:
        """The left side, in the symbol x and the function F, which is the series less its leading zeros."""
        return printing.as_sympy(self.coefficients, recurrence=False)

    def as_text(self) -> str:
        """The whole equation on one line."""
        return printing.formula(self.coefficients, recurrence=False) + " = 0"

    def as_latex(self) -> str:
        """The whole equation in LaTeX."""
        return printing.formula(self.coefficients, recurrence=False, latex=True) + " = 0"

    def summary(self) -> str:
        """The size of the equation, and how many terms it fits."""
        degrees = ", ".join(str(q.degree()) for q in self.polynomials)
        return f"Differential approximant of order {self.order}, degrees {degrees}, from {self.used} terms"

    def __repr__(self) -> str:
        lines = [self.summary()]
        for s in self.singularities[:5]:
            shown = [
                f"{z.real if z.imag == 0 else z:.10g}" for z in (s.location, s.exponent) if z is not None
            ]
            lines.append(f"  x = {shown[0]}, " + (f"exponent {shown[1]}" if shown[1:] else "a multiple root"))
        return "\n".join(
            lines + [f"  and {len(self.singularities) - 5} more"] * (len(self.singularities) > 5)
        )


def _first_relation(columns: list[list[Any]]) -> list[fmpq]:
    """The relation among the fewest leading columns. One prime picks the square system to solve exactly."""
    for p in PrimeFamily(62):
        try:
            table = [reduced(column, p).tolist() for column in columns]
        except UnluckyPrime:
            continue
        echelon, rank = nmod_mat(table, p).transpose().rref()
        free = next((j for j in range(rank) if echelon[j, j] == 0), rank)
        solution = []
        if free:
            echelon, _ = nmod_mat(table[:free], p).rref()
            rows = [next(j for j in range(i, len(table[0])) if echelon[i, j] != 0) for i in range(free)]
            system = fmpq_mat([[column[j] for column in columns[:free]] for j in rows])
            solution = system.solve(fmpq_mat([[-columns[free][j]] for j in rows])).entries()
        relation = [*solution, fmpq(1)]
        others = set(range(len(table[0]))) - set(rows if free else [])
        if all(sum(c * column[j] for c, column in zip(relation, columns, strict=False)) == 0 for j in others):
            return relation + [fmpq()] * (len(columns) - free - 1)
    raise AssertionError("unreachable: only finitely many primes are unlucky")


def differential_approximant(
    terms: Iterable[Any],
    order: int = 2,
    degrees: int | Iterable[int] | None = None,
    *,
    inhomogeneous: int | None = None,
    bias: Any = None,
) -> Approximant:
    """The approximant with polynomials of these `degrees`: one for all, or those of θ^0 to θ^order.

    By default they are as high as the terms allow. `inhomogeneous` is the degree of a right side, and a
    rational `bias` is made a singularity. Leading zeros are dropped. The fit is exact, over Q.

    >>> from math import comb
    >>> differential_approximant([comb(2 * n, n) for n in range(12)], order=1)
    Differential approximant of order 1, degrees 1, 1, from 12 terms
      x = 0.25, exponent -0.5
    """
    given = list(as_terms(terms))
    values = given[next((i for i, a in enumerate(given) if a != 0), len(given)) :]
    order = as_integer(order, "the order", minimum=1)
    right = 0 if inhomogeneous is None else as_integer(inhomogeneous, "the inhomogeneous degree", 0) + 1
    extra = bias is not None
    if order >= len(values):
        raise ValueError(
            f"an approximant of order {order} needs more than {len(values)} terms after any zeros"
        )
    if degrees is None:
        each, over = divmod(len(values) + 1 + extra - right, order + 1)
        degrees = [max(each - 1 + (k > order - over), 0) for k in range(order + 1)]
    listed = list(degrees) if isinstance(degrees, Iterable) else [degrees] * (order + 1)
    if len(listed) != order + 1:
        raise ValueError(f"an approximant of order {order} has {order + 1} degrees, not {len(listed)}")
    sizes = [as_integer(d, "a degree", minimum=0) + 1 for d in listed]
    if (used := sum(sizes) + right - 1 - extra) > len(values):
        raise ValueError(f"this approximant needs {used} terms after any leading zeros, not {len(values)}")
    bits = max(fmpq(a).height_bits() for a in values[: used + 1])
    require_room(used**2 * (100 + bits // 2), f"an approximant from {used} terms")
    point = as_rational(bias, "the bias") if extra else None
    columns: list[list[Any]] = [[-(n == i) for n in range(used)] + [0] * extra for i in range(right)]
    for k, size in enumerate(sizes):
        series = [a * n**k for n, a in enumerate(values[:used])]
        for i in range(size):
            condition = [] if point is None else [point**i if k == order else 0]
            columns.append(([0] * i + series)[:used] + condition)
    relation, polynomials = as_polynomial(_first_relation(columns), None).numer(), []
    side, relation = relation.truncate(right), relation.right_shift(right)
    for size in sizes:
        if not relation.is_zero():
            polynomials.append(relation.truncate(size))
        relation = relation.right_shift(size)
    if not polynomials:
        raise ValueError("these degrees leave no equation for the series: raise them")
    common = reduce(fmpz_poly.gcd, polynomials, side)
    return Approximant(tuple(q // common for q in polynomials), fmpq_poly(side // common), used)
