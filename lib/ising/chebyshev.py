"""Monic Chebyshev polynomials, their factors, and the composed sum (Appendix A, Theorem III.1)."""

from collections.abc import Iterable
from math import factorial, gcd

from flint import fmpq_poly, fmpz_poly

from lib.exact import as_integer, series_exp, series_log
from lib.exact.arguments import as_integer_polynomial, as_list
from lib.jobs.budget import require_room


def _degree(k: int, minimum: int) -> int:
    k = as_integer(k, "the degree", minimum)
    require_room(k * k // 4, "a polynomial of this degree")
    return k


def _halved(f: fmpz_poly) -> fmpz_poly:
    """f(x/2), which must have integer coefficients."""
    return fmpz_poly([c >> k for k, c in enumerate(f.coeffs())])


def chebyshev_c(k: int) -> fmpz_poly:
    """C_k(x) = 2 T_k(x/2), whose zeros are 2cos((2j − 1)π/2k) for j = 1..k.

    >>> chebyshev_c(4).coeffs()
    [2, 0, -4, 0, 1]
    """
    return _halved(2 * fmpz_poly.chebyshev_t(_degree(k, 0)))


def chebyshev_s(k: int) -> fmpz_poly:
    """S_k(x) = U_k(x/2), whose zeros are 2cos(jπ/(k + 1)) for j = 1..k.

    >>> chebyshev_s(4).coeffs()
    [1, 0, -3, 0, 1]
    """
    return _halved(fmpz_poly.chebyshev_u(_degree(k, 0)))


def orbits(indices: Iterable[int], n: int) -> dict[int, list[int]]:
    """The indices t, grouped by h = gcd(t, 2n): the numbers 2cos(tπ/n) in one group are Galois conjugates.

    >>> orbits(range(1, 6), 6)
    {1: [1, 5], 2: [2], 3: [3], 4: [4]}
    """
    n = as_integer(n, "n", minimum=1)
    groups: dict[int, list[int]] = {}
    for t in (as_integer(t, "an index") for t in as_list(indices, "the indices")):
        groups.setdefault(gcd(t, 2 * n), []).append(t)
    return dict(sorted(groups.items()))


def factors_f(k: int) -> dict[int, fmpz_poly]:
    """The irreducible factors F_h of C_k, one for each odd divisor h of k.

    >>> {h: f.coeffs() for h, f in factors_f(3).items()}
    {1: [-3, 0, 1], 3: [0, 1]}
    """
    k = _degree(k, 1)
    return {h: fmpz_poly.cos_minpoly(4 * k // h) for h in orbits(range(1, 2 * k, 2), 2 * k)}


def factors_g(k: int) -> dict[int, fmpz_poly]:
    """The irreducible factors G_h of S_k, one for each divisor h ≤ k of 2(k + 1).

    >>> {h: g.coeffs() for h, g in factors_g(3).items()}
    {1: [-2, 0, 1], 2: [0, 1]}
    """
    k = _degree(k, 0)
    return {h: fmpz_poly.cos_minpoly(2 * (k + 1) // h) for h in orbits(range(1, k + 1), k + 1)}


def composed_sum(f: fmpz_poly, g: fmpz_poly) -> fmpz_poly:
    """f ⊕ g = ∏ (x − α − β) over the zeros α of f and β of g, for monic f and g.

    No zero is computed: Σ e^((α+β)x) = Σ e^(αx) · Σ e^(βx) gives the power sums, and they give f ⊕ g.

    >>> composed_sum(fmpz_poly([-2, 0, 1]), fmpz_poly([-3, 0, 1])).coeffs()  # ±√2 ± √3
    [1, 0, -10, 0, 1]
    """
    f, g = as_integer_polynomial(f, "f"), as_integer_polynomial(g, "g")
    if f.leading_coefficient() != 1 or g.leading_coefficient() != 1:
        raise ValueError("the composed sum needs monic polynomials")
    length = f.degree() * g.degree() + 1

    def exponential_sum(h: fmpz_poly) -> fmpq_poly:
        log = series_log(fmpq_poly(h.coeffs()[::-1]), length)  # −Σ (power sum k) x^k / k
        return fmpq_poly([h.degree()] + [-log[k] / factorial(k - 1) for k in range(1, length)])

    both = exponential_sum(f) * exponential_sum(g)
    reverse = series_exp(fmpq_poly([0] + [-both[k] * factorial(k - 1) for k in range(1, length)]), length)
    return fmpz_poly([reverse[k].p for k in reversed(range(length))])
