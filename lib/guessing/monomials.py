"""Monomials in a series and its derivatives, modulo a prime."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np
from flint import nmod_poly
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from lib.guessing.forms import Exponents
from lib.guessing.order_basis import FAST, Floats, Integers

HALF = 4096.0  # residues are split into two digits in this base
LONGEST = 2**20  # up to this length the transform's worst rounding error is below 1/2
SHORT = 256  # up to this length a matrix product is faster, and its sums are exact
BATCH = 2**15  # coefficients transformed together


def coefficients(f: nmod_poly, length: int) -> Integers:
    """The first `length` coefficients, as an array."""
    known = [int(c) for c in f.truncate(length).coeffs()]
    return np.array(known + [0] * (length - len(known)), np.int64)


def balanced(values: Floats, p: int) -> Floats:
    """Residues between −p/2 and p/2."""
    return values - p * np.rint(values * (1 / p))


class Multiplier:
    """Multiplies rows of residues by one series, to its length; in floating point for a fast prime."""

    def __init__(self, series: NDArray[Any], p: int) -> None:
        self.p, self.length = p, len(series)
        self.size = fft.next_fast_len(2 * self.length, real=True)
        self.fast = p < FAST and self.length <= LONGEST
        self.short = self.fast and self.length <= SHORT
        if self.short:
            padded = np.concatenate([np.zeros(self.length - 1), balanced(series, p)])
            self.factor: Any = sliding_window_view(padded, self.length)[::-1].copy()
        else:
            self.factor = self._spectra(series) if self.fast else self._polynomial(series)

    def _polynomial(self, row: NDArray[Any]) -> nmod_poly:
        return nmod_poly(row.astype(np.int64).tolist(), self.p)

    def _spectra(self, rows: NDArray[Any]) -> list[Any]:
        rows = balanced(rows, self.p)
        if self.p < HALF:
            return [fft.rfft(rows, self.size)]
        high = np.rint(rows * (1 / HALF))
        return [fft.rfft(high, self.size), fft.rfft(rows - HALF * high, self.size)]

    def __call__(self, rows: NDArray[Any]) -> NDArray[Any]:
        if self.short:
            return balanced(balanced(rows, self.p) @ self.factor, self.p)
        if not self.fast:
            products = (self._polynomial(row).mul_low(self.factor, self.length) for row in rows)
            return np.array([coefficients(f, self.length) for f in products])
        a, b = self._spectra(rows), self.factor
        digits = [a[0] * b[0]] + ([a[0] * b[1] + a[1] * b[0], a[1] * b[1]] if len(a) == 2 else [])
        total: Any = 0.0
        for digit in digits:
            total = balanced(total * HALF + np.rint(fft.irfft(digit, self.size)[:, : self.length]), self.p)
        return total


def derivatives(residues: Integers, order: int, p: int, euler: bool = False) -> list[Integers]:
    """F, F', ... to the length of the last; or with `euler`, F, θF, ... for θ = x d/dx."""
    rows, n = [residues.astype(np.int64 if p < 2**31 else object)], np.arange(len(residues))
    for _ in range(order):
        row = rows[-1] * n[: len(rows[-1])].astype(rows[0].dtype) % p
        rows.append(row if euler else row[1:])
    return [row[: len(rows[-1])].astype(np.int64) for row in rows]


def _last(exponents: Exponents) -> int:
    i = len(exponents) - 1
    while i and not exponents[i]:
        i -= 1
    return i


def _parent(exponents: Exponents) -> Exponents:
    i = _last(exponents)
    return (*exponents[:i], exponents[i] - 1, *exponents[i + 1 :])


def products(variables: Sequence[Integers], wanted: Sequence[Exponents], p: int) -> NDArray[Any]:
    """A row Π variables[i]^c[i] for each c wanted, at one multiplication each."""
    index = {c: i for i, c in enumerate(wanted)}
    for c in wanted:
        while sum(c) > 1 and (c := _parent(c)) not in index:
            index[c] = len(index)
    length = len(variables[0])
    table = np.zeros((len(index), length), np.float64 if p < FAST else np.int64)
    multipliers: dict[int, Multiplier] = {}
    levels = sorted(((sum(c), _last(c)), c) for c in index)
    for (degree, i), group in groupby(levels, key=lambda entry: entry[0]):
        members, step = [c for _, c in group], max(1, BATCH // length)
        if degree < 2:
            table[index[members[0]]] = variables[i] if degree else np.arange(length) == 0
            continue
        multiply = multipliers[i] = multipliers.get(i) or Multiplier(variables[i], p)
        for batch in (members[start : start + step] for start in range(0, len(members), step)):
            table[[index[c] for c in batch]] = multiply(table[[index[_parent(c)] for c in batch]])
    return table[: len(wanted)]


def monomial_rows(
    residues: Integers, wanted: Sequence[Exponents], p: int, euler: bool = False
) -> NDArray[Any]:
    """Rows with the same linear relations as the monomials Π (F^(i))^c[i]."""
    variables = derivatives(residues, len(wanted[0]) - 1, p, euler)
    length, degrees = len(variables[0]), {sum(c) for c in wanted}
    if len(variables) == 1 and (power := int(np.gcd.reduce(list(degrees)))) > 1:
        base = coefficients(nmod_poly(residues.tolist(), p).pow_trunc(power, length), length)
        return products([base], [(c // power,) for (c,) in wanted], p)
    if len(degrees) == 1 and max(degrees) > 2 and residues[0]:  # homogeneous: divide by a power of F
        inverse = coefficients(nmod_poly(residues.tolist(), p).inverse_series_trunc(length), length)
        ratios = Multiplier(inverse, p)(np.array(variables[1:]))
        return products(list(ratios), [c[1:] for c in wanted], p)
    return products(variables, wanted, p)
