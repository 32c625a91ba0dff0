import numpy as np
import pytest
from flint import nmod_mat, nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.guessing import Form, Terms
from lib.guessing.candidate_series import CandidateSeries
from lib.guessing.monomials import MonomialTable, Multiplier, SeriesMonomials, coefficients, derivatives
from lib.guessing.order_basis import order_basis

PRIMES = [2, 3, 11, 1021, 1031, 4093, 4099, 8388593, 2**31 - 1, 2**61 - 1]


def nullity(series, p, degrees):
    """By dense elimination, the dimension of the solutions with deg q_i ≤ degrees[i]."""
    rows = [
        ([0] * a + f)[: len(f)] for f, d in zip(series.tolist(), degrees, strict=False) for a in range(d + 1)
    ]
    return len(rows) - nmod_mat(rows, p).rank() if rows else 0


def check(series, p, shifts):
    basis = order_basis(series, p, shifts)
    assert order_basis(series, p, shifts, degree_only=True).degree == basis.degree
    solutions = basis.solutions()
    assert nullity(series, p, basis.degree - 1 - shifts) == 0
    assert nullity(series, p, basis.degree - shifts) == len(solutions)
    assert nmod_mat([q.ravel().tolist() for q in solutions], p).rank() == len(solutions)
    for q in solutions[:10]:
        total = sum(
            nmod_poly(a, p) * nmod_poly(f, p) for a, f in zip(q.tolist(), series.tolist(), strict=False)
        )
        assert total.truncate(series.shape[1]).is_zero()
    if n := basis.fixed_by:
        assert nullity(series[:, :n], p, basis.degree - shifts) == len(solutions)
        assert n == 1 or nullity(series[:, : n - 1], p, basis.degree - shifts) > len(solutions)


@pytest.mark.parametrize("p", PRIMES)
@given(st.integers(2, 9), st.integers(1, 70), st.sampled_from([0.05, 0.4, 1]), st.integers(0, 2**32))
def test_against_dense_elimination(p, rows, length, density, seed):
    random = np.random.default_rng(seed)
    series = random.integers(p, size=(rows, length)) * (random.random((rows, length)) < density)
    if seed % 3 == 0:
        series[-1] = np.concatenate([[0], series[0, :-1]])
    check(series, p, random.integers(3, size=rows))


@pytest.mark.parametrize("p", [2, 3, 1021, 8388593])
@given(st.integers(1, 45), st.integers(1, 140), st.integers(0, 6), st.integers(0, 2**32))
def test_the_kernels_take_the_steps_of_the_plain_route(p, rows, length, limit, seed):
    random = np.random.default_rng(seed)
    series = random.integers(p, size=(rows, length))
    for i in random.integers(rows, size=seed % 4):  # late starts, polynomials, zeros and repeated rows
        cut = random.integers(length + 1)
        spoilt = [series[i] * (np.arange(length) >= cut), series[i] * (np.arange(length) < cut), series[0]]
        series[i] = spoilt[random.integers(3)]
    shifts = random.integers(3, size=rows)
    fast, plain = (order_basis(series, p, shifts, limit, plain) for plain in (False, True))
    assert (fast.degree, fast.fixed_by) == (plain.degree, plain.fixed_by)
    if fast.degree <= limit:
        assert np.array_equal(fast.solutions(), plain.solutions())


@pytest.mark.parametrize("p", [1021, 1447, 2039, 8388593])
def test_a_block_in_which_every_product_is_as_large_as_can_be(p):
    """32 pivots x^t + h·x^32 + h·x^33 + ..., and their sum times h, which leaves a zero residual."""
    h = p // 2 - 1 | 1  # odd, so that a sum beyond the precision is rounded
    pivots = np.hstack([np.eye(32, dtype=int), np.full((32, 40), h)])
    pivots[0, 32:] -= 1
    series = np.vstack([pivots, h * pivots.sum(axis=0) % p])
    (q,) = order_basis(series, p, limit=0).solutions()
    assert q.ravel().tolist() == [p - h] * 32 + [1]


@pytest.mark.parametrize("rows, length, p", [(3, 620, 8388593), (70, 560, 8388593), (500, 503, 3)])
def test_across_many_blocks(rows, length, p):
    random = np.random.default_rng(rows)
    extreme = p // 2 + random.integers(min(p, 4), size=(rows, length)) - 1
    check(extreme, p, np.zeros(rows, int))


@pytest.mark.parametrize("p", PRIMES)
@pytest.mark.parametrize("length", [60, 300])
def test_products_against_flint(p, length):
    f = np.random.default_rng(1).integers(p, size=length)
    wanted = Form("ade", 3, 2, 0).monomials()[::2]
    variables = [nmod_poly(f.tolist(), p)]
    variables += [variables[0].derivative(), variables[0].derivative().derivative()]
    monomials = SeriesMonomials(f, p)
    monomials.rows(Form("ade", 2, 1, 0).monomials())  # these are kept, and used again
    for c, row in zip(wanted, monomials.rows(wanted), strict=True):
        expected = variables[0] ** c[0] * variables[1] ** c[1] * variables[2] ** c[2]
        assert (row.astype(np.int64) % p == coefficients(expected, length - 2)).all()


def test_a_series_keeps_its_monomials_only_for_the_same_residues():
    series = CandidateSeries(Terms([n**n for n in range(30)]), None)
    wanted = Form("ade", 2, 1, 0).monomials()
    for p, length, euler in [(101, 30, False), (103, 30, False), (103, 20, False), (103, 20, True)]:
        kept = series.monomials(p, length, euler)
        afresh = SeriesMonomials(series.residues(p, length), p, euler)
        assert np.array_equal(kept.rows(wanted), afresh.rows(wanted))
        assert series.monomials(p, length, euler) is kept


def test_long_products_of_extreme_residues():
    p, length = 8388593, 2**15
    f = np.full(length, p // 2 - 2040)
    expected = coefficients(nmod_poly(f.tolist(), p) ** 2, length)
    assert (Multiplier(f, p)(f[None])[0] % p == expected).all()


def test_homogeneous_rows_are_divided_by_a_power_of_the_series():
    p, f = 101, np.arange(1, 31) ** 3 % 101
    wanted = Form("ade", 3, 1, 0, homogeneous=True).monomials()
    cube = coefficients(nmod_poly(f.tolist(), p) ** 3, 29)
    scaled = Multiplier(cube, p)(SeriesMonomials(f, p).rows(wanted))
    assert ((scaled - MonomialTable(derivatives(f, p), p).rows(wanted, 29)) % p == 0).all()
