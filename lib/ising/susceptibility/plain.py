"""The correlations from the difference equations, on FLINT polynomials over Z or modulo an integer.

This is the check on the fast route, and shares only `closed_forms` with it. It takes Levinson's recursion
for the diagonal, divides whole series, and adds up every site that matters.

Throughout, P is the precision, and q is a modulus below 2^64, or None for exact integers. FLINT's
``f.mul_low(g, n)`` is the product modulo x^n; ``left_shift`` multiplies by a power of x, and ``right_shift``
divides by one.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import Any, NamedTuple, TypeAlias

from flint import fmpz_poly, nmod_poly

from lib.ising.susceptibility.closed_forms import binomial_series, magnetisation, nearest_neighbour

Poly: TypeAlias = Any  # an fmpz_poly or an nmod_poly


class Correlations(NamedTuple):
    """Both correlations at a site of level d."""

    c2: Poly  # modulo x^(P − d)
    G: Poly  # modulo x^P


def word_modulus(modulus: int | None) -> int | None:
    """The modulus if FLINT's nmod_poly can take it; otherwise None, so that the work is exact."""
    return modulus if modulus is not None and modulus < 2**64 else None


def reduced(f: fmpz_poly, q: int | None) -> Poly:
    """f itself, or f modulo q."""
    return f if q is None else nmod_poly(f, q)


