"""From one form and one series to a checked equation, or to the degree that is excluded.

The form is solved modulo one prime. If it has no solution there it has none over Q, and most forms end at
this step. Otherwise the solution is lifted to Q, and `acceptance` decides whether to believe it.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from lib.guessing import differential
from lib.guessing.acceptance import accepted
from lib.guessing.candidate_series import CandidateSeries
from lib.guessing.equations import Equation
from lib.guessing.evidence import SHORT_SPARE_TERMS, least_spare, lesser_grade
from lib.guessing.forms import Form
from lib.guessing.lifting import FIRST_PRIMES, lifted
from lib.guessing.polynomials import Polynomial
from lib.guessing.solving import PRIMES, Ansatz, Solution, solve_nonlinear_recurrence
from lib.guessing.terms import Terms
from lib.jobs.options import worker_limit
from lib.jobs.workers import WORTH_WORKERS

MOST_DENSE_UNKNOWNS = 400  # in a non-linear recurrence, unless the caller bounds its degree
MOST_SHORT_UNKNOWNS = 30  # in one that leaves less than a third of the terms to test it


class Fit(NamedTuple):
    """What one series says about one form."""

    equation: Equation | None  # the least one of the form, if it convinces or, on short data, nearly does
    excluded: Form | None  # the largest part of the form that has no solution


def fit_series(series: CandidateSeries, form: Form) -> Fit:
    """Solve one form for one series."""
    most_excluded = math.inf
    if form.kind == "nonlinear_recurrence":
        # Exclusions are listed for the usual sizes, and not for those that only short data add.
        most_excluded = _affordable_degree(replace(series, short=False), form)
        degree = _affordable_degree(series, form)
        if degree < 0:
            return Fit(None, None)
        form = replace(form, degree=degree)
    if series.modulus:
        least, used, polynomial = _solve(series, form, series.modulus)
        equation = accepted(series, form, polynomial, used, series.modulus) if polynomial else None
    else:
        equation, least = _fit_over_q(series, form)
    return Fit(
        equation, _part_below(form, int(min(least, max(most_excluded + 1, 0))), series.name(form.kind))
    )


def _affordable_degree(series: CandidateSeries, form: Form) -> int:
    """The highest degree in n of a non-linear recurrence that leaves a third of the terms to test it.

    On short data it need leave only the fewest that could convince, if the caller has bounded the degree;
    and a narrow form is always tried with degree 0.
    """
    windows = series.length - form.order
    unknowns = 2 * windows // 3
    bounded = form.degree < series.length  # the length stands for no bound
    if not bounded:
        unknowns = min(unknowns, max(MOST_DENSE_UNKNOWNS, form.width))
    if series.short:
        testable = windows + 1 - least_spare(series)  # one unknown is only the scale
        if bounded:
            unknowns = max(unknowns, testable)
        if form.width <= MOST_SHORT_UNKNOWNS:  # a solution may need only the first of its monomials
            unknowns = max(unknowns, form.width)
    degree = min(form.degree, unknowns // form.width - 1)
    return min(degree, series.modulus - 1) if series.modulus else degree


def _part_below(form: Form, least: int, series_name: str) -> Form | None:
    """The form cut down to below the least size that has a solution. For a recurrence that is its order."""
    if least == 0:
        return None
    if form.kind == "recurrence":
        return replace(form, order=least - 1, series=series_name)
    return replace(form, degree=least - 1, series=series_name)


def _fit_over_q(series: CandidateSeries, form: Form) -> tuple[Equation | None, int]:
    """The equation if there is one that convinces, and a degree below which there is none."""
    primes = iter(PRIMES)
    least = 0
    for _ in range(FIRST_PRIMES):
        p = series.next_usable(primes)
        degree, used, image = _solve(series, form, p)
        least = max(least, degree)
        if image is None or not _worth_lifting(series, form, image, used, p):
            break
        polynomial = lifted(image, p, _later_images(series, form, image, p, primes))
        if polynomial is not None:
            return accepted(series, form, polynomial, used, p), least
    return None, least


def _worth_lifting(series: CandidateSeries, form: Form, image: Polynomial, used: int, p: int) -> bool:
    """Whether a solution passes a lenient test modulo p. A chance one could take very many primes to lift."""
    residues = Terms(series.residues(p).tolist())
    if not any(residues):  # p divides every term, and so says nothing
        return True
    modulo_p = CandidateSeries(residues, p, spare=min(least_spare(series), 2), short=series.short)
    equation = accepted(modulo_p, form, image, used, p)
    if equation and series.short and series.spare is None and equation.spare < SHORT_SPARE_TERMS:
        return lesser_grade(series, list(range(equation.used, series.length))) is not None
    return equation is not None


def _solve(series: CandidateSeries, form: Form, p: int) -> Solution:
    """Solve modulo p on as many terms as the unknowns need, and on more if the solution fails further on."""
    if form.kind == "nonlinear_recurrence":
        return solve_nonlinear_recurrence(series.residues(p), form, p)
    ansatz = Ansatz.of(form)
    length = ansatz.terms_needed
    usual = least_spare(replace(series, short=False))  # part of the solver's cache key, so it is tried first
    while True:
        residues = series.residues(p, length)
        shared = series.monomials(p, length, ansatz.euler)
        solution = ansatz.solve(residues, p, usual, series.executor, shared)
        left_over = series.length - solution.used
        if solution.degree <= ansatz.limit and least_spare(series) <= left_over < usual:
            solution = ansatz.solve(residues, p, least_spare(series), series.executor, shared)
        if solution.degree > ansatz.limit or length >= series.length:
            return solution
        # An equation in θ has no such quick test, and is solved again until all the terms are in.
        testable = None if ansatz.euler else solution.polynomial
        if testable and differential.holds(testable, series.residues(p).tolist(), p):
            return solution
        length *= 2


def _later_images(
    series: CandidateSeries, form: Form, first_image: Polynomial, prime: int, primes: Iterator[int]
) -> Iterator[tuple[int, Polynomial | None]]:
    """The solution modulo each further prime, for as long as the lift asks.

    These primes cost much less than the first. They use only the monomials that it found, and as few terms
    as still single out its solution.
    """
    if form.kind == "nonlinear_recurrence":
        for p, residues in series.modulo_each(primes):
            yield p, solve_nonlinear_recurrence(residues, form, p).polynomial
        return
    ansatz = Ansatz.of(form).narrowed(first_image)
    executor = series.executor
    length = ansatz.terms_needed
    while length < series.length:
        if ansatz.solve(series.residues(prime, length), prime, executor=executor).polynomial == first_image:
            break
        length *= 2

    has_workers = executor is not None or worker_limit() > 1
    in_parallel = has_workers and 2 * ansatz.seconds(min(length, series.length), prime) >= WORTH_WORKERS
    supply = series.modulo_each(primes, length)
    done = 0
    # Batches grow with the primes done, so that at most about a quarter of the work is more than was needed.
    while batch := dict(islice(supply, 2 + done // 4 if in_parallel else 1)):
        done += len(batch)
        for p, solution in ansatz.solve_each(batch, executor=executor).items():
            yield p, solution.polynomial
