import numpy as np
import pytest
from flint import nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.exact import series_exp
from lib.exact.transform import LANE_PRIMES, LaneRing

PRIMES = LANE_PRIMES.first(4)
LENGTHS = [1, 2, 3, 5, 8, 9, 33, 64, 65, 68, 69, 257, 1025, 2049, 5000, 16385]


@pytest.fixture(scope="module")
def ring():
    return LaneRing(PRIMES, 40000)


def rows(length, seed):
    """Residues over the whole range that the methods accept."""
    return np.random.default_rng(seed).integers(-3 * min(PRIMES), 3 * min(PRIMES), (length, 4)).astype(float)


def in_flint(a):
    return [nmod_poly([int(x) for x in lane], p) for lane, p in zip(a.T, PRIMES, strict=True)]


@given(st.sampled_from(LENGTHS), st.sampled_from(LENGTHS), st.none() | st.sampled_from(LENGTHS))
def test_products(ring, m, n, length):
    a, b = rows(m, 1), rows(n, 2)
    product = ring.multiply(a, b, length)
    assert len(product) == min(m + n - 1, length or m + n) and np.abs(product).max() < min(PRIMES)
    assert in_flint(product) == [
        f.mul_low(g, len(product)) for f, g in zip(in_flint(a), in_flint(b), strict=True)
    ]


@pytest.mark.parametrize("length", [16384, 32768])
def test_the_largest_residues_do_not_overflow(ring, length):
    a = np.tile([3.0 * p - 1 for p in PRIMES], (length, 1))
    a[1::3] = [2.5 * (p - 1) for p in PRIMES]
    assert in_flint(ring.multiply(a, a)) == [f * f for f in in_flint(a)]


@pytest.mark.parametrize("length", LENGTHS[:-1])
def test_shifts_and_power_sums(ring, length):
    a = rows(length, length)
    assert in_flint(ring.taylor_shift(a, -7)) == [
        f.compose(nmod_poly([-7, 1], f.modulus())) for f in in_flint(a)
    ]
    expected = [series_exp(-f.right_shift(1).integral(), length) for f in in_flint(a)]
    assert in_flint(ring.from_power_sums(a)) == expected


def test_bad_input():
    for primes in ([], PRIMES * 2, [2**31 - 1], [2**24 + 1], [2**61 - 1]):
        with pytest.raises(ValueError):
            LaneRing(primes, 100)
    with pytest.raises(ValueError, match="1 to 4 rows"):
        LaneRing(PRIMES, 4).multiply(rows(5, 0), rows(2, 0))
