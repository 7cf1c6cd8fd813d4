"""What an array is inside a kernel: the address of its first entry, and its shape. Its rows follow each other.

A view can be indexed by whole numbers, cut on its first axis with `[start:]` or `[start:stop]`, and reshaped. It has
`len`, `shape` and `size`. Numba's own arrays can do far more, and take ten times the code to read one entry.
"""

import operator
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, from_dtype, types
from numba.core import cgutils
from numba.core.imputils import lower_constant
from numba.core.typing.templates import AttributeTemplate, bound_function, infer_getattr, signature
from numba.extending import lower_builtin, lower_getattr, models, register_model, type_callable

WORD = ir.IntType(64)
_ALIGNMENT = 16  # bytes: enough for any entry


class View(types.Type):
    """The type of a view. Its value is a structure of the address and then each length."""

    def __init__(self, dtype: types.Type, ndim: int) -> None:
        self.dtype = dtype
        self.ndim = ndim
        super().__init__(f"view({dtype}, {ndim})")

    @staticmethod
    def of(array: np.ndarray) -> "View":
        """The type that this array has in a kernel."""
        return View(from_dtype(array.dtype), array.ndim)

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """Its part in the name of a compiled function."""
        return "view", (checksum_of(self),)


def checksum_of(kind: types.Type) -> int:
    """Tells types apart in the names of compiled functions, which their own names would make very long."""
    return zlib.crc32(kind.name.encode())


@register_model(View)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, view: View) -> None:
        address = manager.lookup(view.dtype).get_data_type().as_pointer()
        super().__init__(manager, view, ir.LiteralStructType([address, *[WORD] * view.ndim]))


def make_view(builder: ir.IRBuilder, address: ir.Value, shape: Sequence[ir.Value]) -> ir.Value:
    """The value of a view."""
    return cgutils.make_anonymous_struct(builder, [address, *shape])


