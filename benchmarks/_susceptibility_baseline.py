"""The baseline for `susceptibility_series.py`: the difference equations, with FLINT's arithmetic.

It has the fast route's recurrence on the diagonal and its equations in c and g, and it cuts each product to
the precision of its site. FLINT cannot keep a transform for use in a second product, or add up transforms in
a pool; and where the kernel feeds the unknowns back block by block, this makes one short division. It also
solves for every level, where the fast route counts walks for the outer half of them. The notation is that of
``lib.ising.susceptibility.difference_equations``, with c for 2c.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

from flint import nmod_poly

from lib.ising.susceptibility import plain
from lib.ising.susceptibility.closed_forms import magnetisation


class Site(NamedTuple):
    c: nmod_poly
    g: nmod_poly


def spread(f: nmod_poly) -> nmod_poly:
    """f(x²)."""
    terms = [0] * (2 * len(f))
    terms[::2] = f.coeffs()
    return nmod_poly(terms, f.modulus())


def diagonal(P: int, p: int) -> Iterator[tuple[nmod_poly, nmod_poly]]:
    """(c, G) at (1, 1), (2, 2), ..., by the recurrence that `diagonal.by_recurrence` states, in y = x²."""
    half = (P + 1) // 2
    y = nmod_poly([0, 1], p)

    def moment(j: int) -> nmod_poly:
        return nmod_poly(plain.moment(j, P + 1).coeffs()[abs(j) :: 2], p)

    h = moment(0)
    G = nmod_poly(magnetisation(-1, P).coeffs()[::2], p)
    a, b = (-moment(j).mul_low(h.inverse_series_trunc(half), half) for j in (-1, 1))
    a_before = b_before = nmod_poly([1], p)
    for n in count(1):
        length = half - n
        G = G.mul_low(h, half)
        yield spread(a.mul_low(G, length)), spread(G)
        ab = a.mul_low(b, length)
        one_less_rho = 1 - ab.left_shift(n)
        h = h.mul_low(one_less_rho, half)

        k = 2 * n
        factor = (1 + 16 * y) * (n * pow(2, -1, p))
        a_side = factor * a - (k - 1) * a_before
        b_side = factor * b - (k - 3) * b_before
        short = length - n
        if short > 0:
            A = (k - 1) * (k + 1) * ab.mul_low(a_before, short)
            A -= k * (k - 3) * a.mul_low(a, short).mul_low(b_before, short)
            B = k * (k - 1) * b.mul_low(b, short).mul_low(a_before, short)
            B -= (k - 1) * (k - 3) * ab.mul_low(b_before, short)
            inverse = one_less_rho.inverse_series_trunc(length)
            a_side = (a_side + A.left_shift(n)).mul_low(inverse, length)
            b_side = (b_side + B.left_shift(n)).mul_low(inverse, length)
        a_before, b_before = a, b
        a = a_side.truncate(length).right_shift(1) * pow(k + 1, -1, p)
        b = b_side.truncate(length).right_shift(1) * pow(k + 3, -1, p)


def above(centre: Site, left: Site, right: Site, below: Site, d: int, P: int) -> Site:
    """The site above a centre of level d."""
    length = P - d - 1
    delay = d + 1  # every product with a g comes so many terms late
    short = length - delay

    c_scaled = centre.c + 4 * centre.c.left_shift(1)
    c = (c_scaled - below.c - left.c).right_shift(1) - right.c
    g = centre.c.mul_low(centre.c, length) - left.c.mul_low(right.c, length)
    g = (g + 2 * centre.g.left_shift(1) - below.g).right_shift(2)
    if short > 0:
        # Both unknowns are multiplied by E = 1 + x^delay·g₋, and 1/E = 1 − x^delay·ratio.
        ratio = below.g
        if short > delay:
            ratio = ratio.mul_low((1 + ratio.left_shift(delay)).inverse_series_trunc(short), short)
        g += centre.g.mul_low(centre.g, short).left_shift(delay)
        g -= g.mul_low(ratio, short).left_shift(delay)
        mixed = c_scaled.mul_low(centre.g, short) - right.c.mul_low(left.g, short)
        mixed -= (below.c.mul_low(g, short) + left.c.mul_low(right.g, short)).left_shift(1)
        c += mixed.left_shift(delay)
        c -= c.mul_low(ratio, short).left_shift(delay)
    return Site(c.truncate(length), g.truncate(length - 2))


def lattice_sums(P: int, p: int) -> list[int]:
    """The same as ``Sums(P - 2, P).modulo(p)``, for a prime p > P: the levels up to P − 3 at precision P."""
    high = low = nmod_poly([], p)
    older: list[Site] = []
    old: list[Site] = []
    for d, seed in enumerate(islice(plain.seeds(P, p, diagonal(P, p)), P - 2)):
        new = [Site(seed.c2, seed.G.truncate(P).right_shift(d + 2))]
        for M in reversed(range(d // 2)):
            right = new[0]
            left = older[M - 1] if M else Site(right.c.left_shift(1), right.g.left_shift(2))
            new.insert(0, above(old[M], left, right, older[M], d - 1, P))
        high += spread(sum(plain.images(M, d) * site.c for M, site in enumerate(new))).left_shift(d)
        low += sum(plain.images(M, d) * site.g for M, site in enumerate(new)).left_shift(d + 2)
        older, old = old, new
    high *= pow(2, -1, p)
    return [int(high[i]) for i in range(P - 2)] + [int(low[i]) for i in range(P)]
