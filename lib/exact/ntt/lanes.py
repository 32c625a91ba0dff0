"""Arithmetic modulo four primes at once, for numba kernels.

A vector register holds four float64 numbers, its *lanes*, and one instruction acts on all four. Each
lane works modulo its own prime p < 2^50. Floats are used because vector units multiply them quickly,
and most have no such product for 64-bit integers.

A residue is a whole number held in a float64, signed and not fully reduced. A sequence of residues is
a C-contiguous array of shape (length, 4). Inside a kernel, `load` and `store` move one row, ``+`` and
``-`` act lane by lane, and `mul` and `reduce` take the modulus as `load_modulus` gives it.

`load_pair` and `store_pair` move two neighbouring rows as one vector of eight lanes, and `doubled` repeats
a row to match. The same operations act on such pairs. A processor with AVX-512 does each in one
instruction. For any other the compiler cuts the vector up, so one kernel serves all, with the same result.

A product of residues has 100 bits, of which a float64 keeps 53. The fused multiply-add, fma(a, b, c),
rounds a·b + c only once, and so recovers the rest::

    high = a·b, rounded
    low  = fma(a, b, −high)               exactly what the rounding lost
    q    = high·(1/p), rounded to an integer
    mul(a, b) = fma(−q, p, high) + low    exactly a·b − q·p

A residue is "within 3p" if it is at most 3p in size. Each kernel states its range in that way.

Where it is exact: a float64 holds every integer up to 2^53, which is over 8p, so sums are exact up to 8p.
If a is at most αp in size and b at most βp, with αβ ≤ 14, then mul(a, b) is exact and at most
(1/2 + 3αβ/8)p in size. The 1/2 is from rounding q. The rest is from three roundings, of a·b, of 1/p and
of their product, each by one part in 2^53.

All this rests on correctly rounded operations: never compile these kernels with fastmath. A processor
with no fused multiply-add gets the same results from software, far more slowly.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from lib.exact.compiling import address, broadcast, inline, kernel

LANES = 4
_CACHE_LINE = 64  # bytes

Rows: TypeAlias = NDArray[np.float64]
Lanes: TypeAlias = Any
Modulus: TypeAlias = tuple[Lanes, Lanes]


class _LanesType(types.Type):
    """Numba's name for the type of `width` residues."""

    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(name=f"Lanes{width}")


FOUR_LANES = _LanesType(LANES)
EIGHT_LANES = _LanesType(2 * LANES)


def _vector(lanes: _LanesType) -> Any:
    """LLVM's name for the same type."""
    return ir.VectorType(ir.DoubleType(), lanes.width)


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells numba to hold that type in one LLVM vector."""

    def __init__(self, manager: Any, numba_type: _LanesType) -> None:
        super().__init__(manager, numba_type, _vector(numba_type))


def _define_operator(symbol: Callable[..., Any], instruction: str) -> None:
    """Let a Python operator act on two vectors in a kernel, as the LLVM instruction of this name."""

    def result_type(a: Any, b: Any) -> Any:
        return a if isinstance(a, _LanesType) and a == b else None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args)

    type_callable(symbol)(lambda context: result_type)
    lower_builtin(symbol, _LanesType, _LanesType)(emit)


_define_operator(operator.add, "fadd")
_define_operator(operator.iadd, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.isub, "fsub")


def _llvm(builder: Any, name: str, *args: Any) -> Any:
    """A call of one of LLVM's own functions on vectors, such as "fma" or "rint"."""
    vector = args[0].type
    function_type = ir.FunctionType(vector, [vector] * len(args))
    function = cgutils.get_or_insert_function(
        builder.module, function_type, f"llvm.{name}.v{vector.count}f64"
    )
    return builder.call(function, args)


