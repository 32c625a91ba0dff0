"""The sites on and next to the diagonal: (0, 0), (0, 1), (1, 1), (1, 2), and so on.

There is one on each level. We call it the level's *seed*, because the rest of the level follows from it.
The notation is that of `closed_forms`.

A site (n, n) comes from the reflection coefficients of `diagonal`. Its four neighbours are mirror images in
pairs, so the two difference equations centred on it are linear in each pair. With − for (n − 1, n), + for
(n, n + 1), and d = 2n, they read::

    G₋ G₊ + x^(d+1) c2₋ c2₊ = R1 = G² + 4x^(d+1) c²
    c2₋ G₊ + x G₋ c2₊       = R2 = (1 + 4x) c G

Cramer's rule solves them for either neighbour. Its divisor begins with 1, so any modulus will do. A third
equation, which the tests check on series, gives a shorter way to that divisor. It links the corners of a
square, which are numbered here by their steps along the two axes::

    s² (C₀₀ C₁₁ − C₀₁ C₁₀) = C*₀₀ C*₁₁ − C*₀₁ C*₁₀
"""

from itertools import islice
from typing import NamedTuple

from lib.exact.ntt.lanes import Rows
from lib.ising.susceptibility.closed_forms import binomial_series, nearest_neighbour
from lib.ising.susceptibility.diagonal import Step, by_recurrence, by_schur, recurrence_applies, square_roots
from lib.ising.susceptibility.residue_series import ResidueSeries, SeriesRing

Pair = tuple[ResidueSeries, ResidueSeries]
Reflection = Pair  # (a, b)


class Seed(NamedTuple):
    """The coefficients at a site of level d, at precision P."""

    c2: Rows  # P − d of them
    g: Rows  # P − d − 2


def _seed(c2: ResidueSeries, G: ResidueSeries, level: int, precision: int) -> Seed:
    """The seed with these series in x. Copies let the longer arrays be freed."""
    g = G.truncate(precision).right_shift(level + 2)
    return Seed(c2.truncate(precision - level).values.copy(), g.values.copy())


def _diagonal_seed(c: ResidueSeries, G: ResidueSeries, n: int, precision: int) -> Seed:
    """The seed (n, n), where c and G are even in x and are given as series in y = x²."""
    return _seed(2 * c.inflate(2), G.inflate(2), 2 * n, precision)


def _outer_neighbour(inner: Pair, step: Step, a_before: ResidueSeries, n: int, precision: int) -> Pair:
    """(c2, G) at (n, n + 1), from (c2, G) at (n − 1, n), the diagonal's step to (n, n), and the a before it.

    At (n, n) we have c = aG, so R1 and R2 both have the factor G². The equation round the square below
    that site gives Cramer's divisor from the diagonal alone::

        G₋² − x^d c2₋² = G² (1 − 4x^d a a_before)/h

    So G² cancels, and what is left of the divisor is a series in y, of half the length.
    """
    c2, G = inner
    a, h = step
    ring = a.ring
    d = 2 * n
    scale = (h / (1 - (4 * a * a_before).left_shift(n))).inflate(2)
    a = a.inflate(2)
    aG = a * G
    ac = a * c2
    aaG = a.truncate(precision - d - 1) * aG
    aac = a.truncate(precision - 2 * d - 1) * ac
    for_c2 = ring.combination((1, 0, aG), (4, 1, aG), (-1, 0, c2), (-4, d + 1, aac))
    for_G = ring.combination((1, 0, G), (4, d + 1, aaG), (-1, d, ac), (-4, d + 1, ac))
    return for_c2.truncate(precision - d).right_shift(1) * scale, for_G * scale


def seeds(q: int, precision: int, depth: int) -> list[Seed]:
    """The seeds of levels 0..depth modulo q, for 3 ≤ depth ≤ precision − 3."""
    ring = SeriesRing(q, precision + 1)
    terms_in_y = (precision + 1) // 2
    steps = depth // 2

    # At the origin both correlations are 1, so c = G = 1/m.
    G = ring(binomial_series(-16, -1, 4, terms_in_y))
    root, high, low = (ring(factor.coeffs(), precision) for factor in nearest_neighbour(precision))
    shared = root * G.inflate(2)
    neighbour = (2 * (high * shared), low * shared)
    found = [_diagonal_seed(G, G, 0, precision), _seed(*neighbour, 1, precision)]

    if recurrence_applies(q, steps):
        diagonal = by_recurrence(ring, terms_in_y)
    else:
        diagonal = by_schur(ring, terms_in_y, steps)
    a_before = ring([1], terms_in_y)
    for n, (a, h) in enumerate(islice(diagonal, steps), 1):
        G = G * h
        c = a * G
        neighbour = _outer_neighbour(neighbour, (a, h), a_before, n, precision)
        a_before = a
        found.append(_diagonal_seed(c, G, n, precision))
        found.append(_seed(*neighbour, 2 * n + 1, precision))
    return found[: depth + 1]


