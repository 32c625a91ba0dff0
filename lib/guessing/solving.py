"""The least equation of one form, modulo one prime.

For every kind but the last, the unknowns are polynomials q_i(x) with Σ q_i·monomial_i = O(x^N), which is
the problem that an order basis solves. A non-linear recurrence has no such structure, and is found by
Gaussian elimination.
"""

from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import nmod_mat

from lib.exact import PrimeFamily
from lib.exact.dependence import first_dependency, independent_rows
from lib.guessing.forms import Form
from lib.guessing.monomials import SeriesMonomials, product_type
from lib.guessing.order_basis import FLOAT_PRIMES, Integers, order_basis
from lib.guessing.polynomials import Exponents, Polynomial, monomial_order, term_order
from lib.jobs import cache, costs
from lib.jobs.budget import require_room
from lib.jobs.first_use import StandIn
from lib.jobs.workers import workers

PRIMES = PrimeFamily(bits=23)  # the largest that the floating-point kernels take
EXTRA_CONDITIONS = 64  # beyond the unknowns, so that a chance solution is unlikely
ROWS_PER_UNKNOWN = 3  # in the linear system of a non-linear recurrence

_STAND_IN = StandIn("lib.guessing.order_basis")


def solving_seconds(width: int, length: int, p: int) -> float:
    """About how long an order basis takes, for `width` series of `length` terms."""
    each = costs.ORDER_BASIS_OPERATION if p < FLOAT_PRIMES else costs.ORDER_BASIS_LARGE_PRIME_OPERATION
    return width * length**2 * each


def solving_memory(width: int, length: int, p: int) -> int:
    """About how many bytes it needs.

    Each coefficient has a float32 in the monomials, one in the table that made them, and one in the solver.
    For a large prime it has Python objects.
    """
    return (13 if p < FLOAT_PRIMES else 64) * width * length


class Solution(NamedTuple):
    """What one prime says about one form."""

    degree: int  # no equation of the form has a lower degree than this
    used: int  # the number of terms that fixed the polynomial
    polynomial: Polynomial | None  # an equation of that degree with leading coefficient 1, if one was found


