"""How arrays, and named tuples of them, get into a kernel.

Numba would pass a named tuple as all the numbers that describe all its arrays: some hundred, at every call. Here Python
writes them once into a row of words, and a **bundle** is the address of that row. A view takes a word for its address
and one for each length, a number takes one, and a tuple within a tuple takes those of its fields.
"""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import typeof, types
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, lower_getattr_generic, models, register_model, unbox

from abm.kernels.lean.views import WORD, View, checksum_of, make_view


class Bundle(types.Type):
    """The type of a named tuple in a kernel."""

    def __init__(self, title: str, fields: dict[str, types.Type]) -> None:
        self.title = title
        self.fields = fields
        super().__init__(f"{title}({', '.join(f'{name}: {kind}' for name, kind in fields.items())})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        """Its part in the name of a compiled function."""
        return self.title, (checksum_of(self),)

    def first_word(self, field: str) -> int:
        """Where a field begins."""
        names = list(self.fields)
        return sum(_word_count(self.fields[name]) for name in names[: names.index(field)])


def _word_count(kind: types.Type) -> int:
    if isinstance(kind, View):
        return 1 + kind.ndim
    if isinstance(kind, Bundle):
        return sum(_word_count(field) for field in kind.fields.values())
    return 1


@register_model(Bundle)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, bundle: Bundle) -> None:
        super().__init__(manager, bundle, WORD.as_pointer())


class Loan:
    """An array or a named tuple, as an argument of a kernel. It keeps the arrays alive.

    An array whose rows do not follow each other is copied, so the kernel must not write to such a one.
    """

    def __init__(self, value: Any) -> None:
        self._arrays: list[np.ndarray] = []
        self._words: list[int] = []
        self._numba_type_ = self._add(value)
        self._row = np.array(self._words, dtype=np.int64)
        self.address = self._row.ctypes.data

    def _add(self, value: Any) -> types.Type:
        """Append the words of a value, and return its type."""
        if isinstance(value, np.ndarray):
            array = np.ascontiguousarray(value)
            self._arrays.append(array)
            self._words += [array.ctypes.data, *array.shape]
            return _view_of(array)
        if isinstance(value, tuple):
            fields = {name: self._add(field) for name, field in value._asdict().items()}  # type: ignore[attr-defined]
            return _bundle_of(type(value).__name__, fields)
        word = np.zeros(1, dtype=np.int64)
        if value is not None:
            number = np.array([value])
            word.view(number.dtype)[0] = value
        self._words.append(int(word[0]))
        return typeof(value)


# Making a type takes some microseconds, which a call of a kernel would pay for each array.
_VIEWS: dict[tuple[np.dtype, int], View] = {}
_BUNDLES: dict[tuple[object, ...], Bundle] = {}


def _view_of(array: np.ndarray) -> View:
    key = (array.dtype, array.ndim)
    if key not in _VIEWS:
        _VIEWS[key] = View.of(array)
    return _VIEWS[key]


def _bundle_of(title: str, fields: dict[str, types.Type]) -> Bundle:
    key = (title, *fields.items())
    if key not in _BUNDLES:
        _BUNDLES[key] = Bundle(title, fields)
    return _BUNDLES[key]


def lend(value: Any) -> Any:
    """Any argument of a kernel, in the form that it takes. One that is already so stays as it is."""
    if isinstance(value, np.ndarray | tuple):
        return Loan(value)
    return value


def _read(context: Any, builder: ir.IRBuilder, kind: types.Type, words: ir.Value, first: int) -> ir.Value:
    """The value that begins at the word `first`."""

    def load(word: int, stored_as: ir.Type) -> ir.Value:
        address = builder.gep(words, [WORD(word)], inbounds=True)
        value = builder.load(builder.bitcast(address, stored_as.as_pointer()))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # so no store makes LLVM read it again
        return value

    if isinstance(kind, Bundle):
        return builder.gep(words, [WORD(first)], inbounds=True)
    if isinstance(kind, View):
        address = load(first, context.get_data_type(kind.dtype).as_pointer())
        return make_view(builder, address, [load(first + 1 + axis, WORD) for axis in range(kind.ndim)])
    return context.data_model_manager[kind].from_data(builder, load(first, context.get_data_type(kind)))


@infer_getattr
class _Fields(AttributeTemplate):
    key = Bundle

    def generic_resolve(self, bundle: Bundle, field: str) -> types.Type | None:
        return bundle.fields.get(field)


@lower_getattr_generic(Bundle)
def _field(context: Any, builder: ir.IRBuilder, bundle: Bundle, words: ir.Value, field: str) -> ir.Value:
    return _read(context, builder, bundle.fields[field], words, bundle.first_word(field))


@unbox(View)
@unbox(Bundle)
def _from_loan(kind: types.Type, loan: ir.Value, unboxing: Any) -> NativeValue:
    python = unboxing.pyapi
    address = python.object_getattr_string(loan, "address")
    words = unboxing.builder.bitcast(python.long_as_voidptr(address), WORD.as_pointer())
    python.decref(address)
    return NativeValue(_read(unboxing.context, unboxing.builder, kind, words, 0))