def address_of(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """That of a view's first entry."""
    return builder.extract_value(value, 0)


def lengths_of(builder: ir.IRBuilder, value: ir.Value, first_axis: int = 0) -> list[ir.Value]:
    """Those of a view's axes, from `first_axis` on."""
    axes = len(value.type.elements) - 1
    return [builder.extract_value(value, 1 + axis) for axis in range(first_axis, axes)]


def _index_types(index: types.Type) -> Sequence[types.Type] | None:
    """Those of the whole numbers that make up an index, or None if it is anything else."""
    parts = list(index) if isinstance(index, types.BaseTuple) else [index]
    if all(isinstance(part, types.Integer) for part in parts):
        return parts
    return None


def _whole_numbers(context: Any, builder: ir.IRBuilder, kind: types.Type, value: ir.Value) -> list[ir.Value]:
    """One whole number or a tuple of them, each as a word."""
    if not isinstance(kind, types.BaseTuple):
        return [context.cast(builder, value, kind, types.int64)]
    parts = cgutils.unpack_tuple(builder, value)
    return [context.cast(builder, part, each, types.int64) for part, each in zip(parts, kind, strict=True)]


def _locate(builder: ir.IRBuilder, value: ir.Value, indices: Sequence[ir.Value]) -> tuple[ir.Value, list[ir.Value]]:
    """The address that the first indices lead to, and the lengths of the axes after the first."""
    later_lengths = lengths_of(builder, value, first_axis=1)
    offset = indices[0]
    for axis, length in enumerate(later_lengths, start=1):
        offset = builder.mul(offset, length, flags=["nsw"])
        if axis < len(indices):
            offset = builder.add(offset, indices[axis], flags=["nsw"])
    return builder.gep(address_of(builder, value), [offset], inbounds=True), later_lengths


def _indices(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> list[ir.Value]:
    """Those of a call that gets or sets an entry."""
    indices = _whole_numbers(context, builder, call.args[1], arguments[1])
    if config.BOUNDSCHECK:
        for axis, (index, length) in enumerate(zip(indices, lengths_of(builder, arguments[0]), strict=False)):
            cgutils.do_boundscheck(context, builder, index, length, axis)
    return indices


@type_callable(operator.getitem)
def _type_of_item(_: Any) -> Any:
    def typer(view: types.Type, index: types.Type) -> types.Type | None:
        if not isinstance(view, View):
            return None
        if index == types.slice2_type:
            return view
        parts = _index_types(index)
        if parts is None or len(parts) > view.ndim:
            return None
        if len(parts) == view.ndim:
            return view.dtype
        return View(view.dtype, view.ndim - len(parts))

    return typer


@lower_builtin(operator.getitem, View, types.Integer)
@lower_builtin(operator.getitem, View, types.BaseTuple)
def _get_item(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
    indices = _indices(context, builder, call, arguments)
    address, later_lengths = _locate(builder, arguments[0], indices)
    if isinstance(call.return_type, View):
        return make_view(builder, address, later_lengths[len(indices) - 1 :])
    return context.unpack_value(builder, call.return_type, address)


@lower_builtin(operator.getitem, View, types.SliceType)
def _get_slice(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
    value, cut = arguments
    bounds = context.make_helper(builder, call.args[1], cut)
    start = bounds.start
    length = builder.extract_value(value, 1)
    stop = builder.select(builder.icmp_signed("<", bounds.stop, length), bounds.stop, length)
    address, later_lengths = _locate(builder, value, [start])
    return make_view(builder, address, [builder.sub(stop, start), *later_lengths])


@type_callable(operator.setitem)
def _type_of_setting(context: Any) -> Any:
    def typer(view: types.Type, index: types.Type, entry: types.Type) -> types.Type | None:
        if not isinstance(view, View):
            return None
        parts = _index_types(index)
        if parts is None or len(parts) != view.ndim or context.can_convert(entry, view.dtype) is None:
            return None
        return types.none

    return typer


@lower_builtin(operator.setitem, View, types.Integer, types.Any)
@lower_builtin(operator.setitem, View, types.BaseTuple, types.Any)
def _set_item(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
    view, _, entry_type = call.args
    address, _ = _locate(builder, arguments[0], _indices(context, builder, call, arguments))
    context.pack_value(builder, view.dtype, context.cast(builder, arguments[2], entry_type, view.dtype), address)
    return context.get_dummy_value()


@type_callable(len)
def _type_of_length(_: Any) -> Any:
    def typer(view: types.Type) -> types.Type | None:
        return types.int64 if isinstance(view, View) else None

    return typer


@lower_builtin(len, View)
def _length(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
    return builder.extract_value(arguments[0], 1)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = View

    def resolve_shape(self, view: View) -> types.Type:
        return types.UniTuple(types.int64, view.ndim)

    def resolve_size(self, view: View) -> types.Type:
        return types.int64

    @bound_function("view.reshape")
    def resolve_reshape(self, view: View, arguments: Any, _: Any) -> Any:
        (shape,) = arguments
        parts = _index_types(shape)
        if parts is None:
            return None
        return signature(View(view.dtype, len(parts)), shape)


@lower_getattr(View, "shape")
def _shape(context: Any, builder: ir.IRBuilder, view: View, value: ir.Value) -> ir.Value:
    return cgutils.pack_array(builder, lengths_of(builder, value))


@lower_getattr(View, "size")
def _size(context: Any, builder: ir.IRBuilder, view: View, value: ir.Value) -> ir.Value:
    size, *others = lengths_of(builder, value)
    for length in others:
        size = builder.mul(size, length)
    return size


@lower_builtin("view.reshape", View, types.Any)
def _reshape(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
    value, shape = arguments
    return make_view(builder, address_of(builder, value), _whole_numbers(context, builder, call.args[1], shape))


class ConstantView:
    """Stands for an array that is a global of a kernel's module. Its entries become part of the code."""

    def __init__(self, array: np.ndarray) -> None:
        self.array = array
        self._numba_type_ = View.of(array)


@lower_constant(View)
def _constant(context: Any, builder: ir.IRBuilder, view: View, constant: ConstantView) -> ir.Value:
    content = cgutils.make_bytearray(constant.array.tobytes())
    stored = cgutils.global_constant(builder, ".view", content)
    stored.align = _ALIGNMENT
    stored.unnamed_addr = True  # so that LLVM merges the copies
    address = builder.bitcast(stored, context.get_data_type(view.dtype).as_pointer())
    return make_view(builder, address, [WORD(length) for length in constant.array.shape])
