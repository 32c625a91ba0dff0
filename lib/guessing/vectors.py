"""Short vectors of floats that stay in the processor's registers, for the kernels of the order basis.

A loop that subtracts many multiples from one row is limited by memory if it stores the row after each of
them. Numba cannot keep part of an array in registers, so the few operations needed are written in LLVM,
which maps them to whatever vector instructions the processor has.

There are two lengths. A *strip* has `STRIP` numbers, and a *line* has 64 bytes, which is one cache line.
Arrays are C-contiguous, and are indexed by a tuple that names the first number of the vector.
"""

from collections.abc import Callable
from math import prod
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model
from numpy.typing import DTypeLike

from lib.exact.compiling import Array, broadcast

STRIP = 32  # numbers
LINE = 64  # bytes


def aligned_zeros(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """An array that starts at a cache line, so that no vector of it straddles two."""
    size = prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + LINE, np.uint8)
    start = -memory.__array_interface__["data"][0] % LINE
    return memory[start : start + size].view(dtype).reshape(shape)


class _VectorType(types.Type):
    """Numba's name for `count` floats of one type."""

    def __init__(self, number: Any, count: int) -> None:
        self.number = number
        self.count = count
        super().__init__(name=f"Vector({number}, {count})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    """Tells numba to hold that type in one LLVM vector."""

    def __init__(self, manager: Any, vector: _VectorType) -> None:
        number = manager.lookup(vector.number).get_value_type()
        super().__init__(manager, vector, ir.VectorType(number, vector.count))


def _pointer(context: Any, builder: Any, signature: Any, args: Any, count: int) -> Any:
    """The address of `count` numbers in the array args[0], from the index args[1]."""
    array_type, index_type = signature.args[:2]
    array = context.make_array(array_type)(context, builder, args[0])
    parts = zip(cgutils.unpack_tuple(builder, args[1]), index_type, strict=True)
    index = [context.cast(builder, part, part_type, types.intp) for part, part_type in parts]
    first = cgutils.get_item_pointer(context, builder, array_type, array, index)
    return builder.bitcast(first, ir.VectorType(context.get_value_type(array_type.dtype), count).as_pointer())


def _converted(context: Any, builder: Any, vector: Any, old: Any, new: Any) -> Any:
    """A vector of the float type `old`, in the float type `new`."""
    if old == new:
        return vector
    convert = builder.fpext if new.bitwidth > old.bitwidth else builder.fptrunc
    return convert(vector, ir.VectorType(context.get_value_type(new), vector.type.count))


def _minus_multiple(builder: Any, total: Any, factor: Any, vector: Any) -> Any:
    """total − factor·vector. "contract" lets LLVM fuse the two instructions, where the processor can."""
    product = builder.fmul(broadcast(builder, factor, vector.type.count), vector, flags=["contract"])
    return builder.fsub(total, product, flags=["contract"])


def _loader(count_of: Callable[[Any], int]) -> Any:
    """An intrinsic load(array, index, like), which gives count_of(type of `like`) numbers of that type."""

    @intrinsic
    def load(typing: Any, array: Any, index: Any, like: Any) -> Any:
        vector = _VectorType(like, count_of(like))

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            stored = builder.load(_pointer(context, builder, signature, args, vector.count), align=1)
            return _converted(context, builder, stored, array.dtype, like)

        return vector(array, index, like), emit

    return load


load_strip = _loader(lambda number: STRIP)
load_line = _loader(lambda number: 8 * LINE // number.bitwidth)


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector into an array, in the array's own float type."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        stored = _converted(context, builder, args[2], vector.number, array.dtype)
        builder.store(stored, _pointer(context, builder, signature, args, vector.count), align=1)
        return context.get_dummy_value()

    return types.void(array, index, vector), emit


@intrinsic
def minus_multiple(typing: Any, total: Any, factor: Any, vector: Any) -> Any:
    """total − factor·vector. It is exact for whole numbers, if the product and the result fit the type."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _minus_multiple(builder, *args)

    return total(total, total.number, total), emit


@intrinsic
def times(typing: Any, vector: Any, factor: Any) -> Any:
    """vector·factor."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.fmul(args[0], broadcast(builder, args[1], vector.count))

    return vector(vector, vector.number), emit


@intrinsic
def reduced(typing: Any, vector: Any, p: Any) -> Any:
    """x − p·round(x/p) for each number x, as in `lib.exact.balanced.balanced_float`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x, modulus = args
        reciprocal = broadcast(builder, builder.fdiv(modulus.type(1), modulus), vector.count)
        name = f"llvm.rint.v{vector.count}f{vector.number.bitwidth}"
        rint = cgutils.get_or_insert_function(builder.module, ir.FunctionType(x.type, [x.type]), name)
        quotient = builder.call(rint, [builder.fmul(x, reciprocal)])
        return _minus_multiple(builder, x, modulus, quotient)

    return vector(vector, vector.number), emit


@intrinsic
def shifted(typing: Any, vector: Any, first: Any) -> Any:
    """The vector moved up by one place: `first` comes in, and its last number drops out."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        count = vector.count
        places = ir.VectorType(ir.IntType(32), count)([count, *range(count - 1)])  # `count` is in the second
        return builder.shuffle_vector(args[0], broadcast(builder, args[1], count), places)

    return vector(vector, vector.number), emit
