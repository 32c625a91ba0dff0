"""Prime divisors, and families of word-size primes in a fixed order, so that checkpoints stay valid."""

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
    """The k in 1..n coprime to n."""
    return [k for k in range(1, n + 1) if math.gcd(k, n) == 1]


@dataclass(frozen=True)
class PrimeFamily:
    """The primes of exactly `bits` bits that are 1 modulo `step`, from the largest down.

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
        top = (2**self.bits - 2) // self.step * self.step + 1
        return (p for p in range(top, 2 ** (self.bits - 1) - 1, -self.step) if fmpz(p).is_prime())

    def first(self, count: int) -> list[int]:
        """The `count` largest primes of the family."""
        primes = list(islice(self, count))
        if len(primes) < count:
            raise ValueError(f"{self} has only {len(primes)} primes, and {count} are needed")
        return primes


LANE_PRIMES = PrimeFamily(bits=50, step=2**24)
"""Primes for the vectorised transform: they fit a float64, and allow lengths up to 2^24."""
