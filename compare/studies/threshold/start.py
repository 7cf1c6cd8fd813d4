"""Where the runs start, and so which reproduction number governs them."""

from dataclasses import dataclass

import numpy as np

from compare.judging.copies import for_analysis, markovian, seeded_compartments, starting_from
from compare.outcomes.course import LAST_DAY, ONLY_RUN
from compare.studies.threshold.pruning import first_infection
from deterministic.analysis import equilibria
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.equilibria import Equilibrium
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.ode import solve
from zonemodel.errors import InputError, quoted
from zonemodel.model import NOBODY
from zonemodel.rounding import largest_remainder
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, evolve

_NEAR = 0.1  # the susceptible have settled once they are within this share of their number at equilibrium
# Where the settled R0 is a smaller share of r_initial, hardly anyone is left to infect. Taking it to 1 would need
# transmission ten times beyond what starts an outbreak in the scenario.
_LEAST_LEFT = 0.1
# A drift shifts the fitted threshold by up to its own size. This much is about a standard error at the usual runs.
_MOST_DRIFT = 0.01


@dataclass(frozen=True)
class Start:
    """One first case, made by the transition from `source` to `target`, in a resident of `zone` and its `stratum`.

    All others are at the disease-free equilibrium if it is `settled`, and else as in the scenario.
    """

    zone: int
    source: int
    target: int
    settled: bool
    stratum: int = 0

    @property
    def symbol(self) -> str:
        """The name of the reproduction number that governs this start."""
        return "R0" if self.settled else "r_initial"

    def reproduction_number(self, analysis: Analysis) -> float | None:
        return analysis.r0 if self.settled else analysis.r_initial

    def place(self, scenario: Scenario) -> str:
        """Where the first case is, as in " in the zone 'A'". It is empty if there is only one place to be."""
        places = []
        if scenario.strata is not None:
            places.append(f"the stratum {quoted(scenario.strata.names[self.stratum])}")
        if len(scenario.zones) > 1:
            places.append(f"the zone {quoted(scenario.zones.label(self.zone))}")
        if not places:
            return ""
        return f" in {' of '.join(places)}"

    def growth_rate(self, analysis: Analysis) -> float:
        try:
            return analysis.invasion(initial=not self.settled).growth_rate
        except Unsolvable as error:
            raise InputError(
                f"the sweep needs the branching process, and {error}. Use fewer zones or strata, or "
                "--set mobility.kind=residence."
            ) from None

    def applied_to(self, scenario: Scenario, size: int) -> Scenario:
        """The scenario at this size, with this start."""
        resized = scenario.resize(size)
        counts = _uninfected(Analysis(evolve(for_analysis(resized), durations={})), self.settled)
        own = counts[self.zone, self.stratum]
        if self.source != NOBODY and own[self.source] > 0:
            own[self.source] -= 1
        own[self.target] += 1
        return starting_from(resized, counts)


@dataclass(frozen=True)
class Drift:
    """While nobody is infected, the reproduction number changes by the share `change` in the first `days`."""

    change: float
    days: float

    @property
    def blurs_the_threshold(self) -> bool:
        return abs(self.change) > _MOST_DRIFT


NO_DRIFT = Drift(change=0.0, days=0.0)


def drift_of(start: Start, near_threshold: Analysis) -> Drift:
    """Over the time in which an outbreak just above the threshold grows e-fold, which is when its fate is decided.

    Births, waning, ageing, vaccination and migration all move a population that has not settled.
    """
    if start.settled or not near_threshold.r_initial:
        return NO_DRIFT
    scenario = near_threshold.scenario
    days = 1 / max(start.growth_rate(near_threshold), 1 / scenario.days)
    counts = _in_whole_people(_after(_left_alone(scenario, near_threshold, days)))
    later = Analysis(starting_from(scenario, counts)).r_initial or 0.0
    return Drift(later / near_threshold.r_initial - 1, days)


