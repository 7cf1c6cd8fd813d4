"""What runs are judged against: an ODE's trajectory at one size, and what theory predicts there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar

import numpy as np

from compare.judging.copies import for_analysis, markovian, needs_individuals
from compare.outcomes import departure
from compare.outcomes.course import ONLY_RUN, TOTAL, ZONES
from compare.outcomes.departure import Departure
from compare.outcomes.lasting import lineages
from compare.outcomes.measure import Measure, Record, plain_measure, with_strata
from compare.outcomes.named import can_be_measured
from compare.outcomes.of_strata import reported_by_stratum
from compare.outcomes.outbreaks import Cut, find_opening, outbreak_cut
from compare.outcomes.shape import Shape
from compare.outcomes.transmission import find_transmission
from compare.outcomes.usual import choose_outcomes
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.equilibria import Equilibrium
from deterministic.analysis.noise.variances import Variances, along_trajectory, squared_distance
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.meanfield import MeanField
from deterministic.solving.ode import solve
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_WATCHED = 6  # zones whose curves fit in one figure

_Predicted = TypeVar("_Predicted")

OtherOde = Callable[[Scenario], Runs]
Solver = Callable[[Scenario, np.ndarray | None], Runs]  # as `solve`, which takes output times or None


@dataclass(frozen=True, eq=False)
class Reference:
    """`limit` is the scenario's own mean field, and `ode` is what is judged: the same, unless another was given."""

    scenario: Scenario
    limit: Runs
    ode: Runs
    measure: Measure
    shape: Shape

    @property
    def is_limit(self) -> bool:
        return self.ode is self.limit

    @cached_property
    def analysis(self) -> Analysis:
        return Analysis(for_analysis(self.scenario))

    @cached_property
    def record(self) -> Record:
        """The judged ODE, measured as a run is."""
        return self.measure(self.ode)

    @cached_property
    def record_of_limit(self) -> Record | None:
        """The scenario's own mean field measured in the same way, if another ODE is judged."""
        return None if self.is_limit else self.measure(self.limit)

    @property
    def curve(self) -> np.ndarray:
        """The judged ODE's total prevalence."""
        return self.record.curves[ONLY_RUN, :, TOTAL]

    @property
    def left_out(self) -> list[str]:
        """The named outcomes that supplied work does not show."""
        return [each.name for each in self.scenario.outcomes if each not in self.measure.named]

    @cached_property
    def departures(self) -> list[Departure]:
        """Of the judged ODE from the mean field, in the totals."""
        return departure.in_totals(self.shape)

    @cached_property
    def departure_in_a_zone(self) -> Departure | None:
        return departure.in_worst_zone(self.shape)

    @cached_property
    def variances(self) -> Variances | str:
        """The linear noise approximation, or why it is left out."""
        return self._by_linear_noise(along_trajectory)

    @cached_property
    def squared_distance(self) -> float | str:
        """Of a run from the mean field, as the linear noise approximation expects it, or why that is left out."""
        return self._by_linear_noise(squared_distance)

    def _by_linear_noise(self, predict: Callable[[MeanField], _Predicted]) -> _Predicted | str:
        if needs_individuals(self.scenario):
            return "it does not cover the options that only individuals can honour"
        try:
            return predict(self.analysis.mean)
        except Unsolvable as error:
            return str(error)

    @property
    def predicted_share(self) -> float | None:
        """Of major outbreaks, by the branching process, where that describes these runs."""
        scenario = self.scenario
        durations_covered = len(self.analysis.scenario.durations) == len(scenario.durations)
        if not durations_covered or scenario.time_step or scenario.households:
            return None
        if self.measure.cut.cases is None:
            return None
        return self.analysis.outbreak_probability_initial


