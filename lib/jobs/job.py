"""What a long computation is: a pure function of some primes, and the size of the integers that it gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from lib.exact import PrimeFamily

BLOCK = 2**20  # residues in one reconstruction task
BLOCKS_IN_FLIGHT = 8


class UnluckyPrime(Exception):
    """Raised by a job's function when it cannot work modulo these primes. Others are taken instead."""


class ConfirmationError(ArithmeticError):
    """The reconstructed integers disagree with the spare prime."""


@dataclass(frozen=True)
class Job:
    """`length` integers below 2^bits in size, computed modulo primes.

    `residues(primes)` returns a row of `length` residues for each of `batch` primes. It must be pure and
    picklable: a function in `lib`, or a `functools.partial` of one. `key` names the integers in the cache
    and in messages, so it must state the whole problem. `seconds` and `memory` estimate one call.
    If the bound on the size is `proved`, a job of a few milliseconds has no spare prime, and all its primes
    go to `residues` in one call.

    >>> Job("2^99", lambda primes: [[pow(2, 99, p)] for p in primes], 1, 100, PrimeFamily(31)).prime_count()
    5
    """

    key: str
    residues: Callable[[Sequence[int]], ArrayLike]
    length: int
    bits: int
    primes: PrimeFamily
    batch: int = 1
    seconds: float = 1.0
    memory: float = 0
    proved: bool = False

    def prime_count(self) -> int:
        """About how many primes `run` needs, the spare included."""
        return self.bits // self.primes.bits + 2

    def held_memory(self) -> int:
        """Bytes in the calling process at the peak: every residue, the integers, and blocks under way."""
        residues = 8 * self.length * self.prime_count()
        return (
            residues + self.length * (self.bits // 8 + 80) + min(8 * residues, 24 * BLOCK * BLOCKS_IN_FLIGHT)
        )
