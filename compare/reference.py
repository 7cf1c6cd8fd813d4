"""What runs are judged against: an ODE's trajectory at one size, and what theory predicts there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from compare.stats.outcomes import Measure, choose_measure
from compare.stats.tally import Tally
from deterministic import noise
from deterministic.analysis import Analysis
from deterministic.cycle import Unsolvable
from deterministic.ode import solve
from zonemodel.results import Runs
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
    measure = choose_measure(scenario, limit, max(known, default=None), base)
    return Reference(scenario, limit, limit if other is None else other(plain), analysis, measure)


def other_mobility(kind: str) -> Callable[[Scenario], Runs]:
    return lambda scenario: solve(scenario.with_values({"mobility.kind": kind}))
