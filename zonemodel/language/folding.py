"""Working out the constant parts of an expression, so that a fault in them is found when the scenario is read."""

import math
import operator
from collections.abc import Callable

from zonemodel.errors import InputError
from zonemodel.language.expression import Node, number

# The functions that a rate may call.
FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "min": min,
    "max": max,
}


def _add(*terms: float) -> float:
    return math.fsum(terms)


_OPERATORS: dict[str, Callable[..., float]] = {
    "add": _add,
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": math.pow,  # raises where ** would give a complex number
}
_ARITHMETIC = _OPERATORS | FUNCTIONS


def fold(node: Node) -> Node:
    """The tree with its constant parts worked out, which must all be finite."""
    if node.op == "number":
        return _finite(node.value)
    if not node.args:
        return node
    args = tuple(fold(arg) for arg in node.args)
    if all(arg.op == "number" for arg in args):
        return _finite(_calculate(node.op, [arg.value for arg in args]))
    if node.op == "div":
        _, denominator = args
        if denominator == number(0):
            raise InputError("the expression divides by 0. Correct the denominator.")
    return Node(node.op, args)


def _calculate(op: str, operands: list[float]) -> float:
    """The result, or NaN if it overflows or is undefined."""
    try:
        return _ARITHMETIC[op](*operands)
    except (ArithmeticError, ValueError):
        return math.nan


def _finite(value: float) -> Node:
    if not math.isfinite(value):
        raise InputError("a constant part of the expression is infinite or undefined. Check its numbers.")
    return number(value)
