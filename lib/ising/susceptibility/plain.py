"""The correlations from the lattice equations, on FLINT polynomials over Z or modulo a word-size integer.

A site is the pair (2c, G), modulo x^(P−d) and x^P. This is the check on the tuned sweep, and shares only
`closed_forms` with it: it takes Levinson's recursion for the diagonal, and divides whole series.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any, TypeAlias

from flint import fmpz_poly, nmod_poly

from lib.ising.susceptibility.closed_forms import binomial_series, magnetisation, nearest_neighbour

Poly: TypeAlias = Any  # an fmpz_poly or an nmod_poly
Site: TypeAlias = tuple[Poly, Poly]


def reduced(f: fmpz_poly, q: int | None) -> Poly:
    """f itself, or f modulo q < 2^64."""
    return f if q is None else nmod_poly(f, q)


def inverse(f: Poly, length: int) -> Poly:
    """1/f modulo x^length, for f(0) = 1.

    >>> inverse(fmpz_poly([1, -1, -1]), 6).coeffs()
    [1, 1, 2, 3, 5, 8]
    """
    if length == 1:
        return f.truncate(1)
    g = inverse(f, (length + 1) // 2)
    return g.mul_low(2 - f.mul_low(g, length), length)


def moment(j: int, P: int) -> fmpz_poly:
    """μ_j = [z^j] (1 − 4xz)^(−½) (1 − 4x/z)^½ modulo x^P.

    >>> moment(1, 4).coeffs()
    [0, 2, 0, -12]
    """
    f, g = binomial_series(-4, -1, 2, P), binomial_series(-4, 1, 2, P)
    terms = [f[i + max(j, 0)] * g[i + max(-j, 0)] for i in range((P - abs(j) + 1) // 2)]
    return fmpz_poly(terms).inflate(2).left_shift(abs(j))


def diagonal(P: int, q: int | None) -> Iterator[Site]:
    """(c, G) at (1, 1), (2, 2), ...: Toeplitz determinants in the moments, by Levinson's recursion."""
    h, G = reduced(moment(0, P), q), reduced(magnetisation(-1, P), q)
    zero, moments = 0 * h, {}
    U, V = [zero + 1], [zero + 1]
    for n in count(1):
        moments[n], moments[-n] = reduced(moment(n, P), q), reduced(moment(-n, P), q)
        scale = -inverse(h, P)
        alpha = scale.mul_low(sum(u.mul_low(moments[-1 - j], P) for j, u in enumerate(U)), P)
        beta = scale.mul_low(sum(v.mul_low(moments[n - j], P) for j, v in enumerate(V)), P)
        G, h = G.mul_low(h, P), h.mul_low(1 - alpha.mul_low(beta, P), P)
        yield alpha.right_shift(n).mul_low(G, P - 2 * n), G
        pairs = list(zip([zero, *U], [*V, zero], strict=True))
        U, V = [u + alpha.mul_low(v, P) for u, v in pairs], [v + beta.mul_low(u, P) for u, v in pairs]


def spine(P: int, q: int | None) -> Iterator[Site]:
    """The sites (0, 0), (0, 1), (1, 1), (1, 2), ..., up to level P − 3."""
    origin = reduced(magnetisation(-1, P), q)
    yield 2 * origin, origin
    a, B = (reduced(energy, q).mul_low(origin, P) for energy in nearest_neighbour(P))
    a = 2 * a.truncate(P - 1)
    yield a, B
    for d, (c, G) in zip(count(2, 2), diagonal(P, q)):
        yield 2 * c, G
        L = P - d
        R1 = G.mul_low(G, P) + 4 * c.mul_low(c, L - 1).left_shift(d + 1)
        R2 = (c + 4 * c.left_shift(1)).mul_low(G, L)
        scale = inverse(B.mul_low(B, P) - a.mul_low(a, L).left_shift(d), P)
        a, B = (
            (R2.mul_low(B, L) - a.mul_low(R1, L)).right_shift(1).mul_low(scale, L - 1),
            (R1.mul_low(B, P) - a.mul_low(R2, L).left_shift(d)).mul_low(scale, P),
        )
        yield a, B


def above(centre: Site, left: Site, right: Site, below: Site, d: int, P: int) -> Site:
    """The fourth neighbour of a centre at level d."""
    (c, G), (c_l, G_l), (c_r, G_r), (c_b, G_b), L = centre, left, right, below, P - d
    scale = inverse(G_b, P)
    G_a = (G.mul_low(G, P) + (c.mul_low(c, L - 1) - c_l.mul_low(c_r, L - 1)).left_shift(d + 1)).mul_low(
        scale, P
    )
    rest = (c + 4 * c.left_shift(1)).mul_low(G, L) - c_b.mul_low(G_a, L) - c_l.mul_low(G_r, L)
    return (rest.right_shift(1) - c_r.mul_low(G_l, L - 1)).mul_low(scale, L - 1), G_a


def levels(P: int, depth: int, q: int | None) -> Iterator[list[Site]]:
    """For each level d up to depth ≤ P − 3, the sites (M, d − M) for M = 0..d//2."""
    older: list[Site] = []
    old: list[Site] = []
    for d, seed in enumerate(islice(spine(P, q), depth + 1)):
        new = [seed]
        for M in reversed(range(d // 2)):
            left = older[M - 1] if M else (new[0][0].left_shift(1), new[0][1])
            new.insert(0, above(old[M], left, new[0], older[M], d - 1, P))
        yield new
        older, old = old, new


def lattice_sums(high: int, low: int, q: int | None) -> list[int]:
    """`high` terms of Σ t^d c and then `low` terms of Σ (G − 1), adding every site that matters.

    >>> lattice_sums(4, 5, None)
    [1, 4, 12, 32, 0, 0, 4, 16, 120]
    """
    P = max(high + 2, low, 4)
    c_sum, g_sum = magnetisation(-1, P).inflate(2), reduced(fmpz_poly(), q)
    for d, sites in enumerate(levels(P, P - 3, q)):
        weights = [1 if d == 0 else 4 if M in (0, d / 2) else 8 for M in range(len(sites))]
        g_sum += sum(weight * (G - 1) for weight, (_, G) in zip(weights, sites, strict=True))
        if 0 < d < high:
            total: Poly = sum(weight // 2 * c for weight, (c, _) in zip(weights, sites, strict=True))
            c_sum += fmpz_poly([int(a) for a in total.coeffs()]).inflate(2).left_shift(d)
    return [int(f[i]) for f, terms in [(reduced(c_sum, q), high), (g_sum, low)] for i in range(terms)]
