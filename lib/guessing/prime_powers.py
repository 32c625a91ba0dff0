"""Algebraic equations modulo a power of a prime.

If P(x, F) = 0 modulo p, then P^r and p^(r−1)·P vanish modulo p^r and say nothing new. The equation sought
has a coefficient that is a unit, and among those the least degree in F, then in x.
"""

from dataclasses import replace

import numpy as np
from flint import nmod_poly

from lib.guessing import differential
from lib.guessing.equations import Equation, normalised
from lib.guessing.forms import Form, Polynomial
from lib.guessing.monomials import coefficients
from lib.guessing.order_basis import Integers
from lib.guessing.terms import Terms
from lib.guessing.views import View

UNKNOWNS = 400  # unless the caller bounds the degree


def primitive_relation(rows: Integers, p: int, modulus: int) -> list[int] | None:
    """A combination of the rows that vanishes modulo p^r and has a unit coefficient, if there is one.

    As in Smith's form, pivots are taken in order of their valuation, so a pivot divides all that it clears.
    """
    count, length = rows.shape
    table = np.hstack([rows, np.eye(count, dtype=np.int64)]).astype(np.int64 if modulus < 2**31 else object)
    waiting, level = list(range(count)), 1
    while level < modulus:
        for i in list(waiting):
            if len(units := np.flatnonzero(table[i, :length] // level % p)):
                waiting.remove(i)
                scale = pow(int(table[i, units[0]]) // level, -1, modulus)
                others = [j for j in waiting if table[j, units[0]]]
                factors = table[others, units[0]] // level * scale % modulus
                table[others] = (table[others] - np.outer(factors, table[i])) % modulus
        level *= p
    return table[waiting[0], length:].tolist() if waiting else None


def _relation(values: list[int], form: Form, p: int, modulus: int) -> Polynomial | None:
    length, f = len(values), nmod_poly(values, modulus)
    powers = {
        c: coefficients(f.pow_trunc(c, length), length) if c else np.arange(length) == 0
        for (c,) in form.monomials()
    }
    terms = [(a, c) for c in powers for a in range(form.degree + 1)]
    rows = np.array([np.concatenate([np.zeros(a, np.int64), powers[c][: length - a]]) for a, c in terms])
    found = primitive_relation(rows, p, modulus)
    return found and {term: int(c) for term, c in zip(terms, found, strict=True) if c} or None


def lift_equation(
    base: Equation, terms: Terms, modulus: int, bounds: Form, bounded: bool
) -> tuple[Equation | None, list[Form]]:
    """From the equation modulo p, the least one modulo p^r; and the forms excluded on the way."""
    assert base.modulus
    p, excluded = base.modulus, []
    zeros = next(i for i, a in enumerate(terms) if a)
    view = View(
        terms, modulus, skipped=-terms.first if 0 <= terms.first + zeros < 8 and terms.first >= 0 else zeros
    )
    values = view.chosen
    room = (view.length - 3 * view.needed) // 2
    for m in range(base.total_degree, bounds.total_degree + 1):
        if m % bounds.power:
            continue
        form = replace(bounds, total_degree=m, series=view.name(False))
        most = min(bounds.degree, (room if bounded else min(room, UNKNOWNS)) // form.width - 1)
        if most < 0:
            break
        degree, used, low, high, found = min(most, base.degree), 0, -1, most, None
        while low < most and (found is None or low + 1 < high):  # double the degree, then bisect
            trial = replace(form, degree=degree)
            length = min(view.length, 2 * trial.unknowns + view.needed)
            while (attempt := _relation(values[:length], trial, p, modulus)) and length < view.length:
                if differential.value(attempt, nmod_poly(values, modulus), view.length, modulus).is_zero():
                    break
                length = min(view.length, 2 * length)
            if attempt:
                found, high, used = attempt, degree, length
            else:
                low = degree
            degree = (low + high) // 2 if found else min(most, 2 * degree + 1)
        excluded += [replace(form, degree=low)] if low >= 0 else []
        if found:
            if not view.convinces(list(range(used, view.length)), modulus):
                break
            polynomial = normalised(differential.substituted(found, view.valuation), modulus)
            used = view.used_terms(used)
            spare = len(terms) - used
            return Equation(
                "algebraic", polynomial, modulus, False, None, terms, used, spare, len(terms)
            ), excluded
    return None, excluded
