"""Rate expressions: text becomes a small tree by way of a whitelisted `ast`, and is never evaluated as Python."""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass
from typing import Any

from zonemodel import limits
from zonemodel.errors import InputError, nearest, quoted

FUNCTIONS: dict[str, Callable[..., float]] = {
    "exp": math.exp,
    "log": math.log,
    "sqrt": math.sqrt,
    "sin": math.sin,
    "cos": math.cos,
    "min": min,
    "max": max,
}
NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)|(?P<name>{NAME.pattern})|\S")
_OPERATORS = {ast.Mult: "mul", ast.Div: "div", ast.Pow: "pow"}
_ARITHMETIC: dict[str, Any] = {
    "add": lambda *terms: math.fsum(terms),
    "neg": operator.neg,
    "mul": operator.mul,
    "div": operator.truediv,
    "pow": math.pow,
    **FUNCTIONS,
}
_ALLOWED = "A rate may use numbers, names, + - * / ^ ( ) and " + ", ".join(FUNCTIONS) + "."


@dataclass(frozen=True)
class Node:
    """An operation on `args`, or a leaf with a `value`.

    The parser's leaves are `number` and `name`. A model resolves names to `count` (of a compartment, among those
    present), `own` (the same count where it is part of N), `parameter` (each by index) and `time`.
    """

    op: str
    args: tuple["Node", ...] = ()
    value: Any = None

    def walk(self) -> Iterator["Node"]:
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack.extend(reversed(node.args))

    def uses(self, *ops: str) -> bool:
        return any(node.op in ops for node in self.walk())

    def substitute(self, replace: Callable[["Node"], "Node"]) -> "Node":
        """The tree with every leaf passed through `replace`."""
        if not self.args:
            return replace(self)
        return Node(self.op, tuple(arg.substitute(replace) for arg in self.args))


def number(value: float) -> Node:
    return Node("number", value=float(value))


def total(terms: Collection[Node]) -> Node:
    if len(terms) <= 1:
        return next(iter(terms), number(0))
    return Node("add", tuple(terms))


def parse(text: str) -> Node:
    """The tree of one expression. Every name is ordinary, Python's keywords too."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(f"the expression is longer than {limits.EXPRESSION_LENGTH:,} characters. Use `define`.")
    leaves: dict[str, Node] = {}
    tokens = []
    for match in _TOKEN.finditer(text.replace("**", "^").replace("\N{MINUS SIGN}", "-")):
        token = match.group()
        if match.lastgroup:
            tokens.append(f"v{len(leaves)}")
            leaves[tokens[-1]] = number(float(token)) if match.lastgroup == "number" else Node("name", value=token)
        elif token in "+-*/^(),":
            tokens.append("**" if token == "^" else token)
        else:
            raise InputError(f"{quoted(token)} is not allowed. {_ALLOWED}")
    try:
        tree = ast.parse(" ".join(tokens), mode="eval").body
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"{quoted(text.strip())} is not a complete expression. Check its brackets, and write * between factors."
        ) from None
    return fold(_convert(tree, leaves, 0))


def _convert(node: ast.expr, leaves: dict[str, Node], depth: int) -> Node:
    if depth > limits.EXPRESSION_DEPTH:
        raise InputError(f"the expression nests deeper than {limits.EXPRESSION_DEPTH} levels. Simplify it.")

    def inner(child: ast.expr) -> Node:
        return _convert(child, leaves, depth + 1)

    if isinstance(node, ast.Name):
        return leaves[node.id]
    if isinstance(node, ast.UnaryOp):
        return Node("neg", (inner(node.operand),)) if isinstance(node.op, ast.USub) else inner(node.operand)
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return Node(_OPERATORS[type(node.op)], (inner(node.left), inner(node.right)))
    if isinstance(node, ast.BinOp):
        terms = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub):
            terms.append(inner(node.right) if isinstance(node.op, ast.Add) else Node("neg", (inner(node.right),)))
            node = node.left
        return total([inner(node), *reversed(terms)])
    if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.keywords:
        name = str(leaves[node.func.id].value)
        if name not in FUNCTIONS:
            raise InputError(f"{quoted(name)} is not a function; for a product write *. {nearest(name, FUNCTIONS)}")
        several = name in ("min", "max")
        if not (2 <= len(node.args) <= 20 if several else len(node.args) == 1):
            raise InputError(f"{name} takes {'2 to 20 arguments' if several else 'one argument'}.")
        result = Node(name, tuple(inner(arg) for arg in node.args[:2]))
        for arg in node.args[2:]:
            result = Node(name, (result, inner(arg)))
        return result
    raise InputError(f"this is not arithmetic. {_ALLOWED}")


def fold(node: Node) -> Node:
    """The tree with its constant parts worked out, which must all be finite."""
    args = tuple(fold(arg) for arg in node.args)
    if args and any(arg.op != "number" for arg in args):
        if node.op == "div" and args[1] == number(0):
            raise InputError("the expression divides by 0. Correct the denominator.")
        return Node(node.op, args)
    if not args and node.op != "number":
        return node
    try:
        value = _ARITHMETIC[node.op](*(arg.value for arg in args)) if args else node.value
    except (ArithmeticError, ValueError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError("a constant part of the expression is infinite or undefined. Check its numbers.")
    return number(value)


def degree(node: Node, scaled: Callable[[Node], bool]) -> float | None:
    """The d for which multiplying the `scaled` leaves by k multiplies the expression by k^d, if there is one."""
    if not node.args:
        return 1.0 if scaled(node) else 0.0
    parts = [part for arg in node.args if (part := degree(arg, scaled)) is not None]
    if len(parts) < len(node.args):
        return None
    if node.op == "mul":
        return parts[0] + parts[1]
    if node.op == "div":
        return parts[0] - parts[1]
    if node.op == "sqrt":
        return parts[0] / 2
    if node.op == "pow" and node.args[1].op == "number":
        return float(parts[0] * node.args[1].value)
    if node.op in ("add", "neg", "min", "max"):
        return parts[0] if len(set(parts)) == 1 else None
    return None if any(parts) else 0.0


def is_count(node: Node) -> bool:
    return node.op in ("count", "own")


def vanishes(node: Node, empty: Collection[int]) -> bool:
    """Whether the expression is sure to be 0 while these compartments are empty."""
    if not node.args:
        return node.value in empty if is_count(node) else node == number(0)
    if node.op == "mul":
        return any(vanishes(arg, empty) for arg in node.args)
    if node.op in ("div", "neg", "sqrt", "sin", "pow"):
        return vanishes(node.args[0], empty)
    return node.op in ("add", "min", "max") and all(vanishes(arg, empty) for arg in node.args)
