"""Numbering distinct rows of words, by an open hash table."""

from collections.abc import Callable

import numpy as np

from lib.exact.compiling import AHEAD, Array, bare_kernel, i64, prefetch, u64

BATCH = 2**17  # rows handled in one call of a kernel


@bare_kernel
def _number(batch: Array, wide: int | None, table: Array, keys: Array, count: int, numbers: Array) -> int:
    """Find each row of the batch in keys[:count], or append it; returns the new count.

    Rows have `wide` words, or one if that is None. `table` is an open hash table with room to spare, of size
    2^b. An entry has a row's number plus one in its low b bits, and more of the row's hash above them.
    """
    words, mask, size = 1 if wide is None else wide, u64(len(table) - 1), len(batch)
    for i in range(size):
        mixed = u64(0)
        for w in range(words):
            mixed = (mixed ^ batch[i, w]) * u64(0x9E3779B97F4A7C15)
            mixed = (mixed ^ mixed >> u64(32)) * u64(0xD6E8FEB86659FD93)
        numbers[i] = mixed >> u64(32)
    for i in range(size):
        if i + 2 * AHEAD < size:
            prefetch(table, i64(u64(numbers[u64(i + 2 * AHEAD)]) & mask))
            soon = u64(numbers[u64(i + AHEAD)])
            entry = u64(table[soon & mask])
            entry = entry if entry ^ soon <= mask else u64(table[(soon + u64(1)) & mask])
            prefetch(keys, (i64(entry & mask) - 1) * words if entry ^ soon <= mask else 0)
        hashed = slot = u64(numbers[i])
        while True:
            entry = u64(table[slot & mask])
            row = (entry & mask) - u64(1)
            if not entry:
                for w in range(words):
                    keys[count, w] = batch[i, w]
                row, count = u64(count), count + 1
                table[slot & mask] = hashed & ~mask | u64(count)
                break
            if entry ^ hashed <= mask:
                difference = u64(0)
                for w in range(words):
                    difference |= keys[row, w] ^ batch[i, w]
                if not difference:
                    break
            slot += u64(1)
        numbers[i] = row
    return count


class Numbering:
    """Numbers distinct rows of words from 0 up. `check(rows)` is called before room is made for more."""

    def __init__(self, words: int, expected: int, check: Callable[[int], None]) -> None:
        self.count, self.check = 0, check
        self.keys = np.empty((0, words), np.uint64)
        self._grow(expected)

    def _grow(self, rows: int) -> None:
        size, old = 1 << (rows * 3 // 2).bit_length(), self.rows()
        self.table = np.zeros(size, np.uint32)
        self.keys = np.empty((size * 2 // 3, old.shape[1]), np.uint64)
        self.count = 0
        for start in range(0, len(old), BATCH):
            self.add(old[start : start + BATCH])

    def add(self, batch: Array) -> Array:
        """The number of each row of the batch."""
        if self.count + len(batch) > len(self.keys):
            self.check(self.count + len(batch))
            self._grow(self.count + len(batch))
        numbers = np.empty(len(batch), np.uint32)
        words = batch.shape[1]
        self.count = _number(batch, None if words == 1 else words, self.table, self.keys, self.count, numbers)
        return numbers

    def rows(self) -> Array:
        """The distinct rows so far, in the order of their numbers."""
        return self.keys[: self.count]
