"""Matrices of truncated series in t, modulo four primes, where every entry has a length of its own.

An entry is t^v (c_0 + c_1 t² + c_2 t⁴ + ...) with c_0 ≠ 0. Its coefficients are consecutive rows of a pool,
and the entry itself is one int64 that packs the first row, the number of rows and v. So a matrix is a plain
numpy array, and slicing, stacking and transposing move no coefficient. Terms that are added must have the
same parity in t. A product skips every pair of entries whose valuations already pass the precision asked for.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import numpy as np
from flint import nmod_poly
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import ArrayLike, NDArray

from lib.exact import PrimeFamily
from lib.exact.lanes import (
    LANES,
    Lanes,
    Modulus,
    Rows,
    empty,
    kernel,
    load,
    load_modulus,
    reduce,
    splat,
    store,
)
from lib.jobs import UnluckyPrime, require_memory

Entries: TypeAlias = NDArray[np.int64]

PRIMES = PrimeFamily(bits=46)
OFFSET = 1.5 * 2**98  # within 2^97 of it, the floats are the multiples of 2^46
TERMS = 120  # products of reduced residues, each about 2^90 at most, that may be added to it
FIELD = 12  # bits for a valuation, and for a number of rows
ZERO = 2**FIELD - 1  # no rows, and a valuation above every precision


def valuation(entries: Entries) -> Entries:
    """The lowest power of t in each entry; ZERO where there is none."""
    return entries & ZERO


@intrinsic
def _fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """ab + c in every lane, rounded once."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        shape = ir.FunctionType(args[0].type, [x.type for x in args])
        return builder.call(cgutils.get_or_insert_function(builder.module, shape, "llvm.fma.v4f64"), args)

    return a(a, b, c), emit


