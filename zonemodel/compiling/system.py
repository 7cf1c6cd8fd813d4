"""A scenario in the numeric form that the engines share: indices, arrays by epoch, and rates ready to generate.

An epoch is a stretch of time between two `changes`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from zonemodel import limits
from zonemodel.errors import InputError, quoted
from zonemodel.kinds import MIGRATION, MobilityKind
from zonemodel.language import codegen
from zonemodel.language.bounds import HUGE
from zonemodel.language.expression import Node, degree, is_count, number, total
from zonemodel.mobility import TIME_SHARING, Groups, commuter_groups
from zonemodel.model import NOBODY, Model, Transition
from zonemodel.options import MOBILITY
from zonemodel.runs import Runs

if TYPE_CHECKING:
    from zonemodel.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Epoch:
    """What holds from `start`: `parameters` and `factor` by zone, `weight` by edge, and the changes' `travel` in it."""

    start: float
    parameters: np.ndarray
    factor: np.ndarray
    weight: np.ndarray
    travel: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    """`model` has any Erlang stages written out, with the moves between stages after the scenario's transitions.

    `compartment_of` leads from its compartments back to the scenario's.
    """

    scenario: "Scenario"
    model: Model
    compartment_of: np.ndarray
    epochs: tuple[Epoch, ...]

    @property
    def travel(self) -> MobilityKind:
        """The kind of mobility. With no flows it is migration along no edge, in which each zone is one group."""
        if not len(self.scenario.mobility):
            return MIGRATION
        return self.scenario.mobility.travel

    @property
    def kind(self) -> str:  # SHIM
        return self.scenario.mobility.kind if len(self.scenario.mobility) else "migration"

    @property
    def zones(self) -> int:
        return len(self.scenario.zones)

    @cached_property
    def initial(self) -> np.ndarray:
        """Counts by zone and compartment. Everyone starts at the beginning of a stay."""
        first = np.diff(self.compartment_of, prepend=-1) > 0
        return self.scenario.initial[:, self.compartment_of] * first

    @cached_property
    def groups(self) -> Groups:
        """Commuters by home and workplace. Under the other kinds each zone is one group."""
        scenario, mobility = self.scenario, self.scenario.mobility
        edges = slice(None if self.kind == "commuting" else 0)
        share = mobility.weights(scenario.parameters)[edges]
        return commuter_groups(scenario.zones.population, mobility.origin[edges], mobility.destination[edges], share)

    def chance(self, epoch: Epoch) -> np.ndarray:
        """Under commuting, the chance of leaving home in the morning, by edge and compartment."""
        return epoch.travel[:, None] * epoch.factor[self.scenario.mobility.origin]

    def edge_weights(self, epoch: Epoch) -> np.ndarray:
        """Migration rates or shares of time, by edge and compartment."""
        weights = epoch.weight[:, None] * epoch.factor[self.scenario.mobility.origin]
        if self.kind == "visits":
            weights = weights * np.isin(np.arange(len(self.compartment_of)), self.model.infected)
        return weights

    def time_shares(self, epoch: Epoch) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """(home, place, share by compartment) under `residence` and `visits`: each zone itself, then the edges."""
        mobility, zones, away = self.scenario.mobility, np.arange(self.zones), self.edge_weights(epoch)
        at_home = np.ones((self.zones, away.shape[1]))
        np.subtract.at(at_home, mobility.origin, away)
        shares = np.concatenate([np.where(at_home < 1e-12, 0, at_home), away])
        return np.concatenate([zones, mobility.origin]), np.concatenate([zones, mobility.destination]), shares

    def merge_stages(self, people: np.ndarray) -> np.ndarray:
        """Counts by the scenario's compartments, on the last axis."""
        firsts = np.flatnonzero(np.diff(self.compartment_of, prepend=-1))
        return people if len(firsts) == people.shape[-1] else np.add.reduceat(people, firsts, axis=-1)

    def reported(self, people: np.ndarray, incidence: np.ndarray) -> Runs:
        """An engine's result in the scenario's own compartments and transitions."""
        return Runs(self.merge_stages(people), incidence[..., : len(self.scenario.model.transitions)])

    def bad_rate(self, transition: int, zone: int, day: float, value: float) -> InputError:
        problem = f"negative ({value:.4g})" if -HUGE < value < 0 else "infinite or undefined"
        return InputError(
            f"the rate of {quoted(self.model.transitions[transition].text)} is {problem} in zone "
            f"{quoted(self.scenario.zones.names[zone])} on day {day:.6g}. "
            "Check its parameters, or guard it, as in max(0, ...)."
        )


