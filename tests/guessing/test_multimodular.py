"""The exact check modulo many primes, against the same check over Q."""

import random
from math import comb, factorial, prod

import pytest
from flint import fmpq, fmpz
from hypothesis import given
from hypothesis import strategies as st

from lib.exact.transform import LANE_PRIMES
from lib.guessing import differential, guess
from lib.guessing.differential import value, vanishes_modulo_primes
from lib.guessing.multimodular import bits_to_vanish, images
from lib.guessing.terms import as_polynomial

UNSEEN = prod(LANE_PRIMES.first(60))  # by more primes than the true series below need
# F = 1/(1 − ln(1 + x)) has (1 + x)·F' = F².
LOGARITHMIC = {(0, 0, 1): 1, (1, 0, 1): 1, (0, 2, 0): -1}


def logarithmic(length):
    a = [fmpq(1)]
    for n in range(length - 1):
        a.append((sum(a[i] * a[n - i] for i in range(n + 1)) - n * a[n]) / (n + 1))
    return a


def some_terms(rng, length):
    shapes = [
        lambda n: fmpq(rng.randint(-9, 9), rng.randint(1, 30)),
        lambda n: fmpq(7**n, factorial(n)),
        lambda n: fmpq(1, 2 ** (10 * n) + 1),
        lambda n: fmpq(1, 3**40 if n == length // 3 else 1),
        lambda n: fmpz(factorial(n)) ** 3,
        lambda n: fmpz(2**200 - 1),
        lambda n: fmpz(2 ** (200 - 4 * n)),
        lambda n: fmpz(1),
        lambda n: fmpz(n == 2),
        lambda n: fmpz(0),
    ]
    return list(map(rng.choice(shapes), range(length)))


def some_polynomial(rng):
    order = rng.randrange(3)
    step = rng.choice([1, 1, 3])
    return {
        (rng.randrange(3), *(step * rng.randrange(3) for _ in range(order + 1))): rng.randint(
            1, 10 ** rng.randrange(30)
        )
        for _ in range(rng.randint(1, 4))
    }


@pytest.mark.parametrize("seed", range(150))
def test_the_bound_covers_numerator_and_denominator(seed):
    rng = random.Random(seed)
    terms = some_terms(rng, rng.randint(3, 40))
    polynomial = some_polynomial(rng)
    length = rng.randint(1, len(terms) + 3)
    exact = value(polynomial, as_polynomial(terms, None), length, None)
    assert exact.numer().height_bits() <= bits_to_vanish(polynomial, terms, length)


@given(st.integers(0, 2**32))
def test_the_first_power_that_does_not_vanish(seed):
    rng = random.Random(seed)
    terms = [0] * rng.randrange(5) + some_terms(rng, rng.randint(1, 12))
    polynomial = some_polynomial(rng)
    exact = value(polynomial, as_polynomial(terms, None), 30, None)
    first = next((n for n in range(30) if exact[n] != 0), 30)
    assert first == 0 or vanishes_modulo_primes(polynomial, terms, first)
    assert first == 30 or not vanishes_modulo_primes(polynomial, terms, first + 1)


@pytest.mark.parametrize("bits", [1, 199, 200, 1000])
def test_the_primes_are_enough_and_divide_no_denominator(bits):
    unusable = LANE_PRIMES.first(3)[-1]
    primes = [p for f in images(as_polynomial([fmpq(1, unusable)], None), 5, bits) for p in f.ring.primes]
    assert prod(set(primes)) >= 2**bits and unusable not in primes


@pytest.mark.parametrize("error", [1, UNSEEN, fmpq(UNSEEN, UNSEEN + 1), fmpq(1, UNSEEN)], ids=range(4))
@pytest.mark.parametrize("place", [0, 30, -1])
def test_one_wrong_term_is_seen(error, place):
    terms = logarithmic(60)
    assert vanishes_modulo_primes(LOGARITHMIC, terms, 59)
    terms[place] += error
    assert not vanishes_modulo_primes(LOGARITHMIC, terms, 59)


def test_a_long_check_goes_by_primes_and_reaches_the_last_term(monkeypatch):
    catalan = [comb(2 * n, n) // (n + 1) for n in range(80)]
    equation = guess(catalan, "algebraic")
    lengths = []

    def spy(polynomial, terms, length):
        lengths.append(length)
        return vanishes_modulo_primes(polynomial, terms, length)

    monkeypatch.setattr(differential, "vanishes_modulo_primes", spy)
    monkeypatch.setattr("lib.jobs.costs.EXACT_CHECK_PRODUCT", 1)
    assert equation.holds(catalan)
    assert not equation.holds([*catalan[:-1], catalan[-1] + UNSEEN])
    assert lengths == [80, 80]
