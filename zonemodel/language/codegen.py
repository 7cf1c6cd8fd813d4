"""Python source for resolved rate trees. It holds indices and numbers only: no text of a scenario reaches it.

The source reads `x[c]` (counts present), `own[c]` (counts that make up N), `p[j]` (parameters) and `t`; a ceiling
also reads `until`, and a span `reach`.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from zonemodel.language.bounds import OPERATIONS, TINY
from zonemodel.language.expression import Node, total

_LEAVES = {"count": "x", "own": "own", "parameter": "p"}
_COMMON = ("exp", "log", "sqrt", "sin", "cos")
ARRAYS = {name: getattr(np, name) for name in _COMMON} | {"min": np.minimum, "max": np.maximum, "pow": np.power}
SCALARS = {name: getattr(math, name) for name in (*_COMMON, "pow")} | {"min": min, "max": max} | OPERATIONS


def source(node: Node) -> str:
    """The value of the tree."""
    if node.op in _LEAVES:
        return f"{_LEAVES[node.op]}[{int(node.value)}]"
    if node.op == "number":
        return f"({float(node.value)!r})"
    if node.op == "time":
        return "t"
    parts = [source(arg) for arg in node.args]
    if node.op == "add":
        return "(" + " + ".join(parts) + ")"
    if node.op == "neg":
        return f"(-{parts[0]})"
    if node.op == "mul":
        return f"({parts[0]} * {parts[1]})"
    if node.op == "div" and node.args[1].uses("count"):
        return f"({parts[0]} / ({parts[1]} + {TINY!r}))"
    if node.op == "div":  # a compiler can lift this reciprocal out of a loop in which N is constant
        return f"({parts[0]} * (1.0 / ({parts[1]} + {TINY!r})))"
    if node.op not in ARRAYS:
        raise AssertionError(f"unresolved node {node.op}")
    return f"{node.op}({', '.join(parts)})"


def ceiling_source(node: Node) -> str:
    """A value that the tree does not exceed from `t` to `until`, while the counts stay as they are."""
    return f"max({span_source(node, ('time',))}[1], 0.0)" if node.uses("time") else source(node)


def span_source(node: Node, loose: tuple[str, ...]) -> str:
    """The tree's (low, high) while its `loose` leaves vary: the time up to `until`, and counts by up to `reach`."""
    if not node.uses(*loose):
        return f"point({source(node)})"
    if not node.args:
        return "(t, until)" if node.op == "time" else f"around({source(node)}, reach)"
    parts = node.args
    if len(parts) > 2:
        parts = (total(parts[: len(parts) // 2]), total(parts[len(parts) // 2 :]))
    return f"span_{node.op}({', '.join(span_source(part, loose) for part in parts)})"


def function(arguments: str, values: Sequence[str], library: dict[str, Any]) -> Callable[..., tuple[Any, ...]]:
    """A function that returns a tuple of generated expressions."""
    namespace = {"__builtins__": {}, **library}
    exec(f"def generated({arguments}):\n    return ({''.join(value + ', ' for value in values)})", namespace)
    return namespace["generated"]  # type: ignore[return-value]
