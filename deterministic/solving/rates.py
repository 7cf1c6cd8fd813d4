"""A model's rates and their derivatives, for all places at once.

A rate reads these:

- `present`, by compartment and place: the people who are there.
- `own`, by compartment and place: the counts that make up N. They are `present`, unless people share their time.
- `parameters`, by parameter and place.
- `t`, the day.
- `pooled`, by pool and place: with strata, what it reads of the others (`zonemodel.compiling.strata.pooling`).
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from deterministic.solving import quotients
from deterministic.solving.limiting import limit_at_empty
from zonemodel.compiling.strata.pooling import separate_pools
from zonemodel.language import codegen
from zonemodel.language.expression import Node, degree, is_count
from zonemodel.model import NOBODY, Model, Transition

_ARGUMENTS = "x, own, p, t, m"  # the names by which generated source reads the inputs
_NO_POOLS = np.zeros((0, 0))


@dataclass(frozen=True)
class Partial:
    """Names the derivative of one transition's rate by one input.

    `kind` is "count" (of those present), "own", "parameter" or "pooled", and `index` says which of those.
    """

    transition: int
    kind: str
    index: int


@dataclass(frozen=True)
class _Derivatives:
    """Compiled derivatives: `evaluate` takes what a rate reads, and gives each of `partials`."""

    partials: list[Partial]
    evaluate: Callable[..., Sequence[np.ndarray]]

    def at(
        self, present: np.ndarray, own: np.ndarray, parameters: np.ndarray, t: float, pooled: np.ndarray
    ) -> np.ndarray:
        """By partial and place."""
        places = present.shape[1]
        formulas = self.evaluate(present, own, parameters, np.float64(t), pooled)
        values = np.empty((len(self.partials), places))
        for row, value in zip(values, formulas, strict=True):
            row[:] = value
        return values

    def limits(
        self, present: np.ndarray, own: np.ndarray, parameters: np.ndarray, t: float, pooled: np.ndarray
    ) -> np.ndarray:
        """As `at`, but coming down to the empty compartments from above."""

        def near(small: np.ndarray) -> np.ndarray:
            of_counts, of_pools = np.split(small[:, None], [len(present)])
            near_pools = np.where(pooled == 0, of_pools, pooled)
            return self.at(np.maximum(present, of_counts), np.maximum(own, of_counts), parameters, t, near_pools)

        return limit_at_empty(near, len(present) + len(pooled))


class Rates:
    """The transitions of a model with `width` compartments, ready to evaluate.

    Attributes
    ----------
    source
        By transition, the compartment that it empties. A birth has `width`, one past the last.
    born
        By transition, whether it is a birth.
    has_births
        Whether any is.
    anchored
        By transition, whether it is a birth that stays in its zone, whoever is there.
    stoichiometry
        By compartment and transition: -1 at the source, and 1 at the target.
    linear
        By transition, whether its hazard is free of all counts.
    undefined_below_zero
        Whether some rate may be, so that all read a count below 0 as 0.
    pooling
        The rates with their mixes of strata taken out.
    """

    def __init__(self, transitions: tuple[Transition, ...], width: int, anchored_births: tuple[int, ...]) -> None:
        self.transitions = transitions
        self.width = width
        self.source = np.array([width if each.source == NOBODY else each.source for each in transitions])
        self.born = self.source == width
        self.has_births = bool(self.born.any())
        self.anchored = np.isin(np.arange(len(transitions)), anchored_births)
        self.stoichiometry = _stoichiometry(transitions, width)
        self.linear = np.array([_is_linear(each) for each in transitions])
        self.undefined_below_zero = any(each.rate.uses("pow", "log", "sqrt") for each in transitions)
        self.pooling = separate_pools([each.rate for each in transitions])
        sources = [codegen.source(rate) for rate in self.pooling.rates]
        self._evaluate = codegen.function(_ARGUMENTS, sources, codegen.ARRAYS)

    def __call__(
        self, present: np.ndarray, own: np.ndarray, parameters: np.ndarray, t: float, pooled: np.ndarray = _NO_POOLS
    ) -> np.ndarray:
        """People a day, by transition and place."""
        if self.undefined_below_zero:  # a solver may stray just below 0
            present = np.maximum(present, 0)
            own = np.maximum(own, 0)
            pooled = np.maximum(pooled, 0)
        rates = np.empty((len(self.transitions), present.shape[1]))
        values = self._evaluate(present, own, parameters, np.float64(t), pooled)
        for transition, value in enumerate(values):
            rates[transition] = value  # a constant rate is one number, not one for each place
        return rates

    def slopes(
        self, present: np.ndarray, own: np.ndarray, parameters: np.ndarray, t: float, pooled: np.ndarray = _NO_POOLS
    ) -> dict[Partial, np.ndarray]:
        """Every derivative that is not identically 0, by place.

        Where a formula is undefined its limit is taken. Without one it counts as 0 where the place, its N or the
        transition's source is empty, since nobody feels it there. Elsewhere it is left undefined, for the caller
        to report.
        """
        derivatives = self._derivatives
        present = np.maximum(present, 0)
        own = np.maximum(own, 0)
        nobody_present = ~(present > 0).any(axis=0)
        no_residents = ~(own > 0).any(axis=0)
        n_is_zero = (own[self._compartments_in_n] == 0).all(axis=0)
        empty = nobody_present | no_residents | n_is_zero

        slopes = {}
        with np.errstate(all="ignore"):
            values = derivatives.at(present, own, parameters, t, pooled)
            undefined = ~np.isfinite(values) & ~empty
            if undefined.any():
                values[undefined] = derivatives.limits(present, own, parameters, t, pooled)[undefined]
            for partial, value in zip(derivatives.partials, values, strict=True):
                idle = empty
                if not self.born[partial.transition]:
                    idle = empty | (present[self.source[partial.transition]] == 0)
                slopes[partial] = np.where(np.isfinite(value) | ~idle, value, 0.0)
        return slopes

    @cached_property
    def quantities(self) -> "Rates":
        """What the pools are made of, each as the rate of a transition that moves nobody."""
        idle = tuple(Transition(NOBODY, NOBODY, quantity, "", "") for quantity in self.pooling.quantities)
        return Rates(idle, self.width, ())

    @cached_property
    def _compartments_in_n(self) -> list[int]:
        """Those that the rates read as part of N, or all of them if no rate uses N."""
        found: set[int] = set()
        for transition in self.transitions:
            found.update(node.value for node in transition.rate.walk() if node.op == "own")
        if not found:
            return list(range(self.width))
        return sorted(found)

    @cached_property
    def _derivatives(self) -> _Derivatives:
        return _differentiate(self.pooling.rates)


def rates_of(model: Model) -> Rates:
    """The model's rates. A fit or a sweep makes many scenarios of one model, and they share the compiled code."""
    return _remembered_rates(model.transitions, len(model.compartments), model.anchored_births)