def build_system(scenario: "Scenario", *, stages: bool = True, loads: bool = False) -> System:
    """With `stages`, Erlang durations become chains of compartments.

    With `loads`, new infections read the summed infectiousness of the infected, which follows the counts in `x`.
    """
    exponents: list[float] = []
    model = scenario.model
    steps = [replace(step, rate=_resizable(step.rate, len(model.parameters), exponents)) for step in model.transitions]
    if loads:
        steps = [replace(s, rate=_loaded(s.rate, model)) if i in model.infections else s for i, s in enumerate(steps)]
    if len(scenario.mobility) and scenario.mobility.kind in TIME_SHARING:
        steps = [replace(step, rate=_located(step, scenario.mobility.kind)) for step in steps]
    lengths = [
        (scenario.durations[n].stages or 1) if stages and n in scenario.durations else 1 for n in model.compartments
    ]
    model, compartment_of = _staged(replace(model, transitions=tuple(steps)), lengths)
    days = {day for change in scenario.changes for day in (change.day, change.until) if day < scenario.days}
    limits.require_memory(
        40.0 * len(days) * len(compartment_of) * (len(scenario.mobility) + len(scenario.zones)),
        f"keeping the state of {len(days):,} changes",
        "Let more of them begin and end on the same days.",
    )
    epochs = tuple(_epoch(scenario, day, exponents, compartment_of) for day in sorted({0.0, *days}))
    return System(scenario, model, compartment_of, epochs)


def _resizable(rate: Node, first: int, exponents: list[float]) -> Node:
    """k r(x / k), where the powers of k that it needs are extra parameters."""

    def power(exponent: float) -> Node:
        if exponent not in exponents:
            exponents.append(exponent)
        return Node("parameter", value=first + exponents.index(exponent))

    order = degree(rate, is_count)
    if order is None:
        rate, order = rate.substitute(lambda leaf: Node("mul", (leaf, power(-1))) if is_count(leaf) else leaf), 0
    return rate if order == 1 else Node("mul", (power(1 - order), rate))


def _loaded(rate: Node, model: Model) -> Node:
    infected = {Node("count", value=c): Node("count", value=c + len(model.compartments)) for c in model.infected}
    return rate.substitute(lambda leaf: infected.get(leaf, leaf))


def _located(step: Transition, kind: str) -> Node:
    """When people share their time, `count` means those present and `own` means residents."""
    if step.source != NOBODY and kind == "visits":
        return step.rate
    op = "own" if step.source == NOBODY else "count"
    return step.rate.substitute(lambda leaf: replace(leaf, op=op) if is_count(leaf) else leaf)


def _staged(model: Model, lengths: list[int]) -> tuple[Model, np.ndarray]:
    """Each compartment as that many stages. A stay ends from the last, by whichever exit."""
    compartment_of = np.repeat(np.arange(len(lengths)), lengths)
    if max(lengths) == 1:
        return model, compartment_of
    first = {c: int(np.searchsorted(compartment_of, c)) for c in range(len(lengths))} | {NOBODY: NOBODY}

    def rewritten(rate: Node, only: int | None = None) -> Node:
        def leaves(leaf: Node) -> Node:
            stages = [only] if only is not None else [first[leaf.value] + j for j in range(lengths[leaf.value])]
            return total([replace(leaf, value=stage) for stage in stages])

        return rate.substitute(lambda leaf: leaves(leaf) if is_count(leaf) else leaf)

    steps, within = [], []
    for step in model.transitions:
        count = 1 if step.source == NOBODY else lengths[step.source]
        if count == 1:
            steps.append(replace(step, source=first[step.source], target=first[step.target], rate=rewritten(step.rate)))
            continue
        stages = range(first[step.source], first[step.source] + count)
        chain = [
            replace(step, source=j, target=j + 1, rate=Node("mul", (number(count), rewritten(step.rate, j))))
            for j in stages
        ]
        steps.append(replace(chain[-1], target=first[step.target]))
        within += chain[:-1]
    staged = replace(
        model,
        compartments=tuple(model.compartments[c] for c in compartment_of),
        infected=tuple(np.flatnonzero(np.isin(compartment_of, model.infected)).tolist()),
        people=tuple(np.flatnonzero(np.isin(compartment_of, model.people)).tolist()),
        transitions=(*steps, *within),
    )
    return staged, compartment_of