@dataclass(frozen=True)
class Ansatz:
    """The equation Σ q_i(x)·monomial_i = 0, with unknown polynomials q_i. Its repr is part of a cache key.

    Attributes
    ----------
    monomials : list of tuple
        The exponents of F and its derivatives in each monomial.
    euler : bool
        Whether the derivatives are θF, θ²F, ... with θ = x d/dx, and not F', F'', ...
    limit, shifts, lows : int, list of int, list of int
        q_i is x^lows[i] times a polynomial of degree at most limit − shifts[i].
    """

    monomials: list[Exponents]
    euler: bool
    limit: int
    shifts: list[int]
    lows: list[int]

    @classmethod
    def of(cls, form: Form) -> "Ansatz":
        """The ansatz for all the equations of a form.

        A linear recurrence of order r and degree d is an equation q(x) + Σ q_j(x) θ^j F = 0 with j ≤ d.
        The q_j have degree r. The polynomial q makes up for the first r terms, and so has degree r − 1.
        """
        if form.kind == "recurrence":
            monomials = Form("ode", 1, form.degree, 0).monomials()  # 1, F, θF, ...
            zeros = [0] * len(monomials)
            return cls(monomials, euler=True, limit=form.order, shifts=[1, *zeros[1:]], lows=zeros)
        zeros = [0] * form.width
        return cls(form.monomials(), euler=False, limit=form.degree, shifts=zeros, lows=zeros)

    def narrowed(self, polynomial: Polynomial) -> "Ansatz":
        """Only the monomials of a known solution, each between its lowest and highest power of x."""
        powers: dict[Exponents, list[int]] = {}
        for term in polynomial:
            powers.setdefault(term[1:], []).append(term[0])
        monomials = sorted(powers, key=monomial_order)
        lows = [min(powers[monomial]) for monomial in monomials]
        spans = [max(powers[monomial]) - min(powers[monomial]) for monomial in monomials]
        limit = max(spans)
        shifts = [limit - span for span in spans]
        return Ansatz(monomials, euler=self.euler, limit=limit, shifts=shifts, lows=lows)

    @property
    def terms_lost(self) -> int:
        """How many terms the derivatives use up: one each for d/dx, and none for θ."""
        return 0 if self.euler else len(self.monomials[0]) - 1

    @property
    def terms_needed(self) -> int:
        """How many terms usually decide whether there is a solution."""
        unknowns = sum(self.limit + 1 - shift for shift in self.shifts)
        return unknowns + self.terms_lost + max(self.lows) + EXTRA_CONDITIONS

    def seconds(self, length: int, p: int) -> float:
        """About how long one prime takes."""
        return solving_seconds(len(self.monomials), length, p)

    def solve(
        self,
        residues: Integers,
        p: int,
        spare: int = 0,
        executor: Executor | None = None,
        shared: SeriesMonomials | None = None,
    ) -> Solution:
        """The solution of least degree and then least leading term, if it leaves `spare` terms over.

        A small system takes its monomials from `shared`, which must be those of these residues.
        """
        return self.solve_each({p: residues}, spare, executor, shared)[p]

    def solve_each(
        self,
        series: dict[int, Integers],
        spare: int = 0,
        executor: Executor | None = None,
        shared: SeriesMonomials | None = None,
    ) -> dict[int, Solution]:
        """The same modulo several primes, side by side; `series` has the residues for each prime.

        A small system is solved in this process, and is not cached. `shared` is for a single prime.
        """
        width = len(self.monomials)
        length = max(map(len, series.values()))
        largest_prime = max(series)
        task = f"solving for {width} polynomials from {length} terms"
        seconds = self.seconds(length, largest_prime)
        memory = solving_memory(width, length, largest_prime)
        if seconds < cache.WORTH_CACHING:
            require_room(memory, task)
            solve = self._solve_soonest if executor is None else self._solve
            return {p: solve(residues, p, spare, shared) for p, residues in series.items()}
        if executor is None:  # the memory of the caller's own workers is not ours to judge
            require_room(memory, task)

        # Each prime has a store of its own, because lifts ask for the primes in batches of any size.
        stores = {}
        for p, residues in series.items():
            digest = cache.digest(repr((self, spare)), residues.tobytes())
            stores[p] = cache.Store(f"{task} modulo {p}, {digest}")
        payloads = {p: payload for p in series if (payload := stores[p].read("solution")) is not None}
        missing = [(p, partial(self._solve_packed, series[p], p, spare)) for p in series if p not in payloads]
        with workers(executor, tasks=len(missing), seconds=len(missing) * seconds, memory=memory) as team:
            for p, payload in team.as_finished(missing):
                stores[p].write("solution", payload)
                payloads[p] = payload
        return {p: self._unpacked(payloads[p]) for p in series}

    def _solve_packed(self, residues: Integers, p: int, spare: int) -> bytes:
        """The solution as a record: the degree, the terms used, then each term's exponents and residue."""
        degree, used, polynomial = self._solve(residues, p, spare)
        flat = [number for term, c in (polynomial or {}).items() for number in (*term, c)]
        return cache.pack_integers([degree, used, *flat])

    def _unpacked(self, payload: bytes) -> Solution:
        """The solution in such a record."""
        degree, used, *flat = map(int, cache.unpack_integers(payload))
        rows = np.array(flat, np.int64).reshape(-1, len(self.monomials[0]) + 2).tolist()
        return Solution(degree, used, {tuple(row[:-1]): row[-1] for row in rows} or None)

    def _solve_soonest(
        self, residues: Integers, p: int, spare: int, shared: SeriesMonomials | None
    ) -> Solution:
        """`_solve`, by the plain route if that saves waiting for the compiler."""
        fast = partial(self._solve, residues, p, spare, shared)
        length = len(residues)
        each_step = costs.ORDER_BASIS_PLAIN_STEP + length * costs.ORDER_BASIS_LARGE_PRIME_OPERATION
        return _STAND_IN.run(fast, partial(fast, plain=True), len(self.monomials) * length * each_step)

    def _solve(
        self,
        residues: Integers,
        p: int,
        spare: int,
        shared: SeriesMonomials | None = None,
        plain: bool = False,
    ) -> Solution:
        """`solve`, in this process and with no cache. With `plain` it uses no kernel."""
        if len(residues) <= self.terms_lost:
            return Solution(0, len(residues), None)
        rows = (shared or SeriesMonomials(residues, p, self.euler)).rows(self.monomials)
        for row, low in zip(rows, self.lows, strict=True):
            if low:  # multiply by x^low
                row[low:] = row[:-low].copy()
                row[:low] = 0
        basis = order_basis(rows, p, self.shifts, self.limit, plain)
        used = basis.fixed_by + self.terms_lost
        if basis.degree > self.limit or used + spare > len(residues):
            return Solution(min(basis.degree, self.limit + 1), used, None)
        least = _least_combination(basis.solutions(), p)
        polynomial = {
            (int(power) + self.lows[i], *self.monomials[i]): int(least[i, power])
            for i, power in zip(*np.nonzero(least), strict=True)
        }
        return Solution(basis.degree, used, polynomial)