_remembered_rates = lru_cache(maxsize=32)(Rates)


def _stoichiometry(transitions: Sequence[Transition], width: int) -> np.ndarray:
    changes = np.zeros((width, len(transitions)))
    for index, transition in enumerate(transitions):
        if transition.source != NOBODY:
            changes[transition.source, index] = -1
        if transition.target != NOBODY:
            changes[transition.target, index] = 1
    return changes


def _is_linear(transition: Transition) -> bool:
    """Whether the rate is in proportion to its source, and reads no other count."""
    counts = {node for node in transition.rate.walk() if is_count(node)}
    if counts != {Node("count", value=transition.source)} or transition.rate.uses("mix"):
        return False
    return degree(transition.rate, is_count) == 1


def _differentiate(trees: Sequence[Node]) -> _Derivatives:
    if all(quotients.is_plain(tree) for tree in trees):
        return _by_plain_rules(trees)
    return _by_sympy(trees)


def _by_plain_rules(trees: Sequence[Node]) -> _Derivatives:
    sources = {}
    for index, tree in enumerate(trees):
        for leaf in quotients.inputs_of(tree):
            sources[Partial(index, leaf.op, leaf.value)] = codegen.source(quotients.derivative(tree, leaf))

    # Those by the parts of N are all alike, and are computed once.
    distinct = list(dict.fromkeys(sources.values()))
    positions = [distinct.index(source) for source in sources.values()]
    of_distinct = codegen.function(_ARGUMENTS, distinct, codegen.ARRAYS)

    def evaluate(*inputs: np.ndarray) -> Sequence[np.ndarray]:
        values = of_distinct(*inputs)
        return [values[position] for position in positions]

    return _Derivatives(list(sources), evaluate)


def _by_sympy(trees: Sequence[Node]) -> _Derivatives:
    # Loaded here, since that is slow, and most models never need it.
    import sympy

    from deterministic.solving.symbolic import to_sympy

    symbols: dict[Node, sympy.Symbol] = {}
    rates = [to_sympy(tree, symbols) for tree in trees]
    formulas = {}
    for index, rate in enumerate(rates):
        for leaf, symbol in symbols.items():
            if leaf.op != "time" and rate.has(symbol):
                formulas[Partial(index, leaf.op, leaf.value)] = sympy.diff(rate, symbol)

    of_leaves = sympy.lambdify(list(symbols.values()), list(formulas.values()), "numpy", cse=True)
    leaves = codegen.function(_ARGUMENTS, [codegen.source(leaf) for leaf in symbols], {})

    def evaluate(present: np.ndarray, *other_inputs: np.ndarray) -> Sequence[np.ndarray]:
        places = present.shape[1]
        return of_leaves(*(np.broadcast_to(leaf, places) for leaf in leaves(present, *other_inputs)))

    return _Derivatives(list(formulas), evaluate)
