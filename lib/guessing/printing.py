"""Equations as text, LaTeX and sympy expressions."""

from itertools import groupby
from typing import Any

from lib.exact.printing import signed_term
from lib.guessing.forms import Polynomial

LONGEST = 120  # terms shown without being asked for
LINE = 56  # characters on a typeset line
NAMES = {
    "recurrence": "Linear recurrence",
    "algebraic": "Algebraic equation",
    "ode": "Linear differential equation",
    "ade": "Algebraic differential equation",
    "nonlinear_recurrence": "Non-linear recurrence",
}


def variables(order: int, recurrence: bool, latex: bool = False) -> list[str]:
    if recurrence:
        indices = [f"n+{i}" if i else "n" for i in range(order + 1)]
        return ["n"] + [f"a_{{{i}}}" if latex else f"a({i})" for i in indices]
    high = "F^{{({})}}" if latex else "F^({})"
    return ["x"] + ["F" + "'" * i if i < 4 else high.format(i) for i in range(order + 1)]


def _pieces(polynomial: Polynomial, recurrence: bool, latex: bool) -> list[str]:
    """One piece a term, with the terms of each monomial in a bracket."""
    x, *names = variables(len(next(iter(polynomial))) - 2, recurrence, latex)
    pieces = []
    for monomial, group in groupby(polynomial.items(), key=lambda item: item[0][1:]):
        terms, powers = [(t[0], c) for t, c in group], list(zip(names, monomial, strict=True))
        if len(terms) == 1 or not any(monomial):
            pieces += [signed_term(c, [(x, a), *powers], latex) for a, c in terms]
            continue
        sign = -1 if terms[0][1] < 0 else 1
        inner = [signed_term(sign * c, [(x, a)], latex) for a, c in terms]
        inner[0] = f"{'-' if sign < 0 else '+'} ({inner[0][2:]}"
        inner[-1] += (")\\," if latex else ")*") + signed_term(1, powers, latex)[2:]
        pieces += inner
    pieces[0] = pieces[0].removeprefix("+ ")
    return pieces


def formula(polynomial: Polynomial, recurrence: bool, latex: bool = False) -> str:
    return " ".join(_pieces(polynomial, recurrence, latex))


def display(polynomial: Polynomial, recurrence: bool) -> str:
    """Displayed LaTeX, broken into lines."""
    lines = [""]
    for piece in _pieces(polynomial, recurrence, latex=True):
        if lines[-1] and sum(c not in "{}^_\\, " for c in lines[-1] + piece) > LINE:
            lines.append("")
        lines[-1] += f" {piece}"
    return "$$\\begin{aligned}&" + " \\\\ &\\quad ".join(lines) + " = 0\\end{aligned}$$"


def as_sympy(polynomial: Polynomial, recurrence: bool) -> Any:
    import sympy as sp

    x, f = sp.Symbol("n" if recurrence else "x"), sp.Function("a" if recurrence else "F")
    unknowns = [f(x + i) if recurrence else f(x).diff(x, i) for i in range(len(next(iter(polynomial))) - 1)]
    summands = []
    for monomial, group in groupby(polynomial.items(), key=lambda item: item[0][1:]):
        factor = sp.Add(*(sp.Integer(c) * x ** term[0] for term, c in group))
        summands.append(sp.Mul(factor, *(y**k for y, k in zip(unknowns, monomial, strict=True))))
    return sp.Add(*summands)
