"""A polynomial P(x, F, F', ...): its value on a series, changes of variable, and the terms that it forces.

An algebraic equation is the case of order 0. Series are FLINT polynomials, over Q or modulo the modulus.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from math import gcd, perm
from typing import Any

from flint import fmpq_poly, fmpz, fmpz_mpoly_ctx

from lib.guessing import multimodular
from lib.guessing.polynomials import Exponents, Polynomial, from_flint, order_of
from lib.guessing.terms import as_polynomial, simplified
from lib.jobs import costs
from lib.jobs.first_use import StandIn

WORTH_PRIMES = 0.2  # seconds of a check over Q from which it pays to load the kernels of the transform

_STAND_IN = StandIn("lib.exact.ntt.transforms")


def substituted(polynomial: Polynomial, valuation: int, stride: int = 1) -> Polynomial:
    """From an equation of G(t), that of F(x) = x^v G(x^s), where v is the valuation and s the stride.

    With t = x^s and θ = x d/dx, the chain rule gives::

        s^j t^j G^(j)(t) = x^(−v) (θ − v)(θ − v − s)···(θ − v − (j−1)s) F.

    We substitute this for each derivative, and clear the powers of x and s from the denominators.

    >>> substituted({(1, 1): 1, (0, 1): -1, (0, 0): 1}, valuation=1, stride=2)  # G = 1/(1 − t)
    {(2, 1): 1, (1, 0): 1, (0, 1): -1}
    """
    if (valuation, stride) == (0, 1):
        return polynomial
    order = order_of(polynomial)
    ring = fmpz_mpoly_ctx.get(("y", order + 2))
    x, *f = ring.gens()  # f[j] stands for the j-th derivative of F

    images = [f[0]]  # images[j] is the product of j operators, applied to F
    for j in range(order):
        image = images[-1]
        derivative = image.derivative(0)
        for i in range(j + 1):
            derivative += image.derivative(i + 1) * f[i + 1]
        images.append(x * derivative - (valuation + stride * j) * image)

    # A term t^a Π (G^(j))^c[j] of weight w = Σ j·c[j] leaves the factor x^(s(a − w) − vΣc) / s^w.
    weights = {term: sum(j * c for j, c in enumerate(term[1:])) for term in polynomial}
    powers = {term: stride * (term[0] - weights[term]) - valuation * sum(term[1:]) for term in polynomial}
    lowest_power = min(powers.values())
    highest_weight = max(weights.values())
    cleared = {
        (powers[term] - lowest_power, *term[1:]): c * stride ** (highest_weight - weights[term])
        for term, c in polynomial.items()
    }
    result = from_flint(ring.from_dict(cleared).compose(x, *images))
    common_power = min(term[0] for term in result)
    return {(term[0] - common_power, *term[1:]): c for term, c in result.items()}


def value(polynomial: Polynomial, f: Any, length: int, modulus: int | None) -> Any:
    """P(x, f, f', ...) modulo x^length."""
    return _evaluated(polynomial, f, length, partial(as_polynomial, modulus=modulus))


def _evaluated(polynomial: Polynomial, f: Any, length: int, from_integers: Callable[[list[int]], Any]) -> Any:
    """The same by Horner's rule in one derivative after another. `from_integers` makes polynomials like f."""
    if not polynomial or length < 1:
        return from_integers([])
    derivatives = [f]
    for _ in range(order_of(polynomial)):
        derivatives.append(derivatives[-1].derivative())
    derivatives = [g.truncate(length) for g in derivatives]

    def horner(terms: list[Exponents], j: int) -> Any:
        """The sum of these terms, without their common powers of the derivatives below the j-th."""
        if j == len(derivatives):  # only a polynomial in x is left
            in_x = {term[0]: polynomial[term] for term in terms if term[0] < length}
            return from_integers([in_x.get(a, 0) for a in range(max(in_x, default=0) + 1)])
        by_power = {power: list(group) for power, group in groupby(terms, key=lambda term: term[j + 1])}
        step = gcd(*by_power)  # an equation in F^step needs only every step-th power
        if step == 0:
            return horner(terms, j + 1)
        base = derivatives[j] if step == 1 else derivatives[j].pow_trunc(step, length)
        highest = max(by_power)
        total = horner(by_power[highest], j + 1)
        for power in range(highest - step, -1, -step):
            total = total.mul_low(base, length)
            if power in by_power:
                total += horner(by_power[power], j + 1)
        return total

    return horner(sorted(polynomial, key=lambda term: term[1:]), 0)


def partial_derivative(polynomial: Polynomial, j: int) -> Polynomial:
    """The derivative of P with respect to F^(j)."""
    i = j + 1  # the place of its exponent
    return {
        (*term[:i], term[i] - 1, *term[i + 1 :]): c * term[i] for term, c in polynomial.items() if term[i]
    }


class Linearisation:
    """How P(x, F, F', ...) responds to a change in one late term of the series F.

    Let S_j = ∂P/∂F^(j), evaluated on F. To first order, adding ε to a(n) adds to P the series::

        ε Σ_j n(n−1)···(n−j+1) x^(n−j) S_j(x)  =  ε indicial(n) x^(n + delay) + higher powers.

    So the coefficient of x^(n + delay) in P is the first that involves a(n), and it forces a(n) unless the
    indicial polynomial vanishes at n. Terms in ε² come later than this when n > delay + 2·order.

    Attributes
    ----------
    partials : list of Polynomial
        The ∂P/∂F^(j).
    delay : int or None
        The least of (lowest power of x in S_j) − j, or None if the known terms are too few to show it.
    leading : list of numbers
        The coefficient of x^(delay + j) in each S_j.
    """

    def __init__(self, polynomial: Polynomial, terms: Sequence[Any], modulus: int | None) -> None:
        order = order_of(polynomial)
        self.modulus = modulus
        self.partials = [partial_derivative(polynomial, j) for j in range(order + 1)]
        self.delay: int | None = None
        self.leading: list[Any] = []
        # The delay is usually tiny, so look at the start of each S_j, and further only if need be.
        known = len(terms) - order
        length = order + 4
        while True:
            length = min(2 * length, known)
            f = as_polynomial(terms[: length + order], modulus)
            slopes = [value(slope, f, length, modulus) for slope in self.partials]
            delays = [n - j for j, slope in enumerate(slopes) for n in range(length) if slope[n] != 0]
            delay = min(delays, default=length)
            # The first test says that no S_j could give less further on; the second, that ε² comes later.
            if delay + order < length and delay + 2 * order < len(terms):
                self.delay = delay
                self.leading = [slope[delay + j] if delay + j >= 0 else 0 for j, slope in enumerate(slopes)]
                return
            if length == known:
                return

    def indicial(self, n: int) -> Any:
        """The factor with which a(n) first enters P."""
        return sum(c * perm(n, j) for j, c in enumerate(self.leading))

    def forces(self, n: int) -> bool:
        """Whether that factor can be divided by, so that the equation gives a(n)."""
        if self.modulus:
            return gcd(int(self.indicial(n)), self.modulus) == 1
        return bool(self.indicial(n) != 0)

    def solve(self, slopes: list[Any], error: Any, low: int, high: int) -> list[Any]:
        """The terms a(low), ..., a(high − 1) that cancel the error, to first order.

        `error` is P on the series without them, divided by x^(low + delay), and slopes[j] is
        S_j / x^(delay + j). We solve for the first half, add its effect to the error, and solve for the rest.
        """
        if high - low == 1:
            if not self.forces(low):
                raise ValueError("the equation leaves a term free, so it cannot extend the sequence that far")
            return [-error[0] / self.indicial(low)]
        middle = (low + high) // 2
        slopes = [slope.truncate(high - low) for slope in slopes]
        first_half = self.solve(slopes, error.truncate(middle - low), low, middle)
        for j, slope in enumerate(slopes):
            change = as_polynomial([a * perm(n, j) for n, a in enumerate(first_half, low)], self.modulus)
            error = error + slope.mul_low(change, high - low)
        return first_half + self.solve(slopes, error.right_shift(middle - low), middle, high)


def holds(polynomial: Polynomial, terms: Sequence[Any], modulus: int | None) -> bool:
    """Whether P vanishes at every power of x that the terms decide.

    N terms decide the powers below N + delay. With the delay unknown, they decide those below N − order.
    """
    order = order_of(polynomial)
    delay = Linearisation(polynomial, terms, modulus).delay if len(terms) > order else None
    decided = len(terms) + (-order if delay is None else delay)
    f = as_polynomial(terms, modulus)

    def directly() -> bool:
        return bool(value(polynomial, f, decided, modulus).is_zero())

    if modulus or decided < 1:
        return directly()
    direct_seconds, multimodular_seconds = _check_seconds(polynomial, f)
    if direct_seconds < max(multimodular_seconds, WORTH_PRIMES):
        return directly()
    return _STAND_IN.run(
        partial(vanishes_modulo_primes, polynomial, terms, decided), directly, direct_seconds
    )


def _check_seconds(polynomial: Polynomial, f: fmpq_poly) -> tuple[float, float]:
    """About how long it takes to evaluate P on f over Q, and how long modulo primes."""
    long_products = len({term[1:] for term in polynomial if sum(term[1:]) > 1})
    height = max(f.numer().height_bits(), f.denom().bit_length())
    direct = long_products * costs.EXACT_CHECK_PRODUCT
    by_primes = long_products * costs.MULTIMODULAR_PRODUCT + height * costs.MULTIMODULAR_REDUCTION
    bits = f.length() * height
    return bits * direct, bits * by_primes


def vanishes_modulo_primes(polynomial: Polynomial, terms: Sequence[Any], length: int) -> bool:
    """Whether P(x, F, F', ...) = O(x^length) over Q. It is a proof: `multimodular` says why."""
    bits = multimodular.bits_to_vanish(polynomial, terms, length)
    images = multimodular.images(as_polynomial(terms, None), length, bits)
    return all(_evaluated(polynomial, f, length, f.of).is_zero() for f in images)


def continued(polynomial: Polynomial, terms: Sequence[Any], length: int, modulus: int | None) -> list[Any]:
    """The first `length` terms of the solution that begins with `terms`.

    This is Newton's iteration: each round solves the linearised equation, and nearly doubles the terms.
    """
    order = order_of(polynomial)
    known = list(terms)
    linear = Linearisation(polynomial, known, modulus)
    delay = linear.delay
    if delay is None:
        raise ValueError("the equation does not determine the next term, so it cannot extend the sequence")
    if modulus and not fmpz(modulus).is_prime() and gcd(int(linear.leading[0]), modulus) > 1:
        raise ValueError(f"modulo {modulus} this equation cannot be solved for one term after another")
    while len(known) < length:
        low = len(known)
        # Stop before the squares of the new terms matter, and before the slopes depend on the new terms.
        high = min(length, 2 * low - 2 * order - delay, 2 * low - order)
        f = as_polynomial(known, modulus)
        slopes = []
        for j, derivative in enumerate(linear.partials):
            slope = value(derivative, f, high - low + delay + j, modulus)
            slopes.append(slope.left_shift(order).right_shift(order + delay + j))  # delay + j may be < 0
        error = value(polynomial, f, high + delay, modulus).right_shift(low + delay)
        known += map(simplified, linear.solve(slopes, error, low, high))
    return known[:length]
