"""Polynomials q_i with Σ q_i f_i = O(x^N) modulo a prime, for every degree at once.

This is the iterative order basis. At each order, the row of least degree with a non-zero residual clears the
others and is multiplied by x. The basis is never stored: the steps are kept, and replayed for one row.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import nmod_poly
from numpy.typing import ArrayLike, NDArray
from scipy.linalg.blas import dgemm

from lib.exact.compiling import compiler

FAST = 2**23  # below this prime, balanced residues multiply to less than 2^44 in float64
LAZY = 480  # so this many products add up exactly
TILE = 256  # columns that stay in the processor's cache

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
kernel = compiler(fastmath={"contract"})


@kernel
def _reduce(out: Floats, values: Floats, p: int) -> None:
    """out = values modulo p, balanced; exact for values below 2^53 − p."""
    inverse = 1.0 / p
    for i in range(len(out)):
        out[i] = values[i] - p * np.rint(values[i] * inverse)


@kernel
def _subtract(out: Floats, factor: float, values: Floats) -> None:
    for i in range(len(out)):
        out[i] -= factor * values[i]


@kernel
def _inverse(value: int, p: int) -> int:
    a, b, u, v = value % p, p, 1, 0
    while b:
        a, b, u, v = b, a % b, v, u - a // b * v
    return u


@kernel
def _eliminate(panel: Floats, degrees: Integers, p: int, steps: Integers, multipliers: Floats) -> None:
    """Clear the orders panel[0], panel[1], ...; steps[t] becomes the pivot row and its degree then."""
    width, rows = panel.shape
    column = np.empty(width)
    for t in range(width):
        _reduce(multipliers[t], panel[t], p)
        pivot = -1
        for i in range(rows):
            if multipliers[t, i] != 0 and (pivot < 0 or degrees[i] < degrees[pivot]):
                pivot = i
        if pivot < 0:
            continue
        steps[t, 0], steps[t, 1] = pivot, degrees[pivot]
        degrees[pivot] += 1
        scale = _inverse(int(multipliers[t, pivot]), p)
        _reduce(multipliers[t], multipliers[t] * scale, p)
        multipliers[t, pivot] = 0
        _reduce(column, panel[:, pivot].copy(), p)
        for later in range(t + 1, width):
            _subtract(panel[later], column[later], multipliers[t])
            panel[later, pivot] = column[later - 1]


@kernel
def _pivot_rows(
    residual: Floats, start: int, p: int, steps: Integers, multipliers: Floats, out: Floats
) -> None:
    """out[t] = the residual of pivot t at its turn. Leaves residual − multipliersᵀ·out to be formed."""
    since, last = np.zeros(len(steps), np.int64), np.zeros(len(residual), np.int64)
    for t in range(len(steps)):
        if steps[t, 0] >= 0:
            since[t], last[steps[t, 0]] = last[steps[t, 0]], t + 1
    out[:, :start] = 0
    work = np.empty(TILE)
    for low in range(start, residual.shape[1], TILE):
        high = min(low + TILE, residual.shape[1])
        tile = work[: high - low]
        for t in range(len(steps)):
            pivot = steps[t, 0]
            if pivot < 0:
                out[t, low:high] = 0
                continue
            row, vector = residual[pivot, low:high], out[t, low:high]
            for i in range(len(tile)):
                tile[i] = row[i]
            for earlier in range(since[t], t):
                _subtract(tile, multipliers[earlier, pivot], out[earlier, low:high])
            _reduce(vector, tile, p)
            row[0], shifted = out[t, low - 1] if low else 0.0, row[1:]
            for i in range(len(shifted)):
                shifted[i] = vector[i]
    for i in range(len(last)):
        multipliers[: last[i], i] = 0


@kernel
def _compact(residual: Floats, start: int, p: int, vanishes: NDArray[np.bool_]) -> Floats:
    """The columns from `start` on, reduced and packed in the same memory. Marks the rows that are zero."""
    rows, width = len(residual), residual.shape[1] - start
    packed, work = residual.reshape(-1)[: rows * width].reshape(rows, width), np.empty(width)
    for i in range(rows):
        _reduce(work, residual[i, start:], p)
        row = packed[i]
        for j in range(width):
            row[j] = work[j]
        vanishes[i] = not work.any()
    return packed


@kernel
def _replay(row: Any, steps: Integers, multipliers: Any, p: int) -> None:
    """Undo the steps on `row`, whose entry [j, i] is the coefficient of x^j f_i; exact below 2^19 series."""
    for t in range(len(steps) - 1, -1, -1):
        pivot, factors = steps[t, 0], multipliers[t]
        if pivot >= 0:
            for j in range(len(row) - 1, -1, -1):
                total, entries = row[j - 1, pivot] if j else 0, row[j]
                for i in range(len(entries)):
                    total -= entries[i] * factors[i]
                entries[pivot] = total % p


@dataclass(frozen=True)
class OrderBasis:
    """The rows of least degree in an order basis. Other rows' `degrees` are lower bounds."""

    p: int
    shifts: Integers
    degrees: Integers
    steps: Integers
    multipliers: NDArray[Any]

    @property
    def degree(self) -> int:
        """The least max(deg q_i + shift_i) of a solution; no solution has less."""
        return int(self.degrees.min())

    @property
    def fixed_by(self) -> int:
        """How many orders it took to narrow the solutions of that degree down to those that are left."""
        narrowing = np.flatnonzero((self.steps[:, 0] >= 0) & (self.steps[:, 1] <= self.degree))
        return int(narrowing[-1]) + 1 if len(narrowing) else 0

    def solutions(self) -> list[Integers]:
        """A basis of the solutions of least degree; entry [i, j] is the coefficient of x^j in q_i."""
        found, steps = [], self.steps[: self.fixed_by]
        replay, kind = (_replay, np.int64) if self.p < FAST else (_replay.py_func, object)
        for i in np.flatnonzero(self.degrees == self.degree):
            row = np.zeros((self.degree - self.shifts.min() + 1, len(self.degrees)), kind)
            row[0, i] = 1
            replay(row, steps, self.multipliers, self.p)
            found.append(row.T.astype(np.int64))
        return found


