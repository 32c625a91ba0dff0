"""The least equation of one form modulo a prime."""

import hashlib
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import nmod_mat

from lib.exact import PrimeFamily
from lib.guessing.forms import Exponents, Form, Polynomial, rank
from lib.guessing.monomials import monomial_rows
from lib.guessing.order_basis import FAST, Integers, order_basis
from lib.jobs import cache
from lib.jobs.budget import require_room
from lib.jobs.workers import workers

PRIMES = PrimeFamily(bits=23)
SPEED = 3e10  # floating-point operations a second
OVERSHOOT = 64  # equations beyond the unknowns, when the degree is bounded


def solving_seconds(width: int, length: int, p: int) -> float:
    """About how long an order basis takes, for `width` series of `length` terms."""
    return width * length**2 / SPEED * (1 if p < FAST else 100)


def solving_memory(width: int, length: int, p: int) -> int:
    """About how many bytes it needs."""
    return (13 if p < FAST else 64) * width * length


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

    def seconds(self, length: int, p: int) -> float:
        """About how long one prime takes."""
        return solving_seconds(len(self.monomials), length, p)

    def solve(self, residues: Integers, p: int, spare: int = 0, executor: Executor | None = None) -> Solution:
        """The solution of least degree and then least leading term, if it leaves `spare` terms over."""
        return self.solve_each({p: residues}, spare, executor)[p]

    def solve_each(
        self, series: dict[int, Integers], spare: int = 0, executor: Executor | None = None
    ) -> dict[int, Solution]:
        """The same modulo several primes, side by side. A small system is solved here, and not cached."""
        width, length, largest = len(self.monomials), max(map(len, series.values())), max(series)
        what, seconds = f"solving for {width} polynomials from {length} terms", self.seconds(length, largest)
        memory = solving_memory(width, length, largest)
        if seconds < cache.WORTH_CACHING:
            require_room(memory, what)
            return {p: self._solve(residues, p, spare) for p, residues in series.items()}
        require_room(memory * (executor is None), what)
        digests = {p: hashlib.sha256(repr((self, spare)).encode() + a.tobytes()) for p, a in series.items()}
        stores = {p: cache.Store(f"{what} modulo {p}, {digests[p].hexdigest()}") for p in series}
        found = {p: payload for p in series if (payload := stores[p].read("solution")) is not None}
        tasks = [(p, partial(self._packed, series[p], p, spare)) for p in series if p not in found]
        with workers(executor, tasks=len(tasks), seconds=len(tasks) * seconds, memory=memory) as team:
            for p, payload in team.as_finished(tasks):
                stores[p].write("solution", payload)
                found[p] = payload
        return {p: self._unpacked(found[p]) for p in series}

    def _packed(self, residues: Integers, p: int, spare: int) -> bytes:
        degree, used, polynomial = self._solve(residues, p, spare)
        flat = [n for term, c in (polynomial or {}).items() for n in (*term, c)]
        return cache.pack_integers([degree, used, *flat])

    def _unpacked(self, payload: bytes) -> Solution:
        degree, used, *flat = map(int, cache.unpack_integers(payload))
        rows = np.array(flat, np.int64).reshape(-1, len(self.monomials[0]) + 2).tolist()
        return Solution(degree, used, {tuple(row[:-1]): row[-1] for row in rows} or None)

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