def _right_hand_sides(c: ResidueSeries, G: ResidueSeries, n: int) -> Pair:
    """R1 and R2 at (n, n) as series in x, from c and G as series in y."""
    cG = (c * G).inflate(2)
    R1 = (G * G).inflate(2) + (4 * (c * c).inflate(2)).left_shift(2 * n + 1)
    R2 = cG + 4 * cG.left_shift(1)
    return R1, R2


def _inner_neighbour(outer: Pair, sides: Pair, n: int, precision: int) -> Pair:
    """(c2, G) at (n − 1, n), from (c2, G) at (n, n + 1) and the right-hand sides at (n, n)."""
    c2, G = outer
    R1, R2 = sides
    d = 2 * n
    if d >= precision:  # so far out, G and R1 are 1 to this precision
        return R2.truncate(precision) - c2.left_shift(1), G
    inverse = 1 / (G * G - (c2 * c2).left_shift(d + 2))
    inner_c2 = (R2 * G - (c2 * R1).left_shift(1)) * inverse
    inner_G = (R1 * G - (c2 * R2).left_shift(d + 1)) * inverse
    return inner_c2, inner_G


def _inner_reflection(here: Reflection, outer: Reflection, rho: ResidueSeries, n: int) -> Reflection:
    """(a, b) at n − 1, from those at n and n + 1, and rho = y^n·ab.

    The recurrence of `diagonal.by_recurrence` is linear in the pair that we want::

        m11 a₋ + m12 b₋ = u
        m21 a₋ + m22 b₋ = v
    """
    a, b = here
    a_outer, b_outer = outer
    k = 2 * n
    half_n = n * pow(2, -1, a.ring.q)
    u = (a + 16 * a.left_shift(1)) * half_n - (k + 1) * ((1 - rho) * a_outer).left_shift(1)
    v = (b + 16 * b.left_shift(1)) * half_n - (k + 3) * ((1 - rho) * b_outer).left_shift(1)
    if n >= len(a):  # y^n is 0 to this precision, so the two equations come apart
        return u / (k - 1), v / (k - 3)
    m11 = (k - 1) * (1 - (k + 1) * rho)
    m12 = k * (k - 3) * (a * a).left_shift(n).truncate(len(a))
    m21 = -k * (k - 1) * (b * b).left_shift(n).truncate(len(a))
    m22 = (k - 3) * (1 + (k - 1) * rho)
    inverse = 1 / (m11 * m22 - m12 * m21)
    return (u * m22 - v * m12) * inverse, (v * m11 - u * m21) * inverse


def weighted_seeds(weight: int, p: int, precision: int, depth: int) -> list[Seed]:
    """The seeds with each n-particle term multiplied by weight^n, modulo a prime p > 2·precision + 3.

    The weighted correlations obey the same equations, but have other values at the origin. Far from it only
    one particle matters, and the weight is a plain factor. So we start at (precision, precision), and run
    all the equations inwards.
    """
    ring = SeriesRing(p, precision + 1)
    terms_in_y = (precision + 1) // 2
    far = precision
    roots = square_roots(ring, far + terms_in_y + 1)

    def one_particle(n: int) -> Reflection:
        """α_n and β_n far out: weight·[z^n] ((1 − 4xz)(1 − 4x/z))^(∓½), with − for α."""
        a, b = (weight * root.right_shift(n).hadamard(root.truncate(terms_in_y)) for root in roots)
        return a, b

    outer = one_particle(far + 1)
    a, b = one_particle(far)
    h = G = ring([1], terms_in_y)
    # The c2 of this start is wrong, but each step inwards multiplies the error by x.
    neighbour = (ring([0], precision), ring([1], precision))
    found = []
    for n in range(far, 0, -1):
        c = a * G
        neighbour = _inner_neighbour(neighbour, _right_hand_sides(c, G, n), n, precision)
        if 2 * n - 1 <= depth:
            found.append(_diagonal_seed(c, G, n, precision))
            found.append(_seed(*neighbour, 2 * n - 1, precision))
        rho = (a * b).left_shift(n).truncate(terms_in_y)
        inner = _inner_reflection((a, b), outer, rho, n)
        outer = (a, b)
        a, b = inner
        if n < terms_in_y:  # further out, h and G stay 1
            h /= 1 - rho
            G /= h
    found.append(_diagonal_seed(a * G, G, 0, precision))
    return found[::-1][: depth + 1]
