from fractions import Fraction
from unittest.mock import patch

import numpy as np
import pytest
from flint import nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from lib.exact import PrimeFamily, series_exp
from lib.exact.ntt import substitution
from lib.exact.ntt.substitution import Substitution
from lib.exact.ntt.termwise import coefficient_of_product
from lib.exact.ntt.transforms import ODD_PARTS, multiply_transforms
from lib.exact.transform import LANE_PRIMES, LaneRing

PRIMES = LANE_PRIMES.first(4)
# Round the transforms' lengths 2^k, 3·2^k and 5·2^k, their overhang, and the rows that fit the cache.
LENGTHS = [
    1,
    2,
    3,
    5,
    8,
    9,
    33,
    64,
    65,
    68,
    69,
    81,
    97,
    132,
    133,
    164,
    165,
    257,
    1025,
    2049,
    3075,
    5000,
    16385,
]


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


def test_every_short_length(ring):
    """Each length takes its own mixture of transform, overhang and direct terms."""
    a, b = rows(420, 1), rows(420, 2)
    whole = [f * g for f, g in zip(in_flint(a), in_flint(b), strict=True)]
    exponentials = [series_exp(-f.right_shift(1).integral(), len(a)) for f in in_flint(a)]
    for length in range(1, len(a)):
        assert in_flint(ring.multiply(a, b, length)) == [f.truncate(length) for f in whole]
        assert in_flint(ring.from_power_sums(a[:length])) == [f.truncate(length) for f in exponentials]


@pytest.mark.parametrize("length", [10240, 12288, 16384, 32768])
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


@given(st.integers(1, 700), st.sampled_from([1, 4, 64]), st.data())
def test_substitutions(length, short_segment, data):
    with patch.object(substitution, "SHORT_SEGMENT", short_segment):
        small = LaneRing(PRIMES, length + data.draw(st.integers(0, 100)))
        substitute = Substitution(small)
    start = data.draw(st.integers(0, length - 1))
    stop = data.draw(st.integers(start + 1, length))
    a = rows(length, length)
    part = substitute(a[start:], constant=Fraction(5, 3), slope=-2, lowest=start, count=stop - start)
    assert np.abs(part).max() < min(PRIMES)
    for residues, f, p in zip(small.residues(part).tolist(), in_flint(a), PRIMES, strict=True):
        expected = f.compose(nmod_poly([5 * pow(3, -1, p), -2], p))
        assert residues == [int(expected[k]) for k in range(start, stop)]


def test_a_long_substitution_is_a_taylor_shift(ring):
    a = rows(ring.length, 3)
    assert in_flint(Substitution(ring)(a, constant=-7, slope=1)) == in_flint(ring.taylor_shift(a, -7))


def test_many_segments_whose_products_have_one_sign(ring):
    segments = np.tile([3.0 * p - 2 for p in PRIMES], (32, 2, 1))
    windows = np.tile([p // 4 + 1.0 for p in PRIMES], (32, 2, 1))  # each product is close to p/2
    sums = np.empty((1, 2, 4))
    substitution._add_products(sums, segments, windows, ring.moduli)
    assert ring.residues(sums[0])[:, 0].tolist() == [32 * -2 * (p // 4 + 1) % p for p in PRIMES]


@pytest.mark.parametrize("d", ODD_PARTS)
def test_the_product_of_the_largest_transforms(ring, d):
    """Factors near 3p must give what the same factors give when they are reduced."""
    size = d << 13
    a, b = 3 * min(PRIMES) - np.random.default_rng(d).integers(0, 2**44, (2, size, 4)).astype(float)
    small_a, small_b = a - 3 * ring.moduli[0], b - 3 * ring.moduli[0]
    for first, second in [(a, b), (small_a, small_b)]:
        multiply_transforms(first, second, ring.roots, np.empty((d, 4)), ring.moduli)
    assert not ((a - small_a) % ring.moduli[0]).any()


def test_sums_of_residues_that_all_have_one_sign(ring):
    """Random signs cancel, and would hide a direct sum that is reduced too seldom."""
    half = np.tile([(p - 1) // 2 for p in PRIMES], (1026, 1)).astype(float)
    ones = np.ones_like(half)
    total = np.empty((1, 4))
    coefficient_of_product(total, half, ones, 1025, ring.moduli)
    assert ring.residues(total).ravel().tolist() == [1026 * (p - 1) // 2 % p for p in PRIMES]


def test_a_prime_with_few_roots_of_unity():
    """p − 1 is 2^8 times an odd number, which is all that a ring of length 128 may ask for."""
    p = next(p for p in PrimeFamily(30, 256) if p % 512 != 1)
    small = LaneRing([p], 128)
    coefficients = np.random.default_rng(0).integers(0, p, 128).tolist()
    for length in (40, 48, 81, 128):
        a = small.polynomial(coefficients[:length])
        f = nmod_poly(coefficients[:length], p)
        assert nmod_poly(small.residues(small.multiply(a, a, 128))[0].tolist(), p) == f.mul_low(f, 128)
        exponential = series_exp(-f.right_shift(1).integral(), length)
        assert nmod_poly(small.residues(small.from_power_sums(a))[0].tolist(), p) == exponential


def test_bad_input():
    for lowest, count in [(-1, 2), (1, 2), (0, 0), (0, 5)]:
        with pytest.raises(ValueError, match="cannot find"):
            Substitution(LaneRing(PRIMES, 4))(rows(4, 0), constant=1, slope=1, lowest=lowest, count=count)
    for primes in ([], PRIMES * 2, [2**31 - 1], [2**24 + 1], [2**61 - 1]):
        with pytest.raises(ValueError):
            LaneRing(primes, 100)
    with pytest.raises(ValueError, match="1 to 4 rows"):
        LaneRing(PRIMES, 4).multiply(rows(5, 0), rows(2, 0))
