"""The share of the low-temperature sum that lies beyond a level D, by counting walks.

The notation is that of `closed_forms`, with γ = x^(d+2)·g and w = t/(1 + 4x).

At level d the n-particle part of a correlation starts at t^(n(d + n)). So beyond level D, and below the power
x^(2D + 10), only the first parts matter: one particle in C, and two in G = 1 + γ. The first counts the
walks from the origin, t^d c = (w/t)·u. In the coordinates a = M + N and b = N − M, a step changes each of a
and b by ±1, so the count is a product::

    u(a, b) = Σ_n w^n B_n(a) B_n(b)         B_n(a) = binomial(n, (n − a)/2)

The correlations obey three quadratic equations: Perk's, along either axis, and the one round a square that
`near_diagonal` states. Here they become linear in γ. Added up, they give its second difference along a::

    γ(a + 2, b) − 2γ(a, b) + γ(a − 2, b) = 4w² Σ_(n, k) w^(n+k) [ B_n(a) B_(k+2)(a) · B_n(b) B_k(b)
                                                                − B_(n+1)(a) B_(k+1)(a) · B_n(b+1) B_k(b−1) ]

Since γ vanishes far away, its sum over a > D is the sum of these differences, weighted by the triangular
numbers T(a) = j(j + 1)/2 with j = ⌊(a − D − 1)/2⌋. The region a > D, b ≤ D and its three rotations cover each
site beyond level D once. There the sums over a and over b come apart, and Pascal's rule gives::

    Σ γ = 16 Σ_(n, k) w^(n+k) · A(n, k) · (Catalan((n + k)/2 − 1) − E(n, k))

    A(n, k) = Σ_(a > D) T(a) B_n(a) B_k(a)
    E(n, k) = Σ_(b > D) B_(n−1)(b − 1) B_(k−2)(b) − B_(n−1)(b + 1) B_(k−2)(b − 2)

The Catalan number is the last sum taken over all b, by Vandermonde's identity. Nothing is divided, so any
modulus will do. At precision P = 2D this takes P³/16 products of residues, which is far less than to solve
the difference equations for those levels. The tests check the result against that solution.
"""

import numpy as np
from flint import fmpz_poly, nmod_poly

from lib.exact.compiling import balanced_float, kernel
from lib.exact.ntt.lanes import Rows, mul, reduce
from lib.ising.susceptibility.closed_forms import binomial_series
from lib.ising.susceptibility.residue_series import ResidueSeries, SeriesRing
from lib.ising.susceptibility.vectors import LANES, load_at, splat, store_at


@kernel
def _count_walks(walks: Rows, lowest: int, longest: int, q: int) -> None:
    """Set walks[a − lowest, 1 + j] = B_(a+2j)(a) modulo q, for a + 2j ≤ longest, as far as the table goes."""
    rows, width = walks.shape
    binomials = np.zeros(width)  # the start of row n of Pascal's triangle, after one zero
    following = np.zeros(width)
    binomials[1] = 1
    for n in range(1, longest + 1):
        for j in range(width - 1):
            following[j + 1] = balanced_float(binomials[j] + binomials[j + 1], q)
        binomials, following = following, binomials
        for j in range(width - 1):
            if 0 <= n - 2 * j - lowest < rows:
                walks[n - 2 * j - lowest, 1 + j] = binomials[1 + j]


@kernel
def _add_pairs_of_walks(total: Rows, walks: Rows, catalan: Rows, D: int, length: int, modulus: int) -> None:
    """Add to total[i] the terms A·(Catalan − E) with n + k = 2i, for each i < length.

    `walks` starts at a = D − 1, and catalan[i] is Catalan(i − 1). Each array has a spare row at its end. All
    numbers are within q/2, for q < 2^50, and no sum passes 2q.
    """
    q = (splat(modulus), splat(1 / modulus))
    width = walks.shape[1]
    highest = 2 * (length - 1)  # power of w
    A = np.empty(len(total))  # A(n, k) and E(n, k) for one n, at the index (n + k)/2
    E = np.empty(len(total))
    for n in range(D + 1, highest - D):
        A[:] = 0
        E[:] = 0
        first_a = D + 1 + (n - D - 1) % 2  # a and b have the parity of n
        for a in range(first_a, min(n, highest - n) + 1, 2):  # one loop serves for b too
            row = a - (D - 1)
            back_steps = (n - a) // 2
            j = (a - D - 1) // 2
            weight = reduce(splat(j * (j + 1) // 2), q)
            at_a = reduce(mul(splat(walks[row, 1 + back_steps]), weight, q), q)  # T(a) B_n(a)
            before_a = splat(walks[row - 1, 1 + back_steps])  # B_(n−1)(a − 1)
            after_a = splat(walks[row + 1, back_steps])  # B_(n−1)(a + 1)
            first = (n + a) // 2  # the index for k = a
            for i in range(first, length, LANES):
                here = row * width + 1 + (i - first)  # of B_k(a) in the table
                store_at(A, i, reduce(load_at(A, i) + mul(at_a, load_at(walks, here), q), q))
                gained = mul(before_a, load_at(walks, here - 1), q)
                lost = mul(after_a, load_at(walks, here - 2 * width), q)
                store_at(E, i, reduce(load_at(E, i) + gained - lost, q))
        for i in range((n + first_a) // 2, length, LANES):
            term = mul(load_at(A, i), load_at(catalan, i) - load_at(E, i), q)
            store_at(total, i, reduce(load_at(total, i) + term, q))


def _in_x(terms: list[int], start: int, q: int) -> list[int]:
    """As many terms in x of Σ_i terms[i]·w^(2(start + i)), divided by x^start, where w² = x/(1 + 4x)².

    Horner's rule builds the numerator over the common denominator, a power of (1 + 4x)².
    """
    length = len(terms)
    square = nmod_poly([1, 8, 16], q)
    numerator = nmod_poly([], q)
    for i, term in enumerate(terms):
        numerator = numerator.mul_low(square, length)
        numerator[i] += term
    inverse_denominator = fmpz_poly(list(binomial_series(4, -2 * (start + length - 1), 1, length)))
    return [int(a) for a in numerator.mul_low(nmod_poly(inverse_denominator, q), length).coeffs()]


def two_particle_sum(ring: SeriesRing, D: int, length: int) -> ResidueSeries:
    """The two-particle part of Σ x^(d+2) g over the sites of all levels d > D ≥ 2, modulo x^length."""
    start = D + 3  # the first power
    if length <= start:
        return ring([], length)
    walks = np.zeros((length - D + 2, length - D + 1 + LANES))
    _count_walks(walks, D - 1, 2 * length - D, ring.q)
    # √(1 − 4y) = 1 − 2 Σ Catalan(i − 1) y^i
    catalan = ring((-a // 2 for a in binomial_series(-4, 1, 2, length)), length + LANES)
    total = np.zeros(length + LANES)
    _add_pairs_of_walks(total, walks, catalan.values, D, length, ring.q)
    in_w_squared = ResidueSeries(ring, total[start:length]).residues()
    return 16 * ring(_in_x(in_w_squared, start, ring.q), length - start).left_shift(start)
