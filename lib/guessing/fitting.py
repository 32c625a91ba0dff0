"""From one form and one series to a checked equation, or to the degree that is excluded."""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import islice
from math import comb
from typing import Any

import numpy as np
from flint import fmpz_poly, nmod_mat, nmod_mpoly_ctx, nmod_poly

from lib.guessing import differential
from lib.guessing.equations import Equation, failures, in_last_term, normalised
from lib.guessing.forms import Form, Polynomial, term_rank
from lib.guessing.lifting import lifted
from lib.guessing.solving import PRIMES, Ansatz, Solution
from lib.guessing.terms import Terms
from lib.guessing.views import View
from lib.jobs.options import worker_limit
from lib.jobs.workers import WORTH_WORKERS

ATTEMPTS = 3  # primes from which to start a lift
DENSE = 400  # unknowns in a non-linear recurrence, unless its degree is bounded


def _series_solution(view: View, ansatz: Ansatz, p: int) -> Solution:
    """Solve on as many terms as the unknowns need, and on more if the solution fails further on."""
    length = ansatz.enough
    while True:
        found = ansatz.solve(view.residues(p, length), p, view.fewest, view.executor)
        if found.degree > ansatz.limit or length >= view.length:
            return found
        candidate = None if ansatz.euler else found.polynomial
        if candidate and differential.holds(candidate, view.residues(p).tolist(), p):
            return found
        length *= 2


