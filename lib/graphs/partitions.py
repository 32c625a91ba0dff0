"""The states of the sweep, and the moves between them.

A partition of the frontier is a row of 64-bit words, cut into fields of `bits` bits. Field s holds the
lowest slot in the block of slot s, and a slot that is not in use is a block of its own. A set of slots is a
row of the same shape, with the lowest bit of their fields set.

The moves out of a state have weight 1, except that the first has weight X + code − 2 if the state's `code`
is not 0. X is the variable of that step, x or y.
"""

from typing import Any

import numpy as np

from lib.exact.compiling import Array, i64, inline, kernel, u64

COLOUR, JOIN, DROP = range(3)  # the kinds of step
LENGTH, FAN, CODE = range(3)  # the columns that describe a state


@inline
def _equal(word: Any, label: Any, ones: Any, bits: Any) -> Any:
    """The lowest bit of each field of the word that equals the label."""
    difference, top = word ^ (label * ones), ones << (bits - u64(1))
    return (~(((difference & ~top) + ~top) | difference) & top) >> (bits - u64(1))


@kernel
def expand(
    keys: Array,
    start: int,
    kind: int,
    slots: Array,
    touch: Array,
    wide: int | None,
    out: Array,
    states: Array,
) -> tuple[int, int]:
    """Write the successors of keys[start:] to `out` while they fit; returns the states and moves done.

    With k = slots[0], COLOUR sums σ_k against its later neighbours slots[1:], and never forms a block that
    holds a slot s and one of touch[s]. JOIN takes in one edge from k to slots[1], and DROP forgets k.
    Fields have `wide` bits; None compiles a faster form for one word of sixteen fields.
    """
    words, width = 1 if wide is None else keys.shape[1], 4 if wide is None else wide
    bits, per_word = u64(width), 64 // width
    field = (u64(1) << bits) - u64(1)
    ones, degree = ~u64(0) // field, len(slots) - 1
    place, shift = slots // per_word, (slots % per_word * width).astype(np.uint64)
    own, own_bit = u64(slots[0]), u64(1) << shift[0]
    label = np.empty(degree + 1, np.uint64)  # of B, the rest of k's block, and then of each neighbour's block
    block, near = np.empty((degree + 1, words), np.uint64), np.empty((degree + 1, words), np.uint64)
    merged, key = np.empty((degree + 2, words), np.uint64), np.empty(words, np.uint64)
    lowest, following = np.empty(degree + 2, np.uint64), np.empty(degree + 2, np.int64)
    moves, limit = 0, min(len(keys) - start, len(states))
    for done in range(limit):
        s, first = start + done, moves
        if moves + 2 > len(out):
            return done, first
        mine = keys[s, place[0]] >> shift[0] & field
        if kind == JOIN:
            other = keys[s, place[1]] >> shift[1] & field
            for w in range(words):
                out[moves, w] = keys[s, w]
                higher = _equal(keys[s, w], max(mine, other), ones, bits)
                out[moves + 1, w] = keys[s, w] ^ higher * (mine ^ other)
            moves += 1 if mine == other else 2
            states[done, FAN], states[done, CODE] = moves - first, 2 if mine == other else 0
            continue

        alone, rest = True, field
        for w in range(words):
            members = _equal(keys[s, w], mine, ones, bits) & ~(own_bit if w == place[0] else u64(0))
            merged[0, w] = members
            if alone and members:
                below = ((members & (~members + u64(1))) - u64(1)) & ones
                alone, rest = False, u64(w * per_word) + (below * ones >> (u64(64) - bits))
        for w in range(words):
            key[w] = keys[s, w] & ~(merged[0, w] * field) | merged[0, w] * rest
        key[place[0]] = key[place[0]] & ~(own_bit * field) | own_bit * own
        for w in range(words):
            out[moves, w] = key[w]
        moves += 1

        count = 0
        for j in range(1, degree + 1):
            label[count] = key[place[j]] >> shift[j] & field
            seen = 0
            while label[seen] != label[count]:
                seen += 1
            if seen == count:
                for w in range(words):
                    block[count, w], near[count, w] = _equal(key[w], label[count], ones, bits), 0
                for w in range(words):
                    members = block[count, w]
                    while members:
                        below = (members ^ (members - u64(1))) >> u64(1) & ones
                        slot = w * per_word + i64(below * ones >> (u64(64) - bits))
                        for v in range(words):
                            near[count, v] |= touch[slot, v]
                        members &= members - u64(1)
                count += 1

        depth, lowest[0], following[0] = 0, rest, 0
        while depth >= 0:  # through the sets of blocks that can merge with B
            c = following[depth]
            if c == count:
                depth -= 1
                continue
            following[depth] = c + 1
            clash = u64(0)
            for w in range(words):
                clash |= merged[depth, w] & near[c, w]
                merged[depth + 1, w] = merged[depth, w] | block[c, w]
            if clash:
                continue
            depth += 1
            lowest[depth], following[depth] = min(lowest[depth - 1], label[c]), c + 1
            if depth > 1 or not alone:
                if moves == len(out):
                    return done, first
                for w in range(words):
                    out[moves, w] = key[w] & ~(merged[depth, w] * field) | merged[depth, w] * lowest[depth]
                moves += 1
        states[done, FAN], states[done, CODE] = moves - first, count + 1 if alone else 0
    return limit, moves
