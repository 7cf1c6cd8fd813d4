"""`min`, `max` and `int` as instructions. Numba would compile a function for each of them and each kind of number."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


def _extreme(typing: Any, given: tuple[types.Type, ...], beats: str) -> Any:
    """As in Python, the first number stays unless a later one beats it. So a NaN stays only if it is the first."""
    if len(given) == 1 and isinstance(given[0], types.BaseTuple):
        kinds = list(given[0])
    else:
        kinds = list(given)
    common = typing.unify_types(*map(types.unliteral, kinds))
    if not isinstance(common, types.Float | types.Integer):
        return None

    def emit(context: Any, builder: ir.IRBuilder, call: Any, arguments: Any) -> ir.Value:
        (numbers,) = arguments
        if len(given) == 1:
            numbers = builder.extract_value(numbers, 0)
        compare = builder.fcmp_ordered
        if isinstance(common, types.Integer):
            compare = builder.icmp_signed if common.signed else builder.icmp_unsigned
        best = None
        for index, kind in enumerate(kinds):
            number = context.cast(builder, builder.extract_value(numbers, index), kind, common)
            best = number if best is None else builder.select(compare(beats, number, best), number, best)
        return best

    return common(types.StarArgTuple.from_types(given)), emit


@intrinsic
def _min(typing: Any, *given: Any) -> Any:
    return _extreme(typing, given, "<")


@intrinsic
def _max(typing: Any, *given: Any) -> Any:
    return _extreme(typing, given, ">")


# By built-in function, what a kernel calls in its place.
IN_PLACE_OF: dict[Callable[..., object], object] = {min: _min, max: _max, int: types.int64}
