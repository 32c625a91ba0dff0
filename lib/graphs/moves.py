"""Carrying polynomials along the moves of `partitions`: where each coefficient goes, and adding it there."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lib.exact.compiling import (
    AHEAD,
    Array,
    add_modulo,
    address,
    bare_kernel,
    broadcast,
    i64,
    inline,
    kernel,
    prefetch,
    u64,
)
from lib.graphs.partitions import CODE, FAN, LENGTH

WIDE = 16  # residues in one vector; arrays of residues have this many to spare at the end


@intrinsic
def _add_vector(typing: Any, target: Any, i: Any, source: Any, j: Any, count: Any, p: Any) -> Any:
    """target[i + k] += source[j + k] modulo p < 2^31, for k below both `count` and WIDE."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        vector = ir.VectorType(word, WIDE)
        to, origin = (
            address(context, builder, signature.args[k], args[k], args[k + 1], vector) for k in (0, 2)
        )
        count, p = builder.trunc(args[4], word), builder.trunc(args[5], word)
        wanted = builder.icmp_signed("<", vector(list(range(WIDE))), broadcast(builder, count, WIDE))
        addend = builder.select(wanted, builder.load(origin, align=4), vector([0] * WIDE))
        builder.store(add_modulo(builder, builder.load(to, align=4), addend, p), to, align=4)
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
                prefetch(new_window, 2 * i64(targets[move + AHEAD]))
                prefetch(new_mass, targets[move + AHEAD])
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
                prefetch(origin, targets[move + 2 * AHEAD])
            targets[move] = origin[targets[move]] + low + power
            move, power = move + 1, 0
    return added


@bare_kernel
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
                    prefetch(new, i64(places[move + AHEAD]) + k)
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
