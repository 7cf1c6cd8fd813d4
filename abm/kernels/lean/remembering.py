"""Spares Numba from working out again and again what an operator gives for the same types.

It tries dozens of rules for each `+` or `[]` in a kernel, several times over, and that is a fifth of compiling.
"""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba import types

from abm.kernels.lean.views import View

_OPERATORS = "add sub mul truediv floordiv mod iadd isub imul lt le gt ge eq ne and_ or_ not_ getitem setitem".split()  # noqa: SIM905


@contextmanager
def operators_remembered(typing: Any) -> Iterator[None]:
    """Within this, the operators of a typing context keep their answers. Hold Numba's lock on compiling meanwhile."""
    operators = [typing.resolve_value_type(getattr(operator, name)) for name in _OPERATORS]
    for each in operators:
        each.get_call_type = _remembering(each.get_call_type)
    try:
        yield
    finally:
        for each in operators:
            vars(each).pop("get_call_type", None)


def _remembering(find_signature: Callable[..., Any]) -> Callable[..., Any]:
    signatures: dict[tuple[types.Type, ...], Any] = {}

    def remembered(context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not all(map(_is_plain, arguments)):
            return find_signature(context, arguments, keywords)
        key = tuple(arguments)
        if key not in signatures:
            signatures[key] = find_signature(context, arguments, keywords)
        return signatures[key]

    return remembered


def _is_plain(kind: types.Type) -> bool:
    """Whether the answer for it is a fixed rule, and not a function that is compiled with its caller's options."""
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_plain, kind))
    return isinstance(kind, types.Number | types.Boolean | types.CPointer | View)
