"""How kernels are compiled, and three things that they need of LLVM which Numba does not offer."""

from collections.abc import Callable
from typing import Any, Protocol

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, register_jitable

from abm.kernels.lean.pipeline import Part, PartDispatcher, Whole, WholeDispatcher
from abm.kernels.lean.views import WORD, address_of, lengths_of
from zonemodel.language.bounds import OPERATIONS

OPTIONS = {
    "nopython": True,
    "nogil": True,  # so that threads run side by side
    "error_model": "numpy",  # a division by 0 gives an infinity, with no check before it
    "_nrt": False,  # kernels allocate nothing, and without reference counts a row of an array costs nothing to take
    "no_cfunc_wrapper": True,  # no wrapper is compiled that nobody calls
}

_PART_OPTIONS = OPTIONS | {"no_cpython_wrapper": True}


def _part(**options: object) -> Callable[[Callable[..., Any]], Any]:
    """A decorator like `njit`, for a function that only compiled functions call."""
    chosen = _PART_OPTIONS | options
    return lambda function: PartDispatcher(function, locals={}, targetoptions=chosen, pipeline_class=Part)


def entry(function: Callable[..., Any]) -> Any:
    """Marks the one function that Python calls. It is cached on disk, with all that it calls."""
    dispatcher = WholeDispatcher(function, locals={}, targetoptions=dict(OPTIONS), pipeline_class=Whole)
    dispatcher.enable_caching()
    return dispatcher


# A function that is long, or seldom called.
routine = _part()
# A short function in the loop over events. LLVM puts it in place of each call.
inlined = _part(forceinline=True)
# A part of one caller that has a name for the reader's sake. Numba pastes it in before typing, which compiles sooner.
pasted = _part(inline="always")

for _operation in OPERATIONS.values():
    register_jitable(pipeline_class=Part, **_PART_OPTIONS)(_operation)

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
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """Ask the processor for `array[index]`, which will be needed soon. The index may be out of range.

    A row or a record may lie across two lines of the cache, so both its ends are asked for.
    """

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        view, position = arguments
        size = WORD(context.get_abi_sizeof(context.get_data_type(array.dtype)))
        for length in lengths_of(builder, view, first_axis=1):
            size = builder.mul(size, length)
        first_byte = builder.add(builder.ptrtoint(address_of(builder, view), WORD), builder.mul(position, size))
        wanted = [first_byte]
        if array.ndim > 1 or isinstance(array.dtype, types.Record):
            wanted.append(builder.add(first_byte, builder.sub(size, WORD(1))))

        hint = ir.IntType(32)
        address = cgutils.voidptr_t
        fetch_type = ir.FunctionType(ir.VoidType(), [address, hint, hint, hint])
        fetch = builder.module.declare_intrinsic("llvm.prefetch", [address], fetch_type)
        hints = [hint(_FOR_READING), hint(_INTO_NEAREST_CACHE), hint(_AS_DATA)]
        for byte in wanted:
            builder.call(fetch, [builder.inttoptr(byte, address), *hints])
        return context.get_dummy_value()

    return types.none(array, types.int64), emit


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
