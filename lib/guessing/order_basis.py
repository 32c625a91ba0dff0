"""Polynomials q_i with Σ q_i f_i = O(x^N) modulo a prime, for every degree at once.

This is the Hermite–Padé problem for R series f_i. Its solutions form a module, and an *order basis* is R
solutions of least degrees that generate it. The basis is built one power of x at a time. Each of its rows
(q_1, ..., q_R) has a degree, and a residual Σ q_i f_i. It starts as the identity, with the f_i as residuals.
Step t then makes every residual vanish at x^t:

1. Among the rows whose residual has a term in x^t, the one of least degree is the pivot.
2. A multiple of the pivot is subtracted from each of the others, which does not raise their degrees.
3. The pivot is multiplied by x, and its degree rises by 1.

Without an equation the degrees rise together, to about N/R. An equation shows as a row that stays behind.

Only the residuals and the degrees are kept up to date. Each step's pivot and multipliers are recorded, and
replayed backwards for the one row that is wanted. That takes R·N²/2 multiply-adds.

For a prime below 2^23 the steps are taken in blocks of 32, as in a blocked LU factorisation. `_choose_steps`
finds the steps of a block from the 32 coefficients of each residual that decide them, and `_apply_steps`
carries them along the rest, mostly as one matrix product.

Data layout: the residuals are cut into *strips* of 32 coefficients. strips[s, i, c] is the coefficient of
x^(32s + c) in residual i, so that a block passes through memory once and in order. They are balanced
residues, from about −p/2 to p/2, which float32 holds exactly. A finished strip makes room for the
multipliers of its own steps, so all this takes 4·R·N bytes.

Where it is exact: a block subtracts at most 32 products of residues from a residue, and then reduces it.
The sum is at most about 8p². It is formed in float64, where it is below 2^50; or if p < 2^10 in float32,
which is twice as fast, and holds it because it is below 2^24.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from flint import nmod_poly
from numpy.typing import ArrayLike, NDArray

from lib.exact.compiling import Array, bare_kernel, prefetch, u64
from lib.guessing.vectors import (
    LINE,
    STRIP,
    aligned_zeros,
    load_line,
    load_strip,
    minus_multiple,
    reduced,
    shifted,
    store,
    times,
)

FLOAT_PRIMES = 2**23  # primes below this take the floating-point path
SINGLE_PRECISION_PRIMES = 2**10  # and below this, all of it is in float32
GROUP = 6  # rows that are updated together: their lines fill 12 of the 16 registers of AVX2
NO_PIVOT = -1  # recorded for a step at which every residual vanished already

Integers = NDArray[np.int64]


class _Block(NamedTuple):
    """One block of steps, and the space to find them in.

    The steps that have a pivot are numbered e = 0, 1, ..., and P_e is the pivot's residual at its turn::

        P_e = (its row) − Σ before_turn[e, f]·P_f,  over first_pending[e] ≤ f < e,

    and x·P_e takes the place of the row. After the last turn, the j-th row that is still in use lacks only
    the sum Σ multipliers[e, j]·P_e, in which its multipliers up to its own last turn are zero.
    """

    panel: Array  # [t, j] is the coefficient of the block's t-th power of x, in the j-th row in use
    multipliers: Array
    before_turn: Array
    first_pending: Integers
    pivot_rows: Integers  # [e] is the row of step e
    pivots: Array  # [e] is P_e: first within the panel, and then in one strip after another
    carries: Array  # [e] is the coefficient of P_e that x moves into the next strip
    group_rows: Integers  # [g, i] is member i of group g; only rows that have a multiplier are in a group
    group_multipliers: Array  # [g, e, i] is its multiplier at step e
    group_first: Integers  # [g] is the first e at which a member has one

    @classmethod
    def empty(cls, rows: int, number_type: type) -> "_Block":
        """Space for this many rows."""
        padded = rows + -rows % STRIP
        panel, multipliers = aligned_zeros((2, STRIP, padded), number_type)
        before_turn, pivots = aligned_zeros((2, STRIP, STRIP), number_type)
        first_pending, pivot_rows = np.zeros((2, STRIP), np.int64)
        groups = rows // GROUP + 1
        return cls(
            panel=panel,
            multipliers=multipliers,
            before_turn=before_turn,
            first_pending=first_pending,
            pivot_rows=pivot_rows,
            pivots=pivots,
            carries=np.zeros(STRIP, number_type),
            group_rows=np.zeros((groups, GROUP), np.int64),
            group_multipliers=np.zeros((groups, STRIP, GROUP), number_type),
            group_first=np.zeros(groups, np.int64),
        )


@bare_kernel
def _inverse(value: int, p: int) -> int:
    """1/value modulo p, of either sign, by Euclid's algorithm."""
    a, b = value % p, p
    u, v = 1, 0  # throughout, a ≡ u·value and b ≡ v·value
    while b:
        u, v = v, u - (a // b) * v
        a, b = b, a % b
    return u


@bare_kernel
def _choose_steps(
    strips: Array,
    start: int,
    in_use: Integers,
    degrees: Integers,
    limit: int,
    p: Any,
    block: _Block,
    steps: Integers,
    record: Array,
) -> int:
    """Find the steps of the block that starts at x^start, and return how many of them have a pivot.

    `p` is a float, of the type to compute in. `degrees` is updated, and `steps` is filled in as that of an
    `OrderBasis`; so is `record`, as its `multipliers`, unless it is empty. A coefficient is brought up to
    date only when its step comes, as in Crout's elimination.
    """
    panel = block.panel
    multipliers = block.multipliers
    pivots = block.pivots
    used = len(in_use)
    for j in range(used):
        coefficients = strips[start // STRIP, in_use[j]]
        for t in range(STRIP):
            panel[t, j] = coefficients[t]

    e = 0
    for t in range(min(STRIP, len(steps) - start)):
        column = multipliers[e]  # first the coefficients of this power of x, and then their ratios
        for low in range(0, used, STRIP):
            total = load_strip(panel, (t, low), p)
            for f in range(e):
                total = minus_multiple(total, pivots[f, t], load_strip(multipliers, (f, low), p))
            store(column, (low,), reduced(total, p))
        pivot = NO_PIVOT
        least = limit + 1
        for j in range(used):
            degree = degrees[u64(in_use[j])]
            if degree < least and column[j] != 0:
                pivot = j
                least = degree
        if pivot == NO_PIVOT:
            continue
        row = in_use[pivot]
        block.pivot_rows[e] = row
        steps[start + t, 0] = row
        steps[start + t, 1] = least
        degrees[row] += 1

        scale = _inverse(int(column[pivot]), int(p))
        for low in range(0, used, STRIP):
            store(column, (low,), reduced(times(load_strip(column, (low,), p), scale), p))
        column[pivot] = 0  # the pivot is not subtracted from itself
        if len(record):
            recorded = record[start + t]
            for i in range(len(recorded)):
                recorded[i] = 0
            for j in range(used):
                recorded[u64(in_use[j])] = column[j]

        # The subtractions that the pivot row still lacks are made now, and so leave the multipliers.
        for later in range(STRIP):
            pivots[e, later] = panel[later, pivot]
        total = load_strip(pivots, (e, 0), p)
        first_pending = e
        for f in range(e):
            factor = multipliers[f, pivot]
            block.before_turn[e, f] = factor
            if factor != 0:
                total = minus_multiple(total, factor, load_strip(pivots, (f, 0), p))
                multipliers[f, pivot] = 0
                first_pending = min(first_pending, f)
        block.first_pending[e] = first_pending
        store(pivots, (e, 0), reduced(total, p))
        for later in range(1, STRIP):
            panel[later, pivot] = pivots[e, later - 1]  # times x
        block.carries[e] = pivots[e, STRIP - 1]
        e += 1
    return e


@bare_kernel
def _group_rows(in_use: Integers, count: int, block: _Block) -> int:
    """Put the rows that have a multiplier among `count` steps into groups, and return the number of groups.

    The last group is filled up with copies of its last row. They all compute and store the same values.
    """
    placed = 0
    j = 0
    last_placed = 0
    while j < len(in_use) or placed % GROUP:
        source = j if j < len(in_use) else last_placed
        j += 1
        group, member = divmod(placed, GROUP)
        first = 0
        while first < count and block.multipliers[first, source] == 0:
            first += 1
        if first == count:
            continue
        for e in range(count):
            block.group_multipliers[u64(group), e, u64(member)] = block.multipliers[e, u64(source)]
        block.group_rows[group, member] = in_use[source]
        block.group_first[group] = min(first, block.group_first[group]) if member else first
        last_placed = source
        placed += 1
    return placed // GROUP


@bare_kernel
def _apply_steps(strips: Array, first_strip: int, count: int, groups: int, p: Any, block: _Block) -> None:
    """Carry a block's `count` steps along the residuals, by the two formulas of `_Block`.

    Nearly all of the time goes into the innermost loop, which makes six multiply-adds for each line of
    numbers that it loads.
    """
    pivots = block.pivots
    for s in range(first_strip, len(strips)):
        for e in range(count):
            place = (s, block.pivot_rows[e], 0)
            total = load_strip(strips, place, p)
            for f in range(u64(block.first_pending[e]), u64(e)):
                total = minus_multiple(total, block.before_turn[e, f], load_strip(pivots, (f, 0), p))
            total = reduced(total, p)
            store(pivots, (e, 0), total)
            store(strips, place, shifted(total, block.carries[e]))
            block.carries[e] = pivots[e, STRIP - 1]

        for group in range(groups):
            rows = block.group_rows[group]
            row0, row1, row2, row3, row4, row5 = rows[0], rows[1], rows[2], rows[3], rows[4], rows[5]
            first = u64(block.group_first[group])
            for row in block.group_rows[min(group + 1, groups - 1)]:  # fetch the next group meanwhile
                prefetch(strips, (s * strips.shape[1] + row) * STRIP)
                prefetch(strips, (s * strips.shape[1] + row) * STRIP + STRIP // 2)
            for c in range(0, STRIP, LINE // pivots.itemsize):
                line0 = load_line(strips, (s, row0, c), p)
                line1 = load_line(strips, (s, row1, c), p)
                line2 = load_line(strips, (s, row2, c), p)
                line3 = load_line(strips, (s, row3, c), p)
                line4 = load_line(strips, (s, row4, c), p)
                line5 = load_line(strips, (s, row5, c), p)
                for step in range(first, u64(count)):
                    pivot = load_line(pivots, (step, c), p)
                    factors = block.group_multipliers[group, step]
                    line0 = minus_multiple(line0, factors[0], pivot)
                    line1 = minus_multiple(line1, factors[1], pivot)
                    line2 = minus_multiple(line2, factors[2], pivot)
                    line3 = minus_multiple(line3, factors[3], pivot)
                    line4 = minus_multiple(line4, factors[4], pivot)
                    line5 = minus_multiple(line5, factors[5], pivot)
                store(strips, (s, row0, c), reduced(line0, p))
                store(strips, (s, row1, c), reduced(line1, p))
                store(strips, (s, row2, c), reduced(line2, p))
                store(strips, (s, row3, c), reduced(line3, p))
                store(strips, (s, row4, c), reduced(line4, p))
                store(strips, (s, row5, c), reduced(line5, p))


@bare_kernel
def _drop_rows(
    strips: Array, start: int, length: int, in_use: Integers, degrees: Integers, limit: int, degree_only: bool
) -> tuple[int, int]:
    """Move the rows that still matter at x^start to the front of `in_use`. Gives their number, and the limit.

    A row whose residual is zero up to x^length is a solution, and never changes again. It lowers the limit
    to its own degree; or below that with `degree_only`, when other solutions of that degree are not wanted.
    A row above the limit is never subtracted from one within it, and so is of no more use.
    """
    kept = 0
    for row in in_use:
        t = start
        while t < length and strips[t // STRIP, row, t % STRIP] == 0:
            t += 1
        if t == length:
            limit = min(limit, degrees[row] - 1 if degree_only else degrees[row])
        elif degrees[row] <= limit:
            in_use[kept] = row
            kept += 1
    return kept, limit


@bare_kernel
def _replay(row: Any, steps: Integers, multipliers: Any, p: int) -> None:
    """Express a row of the final basis in the original series, by going back through the steps.

    row[j, i] is the coefficient of x^j in the polynomial that multiplies basis row i. A step made the new
    rows x·pivot and row_i − m_i·pivot, so going back changes only the pivot's polynomial::

        q_pivot ← x·q_pivot − Σ m_i q_i.

    In int64 the sum is exact for fewer than 2^18 series.
    """
    for t in range(len(steps) - 1, -1, -1):
        pivot = steps[t, 0]
        if pivot == NO_PIVOT:
            continue
        factors = multipliers[t]
        for j in range(len(row) - 1, -1, -1):  # downwards, so that row[j − 1] is still the old one
            entries = row[j]
            total = row[j - 1, pivot] if j else 0
            for i in range(len(entries)):
                total -= entries[i] * factors[i]
            entries[pivot] = total % p


@dataclass(frozen=True)
class OrderBasis:
    """The record of the steps, from which the rows of least degree can be rebuilt.

    Attributes
    ----------
    p : int
        The prime.
    shifts : array of int
        The degree of a row is the greatest deg q_i + shifts[i], so a shift holds one polynomial lower.
    degrees : array of int
        The degree of each row. The least are exact; the others may be only lower bounds.
    steps : array of int
        steps[t] is the pivot of step t, or NO_PIVOT, and its degree before the step.
    multipliers : array of int
        multipliers[t, i] is the multiple of the pivot that step t took from row i.
    """

    p: int
    shifts: Integers
    degrees: Integers
    steps: Integers
    multipliers: NDArray[Any]

    @property
    def degree(self) -> int:
        """The least degree of a solution."""
        return int(self.degrees.min())

    @property
    def fixed_by(self) -> int:
        """How many powers of x it took to narrow the solutions of that degree down to those that are left.

        A step rules some of them out exactly when its pivot has that degree or less.
        """
        pivots, pivot_degrees = self.steps.T
        narrowing = np.flatnonzero((pivots != NO_PIVOT) & (pivot_degrees <= self.degree))
        return int(narrowing[-1]) + 1 if len(narrowing) else 0

    def solutions(self) -> list[Integers]:
        """A basis of the solutions of least degree; entry [i, j] is the coefficient of x^j in q_i."""
        steps = self.steps[: self.fixed_by]  # later steps left these rows alone
        # The plain route records Python's integers, and so the kernel's source is run uncompiled.
        plain = self.multipliers.dtype == object
        replay = _replay.py_func if plain else _replay
        number_type = object if plain else np.int64
        solutions = []
        for i in np.flatnonzero(self.degrees == self.degree):
            row = np.zeros((self.degree - self.shifts.min() + 1, len(self.degrees)), number_type)
            row[0, i] = 1
            replay(row, steps, self.multipliers, self.p)
            solutions.append(row.T.astype(np.int64))
        return solutions


def _as_strips(series: Array) -> Array:
    """The rows of `series` in the layout of the kernels. The last strip is filled up with zeros."""
    rows, length = series.shape
    whole, rest = divmod(length, STRIP)
    strips = aligned_zeros((whole + 1, rows, STRIP), np.float32)
    strips[:whole] = series[:, : length - rest].reshape(rows, whole, STRIP).transpose(1, 0, 2)
    strips[whole, :, :rest] = series[:, length - rest :]
    return strips if rest else strips[:whole]


def _in_blocks(
    series: Array, p: int, degrees: Integers, steps: Integers, limit: int, degree_only: bool
) -> Array:
    """Take the steps for a prime below 2^23, and return their multipliers, or none with `degree_only`.

    It stops once no row of degree up to `limit` can change.
    """
    rows, length = series.shape
    strips = _as_strips(series)
    # The multipliers of step t overwrite the strip that held x^t.
    record = strips.view(np.int32).reshape(-1, rows)[: 0 if degree_only else length]
    number_type = np.float32 if p < SINGLE_PRECISION_PRIMES else np.float64
    modulus = number_type(p)
    block = _Block.empty(rows, number_type)
    in_use = np.arange(rows, dtype=np.int64)
    for start in range(0, length, STRIP):
        kept, limit = _drop_rows(strips, start, length, in_use, degrees, limit, degree_only)
        if not kept:
            break
        in_use = in_use[:kept]
        count = _choose_steps(strips, start, in_use, degrees, limit, modulus, block, steps, record)
        if count and start + STRIP < length:
            groups = _group_rows(in_use, count, block)
            _apply_steps(strips, start // STRIP + 1, count, groups, modulus, block)
    return record


def _step_by_step(series: Array, p: int, degrees: Integers, steps: Integers, limit: int) -> Array:
    """The same steps one at a time, in FLINT's polynomials, for any prime that fits a machine word."""
    length = series.shape[1]
    multipliers = np.zeros((length, len(series)), object)
    residual = [nmod_poly(row.astype(np.int64).tolist(), p) for row in series]
    for t in range(length):
        rows = [i for i, f in enumerate(residual) if f[t] != 0 and degrees[i] <= limit]
        if not rows:
            continue
        pivot = min(rows, key=lambda i: degrees[i])
        for i in rows:
            if i != pivot:
                multiplier = residual[i][t] / residual[pivot][t]
                residual[i] -= multiplier * residual[pivot]
                multipliers[t, i] = int(multiplier)
        residual[pivot] = residual[pivot].left_shift(1).truncate(length)
        steps[t] = pivot, degrees[pivot]
        degrees[pivot] += 1
    return multipliers


def order_basis(
    series: Array,
    p: int,
    shifts: ArrayLike = 0,
    limit: int | None = None,
    plain: bool = False,
    degree_only: bool = False,
) -> OrderBasis:
    """Solve for the rows of `series`, which are residues of either sign, giving up on degrees above `limit`.

    With `plain` no kernel is used, as for a large prime. With `degree_only` the work may stop at the first
    solution of the least degree, and only the `degree` of the result has a meaning.

    For the Fibonacci series f, the solution (1 − x − x²)·f − 1 = 0, modulo 101:

    >>> fibonacci, one = [1, 1, 2, 3, 5, 8, 13, 21], [1, 0, 0, 0, 0, 0, 0, 0]
    >>> (q,) = order_basis(np.array([fibonacci, one]), 101).solutions()
    >>> (q * pow(int(q[0, 0]), -1, 101) % 101).tolist()
    [[1, 100, 100], [100, 0, 0]]
    """
    rows, length = series.shape
    each_shift = np.zeros(rows, np.int64) + np.asarray(shifts, np.int64)
    degrees = each_shift.copy()
    steps = np.full((length, 2), NO_PIVOT, np.int64)
    highest = length + int(each_shift.max())  # that any row can reach
    limit = highest if limit is None else min(limit, highest)
    if plain or p >= FLOAT_PRIMES:
        multipliers = _step_by_step(series, p, degrees, steps, limit)
    else:
        multipliers = _in_blocks(series, p, degrees, steps, limit, degree_only)
    return OrderBasis(p=p, shifts=each_shift, degrees=degrees, steps=steps, multipliers=multipliers)
