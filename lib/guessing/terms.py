"""Sequences that remember their first index, and their residues."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from typing import Any

import numpy as np
from flint import fmpq, fmpq_poly, fmpz, fmpz_poly, nmod, nmod_poly
from numpy.typing import NDArray

from lib.exact import as_integer, as_rational
from lib.jobs import UnluckyPrime

FEWEST = 4  # terms to guess from


class Terms(list[Any]):
    """A list of exact numbers whose entry 0 is a(first). A slice keeps its place in the sequence.

    >>> Terms([1, 2, 5, 14], first=1)[2:]
    Terms([5, 14], first=3)
    """

    def __init__(self, values: Iterable[Any] = (), first: int = 0) -> None:
        super().__init__(values)
        self.first = as_integer(first, "the first index")

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(index)
        if isinstance(index, slice) and index.step in (None, 1):
            return Terms(found, self.first + index.indices(len(self))[0])
        return found

    def __repr__(self) -> str:
        return f"Terms({super().__repr__()}, first={self.first})" if self.first else super().__repr__()


def plain(value: Any) -> Any:
    """A FLINT number as an integer wherever it is one."""
    return int(value) if isinstance(value, nmod | int) else value.p if value.q == 1 else value


def as_modulus(modulus: Any) -> int | None:
    """A prime or a prime power that fits a word, or None."""
    if modulus is None:
        return None
    value = as_integer(modulus, "the modulus", minimum=2)
    if value >= 2**63 or len(fmpz(value).factor()) > 1:
        raise ValueError(f"the modulus must be a prime or a power of one, below 2^63, not {fmpz(value)}")
    return value


def _residue(fraction: fmpq, modulus: int) -> int:
    try:
        return int(fraction.p % modulus) * pow(int(fraction.q % modulus), -1, modulus) % modulus
    except ValueError:
        raise UnluckyPrime from None


def reduced(values: Iterable[Any], modulus: int) -> NDArray[np.int64]:
    """Residues of integers and fractions. A denominator that has no inverse is an UnluckyPrime."""
    found = [_residue(a, modulus) if isinstance(a, fmpq) else int(a % modulus) for a in values]
    return np.array(found, np.int64)


def _as_term(value: Any, n: int, modulus: int | None) -> Any:
    if type(value) in (int, fmpz):
        return value if modulus else fmpz(value)
    if isinstance(value, nmod) and value.modulus() != modulus:
        raise ValueError(f"term {n} is a residue, which needs modulus={value.modulus()}")
    return plain(value if isinstance(value, nmod | fmpq) else as_rational(value, f"term {n}"))


def as_terms(terms: Any, modulus: int | None = None) -> Terms:
    """The caller's numbers as FLINT's integers and fractions, or as residues, reduced one at a time."""
    if isinstance(terms, fmpz_poly | fmpq_poly | nmod_poly):
        terms = terms.coeffs()
    if isinstance(terms, str | bytes | Mapping | Set) or not isinstance(terms, Iterable):
        raise TypeError(f"the terms must be a list of numbers, not {type(terms).__name__}")
    first = terms.first if isinstance(terms, Terms) else 0
    values = (_as_term(a, n, modulus) for n, a in enumerate(terms, first))
    try:
        return Terms(reduced(values, modulus).tolist() if modulus else values, first)
    except UnluckyPrime:
        raise ValueError(f"a term has a denominator with no inverse modulo {modulus}") from None


def as_polynomial(values: Sequence[Any], modulus: int | None) -> Any:
    """A FLINT polynomial over Q or modulo the modulus."""
    if modulus:
        return nmod_poly(list(values), modulus)
    if all(isinstance(a, int | fmpz) for a in values):
        return fmpq_poly(fmpz_poly(list(values)))
    fractions, common = [fmpq(a) for a in values], fmpz(1)
    for a in reversed(fractions):  # FLINT's own constructor rescales everything at each new denominator
        common = common if common % a.q == 0 else common.lcm(a.q)
    return fmpq_poly(fmpz_poly([a.p * (common // a.q) for a in fractions]), common)


def with_factorials(terms: Terms, exponent: int, modulus: int | None) -> Terms:
    """a(n)·n!^exponent, for an exponent of 1 or −1."""
    if modulus and terms.first + len(terms) > modulus:
        raise ValueError(f"modulo {modulus} an exponential generating function stops at index {modulus - 1}")
    factorial: Any = (nmod(1, modulus) if modulus else fmpq(1)) * math.factorial(terms.first)
    found = Terms(first=terms.first)
    for n, a in enumerate(terms, terms.first):
        found.append(plain(a * factorial if exponent > 0 else a / factorial))
        factorial *= n + 1
    return found
