"""Work done elsewhere: a curve or runs in a table, or an ODE's right-hand side as a function."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline

from compare.reference import markovian
from compare.stats.outcomes import Measure, plain_measure
from compare.words import figure, share
from deterministic.solving.meanfield import MeanField
from deterministic.solving.ode import solve
from zonemodel.compiling.timeline import output_times
from zonemodel.errors import InputError, listing, quoted
from zonemodel.mobility import KINDS
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, evolve, flows
from zonemodel.tables.series import Trajectories

RightHandSide = Callable[[float, np.ndarray], Any]
_SAMPLES = 12
_LAYOUT = "y holds the first compartment of every zone, then the second, and so on: S, I, R = y.reshape(3, -1)."


def outside_measure(scenario: Scenario, people: np.ndarray) -> Measure:
    """Such work has no incidence, so cases are the fall in the susceptible, where nothing else changes those."""
    model = scenario.model
    sources = {model.transitions[index].source for index in model.infections_of_people}
    others = [step for index, step in enumerate(model.transitions) if index not in model.infections]
    closed = not model.replenishes and not any({step.source, step.target} & sources for step in others)
    usable = closed and np.isfinite(people[..., sorted(sources)]).all()
    drifts = scenario.mobility.kind == "migration" and len(scenario.mobility) > 0
    return replace(
        plain_measure(scenario), infections=(), susceptible=tuple(sorted(sources)) if usable else (), drifts=drifts
    )


def _check_resolution(given: Trajectories, scenario: Scenario) -> None:
    """Refuse times from which even the scenario's own ODE could not be interpolated to 1% of its peak."""
    times, model = output_times(scenario), scenario.model
    own = solve(markovian(scenario))["people"][0].sum(axis=1)
    own = own[:, list(model.infected_people)].sum(axis=1) if model.infected_people else own
    knots = np.union1d(given.times[given.times < times[-1] - 1e-6], times[-1:])
    error = np.abs(CubicSpline(knots, CubicSpline(times, own)(knots))(times) - own).max()
    if error > 0.01 * own.max():
        raise InputError(
            f"{given.name} has too few times: interpolating them would itself cost {share(error / own.max())} of the "
            f"peak. Give the curve at more times, or judge it at its own with --set every={np.diff(knots).max():g}."
        )


def on_grid(given: Trajectories, scenario: Scenario, notes: list[str]) -> np.ndarray:
    """People by run, output time, zone (or the total) and compartment."""
    model, times, people = scenario.model, output_times(scenario), given.people
    needed = model.infected_people or range(len(model.compartments))
    if lacking := [model.compartments[c] for c in needed if np.isnan(people[..., c]).all()]:
        raise InputError(f"{given.name} lacks {listing(lacking)}, which the outcomes need. Add that column.")
    if abs(given.times[0]) > 1e-6 or given.times[-1] < times[-1] - 1e-6:
        raise InputError(
            f"{given.name} runs from day {given.times[0]:g} to {given.times[-1]:g}, and the scenario from 0 to "
            f"{times[-1]:g}. Count its time in days from 0, or shorten the scenario with --set days=..."
        )
    nearest = np.minimum(np.searchsorted(given.times, times - 1e-6), len(given.times) - 1)
    if np.allclose(given.times[nearest], times, rtol=0, atol=1e-6):
        people = people[:, nearest]
    elif len(people) > 1:
        raise InputError(f"{given.name} lacks some of the scenario's output times. Match them with --set every=...")
    else:
        _check_resolution(given, scenario)
        people = np.maximum(CubicSpline(given.times, np.nan_to_num(people), axis=1)(times), 0) + 0 * people[:, :1]
        notes.append(
            "The curve was interpolated to the output times; its own lie up to "
            f"{np.diff(given.times).max():.3g} days apart."
        )
    start = scenario.initial if people.shape[2] == len(scenario.zones) else scenario.initial.sum(axis=0, keepdims=True)
    shown = np.isfinite(people[0, 0, 0])
    if np.nanmax(people) <= 1 + 1e-6 < start.sum(axis=1).max() / 10:
        for whole, what in ((start.sum(axis=1, keepdims=True), "each zone's"), (start.sum(), "the whole")):
            if np.allclose((people[0, 0] * whole)[:, shown], start[:, shown], rtol=0.02, atol=0.01):
                notes.append(f"The values are shares, and were multiplied by {what} starting population.")
                return people * whole
        raise InputError(f"{given.name} seems to hold shares, but they do not start as the scenario does. Give people.")
    if not np.allclose(people[:, 0][..., shown], start[:, shown], rtol=0.01, atol=0.5):
        notes.append(
            "The supplied values do not start from the scenario's initial counts, which alone can make them differ."
        )
    return people


def _call(function: RightHandSide, t: float, y: np.ndarray) -> np.ndarray:
    try:
        slope = np.asarray(function(t, y.copy()), dtype=float)
    except Exception as error:
        raise InputError(f"ode(t, y) raised {error!r} for {len(y)} values on day {t:g}. {_LAYOUT}") from error
    if slope.size != len(y):
        raise InputError(f"ode(t, y) returned {slope.size} values for {len(y)}. {_LAYOUT}")
    return slope.ravel()