def inverse(f: Poly, length: int) -> Poly:
    """1/f modulo x^length for f(0) = 1, by Newton's iteration, which suits a composite modulus too.

    >>> inverse(fmpz_poly([1, -1, -1]), 6).coeffs()
    [1, 1, 2, 3, 5, 8]
    """
    if length == 1:
        return f.truncate(1)
    half = inverse(f, (length + 1) // 2)
    return half.mul_low(2 - f.mul_low(half, length), length)


def moment(j: int, P: int) -> fmpz_poly:
    """μ_j = [z^j] (1 − 4xz)^(−½) (1 − 4x/z)^½ modulo x^P.

    >>> moment(1, 4).coeffs()
    [0, 2, 0, -12]
    """
    in_z = binomial_series(-4, -1, 2, P)[max(j, 0) :]
    in_inverse_z = binomial_series(-4, 1, 2, P)[max(-j, 0) :]
    terms = [in_z[i] * in_inverse_z[i] for i in range((P - abs(j) + 1) // 2)]
    return fmpz_poly(terms).inflate(2).left_shift(abs(j))


def diagonal(P: int, q: int | None) -> Iterator[tuple[Poly, Poly]]:
    """(c, G) at (1, 1), (2, 2), ..., which are Toeplitz determinants in the moments.

    The module `diagonal` says how they follow from the reflection coefficients α and β. Levinson's recursion
    finds these from two polynomials in z, which start as U = V = 1. At step n::

        α = −Σ_j U[j] μ_(−1−j) / h          the next U = zU + αV
        β = −Σ_j V[j] μ_(n−j) / h           the next V = V + βzU
    """
    h = reduced(moment(0, P), q)
    G = reduced(magnetisation(-1, P), q)
    zero = reduced(fmpz_poly(), q)
    U = [zero + 1]
    V = [zero + 1]
    moments = {}
    for n in count(1):
        for j in (n, -n):
            moments[j] = reduced(moment(j, P), q)
        scale = -inverse(h, P)
        alpha = scale.mul_low(sum(u.mul_low(moments[-1 - j], P) for j, u in enumerate(U)), P)
        beta = scale.mul_low(sum(v.mul_low(moments[n - j], P) for j, v in enumerate(V)), P)
        G = G.mul_low(h, P)
        h = h.mul_low(1 - alpha.mul_low(beta, P), P)
        yield alpha.right_shift(n).mul_low(G, P - 2 * n), G
        pairs = list(zip([zero, *U], [*V, zero], strict=True))  # the coefficients of zU and of V
        U = [u + alpha.mul_low(v, P) for u, v in pairs]
        V = [v + beta.mul_low(u, P) for u, v in pairs]


def _above_diagonal(c: Poly, G: Poly, left: Correlations, d: int, P: int) -> Correlations:
    """The site above a diagonal one of level d, by Cramer's rule on the equations of `near_diagonal`."""
    length = P - d
    R1 = G.mul_low(G, P) + 4 * c.mul_low(c, length - 1).left_shift(d + 1)
    R2 = (c + 4 * c.left_shift(1)).mul_low(G, length)
    determinant = left.G.mul_low(left.G, P) - left.c2.mul_low(left.c2, length).left_shift(d)
    for_c2 = (R2.mul_low(left.G, length) - left.c2.mul_low(R1, length)).right_shift(1)
    for_G = R1.mul_low(left.G, P) - left.c2.mul_low(R2, length).left_shift(d)
    scale = inverse(determinant, P)
    return Correlations(for_c2.mul_low(scale, length - 1), for_G.mul_low(scale, P))


def seeds(P: int, q: int | None, diagonal_sites: Iterator[tuple[Poly, Poly]]) -> Iterator[Correlations]:
    """The sites (0, 0), (0, 1), (1, 1), (1, 2), ..., given the `diagonal`. They hold up to level P − 3."""
    inverse_m = reduced(magnetisation(-1, P), q)
    yield Correlations(2 * inverse_m, inverse_m)
    root, high, low = (reduced(factor, q) for factor in nearest_neighbour(P))
    shared = root.mul_low(inverse_m, P)
    neighbour = Correlations(2 * high.mul_low(shared, P - 1), low.mul_low(shared, P))
    yield neighbour
    for d, (c, G) in zip(count(2, 2), diagonal_sites):
        yield Correlations(2 * c, G)
        neighbour = _above_diagonal(c, G, neighbour, d, P)
        yield neighbour


def above(
    centre: Correlations, left: Correlations, right: Correlations, below: Correlations, d: int, P: int
) -> Correlations:
    """The fourth neighbour of a centre at level d.

    With c for c2, the two difference equations read::

        G₋ G₊   = G² + x^(d+1) (c² − c_l c_r)
        x G₋ c₊ = (1 + 4x) c G − c₋ G₊ − c_l G_r − x c_r G_l
    """
    length = P - d
    scale = inverse(below.G, P)

    c_products = centre.c2.mul_low(centre.c2, length - 1) - left.c2.mul_low(right.c2, length - 1)
    G = (centre.G.mul_low(centre.G, P) + c_products.left_shift(d + 1)).mul_low(scale, P)

    rest = (centre.c2 + 4 * centre.c2.left_shift(1)).mul_low(centre.G, length)
    rest -= below.c2.mul_low(G, length) + left.c2.mul_low(right.G, length)
    rest = rest.right_shift(1) - right.c2.mul_low(left.G, length - 1)
    return Correlations(rest.mul_low(scale, length - 1), G)


def levels(P: int, depth: int, q: int | None) -> Iterator[list[Correlations]]:
    """For each level d up to depth ≤ P − 3, the sites (M, d − M) for M = 0..d//2."""
    older: list[Correlations] = []
    old: list[Correlations] = []
    for d, seed in enumerate(islice(seeds(P, q, diagonal(P, q)), depth + 1)):
        new = [seed]
        for M in reversed(range(d // 2)):  # from the diagonal to the axis
            right = new[0]
            # On the axis the left neighbour mirrors the right one, but is written for a level two lower.
            left = older[M - 1] if M else Correlations(right.c2.left_shift(1), right.G)
            new.insert(0, above(old[M], left, right, older[M], d - 1, P))
        yield new
        older, old = old, new


def images(M: int, d: int) -> int:
    """How many sites of the lattice the site (M, d − M) of the wedge stands for."""
    if d == 0:
        return 1
    return 4 if M == 0 or d == 2 * M else 8


def lattice_sums(high: int, low: int, q: int | None) -> list[int]:
    """`high` terms of Σ t^d c and then `low` terms of Σ (G − 1), over all sites.

    >>> lattice_sums(4, 5, None)
    [1, 4, 12, 32, 0, 0, 4, 16, 120]
    """
    P = max(high + 2, low, 4)
    c_sum = magnetisation(-1, P).inflate(2)  # the origin; every other site has an even number of images
    g_sum = reduced(fmpz_poly(), q)
    for d, sites in enumerate(levels(P, P - 3, q)):
        g_sum += sum(images(M, d) * (site.G - 1) for M, site in enumerate(sites))
        if 0 < d < high:
            total: Poly = sum((images(M, d) // 2) * site.c2 for M, site in enumerate(sites))
            c_sum += fmpz_poly([int(a) for a in total.coeffs()]).inflate(2).left_shift(d)
    c_sum = reduced(c_sum, q)
    return [int(c_sum[i]) for i in range(high)] + [int(g_sum[i]) for i in range(low)]
