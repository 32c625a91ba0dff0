"""The series that are searched, and what counts as evidence for an equation of one."""

import hashlib
import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import Any

import numpy as np
from flint import fmpq, fmpz

from lib.guessing.order_basis import Integers
from lib.guessing.terms import Terms, as_terms, reduced, with_factorials
from lib.jobs import UnluckyPrime

SPARE = 10  # terms that an equation must explain beyond those that fix it
SPARE_BITS = 32  # and modulo a small prime, enough of them to carry this many bits
FACTORIALS = 10_000  # the last first index at which an exponential generating function is tried


@dataclass
class View:
    """A series G, where x^valuation G(x^stride) is the generating function of the terms after `skipped`.

    With a `source`, G has `length` terms that source(length, prime) computes, and `terms` are the first few.
    Large linear systems go to the `executor`.
    """

    terms: Terms
    modulus: int | None
    exponential: bool = False
    skipped: int = 0
    stride: int = 1
    source: Callable[[int, int | None], Any] | None = None
    source_length: int = 0
    spare: int | None = None
    executor: Executor | None = None
    _residues: dict[int, Integers] = field(default_factory=dict)

    @property
    def valuation(self) -> int:
        return self.terms.first + self.skipped

    @property
    def length(self) -> int:
        return self.source_length if self.source else len(self.chosen)

    @cached_property
    def chosen(self) -> list[Any]:
        """The terms that G is made of, behind zeros if `skipped` is negative."""
        return ([0] * -self.skipped + list(self.terms)[max(0, self.skipped) :])[:: self.stride]

    def exact(self, length: int) -> list[Any]:
        """The first coefficients of G."""
        if not self.exponential:
            return self.chosen[:length]
        padded = [0] * -self.skipped + list(self.terms)[max(0, self.skipped) :]
        wanted = Terms(padded[: length * self.stride], self.valuation)
        return list(with_factorials(wanted, -1, self.modulus))[:: self.stride]

    def residues(self, p: int, length: int | None = None) -> Integers:
        """The first coefficients of G modulo p."""
        length = self.length if length is None else min(length, self.length)
        if len(self._residues.get(p, ())) < length:
            self._residues = dict(list(self._residues.items())[:1]) | {p: self._reduced(p, length)}
        return self._residues[p][:length]

    def _reduced(self, p: int, length: int) -> Integers:
        if self.source:
            found = np.array(as_terms(self.source(length, p), p), np.int64)
            if len(found) != length:
                raise ValueError(f"the function was asked for {length} terms and gave {len(found)}")
            return found
        found = reduced(self.chosen[:length], p)
        if self.exponential:
            ones = Terms([1] * ((length - 1) * self.stride + 1), self.valuation)
            scales = list(with_factorials(ones, -1, p))[:: self.stride]
            return np.array([a * b % p for a, b in zip(found.tolist(), scales, strict=True)], np.int64)
        return found

    def name(self, recurrence: bool) -> str:
        if recurrence:
            return f"n >= {self.valuation}"
        name = "the exponential F" if self.exponential else "F"
        return (
            name + f"/x^{self.valuation}" * bool(self.valuation) + f" in x^{self.stride}" * (self.stride > 1)
        )

    def used_terms(self, used: int) -> int:
        """How many of the caller's terms hold the first `used` coefficients of G."""
        return max(0, self.skipped + (used - 1) * self.stride + 1)

    def fresh_primes(self) -> Iterator[int]:
        """Primes that depend on every term, so that no input is a multiple of them by design."""
        digest = hashlib.sha256(repr([hash(a) for a in self.terms]).encode()).digest()
        bits = 22 if self.source else 62
        start = 2 ** (bits - 1) + int.from_bytes(digest[:8]) % 2 ** (bits - 1)
        return (p for p in count(start) if fmpz(p).is_prime())

    def usable(self, primes: Iterator[int], length: int | None = None) -> Iterator[tuple[int, Integers]]:
        """Each prime that divides no denominator, with the residues."""
        for p in primes:
            try:
                residues = self.residues(p, length)
            except UnluckyPrime:
                continue
            yield p, residues

    def first_usable(self, primes: Iterator[int]) -> int:
        """The next of those primes."""
        for p, _ in self.usable(primes):
            return p
        raise ValueError("every prime divides a denominator")

    @property
    def needed(self) -> int:
        """Spare terms that convince, whatever they are, if none is zero."""
        if self.spare is not None:
            return self.spare
        return max(SPARE, math.ceil(SPARE_BITS / math.log2(self.modulus))) if self.modulus else SPARE

    @property
    def fewest(self) -> int:
        """Spare terms below which nothing convinces."""
        return self.needed if self.modulus or self.spare is not None else SPARE // 2

    def _repetitive(self, p: int) -> bool:
        """Whether the terms or their differences take few values, and so may repeat for long by chance."""
        if self.modulus or self.spare is not None:
            return False
        values = reduced(self.chosen, p)
        return any(8 * len(np.unique(np.diff(values, k) % p)) <= len(values) for k in range(3))

    def convinces(self, predicted: list[int], p: int) -> bool:
        """Whether predicting the coefficients at these places is more than chance or sparseness could do."""
        support = np.flatnonzero(self.residues(p))
        hits, used = len(np.intersect1d(support, predicted)), self.length - len(predicted)
        if hits >= self.needed:
            return len(predicted) >= used or not self._repetitive(p)
        if len(predicted) >= max(3 * used, 2 * self.needed) and hits >= 2:  # sparse, but predicted from afar
            return True
        if hits == 0:  # a polynomial, if the last run of zeros dwarfs all the others
            places = [i for i, a in enumerate(self.terms) if a != 0] or [0]
            run, gap = len(self.terms) - 1 - places[-1], np.diff(places).max(initial=1)
            return len(predicted) >= self.needed and run >= max(places[-1] - places[0] + 1, SPARE * gap)
        if self.fewest < self.needed and used <= SPARE and not self.source:  # short, if its numbers are large
            sizes = {abs(fmpq(self.chosen[n])) for n in predicted}
            return hits == len(sizes) >= self.fewest and sum(a.height_bits() for a in sizes) >= 2 * SPARE
        return False


def views(
    terms: Terms, modulus: int | None, kind: str, exponential: bool | None, spare: int | None
) -> list[View]:
    """The series worth searching: as given, and without its leading zeros and its stride."""
    support = [i for i, a in enumerate(terms) if a != 0] or [0]
    zeros, stride = support[0], math.gcd(*(i - support[0] for i in support)) or 1
    if kind.endswith("recurrence"):  # which may also start late
        starts = {0, zeros, zeros + (len(terms) - zeros) // 4}
        return [View(terms, modulus, skipped=start, spare=spare) for start in sorted(starts)]
    while modulus and kind != "algebraic" and stride % modulus == 0:
        stride //= modulus
    shapes = [(-terms.first, 1)] * (0 <= terms.first <= len(terms)) + [(zeros, stride)]
    possible = 0 <= terms.first <= FACTORIALS and terms.first + len(terms) <= (modulus or math.inf)
    if exponential and not possible:
        raise ValueError(
            f"an exponential generating function needs a first index from 0 to {FACTORIALS}, "
            "and every index below the modulus"
        )
    styles = [False] + [True] * possible if exponential is None else [exponential]
    return [View(terms, modulus, e, *shape, spare=spare) for e in styles for shape in dict.fromkeys(shapes)]
