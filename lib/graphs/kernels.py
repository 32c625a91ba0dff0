"""The compiled loops of the sweep: expanding partitions, numbering them, and adding up coefficients.

A partition of the frontier is a row of 64-bit words, cut into fields of `bits` bits. Field s holds the
lowest slot in the block of slot s, and a slot that is not in use is a block of its own. A set of slots is a
row of the same shape, with the lowest bit of their fields set.

The moves out of a state have weight 1, except that the first has weight X + code − 2 if the state's `code`
is not 0. X is the variable of that step, x or y.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]

kernel = njit(cache=True, nogil=True, error_model="numpy")
bare = njit(
    cache=True, nogil=True, error_model="numpy", _nrt=False
)  # allocates nothing, counts no references
inline = njit(inline="always", error_model="numpy")

COLOUR, JOIN, DROP = range(3)  # the kinds of step
LENGTH, FAN, CODE = range(3)  # the columns that describe a state
WIDE = 16  # residues in one vector; arrays of residues have this many to spare at the end
AHEAD = 16  # how far ahead of its use a random address is prefetched
i64: Any = np.int64  # numba mixes signed and unsigned words only when told how
u64: Any = np.uint64


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    return builder.gep(context.make_array(array_type)(context, builder, array).data, [index])


@intrinsic
def _prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask for the cache line of a flat index. Any index is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word, pointer = ir.IntType(32), cgutils.voidptr_t
        shape = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        address = builder.bitcast(_address(context, builder, signature.args[0], *args), pointer)
        function = cgutils.get_or_insert_function(builder.module, shape, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), emit


@intrinsic
def _add_vector(typing: Any, target: Any, i: Any, source: Any, j: Any, count: Any, p: Any) -> Any:
    """target[i + k] += source[j + k] modulo p < 2^31, for k below both `count` and WIDE."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        vector = ir.VectorType(word, WIDE)

        def splat(number: Any) -> Any:
            first = builder.insert_element(vector(ir.Undefined), builder.trunc(number, word), word(0))
            return builder.shuffle_vector(first, first, vector([0] * WIDE))

        to, origin = (
            builder.bitcast(
                _address(context, builder, signature.args[k], args[k], args[k + 1]), vector.as_pointer()
            )
            for k in (0, 2)
        )
        wanted = builder.icmp_signed("<", vector(list(range(WIDE))), splat(args[4]))
        addend = builder.select(wanted, builder.load(origin, align=4), vector([0] * WIDE))
        total = builder.add(builder.load(to, align=4), addend)
        less = builder.sub(total, splat(args[5]))
        builder.store(builder.select(builder.icmp_unsigned("<", less, total), less, total), to, align=4)
        return context.get_dummy_value()

    return types.void(target, types.intp, source, types.intp, types.intp, types.intp), emit


@inline
def _add(target: Array, i: int, source: Array, j: int, count: int, p: int) -> None:
    """The same for every k below `count`. The stride is hidden from LLVM, which would unroll the loop."""
    stride = WIDE + (p >> 32)
    while count > WIDE:
        _add_vector(target, i, source, j, WIDE, p)
        i, j, count = i + stride, j + stride, count - stride
    _add_vector(target, i, source, j, count, p)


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


@bare
def number(batch: Array, wide: int | None, table: Array, keys: Array, count: int, numbers: Array) -> int:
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
            _prefetch(table, i64(u64(numbers[u64(i + 2 * AHEAD)]) & mask))
            soon = u64(numbers[u64(i + AHEAD)])
            entry = u64(table[soon & mask])
            entry = entry if entry ^ soon <= mask else u64(table[(soon + u64(1)) & mask])
            _prefetch(keys, (i64(entry & mask) - 1) * words if entry ^ soon <= mask else 0)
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


@kernel
def spread(
    states: Array, targets: Array, shift: int, window: Array, mass: Array, new_window: Array, new_mass: Array
) -> None:
    """Carry each state's range of powers [low, high), and its value at X = 1, along its moves.

    X is the power `shift` of the variable that the windows count; with shift 0 it is a number.
    """
    move = 0
    for s in range(len(states)):
        code = i64(states[s, CODE])
        for _ in range(states[s, FAN]):
            if move + AHEAD < len(targets):
                _prefetch(new_window, 2 * i64(targets[move + AHEAD]))
                _prefetch(new_mass, targets[move + AHEAD])
            t = targets[move]
            new_window[t, 0] = min(new_window[t, 0], window[s, 0] + (shift if code == 2 else 0))
            new_window[t, 1] = max(new_window[t, 1], window[s, 1] + (shift if code else 0))
            new_mass[t] += mass[s] * (code - 1 if code else 1)
            move, code = move + 1, 0


@kernel
def locate(states: Array, targets: Array, shift: int, window: Array, origin: Array) -> int:
    """Turn each target into the place where its move adds; returns the number of coefficients added.

    Power k of new state t is kept at origin[t] + k. A weight of exactly X becomes part of the place.
    """
    move = added = 0
    for s in range(len(states)):
        low, power = i64(window[s, 0]), 0
        states[s, LENGTH] = window[s, 1] - low
        added += i64(states[s, LENGTH]) * i64(states[s, FAN])
        if shift and states[s, CODE] == 2:
            power, states[s, CODE] = shift, 0
        for _ in range(states[s, FAN]):
            if move + 2 * AHEAD < len(targets):
                _prefetch(origin, targets[move + 2 * AHEAD])
            targets[move] = origin[targets[move]] + low + power
            move, power = move + 1, 0
    return added


@bare
def replay(
    states: Array, places: Array, shift: int, value: int, p: int, old: Array, new: Array, at: int, clean: int
) -> tuple[int, int]:
    """Add the coefficients from old[at:] along the moves, modulo p < 2^31; returns the new `at` and `clean`.

    The variable is a shift of the coefficients, or if `shift` is 0 the number `value`. new[clean:] is
    rubbish, and is cleared just before it is needed, to save a pass through memory.
    """
    move = 0
    for s in range(len(states)):
        length, code = i64(states[s, LENGTH]), i64(states[s, CODE])
        for _ in range(states[s, FAN]):
            if move + AHEAD < len(places):
                k = 0
                while k < min(length, 400) + WIDE:
                    _prefetch(new, i64(places[move + AHEAD]) + k)
                    k += WIDE + (p >> 32)
            to = i64(places[move])
            if to + shift + length + WIDE > clean:
                stop = min(to + shift + length + 1024, len(new))
                for k in range(clean, stop):
                    new[u64(k)] = 0
                clean = stop
            if code:
                factor = value + code - 2
                if 0 <= factor <= 8:
                    for _ in range(factor):
                        _add(new, to, old, at, length, p)
                elif factor < 0:
                    for k in range(length):
                        less = np.uint32(new[u64(to + k)] - old[u64(at + k)])
                        new[u64(to + k)] = min(less, np.uint32(less + p))
                else:
                    for k in range(length):
                        new[to + k] = (new[to + k] + factor * old[at + k]) % p
            if shift or not code:
                _add(new, to + (shift if code else 0), old, at, length, p)
            move, code = move + 1, 0
        at += length
    return at, clean
