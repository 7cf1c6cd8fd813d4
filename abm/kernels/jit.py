"""How kernels are compiled, and three things that they need of LLVM which Numba does not offer."""

from typing import Any, Protocol

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from zonemodel.language.bounds import OPERATIONS

_OPTIONS = {
    "nogil": True,  # so that threads run side by side
    "error_model": "numpy",  # a division by 0 gives an infinity, with no check before it
    "_nrt": False,  # kernels allocate nothing, and without reference counts a row of an array costs nothing to take
    "no_cfunc_wrapper": True,  # no wrapper is compiled that nobody calls
}

# The one function that Python calls. It is cached on disk, with all that it calls.
entry = njit(cache=True, **_OPTIONS)
# A function that is long, or seldom called.
routine = njit(no_cpython_wrapper=True, **_OPTIONS)
# A short function in the loop over events. It is compiled once, and LLVM puts it in place of each call.
inlined = njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
# A part of one caller that has a name for the reader's sake. Numba pastes it in before typing, so that neither it nor
# what it calls is optimised one more time, which would slow compiling.
pasted = njit(no_cpython_wrapper=True, inline="always", **_OPTIONS)

for _operation in OPERATIONS.values():
    register_jitable(error_model="numpy", _nrt=False)(_operation)

# The arguments of llvm.prefetch, after the address.
_FOR_READING = 0
_INTO_NEAREST_CACHE = 3
_AS_DATA = 1


class Doubles(Protocol):
    """A row of an array, or what `stack` gives. The latter has no length."""

    def __getitem__(self, index: int, /) -> float: ...
    def __setitem__(self, index: int, value: float, /) -> None: ...


# An intrinsic is called with the types of its arguments. It returns its signature, and a function that writes its code.


@intrinsic(prefer_literal=True)
def stack(_: Any, size: Any) -> Any:
    """A pointer to `size` doubles on the stack. The compiler keeps them in registers where it can."""

    def emit(context: Any, builder: ir.IRBuilder, *_: Any) -> ir.Value:
        return cgutils.alloca_once(builder, context.get_data_type(types.float64), size=size.literal_value)

    return types.CPointer(types.float64)(size), emit


@intrinsic
def prefetch(_: Any, row: Any) -> Any:
    """Ask the processor to fetch both ends of a short array, which will be needed soon."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        (row_type,) = signature.args
        (row_value,) = arguments
        array = context.make_array(row_type)(context, builder, row_value)
        word = ir.IntType(32)
        address = cgutils.voidptr_t
        fetch_type = ir.FunctionType(ir.VoidType(), [address, word, word, word])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [address], fetch_type)
        last_index = builder.sub(array.nitems, array.nitems.type(1))
        hints = [word(_FOR_READING), word(_INTO_NEAREST_CACHE), word(_AS_DATA)]
        for pointer in (array.data, builder.gep(array.data, [last_index])):
            builder.call(fetch, [builder.bitcast(pointer, address), *hints])
        return context.get_dummy_value()

    return types.none(row), emit


@intrinsic
def one_if(_: Any, condition: Any) -> Any:
    """1.0 or 0.0, in a way that the compiler does not turn back into a branch that would often be mispredicted."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        (holds,) = arguments
        double = ir.DoubleType()
        value = builder.select(holds, double(1.0), double(0.0))
        fence = builder.module.declare_intrinsic("llvm.arithmetic.fence", [double], ir.FunctionType(double, [double]))
        return builder.call(fence, [value])  # the optimiser does not look through a fence

    return types.float64(types.boolean), emit
