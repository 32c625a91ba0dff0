"""From ln Θ(z) to the entropy f(p) at a fixed dimer density, and the bounds that its series gives."""

from collections.abc import Mapping
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_poly, fmpz_poly

from lib.exact import as_ball, as_integer, as_rational, series_inverse, to_digits
from lib.exact.series import Series


def scaled_coefficients(log_theta: Series, order: int) -> list[Any]:
    """k(k − 1) 4^k a_k for k = 0 ... order, over the rationals or modulo a prime.

    With p = 2z (ln Θ)', f'(p) = −½ ln z(p), and Lagrange inversion gives [p^m] ln(z/p) = [z^m] (z/p)^m / m.
    """
    scaled = [log_theta[0]] * 2
    if order >= 2:
        power = ratio = series_inverse(2 * log_theta.derivative(), order)
        for k in range(2, order + 1):
            scaled.append(4**k * (1 - power[k - 1] / 2))
            power = power.mul_low(ratio, order)
    return scaled[: order + 1]


def unscale(scaled: list[Any]) -> dict[int, fmpq]:
    """{k: a_k} from the list of k(k − 1) 4^k a_k."""
    return {k: fmpq(scaled[k]) / (k * (k - 1) * 4**k) for k in range(2, len(scaled))}


def legendre_transform(log_theta: fmpq_poly, order: int) -> dict[int, fmpq]:
    """{k: a_k} for k = 2 ... order, from ln Θ = 2z + ... through z^order.

    They are defined by f(p) = ½((2 ln 2 − 1)p − p ln p) − (1 − p) ln(1 − p) + Σ a_k p^k.

    >>> legendre_transform(fmpq_poly([0, 2, -7, fmpq(116, 3)]), 3)
    {2: 1/16, 3: 1/192}
    """
    if not isinstance(log_theta, fmpq_poly | fmpz_poly):
        raise TypeError(f"ln Θ must be an fmpq_poly, not {type(log_theta).__name__}")
    if log_theta[0] != 0 or log_theta[1] != 2:
        raise ValueError("on the square lattice ln Θ must begin with 2z")
    order = as_integer(order, "the order", minimum=0)
    if order > log_theta.degree():
        raise ValueError(f"a_{order} needs ln Θ through z^{order}, and it stops at z^{log_theta.degree()}")
    return unscale(scaled_coefficients(fmpq_poly(log_theta), order))


def checked_series(a: Mapping[int, Any]) -> dict[int, fmpq]:
    """A user's {k: a_k}, which must have every k from 2 to its last, with fmpq values."""
    if not isinstance(a, Mapping):
        raise TypeError(f"the series must be a dict {{k: a_k}}, not {type(a).__name__}")
    if missing := [k for k in range(2, len(a) + 2) if k not in a]:
        raise ValueError(f"the series must run from a_2 without a gap, and a_{missing[0]} is missing")
    return {k: as_rational(a[k], f"a_{k}") for k in range(2, len(a) + 2)}


def upper_coefficients(a: Mapping[int, Any]) -> dict[int, fmpq]:
    """{k: b_k}, where b_k = a_k − 1/k(k − 1) and f(p) = ½((2 ln 2 + 1)p − p ln p) + Σ b_k p^k.

    >>> upper_coefficients({2: fmpq(1, 16)})
    {2: -7/16}
    """
    return {k: x - fmpq(1, k * (k - 1)) for k, x in checked_series(a).items()}


def _x_log_x(x: arb) -> arb:
    if x > 0:
        return x * x.log()
    if x == 0:
        return x
    return arb(0, abs(x).upper().sqrt())  # a ball that reaches 0, where |x ln x| ≤ √x


def entropy_bounds(
    a: Mapping[int, Any], p: Any, order: int | None = None, digits: int = 30
) -> tuple[arb, arb]:
    """The balls L_n(p) and U_n(p): the series in a_k and in b_k, cut after p^n, by default the last term.

    L_n(p) ≤ f(p) ≤ U_n(p) if every later a_k is positive and every later b_k negative, which is a conjecture.

    >>> [round(float(x), 4) for x in entropy_bounds({2: fmpq(1, 16), 3: fmpq(1, 192)}, fmpq(1, 2))]
    [0.6327, 0.6403]
    """
    a, b = checked_series(a), upper_coefficients(a)
    n = len(a) + 1 if order is None else as_integer(order, "the order", minimum=1)
    if n > len(a) + 1:
        raise ValueError(f"the series stops at order {len(a) + 1}, before {n}")

    def evaluate() -> tuple[arb, arb]:
        x = as_ball(p, "the density")
        if not 0 <= x.mid() <= 1:
            raise ValueError(f"the density must lie between 0 and 1, not {p}")
        common = x * arb(2).log() - _x_log_x(x) / 2
        lower, upper = (arb_poly([0, 0, *(arb(c[k]) for k in range(2, n + 1))])(x) for c in (a, b))
        return common - x / 2 - _x_log_x(1 - x) + lower, common + x / 2 + upper

    return to_digits(evaluate, digits)
