"""Products of a series and its derivatives, modulo a prime.

A form may have thousands of monomials, and each is a series as long as the input. Every monomial is a smaller
one times a single derivative, so the whole table costs one product of series for each row. Rows that share
that derivative are multiplied together, by a floating-point Fourier transform where the prime allows it.
The forms of a search share most of their monomials, so a table keeps its rows for the next form.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from flint import nmod_poly
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft

from lib.exact.balanced import balanced_float
from lib.guessing.order_basis import FLOAT_PRIMES, Integers
from lib.guessing.polynomials import Exponents

DIGIT_BASE = 4096.0  # residues are split into two digits of at most half this size
LONGEST_TRANSFORM = 2**20  # up to this length the transform's worst rounding error is below 1/2
LONGEST_MATRIX = 256  # up to this length a matrix product is faster, and its sums stay below 2^53
BATCH = 2**13  # coefficients transformed together; few enough for the work to stay in the cache


def coefficients(f: nmod_poly, length: int) -> Integers:
    """The first `length` coefficients, as an array."""
    known = [int(c) for c in f.truncate(length).coeffs()]
    return np.array(known + [0] * (length - len(known)), np.int64)


def product_type(modulus: int) -> np.dtype[Any]:
    """The type of array in which a product of two residues is exact."""
    return np.dtype(np.int64 if modulus < 2**31 else object)


def termwise_product(rows: NDArray[Any], factors: Integers, p: int) -> NDArray[Any]:
    """rows[i, n]·factors[n] modulo p, for residues of either sign. Below 2^23 it is balanced, in float64."""
    if p < FLOAT_PRIMES:
        return balanced_float(rows * factors.astype(np.float64), p)
    return rows.astype(product_type(p)) * factors.astype(product_type(p)) % p


class Multiplier:
    """Multiplies rows of residues by one fixed series modulo p, and cuts the products to its length.

    The fixed series is prepared once, for one of three methods:

    - "matrix": for a short series, a product with its triangular Toeplitz matrix.
    - "transform": a convolution by the fast Fourier transform, in float64. Each residue is first split into
      two digits in base 4096, so that the sums are small enough to round to the exact integers.
    - "flint": FLINT's product, for a prime above 2^23 or a very long series.

    The first two give balanced residues in float64, and the third gives residues from 0 to p − 1.
    """

    def __init__(self, series: NDArray[Any], p: int) -> None:
        self.p = p
        self.length = len(series)
        self.transform_size = fft.next_fast_len(2 * self.length, real=True)
        self.factor: Any
        if p >= FLOAT_PRIMES or self.length > LONGEST_TRANSFORM:
            self.method = "flint"
            self.factor = self._polynomial(series)
        elif self.length <= LONGEST_MATRIX:
            self.method = "matrix"
            padded = np.concatenate([np.zeros(self.length - 1), balanced_float(series, p)])
            self.factor = sliding_window_view(padded, self.length)[::-1].copy()  # row i is x^i·series
        else:
            self.method = "transform"
            # With B the base, (a₀B + a₁)·b = a₀·(Bb) + a₁·b. Bb is reduced first, and so has two digits too.
            self.factor = [self._digit_transforms(series)]
            if p >= DIGIT_BASE:
                self.factor.insert(0, self._digit_transforms(series * DIGIT_BASE))

    def _polynomial(self, row: NDArray[Any]) -> nmod_poly:
        return nmod_poly(row.astype(np.int64).tolist(), self.p)

    def _digit_transforms(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The transforms of the high and the low digits; or of the one digit that a small prime needs."""
        residues = balanced_float(rows.astype(np.float64), self.p)
        digits = np.zeros((1 if self.p < DIGIT_BASE else 2, *rows.shape[:-1], self.transform_size))
        if len(digits) == 2:
            high = np.rint(residues * (1 / DIGIT_BASE))
            digits[0, ..., : self.length] = high
            residues -= DIGIT_BASE * high
        digits[-1, ..., : self.length] = residues
        return fft.rfft(digits)

    def __call__(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Each row times the series."""
        if self.method == "matrix":
            return balanced_float(balanced_float(rows.astype(np.float64), self.p) @ self.factor, self.p)
        if self.method == "flint":
            results = (self._polynomial(row).mul_low(self.factor, self.length) for row in rows)
            return np.array([coefficients(f, self.length) for f in results])
        a = self._digit_transforms(rows)
        transforms = a[0] * self.factor[0][:, np.newaxis]  # for each digit of the product, and each row
        if len(a) == 2:
            transforms += a[1] * self.factor[1][:, np.newaxis]
        digits = np.rint(fft.irfft(transforms, self.transform_size)[..., : self.length])
        total = balanced_float(digits[0], self.p)
        return total if len(a) == 1 else balanced_float(total * DIGIT_BASE + digits[1], self.p)


def derivatives(residues: Integers, p: int, euler: bool = False) -> Iterator[Integers]:
    """F, F', F'', ... without end; with `euler`, F, θF, θ²F, ...

    The operator θ = x d/dx multiplies a(n) by n, and d/dx also moves it down one place. All are as long as
    the series, so the last k coefficients of F^(k) are not valid.
    """
    row = residues.astype(product_type(p))
    n = np.arange(len(residues)).astype(product_type(p))
    while True:
        yield row.astype(np.int64)
        theta = row * n % p
        row = theta if euler else np.concatenate([theta[1:], theta[:1]])


def trimmed(monomial: Exponents) -> Exponents:
    """The exponents up to the last variable that appears. For the monomial 1 there are none."""
    count = len(monomial)
    while count and not monomial[count - 1]:
        count -= 1
    return monomial[:count]


class _Recipe(NamedTuple):
    """How a row of a table is made from another. Sorted by these fields, each comes after that other."""

    total_degree: int
    derivative_order: int  # for a derivative its order, and for a product 0
    variable: int  # the factor of a product


class MonomialTable:
    """The series Π variables[i]^c[i] modulo p, each computed when it is first asked for, and then kept.

    The variables are series of one length, and are taken from their iterable only as they are needed.
    For a prime below 2^23 the rows are held in float32, which is exact there, and may have either sign.

    If the variables are F, F', F'', ..., and `same_span` is set, a row need not be its monomial. It may be a
    multiple of it plus monomials of the same total degree and of lower order, which leaves the span of a
    form as it is. That saves about half of the products. For if h has order below s, and F^(s−1) has the
    exponent e in h·F^(s−1), then::

        (h·F^(s−1))' = e·h·F^(s) + terms of lower order.

    So a monomial that is linear in its highest derivative is replaced by a derivative, unless p divides e.
    The last s coefficients of a row of order s are then not valid.
    """

    def __init__(self, variables: Iterable[NDArray[Any]], p: int, same_span: bool = False) -> None:
        self._later_variables = iter(variables)
        self._variables = [next(self._later_variables)]
        self._p = p
        self._same_span = same_span
        self._length = len(self._variables[0])
        self._number_type = np.float32 if p < FLOAT_PRIMES else np.int64
        self._multipliers: dict[int, Multiplier] = {}
        one = np.zeros(self._length, self._number_type)
        one[:1] = 1
        self._known: dict[Exponents, NDArray[Any]] = {(): one}  # by their trimmed exponents

    @property
    def nbytes(self) -> int:
        """The memory that the rows take."""
        return len(self._known) * self._known[()].nbytes

    def rows(self, wanted: Sequence[Exponents], length: int | None = None) -> NDArray[Any]:
        """An array with a row for each of the exponents c, cut to `length` terms if that is given."""
        wanted = [trimmed(monomial) for monomial in wanted]
        work: dict[_Recipe, list[tuple[Exponents, Exponents]]] = defaultdict(list)
        missing = set()
        for monomial in wanted:
            while monomial not in self._known and monomial not in missing:
                missing.add(monomial)
                recipe, parent = self._recipe(monomial)
                work[recipe].append((monomial, parent))
                monomial = parent
        rows_per_batch = max(1, BATCH // self._length)
        for recipe in sorted(work):
            for start in range(0, len(work[recipe]), rows_per_batch):
                monomials, parents = zip(*work[recipe][start : start + rows_per_batch], strict=True)
                rows = self._made(recipe, np.array([self._known[parent] for parent in parents]))
                self._known.update(zip(monomials, rows.astype(self._number_type), strict=True))
        return np.array([self._known[monomial][:length] for monomial in wanted])

    def _recipe(self, monomial: Exponents) -> tuple[_Recipe, Exponents]:
        """How to make a monomial other than 1, and from which other."""
        degree = sum(monomial)
        parent = list(monomial)
        s = len(monomial) - 1  # its order
        if self._same_span and degree > 1 and monomial[s] == 1 and (monomial[s - 1] + 1) % self._p:
            parent[s - 1] += 1
            return _Recipe(degree, s, 0), tuple(parent[:s])
        first = next(i for i, power in enumerate(monomial) if power)
        parent[first] -= 1
        return _Recipe(degree, 0, first), tuple(parent) if degree > 1 else ()

    def _made(self, recipe: _Recipe, parents: NDArray[Any]) -> NDArray[Any]:
        """The rows that a recipe makes from these."""
        while len(self._variables) <= recipe.variable:
            self._variables.append(next(self._later_variables))
        if recipe.total_degree == 1:
            return self._variables[recipe.variable][np.newaxis]
        if recipe.derivative_order:
            theta = termwise_product(parents, np.arange(self._length) % self._p, self._p)
            return np.concatenate([theta[:, 1:], theta[:, :1]], axis=1)
        if recipe.variable not in self._multipliers:
            self._multipliers[recipe.variable] = Multiplier(self._variables[recipe.variable], self._p)
        return self._multipliers[recipe.variable](parents)


class SeriesMonomials:
    """The monomials in one series and its derivatives. Those of one form are kept for the next.

    With `euler` the derivatives are θF, θ²F, ...
    """

    def __init__(self, residues: Integers, p: int, euler: bool = False) -> None:
        self._residues = residues
        self._p = p
        self._euler = euler
        self._tables: dict[int | str, MonomialTable] = {}

    @property
    def nbytes(self) -> int:
        """The memory that the rows take."""
        return sum(table.nbytes for table in self._tables.values())

    def rows(self, wanted: Sequence[Exponents]) -> NDArray[Any]:
        """Rows that have the same linear relations as the monomials Π (F^(i))^c[i], as far as they are valid.

        They are the monomials themselves, except that a homogeneous set may be divided by a power of F.
        """
        order = len(wanted[0]) - 1
        length = len(self._residues) - (0 if self._euler else order)
        degrees = {sum(monomial) for monomial in wanted}
        if order == 0 and (power := gcd(*degrees)) > 1:  # skip the powers of F that lie between
            variable = _power(self._residues, power, self._p)
            return self._table(power, variable).rows([(k // power,) for (k,) in wanted])
        if len(degrees) == 1 and max(degrees) > 2 and self._residues[0]:
            # Divided by F^m, these are monomials in F'/F, F''/F, ..., and all their ancestors are wanted too.
            ratios = _ratios(self._residues, self._p, self._euler)
            return self._table("ratios", ratios).rows([monomial[1:] for monomial in wanted], length)
        return self._table("plain", derivatives(self._residues, self._p, self._euler)).rows(wanted, length)

    def _table(self, name: int | str, variables: Iterator[NDArray[Any]]) -> MonomialTable:
        """The table of this name. The variables are computed only if it is new."""
        if name not in self._tables:
            self._tables[name] = MonomialTable(variables, self._p)
        return self._tables[name]


def _power(residues: Integers, power: int, p: int) -> Iterator[Integers]:
    """F^power, as the only variable of a table."""
    length = len(residues)
    yield coefficients(nmod_poly(residues.tolist(), p).pow_trunc(power, length), length)


def _ratios(residues: Integers, p: int, euler: bool) -> Iterator[NDArray[Any]]:
    """F'/F, F''/F, ...; with `euler`, θF/F, θ²F/F, ..."""
    length = len(residues)
    inverse = nmod_poly(residues.tolist(), p).inverse_series_trunc(length)
    divide = Multiplier(coefficients(inverse, length), p)
    for derivative in islice(derivatives(residues, p, euler), 1, None):
        yield divide(derivative[np.newaxis])[0]
