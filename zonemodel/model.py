"""A disease model: compartments, and transitions with a total rate in a zone."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from zonemodel import limits
from zonemodel.errors import InputError, choice, nearest, quoted
from zonemodel.language.expression import NAME, Node, degree, fold, is_count, number, parse, total, vanishes
from zonemodel.presets import PRESETS

NOBODY = -1  # the source of a birth, or the target of a death
_TRANSITION = re.compile(r"([^:]*?)(?:->|\N{RIGHTWARDS ARROW})([^:]*):(.*)", re.DOTALL)


@dataclass(frozen=True)
class Transition:
    """One person goes from `source` to `target` at the total `rate`."""

    source: int
    target: int
    rate: Node
    label: str
    text: str


@dataclass(frozen=True, eq=False)
class Model:
    """Compartments and transitions, with every name resolved to an index. `written` is the user's own form.

    Outcomes count only the compartments in `people`, which leaves out vectors and the like.
    """

    compartments: tuple[str, ...]
    infected: tuple[int, ...]
    people: tuple[int, ...]
    transitions: tuple[Transition, ...]
    parameters: tuple[str, ...]
    written: Mapping[str, Any]
    preset: str | None = None

    @property
    def infections(self) -> tuple[int, ...]:
        """The transitions that make a new infection: into an infected compartment, from anywhere else."""
        return tuple(
            index
            for index, step in enumerate(self.transitions)
            if step.target in self.infected and step.source not in self.infected
        )

    @property
    def infected_people(self) -> tuple[int, ...]:
        return tuple(c for c in self.infected if c in self.people)

    @property
    def infections_of_people(self) -> tuple[int, ...]:
        return tuple(index for index in self.infections if self.transitions[index].target in self.people)

    @property
    def apart_from_first(self) -> set[int]:
        """The compartments that no chain of transitions, in either direction, links to the first."""
        linked = {0}
        for _ in self.compartments:
            linked |= {c for s in self.transitions if {s.source, s.target} & linked for c in (s.source, s.target)}
            linked.discard(NOBODY)
        return set(range(len(self.compartments))) - linked

    @property
    def replenishes(self) -> bool:
        """Whether those who can be infected are ever replaced, which an endemic state needs."""
        sources = {self.transitions[index].source for index in self.infections}
        return bool(sources) and (NOBODY in sources or bool(sources & self.reachable({NOBODY, *self.infected})))

    @property
    def timed(self) -> bool:
        return any(step.rate.uses("time") for step in self.transitions)

    @property
    def can_die_out(self) -> bool:
        """Whether the infection is sure to stay away once nobody is infected."""
        rates = (self.transitions[index].rate for index in self.infections)
        return bool(self.infected) and all(vanishes(rate, self.infected) for rate in rates)

    @property
    def rests_without_infection(self) -> bool:
        """Whether no transition at all can happen once nobody is infected."""
        return bool(self.infected) and all(
            step.source in self.infected or vanishes(step.rate, self.infected) for step in self.transitions
        )

    def reachable(self, start: Collection[int], avoiding: Collection[int] = ()) -> set[int]:
        """The compartments that someone in `start` can come to be in."""
        found = set(start)
        while more := {s.target for s in self.transitions if s.source in found} - {NOBODY, *avoiding, *found}:
            found |= more
        return found

    def susceptible_for(self, compartment: int) -> list[int]:
        """The compartments that someone in this infected one may have been in before infection."""
        sources = set()
        for step in (self.transitions[index] for index in self.infections):
            inside = {step.target}
            for _ in self.infected:
                inside |= {s.target for s in self.transitions if s.source in inside and s.target in self.infected}
            if step.source != NOBODY and compartment in inside:
                sources.add(step.source)
        return sorted(sources) or [index for index in range(len(self.compartments)) if index not in self.infected][:1]

    def exits(self, compartment: int) -> tuple[int, ...]:
        return tuple(index for index, step in enumerate(self.transitions) if step.source == compartment)

    def has_constant_hazard(self, compartment: int) -> bool:
        """Whether everyone leaves this compartment at a hazard that depends on neither the counts nor the time."""
        rates = [self.transitions[index].rate for index in self.exits(compartment)]
        return bool(rates) and all(
            degree(rate, is_count) == 1
            and not any(n.op == "time" or (is_count(n) and n.value != compartment) for n in rate.walk())
            for rate in rates
        )


def build_model(written: str | Mapping[str, Any], parameters: Collection[str]) -> Model:
    """The model of a preset's name or a `[model]` table, given the names of the scenario's parameters."""
    preset = choice(written, PRESETS, "model") if isinstance(written, str) else None
    table = PRESETS[written] if isinstance(written, str) else written
    compartments, define = tuple(table["compartments"]), dict(table.get("define", {}))
    _check_names(compartments, define, parameters)
    if not 0 < len(table["transitions"]) <= limits.TRANSITIONS:
        raise InputError(f"model.transitions: give 1 to {limits.TRANSITIONS} transitions, such as 'I -> R: gamma * I'.")
    infected = {compartments.index(choice(n, compartments, "compartment in model.infected")) for n in table["infected"]}
    names = _Names(compartments, define, parameters)
    transitions: list[Transition] = []
    for text in table["transitions"]:
        try:
            transitions.append(_transition(text, names, transitions))
        except InputError as error:
            raise InputError(f"model, transition {quoted(text)}: {error}") from None
    used = tuple(names.used)
    for name in define:
        names.resolve(Node("name", value=name))
    people = {
        compartments.index(choice(n, compartments, "compartment in model.people"))
        for n in table.get("people", compartments)
    }
    if not people & (infected or people):
        raise InputError("model.people has none of the infected compartments, so there is nothing to count. Add them.")
    return Model(compartments, tuple(sorted(infected)), tuple(sorted(people)), tuple(transitions), used, table, preset)


def _check_names(compartments: Sequence[str], define: Collection[str], parameters: Collection[str]) -> None:
    if not 0 < len(compartments) <= limits.COMPARTMENTS:
        raise InputError(f"model.compartments: give 1 to {limits.COMPARTMENTS} names.")
    seen: dict[str, str] = {}
    for kind, names in (("compartment", compartments), ("definition", define), ("parameter", parameters)):
        for name in names:
            if not NAME.fullmatch(name):
                raise InputError(f"{quoted(name)} cannot name a {kind}. Use letters, digits and _, a letter first.")
            if name in seen:
                raise InputError(f"{quoted(name)} names both a {seen[name]} and a {kind}. Rename one of them.")
            seen[name] = kind


def _transition(text: str, names: "_Names", earlier: Sequence[Transition]) -> Transition:
    match = _TRANSITION.fullmatch(text)
    if not match:
        raise InputError("write it as 'source -> target: rate', leaving out a birth's source or a death's target.")
    ends = [match[1].strip(), match[2].strip()]
    known = names.compartments
    source, target = (known.index(choice(end, known, "compartment")) if end else NOBODY for end in ends)
    if source == target:
        raise InputError("its source and target are the same, so it changes nothing. Correct or remove it.")
    repeats = sum((step.source, step.target) == (source, target) for step in earlier)
    label = " -> ".join(ends).strip() + (f" ({repeats + 1})" if repeats else "")
    return Transition(source, target, fold(names.resolve(parse(match[3]))), label, text)


class _Names:
    """Resolves names to leaves. The user's own names come before N, t and pi."""

    def __init__(self, compartments: Sequence[str], define: Mapping[str, str], parameters: Collection[str]) -> None:
        self.compartments, self.define, self.parameters = compartments, define, parameters
        self.used: list[str] = []
        self.nodes = 0

    def resolve(self, node: Node, inside: tuple[str, ...] = (), depth: int = 0) -> Node:
        self.nodes = self.nodes + 1 if depth else 0
        if self.nodes > limits.EXPRESSION_NODES or depth > 2 * limits.EXPRESSION_DEPTH:
            raise InputError("with its definitions written out, the expression is too large. Simplify model.define.")
        if node.op != "name":
            return Node(node.op, tuple(self.resolve(arg, inside, depth + 1) for arg in node.args), node.value)
        name = node.value
        if name in self.compartments:
            return Node("own" if "N" in inside else "count", value=self.compartments.index(name))
        if name in inside:
            raise InputError(f"model.define: {quoted(name)} is defined in terms of itself. Break the circle.")
        if name in self.define:
            try:
                tree = parse(self.define[name])
            except InputError as error:
                raise InputError(f"model.define.{name}: {error}") from None
            return self.resolve(tree, (*inside, name), depth + 1)
        if name in self.parameters:
            if name not in self.used:
                self.used.append(name)
            return Node("parameter", value=self.used.index(name))
        if name == "N":
            self.nodes += len(self.compartments)
            return total([Node("own", value=index) for index in range(len(self.compartments))])
        if name in ("t", "pi"):
            return Node("time") if name == "t" else number(math.pi)
        known = [*self.parameters, *self.compartments, *self.define, "N", "t", "pi"]
        raise InputError(f"unknown name {quoted(name)}. Give it a value under [parameters]. {nearest(name, known)}")
