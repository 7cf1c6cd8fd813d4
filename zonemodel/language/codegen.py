"""Python source for resolved rate trees. It holds indices and numbers only: no text of a scenario reaches it.

The source reads `x[c]` (counts present), `own[c]` (counts that make up N), `p[j]` (parameters) and `t`; a ceiling
also reads `until`, and a span `reach`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from zonemodel.language.bounds import OPERATIONS, TINY
from zonemodel.language.expression import Node, total

# What the functions in generated source mean. The same source serves for arrays by zone and for single numbers.
Library = Mapping[str, Callable[..., object]]
ARRAYS: Library = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "min": np.minimum,
    "max": np.maximum,
    "pow": np.power,
}
SCALARS: Library = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "min": min,
    "max": max,
    "pow": math.pow,
    **OPERATIONS,
}

_ARRAY_OF_LEAF = {"count": "x", "own": "own", "parameter": "p"}


def source(node: Node) -> str:
    """The value of the tree."""
    if node.op in _ARRAY_OF_LEAF:
        return f"{_ARRAY_OF_LEAF[node.op]}[{int(node.value)}]"
    if node.op == "number":
        return f"({float(node.value)!r})"
    if node.op == "time":
        return "t"
    if node.op == "div":
        return _quotient_source(*node.args)
    operands = [source(arg) for arg in node.args]
    if node.op == "add":
        return f"({' + '.join(operands)})"
    if node.op == "mul":
        return f"({' * '.join(operands)})"
    if node.op == "neg":
        (operand,) = operands
        return f"(-{operand})"
    if node.op not in ARRAYS:
        raise AssertionError(f"unresolved node {node.op}")
    return f"{node.op}({', '.join(operands)})"


def _quotient_source(numerator: Node, denominator: Node) -> str:
    """A division in which 0 / 0 is 0, so that an empty zone gives no NaN."""
    never_zero = f"({source(denominator)} + {TINY!r})"
    if denominator.uses("count"):
        return f"({source(numerator)} / {never_zero})"
    # A compiler can lift this reciprocal out of a loop in which N is constant.
    return f"({source(numerator)} * (1.0 / {never_zero}))"


def ceiling_source(node: Node) -> str:
    """A value that the tree does not exceed from `t` to `until`, while the counts stay as they are."""
    if not node.uses("time"):
        return source(node)
    high = f"{span_source(node, ('time',))}[1]"
    return f"max({high}, 0.0)"


def span_source(node: Node, loose: tuple[str, ...]) -> str:
    """The tree's (low, high) while its `loose` leaves vary: the time up to `until`, and counts by up to `reach`."""
    if not node.uses(*loose):
        return f"point({source(node)})"
    if node.op == "time":
        return "(t, until)"
    if not node.args:
        return f"around({source(node)}, reach)"
    operands = node.args
    if len(operands) > 2:
        # Only a sum has more, and span_add takes two. Halving it keeps the brackets of a long sum shallow.
        half = len(operands) // 2
        operands = (total(operands[:half]), total(operands[half:]))
    spans = [span_source(operand, loose) for operand in operands]
    return f"span_{node.op}({', '.join(spans)})"


def function(arguments: str, values: Sequence[str], library: Library) -> Callable[..., tuple[Any, ...]]:
    """A function of `arguments` that returns a tuple of the generated `values`, and can call only the `library`."""
    entries = "".join(f"{value}, " for value in values)
    namespace: dict[str, Any] = {"__builtins__": {}, **library}
    exec(f"def generated({arguments}):\n    return ({entries})", namespace)
    return namespace["generated"]
