import math
import random

import numpy as np
import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from lib.exact import PrimeFamily, chinese_remainder, rational_reconstruction, reconstruction
from lib.exact.ntt.integer_sums import MOST_LIMBS, IntegerSums


def test_primes_are_all_those_of_the_family():
    assert list(PrimeFamily(12, 8)) == [p for p in sympy.primerange(2048, 4096) if p % 8 == 1][::-1]
    with pytest.raises(ValueError, match="only 2 primes"):
        PrimeFamily(3).first(3)


@pytest.fixture(params=["big integers", "transforms", "both"])
def joining(request, monkeypatch):
    """Each way to join the groups of moduli, on tables too small to choose it."""
    if request.param != "big integers":
        monkeypatch.setattr(reconstruction, "MANY_MODULI", 0)
        monkeypatch.setattr(reconstruction, "MANY_RESIDUES", 0)
    if request.param == "both":
        monkeypatch.setattr(reconstruction, "MOST_GROUPS", 2)
    reconstruction._prepared.cache_clear()
    yield
    reconstruction._prepared.cache_clear()


@pytest.mark.parametrize("bits", [16, 25, 26, 50, 63])
@pytest.mark.parametrize("count", [1, 2, 128, 129, 300])
def test_integers_come_back(bits, count, joining):
    primes, rng = PrimeFamily(bits).first(count), random.Random(count)
    half = math.prod(primes) // 2
    integers = [0, 1, -1, half, -half] + [rng.randint(-half, half) for _ in range(130)]
    residues = [[x % p for x in integers] for p in primes]
    assert chinese_remainder(residues, primes) == integers
    assert chinese_remainder(np.array(residues) - np.array(primes)[:, None], primes) == integers
    assert chinese_remainder(residues, primes, signed=False) == [x % (2 * half + 1) for x in integers]


def test_a_large_table_is_joined_by_transforms(monkeypatch):
    calls = []
    call = IntegerSums.__call__
    monkeypatch.setattr(IntegerSums, "__call__", lambda *arguments: calls.append(1) or call(*arguments))
    primes = PrimeFamily(63).first(1300)
    table = np.random.default_rng(0).integers(0, min(primes), (len(primes), 407))
    table[:, 0] = np.array(primes) - 1
    integers = chinese_remainder(table, primes)
    assert calls and integers[0] == -1
    for column in (1, 127, 128, 406):
        assert [integers[column] % p for p in primes] == table[:, column].tolist()
    with pytest.raises(ValueError, match="coprime"):
        chinese_remainder(table, [*primes[:-1], primes[0]])


@given(st.integers(1, 20), st.integers(1, 40), st.integers(0, 3000), st.integers(0, 9), st.randoms())
def test_sums_of_long_products(terms, limbs, bits, sets, rng):
    factors = [rng.getrandbits(bits) if bits else 0 for _ in range(terms)]
    digits = np.random.default_rng(rng.getrandbits(32)).integers(0, 2**53, (terms, sets, limbs + 3))
    digits[:, :, limbs:] = 0  # room for the carries
    expected = [
        sum(
            factor * (d << (16 * i))
            for factor, row in zip(factors, rows, strict=True)
            for i, d in enumerate(row)
        )
        for rows in digits.swapaxes(0, 1).tolist()
    ]
    assert IntegerSums(factors, limbs + 3)(digits.astype(float)) == expected


def test_the_largest_sum_of_long_products():
    terms, limbs = 128, MOST_LIMBS // 128
    factor = 2 ** (16 * 1026 - 1) - 1  # it just fills two segments, with limbs as large as they can be
    digits = np.full((terms, 1, limbs), 2.0**16 - 1)
    assert IntegerSums([factor] * terms, limbs)(digits) == [terms * factor * (2 ** (16 * limbs) - 1)]
    with pytest.raises(ValueError, match="exact for up to"):
        IntegerSums([factor] * (terms + 1), limbs)


@pytest.mark.parametrize(
    "residues, moduli", [([[1], [1]], [6, 9]), ([[1]], [5, 7]), ([[1]], [2**64]), ([[0.5]], [5]), ([], [])]
)
def test_bad_input(residues, moduli):
    with pytest.raises((ValueError, TypeError)):
        chinese_remainder(residues, moduli)


@given(st.integers(-(10**9), 10**9), st.integers(1, 10**9))
def test_fractions_come_back(a, b):
    p = 2**61 - 1
    assert rational_reconstruction(a * pow(b, -1, p), p) == fmpq(a, b)


def test_only_small_fractions_are_found():
    small = {a * pow(b, -1, 101) % 101 for a in range(-7, 8) for b in range(1, 8)}
    assert {r for r in range(101) if rational_reconstruction(r, 101) is not None} == small


@pytest.mark.parametrize("modulus", [60, 105, 128, 210])
def test_a_composite_modulus_against_enumeration(modulus):
    small = [k for k in range(-modulus, modulus) if 2 * k * k < modulus]
    fractions = {
        a * pow(b, -1, modulus) % modulus: fmpq(a, b)
        for a in small
        for b in small
        if math.gcd(b, modulus) == 1
    }
    assert [rational_reconstruction(r, modulus) for r in range(modulus)] == list(
        map(fractions.get, range(modulus))
    )
