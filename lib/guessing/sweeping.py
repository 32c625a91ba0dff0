"""Many forms on one long series: a task for each family that shares its monomials."""

import hashlib
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from lib.exact.arguments import as_list
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.fitting import fit_view
from lib.guessing.forms import Form, maximal_forms
from lib.guessing.monomials import derivatives, products
from lib.guessing.order_basis import FAST, Integers, order_basis
from lib.guessing.search import as_prime, checked_terms, require_testable
from lib.guessing.solving import PRIMES, solving_seconds
from lib.guessing.views import SPARE, View
from lib.jobs.budget import require_room
from lib.jobs.cache import Store, pack_integers, unpack_integers
from lib.jobs.checkpoints import Task, complete
from lib.jobs.workers import workers

TASK = 8.0  # seconds
PIVOTING = 100  # what any form costs, in monomials


def _least_degrees(residues: Integers, forms: list[Form], p: int) -> bytes:
    """For each form the least degree of a solution modulo p, or one more than the form's own; packed."""
    order = max(form.order for form in forms)
    lists = [[c + (0,) * (order - form.order) for c in form.monomials()] for form in forms]
    index = {c: i for i, c in enumerate(dict.fromkeys(c for monomials in lists for c in monomials))}
    # Padded, every derivative is as long as the series; each form then reads only the orders that it knows.
    table = products(derivatives(np.pad(residues, (0, order)), order, p), list(index), p)
    found = []
    for form, monomials in zip(forms, lists, strict=True):
        rows = table[[index[c] for c in monomials], : len(residues) - form.order]
        found.append(min(order_basis(rows, p, limit=form.degree).degree, form.degree + 1))
    return pack_integers(found)


def _families(forms: list[Form], length: int) -> list[list[Form]]:
    """Forms of one order, or of one total degree, are nested. Long families are cut into tasks."""
    families: dict[tuple[int, int], list[list[Form]]] = {}
    for form in forms:
        key = (0, form.order) if form.order <= form.total_degree else (form.total_degree, 0)
        tasks = families.setdefault(key, [[]])
        if solving_seconds(sum(f.width for f in tasks[-1]), length, 2) > TASK:
            tasks.append([])
        tasks[-1].append(form)
    return [task for tasks in families.values() for task in tasks]


def sweep(
    terms: Iterable[Any],
    forms: Iterable[Form] | None = None,
    *,
    modulus: int | None = None,
    executor: Executor | None = None,
) -> Equation | NoEquation:
    """Test each form on the generating function as it stands; by default `maximal_forms(len(terms))`.

    A form excluded modulo one prime is excluded over Q. If a form has a solution that does not convince,
    only its lower degrees are listed as excluded. Primes below 2^23 are much the fastest.

    >>> sweep([n**n for n in range(40)]).excluded
    (ade (m, k, d) = (2, 1, 3) for F, ade (m, k, d) = (2, 2, 1) for F, ade (m, k, d) = (3, 1, 1) for F)
    """
    modulus = as_prime(modulus)
    given = checked_terms(terms, modulus)
    view = View(
        given, modulus, skipped=-given.first if 0 < given.first <= len(given) else 0, executor=executor
    )
    if forms is None:
        forms = [form for form in maximal_forms(view.length, SPARE) if not modulus or form.order < modulus]
    forms = as_list(forms, "the forms")
    for form in forms:
        require_testable(form, view.length, modulus)
        if "recurrence" in form.kind:
            raise ValueError("a sweep tests algebraic and differential forms; use fit for a recurrence")
    p = modulus or view.first_usable(iter(PRIMES))
    residues, widest = view.residues(p), max((form.width for form in forms), default=0)
    memory = (22 if p < FAST else 72) * widest * view.length
    seconds = solving_seconds(sum(form.width + PIVOTING for form in forms), view.length, p)
    what, families = f"sweep of {view.length} terms modulo {p}", _families(forms, view.length)
    require_room(memory if executor is None else 0, f"a {what}")
    store = Store(f"{what}, {hashlib.sha256(residues.tobytes()).hexdigest()}", seconds)
    names = (hashlib.sha256(repr(family).encode()).hexdigest()[:24] for family in families)
    tasks = [
        Task(name, len(family), partial(_least_degrees, residues, family, p))
        for name, family in zip(names, families, strict=True)
    ]
    with workers(executor, tasks=len(tasks), seconds=seconds, memory=memory) as team:
        degrees = unpack_integers(b"".join(complete(tasks, store, team, what, "form")))
    least = dict(zip(chain.from_iterable(families), map(int, degrees), strict=True))
    series = view.name(recurrence=False)
    excluded = tuple(replace(f, degree=least[f] - 1, series=series) for f in forms if least[f])
    for form in sorted((f for f in forms if least[f] <= f.degree), key=lambda f: (f.width, f.order)):
        if equation := fit_view(view, form)[0]:
            return replace(equation, excluded=excluded)
    return NoEquation(len(given), modulus, excluded)
