"""The least equation of one form modulo a prime, and its lift to the rationals."""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from math import isqrt
from typing import NamedTuple

import numpy as np
from flint import fmpz, nmod_mat

from lib.exact import PrimeFamily, chinese_remainder, rational_reconstruction
from lib.guessing.forms import Exponents, Form, Polynomial, rank, term_rank
from lib.guessing.monomials import monomial_rows
from lib.guessing.order_basis import FAST, Integers, order_basis
from lib.jobs import UnluckyPrime, require_memory
from lib.jobs.budget import PROCESS
from lib.jobs.cache import Store, pack_integers, unpack_integers

PRIMES = PrimeFamily(bits=23)
WORTH_CACHING = 3e9  # floating-point operations
OVERSHOOT = 64  # equations beyond the unknowns, when the degree is bounded


class Solution(NamedTuple):
    """No equation has less than this degree. If one is given, it has it, and `used` terms fixed it."""

    degree: int
    used: int
    polynomial: Polynomial | None


@dataclass(frozen=True)
class Ansatz:
    """Σ q_i(x)·monomial_i = 0, with q_i = x^lows[i]·(a polynomial of degree at most limit − shifts[i]).

    A linear recurrence is the equation Σ q_j(x) θ^j F = q(x): its order is the degree in x.
    """

    monomials: list[Exponents]
    euler: bool
    limit: int
    shifts: list[int]
    lows: list[int]

    @classmethod
    def of(cls, form: Form) -> "Ansatz":
        if form.kind == "recurrence":
            monomials = Form("ode", 1, form.degree, 0).monomials()
            return cls(monomials, True, form.order, [1] + [0] * (form.degree + 1), [0] * len(monomials))
        return cls(form.monomials(), False, form.degree, [0] * form.width, [0] * form.width)

    def narrowed(self, polynomial: Polynomial) -> "Ansatz":
        """Only the monomials of a known solution, each between its lowest and highest power of x."""
        powers: dict[Exponents, list[int]] = {}
        for term in polynomial:
            powers.setdefault(term[1:], []).append(term[0])
        monomials = sorted(powers, key=rank)
        spans = [max(powers[c]) - min(powers[c]) for c in monomials]
        lows = [min(powers[c]) for c in monomials]
        return Ansatz(monomials, self.euler, max(spans), [max(spans) - s for s in spans], lows)

    @property
    def lost(self) -> int:
        """Terms that the derivatives use up."""
        return 0 if self.euler else len(self.monomials[0]) - 1

    @property
    def enough(self) -> int:
        """Terms that usually decide whether there is a solution."""
        return sum(self.limit + 1 - s for s in self.shifts) + self.lost + max(self.lows) + OVERSHOOT

    def solve(self, residues: Integers, p: int, spare: int = 0) -> Solution:
        """The solution of least degree and then least leading term, if it leaves `spare` terms over."""
        width, length = len(self.monomials), len(residues)
        what = f"solving for {width} polynomials from {length} terms"
        if (size := (13 if p < FAST else 64) * width * length) > PROCESS // 100:
            require_memory(PROCESS + size, what)
        if width * length**2 < WORTH_CACHING:
            return self._solve(residues, p, spare)
        digest = hashlib.sha256(repr((self, spare)).encode() + residues.tobytes()).hexdigest()
        store = Store(f"{what} modulo {p}, {digest}")
        if (saved := store.read("solution")) is not None:
            degree, used, *rest = map(int, unpack_integers(saved))
            rows = np.array(rest, np.int64).reshape(-1, len(self.monomials[0]) + 2).tolist()
            return Solution(degree, used, {tuple(row[:-1]): row[-1] for row in rows} or None)
        found = self._solve(residues, p, spare)
        flat = [n for term, c in (found.polynomial or {}).items() for n in (*term, c)]
        store.write("solution", pack_integers([found.degree, found.used, *flat]))
        return found

    def _solve(self, residues: Integers, p: int, spare: int) -> Solution:
        if len(residues) <= self.lost:
            return Solution(0, len(residues), None)
        rows = monomial_rows(residues, self.monomials, p, self.euler)
        for row, low in zip(rows, self.lows, strict=True):
            if low:
                row[low:], row[:low] = row[:-low].copy(), 0
        basis = order_basis(rows, p, self.shifts, self.limit)
        used = basis.fixed_by + self.lost
        if basis.degree > self.limit or used + spare > len(residues):
            return Solution(min(basis.degree, self.limit + 1), used, None)
        solutions = basis.solutions()
        descending = [q.ravel()[::-1].tolist() for q in solutions]
        echelon, _ = nmod_mat(descending, p).rref()
        size = len(descending[0])
        least = np.array([int(echelon[len(solutions) - 1, j]) for j in range(size)][::-1]).reshape(
            len(rows), -1
        )
        terms = zip(*np.nonzero(least), strict=True)
        found = {(int(a) + self.lows[i], *self.monomials[i]): int(least[i, a]) for i, a in terms}
        return Solution(basis.degree, used, found)


def _integers(images: dict[int, Polynomial], terms: list[Exponents]) -> Polynomial | None:
    """The integer polynomial with these monic images, if the primes are enough to show it."""
    table = [[image.get(term, 0) for term in terms] for image in images.values()]
    values, modulus, denominator = chinese_remainder(table, list(images)), fmpz(1), fmpz(1)
    for p in images:
        modulus *= p
    small = isqrt(int(modulus) // 2)
    for c in values:
        if (c * denominator + small) % modulus > 2 * small:
            if (fraction := rational_reconstruction(c * denominator, modulus)) is None:
                return None
            if (denominator := denominator * fraction.q) > small:
                return None
    half = modulus // 2
    return {
        term: int((c * denominator + half) % modulus - half) for term, c in zip(terms, values, strict=True)
    }


def lifted(
    first: Polynomial, prime: int, primes: Iterator[int], solve: Callable[[int], Polynomial | None]
) -> Polynomial | None:
    """The integer polynomial whose images `solve` gives, once a further prime agrees; None if one fails."""
    terms = sorted(first, key=term_rank)
    images, attempt = {prime: first}, 1
    candidate = _integers(images, terms)
    for p in primes:
        try:
            image = solve(p)
        except UnluckyPrime:
            continue
        if image is None or not image.keys() <= first.keys():
            return None
        if terms[-1] not in image:
            continue
        if candidate and all(
            (c - image.get(t, 0) * candidate[terms[-1]]) % p == 0 for t, c in candidate.items()
        ):
            return candidate
        images[p], candidate = image, None
        if len(images) > attempt:
            candidate, attempt = _integers(images, terms), len(images) * 9 // 8
    return None