def _remainder(builder: Any, x: Any, modulus: Any) -> Any:
    """The instructions for x − p·round(x/p)."""
    p, reciprocal = cgutils.unpack_tuple(builder, modulus)
    quotient = _llvm(builder, "rint", builder.fmul(x, reciprocal))
    return _llvm(builder, "fma", builder.fneg(quotient), p, x)


def _holds_rows(array: Any) -> bool:
    """Whether numba's type is that of a contiguous float64 array. Any other is refused at compile time."""
    return isinstance(array, types.Array) and array.dtype == types.float64 and array.layout == "C"


def accessors(lanes: _LanesType, stride: int) -> tuple[Any, Any]:
    """load(a, i) and store(a, i, x) for the vector that begins at the flat index stride·i.

    The index is not checked, and a negative one does not count from the end.
    """

    def pointer(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        array, i = args[:2]
        index = builder.mul(i, i.type(stride))
        return address(context, builder, signature.args[0], array, index, of=_vector(lanes))

    def load(typing: Any, a: Any, i: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.load(pointer(context, builder, signature, args), align=8)

        return (lanes(a, types.intp), emit) if _holds_rows(a) else None

    def store(typing: Any, a: Any, i: Any, x: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            builder.store(args[2], pointer(context, builder, signature, args), align=8)
            return context.get_dummy_value()

        return (types.void(a, types.intp, lanes), emit) if _holds_rows(a) else None

    return intrinsic(load), intrinsic(store)


load, store = accessors(FOUR_LANES, LANES)  # row i
load_pair, store_pair = accessors(EIGHT_LANES, LANES)  # rows i and i + 1


@intrinsic
def doubled(typing: Any, row: Any) -> Any:
    """The pair of two copies of a row."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        picks = ir.VectorType(ir.IntType(32), 2 * LANES)([*range(LANES)] * 2)
        return builder.shuffle_vector(args[0], args[0], picks)

    return EIGHT_LANES(FOUR_LANES), emit


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The same whole number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return broadcast(builder, args[0], LANES)

    return FOUR_LANES(types.float64), emit


# The next three serve rows and pairs alike. Their arguments are numba's types, and a signature is written
# result(arguments). So a(a, b, c) says that the result is as wide as the first argument.


@intrinsic
def fma(typing: Any, a: Any, b: Any, c: Any) -> Any:
    """ab + c in every lane, rounded once."""
    return a(a, b, c), lambda context, builder, signature, args: _llvm(builder, "fma", *args)


@intrinsic
def reduce(typing: Any, x: Any, modulus: Any) -> Any:
    """x − p·round(x/p), which lies within p/2 of zero, give or take a few units."""
    return x(x, modulus), lambda context, builder, signature, args: _remainder(builder, *args)


@intrinsic
def mul(typing: Any, a: Any, b: Any, modulus: Any) -> Any:
    """ab mod p: the rounded product is reduced, and a fused multiply-add recovers what rounding lost."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x, y, pair = args
        high = builder.fmul(x, y)
        low = _llvm(builder, "fma", x, y, builder.fneg(high))
        return builder.fadd(_remainder(builder, high, pair), low)

    return a(a, b, modulus), emit


@kernel
def load_modulus(moduli: Rows) -> Modulus:
    """The rows (p, 1/p), from an array that holds those two."""
    return load(moduli, 0), load(moduli, 1)


@inline
def doubled_modulus(modulus: Modulus) -> Modulus:
    """The same modulus, for pairs of rows."""
    p, reciprocal = modulus
    return doubled(p), doubled(reciprocal)


def empty(length: int) -> Rows:
    """Room for `length` residues, aligned so that each cache line holds a whole pair of rows."""
    if length < 64:  # finding the address would cost more than it saves
        return np.empty((length, LANES))
    raw = np.empty(LANES * length + _CACHE_LINE // 8)
    bytes_to_next_line = (-raw.ctypes.data) % _CACHE_LINE
    start = bytes_to_next_line // raw.itemsize
    return raw[start : start + LANES * length].reshape(length, LANES)
