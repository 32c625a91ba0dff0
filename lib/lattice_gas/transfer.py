"""The row transfer matrix of monomers and dimers, in place, modulo a prime below 2^31.

This is Algorithms 2 and 3 of Pogudin's paper, with the swap and the powers of z folded into the sweep. Bit j
of a state is set if a dimer sticks out of row j. That dimer's z is paid when its second cell is reached, so a
state with d bits set needs d coefficients fewer. On the bits (j − 1, j), adding the cell in row j is

    x00, x01, x10, x11  ←  x00 + z x01 + z x10,  x00,  x10 + z x11,  x10.

Coefficients lie in chunks of eight. The top of a state's last chunk may hold any residues: no step moves a
coefficient to a lower degree, so they reach nothing that is wanted.
"""

import math
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from lib.exact.compiling import add_modulo, address, kernel

CHUNK = 8  # coefficients in one vector
ROWS = 7  # swept together, over the few states that differ only in them and so stay in the cache

Words = NDArray[np.uint32]


@intrinsic
def _add_shifted(
    typing: Any, vector: Any, target: Any, source: Any, copy: Any, lowest: Any, prime: Any
) -> Any:
    """On chunks: copy, target = target, target + z·source. Nothing is shifted into a `lowest` chunk."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chunk = ir.VectorType(ir.IntType(32), CHUNK)

        def at(index: Any, back: int = 0) -> Any:
            word = builder.sub(builder.mul(index, index.type(CHUNK)), index.type(back))
            return address(context, builder, signature.args[0], args[0], word, chunk)

        old, shifted = builder.load(at(args[1]), align=4), builder.load(at(args[2], 1), align=4)
        mask = builder.select(args[4], chunk([0] + [-1] * (CHUNK - 1)), chunk([-1] * CHUNK))
        builder.store(old, at(args[3]), align=4)
        builder.store(add_modulo(builder, old, builder.and_(shifted, mask), args[5]), at(args[1]), align=4)
        return context.get_dummy_value()

    return types.void(vector, types.intp, types.intp, types.intp, types.boolean, types.uint32), emit


@kernel
def _sweep(
    vector: Words,
    starts: NDArray[np.int64],
    prime: int,
    chunks: int,
    low: int,
    high: int,
    first: int,
    stop: int,
) -> None:
    """Add the cells of rows low ... high − 1 in blocks first ... stop − 1, on the lowest `chunks` chunks.

    A block is the states that agree outside those rows and the row before them; blocks do not interact.
    """
    base = max(low - 1, 0)
    for block in range(first, stop):
        outside = (block >> base << high) | (block & (1 << base) - 1)
        for row in range(low, high):
            bit, before = 1 << row, 1 << row >> 1
            place = max(row - 1, 0) - base
            for inside in range(1 << high - base >> min(row + 1, 2)):
                state = (
                    outside
                    | ((inside >> place << place + min(row + 1, 2)) | (inside & (1 << place) - 1)) << base
                )
                x00, x01 = starts[np.uint64(state)], starts[np.uint64(state | bit)]
                x10, x11 = starts[np.uint64(state | before)], starts[np.uint64(state | before | bit)]
                size = starts[np.uint64(state + 1)] - x00
                size1 = starts[np.uint64((state | bit) + 1)] - x01
                size2 = starts[np.uint64((state | before | bit) + 1)] - x11
                for k in range(min(size, chunks) - 1, -1, -1):
                    _add_shifted(vector, x00 + k, x01 + k, (x01 if k < size1 else x00) + k, k == 0, prime)
                    if before:
                        _add_shifted(vector, x00 + k, x10 + k, x00 + k, k == 0, prime)
                        if k < size1:
                            _add_shifted(
                                vector, x10 + k, x11 + k, (x11 if k < size2 else x10) + k, k == 0, prime
                            )


@kernel
def _starts(width: int, terms: int) -> NDArray[np.int64]:
    """The first chunk of each state, and the end of the last. Chunk 0 is a margin."""
    starts = np.ones((1 << width) + 1, np.int64)
    for state in range(1 << width):
        needed, rest = terms, state
        while rest:
            needed, rest = needed - 1, rest & rest - 1
        starts[state + 1] = starts[state] + (max(needed, 0) + CHUNK - 1) // CHUNK
    return starts


def vector_bytes(width: int, terms: int) -> int:
    """The memory that `strip_modulo` works in."""
    if width > 200:
        return 4 * terms << min(width, 10**6)
    chunks = sum(math.comb(width, d) * -(-max(terms - d, 0) // CHUNK) for d in range(width + 1))
    return 4 * CHUNK * chunks + (8 << width)


def strip_modulo(width: int, lengths: range, terms: int, prime: int, threads: int = 1) -> Words:
    """The first `terms` coefficients of Θ_{width,n}(z), one row for each n ≥ 1 in `lengths`.

    >>> strip_modulo(2, range(1, 4), 4, prime=101).tolist()
    [[1, 1, 0, 0], [1, 4, 2, 0], [1, 7, 11, 3]]
    """
    starts = _starts(width, terms)
    room = np.zeros((starts[-1] + 2) * CHUNK, np.uint32)
    vector = room[-room.ctypes.data % (4 * CHUNK) // 4 :]  # so that no chunk straddles two cache lines
    vector[CHUNK] = 1
    passes = -(-width // ROWS)
    out = np.empty((len(lengths), terms), np.uint32)
    with ThreadPoolExecutor(threads) as team:
        for n in range(1, lengths[-1] + 1):
            for low, high in pairwise(width * k // passes for k in range(passes + 1)):
                sweep = partial(_sweep, vector, starts, prime, width * n // 2 // CHUNK + 1, low, high)
                blocks = 1 << width - high + max(low - 1, 0)
                cuts = [blocks * k // threads for k in range(threads + 1)]
                list((team.map if threads > 1 else map)(sweep, cuts, cuts[1:]))
            if n in lengths:
                out[lengths.index(n)] = vector[CHUNK : CHUNK + terms]
    return out
