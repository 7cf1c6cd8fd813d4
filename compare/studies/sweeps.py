"""The scenarios that `threshold` runs: one first case, and transmission or another quantity multiplied."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

from deterministic.analysis.analyze import Analysis
from deterministic.solving.ode import solve
from zonemodel.building.parts import used_parameters
from zonemodel.errors import InputError, choice
from zonemodel.language.expression import Node, degree
from zonemodel.options import MOBILITY
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, evolve, from_dict
from zonemodel.zones import Zones, largest_remainder

TARGETS = (0.5, 0.7, 0.85, 0.95, 1.0, 1.05, 1.1, 1.15, 1.2, 1.3, 1.5, 1.75, 2.0, 2.5)


def transmission_parameter(scenario: Scenario) -> tuple[Scenario, str]:
    """A parameter that multiplies every new infection and nothing else. One is added if the model has none."""
    model = scenario.model
    for index, name in enumerate(model.parameters):
        leaf = Node("parameter", value=index)
        orders = [degree(step.rate, leaf.__eq__) for step in model.transitions]
        if orders == [float(i in model.infections) for i in range(len(orders))] and name not in (
            *scenario.mobility.factor.values(),
            scenario.mobility.leaving,
        ):
            return scenario, name
    written, name = scenario.to_dict(), "transmission"
    while name in (*scenario.parameters, *model.compartments, *model.written.get("define", ())):
        name += "_"
    steps = [
        f"{s.text.replace(':', f': {name} * (', 1)})" if i in model.infections else s.text
        for i, s in enumerate(model.transitions)
    ]
    written["model"] = {**model.written, "transitions": steps}
    written["parameters"] = {**written.get("parameters", {}), name: 1.0}
    return from_dict(written), name


def multiplied(scenario: Scenario, name: str, factor: float) -> Scenario:
    if name == MOBILITY:
        return evolve(scenario, mobility=replace(scenario.mobility, weight=scenario.mobility.weight * factor))
    return evolve(scenario, parameters={**scenario.parameters, name: scenario.parameters[name] * factor})


def factors_across_one(scenario: Scenario, name: str, notes: list[str]) -> list[float]:
    """Multipliers of a named quantity that take R0 through the targets, on the branch that crosses 1 nearest to 1."""
    choice(
        name,
        used_parameters(scenario.model, scenario.mobility) + [MOBILITY] * bool(len(scenario.mobility)),
        "parameter",
    )

    def r0(log: float) -> float:
        try:
            return Analysis(multiplied(scenario, name, float(np.exp(log)))).r0 or np.nan
        except InputError:  # more travel than there are people, or time
            return np.nan

    logs = np.linspace(-3, 3, 25) * np.log(10)
    values = np.array([r0(log) for log in logs])
    logs, values = logs[np.isfinite(values)], values[np.isfinite(values)]
    if len(values) < 2 or np.ptp(values) < 1e-6 * values.max():
        raise InputError(f"R0 does not change with {name}, or is not defined once it changes. Sweep another parameter.")
    crossings = np.flatnonzero((values[:-1] > 1) != (values[1:] > 1))
    if not len(crossings):
        notes.append(
            f"R0 does not cross 1 for {name} from {np.exp(logs[0]):.3g} to {np.exp(logs[-1]):.3g} times its value: "
            f"it stays between {values.min():.3g} and {values.max():.3g}."
        )
        return np.exp(logs[np.abs(logs) < 5][::2]).tolist()
    home = crossings[np.abs(logs[crossings]).argmin()]
    found = []
    for target in TARGETS:
        spans = np.flatnonzero((values[:-1] > target) != (values[1:] > target))
        if len(spans):
            at = spans[np.abs(spans - home).argmin()]
            found.append(float(np.exp(_root(r0, target, logs[at], logs[at + 1]))))
    return found


def _root(function: Callable[[float], float], target: float, low: float, high: float) -> float:
    return float(brentq(lambda x: function(x) - target, low, high, xtol=1e-7))


def from_one_case(scenario: Scenario, size: int, zone: int) -> Scenario:
    """At this size and at the disease-free state, with one newly infected resident of `zone`."""
    small, model = scenario.resize(size), scenario.model
    analysis = Analysis(evolve(small, durations={}, time_step=None))
    counts = small.initial.copy()
    if (healthy := analysis.disease_free) is not None:
        exact = np.column_stack([healthy[name] for name in model.compartments])
        counts = largest_remainder(exact.ravel(), round(exact.sum())).reshape(exact.shape)
    step = model.transitions[model.infections_of_people[0]]
    counts[zone, max(step.source, 0)] -= counts[zone, max(step.source, 0)] > 0
    counts[zone, step.target] += 1
    return evolve(small, initial=counts, zones=replace(small.zones, population=counts.sum(axis=1)))


def solve_together(scenarios: Sequence[Scenario]) -> list[Runs]:
    """The ODEs of scenarios of one size and model, as unconnected parts of one graph: far faster than one by one."""
    first, count = scenarios[0], len(scenarios[0].zones)
    shift = np.repeat(np.arange(len(scenarios)) * count, len(first.mobility))
    initial = np.concatenate([each.initial for each in scenarios])
    mobility = replace(
        first.mobility,
        origin=np.tile(first.mobility.origin, len(scenarios)) + shift,
        destination=np.tile(first.mobility.destination, len(scenarios)) + shift,
        weight=np.concatenate([each.mobility.weight for each in scenarios]),
    )
    parameters = {name: np.concatenate([each.parameters[name] for each in scenarios]) for name in first.parameters}
    zones = Zones(tuple(map(str, range(len(initial)))), initial.sum(axis=1))
    runs = solve(evolve(first, zones=zones, mobility=mobility, parameters=parameters, initial=initial))
    return [
        {key: value[:, :, part * count : (part + 1) * count] for key, value in runs.items()}
        for part in range(len(scenarios))
    ]
