import math

import pytest
from flint import fmpz_poly
from hypothesis import given
from hypothesis import strategies as st

from lib import ising
from lib.ising import GammaPolynomial

CASES = [(n, route) for n in [*range(2, 22, 2), 30] for route in ("gamma", "galois", "composed_sum")]


@pytest.mark.parametrize("n, route", CASES + [(2**q, "halving") for q in range(1, 6)])
def test_all_routes_agree(n, route):
    assert ising.density_of_states(n, n, method=route) == ising.density_of_states(n, n)
    assert ising.euler_polynomial(n, n, method=route) == ising.euler_polynomial(n, n)


@pytest.mark.parametrize("m, n, route", [(5, 5, "gamma"), (4, 6, "galois"), (6, 6, "halving")])
def test_routes_refuse_sides_they_do_not_cover(m, n, route):
    with pytest.raises(ValueError, match="need"):
        ising.density_of_states(m, n, method=route)


@given(st.integers(1, 40), st.lists(st.integers(-100, 100), min_size=1, max_size=5))
def test_the_gamma_rule_against_cosines(n, indices):
    product = math.prod(GammaPolynomial.gamma(t, n) + 1 for t in indices)
    value = sum(int(f[0]) * (2 * math.cos(math.pi * t / n) if t else 1) for t, f in product.terms.items())
    assert value == pytest.approx(math.prod(2 * math.cos(math.pi * t / n) + 1 for t in indices), abs=1e-9)
    assert all(2 * t < n and 3 * t != n for t in product.terms)


def test_half_an_orbit_is_not_an_integer():
    with pytest.raises(ValueError, match="orbit"):
        GammaPolynomial.gamma(1, 5).to_integers()


@pytest.mark.parametrize("k", [1, 2, 9, 12, 15, 16, 29, 45])
def test_factors_are_irreducible_and_complete(k):
    for f, factors in [
        (ising.chebyshev_c(k), ising.factors_f(k)),
        (ising.chebyshev_s(k), ising.factors_g(k)),
    ]:
        assert math.prod(factors.values()) == f and len(factors) == len(f.factor()[1])


@given(*2 * [st.lists(st.integers(-9, 9), max_size=5)])
def test_composed_sum_against_known_zeros(left, right):
    def with_zeros(zeros):
        return math.prod((fmpz_poly([-x, 1]) for x in zeros), start=fmpz_poly([1]))

    assert ising.composed_sum(with_zeros(left), with_zeros(right)) == with_zeros(
        a + b for a in left for b in right
    )
