"""Prime divisors, and families of primes that fit a machine word.

A family lists its primes in a fixed order. So a run that resumes asks for the same primes again, and
finds its checkpoints.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from flint import fmpz

from lib.exact.numbers import as_integer


def prime_divisors(n: int) -> list[int]:
    """The primes that divide n, in order."""
    return sorted(int(p) for p, _ in fmpz(n).factor())


def units(n: int) -> list[int]:
    """The units modulo n: the k in 1..n that are coprime to n."""
    return [k for k in range(1, n + 1) if math.gcd(k, n) == 1]


def root_of_unity(order: int, p: int) -> int:
    """A residue whose multiplicative order is exactly `order`, which must divide p − 1, modulo the prime p.

    >>> root_of_unity(4, 13)
    8
    """
    if (p - 1) % order:
        raise ValueError(f"there is no root of unity of order {order} modulo {p}")
    maximal_divisors = [order // q for q in prime_divisors(order)]
    candidates = (pow(base, (p - 1) // order, p) for base in range(1, p))  # each has x^order = 1
    return next(x for x in candidates if all(pow(x, divisor, p) != 1 for divisor in maximal_divisors))


@dataclass(frozen=True)
class PrimeFamily:
    """The primes of exactly `bits` bits that are 1 modulo `step`, from the largest down.

    Iterating over a family gives all its primes in that order. Each is proved prime.

    Parameters
    ----------
    bits : int
        From 2 to 63. The primes lie between 2^(bits − 1) and 2^bits.
    step : int
        A divisor of p − 1, so that roots of unity of this order exist modulo p. The default admits every
        odd prime.

    Attributes
    ----------
    bits, step : int
        As given.

    Raises
    ------
    TypeError, ValueError
        If either is not an integer in its range.

    Examples
    --------
    >>> PrimeFamily(bits=8, step=4).first(3)
    [241, 233, 229]
    """

    bits: int
    step: int = 2

    def __post_init__(self) -> None:
        as_integer(self.step, "step", minimum=1)
        if as_integer(self.bits, "bits", minimum=2) > 63:
            raise ValueError(f"primes must fit a signed word of 63 bits, not {self.bits}")

    def __iter__(self) -> Iterator[int]:
        largest = (2**self.bits - 2) // self.step * self.step + 1  # below 2^bits, and 1 modulo step
        candidates = range(largest, 2 ** (self.bits - 1) - 1, -self.step)
        return (p for p in candidates if fmpz(p).is_prime())

    def first(self, count: int) -> list[int]:
        """The largest primes of the family, from the largest down.

        Parameters
        ----------
        count : int
            How many.

        Returns
        -------
        list of int
            Always the same primes, for the same family.

        Raises
        ------
        ValueError
            If the family has fewer.

        Examples
        --------
        >>> PrimeFamily(bits=4).first(2)
        [13, 11]
        """
        primes = list(islice(self, count))
        if len(primes) < count:
            raise ValueError(f"{self} has only {len(primes)} primes, and {count} are needed")
        return primes


LANE_PRIMES = PrimeFamily(bits=50, step=2**24)
"""Primes for the vectorised transform: they fit a float64, and allow lengths up to 2^24."""