def _epoch(scenario: "Scenario", day: float, exponents: list[float], compartment_of: np.ndarray) -> Epoch:
    mobility, zones = scenario.mobility, len(scenario.zones)
    values = {name: value.copy() for name, value in scenario.parameters.items()} | {MOBILITY: np.ones(len(mobility))}
    for change in sorted(scenario.changes, key=lambda change: change.day):
        if change.day <= day < change.until:
            for name, value in change.set.items():
                values[name][change.edges if name == MOBILITY else change.zones] = value
            for name, value in change.scale.items():
                values[name][change.edges if name == MOBILITY else change.zones] *= value
    columns = [values[name] for name in scenario.model.parameters]
    columns += [np.full(zones, scenario.resized**exponent) for exponent in exponents]
    factors = [mobility.factor.get(scenario.model.compartments[c], 1.0) for c in compartment_of]
    factor = np.column_stack([values[f] if isinstance(f, str) else np.full(zones, float(f)) for f in factors])
    parameters = np.column_stack(columns or [np.zeros(zones)])
    return Epoch(day, parameters, factor, mobility.weights(values) * values[MOBILITY], values[MOBILITY])


def check_runnable(scenario: "Scenario") -> None:
    """Refuse what no engine could run: a rate that is negative from the start, or more travel than there is time."""
    if scenario.days / min(scenario.every, scenario.time_step or np.inf) > limits.TIME_POINTS:
        raise InputError(f"run: more than {limits.TIME_POINTS:,} steps. Raise `every` or `time_step`, or lower `days`.")
    system = build_system(scenario, stages=False)
    steps = system.model.transitions
    rates = codegen.function("x, own, p, t", [codegen.source(step.rate) for step in steps], codegen.ARRAYS)
    counts = np.maximum(system.initial, 1).T.astype(float)
    for epoch in system.epochs:
        with np.errstate(all="ignore"):
            values = rates(counts, counts, epoch.parameters.T, np.float64(epoch.start))
        for index, value in enumerate(values):
            rate = np.broadcast_to(value, system.zones)
            wrong = ~((rate >= 0) & (rate < HUGE)) & (scenario.zones.population > 0)
            if degree(steps[index].rate, is_count) is None:  # its sign may depend on counts that never come about
                present = {node.value for node in steps[index].rate.walk() if is_count(node)}
                wrong &= (system.initial[:, sorted(present)] > 0).all(axis=1) & (epoch.start == 0)
            if wrong.any():
                raise system.bad_rate(index, int(wrong.argmax()), epoch.start, float(rate[wrong.argmax()]))
        _check_travel(system, epoch)


def _check_travel(system: System, epoch: Epoch) -> None:
    scenario, mobility = system.scenario, system.scenario.mobility
    when = f" from day {epoch.start:g}" if epoch.start else ""
    if (epoch.factor < 0).any() or (epoch.weight < 0).any():
        raise InputError(f"mobility.factor or mobility.leaving is negative{when}. Give values from 0.")
    if system.kind == "migration":
        return
    if system.kind == "commuting":
        if (system.chance(epoch) > 1 + 1e-9).any():
            raise InputError(
                f"under commuting, mobility.factor times any change is the chance of leaving home, and{when} it is "
                f"{system.chance(epoch).max():g}. Keep it at most 1; for more travel, raise the flows."
            )
        away, what = np.bincount(mobility.origin, mobility.weights(scenario.parameters), system.zones), "residents"
    else:
        away, what = (
            np.max([np.bincount(mobility.origin, w, system.zones) for w in system.edge_weights(epoch).T], axis=0),
            "time",
        )
    if away.max() > 1 + 1e-6:
        raise InputError(
            f"mobility: under {system.kind}, zone {quoted(scenario.zones.names[int(away.argmax())])} would send away "
            f"{away.max():.4g} of its {what}{when}, which is more than all. Lower its flows or factor."
        )


def require_exponential(scenario: "Scenario", who: str, *, allow_dispersion: bool = False) -> None:
    """Refuse the options that only individual agents can honour."""
    options = [
        f"the {duration} duration of {name}" for name, duration in scenario.durations.items() if not duration.stages
    ]
    options += ["individual infectiousness"] * bool(scenario.dispersion and not allow_dispersion)
    options += ["run.time_step"] * bool(scenario.time_step)
    if options:
        raise InputError(
            f"{who} cannot honour {' or '.join(options)}. Use the mesa engine, or remove the option. "
            f"(Gamma durations with a whole shape up to {limits.ERLANG_STAGES} work everywhere.)"
        )
