"""What runs are judged against: an ODE's trajectory at one size, and what theory predicts there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from compare.stats.outcomes import Measure, choose_measure, has_levelled_off, late, plain_measure
from compare.stats.tally import Tally
from deterministic.analysis import equilibria, noise
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.cycle import Unsolvable
from deterministic.solving.ode import solve
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, evolve


def markovian(scenario: Scenario) -> Scenario:
    """The scenario without the options that only agents can honour, as an ODE has to take it."""
    durations = {name: duration for name, duration in scenario.durations.items() if duration.stages}
    if len(durations) == len(scenario.durations) and not scenario.dispersion and not scenario.time_step:
        return scenario
    return evolve(scenario, durations=durations, dispersion=None, time_step=None)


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
    def record(self) -> Runs:
        return self.measure(self.ode)

    def tally(self) -> Tally:
        return Tally(self.measure, self.record)

    @cached_property
    def variances(self) -> noise.Variances | str:
        """The linear noise approximation, or why it is left out."""
        if markovian(self.scenario) is not self.scenario:
            return "it does not cover the options that only agents can honour"
        try:
            return noise.along_trajectory(self.analysis.mean)
        except Unsolvable as error:
            return str(error)

    @property
    def predicted_share(self) -> float | None:
        """Of major outbreaks, by the branching process, where that describes these runs."""
        scenario, plain = self.scenario, self.analysis.scenario
        exact = len(plain.durations) == len(scenario.durations) and not scenario.time_step
        steady = not scenario.changes and not scenario.model.timed
        return self.analysis.outbreak_probability_initial if exact and steady and self.measure.cut >= 0 else None


def build_reference(
    scenario: Scenario, other: Callable[[Scenario], Runs] | None = None, base: Measure | None = None
) -> Reference:
    """`other` gives the ODE to judge. `base` says how to count cases, where the default will not do."""
    plain = markovian(scenario)
    limit = solve(plain)
    analysis = Analysis(evolve(plain, dispersion=scenario.dispersion) if scenario.dispersion else plain)
    known = [r for r in (analysis.r0, analysis.r_initial) if r is not None]
    measure, ode = base or plain_measure(scenario), limit if other is None else other(plain)
    curve = measure.course(limit).prevalence[0, :, -1]
    endemic, seen = _is_endemic(analysis, measure, curve), _peak_is_seen(plain, measure, curve)
    measure = choose_measure(scenario, measure, [limit, ode], max(known, default=None), endemic=endemic, peak_seen=seen)
    return Reference(scenario, limit, ode, analysis, measure, seen)


def _is_endemic(analysis: Analysis, measure: Measure, curve: np.ndarray) -> bool:
    """Whether the ODE ends near its endemic equilibrium or, where that cannot be had, has at least levelled off."""
    scenario, level = analysis.scenario, curve[late(measure.times)].mean()
    lasting = scenario.model.replenishes or not scenario.model.can_die_out
    if not (lasting and has_levelled_off(curve, measure.times) and level > 1e-7 * scenario.population):
        return False
    if scenario.changes or scenario.model.timed:
        return True
    if (state := analysis.endemic) is None:
        return int(np.prod(analysis.mean.shape)) > equilibria.MOST_STATES and (analysis.r0 or 2) > 1
    return bool(abs(level / sum(state[measure.compartments[c]].sum() for c in measure.infected) - 1) < 0.25)


def _peak_is_seen(scenario: Scenario, measure: Measure, curve: np.ndarray) -> bool:
    """Whether the output times come within 3% of the ODE's true peak."""
    top, times = int(curve.argmax()), measure.times
    around = slice(max(top - 1, 0), top + 2)
    if curve[around].min() >= 0.85 * curve[top]:
        return True
    fine = np.union1d([0], np.linspace(times[around][0], times[around][-1], 60))
    return bool(curve[top] >= 0.97 * measure.course(solve(scenario, fine)).prevalence[0, :, -1].max())


def other_mobility(kind: str) -> Callable[[Scenario], Runs]:
    return lambda scenario: solve(scenario.with_values({"mobility.kind": kind}))
