"""The paper's routes to the four Pfaffians of the n × n torus, n = 2p, in integers (sections II to V)."""

from collections.abc import Callable, Iterable
from math import prod

from flint import fmpz_poly

from lib.exact import as_integer
from lib.exact.arguments import as_choice, as_integer_polynomial, as_list
from lib.ising.chebyshev import chebyshev_c, chebyshev_s, composed_sum, factors_f, factors_g, orbits
from lib.ising.gamma import GammaPolynomial
from lib.jobs.budget import require_room

ROUTES = ("gamma", "halving", "galois", "composed_sum")


def _half_side(n: int) -> int:
    n = as_integer(n, "the side", minimum=2)
    if n % 2:
        raise ValueError(f"the paper's routes need an even side, not {n}")
    require_room(3 * n**4, f"the paper's route for side {n}")
    return n // 2


def _product(polynomials: Iterable[fmpz_poly]) -> fmpz_poly:
    return prod(polynomials, start=fmpz_poly([1]))


def _by_gamma_rule(f: fmpz_poly, indices: Iterable[int], n: int) -> fmpz_poly:
    """∏ f(Y − γ_t), one factor after another (section V B)."""
    one = GammaPolynomial(n) + 1
    return prod((GammaPolynomial.shifted(f, t, n) for t in indices), start=one).to_integers()


def _by_orbits(f: fmpz_poly, indices: Iterable[int], n: int) -> fmpz_poly:
    """The same product, returning to integers after each Galois orbit: (15) to (17)."""
    return _product(_by_gamma_rule(f, orbit, n) for orbit in orbits(indices, n).values())


def halving_stages(f: fmpz_poly, indices: Iterable[int], n: int) -> list[dict[int, GammaPolynomial]]:
    """The stages of ∏ f(Y − γ_t) in the order of section III C, for n a power of two.

    As γ_(n−t) = −γ_t, the factors t and n − t multiply to a polynomial in γ_t² = γ_2t + 2, which is factor
    2t of the next stage. Factor n collects those with no γ left, and in the end it is the whole product.

    >>> [list(stage) for stage in halving_stages(chebyshev_c(4), [1, 3, 5, 7], 8)]
    [[1, 3, 5, 7], [2, 6], [4], [8]]
    """
    if as_integer(n, "the side", minimum=2) & (n - 1):
        raise ValueError(f"the halving order needs a side that is a power of two, not {n}")
    stages = [{t: GammaPolynomial.shifted(f, t, n) for t in as_list(indices, "the indices")}]
    if not all(0 < t < n for t in stages[0]):
        raise ValueError(f"the indices must lie between 0 and {n}")
    while any(t != n for t in stages[-1]):
        merged: dict[int, GammaPolynomial] = {}
        for t, factor in stages[-1].items():
            index = n if t == n else 2 * min(t, n - t)
            merged[index] = merged[index] * factor if index in merged else factor
        stages.append(merged)
    return stages


def _by_halving(f: fmpz_poly, indices: Iterable[int], n: int) -> fmpz_poly:
    return _product(factor.to_integers() for factor in halving_stages(f, indices, n)[-1].values())


def chebyshev_products(n: int, method: str = "galois") -> tuple[fmpz_poly, fmpz_poly, fmpz_poly]:
    """P_1 = S ⊕ S, P_2 = C ⊕ S and P_4 = C ⊕ C of (4) to (6), where S = S_(p−1), C = C_p and n = 2p.

    "gamma" multiplies all the factors by the gamma rule, "halving" does so in the order that suits a power
    of two, "galois" does so orbit by orbit, and "composed_sum" joins irreducible factors as in (18) to (20).

    >>> [f.coeffs() for f in chebyshev_products(4)]
    [[0, 1], [-2, 0, 1], [0, 0, -8, 0, 1]]
    """
    p = _half_side(n)
    if as_choice(method, "the method", ROUTES) == "composed_sum":
        fs, gs = factors_f(p).values(), factors_g(p - 1).values()
        p1, p2, p4 = (
            _product(composed_sum(f, g) for f in left for g in right)
            for left, right in [(gs, gs), (fs, gs), (fs, fs)]
        )
        return p1, p2, p4
    orders: dict[str, Callable[[fmpz_poly, Iterable[int], int], fmpz_poly]]
    orders = {"gamma": _by_gamma_rule, "halving": _by_halving, "galois": _by_orbits}
    s, c, n, multiply = chebyshev_s(p - 1), chebyshev_c(p), 2 * p, orders[method]
    return multiply(s, range(2, n, 2), n), multiply(c, range(2, n, 2), n), multiply(c, range(1, n, 2), n)


def horner_substitution(f: fmpz_poly) -> fmpz_poly:
    """b^d f(a²/b), where a = 1 + z², b = z(1 − z²) and d is the degree of f, with no division (section V C).

    >>> horner_substitution(fmpz_poly([-4, 1])) == fmpz_poly([-1, 2, 1]) ** 2
    True
    """
    a_squared, b = fmpz_poly([1, 0, 1]) ** 2, fmpz_poly([0, 1, 0, -1])
    value, b_power = fmpz_poly(), fmpz_poly([1])
    for coefficient in reversed(as_integer_polynomial(f, "f").coeffs()):
        value, b_power = value * a_squared + coefficient * b_power, b_power * b
    return value


def pfaffians(n: int, method: str = "galois") -> tuple[fmpz_poly, fmpz_poly, fmpz_poly, fmpz_poly]:
    """√A_1, √A_2, √A_3 and √A_4 of the n × n torus as polynomials in z, by (3a) to (3c); A_3 = A_2.

    >>> (sum(pfaffians(2)) / 2).coeffs()
    [2, 0, 0, 0, 12, 0, 0, 0, 2]
    """
    p1, p2, p4 = chebyshev_products(n, method)
    s, c, y = chebyshev_s(n // 2 - 1), chebyshev_c(n // 2), fmpz_poly([0, 1])
    unpaired = fmpz_poly([1, 0, 1]) ** 2 * fmpz_poly([-1, -2, 1]) * fmpz_poly([-1, 2, 1])
    first = unpaired * horner_substitution(s(y + 2) * s(y - 2) * p1) ** 2
    second = horner_substitution(c(y + 2) * c(y - 2)) * horner_substitution(p2) ** 2
    return first, second, second, horner_substitution(p4) ** 2
