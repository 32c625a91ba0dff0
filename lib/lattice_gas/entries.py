"""Sums of products of truncated series in t, modulo four primes, where each has a length of its own.

An entry is t^v (c_0 + c_1 t² + c_2 t⁴ + ...) with c_0 ≠ 0. Its coefficients are consecutive rows of a pool,
and the entry itself is one int64 that packs the first row, the number of rows and v. So a matrix is a plain
numpy array, and slicing, stacking and transposing move no coefficient. Terms that are added must have the
same parity in t. A product skips every pair of entries whose valuations already pass the precision asked for.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lib.exact import PrimeFamily
from lib.exact.compiling import kernel
from lib.exact.lanes import LANES, Lanes, Modulus, Rows, fma, load, load_modulus, reduce, splat, store

Entries: TypeAlias = NDArray[np.int64]

PRIMES = PrimeFamily(bits=46)
OFFSET = 1.5 * 2**98  # within 2^97 of it, the floats are the multiples of 2^46
TERMS = 120  # products of reduced residues, each about 2^90 at most, that may be added to it
FIELD = 12  # bits for a valuation, and for a number of rows
ZERO = 2**FIELD - 1  # no rows, and a valuation above every precision


def valuation(entries: Entries) -> Entries:
    """The lowest power of t in each entry; ZERO where there is none."""
    return entries & ZERO


@kernel
def _add_product(high: Lanes, low: Lanes, a: Lanes, b: Lanes) -> tuple[Lanes, Lanes]:
    """high + low + ab exactly, for high near OFFSET: high takes a multiple of 2^46, and low the rest."""
    higher = fma(a, b, high)
    return higher, low + fma(a, b, high - higher)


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
def add_dots(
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
def add_entrywise(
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
def compact(rows: Rows, used: int, entries: Entries) -> int:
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
