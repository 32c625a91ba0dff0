"""The three ways to cut a form into chains, against dense elimination on monomials made by FLINT."""

import random
from dataclasses import replace
from math import comb, prod

import numpy as np
import pytest
from flint import nmod_mat, nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.guessing import Form, exclusion, maximal_forms
from lib.guessing.exclusion import FormTester, NewVariable

PRIMES = [2, 3, 5, 101, 1031, 8388593, 2**61 - 1]


def has_solution(terms, form, p, conditions):
    variables = [nmod_poly(terms, p)]
    for _ in range(form.order):
        variables.append(variables[-1].derivative())
    rows = []
    for monomial in form.monomials():
        series = prod(f.pow_trunc(c, conditions) for f, c in zip(variables, monomial, strict=True) if c)
        series = series * nmod_poly([1], p)
        rows += [[series.left_shift(j)[n] for n in range(conditions)] for j in range(form.degree + 1)]
    return nmod_mat(rows, p).rank() < len(rows)


def least_degree(terms, form, p):
    conditions = len(terms) - form.order
    solvable = (
        d for d in range(form.degree + 1) if has_solution(terms, replace(form, degree=d), p, conditions)
    )
    return next(solvable, form.degree + 1)


def some_series(rng, length, p):
    """Noise, or a degenerate series, or one with an equation that may fail at one late term."""
    noise = [rng.randrange(p) for _ in range(length)]
    cut = rng.randrange(2, 7)
    catalan = [comb(2 * n, n) // (n + 1) % p for n in range(length)]
    spoilt = list(catalan)
    spoilt[-rng.randint(1, 3)] += 1
    choices = [
        noise,
        noise,
        noise[:1] + [0] * (cut - 1) + noise[cut:],
        [0] * cut + noise[cut:],
        noise[:cut] + [0] * (length - cut),
        [a * (n % cut == 0) for n, a in enumerate(noise)],
        [0] * length,
        catalan,
        [a % p for a in spoilt],
        [comb(2 * n, n) ** 2 % p for n in range(length)],
    ]
    return rng.choice(choices)


def some_form(rng, p):
    order = rng.randrange(min(p, 4))
    total_degree = rng.randint(1, 4 if order < 2 else 3)
    degree = rng.randrange(3)
    if order == 0:
        return Form("algebraic", total_degree, 0, degree, power=rng.choice([1, 1, total_degree]))
    return Form("ade", total_degree, order, degree, homogeneous=rng.random() < 0.3)


@pytest.mark.parametrize("p", PRIMES)
@given(st.integers(0, 2**32))
def test_each_operator_finds_a_solution_exactly_when_there_is_one(p, seed):
    """The conditions are about as many as the unknowns, so that one too many or too few of either shows."""
    rng = random.Random(seed)
    form = some_form(rng, p)
    conditions = max(form.unknowns + rng.choice([-1, 0, 0, 1, 8]), form.degree + 2)
    terms = some_series(rng, max(conditions + form.order, 8), p)
    tester = FormTester(NewVariable(np.array(terms), p))
    methods = [tester.times_x]
    if tester.y.suits(form):
        methods.append(tester.times_y)
    if form.order and p > len(terms):
        methods.append(tester.differentiated)
    expected = has_solution(terms, form, p, conditions)
    assert [method(form, conditions).have_solution(p) for method in methods] == [expected] * len(methods)


@pytest.mark.parametrize("p", [2, 3, 101, 8388593])
@pytest.mark.parametrize("seed", range(12))
def test_least_degrees_of_forms_in_any_order(p, seed, monkeypatch):
    monkeypatch.setattr(exclusion, "SHORTEST_IN_Y", 0)
    monkeypatch.setattr(exclusion, "EXTRA_CONDITIONS", 0)  # so that some trials find a false solution
    rng = random.Random(seed)
    terms = some_series(rng, 70, p)
    forms = [form for form in maximal_forms(70, least_degree=0) if form.order < p]
    forms += [some_form(rng, p) for _ in range(6)]
    if seed % 2:
        rng.shuffle(forms)
    tester = FormTester(NewVariable(np.array(terms), p))
    assert tester.least_degrees(forms) == [least_degree(terms, form, p) for form in forms]


def test_wide_forms_get_few_chains():
    terms = np.random.default_rng(0).integers(1, 8388593, size=1000)
    tester = FormTester(NewVariable(terms, 8388593))
    for form, chains in [
        (Form("ade", 29, 1, 1), 60),
        (Form("ade", 2, 28, 1), 61),
        (Form("ade", 3, 3, 27), 35),
    ]:
        _, method = tester.cheapest(form)
        assert len(method(form, 50).series) == chains
