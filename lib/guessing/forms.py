"""The shapes that an equation may have, and the order in which they are tried."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations_with_replacement, count, takewhile
from math import comb
from typing import TypeAlias

import numpy as np

from lib.exact import as_integer
from lib.exact.arguments import as_choice

Exponents: TypeAlias = tuple[int, ...]
Polynomial: TypeAlias = dict[Exponents, int]  # exponents of x, F, F', ...; or of n, a(n), a(n+1), ...

KINDS = ("recurrence", "algebraic", "ode", "ade", "nonlinear_recurrence")
WIDEST = 256  # monomials in a form, unless the caller's bounds ask for more


def rank(exponents: Exponents) -> tuple[int, Exponents]:
    """Monomials are ordered by total degree, then by the highest derivative or shift."""
    return sum(exponents), exponents[::-1]


def term_rank(term: Exponents) -> tuple[tuple[int, Exponents], int]:
    """Terms are ordered by their monomial, then by the power of x or n."""
    return rank(term[1:]), term[0]


@lru_cache(maxsize=1024)
def _of_degree(degree: int, variables: int) -> list[Exponents]:
    """The monomials of one total degree, least first."""
    if variables == 1:
        return [(degree,)]
    choices = combinations_with_replacement(range(variables), degree)
    return sorted(
        (tuple(np.bincount(c, minlength=variables).tolist()) if c else (0,) * variables for c in choices),
        key=rank,
    )


@dataclass(frozen=True)
class Form:
    """All equations of a `kind` up to a `total_degree` in F or a(n), an `order`, and a `degree` in x or n.

    A `homogeneous` form has only monomials of exactly that total degree, and an algebraic one may use only
    multiples of a `power` of F. In a list of excluded forms, `series` says what was tested.

    >>> form = Form("ade", 2, 1, 3)
    >>> form.width, form.unknowns
    (6, 24)
    """

    kind: str
    total_degree: int
    order: int
    degree: int
    homogeneous: bool = False
    power: int = 1
    series: str = "F"

    def __post_init__(self) -> None:
        as_choice(self.kind, "the kind", KINDS)
        for name, least in [("total_degree", 1), ("order", 0), ("degree", 0), ("power", 1)]:
            object.__setattr__(self, name, as_integer(getattr(self, name), name, least))
        if self.kind in ("recurrence", "ode") and self.total_degree > 1:
            raise ValueError(f"a form of kind {self.kind} is linear, so its total degree is 1")
        if self.kind == "algebraic" and (self.order or self.homogeneous or self.power > self.total_degree):
            raise ValueError("an algebraic form has order 0, is not homogeneous, and reaches its power of F")
        if self.kind != "algebraic" and self.power > 1:
            raise ValueError("only an algebraic form can be in a power of F")

    @property
    def width(self) -> int:
        """The number of monomials in F and its derivatives, or in the terms of the sequence."""
        m, k = self.total_degree // self.power, self.order
        if self.kind == "nonlinear_recurrence":
            return comb(m + k, k) + comb(m - 1 + k, k)
        return comb(m + k, k) if self.homogeneous or self.kind == "recurrence" else comb(m + k + 1, m)

    @property
    def unknowns(self) -> int:
        """The number of coefficients."""
        return self.width * (self.degree + 1)

    def monomials(self) -> list[Exponents]:
        """The exponents of each monomial, least first."""
        m = self.total_degree // self.power
        degrees = [m] if self.homogeneous or self.kind == "recurrence" else range(m + 1)
        found = [c for d in degrees for c in _of_degree(self.power * d, self.order + 1)]
        return [c for c in found if self.kind != "nonlinear_recurrence" or c[-1] < 2]

    def contains(self, other: "Form") -> bool:
        """Whether every equation of the other form, times a monomial, has this form."""
        return (
            (self.kind, self.series) == (other.kind, other.series)
            and other.power % self.power == 0
            and self.homogeneous <= other.homogeneous
            and self.total_degree >= other.total_degree
            and self.order >= other.order
            and self.degree >= other.degree
        )

    def __repr__(self) -> str:
        shape = f"(m, k, d) = ({self.total_degree}, {self.order}, {self.degree})"
        power = f" in F^{self.power}" if self.power > 1 else ""
        return f"{'homogeneous ' * self.homogeneous}{self.kind} {shape}{power} for {self.series}"


def maximal(forms: list[Form]) -> list[Form]:
    """The forms that no other one contains."""
    families: dict[tuple[str, str], list[Form]] = {}
    for f in forms:
        kept = families.setdefault((f.kind, f.series), [])
        if not any(g.contains(f) for g in kept):
            kept[:] = [g for g in kept if not f.contains(g)] + [f]
    return [f for kept in families.values() for f in kept]


def maximal_forms(length: int, spare: int = 10, least_degree: int = 1) -> list[Form]:
    """The largest non-linear differential forms that `length` terms can test with `spare` equations over.

    This is the rule of Guttmann, Jensen, Maillard and Pantone, section 5.2.

    >>> len(maximal_forms(5043)), maximal_forms(35)[0]
    (133, ade (m, k, d) = (2, 1, 3) for F)
    """
    room = as_integer(length, "the length", 1, 10**9) - as_integer(spare, "spare", 0)
    least = as_integer(least_degree, "least_degree", 0)

    def degree(m: int, k: int) -> int:
        return (room - k) // comb(m + k + 1, m) - 1

    forms = []
    for m in takewhile(lambda m: degree(m, 1) >= least, count(2)):
        k = 1
        while (d := degree(m, k)) >= least:
            if d > max(degree(m + 1, k), degree(m, k + 1)):
                forms.append(Form("ade", m, k, d))
            k += 1
    return forms


def ladder(least: int, most: int, length: int) -> Iterator[int]:
    """Every small number, then steps of a half, and `most` itself. Short series can afford more rungs."""
    if most < least:
        return
    while least < most:
        yield least
        least += 1 if least < (32 if length <= 2500 else 12) else least // 2
    yield most


@dataclass(frozen=True)
class Bounds:
    """What the caller allows; None is no bound."""

    order: int | None = None
    degree: int | None = None
    total_degree: int | None = None
    homogeneous: bool | None = None
    power: int | None = None

    def forms(self, kind: str, length: int, modulus: int | None) -> list[Form]:
        """The forms worth trying on `length` terms, simplest first. The solver finds the least degree."""
        # Modulo p the p-th derivative of anything is zero, and so is n^p − n.
        below_p = min(length, modulus - 1) if modulus else length
        order = length if self.order is None else min(self.order, length)
        degree = length if self.degree is None else min(self.degree, length)
        total = length if self.total_degree is None else self.total_degree
        asked = {"recurrence": [self.degree], "algebraic": [self.total_degree], "ode": [self.order]}
        bounded = None not in asked.get(kind, [self.order, self.total_degree])
        widest = length if bounded else min(length, WIDEST)
        if kind == "recurrence":
            return [Form(kind, 1, order, d) for d in ladder(0, min(degree, below_p, widest // 2), length)]
        styles = [True, False] if self.homogeneous is None else [self.homogeneous]
        if kind == "algebraic":
            small = modulus is not None and 2 < modulus < length
            powers = [self.power] if self.power else [1, modulus - 1] if modulus and small else [1]
            tops = {s: min(total // s if self.total_degree else length, widest - 1) for s in powers}
            forms = [
                Form(kind, s * m, 0, degree, power=s) for s in powers for m in ladder(1, tops[s], length)
            ]
        elif kind == "ode":
            orders = ladder(1, min(order, below_p, widest // 2), length)
            forms = [Form(kind, 1, k, degree, style) for k in orders for style in styles]
        else:
            forms = []
            for style in styles if kind == "ade" else [False]:
                for k in range(1, 1 + min(order, below_p if kind == "ade" else length)):
                    base = Form(kind, 1, k, degree, style)
                    top = 1
                    while top < total and replace(base, total_degree=top + 1).width <= widest:
                        top += 1
                    forms += [replace(base, total_degree=m) for m in ladder(min(2, total), top, length)]
        return sorted((f for f in forms if f.width <= widest), key=lambda f: (f.width, f.order, f.power))
