"""The power series that a search tries in place of the terms as they stand.

A list of terms has more than one generating function, and an equation may be far simpler for one than for
another. Leading zeros and regular gaps also make a linear system look better determined than it is: with
30 leading zeros, F¹⁰ vanishes to order 300 whatever F is. So each search works on a series G with::

    F(x) = x^valuation G(x^stride),

where F is Σ a(n) x^n or Σ a(n) x^n/n!, and restates its answer for F.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from lib.guessing.forms import RECURRENCES
from lib.guessing.monomials import SeriesMonomials
from lib.guessing.order_basis import Integers
from lib.guessing.terms import Terms, as_terms, reduced, with_factorials
from lib.jobs import UnluckyPrime

LARGEST_FACTORIAL = 10_000  # the largest first index at which an exponential generating function is tried
SHARED_BYTES = 2**24  # of monomials that a series keeps from one form to the next


@dataclass
class CandidateSeries:
    """One series G made from the caller's terms, with the settings of the search that works on it.

    Attributes
    ----------
    terms : Terms
        The caller's terms; with a `source`, only the first of them.
    modulus : int or None
        The modulus of the search, or None over Q.
    exponential : bool
        Whether a(n) is divided by n!.
    skipped : int
        How many terms at the start are left out of G. If negative, that many zeros are put in front.
    stride : int
        G takes every stride-th term; the others are zero.
    source : callable or None
        For a series too large to write down, source(length, prime) computes its terms modulo the prime.
    source_length : int
        How many terms the source is asked for at most.
    spare : int or None
        The caller's choice of how many terms an equation must predict.
    executor : Executor or None
        Where large linear systems are solved.
    short : bool
        Whether the terms are so few that equations with less than the usual evidence are wanted too.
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
    short: bool = False
    _residues: dict[int, Integers] = field(default_factory=dict)
    _monomials: dict[tuple[int, int, bool], SeriesMonomials] = field(default_factory=dict)

    @property
    def valuation(self) -> int:
        """The index n of the term that is G's constant coefficient."""
        return self.terms.first + self.skipped

    @property
    def length(self) -> int:
        """The number of coefficients of G that are known, at least modulo primes."""
        return self.source_length if self.source else len(self.selected)

    def _from_valuation(self) -> list[Any]:
        """The terms a(valuation), a(valuation + 1), ..."""
        if self.skipped < 0:
            return [0] * -self.skipped + list(self.terms)
        return list(self.terms)[self.skipped :]

    @cached_property
    def selected(self) -> list[Any]:
        """The terms that G is made of, before any division by factorials."""
        return self._from_valuation()[:: self.stride]

    def exact(self, length: int) -> list[Any]:
        """The first coefficients of G."""
        if not self.exponential:
            return self.selected[:length]
        wanted = Terms(self._from_valuation()[: length * self.stride], self.valuation)
        return list(with_factorials(wanted, -1, self.modulus))[:: self.stride]

    def residues(self, p: int, length: int | None = None) -> Integers:
        """The first coefficients of G modulo p; by default all of them."""
        length = self.length if length is None else min(length, self.length)
        if len(self._residues.get(p, ())) < length:
            # Every form comes back to the first prime, so that is kept. Of the others only the latest is.
            first_prime = dict(list(self._residues.items())[:1])
            self._residues = first_prime | {p: self._reduced(p, length)}
        return self._residues[p][:length]

    def _reduced(self, p: int, length: int) -> Integers:
        """The same, computed afresh."""
        if self.source:
            residues = np.array(as_terms(self.source(length, p), p), np.int64)
            if len(residues) != length:
                raise ValueError(f"the function was asked for {length} terms and gave {len(residues)}")
            return residues
        residues = reduced(self.selected[:length], p)
        if not self.exponential:
            return residues
        ones = Terms([1] * ((length - 1) * self.stride + 1), self.valuation)
        inverse_factorials = list(with_factorials(ones, -1, p))[:: self.stride]
        pairs = zip(residues.tolist(), inverse_factorials, strict=True)
        return np.array([a * inverse % p for a, inverse in pairs], np.int64)

    def monomials(self, p: int, length: int, euler: bool) -> SeriesMonomials:
        """The monomials of `residues(p, length)`. The next form finds them again, unless they grow large."""
        residues = self.residues(p, length)
        key = (p, len(residues), euler)
        if key not in self._monomials or self._monomials[key].nbytes > SHARED_BYTES:
            # Only one set is kept, so this drops those of any other prime or length.
            self._monomials = {key: SeriesMonomials(residues, p, euler)}
        return self._monomials[key]

    def modulo_each(self, primes: Iterator[int], length: int | None = None) -> Iterator[tuple[int, Integers]]:
        """Each of the primes that divides no denominator, with the coefficients modulo it."""
        for p in primes:
            try:
                residues = self.residues(p, length)
            except UnluckyPrime:
                continue
            yield p, residues

    def next_usable(self, primes: Iterator[int]) -> int:
        """The next of the primes that divides no denominator."""
        for p, _ in self.modulo_each(primes):
            return p
        raise ValueError("every prime divides a denominator")

    def terms_spanned(self, count: int) -> int:
        """How many of the caller's terms it takes to give the first `count` coefficients of G."""
        return max(0, self.skipped + (count - 1) * self.stride + 1)

    def name(self, kind: str) -> str:
        """What a list of excluded forms calls this series, such as "F/x^2 in x^3", or "n >= 2"."""
        if kind in RECURRENCES:
            return f"n >= {self.valuation}"
        name = "the exponential F" if self.exponential else "F"
        if self.valuation:
            name += f"/x^{self.valuation}"
        if self.stride > 1:
            name += f" in x^{self.stride}"
        return name


