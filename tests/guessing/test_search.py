import json
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import product
from math import comb, factorial

import numpy as np
import pytest
import sympy as sp
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from lib import guessing, jobs
from lib.guessing import Form, Terms, fit, guess, maximal_forms, sweep, sweeping
from lib.guessing.prime_powers import primitive_relation
from lib.guessing.solving import PRIMES

CATALAN = [comb(2 * n, n) // (n + 1) for n in range(200)]
APERY = [sum(comb(n, k) ** 2 * comb(n + k, k) ** 2 for k in range(n + 1)) for n in range(80)]
BELL = [int(sp.bell(n)) for n in range(80)]
DIVERGENT = guessing.quadratic_recursion(lambda n, i: i, 120)
SOMOS = [1, 1, 1, 1]
while len(SOMOS) < 70:
    SOMOS.append((SOMOS[-1] * SOMOS[-3] + SOMOS[-2] ** 2) // SOMOS[-4])


def composition(length, modulus=None):
    h = guessing.hypergeometric([fmpq(1, 2)] * 2, [1], length, 16, modulus)
    return guessing.compose(h, [0, *h], modulus)


@pytest.mark.parametrize(
    "terms, kind, text",
    [
        (CATALAN[:60], None, "(n + 2)*a(n+1) - (4*n + 2)*a(n)"),
        (CATALAN[:60], "algebraic", "x*F^2 - F + 1"),
        ([factorial(n) for n in range(60)], "ode", "(x - 1)*F' + F"),
        (BELL, None, "F*F'' - F'^2 - F*F'"),
        (DIVERGENT[:60], None, "x*F*F' - F^2 - x*F + x^3"),
        (SOMOS, None, "a(n)*a(n+4) - a(n+1)*a(n+3) - a(n+2)^2"),
        ([n**3 for n in range(50)], None, "n^3*a(n+1) - (n^3 + 3*n^2 + 3*n + 1)*a(n)"),
        ([5, 9, 1, 3] + [2**n for n in range(50)], None, "a(n+1) - 2*a(n)"),
        ([1, 2, 3] + [0] * 50, "algebraic", "F - 3*x^2 - 2*x - 1"),
        ([0] * 50, None, "a(n)"),
    ],
)
def test_known_equations_predict_unseen_terms(terms, kind, text):
    equation = guess(terms[:-15], kind)
    assert equation.as_text() == text + " = 0"
    assert equation.extend(len(terms)) == terms
    assert equation.used + equation.spare == equation.verified == len(terms) - 15
    assert equation.holds(terms) and not equation.holds([*terms[:-1], terms[-1] + 1])


@pytest.mark.parametrize(
    "terms, kind, enough",
    [(CATALAN, None, 10), (CATALAN, "algebraic", 12), (APERY, "recurrence", 24), (DIVERGENT, "ade", 30)],
)
def test_every_truncation_gives_the_equation_or_nothing(terms, kind, enough):
    right = guess(terms[:70], kind)
    for n in range(4, 45):
        found = guess(terms[:n], kind)
        assert found == right if n >= enough else not found or found == right, n


@given(
    st.sampled_from(["recurrence", "algebraic", "ode"]),
    st.integers(0, 60),
    st.integers(1, 4),
    st.integers(-5, 5) | st.just(10**9),
    st.fractions(-9, 9, max_denominator=9).filter(bool),
)
def test_zeros_strides_offsets_and_fractions(kind, zeros, stride, first, scale):
    terms = [0] * zeros + [b for n, a in enumerate(CATALAN[:50]) for b in [a * scale**n] + [0] * (stride - 1)]
    equation = guess(Terms(terms[: -10 * stride], first), kind)
    longer = equation.extend(len(terms))
    assert longer.first == first and [str(a) for a in longer] == [str(a) for a in terms]


@given(st.lists(st.lists(st.integers(1, 9), min_size=3, max_size=3), min_size=3, max_size=3))
def test_random_recurrences(polynomials):
    a = [Fraction(1), Fraction(3)]
    for n in range(60):
        c = [p[0] + p[1] * n + p[2] * n * n for p in polynomials]
        a.append(-(c[0] * a[-2] + c[1] * a[-1]) / c[2])
    equation = guess(a[:40])
    assert equation.order <= 2 and list(map(str, equation.extend(62))) == list(map(str, a))


def test_least_order_beyond_what_the_terms_show():
    terms = [n**2 * 2**n + n**3 for n in range(26)]
    assert guess(terms, degree=0).order == 7
    assert guess(terms).order == 2
    exponentials = guessing.borel([n**3 + 1 for n in range(40)])
    assert guess(exponentials, "ode", homogeneous=True, exponential=False).order == 1


def negatives():
    rng = random.Random(5)
    yield [rng.randrange(-99, 99) for _ in range(90)]
    yield [rng.randrange(2) for _ in range(90)]
    yield [rng.randrange(1, 99) * (n % 4 == 0) for n in range(160)]
    yield [int(rng.random() < 0.08) for _ in range(120)]
    yield [0] * 80 + [rng.randrange(1, 9) for _ in range(25)]
    yield [int(n > 0 and n & (n - 1) == 0) for n in range(125)]
    yield [n.bit_count() % 2 for n in range(100)]
    yield [int(n - 1 in (1, 3, 9, 27, 81)) for n in range(200)]
    yield list(sp.primerange(500))
    yield [int(n * (1 + 5**0.5) / 2) for n in range(100)]
    yield [*CATALAN[:49], CATALAN[49] + 1]
    yield [*CATALAN[:49], CATALAN[49] + int(np.prod(PRIMES.first(9), dtype=object))]


@pytest.mark.parametrize("terms", list(negatives()))
def test_no_false_discoveries(terms):
    result = guess(terms)
    assert not result and result.excluded and "Excluded" in result.exclusions()


@pytest.mark.parametrize("p", [2, 3, 5, 9, 101])
def test_no_false_discoveries_modulo_small_numbers(p):
    rng = random.Random(p)
    for length in (15, 40, 90):
        assert not guess([1] + [rng.randrange(p) for _ in range(length)], modulus=p)


@pytest.mark.parametrize(
    "terms",
    [
        [1, *range(500, 509), 700, 701, *range(900, 908)],
        [*range(100, 108), *range(200, 204), *range(300, 312)],
    ],
)
def test_factors_may_not_switch_a_recurrence_off_where_it_fails(terms):
    assert not guess(terms)


def test_homogeneous_applies_to_every_kind():
    fermat = [2 ** (2**n) + 1 for n in range(9)]
    assert guess(fermat, "nonlinear_recurrence").as_text() == "a(n)^2 - a(n+1) - 2*a(n) + 2 = 0"
    assert not guess(fermat, "nonlinear_recurrence", homogeneous=True)
    assert guess(SOMOS[:28], "nonlinear_recurrence", homogeneous=True) == guess(SOMOS, "nonlinear_recurrence")
    assert guess(CATALAN[:80], modulus=2).kind == "algebraic"
    found = guess(CATALAN[:80], modulus=2, homogeneous=True)
    assert not found or found.homogeneous


@given(st.sampled_from(["ade", "nonlinear_recurrence"]), st.integers(1, 4), st.integers(0, 4), st.booleans())
def test_the_width_counts_the_monomials(kind, total_degree, order, homogeneous):
    form = Form(kind, total_degree, order, 0, homogeneous)
    assert form.width == len(set(form.monomials()))


def test_exclusion_is_sharp():
    result = guess(DIVERGENT[:60], "ade", degree=2, total_degree=2, order=1, exponential=False)
    assert not result and result.excludes(Form("ade", 2, 1, 2)) and not result.excludes(Form("ade", 2, 1, 3))
    assert not guess(APERY, "recurrence", order=1) and not guess(APERY, "recurrence", degree=2)
    assert guess(APERY, "ode", homogeneous=True).order == 3


@pytest.mark.parametrize("modulus", [2, 7, 8, 27, 10007, 2**31 - 1, 2**61 - 1, 3**30])
def test_modular_equations(modulus):
    equation = guess(CATALAN[:150], "algebraic", modulus=modulus)
    assert equation.coefficients == {(1, 2): 1, (0, 1): modulus - 1, (0, 0): 1}
    assert equation.extend(200) == [a % modulus for a in CATALAN]


def test_a_close_rational_approximation_does_not_hide_the_equation_modulo_3():
    for length in (100, 230, 700):
        assert guess(composition(length, 3), "algebraic", modulus=3).degrees == (2, 4)


def test_equations_in_a_power():
    terms = composition(400, 7)
    equation = guess(terms[:200], modulus=7)
    assert equation.degrees == (18, 36) and equation == guess(terms, modulus=7, power=6)
    assert equation == fit(composition(800, 7), Form("algebraic", 36, 0, 18), modulus=7)
    assert equation.extend(400) == terms


@pytest.mark.parametrize("modulus", [4, 8, 9])
def test_prime_powers_where_the_degree_rises(modulus):
    terms = [
        a % modulus for a in [comb(2 * n, n) ** 2 // (4 if modulus % 2 == 0 else 1) for n in range(1, 900)]
    ]
    equation = guess(terms[:500], modulus=modulus)
    assert equation.holds(terms) and any(np.gcd(c, modulus) == 1 for c in equation.coefficients.values())
    assert not guess(terms[:500], modulus=modulus, total_degree=equation.total_degree - 1)


@given(
    st.lists(st.lists(st.sampled_from([0, 1, 2, 4, 6, 7]), min_size=2, max_size=2), min_size=1, max_size=3)
)
def test_primitive_relations_against_enumeration(rows):
    rows = np.array(rows)
    combinations = np.array(list(product(range(8), repeat=len(rows))))
    exists = ((combinations % 2).any(axis=1) & ~(combinations @ rows % 8).any(axis=1)).any()
    found = primitive_relation(rows, 2, 8)
    assert (found is not None) == exists
    assert not found or (any(c % 2 for c in found) and not (np.array(found) @ rows % 8).any())


def test_unlucky_primes_and_huge_coefficients():
    p, q, r = PRIMES.first(3)
    for ratio in (fmpq(p), fmpq(q), fmpq(1, p), fmpq(r, q), fmpq(10**4400 + 1)):
        equation = guess([ratio**n for n in range(14)])
        assert equation.coefficients == {(0, 0, 1): ratio.q, (0, 1, 0): -ratio.p}
        leading, other = (f"{c}*" if c != 1 else "" for c in (ratio.q, ratio.p))
        assert repr(equation).splitlines()[1] == f"{leading}a(n+1) - {other}a(n) = 0"
        written = json.loads(json.dumps(equation.as_dict()))["coefficients"]
        assert written == [[[0, 0, 1], str(ratio.q)], [[0, 1, 0], str(-ratio.p)]]
    assert guess([fmpq(p, q) ** n for n in range(14)]).closed_form() == sp.Rational(p, q) ** sp.Symbol("n")
    assert guess([p * a for a in CATALAN[:30]]) == guess(CATALAN[:30])


def test_every_given_term_is_verified_exactly():
    terms = [comb(2 * n, n) for n in range(500)]
    assert fit(terms, Form("algebraic", 2, 0, 1)).verified == 500
    terms[-1] += int(np.prod(PRIMES.first(9), dtype=object))
    assert not fit(terms, Form("algebraic", 2, 0, 1))


@pytest.mark.parametrize("p, r", [(181, 2), (2, 15), (251, 2), (46337, 2), (2, 31), (3, 39)])
def test_primitive_relations_where_the_words_change_size(p, r):
    rng, modulus = random.Random(p), p**r
    rows = np.array([[rng.randrange(modulus) for _ in range(40)] for _ in range(8)], object)
    assert primitive_relation(rows.astype(np.int64), p, modulus) is None
    rows[3] = (rows[0] * rng.randrange(modulus) - rows[7]) % modulus
    found = np.array(primitive_relation(rows.astype(np.int64), p, modulus), object)
    assert (found % p).any() and not (found @ rows % modulus).any()


def test_a_series_given_as_a_function(cache, monkeypatch):
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)

    def series(length, modulus):
        return guessing.quadratic_recursion(lambda n, i: i, length, modulus=modulus)

    for _ in ("computed", "cached"):
        assert fit(series, Form("ade", 2, 1, 9), length=250) == guess(DIVERGENT)
    assert jobs.cache_entries()


@pytest.mark.parametrize(
    "terms, options",
    [
        (CATALAN[:30], {}),
        (guessing.Terms(CATALAN[1:30], first=1), {"kind": "algebraic"}),
        (CATALAN[:90], {"modulus": 3}),
        (CATALAN[:90], {"modulus": 4}),
        (BELL, {}),
        ([Fraction(10**30 + 1, 3) ** n for n in range(20)], {}),
        ([n**n for n in range(30)], {}),
    ],
)
def test_a_cached_outcome_is_the_computed_one(cache, monkeypatch, terms, options):
    monkeypatch.setattr("lib.jobs.cache.WORTH_CACHING", 0)
    first = guess(terms, **options)
    monkeypatch.setattr("lib.guessing.search.fit_series", None)
    monkeypatch.setattr("lib.guessing.search.lift_equation", None)
    again = guess(terms, **options)
    assert vars(again) == vars(first) and again.as_dict() == first.as_dict()
    for other, more in [
        ([*terms[:-1], terms[-1] + 1], {}),
        (guessing.Terms(terms, 2), {}),
        (terms, {"spare": 3}),
    ]:
        with pytest.raises(TypeError, match="not callable"):  # another question is searched afresh
            guess(other, **options, **more)


def test_presentation():
    equation, x, f = guess(CATALAN[:30], "algebraic"), sp.Symbol("x"), sp.Function("F")
    assert sp.simplify(equation.as_sympy().subs(f(x), (1 - sp.sqrt(1 - 4 * x)) / (2 * x))) == 0
    assert equation.as_latex() == "x {F}^{2} - F + 1 = 0" and "aligned" in equation._repr_markdown_()
    assert len({equation, guess(CATALAN[:50], "algebraic"), guess(CATALAN[:50])}) == 2
    assert pickle.loads(pickle.dumps(equation)) == equation
    assert guess([n**3 for n in range(40)]).initial_values == [0, 1]
    for convert in (np.int64, sp.Integer, fmpz, Fraction):
        assert guess(map(convert, CATALAN[:30]), "algebraic") == equation


def test_the_sweep_agrees_with_single_fits(cache, monkeypatch):
    terms = composition(150)
    singles = tuple(fit(terms, form).excluded[0] for form in maximal_forms(150))
    assert all(a.contains(b) for a, b in zip(singles, maximal_forms(150), strict=False))
    monkeypatch.setattr("lib.jobs.costs.ORDER_BASIS_OPERATION", 1)
    monkeypatch.setattr(sweeping, "TASK_OPERATIONS", 1)  # each form is a task
    with ThreadPoolExecutor(2) as pool:
        assert sweep(terms, executor=pool).excluded == singles == tuple(maximal_forms(150))
    assert sweep(terms, modulus=2**31 - 1).excluded == singles
    assert sweep(DIVERGENT) == guess(DIVERGENT)
    monkeypatch.setattr(
        sweeping, "_solve_family", lambda *args: pytest.fail()
    )  # a second run needs only the cache
    assert sweep(terms).excluded == singles


def test_the_papers_count_of_forms():
    assert len(maximal_forms(5043)) == 133 and Form("ade", 3, 3, 142) in maximal_forms(5043)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: guess([1, 2]), "at least 4"),
        (lambda: guess([1, 2, 3.5, 4]), "term 2"),
        (lambda: guess("1 2 3 4"), "list of numbers"),
        (lambda: guess(BELL, "cubic"), "must be one of"),
        (lambda: guess(BELL, modulus=6), "prime"),
        (lambda: guess(BELL, "ode", modulus=4), "algebraic"),
        (lambda: guess(BELL, order=-1), "at least 0"),
        (lambda: guess(BELL, exponential="no"), "exponential must be True or False"),
        (lambda: guess(BELL, homogeneous="no"), "homogeneous must be True or False"),
        (lambda: Form("ade", 2, 1, 3, "no"), "homogeneous must be True or False"),
        (lambda: guessing.borel(BELL, "no"), "inverse must be True or False"),
        (lambda: guess(BELL, "algebraic", homogeneous=True), "cannot be homogeneous"),
        (lambda: guess(BELL, modulus=4, homogeneous=True), "cannot be homogeneous"),
        (lambda: guess(BELL, modulus=7, exponential=True), "below the modulus"),
        (lambda: guess([Fraction(1, 7)] * 9, modulus=7), "denominator"),
        (lambda: guess([2] * 50, modulus=4), "divide"),
        (lambda: guess(BELL).extend(10**9), "memory"),
        (lambda: guess([2 ** (2**n) + 1 for n in range(14)], spare=5).extend(200), "memory"),
        (lambda: guess(CATALAN[:60], "recurrence", modulus=211).extend(300), "free"),
        (lambda: fit(BELL, Form("ade", 50, 50, 1)), "more monomials"),
        (lambda: fit(BELL, Form("ade", 2, 3, 1), modulus=3), "always zero"),
        (lambda: fit(composition, Form("ade", 20, 6, 9), length=10**7), "memory"),
        (lambda: sweep(BELL, [(2, 1, 3)]), "Form"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
