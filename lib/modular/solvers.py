"""Two ways to find the coefficients of a relation modulo a prime: one dense system, or many small ones."""

import math
from bisect import bisect_right
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, count
from typing import NamedTuple

from flint import nmod, nmod_mat, nmod_poly

from lib.exact.primes import prime_divisors, units
from lib.jobs import UnluckyPrime
from lib.modular.curves import Cusp
from lib.modular.factors import twist_order
from lib.modular.polygon import Point
from lib.modular.product import Product
from lib.modular.series import expand_modulo


class Embedding(NamedTuple):
    """The map to the integers modulo p that sends e(1/order) to `root`."""

    p: int
    root: int
    order: int

    @classmethod
    def first(cls, p: int, order: int) -> "Embedding":
        """One such map, for a prime p ≡ 1 modulo the order."""
        roots, primes = (pow(a, (p - 1) // order, p) for a in count(2)), prime_divisors(order)
        return cls(p, next(w for w in roots if all(pow(w, order // q, p) != 1 for q in primes)), order)

    def series(self, f: Product, length: int) -> nmod_poly:
        """f/x^power modulo x^length."""
        return expand_modulo(f.exponents, length, *self) * f.constant.modulo(*self)

    def powers(self, f: Product, degree: int, length: int) -> list[nmod_poly]:
        """The powers 0..degree of that series."""
        base, one = self.series(f, length), nmod_poly([1], self.p)
        return list(accumulate(range(degree), lambda power, _: power.mul_low(base, length), initial=one))


class Step(NamedTuple):
    """One small system: the coefficients (cusp, power of x) set to zero, and the unknowns that they fix."""

    equations: list[tuple[Cusp, int]]
    solved: list[Point]
    size: int


class _Expansion:
    """The monomials fⁱgʲ at one cusp, each with its offset from the least order among them."""

    def __init__(self, pair: tuple[Product, Product], points: Sequence[Point], embedding: Embedding) -> None:
        self.pair, self.points, self.embedding = pair, points, embedding
        u, v = (int(h.power) for h in pair)
        self.start = min(i * u + j * v for i, j in points)
        self.offsets = [i * u + j * v - self.start for i, j in points]
        self.length = 0

    def extend(self, length: int) -> None:
        degrees = map(max, zip(*self.points, strict=True))
        self.f, self.g = (
            self.embedding.powers(h, d, length) for h, d in zip(self.pair, degrees, strict=True)
        )
        self.length, self.known = length, dict[int, nmod_poly]()

    def monomial(self, k: int, length: int) -> nmod_poly:
        (i, j), offset = self.points[k], self.offsets[k]
        return self.f[i].mul_low(self.g[j], max(length - offset, 0)).left_shift(offset)

    def coefficient(self, k: int, n: int) -> int:
        if n >= self.length:
            self.extend(2 * n + 8)
        if k not in self.known:
            self.known[k] = self.monomial(k, self.length)
        return int(self.known[k][n])

    def vanishes(self, vector: Sequence[int]) -> bool:
        """Whether Σ vector[k] fⁱgʲ is zero to the present length."""
        rows = [nmod_poly([], self.embedding.p) for _ in self.g]
        for (i, j), offset, c in zip(self.points, self.offsets, vector, strict=True):
            rows[j] += (self.f[i] * c).left_shift(offset)
        products = (row.mul_low(power, self.length) for row, power in zip(rows, self.g, strict=True))
        return sum(products, nmod_poly([], self.embedding.p)).is_zero()


@dataclass(frozen=True)
class System:
    """The equations Σ c[k] fⁱgʲ = 0 over points[k] = (i, j), with c[0] = 1. f and g have the constant 1.

    `bound` + 1 terms at i∞ decide. `local` has the expansions at the cusps, or nothing for the dense solver.
    """

    pair: tuple[Product, Product]
    points: Sequence[Point]
    bound: int
    local: Mapping[Cusp, tuple[Product, Product]]

    @property
    def field(self) -> int:
        """The coefficients lie in Q(e(1/field)), as the series at i∞ do."""
        return math.lcm(*(twist_order(h.exponents) for h in self.pair))

    @property
    def order(self) -> int:
        """Every expansion that is used lies in Q(e(1/order))."""
        products = [h for pair in self.local.values() for h in pair]
        return math.lcm(self.field, *(math.lcm(twist_order(h.exponents), h.constant.order) for h in products))

    def solve(self, embedding: Embedding) -> list[int] | None:
        """The solution modulo p, or None if there is none."""
        expansion = _Expansion(self.pair, self.points, embedding)
        expansion.extend(self.bound + 1)
        if not self.local:
            return _dense(expansion)
        vector = self.small_systems(embedding)[0]
        return vector if vector and expansion.vanishes(vector) else None

    def small_systems(self, embedding: Embedding) -> tuple[list[int] | None, list[Step]]:
        """Take each equation from the cusp that brings in fewest new unknowns, and eliminate as they come.

        A row is a polynomial whose k-th coefficient multiplies c[k]. Solved unknowns are moved into column 0.
        """
        p, size = embedding.p, len(self.points)
        expansions = {cusp: _Expansion(pair, self.points, embedding) for cusp, pair in self.local.items()}
        queues = {cusp: sorted(range(size), key=e.offsets.__getitem__) for cusp, e in expansions.items()}
        reached, values, seen = dict.fromkeys(expansions, 0), {0: 1}, {0}
        rows: dict[int, nmod_poly] = {}
        steps: list[Step] = []
        used = []

        def involved(cusp: Cusp) -> list[int]:
            return queues[cusp][
                : bisect_right(queues[cusp], reached[cusp], key=expansions[cusp].offsets.__getitem__)
            ]

        members = {cusp: set(involved(cusp)) for cusp in expansions}
        while len(values) < size:
            if sum(reached.values()) > self.bound:
                raise UnluckyPrime
            cusp = min(expansions, key=lambda cusp: (len(members[cusp] - seen), reached[cusp]))
            expansion, n, entries = expansions[cusp], reached[cusp], [0] * size
            if not members[cusp] <= values.keys():
                for k in members[cusp]:
                    entries[0 if k in values else k] += expansion.coefficient(k, n) * values.get(k, 1)
            seen |= members[cusp]
            reached[cusp] += 1
            members[cusp] = set(involved(cusp))
            row = nmod_poly([entry % p for entry in entries], p)
            for pivot, other in rows.items():
                row -= other * row[pivot]
            if row.degree() == 0:
                return None, steps
            if row.degree() > 0:
                pivot, row = row.degree(), row * (1 / row.leading_coefficient())
                rows = {k: other - row * other[pivot] for k, other in rows.items()} | {pivot: row}
                used.append((cusp, expansion.start + n))
                if solved := sorted(k for k, other in rows.items() if other.truncate(k).degree() <= 0):
                    steps.append(Step(used, [self.points[k] for k in solved], len(seen) - len(values)))
                    values |= {k: int(-rows.pop(k)[0]) for k in solved}
                    used = []
        return [values[k] for k in range(size)], steps

    def residues(self, primes: Sequence[int]) -> list[list[int]]:
        """For each prime, every c[k] in powers of e(1/field); all zeros if there is no solution."""
        return [self._coordinates(Embedding.first(p, self.order)) for p in primes]

    def _coordinates(self, first: Embedding) -> list[int]:
        p, root, order = first
        field, solutions = self.field, {}
        lifts = {k % field: pow(root, k, p) for k in units(order)}.values()
        vandermonde = [[pow(w, order // field * j, p) for j in range(len(lifts))] for w in lifts]
        real = all(h == Product([(n, r, k, -t) for n, r, k, t in h.factors], h.power) for h in self.pair)
        table = []
        for w in lifts:
            image = pow(w, order // field, p)
            key = min(image, pow(image, -1, p)) if real else image
            if key not in solutions:
                solutions[key] = self.solve(Embedding(p, w, order))
            if (vector := solutions[key]) is None:
                return [0] * (len(lifts) * len(self.points))
            table.append(vector)
        return [int(c) for c in nmod_mat(vandermonde, p).solve(nmod_mat(table, p)).transpose().entries()]


def _dense(expansion: _Expansion) -> list[int] | None:
    """The null vector of the first coefficients at i∞, taking more of them until it holds for all."""
    p, size = expansion.embedding.p, len(expansion.points)
    height = max(size, max(expansion.offsets)) + size // 8 + 8
    while True:
        height = min(height, expansion.length)
        entries: list[int | nmod] = []
        for k in range(size):
            column = expansion.monomial(k, height).coeffs()
            entries += column + [0] * (height - len(column))
        kernel, nullity = nmod_mat(size, height, entries, p).transpose().nullspace()
        if nullity == 0:
            return None
        if nullity == 1 and kernel[0, 0] != 0:
            vector = [int(kernel[k, 0] / kernel[0, 0]) for k in range(size)]
            if expansion.vanishes(vector):
                return vector
        if height == expansion.length:
            raise UnluckyPrime
        height *= 2