def start_for(scenario: Scenario) -> Start:
    """Settled if the scenario settles within its run and can then still have an outbreak. Else as it starts."""
    analysis = Analysis(for_analysis(scenario))
    if not scenario.model.infections_of_people or not (analysis.r0 or analysis.r_initial):
        raise InputError(
            f"the sweep needs an R0 above 0 ({analysis.reasons.get('r0', 'it is 0')}). Check the model with `analyze`."
        )
    left_alone = _left_alone(scenario, analysis, scenario.days)
    if left_alone.incidence[..., list(scenario.model.infections)].any():
        raise InputError(
            "the sweep needs an R0, but people are infected even while nobody is infectious. Set the rate of imports "
            "to 0."
        )
    cases = scenario.initial[:, seeded_compartments(scenario)].sum(axis=1)
    zone = int(cases.argmax() if cases.any() else scenario.zones.population.argmax())
    infection = first_infection(scenario)
    settled = _has_settled(analysis, _after(left_alone))
    return Start(zone, infection.source, infection.target, settled, _first_stratum(scenario, zone))


def _left_alone(scenario: Scenario, analysis: Analysis, days: float) -> Runs:
    """The ODE without the first cases."""
    without_cases = markovian(starting_from(scenario, _uninfected(analysis, settled=False)))
    return solve(without_cases, times=np.array([0, days], dtype=float))


def _after(ode: Runs) -> np.ndarray:
    """The last counts, by zone, stratum (if only one) and compartment."""
    zones, compartments = ode.people.shape[-2:]
    return (ode.by_stratum or ode).people[ONLY_RUN, LAST_DAY].reshape(zones, -1, compartments)


def _in_whole_people(exact: np.ndarray) -> np.ndarray:
    exact = np.maximum(exact, 0)  # a solver may overshoot an empty compartment
    return largest_remainder(exact.ravel(), round(exact.sum())).reshape(exact.shape)


def _first_stratum(scenario: Scenario, zone: int) -> int:
    """That with most of the zone's first cases or, if it has none, most of its residents."""
    if scenario.strata is None:
        return 0
    seeded = [index for index in seeded_compartments(scenario) if index not in scenario.model.local]
    cases = scenario.strata.initial[zone][:, seeded].sum(axis=1)
    return int(cases.argmax() if cases.any() else scenario.strata.residents(scenario.model)[zone].argmax())


def susceptible_compartments(scenario: Scenario) -> list[int]:
    model = scenario.model
    return sorted({model.transitions[index].source for index in model.infections_of_people} - {NOBODY})


def _has_settled(analysis: Analysis, at_the_end: np.ndarray) -> bool:
    if not analysis.r_initial:
        return True
    if (analysis.r0 or 0) < _LEAST_LEFT * analysis.r_initial:
        return False
    susceptible = susceptible_compartments(analysis.scenario)
    at_rest = _uninfected(analysis, settled=True)
    return np.allclose(at_the_end[..., susceptible], at_rest[..., susceptible], rtol=_NEAR, atol=1)


def _disease_free(analysis: Analysis) -> Equilibrium | None:
    """`Analysis.disease_free` without its stability, which costs far more than the counts."""
    try:
        steady = equilibria.disease_free(analysis.cycle)
    except Unsolvable:
        return None
    if steady.growth:
        return None
    return equilibria.describe(analysis.cycle, steady.states, exponent=None)


def _uninfected(analysis: Analysis, settled: bool) -> np.ndarray:
    """Whole counts by zone, stratum (if only one) and compartment, with the first cases made susceptible again."""
    at_rest = _disease_free(analysis) if settled else None
    if at_rest is not None:
        # The equilibrium leaves out the counters that go on filling.
        nobody = np.zeros(analysis.mean.zones)
        people = at_rest.by_stratum or at_rest.people
        exact = np.column_stack([people.get(name, nobody).ravel() for name in analysis.scenario.model.compartments])
    else:
        exact = analysis.mean.system.merge_stages(analysis.cycle.healthy_counts)
    return _in_whole_people(exact).reshape(len(analysis.zones), -1, exact.shape[1])