def build_reference(
    scenario: Scenario,
    other: OtherOde | None = None,
    base: Measure | None = None,
    tolerance: float = 0.05,
    solver: Solver = solve,
) -> Reference:
    """`other` gives the ODE to judge. `base` says what supplied work shows, and how to count its cases.

    Where `other` is further than the `tolerance` from the mean field, the runs are asked which is right.
    A `solver` gives the mean field in place of `solve`, for a caller that has it already.
    """
    plain = markovian(scenario)
    limit = solver(plain, None)
    ode = limit if other is None else other(plain)
    measure = base or with_strata(plain_measure(scenario), scenario)
    prevalence = measure.course(limit).prevalence[ONLY_RUN]
    shape = Shape(
        plain,
        measure.times,
        limit,
        ode,
        find_transmission(plain, limit, measure.times),
        peak_seen=_peak_is_seen(plain, measure, prevalence[:, TOTAL], solver),
        counts_cases=measure.counts_cases,
        missing_compartments=measure.missing_compartments,
        missing_transitions=measure.missing_transitions,
        tolerance=tolerance,
        has_strata=bool(measure.strata),
    )
    named = tuple(each for each in scenario.outcomes if can_be_measured(each, shape))
    outcomes = choose_outcomes(shape)
    measure = replace(measure, outcomes=outcomes, named=named, by_stratum=reported_by_stratum(outcomes, shape))
    if scenario.model.infected:
        measure = replace(
            measure,
            watched=_highest_zones(prevalence[:, ZONES]),
            lineages=tuple(lineages(shape)),
            is_endemic=shape.endemic,
            cut=_cut(shape, solver),
        )
    return Reference(scenario, limit, ode, measure, shape)


def _cut(shape: Shape, solver: Solver) -> Cut:
    """It rests on the ODE's early growth, so the ODE is solved again if the output times are too few to show that."""
    scenario = shape.scenario
    ode = shape.limit
    transmission = shape.transmission
    infected = shape.limit_totals[:, list(scenario.model.infected)].sum(axis=1)
    opening = find_opening(infected)
    steps_to_the_top = opening.top - opening.low if opening else len(infected)
    if steps_to_the_top < 10 or not shape.peak_seen:
        times = np.union1d(shape.times, np.linspace(0, shape.times[opening.end if opening else 1], 100).round(6))
        ode = solver(scenario, times)
        transmission = find_transmission(scenario, ode, times)
    return outbreak_cut(scenario, ode, transmission, shape.counts_cases)


def with_mobility(kind: str | None) -> OtherOde | None:
    """The ODE that reads the same flows as this kind, if one is named."""
    if not kind:
        return None
    return lambda scenario: solve(scenario.with_values({"mobility.kind": kind}))


def infected_by_zone(state: Equilibrium, scenario: Scenario) -> np.ndarray:
    """The infected people at an equilibrium."""
    model = scenario.model
    return np.sum([state[model.compartments[index]] for index in model.infected_people], axis=0)


def infected_in_all(state: Equilibrium, scenario: Scenario) -> float:
    model = scenario.model
    return sum(state[model.compartments[index]].sum() for index in model.infected_people)


def _highest_zones(prevalence: np.ndarray) -> tuple[int, ...]:
    """From the prevalence by time and zone. A single zone is the total, and needs no watching."""
    peaks = prevalence.max(axis=0)
    if len(peaks) == 1:
        return ()
    highest = np.argsort(-peaks, kind="stable")[:_WATCHED]
    return tuple(sorted(highest.tolist()))


def _peak_is_seen(scenario: Scenario, measure: Measure, curve: np.ndarray, solver: Solver) -> bool:
    """Whether the output times come within 3% of the ODE's true peak."""
    top = int(curve.argmax())
    around = slice(max(top - 1, 0), top + 2)
    if curve[around].min() >= 0.85 * curve[top]:  # a parabola through three such values rises under 2% more
        return True
    near_top = measure.times[around]
    fine_times = np.union1d([0], np.linspace(near_top.min(), near_top.max(), 60))
    fine_curve = measure.course(solver(scenario, fine_times)).prevalence[ONLY_RUN, :, TOTAL]
    return bool(curve[top] >= 0.97 * fine_curve.max())
