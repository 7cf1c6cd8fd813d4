"""Whether a user's right-hand side is the scenario's mean field and, if not, where and why."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from compare.supplied.functions import LAYOUT, RightHandSide, call
from compare.words import figure
from deterministic.solving.meanfield import MeanField
from zonemodel.errors import InputError, quoted
from zonemodel.kinds import KINDS
from zonemodel.mobility import Mobility
from zonemodel.scenario import Scenario, evolve, flows

_SAMPLES = 12
_EQUAL = 1e-6  # of a compartment's turnover: far above rounding, and far below any slip
_BY_ZONE = [kind.name for kind in KINDS.values() if not kind.commutes]  # the kinds that a function by zone can have


@dataclass(frozen=True)
class EquationCheck:
    """`differences` has a row for each compartment and zone where the function is not the scenario's mean field."""

    differences: pd.DataFrame
    finding: str


@dataclass(frozen=True)
class _Probe:
    """A day, and counts by compartment and zone, at which both right-hand sides are evaluated."""

    day: float
    state: np.ndarray


@dataclass(frozen=True)
class _Slopes:
    """A mean field's slopes by probe, compartment and zone, and the sum of all flows in and out there."""

    own: np.ndarray
    turnover: np.ndarray

    def gaps(self, given: np.ndarray) -> np.ndarray:
        """Relative to the turnover, as a slope itself can be near 0 by cancellation."""
        return np.nan_to_num(np.abs(given - self.own) / (self.turnover + 1e-9), nan=np.inf)

    def match(self, given: np.ndarray) -> bool:
        return bool(self.gaps(given).max() < _EQUAL)


def check_equations(function: RightHandSide, scenario: Scenario) -> EquationCheck:
    """At random states. A function by zone has no commuter groups, so it is held to the nearest other kind."""
    scenario = evolve(scenario, durations={})
    has_commuters = scenario.mobility.travel.commutes and len(scenario.mobility) > 0
    kinds = _BY_ZONE if has_commuters else [scenario.mobility.kind]
    probes = _random_probes(scenario)
    given = np.array([call(function, probe.day, probe.state.ravel()).reshape(probe.state.shape) for probe in probes])
    readings = {kind: _slopes(evolve(scenario, mobility=scenario.mobility.as_kind(kind)), probes) for kind in kinds}
    nearest = min(readings, key=lambda kind: readings[kind].gaps(given).mean())
    table = _differences(scenario, given, readings[nearest])

    against = "the scenario's mean field"
    if has_commuters:
        against = f"the mean field of these flows under {nearest}, not that of commuters,"
    if table.empty:
        return EquationCheck(table, f"The given equations equal {against} at {_SAMPLES} random states.")

    _refuse_other_layout(function, probes, list(readings.values()))
    worst = table.iloc[0]
    finding = (
        f"The given equations differ from {against} in {len(table):,} of {scenario.initial.size:,} places, most for "
        f"{worst.compartment} in zone {quoted(worst.zone)} ({figure(worst.given)} against "
        f"{figure(worst.scenario)} a day)."
    )
    for slip, misread in _misread_scenarios(scenario, kinds):
        if _slopes(misread, probes).match(given):
            return EquationCheck(table, f"{finding} They match once {slip}.")
    return EquationCheck(table, finding)


def _random_probes(scenario: Scenario) -> list[_Probe]:
    """Every compartment has people, so that no term vanishes, and the totals vary, so that a fixed N shows."""
    rng = np.random.default_rng(0)
    zones, compartments = scenario.initial.shape
    sizes = np.maximum(scenario.zones.population, 10)
    probes = []
    for _ in range(_SAMPLES):
        day = rng.uniform(0, scenario.days)
        shares = rng.dirichlet([2] * compartments, zones).T
        probes.append(_Probe(day, shares * sizes * rng.uniform(0.8, 1.2, zones)))
    return probes


def _slopes(scenario: Scenario, probes: Sequence[_Probe]) -> _Slopes:
    mean = MeanField(scenario)
    own = []
    turnover = []
    for probe in probes:
        field = mean.field(mean.epoch_at(probe.day))
        own.append(field(probe.state, probe.day))
        turnover.append(field.turnover(probe.state, probe.day))
    return _Slopes(np.array(own), np.array(turnover))


def _differences(scenario: Scenario, given: np.ndarray, slopes: _Slopes) -> pd.DataFrame:
    """Each compartment and zone that differs, at the probe where it differs most. The worst come first."""
    gaps = slopes.gaps(given)
    rows = []
    for compartment, zone in np.argwhere(gaps.max(axis=0) > _EQUAL):
        cell = (gaps[:, compartment, zone].argmax(), compartment, zone)
        names = (scenario.model.compartments[compartment], scenario.zones.names[zone])
        rows.append((*names, given[cell], slopes.own[cell], gaps[cell]))
    table = pd.DataFrame(rows, columns=["compartment", "zone", "given", "scenario", "share_of_turnover"])
    return table.sort_values("share_of_turnover", ascending=False, ignore_index=True)


def _refuse_other_layout(function: RightHandSide, probes: Sequence[_Probe], readings: Sequence[_Slopes]) -> None:
    """A right function that takes y zone by zone must not be called wrong."""
    slopes = []
    for probe in probes:
        by_zone = probe.state.T
        slopes.append(call(function, probe.day, by_zone.ravel()).reshape(by_zone.shape).T)
    if any(reading.match(np.array(slopes)) for reading in readings):
        raise InputError(f"ode(t, y) fits the scenario if y is taken zone by zone. Reorder it: {LAYOUT}")


def _misread_scenarios(scenario: Scenario, kinds: Sequence[str]) -> Iterator[tuple[str, Scenario]]:
    """The scenario as someone might have misread it, after the slip in words."""
    if not len(scenario.mobility):
        return
    changes_everywhere = tuple(change for change in scenario.changes if change.edges.all())
    for slip, mobility in _misread_mobilities(scenario, kinds):
        try:
            yield slip, evolve(scenario, mobility=mobility, changes=changes_everywhere)
        except InputError:  # more travel than there are people, or time
            continue


def _misread_mobilities(scenario: Scenario, kinds: Sequence[str]) -> Iterator[tuple[str, Mobility]]:
    mobility = scenario.mobility
    plain = replace(mobility, weight=mobility.weights(scenario.parameters), leaving=None)
    for kind in _BY_ZONE:
        if kind not in kinds:
            yield f"the mobility is read as {kind}", plain.as_kind(kind)

    # Either the rates were transposed, or the flows were before they were divided by the population.
    residents_of_destination = np.maximum(scenario.zones.population[mobility.destination], 1)
    from_transposed_flows = flows(scenario) / residents_of_destination * mobility.per_traveller()
    shape = (len(scenario.zones), len(scenario.zones))
    for weight in (plain.weight, from_transposed_flows):
        matrix = sparse.csr_array((weight, (mobility.destination, mobility.origin)), shape=shape).tocoo()
        transposed = replace(plain, origin=matrix.row, destination=matrix.col, weight=matrix.data)
        for kind in kinds:
            yield "the mobility matrix is transposed; its rows must be origins", transposed.as_kind(kind)

    yield "mobility.factor is left out", replace(plain.as_kind(kinds[0]), factor={})
