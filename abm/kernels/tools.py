"""How kernels are compiled."""

from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from zonemodel.language.bounds import OPERATIONS

# Kernels allocate nothing, so they run without reference counts (_nrt), and a row of an array costs nothing to take.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
entry = njit(cache=True, **_OPTIONS)
routine = njit(no_cpython_wrapper=True, **_OPTIONS)
inlined = njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)

for _operation in OPERATIONS.values():
    register_jitable(error_model="numpy", _nrt=False)(_operation)


@intrinsic(prefer_literal=True)
def stack(_: Any, size: Any) -> Any:
    """A pointer to `size` doubles on the stack. The compiler keeps them in registers where it can."""

    def emit(context: Any, builder: Any, *_: Any) -> Any:
        return cgutils.alloca_once(builder, context.get_data_type(types.float64), size=size.literal_value)

    return types.CPointer(types.float64)(size), emit


@intrinsic
def prefetch(_: Any, row: Any) -> Any:
    """Ask the processor to fetch both ends of a short array, which will be needed soon."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        word, address = ir.IntType(32), cgutils.voidptr_t
        kind = ir.FunctionType(ir.VoidType(), [address, word, word, word])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [address], kind)
        last = builder.gep(array.data, [builder.sub(array.nitems, array.nitems.type(1))])
        for pointer in (array.data, last):
            builder.call(fetch, [builder.bitcast(pointer, address), word(0), word(3), word(1)])
        return context.get_dummy_value()

    return types.none(row), emit


@intrinsic
def one_if(_: Any, condition: Any) -> Any:
    """1.0 or 0.0, in a way that the compiler does not turn back into a branch that would often be mispredicted."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = ir.DoubleType()
        value = builder.select(arguments[0], double(1.0), double(0.0))
        return builder.call(
            builder.module.declare_intrinsic("llvm.arithmetic.fence", [double], ir.FunctionType(double, [double])),
            [value],
        )

    return types.float64(types.boolean), emit
