"""A model's rates as compiled functions that the kernel calls by their address.

Each takes the counts `x` and `own` and the parameters `p` of one cell, the two ends of its pools, the days `t` and
`until`, and where to write. It writes values that hold from `t` to `until`: with `until` equal to `t`, the true ones.
"""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from llvmlite import ir
from numba import cfunc, types
from numba.extending import intrinsic

import abm.kernels.jit  # noqa: F401 (it lets Numba compile the operations on spans)
from abm.kernels.lean.views import View, address_of
from zonemodel.compiling.system import System
from zonemodel.language import codegen
from zonemodel.language.bounds import OPERATIONS
from zonemodel.language.expression import Node
from zonemodel.model import NOBODY

_DOUBLES = types.CPointer(types.float64)
_SIGNATURE = types.void(_DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, _DOUBLES, types.float64, types.float64, _DOUBLES)
_ARGUMENTS = "x, own, p, m_low, m_high, t, until, out"
_LIBRARY = {name: getattr(math, name) for name in ("cos", "exp", "log", "pow", "sin", "sqrt", "tanh")} | OPERATIONS


def ceilings_of(system: System, on_the_clock: Sequence[bool]) -> int:
    """The address of a function that writes a ceiling for each transition, and 0 for those not `on_the_clock`."""
    values = []
    for step, rate, is_clocked in zip(system.model.transitions, system.pooling.rates, on_the_clock, strict=True):
        _, ceiling = _ends(rate, system.model.timed)
        if step.source != NOBODY:
            ceiling = f"{ceiling} if x[{step.source}] > 0.0 else 0.0"
        values.append(ceiling if is_clocked else "0.0")
    return _compiled(tuple(values)).address


def quantities_of(system: System) -> int:
    """The address of a function that writes the low and the high end of each quantity. 0 if there are none."""
    values = [end for quantity in system.pooling.quantities for end in _ends(quantity, system.model.timed)]
    if not values:
        return 0
    return _compiled(tuple(values)).address


def _ends(node: Node, timed: bool) -> tuple[str, str]:
    """The source of its lowest and highest value. A pool may hold the time."""
    if not timed or not node.uses("time", "pooled"):
        value = codegen.source(node, kernel=True)
        return value, value
    span = codegen.box_source(node, ("time", "pooled"), kernel=True)
    return f"{span}[0]", f"{span}[1]"


@lru_cache(maxsize=None)  # noqa: UP033 (it must outlive every address that was handed out)
def _compiled(values: tuple[str, ...]) -> Any:
    lines = [f"def generated({_ARGUMENTS}):", "    m = m_low"]
    for index, value in enumerate(values):
        lines.append(f"    out[{index}] = {value}")
    namespace: dict[str, Any] = dict(_LIBRARY)
    exec("\n".join(lines), namespace)  # the source holds indices and numbers only
    return cfunc(_SIGNATURE, error_model="numpy")(namespace["generated"])


@intrinsic
def call_at(_: Any, address: Any, x: Any, own: Any, p: Any, low: Any, high: Any, t: Any, until: Any, out: Any) -> Any:
    """Call such a function from a kernel, with contiguous arrays in place of its pointers."""

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, arguments: Any) -> ir.Value:
        values = []
        for kind, value in zip(signature.args[1:], arguments[1:], strict=True):
            if isinstance(kind, View):
                value = address_of(builder, value)
            values.append(value)
        function_type = ir.FunctionType(ir.VoidType(), [value.type for value in values])
        builder.call(builder.inttoptr(arguments[0], function_type.as_pointer()), values)
        return context.get_dummy_value()

    return types.none(types.int64, x, own, p, low, high, types.float64, types.float64, out), emit