def zeros_before(terms: Terms) -> int:
    """How many zeros to put in front of the terms, so that the series is F itself and not F/x^first.

    None are put if they would outnumber the terms, or if F has negative powers.
    """
    return terms.first if 0 <= terms.first <= len(terms) else 0


def candidate_series(
    terms: Terms,
    kind: str,
    *,
    modulus: int | None,
    exponential: bool | None,
    spare: int | None = None,
    executor: Executor | None = None,
    short: bool = False,
) -> list[CandidateSeries]:
    """The series worth searching for an equation of this kind, in the order to try them.

    An equation of F is sought for F as it stands, and then without its leading zeros and regular gaps.
    A recurrence is sought from the first term, from the first non-zero one, and from a quarter of the way
    on, since the first terms of a sequence are often exceptions.
    """
    settings: dict[str, Any] = {"modulus": modulus, "spare": spare, "executor": executor, "short": short}
    non_zero = [i for i, a in enumerate(terms) if a != 0] or [0]
    leading_zeros = non_zero[0]
    if kind in RECURRENCES:
        starts = {0, leading_zeros, leading_zeros + (len(terms) - leading_zeros) // 4}
        return [CandidateSeries(terms, skipped=start, **settings) for start in sorted(starts)]

    stride = math.gcd(*(i - leading_zeros for i in non_zero)) or 1
    # Restating a differential equation for F divides by the stride, which must therefore be prime to p.
    while modulus and kind != "algebraic" and stride % modulus == 0:
        stride //= modulus
    selections = [(leading_zeros, stride)]
    as_it_stands = (-terms.first, 1)
    if 0 <= terms.first <= len(terms) and as_it_stands not in selections:
        selections.insert(0, as_it_stands)

    return [
        CandidateSeries(terms, exponential=is_exponential, skipped=skipped, stride=step, **settings)
        for is_exponential in _exponential_cases(terms, modulus, exponential)
        for skipped, step in selections
    ]


def _exponential_cases(terms: Terms, modulus: int | None, exponential: bool | None) -> list[bool]:
    """Which generating functions to try: the caller's choice, or else all that exist."""
    factorials_invertible = modulus is None or terms.first + len(terms) <= modulus
    possible = 0 <= terms.first <= LARGEST_FACTORIAL and factorials_invertible
    if exponential is None:
        return [False, True] if possible else [False]
    if exponential and not possible:
        raise ValueError(
            f"an exponential generating function needs a first index from 0 to {LARGEST_FACTORIAL}, "
            "and every index below the modulus"
        )
    return [exponential]
