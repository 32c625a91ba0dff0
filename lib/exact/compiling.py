"""How kernels are compiled, and the pieces of LLVM that their vector instructions are made from.

A *kernel* is a Python function that numba turns into machine code on its first call. It checks no
index and no overflow, so its caller must check the shapes, and its docstring says where it is exact.
There are three decorators:

- `kernel`: the usual one.
- `bare_kernel`: for a function that allocates nothing. Numba then counts no references to its arrays,
  which in a small function called often can cost more than the work.
- `inline`: for a helper of a few lines, which is pasted into each kernel that calls it.

An *intrinsic* is a function for kernels whose body is written in LLVM, the language that numba compiles
to. We use them for instructions that Python cannot express. It is called with the types of the arguments,
and returns a signature and a function `emit`, which adds the instructions through a `builder`.
"""

import gc
from collections.abc import Callable
from contextlib import ExitStack, suppress
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.core import cgutils, event
from numba.extending import intrinsic, is_jitted
from numpy.typing import NDArray

from lib.exact import balanced
from lib.exact.kernel_cache import KernelCache
from lib.exact.waiting import NOTICES

Array: TypeAlias = NDArray[Any]

AHEAD = 16  # a loop prefetches the random address that it will need this many steps later
# Numba makes a float of a signed word combined with an unsigned one. Kernels cast with these to avoid that.
i64: Any = np.int64
u64: Any = np.uint64


def compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """A decorator for kernels, with further `options` for numba's `njit`.

    The kernels release the interpreter lock and do not check for division by zero. Their machine code is
    kept on disk if the disk allows.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        # No kernel is passed to another as a value, so the wrapper for that need not be compiled.
        dispatcher = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)(function)
        if is_jitted(dispatcher):  # NUMBA_DISABLE_JIT gives the plain function back
            dispatcher._cache = KernelCache(function)
        return dispatcher

    return decorate


def _without_reference_counts() -> dict[str, bool]:
    """The private option that turns reference counts off, if this numba has it. It only saves time."""
    with suppress(ImportError):
        from numba.core.cpu import CPUTargetOptions

        if hasattr(CPUTargetOptions, "_nrt"):
            return {"_nrt": False}
    return {}


kernel = compiler()
bare_kernel = compiler(**_without_reference_counts())
inline = njit(inline="always", error_model="numpy")

balanced_float = inline(balanced.balanced_float)


def _is_kernel(thing: Any) -> bool:
    """Whether this is one of our kernels, and not a function that someone else gave to numba."""
    return is_jitted(thing) and isinstance(thing._cache, KernelCache)


def is_compiled(module: ModuleType) -> bool:
    """Whether any kernel that a module defines is loaded, or can be loaded from disk."""
    kernels = [k for k in vars(module).values() if _is_kernel(k) and k.__module__ == module.__name__]
    return any(k.signatures or k._cache.has_files() for k in kernels)


class _Announcer(event.Listener):
    """Shows the notices while a kernel is compiled. Numba calls it under its lock, and not for loading.

    It also pauses the garbage collector, which would go through the compiler's many objects again and again.
    """

    def __init__(self) -> None:
        self._depth = 0  # a kernel's callees are compiled in the midst of it
        self._shown = ExitStack()

    def on_start(self, compiling: Any) -> None:
        if _is_kernel(compiling.data["dispatcher"]):
            self._depth += 1
            if self._depth == 1:
                if gc.isenabled():
                    gc.disable()
                    self._shown.callback(gc.enable)
                for notice in NOTICES:
                    self._shown.enter_context(notice())

    def on_end(self, compiling: Any) -> None:
        if _is_kernel(compiling.data["dispatcher"]):
            self._depth -= 1
            if self._depth == 0:
                self._shown.close()


event.register("numba:compile", _Announcer())


def address(context: Any, builder: Any, array_type: Any, array: Any, index: Any, of: Any) -> Any:
    """A pointer to the value of LLVM type `of` that starts at a flat index of a contiguous array."""
    data = context.make_array(array_type)(context, builder, array).data
    element = builder.gep(data, [index])  # "get element pointer": data + index
    return builder.bitcast(element, of.as_pointer())


def broadcast(builder: Any, value: Any, count: int) -> Any:
    """A vector of `count` copies of a value: it is put in lane 0, from which every lane then copies."""
    word = ir.IntType(32)
    blank = ir.VectorType(value.type, count)(ir.Undefined)
    first = builder.insert_element(blank, value, word(0))
    return builder.shuffle_vector(first, first, ir.VectorType(word, count)([0] * count))


def add_modulo(builder: Any, a: Any, b: Any, p: Any) -> Any:
    """a + b modulo p < 2^31, for two vectors of 32-bit words in [0, p).

    If a + b is below p, then a + b − p wraps round to a larger word. So the smaller of the two is right.
    """
    total = builder.add(a, b)
    less = builder.sub(total, broadcast(builder, p, total.type.count))
    return builder.select(builder.icmp_unsigned("<", less, total), less, total)


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Ask the processor to bring a flat index of an array into its cache. Any index is harmless."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        word = ir.IntType(32)
        pointer = address(context, builder, signature.args[0], args[0], args[1], of=ir.IntType(8))
        function_type = ir.FunctionType(ir.VoidType(), [pointer.type, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, function_type, "llvm.prefetch.p0")
        # The three constants mean: for reading, into every level of the cache, as data.
        builder.call(function, [pointer, word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.void(array, types.intp), emit
