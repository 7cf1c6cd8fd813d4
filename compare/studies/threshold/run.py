"""The steps of `threshold`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from abm.engines import Engine, engine_named
from abm.running.ensemble import Runner, checked_runs, derived_seed
from abm.running.jobs import Job, check_engine, check_options
from abm.running.queueing import Order
from compare.judging.budget import Cost
from compare.judging.copies import for_analysis, markovian, needs_individuals, varies_in_time
from compare.outcomes.outbreaks import CRITICAL
from compare.stats.equivalence import check_tolerance, round_figure
from compare.studies.threshold import factors, sizes
from compare.studies.threshold.estimates import estimate_at_one_size
from compare.studies.threshold.findings import AtOneSize, Lack
from compare.studies.threshold.odes import Solved, solve_all
from compare.studies.threshold.outbreaks import Outbreaks, counter_for, joined
from compare.studies.threshold.points import Judged, Point, judge
from compare.studies.threshold.pruning import pruned
from compare.studies.threshold.settings import ThresholdSettings
from compare.studies.threshold.start import Drift, Start, drift_of, start_for, susceptible_compartments
from compare.studies.threshold.study import Threshold
from compare.words import figure, people, series
from deterministic.analysis.analyze import Analysis
from deterministic.analysis.branching import from_first_cases, survival
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.ode import solve
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, evolve

_VAST = 10**8  # people, among whom one case changes nothing that theory computes
_FEWEST_TAKING_OFF = 0.02  # the share of runs, for their cost. Near the threshold, minor outbreaks are long too
_JUST_ABOVE = 1.1  # about the lowest R0 that bears on the fit


@dataclass(frozen=True)
class _Sweep:
    """`name` is multiplied by each of the `factors` and, if those show no threshold, by the `further` ones."""

    scenario: Scenario
    start: Start
    name: str
    factors: Sequence[float]
    further: Sequence[float]

    def at(self, factor: float, size: int) -> Scenario:
        return self.start.applied_to(factors.multiplied(self.scenario, self.name, factor), size)


class _Theory:
    """The analysis at each factor of a sweep. It is the same at all sizes, and so is made once."""

    def __init__(self, sweep: _Sweep) -> None:
        self._sweep = sweep
        self._analyses: dict[float, Analysis] = {}
        self._chances: dict[float, float] = {}

    def analysis(self, factor: float) -> Analysis:
        if factor not in self._analyses:
            vast = self._sweep.at(factor, max(self._sweep.scenario.population, _VAST))
            self._analyses[factor] = Analysis(for_analysis(vast))
        return self._analyses[factor]

    def r0(self, factor: float) -> float:
        return self._sweep.start.reproduction_number(self.analysis(factor)) or 0.0

    def branching(self, factor: float) -> float:
        """With the populations held as they start, as they are for the reproduction number that is swept."""
        if 1 / CRITICAL <= self.r0(factor) <= CRITICAL:
            # Rounding may put R0 above 1, where Newton's method would crawl to 0 for longer than all the rest takes.
            return 0.0
        if factor not in self._chances:
            analysis = self.analysis(factor)
            try:
                self._chances[factor] = from_first_cases(analysis.mean, survival(analysis.invasion(initial=True)))
            except Unsolvable:
                self._chances[factor] = np.nan
        return self._chances[factor]


def run(scenario: Scenario, settings: ThresholdSettings, runner: Runner) -> Threshold:
    check_tolerance(settings.tolerance)
    engine = engine_named(settings.engine)
    check_engine(scenario, engine)
    check_options([engine], settings.agent, settings.tau_error)
    if varies_in_time(scenario):
        raise InputError(
            "R0 is no threshold while parameters change in time or people are moved. Remove `changes`, and `t` and "
            "any series from the rates."
        )
    runs = scenario.runs if settings.runs is None else settings.runs
    if runs is not None:
        runs = checked_runs(runs, 10)
    if settings.sizes is not None:
        settings = replace(settings, sizes=sizes.checked_sizes(settings.sizes))

    runner.tell("R0 and branching process")
    notes: list[str] = []
    active = pruned(scenario)
    analysis = Analysis(for_analysis(active))
    sweep = _plan(active, analysis, settings.parameter, notes)
    theory = _Theory(sweep)
    sweep = replace(sweep, scenario=_long_enough(sweep, theory))
    effort = _effort(sweep, engine, settings.sizes, runs)
    seed = runner.seed(settings.seed, scenario.seed)
    settings = replace(settings, sizes=effort.sizes, runs=effort.runs, seed=seed)

    just_above = min(sweep.factors, key=lambda factor: abs(theory.r0(factor) - _JUST_ABOVE))
    drift = drift_of(sweep.start, theory.analysis(just_above))
    sweeper = _Sweeper(sweep, theory, drift, settings, effort.runs, seed, runner)
    return Threshold(
        scenario=scenario,
        settings=settings,
        notes=notes + _notes(scenario, active, sweep, analysis) + analysis.notes,
        swept=sweep.name,
        start=sweep.start,
        drift=drift,
        days=sweep.scenario.days,
        own_r0=sweep.start.reproduction_number(analysis) or 0.0,
        immune=_immune_share(sweep.start.applied_to(active, _VAST)),
        by_size=sweeper.at_sizes(effort.sizes),
    )


def _plan(scenario: Scenario, analysis: Analysis, parameter: str | None, notes: list[str]) -> _Sweep:
    start = start_for(scenario)
    if parameter is None:
        r0 = start.reproduction_number(analysis) or np.nan
        scenario, name = factors.transmission_parameter(scenario)
        usual = [target / r0 for target in factors.TARGETS]
        return _Sweep(scenario, start, name, usual, further=[target / r0 for target in factors.FURTHER_TARGETS])
    factors.check_parameter(scenario, parameter)
    # A rate of vaccination changes nothing at the start, but does change where the population settles.
    if analysis.r0 and not factors.changes_with(markovian(scenario), parameter, start):
        start = replace(start, settled=True)
    across_one = factors.factors_across_one(markovian(scenario), parameter, start, notes)
    return _Sweep(scenario, start, parameter, across_one, further=[])


def _long_enough(sweep: _Sweep, theory: _Theory) -> Scenario:
    """Outbreaks near the threshold are slow. This gives one twenty e-folds, within ten times the run."""
    scenario = sweep.scenario
    slowest_r0 = 1.05
    if scenario.model.replenishes:  # endemic runs cost time to their last day, so a faster outbreak has to do
        slowest_r0 = 1.2
    slowest = min(sweep.factors, key=lambda factor: abs(theory.r0(factor) - slowest_r0))
    growth = sweep.start.growth_rate(theory.analysis(slowest))
    wanted = min(20 / max(growth, 1e-9), 10 * scenario.days)
    days = max(scenario.days, float(round_figure(wanted)))
    return evolve(scenario, days=days, every=max(scenario.every, days // 200))


def _effort(sweep: _Sweep, engine: Engine, asked_sizes: Sequence[int] | None, runs: int | None) -> sizes.Effort:
    if asked_sizes is not None:
        return sizes.Effort(list(asked_sizes), runs or sizes.usual_runs(engine))
    own = sweep.scenario.population
    costliest = sweep.at(sweep.factors[-1], own)
    cost = Cost(costliest, solve(markovian(costliest), among_many=True))
    return sizes.default_effort(own, cost, engine, len(sweep.factors), runs)


@dataclass(frozen=True)
class _Sweeper:
    """Makes and judges the runs of a sweep."""

    sweep: _Sweep
    theory: _Theory
    drift: Drift
    settings: ThresholdSettings
    runs: int
    seed: int
    runner: Runner

    def at_sizes(self, sizes: Sequence[int]) -> list[AtOneSize]:
        """In the order of the sizes, which must rise."""
        solved = self._solved(sizes, self.sweep.factors)
        # The largest goes first, since its long runs keep the workers busy while the branching processes are solved.
        found = {size: self._at_size(size, solved[size]) for size in reversed(sizes)}
        return [found[size] for size in sizes]

    def _at_size(self, size: int, solved: Sequence[Solved]) -> AtOneSize:
        judged = self._judged(size, self.sweep.factors, solved, first=0)
        curve_holds = _branching_covers(self.sweep.scenario)
        drifts = self.drift.blurs_the_threshold
        found = estimate_at_one_size(judged, curve_holds, drifts)
        # Outbreaks that stay local or are cut short are cheap, so it costs little to see where that ends.
        further = self.sweep.further
        if found.lack not in (None, Lack.DRIFT) and (found.stays_local or found.cut_short_to) and further:
            judged += self._judged(size, further, self._solved([size], further)[size], first=len(judged))
            found = estimate_at_one_size(judged, curve_holds, drifts)
        return found

    def _solved(self, sizes: Sequence[int], at_factors: Sequence[float]) -> dict[int, list[Solved]]:
        """By size, and in the order of the factors."""
        self.runner.tell("ODE")
        scenarios = [self.sweep.at(factor, size) for size in sizes for factor in at_factors]
        solved = iter(solve_all(scenarios, self.sweep.start.settled))
        return {size: list(islice(solved, len(at_factors))) for size in sizes}

    def _judged(self, size: int, at_factors: Sequence[float], solved: Sequence[Solved], first: int) -> list[Judged]:
        """`first` is the number of points that this size has had, so that each gets a seed of its own."""
        orders = (
            Order(self._job(each, factor, derived_seed(self.seed, size, index)), self.runs)
            for index, (factor, each) in enumerate(zip(at_factors, solved, strict=True), start=first)
        )
        label = f"{engine_named(self.settings.engine).name}, {people(size)} people"
        judged: list[Judged] = []
        batches = []
        done = 0
        for delivery in self.runner.deliveries(orders):
            batches.append(delivery.batch)
            done += delivery.count
            self.runner.tell(label, done, self.runs * len(at_factors))
            if delivery.is_last:
                point = self._point(size, at_factors[len(judged)], solved[len(judged)])
                judged.append(judge(point, joined(batches), self.settings.tolerance))
                batches = []
        return judged

    def _job(self, solved: Solved, factor: float, seed: int) -> Job[Outbreaks]:
        """Most runs die out at once. In batches sized for whole epidemics, handing them out would cost the most."""
        settings = self.settings
        taking_off = max(1 - 1 / max(self.theory.r0(factor), 1), _FEWEST_TAKING_OFF)
        return Job(
            solved.scenario,
            engine_named(settings.engine),
            seed,
            settings.agent,
            settings.tau_error,
            until_extinct=True,
            reduce=counter_for(solved.scenario),
            among_many=True,
            events=taking_off * solved.events,
        )

    def _point(self, size: int, factor: float, solved: Solved) -> Point:
        r0 = self.theory.r0(factor)
        branching = self.theory.branching(factor)
        return Point(solved.scenario, size, factor, r0, self.sweep.start.zone, branching, solved.ode, solved.unchecked)


def _branching_covers(scenario: Scenario) -> bool:
    """Of the options that need individuals, the branching process has only their infectiousness."""
    return not needs_individuals(evolve(scenario, dispersion=None))


def _immune_share(scenario: Scenario) -> float:
    model = scenario.model
    susceptible = susceptible_compartments(scenario)
    if not susceptible:
        return 0.0
    immune = [index for index in model.people if index not in (*susceptible, *model.infected)]
    return float(scenario.initial[:, immune].sum() / scenario.initial[:, list(model.people)].sum())


def _notes(given: Scenario, active: Scenario, sweep: _Sweep, analysis: Analysis) -> list[str]:
    start = sweep.start
    state = "at the disease-free state" if start.settled else "with the scenario's own population and immunity,"
    notes = [
        f"Every run starts {state} with one first case{start.place(given)}, and lasts up to "
        f"{sweep.scenario.days:g} days. The ODE starts from the same counts.",
        "The peak and its time are not judged here, and can be off further from R0 = 1; `compare` judges them.",
    ]
    r0, r_initial = analysis.r0, analysis.r_initial
    if not start.settled:
        notes.append(
            f"The sweep is of r_initial, also where a table has `r0`. It is {figure(r_initial)} in the scenario. R0 "
            f"({figure(r0)}) is that of a settled population, which does not govern this start."
        )
    elif r0 and r_initial and not np.isclose(r0, r_initial, rtol=0.01):
        notes.append(
            f"The sweep is of R0, which is {figure(r0)} once the scenario's population has settled. Its own first "
            f"cases meet r_initial, which is {figure(r_initial)}."
        )
    kept = {step.label for step in active.model.transitions}
    left_out = [step.label for step in given.model.transitions if step.label not in kept]
    if left_out:
        case = given.model.compartments[start.target]
        notes.append(f"R0 and the runs leave out {series(left_out)}, which cannot happen after one case in {case}.")
    if needs_individuals(given):
        notes.append(
            "R0 and the ODE leave out the options that only individuals can honour, so the threshold shows their "
            "effect."
        )
    if not _branching_covers(given):
        notes.append(
            "The branching process has neither these stays, time steps nor households, so the runs need not follow its "
            "curve. The threshold is fitted with the curve's steepness left free, which widens its interval."
        )
    return notes
