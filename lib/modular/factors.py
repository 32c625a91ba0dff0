"""Infinite products as bare data: {(N, r, p): k} stands for ∏ (1 − e(p)xⁿ)^k over n > 0, n ≡ r mod N."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import fmpz
from numpy.typing import NDArray

from lib.exact.primes import prime_divisors
from lib.jobs import TooLargeError

Key = tuple[int, int, Fraction]
Factors = Mapping[Key, int]

MAX_CLASSES = 10**6  # residue classes written out one by one


def collect(items: Iterable[tuple[Key, int]]) -> dict[Key, int]:
    """Like factors merged and put in order, with r and p reduced."""
    total: Counter[Key] = Counter()
    for (n, r, p), k in items:
        total[n, r % n, p % 1] += k
    return {key: k for key, k in sorted(total.items()) if k}


def mirror(key: Key) -> Key:
    """The factor that pairs with this one in a theta function."""
    n, r, p = key
    return n, -r % n, -p % 1


def twist_order(factors: Factors) -> int:
    """The least K such that every twist is a K-th root of unity."""
    return math.lcm(*(p.denominator for _, _, p in factors))


def tabulate(factors: Factors) -> dict[Key, int]:
    """The same product with a single modulus for each twist, the least that serves."""
    periods: dict[Fraction, int] = {}
    for n, _, p in factors:
        periods[p] = math.lcm(periods.get(p, 1), n)
    if (size := sum(periods.values())) > MAX_CLASSES:
        raise TooLargeError(f"the moduli make {fmpz(size)} residue classes; the limit is {MAX_CLASSES}")
    rows = {p: np.zeros(period, np.int64) for p, period in periods.items()}
    for (n, r, p), k in factors.items():
        rows[p][r::n] += k
    for p, row in rows.items():
        for prime in prime_divisors(len(row)):
            while len(row) % prime == 0 and np.array_equal(row, np.roll(row, len(row) // prime)):
                rows[p] = row = row[: len(row) // prime]
    return collect(((len(row), int(r), p), int(row[r])) for p, row in rows.items() for r in row.nonzero()[0])


@lru_cache(maxsize=4096)
def _in_basis(p: Fraction) -> tuple[tuple[int, Fraction, int], ...]:
    """1 − e(p)y as ∏ (1 − e(p')y^m)^k over terms (m, p', k), with each e(p') in a basis of Q(all roots of 1).

    The basis has the p whose ℓ-part is below 1 − 1/ℓ for every prime ℓ. Any other is removed with
    ∏_j (1 − e(p + j/ℓ)y) = 1 − e(ℓp)y^ℓ.
    """
    for prime in prime_divisors(p.denominator):
        power = math.gcd(p.denominator, prime ** p.denominator.bit_length())
        part = Fraction(p.numerator * pow(p.denominator // power, -1, power) % power, power)
        if part >= 1 - Fraction(1, prime):
            others = (term for j in range(1, prime) for term in _in_basis((p + Fraction(j, prime)) % 1))
            whole = _in_basis(prime * p % 1)
            return (*((m * prime, t, k) for m, t, k in whole), *((m, t, -k) for m, t, k in others))
    return ((1, p, 1),)


def normal_form(factors: Factors) -> dict[Key, int]:
    """The same form for any two ways of writing one product. A rational product has no twists in it.

    >>> normal_form({(1, 0, Fraction(1, 2)): 1})  # Euler: ∏ (1 + xⁿ) = 1/∏ (1 − x^odd)
    {(2, 1, Fraction(0, 1)): -1}
    """
    return tabulate(
        collect(((n * m, r * m, t), k * j) for (n, r, p), k in factors.items() for m, t, j in _in_basis(p))
    )


def rotated(factors: Factors, turns: Fraction) -> Iterator[tuple[Key, int]]:
    """The factors after x → e(turns)x."""
    for (n, r, p), k in factors.items():
        count = (n * turns).denominator
        for s in range(r, r + n * count, n):
            yield (n * count, s, p + s * turns), k


def logarithmic_derivative(factors: Factors, length: int, order: int) -> NDArray[np.int64]:
    """b with x F'/F = Σ b[s, j] e(j/order) xˢ + O(x^length). `order` is a multiple of the twists' order."""
    if 32 * length * sum(map(abs, factors.values())) >= 2**63:
        raise TooLargeError("the exponents are too large for a series of this length")
    table, steps = np.zeros((length, order), np.int64), np.arange(1, length)
    for (modulus, r, p), k in factors.items():
        columns = steps * int(p * order) % order
        for n in range(r or modulus, length, modulus):
            count = (length - 1) // n
            table[steps[:count] * n, columns[:count]] -= k * n
    return table