def _least_combination(solutions: list[Integers], p: int) -> Integers:
    """The monic combination with the least leading term, which is the same for every prime that is lucky.

    With the terms in descending order, it is the last row of the reduced echelon form.
    """
    descending = [solution.ravel()[::-1].tolist() for solution in solutions]
    echelon, _ = nmod_mat(descending, p).rref()
    last_row = [int(echelon[len(solutions) - 1, j]) for j in range(echelon.ncols())]
    return np.array(last_row[::-1]).reshape(solutions[0].shape)


def solve_nonlinear_recurrence(residues: Integers, form: Form, p: int) -> Solution:
    """The least polynomial in n, a(n), ..., a(n + order) that vanishes at every n tried.

    Each product n^k·monomial is a vector of values at n = 0, 1, ... They are ordered by k, so the first
    one that depends on those before it gives the equation of least degree.
    """
    places = min(len(residues) - form.order, ROWS_PER_UNKNOWN * form.unknowns)
    monomials = form.monomials()
    vectors = _window_values(residues, monomials, form.degree, places, p).tolist()

    relation = first_dependency(vectors, p)
    if relation is None:
        return Solution(form.degree + 1, places, None)
    width = len(monomials)
    polynomial = {(j // width, *monomials[j % width]): c for j, c in enumerate(relation) if c}
    scale = pow(polynomial[max(polynomial, key=term_order)], -1, p)
    monic = {term: c * scale % p for term, c in polynomial.items()}

    # The relation is fixed as soon as the vectors before the dependent one have reached full rank.
    dependent = len(relation) - 1
    places_used = max(independent_rows(vectors[:dependent], p), default=-1) + 1
    return Solution(dependent // width, places_used + form.order, monic)


def _window_values(
    residues: Integers, monomials: list[Exponents], degree: int, places: int, p: int
) -> Integers:
    """Entry [k·width + i, n] is n^k times monomial i of a(n), a(n+1), ..., modulo p."""
    a = residues.astype(product_type(p))
    rows = []
    for monomial in monomials:
        row = np.ones(places, a.dtype)
        for shift, power in enumerate(monomial):
            for _ in range(power):
                row = row * a[shift : shift + places] % p
        rows.append(row)
    n = np.arange(places).astype(a.dtype)
    blocks = [np.array(rows)]
    for _ in range(degree):
        blocks.append(blocks[-1] * n % p)
    return np.concatenate(blocks)