@kernel
def _add_product(high: Lanes, low: Lanes, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """high + low + ab exactly, for high near OFFSET: high takes a multiple of 2^46, and low the rest."""
    higher = _fma(a, b, high)
    return higher, low + _fma(a, b, high - higher)


@kernel
def _carry(total: Rows, k: int, modulus: Modulus) -> Lanes:
    """Sum k of the total, reduced. It is total[2k] − OFFSET + total[2k + 1]."""
    high = reduce(load(total, 2 * k) - splat(OFFSET), modulus)
    return reduce(high + reduce(load(total, 2 * k + 1), modulus), modulus)


@kernel
def _begin(rows: Rows, total: Rows, entry: int, low: int, top: int) -> None:
    """Set sum k to the entry's coefficient of t^2k or t^(2k+1), from t^low through t^top."""
    for k in range(low >> 1, (top >> 1) + 1):
        store(total, 2 * k, splat(OFFSET))
        store(total, 2 * k + 1, splat(0.0))
    first, power = entry >> 2 * FIELD, entry & ZERO
    for k in range(min(entry >> FIELD & ZERO, ((top - power) >> 1) + 1)):
        store(total, 2 * ((power >> 1) + k) + 1, load(rows, first + k))


@kernel
def _add_products(
    rows: Rows, total: Rows, left: Entries, right: Entries, count: int, low: int, top: int, modulus: Modulus
) -> None:
    """total += Σ left[j]·right[j] from t^low through t^top, over the first `count` pairs."""
    terms, zero = 0, splat(0.0)
    for j in range(count):
        a, b = left[j], right[j]
        if a >> FIELD & ZERO > b >> FIELD & ZERO:
            a, b = b, a
        power = (a & ZERO) + (b & ZERO)
        room, first_a, first_b = ((top - power) >> 1) + 1, a >> 2 * FIELD, b >> 2 * FIELD
        length_a, length_b = min(a >> FIELD & ZERO, room), b >> FIELD & ZERO
        for x in range(0, length_a, 4):  # four coefficients of a meet a sliding window on b
            a0, b1, b2, b3 = load(rows, first_a + x), zero, zero, zero
            a1 = load(rows, first_a + x + 1) if x + 1 < length_a else zero
            a2 = load(rows, first_a + x + 2) if x + 2 < length_a else zero
            a3 = load(rows, first_a + x + 3) if x + 3 < length_a else zero
            for y in range(min(length_b + 3, room - x)):
                b0, k = load(rows, first_b + y) if y < length_b else zero, 2 * ((power >> 1) + x + y)
                high, rest = _add_product(load(total, k), load(total, k + 1), a0, b0)
                high, rest = _add_product(high, rest, a1, b1)
                high, rest = _add_product(high, rest, a2, b2)
                high, rest = _add_product(high, rest, a3, b3)
                store(total, k, high)
                store(total, k + 1, rest)
                b1, b2, b3 = b0, b1, b2
            terms += 4
            if terms == TERMS:
                terms = 0
                for k in range(low >> 1, (top >> 1) + 1):
                    store(total, 2 * k + 1, _carry(total, k, modulus))
                    store(total, 2 * k, splat(OFFSET))


@kernel
def _finish(rows: Rows, used: int, total: Rows, low: int, top: int, modulus: Modulus) -> tuple[int, int]:
    """Append total, which starts at t^low or later, without zeros at either end: its entry and length."""
    skipped = count = 0
    for k in range(((top - low) >> 1) + 1):
        row = used + k - skipped
        store(rows, row, _carry(total, (low >> 1) + k, modulus))
        if (rows[row, 0] != 0) | (rows[row, 1] != 0) | (rows[row, 2] != 0) | (rows[row, 3] != 0):
            count = k - skipped + 1
        elif count == 0:
            skipped += 1
    return ((used << FIELD | count) << FIELD | low + 2 * skipped if count else ZERO), count


@kernel
def _dot(
    rows: Rows, used: int, moduli: Rows, a: Entries, b: Entries, tops: Entries, out: Entries, done: int
) -> tuple[int, int]:
    """out[i, k] += Σ_j a[i, j] b[k, j] through t^tops[i, k], from entry `done` on, until the pool is full."""
    modulus, total = load_modulus(moduli), np.empty((ZERO, LANES))
    columns, left, right = np.empty((3, a.shape[1] + 1), np.int64)
    for i in range(done // len(b), len(a)):
        filled = 0
        for j in range(a.shape[1]):
            columns[filled] = j
            filled += a[i, j] != ZERO
        for k in range(max(done - i * len(b), 0), len(b)):
            top, low, count = tops[i, k], out[i, k] & ZERO, 0
            if top < 0:
                out[i, k] = ZERO
                continue
            for n in range(filled):
                x, y = a[i, np.uint64(columns[n])], b[k, np.uint64(columns[n])]
                left[np.uint64(count)], right[np.uint64(count)] = x, y
                power = (x & ZERO) + (y & ZERO)
                low = min(low, power)
                count += power <= top
            if low > top:
                out[i, k] = ZERO
                continue
            if used + ZERO > len(rows):
                return used, i * len(b) + k
            _begin(rows, total, out[i, k], low, top)
            _add_products(rows, total, left, right, count, low, top, modulus)
            out[i, k], length = _finish(rows, used, total, low, top, modulus)
            used += length
    return used, out.size


@kernel
def _times(
    rows: Rows, used: int, moduli: Rows, a: Entries, b: Entries, tops: Entries, out: Entries, done: int
) -> tuple[int, int]:
    """out[i] += a[i] b[i] through t^tops[i], from entry `done` on, until the pool is full."""
    modulus, total = load_modulus(moduli), np.empty((ZERO, LANES))
    for i in range(done, len(out)):
        low = min(out[i] & ZERO, (a[i] & ZERO) + (b[i] & ZERO))
        if low > tops[i]:
            out[i] = ZERO
            continue
        if used + ZERO > len(rows):
            return used, i
        _begin(rows, total, out[i], low, tops[i])
        _add_products(rows, total, a[i:], b[i:], 1, low, tops[i], modulus)
        out[i], length = _finish(rows, used, total, low, tops[i], modulus)
        used += length
    return used, len(out)


@kernel
def _compact(rows: Rows, used: int, entries: Entries) -> int:
    """Move the sorted entries that lie past row `used` down to it, and rename them; the rows then in use."""
    start = used
    for i in range(len(entries)):
        first, count = entries[i] >> 2 * FIELD, entries[i] >> FIELD & ZERO
        if first >= start and count:
            for k in range(count):
                store(rows, used + k, load(rows, first + k))
            entries[i] -= first - used << 2 * FIELD
            used += count
    return used


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Entries:
    out = np.empty(shape, np.int64)
    out[...] = values
    return out


class Pool:
    """The coefficients of a family of entries, modulo four primes below 2^46.

    `tops` is the last power of t wanted, for all entries or for each; where it is negative the result is 0.

    >>> pool = Pool(PRIMES.first(4))
    >>> f = pool.entry([1, 1], power=1)  # t + t³
    >>> square = pool.times(f, f, tops=4)
    >>> int(valuation(square)), pool.polynomials(square)[0]
    (2, 2*x + 1)
    """

    def __init__(self, primes: Sequence[int], capacity: int = 4 * ZERO) -> None:
        self.primes = list(primes)
        self.moduli = np.array([self.primes, [1 / p for p in self.primes]])
        self.rows, self.used = empty(capacity), 0

    def _grow(self) -> None:
        require_memory(3 * self.rows.nbytes, "this corner transfer matrix")
        rows = empty(2 * len(self.rows) + ZERO)
        rows[: self.used] = self.rows[: self.used]
        self.rows = rows

    def _fill(self, run: Callable[..., tuple[int, int]], *arrays: Entries) -> None:
        done = 0
        while done < arrays[-1].size:
            if self.used + ZERO > len(self.rows):
                self._grow()
            self.used, done = run(self.rows, self.used, self.moduli, *arrays, done)

    def _append(self, series: Sequence[nmod_poly], power: int) -> Entries:
        count = max(map(len, series))
        if self.used + count > len(self.rows):
            self._grow()
        block = self.rows[self.used : self.used + count]
        for lane, (f, p) in enumerate(zip(series, self.primes, strict=True)):
            block[:, lane] = [(int(f[k]) + p // 2) % p - p // 2 for k in range(count)]
        self.used += count
        return np.array(((self.used - count) << FIELD | count) << FIELD | power if count else ZERO)

    def entry(self, coefficients: Sequence[int], power: int = 0) -> Entries:
        """t^power Σ_k coefficients[k] t^2k."""
        zeros = next((k for k, c in enumerate(coefficients) if c), 0)
        return self._append(
            [nmod_poly(list(coefficients[zeros:]), p) for p in self.primes], power + 2 * zeros
        )

    def polynomials(self, entry: Entries) -> list[nmod_poly]:
        """c_0 + c_1 x + ... for one entry, modulo each prime."""
        first, count = int(entry) >> 2 * FIELD, int(entry) >> FIELD & ZERO
        lanes = self.rows[first : first + count].T.astype(np.int64).tolist()
        return [nmod_poly(lane, p) for lane, p in zip(lanes, self.primes, strict=True)]

    def inverse(self, entry: Entries, top: int) -> Entries:
        """t^v / entry through t^top, where v is the valuation of the entry."""
        series = self.polynomials(entry)
        if any(f[0] == 0 for f in series):
            raise UnluckyPrime
        return self._append([f.inverse_series_trunc(top // 2 + 1) for f in series], 0)

    def dot(self, a: Entries, b: Entries, tops: ArrayLike, plus: ArrayLike = ZERO) -> Entries:
        """plus + a bᵀ, for two matrices with rows of the same length."""
        out = _spread(plus, (len(a), len(b)))
        self._fill(_dot, np.ascontiguousarray(a), np.ascontiguousarray(b), _spread(tops, out.shape), out)
        return out

    def symmetric_dot(self, a: Entries, b: Entries, tops: ArrayLike) -> Entries:
        """a bᵀ when that is known to be symmetric, from its lower triangle."""
        lower = np.tri(len(a), dtype=bool)
        half = self.dot(a, b, np.where(lower, tops, -1))
        return np.where(lower, half, half.T)

    def times(self, a: Entries, b: Entries, tops: ArrayLike, plus: ArrayLike = ZERO) -> Entries:
        """plus + ab entry by entry, broadcast as numpy does."""
        out = _spread(plus, np.broadcast(a, b).shape)
        self._fill(_times, *(_spread(x, out.shape).ravel() for x in (a, b, tops)), out.reshape(-1))
        return out

    def keep(self, *arrays: Entries, start: int = 0) -> list[Entries]:
        """Free the rows from `start` on, except those of these entries, which return under new names."""
        entries, places = np.unique(
            np.concatenate([[ZERO], *(x.ravel() for x in arrays)]), return_inverse=True
        )
        self.used = _compact(self.rows, start, entries)
        pieces = np.split(entries[places], np.cumsum([1, *(x.size for x in arrays)]))[1:-1]
        return [piece.reshape(x.shape) for piece, x in zip(pieces, arrays, strict=True)]

    @contextmanager
    def scratch(self) -> Iterator[list[Entries]]:
        """Free what the block computes, except the arrays that it puts in the list: those are renamed."""
        start, kept = self.used, list[Entries]()
        yield kept
        kept[:] = self.keep(*kept, start=start)
