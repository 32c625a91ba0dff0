"""The search: kinds from simple to general, forms from small to large, then the least order."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any

from flint import fmpz

from lib.exact import as_integer
from lib.exact.arguments import as_choice, as_optional_integer
from lib.guessing.equations import Equation, NoEquation
from lib.guessing.fitting import fit_view, irreducible
from lib.guessing.forms import KINDS, Bounds, Form, maximal
from lib.guessing.outcomes import remembered
from lib.guessing.prime_powers import lift_equation
from lib.guessing.solving import solving_memory
from lib.guessing.terms import FEWEST, Terms, as_modulus, as_terms
from lib.guessing.views import View, views
from lib.jobs.budget import require_room
from lib.jobs.workers import as_executor

EXTENDED = 2000  # terms made from a linear equation, to look for one of lower order
EXACT = 200  # terms asked of a function over Q


def checked_terms(terms: Any, modulus: int | None) -> Terms:
    found = as_terms(terms, modulus)
    if len(found) < FEWEST:
        raise ValueError(f"guessing needs at least {FEWEST} terms, not {len(found)}")
    return found


def _within(equation: Equation, bounds: Bounds) -> bool:
    return bounds.degree is None or equation.degree <= bounds.degree


def _least_order(equation: Equation, bounds: Bounds) -> Equation:
    """A right factor of a linear equation that the sequence also satisfies, if there is one.

    Factors have higher degree, often more than the terms can show; but the equation supplies more terms.
    """
    r, d = equation.order, equation.degree + 1
    if equation.kind == "recurrence":
        degree = min(r * d, EXTENDED // max(r, 1), r * d if bounds.degree is None else bounds.degree)
        degree = min(degree, (equation.modulus or degree + 1) - 1)
        forms = [Form("recurrence", 1, r - 1, degree)] if r > 1 and degree >= d else []
        length = (degree + 2) * r + (equation.start or 0) - equation.terms.first
    else:
        forms = replace(bounds, order=r - 1).forms("ode", EXTENDED, equation.modulus) if r > 1 else []
        length = min(EXTENDED, (r + 3) ** 2 * d // 4)
    if not forms:
        return equation
    try:
        longer = equation.extend(max(length + 50, len(equation.terms)))
    except ValueError:
        longer = equation.terms
    view = views(longer, equation.modulus, "ode", equation.exponential, None)[-1]
    if equation.start is not None:
        view = View(longer, equation.modulus, skipped=equation.start - longer.first)
    for form in forms:
        lower, latest = fit_view(view, form)[0], (equation.start or 0) + equation.used
        if lower and lower.order < r and _within(lower, bounds) and (lower.start or 0) <= latest:
            return replace(equation, coefficients=lower.coefficients, start=lower.start)
    return equation


def _best_explanation(equation: Equation, found: Form, candidates: list[View], bounds: Bounds) -> Equation:
    """Modulo p, an equation of higher degree in F that fewer terms fix, if there is one; made irreducible.

    In characteristic p, an algebraic series can agree with a simpler one far beyond the terms that fix it.
    """
    forms = bounds.forms("algebraic", max(view.length for view in candidates), equation.modulus)
    for form in forms[forms.index(found) + 1 :]:
        if (
            degree := min(form.degree, (equation.used - 1) // form.width - 1)
        ) < 1 or form.width > 4 * found.width + 12:
            break
        for view in candidates:
            other = fit_view(view, replace(form, degree=degree))[0]
            if other and other.used < equation.used and _within(other, bounds):
                equation, found = other, form
    return irreducible(equation) if found.power > 1 and bounds.power is None else equation


def _schedule(
    kinds: list[str], bounds: Bounds, length: int, modulus: int | None
) -> Iterator[tuple[str, Bounds]]:
    """Modulo a small prime, only constant coefficients and algebraic equations can force every term."""
    if modulus and modulus <= length and kinds[:2] == ["recurrence", "algebraic"]:
        yield "recurrence", replace(bounds, degree=0)
        kinds = ["algebraic", "recurrence", *kinds[2:]]
    for kind in kinds:
        yield kind, bounds


def _search(
    terms: Terms,
    kinds: list[str],
    bounds: Bounds,
    exponential: bool | None,
    modulus: int | None,
    spare: int | None,
    executor: Executor | None,
) -> Equation | NoEquation:
    excluded: list[Form] = []
    for name, limits in _schedule(kinds, bounds, len(terms), modulus):
        candidates = [replace(v, executor=executor) for v in views(terms, modulus, name, exponential, spare)]
        for form in limits.forms(name, max(view.length for view in candidates), modulus):
            for view in candidates:
                equation, ruled_out = fit_view(view, form)
                excluded += [ruled_out] if ruled_out else []
                if equation and modulus and name == "algebraic":
                    equation = _best_explanation(equation, form, candidates, limits)
                if equation and _within(equation, limits):
                    if name in ("recurrence", "ode"):
                        equation = _least_order(equation, limits)
                    return replace(equation, excluded=tuple(maximal(excluded)))
    return NoEquation(len(terms), modulus, tuple(maximal(excluded)))


def _modulo_power(
    terms: Terms, modulus: int, p: int, bounds: Bounds, spare: int | None, executor: Executor | None
) -> Equation | NoEquation:
    if not any(a % p for a in terms):
        raise ValueError(f"every term is a multiple of {p}: divide the terms and the modulus by it first")
    limits: Any = {"degree": bounds.degree, "total_degree": bounds.total_degree, "power": bounds.power}
    base = guess(terms, "algebraic", modulus=p, exponential=False, spare=spare, executor=executor, **limits)
    if isinstance(base, NoEquation):
        return replace(base, modulus=modulus)
    zeros = next(i for i, a in enumerate(terms) if a)
    near = terms.first >= 0 and terms.first + zeros <= FEWEST  # then F itself is searched, not F/x^v
    view = View(terms, modulus, skipped=-terms.first if near else zeros, spare=spare)
    equation, excluded = lift_equation(base, view, bounds)
    forms = tuple(maximal([*base.excluded, *excluded]))
    return replace(equation, excluded=forms) if equation else NoEquation(len(terms), modulus, forms)


def guess(
    terms: Iterable[Any],
    kind: str | None = None,
    *,
    order: int | None = None,
    degree: int | None = None,
    total_degree: int | None = None,
    homogeneous: bool | None = None,
    power: int | None = None,
    exponential: bool | None = None,
    modulus: int | None = None,
    spare: int | None = None,
    executor: Executor | None = None,
) -> Equation | NoEquation:
    """The simplest equation that the terms satisfy, or a false result that lists the forms excluded.

    The kinds are tried in the order recurrence, algebraic, ode, ade, nonlinear_recurrence. `order`, `degree`
    (in x or n) and `total_degree` (in F or a) are upper bounds. `homogeneous` and `exponential` choose one of
    two cases, `power` asks for an algebraic equation in F^power, and `spare` sets the evidence required.

    >>> catalan = [1, 1, 2, 5, 14, 42, 132, 429, 1430, 4862, 16796, 58786]
    >>> guess(catalan).as_text()
    '(n + 2)*a(n+1) - (4*n + 2)*a(n) = 0'
    >>> guess(catalan, "algebraic").as_text()
    'x*F^2 - F + 1 = 0'
    >>> bool(guess([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]))
    False
    """
    modulus, spare = as_modulus(modulus), as_optional_integer(spare, "spare", 1)
    terms, executor = checked_terms(terms, modulus), as_executor(executor)
    bounds = Bounds(
        as_optional_integer(order, "the order", 0),
        as_optional_integer(degree, "the degree", 0),
        as_optional_integer(total_degree, "the total degree", 1),
        homogeneous,
        as_optional_integer(power, "the power", 1),
    )
    if kind is not None:
        as_choice(kind, "the kind", KINDS)
    p = int(fmpz(modulus).factor()[0][0]) if modulus else None
    if power is not None or p != modulus:
        if kind not in (None, "algebraic") or (exponential and p != modulus):
            raise ValueError(
                "a power of F, or a modulus that is not prime, goes with algebraic equations only"
            )
        kind = "algebraic"
    if modulus and p and p != modulus:
        lift = partial(_modulo_power, terms, modulus, p, bounds, spare, executor)
        return remembered(lift, terms, (bounds, modulus, spare))
    if exponential and kind and "recurrence" in kind:
        raise ValueError("a recurrence is about the terms, not about a generating function")
    kinds = [kind] if kind else [k for k in KINDS if not (exponential and "recurrence" in k)]
    search = partial(_search, terms, kinds, bounds, exponential, modulus, spare, executor)
    return remembered(search, terms, (kinds, bounds, exponential, modulus, spare))


def fit(
    terms: Iterable[Any] | Callable[[int, int | None], Any],
    form: Form,
    *,
    modulus: int | None = None,
    length: int | None = None,
    spare: int | None = None,
    executor: Executor | None = None,
) -> Equation | NoEquation:
    """The equation of least degree in one form, for the ordinary generating function as it stands.

    A series too large to write down is given as a function terms(length, modulus), with a `length`. It is
    called modulo primes, and with the modulus None for a short exact start.

    >>> fit([2**n for n in range(20)], Form("algebraic", 1, 0, 5)).as_text()
    '(2*x - 1)*F + 1 = 0'
    """
    modulus, spare = as_prime(modulus), as_optional_integer(spare, "spare", 1)
    if callable(terms) and not isinstance(terms, Iterable):
        length = as_integer(length, "the length of a series given as a function", FEWEST)
        require_testable(form, length, modulus)
        if "recurrence" in form.kind:
            raise ValueError("a recurrence is fitted to a list of terms, not to a function")
        memory = solving_memory(form.width, min(length, form.unknowns), modulus or 2)
        require_room(100 * length + memory * (executor is None), f"the form {form}")
        start = checked_terms(terms(length if modulus else min(length, EXACT), modulus), modulus)
        view = View(start, modulus, source=None if modulus else terms, source_length=length, spare=spare)
    else:
        given = checked_terms(terms, modulus)[: as_optional_integer(length, "the length", FEWEST)]
        require_testable(form, len(given), modulus)
        pad = given.first if "recurrence" not in form.kind and 0 < given.first <= len(given) else 0
        view, length = View(given, modulus, skipped=-pad, spare=spare), len(given)
    equation, ruled_out = fit_view(replace(view, executor=as_executor(executor)), form)
    excluded = (ruled_out,) if ruled_out else ()
    return replace(equation, excluded=excluded) if equation else NoEquation(length, modulus, excluded)


def as_prime(modulus: Any) -> int | None:
    if (p := as_modulus(modulus)) and not fmpz(p).is_prime():
        raise ValueError(f"the modulus must be a prime here, not {p}")
    return p


def require_testable(form: Form, length: int, modulus: int | None) -> None:
    if not isinstance(form, Form):
        raise TypeError(f"a form must be a guessing.Form, not {type(form).__name__}")
    if (
        max(form.order, form.total_degree // form.power, form.degree * (form.kind == "recurrence")) > length
        or form.width > length
    ):
        raise ValueError(f"the form {form} has more monomials than {length} terms can decide")
    if modulus and form.kind in ("ode", "ade") and form.order >= modulus:
        raise ValueError(
            f"modulo {modulus} the order must be below {modulus}: that derivative is always zero"
        )