def _window_solution(view: View, form: Form, p: int) -> Solution:
    """The least polynomial in n and a window of terms that vanishes everywhere, by dense elimination."""
    rows = min(view.length - form.order, 3 * form.unknowns)
    a = view.residues(p).astype(np.int64 if p < 2**31 else object)
    monomials, columns = form.monomials(), []
    for monomial in monomials:
        column = a[:rows] * 0 + 1
        for i in np.repeat(range(len(monomial)), monomial):
            column = column * a[i : i + rows] % p
        columns.append(column)
    blocks = [np.array(columns)]
    for _ in range(form.degree):
        blocks.append(blocks[-1] * np.arange(rows).astype(a.dtype) % p)
    table = np.concatenate(blocks)
    echelon, rank = nmod_mat(table.T.tolist(), p).rref()
    free = next((j for j in range(rank) if echelon[j, j] == 0), rank)
    if free == len(table):
        return Solution(form.degree + 1, rows, None)
    values = [int(-echelon[j, free]) for j in range(free)] + [1]
    found = {(j // len(monomials), *monomials[j % len(monomials)]): c for j, c in enumerate(values) if c}
    scale = pow(found[max(found, key=term_rank)], -1, p)
    across, _ = nmod_mat(free, rows, table[:free].ravel().tolist(), p).rref()
    last = next(j for j in range(rows) if across[free - 1, j] != 0) if free else -1
    return Solution(
        free // len(monomials), last + 1 + form.order, {t: c * scale % p for t, c in found.items()}
    )


def _from_euler(polynomial: Polynomial, modulus: int | None) -> Polynomial:
    """The recurrence of Σ c x^i θ^j F = a polynomial, without a common factor that it can do without."""
    terms = [(t[0], t.index(1, 1) - 1, c) for t, c in polynomial.items() if any(t[1:])]
    low, high = min(i for i, _, _ in terms), max(i for i, _, _ in terms)
    ring: Any = (lambda c: nmod_poly(c, modulus)) if modulus else fmpz_poly
    factors = [ring([])] * (high - low + 1)
    for i, j, c in terms:
        factors[high - i] += c * ring([high - i, 1]) ** j
    # Modulo a small prime a factor vanishes again every p terms, where the rest need not hold.
    common = reduce(lambda f, g: f.gcd(g), factors) if not modulus or modulus > 2**16 else ring([1])
    return {
        (a, *(int(i == j) for j in range(len(factors)))): int(c)
        for i, f in enumerate(factors)
        for a, c in enumerate((f // common).coeffs())
    }


def _recurrence(view: View, kind: str, polynomial: Polynomial, used: int, p: int) -> Equation | None:
    terms, modulus, shifted = view.terms, view.modulus, dict[Any, int]()
    for (a, *monomial), c in polynomial.items():  # n counted from the start of the view becomes the index
        for b in range(a + 1):
            term = (b, *monomial)
            shifted[term] = shifted.get(term, 0) + c * comb(a, b) * (-view.valuation) ** (a - b)
    if not any(sum(term[1:]) for term in shifted):
        return None
    polynomial = normalised(shifted, modulus)
    r = differential.order_of(polynomial)
    if any(term[-1] > 1 for term in polynomial):
        return None
    start = max(failures(polynomial, terms, modulus), default=terms.first - 1) + 1
    used = max(used, start + r - view.valuation, r)
    if start - terms.first > (len(terms) + view.skipped) // 2 or used >= view.length:
        return None
    values, late = view.residues(p).tolist(), range(used, view.length)
    windows = {n: values[n - r : n] for n in late}
    predicted = [n for n in late if in_last_term(polynomial, view.valuation + n - r, windows[n], p)[0] != 0]
    if kind == "nonlinear_recurrence":  # it must force every spare term, from windows that it has not seen
        seen = {tuple(values[n - r : n]) for n in range(r, used)}
        novel = {tuple(window) for window in windows.values()} - seen
        if len(predicted) < max(len(late), used // 2) or len(novel) < view.fewest:
            return None
    if not view.convinces(predicted, p):
        return None
    used = view.used_terms(used)
    return Equation(kind, polynomial, modulus, False, start, terms, used, len(terms) - used, len(terms))


def _vanishing_factor(polynomial: Polynomial, values: list[int], p: int) -> Polynomial:
    _, factors = nmod_mpoly_ctx.get(("y", 2), modulus=p).from_dict(polynomial).factor()
    found = ({tuple(map(int, t)): int(c) for t, c in f.to_dict().items()} for f, _ in factors)
    return next((f for f in found if len(factors) > 1 and differential.holds(f, values, p)), polynomial)


def _series_equation(view: View, form: Form, polynomial: Polynomial, used: int, p: int) -> Equation | None:
    modulus, values = view.modulus, view.residues(p).tolist()
    low = min(min(term[1] for term in polynomial), min(sum(term[1:]) for term in polynomial) - 1)
    polynomial = normalised({(a, b - max(low, 0), *c): n for (a, b, *c), n in polynomial.items()}, modulus)
    linear = differential.Linearisation(polynomial, values, p)
    if linear.delay is None:
        return None
    used = max(used, linear.delay + 2 * form.order + 1)
    if not view.convinces([n for n in range(used, view.length) if linear.indicial(n) != 0], p):
        return None
    checked = view.length if modulus else len(view.chosen)
    if not differential.holds(polynomial, values if modulus else view.exact(checked), modulus):
        return None
    if checked < view.length:  # a series given as a function is known exactly only at its start
        q = view.first_usable(view.fresh_primes())
        if not differential.holds(polynomial, view.residues(q).tolist(), q):
            return None
    polynomial = normalised(differential.substituted(polynomial, view.valuation, view.stride), modulus)
    known = view.length if view.source else len(view.terms)
    used, verified = view.used_terms(used), min(known, view.used_terms(checked + 1) - 1)
    terms = Terms(view.terms, view.terms.first)
    return Equation(
        form.kind, polynomial, modulus, view.exponential, None, terms, used, known - used, verified
    )


def irreducible(equation: Equation) -> Equation:
    """An algebraic equation modulo a prime, cut down to the factor that vanishes."""
    assert equation.modulus
    polynomial, series = equation._series(equation.terms)
    factor = _vanishing_factor(normalised(polynomial, equation.modulus), series, equation.modulus)
    polynomial = differential.substituted(factor, equation.terms.first)
    return replace(equation, coefficients=normalised(polynomial, equation.modulus))


def _first_solution(view: View, form: Form, p: int) -> Solution:
    if form.kind == "nonlinear_recurrence":
        return _window_solution(view, form, p)
    return _series_solution(view, Ansatz.of(form), p)


def _later_images(
    view: View, form: Form, first: Polynomial, prime: int, primes: Iterator[int]
) -> Iterator[tuple[int, Polynomial | None]]:
    """Later primes use only the first solution's monomials, and as few terms as still single it out.

    Where workers can share them, a few primes are taken at a time.
    """
    if form.kind == "nonlinear_recurrence":
        yield from ((p, _window_solution(view, form, p).polynomial) for p, _ in view.usable(primes))
        return
    ansatz, executor = Ansatz.of(form).narrowed(first), view.executor
    length = ansatz.enough
    while length < view.length:
        if ansatz.solve(view.residues(prime, length), prime, 0, executor).polynomial == first:
            break
        length *= 2
    shared = 2 * ansatz.seconds(min(length, view.length), prime) >= WORTH_WORKERS
    shared = shared and (executor is not None or worker_limit() > 1)
    supply, done = view.usable(primes, length), 0
    while series := dict(islice(supply, 2 + done // 4 if shared else 1)):
        done += len(series)
        yield from ((p, found.polynomial) for p, found in ansatz.solve_each(series, 0, executor).items())


def fit_view(view: View, form: Form) -> tuple[Equation | None, Form | None]:
    """The least equation of this form if it convinces, and the largest part of the form that is excluded."""
    if form.kind == "nonlinear_recurrence":
        room = 2 * (view.length - form.order) // 3
        room = room if form.degree < view.length else min(room, max(DENSE, form.width))
        if room < form.width:
            return None, None
        form = replace(form, degree=min(form.degree, room // form.width - 1, (view.modulus or room) - 1))
    primes, equation, degree = iter(PRIMES), None, 0
    for _ in range(1 if view.modulus else ATTEMPTS):
        p = view.modulus or view.first_usable(primes)
        least, used, polynomial = _first_solution(view, form, p)
        degree = max(degree, least)
        if polynomial is None:
            break
        if not view.modulus:
            # What does not convince modulo p is dropped before the lift, which could be very long for it.
            image = View(Terms(view.residues(p).tolist()), p, spare=min(view.fewest, 2))
            if any(image.terms) and not _finished(image, form, polynomial, used, p):
                break
            polynomial = lifted(polynomial, p, _later_images(view, form, polynomial, p, primes))
            if polynomial is None:
                continue
        equation = _finished(view, form, polynomial, used, p)
        break
    size: Any = {"order" if form.kind == "recurrence" else "degree": degree - 1}
    return equation, replace(form, series=view.name("recurrence" in form.kind), **size) if degree else None


def _finished(view: View, form: Form, polynomial: Polynomial, used: int, p: int) -> Equation | None:
    if not any(any(term[1:]) for term in polynomial):
        return None
    if form.kind == "recurrence":
        polynomial = _from_euler(polynomial, view.modulus)
    if form.kind.endswith("recurrence"):
        return _recurrence(view, form.kind, polynomial, used, p)
    return _series_equation(view, form, polynomial, used, p)
