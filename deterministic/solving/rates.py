"""A model's rates and their derivatives, for all zones at once."""

from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from zonemodel.language import codegen
from zonemodel.language.expression import Node, degree, is_count
from zonemodel.model import NOBODY, Model, Transition

Slope = tuple[int, str, int]  # a transition, and the kind and index of the leaf that it is differentiated by
_ORDER = {"parameter": "a", "count": "b", "own": "c", "time": "d"}  # SymPy prints factors by name


class Rates:
    """Arrays are by transition or compartment, then by zone."""

    def __init__(self, steps: tuple[Transition, ...], width: int) -> None:
        self.steps = steps
        self.source = np.array([width if step.source == NOBODY else step.source for step in steps])
        self.born = self.source == width
        self.stoichiometry = np.zeros((width, len(steps)))
        for index, step in enumerate(steps):
            for compartment, change in ((step.source, -1), (step.target, 1)):
                if compartment != NOBODY:
                    self.stoichiometry[compartment, index] = change
        self.linear = np.array([_is_linear(step) for step in steps])
        self._needs_sign = any(step.rate.uses("pow", "log", "sqrt") for step in steps)
        self._values = codegen.function("x, own, p, t", [codegen.source(step.rate) for step in steps], codegen.ARRAYS)

    def __call__(self, x: np.ndarray, own: np.ndarray, p: np.ndarray, t: float) -> np.ndarray:
        if self._needs_sign:  # a solver may stray just below 0
            x, own = np.maximum(x, 0), np.maximum(own, 0)
        result = np.empty((len(self.steps), x.shape[1]))
        for row, value in zip(result, self._values(x, own, p, np.float64(t)), strict=True):
            row[:] = value
        return result

    def slopes(self, x: np.ndarray, own: np.ndarray, p: np.ndarray, t: float) -> dict[Slope, np.ndarray]:
        """Every derivative that is not identically 0. Where a zone is empty, an undefined one counts as 0."""
        keys, evaluate = self._slopes
        x, own = np.maximum(x, 0), np.maximum(own, 0)
        empty = ~(x > 0).any(axis=0) | ~(own > 0).any(axis=0)
        slopes = {}
        with np.errstate(all="ignore"):
            for key, value in zip(keys, evaluate(x, own, p, np.float64(t)), strict=True):
                source = self.source[key[0]]
                idle = empty if source == len(x) else empty | (x[source] == 0)
                slopes[key] = np.where(
                    np.isfinite(value) | ~(idle | (own[list(self._in_n)] == 0).all(axis=0)), value, 0.0
                )
        return slopes

    @cached_property
    def _in_n(self) -> set[int]:
        leaves = {node.value for step in self.steps for node in step.rate.walk() if node.op == "own"}
        return leaves or set(range(len(self.stoichiometry)))

    @cached_property
    def _slopes(self) -> tuple[list[Slope], Callable[..., Any]]:
        import sympy

        symbols: dict[Node, Any] = {}
        rates = [symbolic(step.rate, symbols) for step in self.steps]
        found = {
            (index, leaf.op, leaf.value): sympy.diff(rate, symbol)
            for index, rate in enumerate(rates)
            for leaf, symbol in symbols.items()
            if leaf.op != "time" and rate.has(symbol)
        }
        compiled = sympy.lambdify(list(symbols.values()), list(found.values()), "numpy", cse=True)
        leaves = codegen.function("x, own, p, t", [codegen.source(leaf) for leaf in symbols], {})
        return list(found), lambda x, own, p, t: compiled(
            *(np.broadcast_to(v, x.shape[1]) for v in leaves(x, own, p, t))
        )


def rates_of(model: Model) -> Rates:
    return _cached(model.transitions, len(model.compartments))


_cached = lru_cache(maxsize=32)(Rates)


def _is_linear(step: Transition) -> bool:
    """Whether the hazard is free of all counts."""
    counts = {node for node in step.rate.walk() if is_count(node)}
    return counts == {Node("count", value=step.source)} and degree(step.rate, is_count) == 1


def symbolic(node: Node, symbols: dict[Node, Any]) -> Any:
    """The tree in SymPy. Symbols are named by index, so no text of a scenario reaches it."""
    import sympy

    if node.op == "number":
        return (
            sympy.Integer(int(node.value))
            if node.value.is_integer() and abs(node.value) <= 64
            else sympy.Float(node.value)
        )
    if not node.args:
        return symbols.setdefault(node, sympy.Symbol(f"{_ORDER[node.op]}{node.value}", real=True))
    args = [symbolic(arg, symbols) for arg in node.args]
    operations = {"add": sympy.Add, "mul": sympy.Mul, "pow": sympy.Pow, "min": sympy.Min, "max": sympy.Max}
    if node.op in ("neg", "div"):
        return -args[0] if node.op == "neg" else args[0] / args[1]
    return (operations.get(node.op) or getattr(sympy, node.op))(*args)
