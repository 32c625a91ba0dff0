"""A polynomial in x, F, F', ...: its value on a series, changes of variable, and the terms it forces."""

from collections.abc import Sequence
from itertools import groupby
from math import gcd, perm
from typing import Any

from flint import fmpz, fmpz_mpoly_ctx

from lib.guessing.forms import Polynomial
from lib.guessing.terms import as_polynomial, plain


def order_of(polynomial: Polynomial) -> int:
    return len(next(iter(polynomial))) - 2


def substituted(polynomial: Polynomial, valuation: int, stride: int = 1) -> Polynomial:
    """From an equation of G(t), that of F(x) = x^valuation G(x^stride)."""
    if (valuation, stride) == (0, 1):
        return polynomial
    k = order_of(polynomial)
    ring = fmpz_mpoly_ctx.get(("y", k + 2))
    x, *y = ring.gens()
    # stride^j t^j G^(j) is x^−valuation times Π_{i<j} (θ − valuation − stride·i) applied to F.
    images = [y[0]]
    for j in range(k):
        f = images[-1]
        theta = x * (f.derivative(0) + sum((f.derivative(i + 1) * y[i + 1] for i in range(j + 1)), 0 * x))
        images.append(theta - (valuation + stride * j) * f)
    weights = {term: sum(j * c for j, c in enumerate(term[1:])) for term in polynomial}
    powers = {term: stride * (term[0] - w) - valuation * sum(term[1:]) for term, w in weights.items()}
    low, heaviest = min(powers.values()), max(weights.values())
    scaled = {(powers[t] - low, *t[1:]): c * stride ** (heaviest - weights[t]) for t, c in polynomial.items()}
    result = ring.from_dict(scaled).compose(x, *images).to_dict()
    low = min(term[0] for term in result)
    return {tuple(map(int, (term[0] - low, *term[1:]))): int(c) for term, c in result.items()}


def value(polynomial: Polynomial, f: Any, length: int, modulus: int | None) -> Any:
    """P(x, f, f', ...) modulo x^length, by Horner's rule in one derivative after another."""
    total = as_polynomial([], modulus)
    if not polynomial or length < 1:
        return total
    variables = [f]
    for _ in range(order_of(polynomial)):
        variables.append(variables[-1].derivative())
    variables = [g.truncate(length) for g in variables]

    def horner(terms: list[tuple[int, ...]], i: int) -> Any:
        if i > len(variables):
            small = {term[0]: polynomial[term] for term in terms if term[0] < length}
            return as_polynomial([small.get(a, 0) for a in range(max(small, default=0) + 1)], modulus)
        groups = {c: list(group) for c, group in groupby(terms, key=lambda term: term[i])}
        if (step := gcd(*groups)) == 0:
            return horner(terms, i + 1)
        base = variables[i - 1] if step == 1 else _power(variables[i - 1], step, length)
        result = total
        for c in range(max(groups), -1, -step):
            result = result.mul_low(base, length) + (horner(groups[c], i + 1) if c in groups else 0)
        return result

    return horner(sorted(polynomial, key=lambda term: term[1:]), 1)


def _power(f: Any, exponent: int, length: int) -> Any:
    if exponent == 1:
        return f
    half = _power(f.mul_low(f, length), exponent // 2, length)
    return half.mul_low(f, length) if exponent % 2 else half


def partial(polynomial: Polynomial, j: int) -> Polynomial:
    """The derivative of P with respect to F^(j)."""
    i = j + 1
    return {(*t[:i], t[i] - 1, *t[i + 1 :]): c * t[i] for t, c in polynomial.items() if t[i]}


class Linearisation:
    """How P changes with a late term of the series: a(n) first enters at x^(n + delay), times indicial(n).

    That is so for n > delay + 2·order. The delay is None if the known terms are too few to show it.
    """

    def __init__(self, polynomial: Polynomial, terms: Sequence[Any], modulus: int | None) -> None:
        k = order_of(polynomial)
        self.modulus, self.partials = modulus, [partial(polynomial, j) for j in range(k + 1)]
        self.delay: int | None = None
        length, most = 4 + k, len(terms) - k
        while self.delay is None:
            length = min(2 * length, most)
            f = as_polynomial(terms[: length + k], modulus)
            slopes = [value(p, f, length, modulus) for p in self.partials]
            seen = [n - j for j, s in enumerate(slopes) for n in range(length) if s[n] != 0]
            if seen and min(seen) + k < length and min(seen) + 2 * k < len(terms):
                self.delay = delay = min(seen)
                self.leading = [s[delay + j] if delay + j >= 0 else 0 for j, s in enumerate(slopes)]
            elif length == most:
                return

    def indicial(self, n: int) -> Any:
        return sum(c * perm(n, j) for j, c in enumerate(self.leading))

    def solve(self, slopes: list[Any], error: Any, low: int, high: int) -> list[Any]:
        """The terms a(low..high−1) that cancel the error, by halves. Both are given from x^(low + delay)."""
        if high - low == 1:
            if gcd(int(self.indicial(low)), self.modulus) > 1 if self.modulus else self.indicial(low) == 0:
                raise ValueError("the equation leaves a term free, so it cannot extend the sequence that far")
            return [-error[0] / self.indicial(low)]
        middle, slopes = (low + high) // 2, [s.truncate(high - low) for s in slopes]
        left = self.solve(slopes, error.truncate(middle - low), low, middle)
        for j, slope in enumerate(slopes):
            change = as_polynomial([a * perm(n, j) for n, a in enumerate(left, low)], self.modulus)
            error = error + slope.mul_low(change, high - low)
        return left + self.solve(slopes, error.right_shift(middle - low), middle, high)


def holds(polynomial: Polynomial, terms: Sequence[Any], modulus: int | None) -> bool:
    """Whether P vanishes at every order that the terms decide."""
    k = order_of(polynomial)
    delay = Linearisation(polynomial, terms, modulus).delay if len(terms) > k else None
    length = len(terms) + (-k if delay is None else delay)
    return bool(value(polynomial, as_polynomial(terms, modulus), length, modulus).is_zero())


def continued(polynomial: Polynomial, terms: Sequence[Any], length: int, modulus: int | None) -> list[Any]:
    """The first `length` terms of the solution that begins with `terms`, by Newton's iteration."""
    known, k = list(terms), order_of(polynomial)
    linear = Linearisation(polynomial, known, modulus)
    if (delay := linear.delay) is None:
        raise ValueError("the equation does not determine the next term, so it cannot extend the sequence")
    if modulus and not fmpz(modulus).is_prime() and gcd(int(linear.leading[0]), modulus) > 1:
        raise ValueError(f"modulo {modulus} this equation cannot be solved for one term after another")
    while (low := len(known)) < length:
        high, f = min(length, 2 * low - 2 * k - delay, 2 * low - k), as_polynomial(known, modulus)
        slopes = [
            value(p, f, high - low + delay + j, modulus).left_shift(k).right_shift(delay + j + k)
            for j, p in enumerate(linear.partials)
        ]
        error = value(polynomial, f, high + delay, modulus).right_shift(low + delay)
        known += map(plain, linear.solve(slopes, error, low, high))
    return known[:length]
