"""Matrices of the series of `entries`: the pool that holds their coefficients, and their products."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from flint import nmod_poly
from numpy.typing import ArrayLike

from lib.exact.lanes import empty
from lib.jobs import UnluckyPrime
from lib.jobs.budget import require_room
from lib.lattice_gas.entries import FIELD, ZERO, Entries, add_dots, add_entrywise, compact


def _spread(values: ArrayLike, shape: tuple[int, ...]) -> Entries:
    out = np.empty(shape, np.int64)
    out[...] = values
    return out


class Pool:
    """The coefficients of a family of entries, modulo four primes below 2^46.

    `tops` is the last power of t wanted, for all entries or for each; where it is negative the result is 0.

    >>> from lib.lattice_gas.entries import PRIMES, valuation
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
        require_room(3 * self.rows.nbytes, "this corner transfer matrix")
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
        self._fill(add_dots, np.ascontiguousarray(a), np.ascontiguousarray(b), _spread(tops, out.shape), out)
        return out

    def symmetric_dot(self, a: Entries, b: Entries, tops: ArrayLike) -> Entries:
        """a bᵀ when that is known to be symmetric, from its lower triangle."""
        lower = np.tri(len(a), dtype=bool)
        half = self.dot(a, b, np.where(lower, tops, -1))
        return np.where(lower, half, half.T)

    def times(self, a: Entries, b: Entries, tops: ArrayLike, plus: ArrayLike = ZERO) -> Entries:
        """plus + ab entry by entry, broadcast as numpy does."""
        out = _spread(plus, np.broadcast(a, b).shape)
        self._fill(add_entrywise, *(_spread(x, out.shape).ravel() for x in (a, b, tops)), out.reshape(-1))
        return out

    def keep(self, *arrays: Entries, start: int = 0) -> list[Entries]:
        """Free the rows from `start` on, except those of these entries, which return under new names."""
        entries, places = np.unique(
            np.concatenate([[ZERO], *(x.ravel() for x in arrays)]), return_inverse=True
        )
        self.used = compact(self.rows, start, entries)
        pieces = np.split(entries[places], np.cumsum([1, *(x.size for x in arrays)]))[1:-1]
        return [piece.reshape(x.shape) for piece, x in zip(pieces, arrays, strict=True)]

    @contextmanager
    def scratch(self) -> Iterator[list[Entries]]:
        """Free what the block computes, except the arrays that it puts in the list: those are renamed."""
        start, kept = self.used, list[Entries]()
        yield kept
        kept[:] = self.keep(*kept, start=start)