def _in_blocks(residual: Floats, basis: OrderBasis, limit: int) -> None:
    (rows, length), p, degrees = residual.shape, basis.p, basis.degrees
    width = 16 if rows < 64 else 48 if rows < 500 else 96
    vanishes, space = np.zeros(rows, bool), np.empty(width * length)
    for t in range(0, length, width):
        start = t % LAZY
        if start == 0:
            residual = _compact(residual, LAZY if t else 0, p, vanishes)
            limit = int(degrees[vanishes].min(initial=limit))
        if not (degrees[~vanishes] <= limit).any():
            return
        panel = residual[:, start : start + width].T.copy()
        steps, multipliers = basis.steps[t : t + width], np.empty_like(panel)
        _eliminate(panel, degrees, p, steps, multipliers)
        basis.multipliers[t : t + width] = multipliers
        if t + width < length:
            pivots = space[: width * residual.shape[1]].reshape(width, -1)
            _pivot_rows(residual, start, p, steps, multipliers, pivots)
            dgemm(-1.0, pivots.T, multipliers.T, 1.0, residual.T, trans_b=True, overwrite_c=True)


def _order_by_order(series: Integers, basis: OrderBasis, limit: int) -> None:
    """The same steps in FLINT polynomials, for any prime that fits a word."""
    residual, degrees = [nmod_poly(row.tolist(), basis.p) for row in series], basis.degrees
    for t in range(series.shape[1]):
        live = [i for i, f in enumerate(residual) if f[t] != 0 and degrees[i] <= limit]
        if live:
            pivot = min(live, key=lambda i: degrees[i])
            for i in live:
                if i != pivot:
                    factor = residual[i][t] / residual[pivot][t]
                    residual[i] -= factor * residual[pivot]
                    basis.multipliers[t, i] = int(factor)
            residual[pivot] = residual[pivot].left_shift(1).truncate(series.shape[1])
            basis.steps[t] = pivot, degrees[pivot]
            degrees[pivot] += 1


def order_basis(series: NDArray[Any], p: int, shifts: ArrayLike = 0, limit: int | None = None) -> OrderBasis:
    """Solve for the rows of `series`, giving up on degrees above `limit`. Float rows are overwritten.

    >>> fibonacci, one = [1, 1, 2, 3, 5, 8, 13, 21], [1, 0, 0, 0, 0, 0, 0, 0]
    >>> basis = order_basis(np.array([fibonacci, one]), 101)
    >>> [(q * pow(int(q[0, 0]), -1, 101) % 101).tolist() for q in basis.solutions()]
    [[[1, 100, 100], [100, 0, 0]]]
    """
    rows, length = series.shape
    start = np.zeros(rows, np.int64) + np.asarray(shifts, np.int64)
    multipliers = np.zeros((length, rows), np.int32 if p < FAST else object)
    basis = OrderBasis(p, start, start.copy(), np.full((length, 2), -1, np.int64), multipliers)
    limit = length + int(start.max()) if limit is None else min(limit, length + int(start.max()))
    if p < FAST:
        _in_blocks(np.ascontiguousarray(series, np.float64), basis, limit)
    else:
        _order_by_order(series, basis, limit)
    return basis
