"""Algebraic equations modulo a power of a prime.

If P(x, F) = 0 modulo p, then P^r and p^(r−1)·P vanish modulo p^r and say nothing new. The equation sought
has a coefficient that is a unit, and among those the least degree in F, then in x.
"""

from dataclasses import replace

import numpy as np
from flint import nmod_poly

from lib.guessing import differential
from lib.guessing.equations import Equation, normalised
from lib.guessing.forms import Bounds, Form, Polynomial
from lib.guessing.monomials import coefficients
from lib.guessing.order_basis import Integers
from lib.guessing.views import View

UNKNOWNS = 400  # unless the caller bounds the degree


def primitive_relation(rows: Integers, p: int, modulus: int) -> list[int] | None:
    """A combination of the rows that vanishes modulo p^r and has a unit coefficient, if there is one.

    As in Smith's form, pivots are taken in order of their valuation, so a pivot divides all that it clears.
    """
    count, length = rows.shape
    words = np.int32 if modulus < 2**15 else np.int64 if modulus < 2**31 else object
    table = np.hstack([rows, np.eye(count, dtype=np.int64)]).astype(words)
    waiting, level = list(range(count)), 1
    while level < modulus:
        for i in list(waiting):
            if len(units := np.flatnonzero(table[i, :length] // level % p)):
                waiting.remove(i)
                scale = pow(int(table[i, units[0]]) // level, -1, modulus)
                others = np.array(waiting, int)[table[waiting, units[0]] != 0]
                factors = table[others, units[0]] // level * scale % modulus
                cleared = table[others] - np.outer(factors, table[i])
                table[others] = cleared - cleared // modulus * modulus  # numpy vectorises // but not %
        level *= p
    return table[waiting[0], length:].tolist() if waiting else None


def _relation(view: View, form: Form, p: int) -> tuple[Polynomial, int] | None:
    """An equation of this form with a unit coefficient, and the number of terms that it was found from."""
    assert view.modulus
    f, length = nmod_poly(view.chosen, view.modulus), form.unknowns + view.needed
    powers = {c: coefficients(f.pow_trunc(c, view.length), view.length) for (c,) in form.monomials()[1:]}
    powers = {0: coefficients(nmod_poly([1], view.modulus), view.length)} | powers
    terms = [(a, c) for c in powers for a in range(form.degree + 1)]
    rows = np.array([np.pad(powers[c], (a, 0))[: view.length] for a, c in terms])
    while found := primitive_relation(rows[:, :length], p, view.modulus):
        polynomial: Polynomial = {term: int(c) for term, c in zip(terms, found, strict=True) if c}
        error = coefficients(differential.value(polynomial, f, view.length, view.modulus), view.length)
        if not error.any():
            return polynomial, min(length, view.length)
        length = max(int(np.flatnonzero(error)[0]) + 1, length * 5 // 4)
    return None


def _least_degree(view: View, form: Form, p: int, degree: int) -> tuple[int, tuple[Polynomial, int] | None]:
    """The highest degree in x that is excluded, and the relation just above it. Doubles, then bisects."""
    low, high, best = -1, form.degree + 1, None
    while low + 1 < high:
        if found := _relation(view, replace(form, degree=degree), p):
            high, best = degree, found
        else:
            low = degree
        degree = (low + high) // 2 if best else min(form.degree, 2 * degree + 1)
    return low, best


def lift_equation(base: Equation, view: View, bounds: Bounds) -> tuple[Equation | None, list[Form]]:
    """From the equation modulo p, the least one modulo the view's p^r; and the forms excluded on the way."""
    assert base.modulus
    power, room, excluded = bounds.power or 1, view.length - 2 * view.needed, []
    room = min(room, UNKNOWNS) if bounds.degree is None else room
    for m in range(base.total_degree, (bounds.total_degree or view.length) + 1, power):
        most = min(room // (m // power + 1) - 1, room if bounds.degree is None else bounds.degree)
        if most < 0:
            break
        form = Form("algebraic", m, 0, most, power=power, series=view.name(recurrence=False))
        low, found = _least_degree(view, form, base.modulus, min(most, base.degree))
        excluded += [replace(form, degree=low)] if low >= 0 else []
        if found and view.convinces(list(range(found[1], view.length)), view.modulus or 0):
            polynomial = normalised(differential.substituted(found[0], view.valuation), view.modulus)
            terms, used = view.terms, view.used_terms(found[1])
            evidence = used, len(terms) - used, len(terms)
            return Equation("algebraic", polynomial, view.modulus, False, None, terms, *evidence), excluded
        if found:
            break
    return None, excluded