def solve_function(function: RightHandSide, scenario: Scenario) -> Runs:
    times, start = output_times(scenario), scenario.initial.T.ravel().astype(float)
    solution = solve_ivp(
        lambda t, y: _call(function, t, y), (0, times[-1]), start, "LSODA", times, rtol=1e-9, atol=1e-10, max_step=0.25
    )
    if not solution.success or not np.isfinite(solution.y).all():
        raise InputError(
            f"the given ODE is not finite up to day {times[-1]:g}. Check it for a division by 0. {_LAYOUT}"
        )
    return {"people": solution.y.reshape(-1, len(scenario.zones), len(times)).T[None]}


@dataclass(frozen=True)
class EquationCheck:
    """`differences` has a row for each compartment and zone where the function is not the scenario's mean field."""

    differences: pd.DataFrame
    finding: str


def check_equations(function: RightHandSide, scenario: Scenario) -> EquationCheck:
    """At random states. A function by zone has no commuter groups, so it is held to the nearest other kind."""
    scenario = evolve(scenario, durations={})
    commuting = scenario.mobility.kind == "commuting" and len(scenario.mobility) > 0
    kinds = [kind for kind in KINDS if kind != "commuting"] if commuting else [scenario.mobility.kind]
    rng, shape = np.random.default_rng(0), scenario.initial.T.shape
    sizes = np.maximum(scenario.zones.population, 10)
    samples = [
        (
            rng.uniform(0, scenario.days),
            rng.dirichlet([2] * shape[0], shape[1]).T * sizes * rng.uniform(0.8, 1.2, shape[1]),
        )
        for _ in range(_SAMPLES)
    ]
    given = np.array([_call(function, t, state.ravel()).reshape(shape) for t, state in samples])

    def gaps(candidate: Scenario, slopes: np.ndarray = given) -> tuple[np.ndarray, np.ndarray]:
        mean = MeanField(candidate)
        fields = [(mean.field(mean.epoch_at(t)), state, t) for t, state in samples]
        own, scale = (
            np.array([f(state, t) for f, state, t in fields]),
            np.array([f.turnover(state, t) for f, state, t in fields]),
        )
        return np.nan_to_num(np.abs(slopes - own) / (scale + 1e-9), nan=np.inf), own

    readings = {kind: evolve(scenario, mobility=scenario.mobility.as_kind(kind)) for kind in kinds}
    kind = min(readings, key=lambda kind: gaps(readings[kind])[0].mean())
    gap, own = gaps(readings[kind])
    rows = [
        (
            scenario.model.compartments[c],
            scenario.zones.names[z],
            given[worst, c, z],
            own[worst, c, z],
            gap[worst, c, z],
        )
        for c, z in np.argwhere(gap.max(axis=0) > 1e-6)
        for worst in [gap[:, c, z].argmax()]
    ]
    table = pd.DataFrame(rows, columns=["compartment", "zone", "given", "scenario", "share_of_turnover"])
    table = table.sort_values("share_of_turnover", ascending=False, ignore_index=True)
    against = (
        f"the mean field of these flows under {kind}, not that of commuters,"
        if commuting
        else "the scenario's mean field"
    )
    if table.empty:
        return EquationCheck(table, f"The given equations equal {against} at {_SAMPLES} random states.")
    first = table.iloc[0]
    finding = (
        f"The given equations differ from {against} in {len(table):,} of {gap[0].size:,} places, most for "
        f"{first.compartment} in zone {quoted(first.zone)} ({figure(first.given)} against "
        f"{figure(first.scenario)} a day)."
    )
    by_zone = np.array([_call(function, t, state.T.ravel()).reshape(shape[::-1]).T for t, state in samples])
    if any(gaps(reading, by_zone)[0].max() < 1e-6 for reading in readings.values()):
        raise InputError(f"ode(t, y) fits the scenario if y is taken zone by zone. Reorder it: {_LAYOUT}")
    cause = next((cause for cause, candidate in _slips(scenario, kinds) if gaps(candidate)[0].max() < 1e-6), None)
    return EquationCheck(table, finding + (f" They match once {cause}." if cause else ""))


def _slips(scenario: Scenario, kinds: list[str]) -> Iterator[tuple[str, Scenario]]:
    """The scenario as someone might have misread it."""
    mobility, count = scenario.mobility, len(scenario.zones)
    if not len(mobility):
        return
    plain = replace(mobility, weight=mobility.weights(scenario.parameters), leaving=None)
    reverse = (
        flows(scenario) / np.maximum(scenario.zones.population[mobility.destination], 1) * mobility.per_traveller()
    )
    candidates = [(f"the mobility is read as {kind}", plain.as_kind(kind)) for kind in KINDS[1:] if kind not in kinds]
    for weight in (plain.weight, reverse):
        matrix = sparse.csr_array((weight, (mobility.destination, mobility.origin)), shape=(count, count)).tocoo()
        flipped = replace(plain, origin=matrix.row, destination=matrix.col, weight=matrix.data)
        candidates += [
            ("the mobility matrix is transposed; its rows must be origins", flipped.as_kind(kind)) for kind in kinds
        ]
    for cause, candidate in [*candidates, ("mobility.factor is left out", replace(plain.as_kind(kinds[0]), factor={}))]:
        try:
            yield (
                cause,
                evolve(scenario, mobility=candidate, changes=tuple(c for c in scenario.changes if c.edges.all())),
            )
        except InputError:
            continue
