"""What runs are judged against: an ODE's trajectory at one size, and what theory predicts there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from compare.judging.copies import first_cases, for_analysis, markovian, needs_individuals, varies_in_time
from compare.outcomes import usual
from compare.outcomes.course import ONLY_RUN, TOTAL, ZONES, late
from compare.outcomes.measure import Measure, Record, plain_measure
from compare.outcomes.outbreaks import outbreak_cut
from compare.outcomes.shape import Shape, has_levelled_off, has_peak
from deterministic.analysis import equilibria, noise
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.equilibria import Equilibrium
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.ode import solve
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_WATCHED = 6  # zones whose curves fit in one figure

OtherOde = Callable[[Scenario], Runs]


@dataclass(frozen=True, eq=False)
class Reference:
    """`limit` is the scenario's own mean field, and `ode` is what is judged: the same, unless another was given."""

    scenario: Scenario
    limit: Runs
    ode: Runs
    analysis: Analysis
    measure: Measure
    peak_seen: bool

    @property
    def is_limit(self) -> bool:
        return self.ode is self.limit

    @cached_property
    def record(self) -> Record:
        """The judged ODE, measured as a run is."""
        return self.measure(self.ode)

    @property
    def curve(self) -> np.ndarray:
        """The judged ODE's total prevalence."""
        return self.record.curves[ONLY_RUN, :, TOTAL]

    @cached_property
    def variances(self) -> noise.Variances | str:
        """The linear noise approximation, or why it is left out."""
        if needs_individuals(self.scenario):
            return "it does not cover the options that only agents can honour"
        try:
            return noise.along_trajectory(self.analysis.mean)
        except Unsolvable as error:
            return str(error)

    @property
    def predicted_share(self) -> float | None:
        """Of major outbreaks, by the branching process, where that describes these runs."""
        scenario = self.scenario
        durations_covered = len(self.analysis.scenario.durations) == len(scenario.durations)
        if not durations_covered or scenario.time_step or varies_in_time(scenario):
            return None
        if self.measure.cut.cases is None:
            return None
        return self.analysis.outbreak_probability_initial


def build_reference(scenario: Scenario, other: OtherOde | None = None, base: Measure | None = None) -> Reference:
    """`other` gives the ODE to judge. `base` says how to count cases, where the default will not do."""
    plain = markovian(scenario)
    limit = solve(plain)
    analysis = Analysis(for_analysis(scenario))
    ode = limit if other is None else other(plain)
    measure = base or plain_measure(scenario)
    own = measure.course(limit)
    curve = own.prevalence[ONLY_RUN, :, TOTAL]
    peak_seen = _peak_is_seen(plain, measure, curve)
    if not scenario.model.infected:
        measure = replace(measure, outcomes=tuple(usual.final_counts(scenario.model.compartments)))
        return Reference(scenario, limit, ode, analysis, measure, peak_seen)

    known_r0 = [value for value in (analysis.r0, analysis.r_initial) if value is not None]
    endemic = _is_endemic(analysis, measure, curve)
    judged_curve = measure.course(ode).prevalence[ONLY_RUN, :, TOTAL]
    peaks = [has_peak(each, measure.times, endemic) for each in (curve, judged_curve)]
    shape = Shape(
        any_peak=any(peaks),
        every_peak=all(peaks),
        peak_seen=peak_seen,
        endemic=endemic,
        counts_cases=measure.counts_cases,
        has_people=scenario.population > 0,
    )
    size = float(measure.size(own)[ONLY_RUN, TOTAL])
    measure = replace(
        measure,
        outcomes=tuple(outcome for outcome in usual.OUTCOMES if outcome.applies(shape)),
        watched=_highest_zones(own.prevalence[ONLY_RUN, :, ZONES]),
        cut=outbreak_cut(scenario, first_cases(scenario), size, max(known_r0, default=None)),
    )
    return Reference(scenario, limit, ode, analysis, measure, peak_seen)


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


def _is_endemic(analysis: Analysis, measure: Measure, curve: np.ndarray) -> bool:
    """Whether the ODE ends near its endemic equilibrium or, where that cannot be had, has at least levelled off."""
    scenario = analysis.scenario
    level = curve[late(measure.times)].mean()
    can_last = scenario.model.replenishes or not scenario.model.can_die_out
    if not can_last or not has_levelled_off(curve, measure.times) or not level > 1e-7 * scenario.population:
        return False
    if varies_in_time(scenario):
        return True
    state = analysis.endemic
    if state is None:
        too_large_to_solve = int(np.prod(analysis.mean.shape)) > equilibria.MOST_STATES
        return too_large_to_solve and (not analysis.r0 or analysis.r0 > 1)
    return bool(abs(level / infected_in_all(state, scenario) - 1) < 0.25)


def _peak_is_seen(scenario: Scenario, measure: Measure, curve: np.ndarray) -> bool:
    """Whether the output times come within 3% of the ODE's true peak."""
    top = int(curve.argmax())
    around = slice(max(top - 1, 0), top + 2)
    if curve[around].min() >= 0.85 * curve[top]:  # a parabola through three such values rises under 2% more
        return True
    near_top = measure.times[around]
    fine_times = np.union1d([0], np.linspace(near_top.min(), near_top.max(), 60))
    fine_curve = measure.course(solve(scenario, fine_times)).prevalence[ONLY_RUN, :, TOTAL]
    return bool(curve[top] >= 0.97 * fine_curve.max())
