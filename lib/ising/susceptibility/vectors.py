"""Eight neighbouring numbers of an array as one vector, for numba kernels.

``lib.exact.ntt.lanes`` has the arithmetic on such vectors, `mul` and `reduce`, and says where it is exact.
There the lanes belong to different primes. Here they hold coefficients of one series, and these further
instructions move them. A *row* is eight numbers of a contiguous float64 array. No index is checked.

A processor with AVX-512 holds a row in one register. On any other the compiler cuts it into parts, and that
still pays: a modular product is a chain of five steps, and the parts fill each other's waits.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lib.exact.compiling import broadcast, kernel
from lib.exact.ntt.lanes import EIGHT_LANES, Rows, accessors

LANES = 8


load, store = accessors(EIGHT_LANES, LANES)  # row i
load_at, store_at = accessors(EIGHT_LANES, 1)  # a[i : i + 8]


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, args[0], LANES)

    return EIGHT_LANES(types.float64), emit


@intrinsic(prefer_literal=True)
def exchange(typing: Any, a: Any, b: Any, span: Any) -> Any:
    """Cut a and b into runs of `span` lanes, and swap each odd run of a with the even run of b before it.

    The span is a literal 1, 2 or 4. Doing it twice gives a and b back. For a span of 2::

        a0 a1 b0 b1 a4 a5 b4 b5
        a2 a3 b2 b3 a6 a7 b6 b7
    """
    if not isinstance(span, types.IntegerLiteral):
        return None
    run = span.literal_value
    # LLVM numbers the lanes of a from 0, and those of b from 8.
    even_runs = [LANES + lane - run if lane & run else lane for lane in range(LANES)]
    odd_runs = [lane + run for lane in even_runs]

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        picks = ir.VectorType(ir.IntType(32), LANES)
        pair = [builder.shuffle_vector(args[0], args[1], picks(lanes)) for lanes in (even_runs, odd_runs)]
        return context.make_tuple(builder, signature.return_type, pair)

    return types.UniTuple(a, 2)(a, b, span), emit


@kernel
def empty(rows: int) -> Rows:
    """A flat array with room for so many rows, aligned so that each is one cache line of 64 bytes."""
    raw = np.empty(LANES * (rows + 1))
    start = (LANES - np.intp(raw.ctypes.data) // raw.itemsize) % LANES
    return raw[start : start + LANES * rows]
