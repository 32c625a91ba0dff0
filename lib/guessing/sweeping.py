"""Many forms on one long series.

Most of the forms will be excluded, and that takes only one order basis modulo one prime (see `exclusion`).
Forms that share their monomials make one task, which computes those once. Tasks are checkpointed and shared
among workers.
"""

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

from lib.exact.arguments import as_list
from lib.guessing.candidate_series import CandidateSeries, zeros_before
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.evidence import SPARE_TERMS
from lib.guessing.exclusion import FormTester, NewVariable
from lib.guessing.fitting import fit_series
from lib.guessing.forms import RECURRENCES, Form, maximal_forms, require_testable
from lib.guessing.order_basis import FLOAT_PRIMES
from lib.guessing.solving import PRIMES, solving_seconds
from lib.guessing.terms import as_enough_terms, as_prime
from lib.jobs import costs
from lib.jobs.budget import require_room
from lib.jobs.cache import Store, digest, pack_integers, unpack_integers
from lib.jobs.checkpoints import Task, complete
from lib.jobs.workers import workers

# The size of a task, in monomials times terms squared: about 4 seconds. It decides which forms share a
# checkpoint, so it is a count and not a time; a change would leave existing checkpoints unused.
TASK_OPERATIONS = 240_000_000_000


def sweep(
    terms: Iterable[Any],
    forms: Iterable[Form] | None = None,
    *,
    modulus: int | None = None,
    executor: Executor | None = None,
) -> Equation | NoEquation:
    """Test many forms of equation on one series, F = Σ a(n) x^n as it stands.

    This is the way to show that a long series has no equation of any size within reach.

    Parameters
    ----------
    terms : iterable of integers or fractions
        The terms, as for `guess`.
    forms : iterable of Form, optional
        Algebraic or differential forms. By default they are ``maximal_forms(len(terms))``, the largest
        non-linear differential ones that the terms can test.
    modulus : int, optional
        A prime below 2^63, if the terms are known only modulo it. Those below 2^23 are much the fastest.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        Where the forms are tested; by default on this machine's cores.

    Returns
    -------
    Equation or NoEquation
        The equation from the narrowest form that has a convincing one, if any does. In either case
        `excluded` lists each form, cut down to the degrees in x at which it has no solution.

    Raises
    ------
    ValueError
        If a form is a recurrence, or has more monomials than there are terms.
    lib.jobs.TooLargeError
        If the widest form would not fit in the memory budget.

    Notes
    -----
    A form that is excluded modulo one prime is excluded over Q: an equation with coprime integer coefficients
    would still be an equation modulo that prime. A stopped sweep resumes from the cache.

    References
    ----------
    - A. J. Guttmann, I. Jensen, J.-M. Maillard and J. Pantone, *Is the full susceptibility of the
      square-lattice Ising model a differentially algebraic function?*, section 6.

    Examples
    --------
    >>> sweep([n**n for n in range(40)]).excluded
    (ade (m, k, d) = (2, 1, 3) for F, ade (m, k, d) = (2, 2, 1) for F, ade (m, k, d) = (3, 1, 1) for F)
    """
    modulus = as_prime(modulus)
    given = as_enough_terms(terms, modulus)
    series = CandidateSeries(given, modulus, skipped=-zeros_before(given), executor=executor)
    if forms is None:
        forms = maximal_forms(series.length, SPARE_TERMS)
        forms = [form for form in forms if not modulus or form.order < modulus]
    forms = as_list(forms, "the forms")
    for form in forms:
        require_testable(form, series.length, modulus)
        if form.kind in RECURRENCES:
            raise ValueError("a sweep tests algebraic and differential forms; use fit for a recurrence")

    least = _least_degrees(series, forms)
    excluded = tuple(
        replace(form, degree=least[form] - 1, series=series.name(form.kind)) for form in forms if least[form]
    )
    solvable = [form for form in forms if least[form] <= form.degree]
    for form in sorted(solvable, key=lambda form: (form.width, form.order)):
        if equation := fit_series(series, form).equation:
            return replace(equation, excluded=excluded)
    return NoEquation(length=len(given), modulus=modulus, excluded=excluded)


def _least_degrees(series: CandidateSeries, forms: list[Form]) -> dict[Form, int]:
    """For each form the least degree of a solution modulo one prime, or one more than the form's own."""
    p = series.modulus or series.next_usable(iter(PRIMES))
    residues = series.residues(p)
    label = f"sweep of {series.length} terms modulo {p}"
    widest = max((form.width for form in forms), default=0)
    bytes_per_coefficient = 17 if p < FLOAT_PRIMES else 80  # the solver's, and the shared tables of monomials
    memory = bytes_per_coefficient * widest * series.length
    if series.executor is None:
        require_room(memory, f"a {label}")
    y = NewVariable(residues, p)
    tester = FormTester(y)
    chains = sum(tester.cheapest(form)[0] + costs.ORDER_BASIS_OVERHEAD for form in forms)
    seconds = solving_seconds(chains, series.length, p)

    store = Store(f"{label}, {digest(residues.tobytes())}", seconds)
    families = _families(forms, series.length)
    tasks = [
        Task(
            name=digest(repr(family), length=24),
            size=len(family),
            run=partial(_solve_family, y, family),
        )
        for family in families
    ]
    with workers(series.executor, tasks=len(tasks), seconds=seconds, memory=memory) as team:
        payloads = complete(tasks, store, team, label, "form")
    degrees = map(int, unpack_integers(b"".join(payloads)))
    return dict(zip(chain.from_iterable(families), degrees, strict=True))


def _families(forms: list[Form], length: int) -> list[list[Form]]:
    """The forms in groups that share most of their monomials, each small enough to be one task.

    Forms of one order are nested, and so are forms of one total degree. Each form joins the group of the
    lesser of the two, which makes few groups.
    """
    groups: dict[tuple[str, int], list[list[Form]]] = {}
    for form in forms:
        key = ("order", form.order) if form.order <= form.total_degree else ("degree", form.total_degree)
        families = groups.setdefault(key, [[]])
        if sum(member.width for member in families[-1]) * length**2 > TASK_OPERATIONS:
            families.append([])
        families[-1].append(form)
    return [family for families in groups.values() for family in families]


def _solve_family(y: NewVariable, forms: list[Form]) -> bytes:
    """The least degrees of some forms, as a record for the cache."""
    return pack_integers(FormTester(y).least_degrees(forms))
