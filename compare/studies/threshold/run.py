"""The steps of `threshold`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from abm.engines import Engine, engine_named
from abm.running.arguments import whole
from abm.running.ensemble import Runner, checked_runs, derived_seed
from abm.running.jobs import Job, check_engine, check_options
from compare.judging.budget import Cost
from compare.judging.copies import for_analysis, markovian, needs_individuals, varies_in_time
from compare.stats.equivalence import check_tolerance, round_figure
from compare.studies.threshold.estimates import estimate_at_one_size, judge_point
from compare.studies.threshold.factors import TARGETS, factors_across_one, multiplied, transmission_parameter
from compare.studies.threshold.outbreaks import counter_for, joined
from compare.studies.threshold.scenarios import from_one_case, solve_together
from compare.studies.threshold.settings import ThresholdSettings
from compare.studies.threshold.study import Threshold
from compare.words import people
from deterministic.analysis.analyze import Analysis
from deterministic.solving.ode import solve
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, evolve

_SECONDS = 150  # of one core, for the whole sweep
_TAKE_OFF = 0.2  # roughly the share of a sweep's runs that take off, and so cost time
_VAST = 10**8  # people, among whom one case changes nothing that theory computes


@dataclass(frozen=True)
class _Sweep:
    """`theory` has the analysis at each of the `factors` by which `name` is multiplied. Runs start in `zone`."""

    scenario: Scenario
    name: str
    factors: Sequence[float]
    theory: Sequence[Analysis]
    zone: int


def run(scenario: Scenario, settings: ThresholdSettings, runner: Runner) -> Threshold:
    check_tolerance(settings.tolerance)
    engine = engine_named(settings.engine)
    check_engine(scenario, engine)
    check_options([engine], settings.agent, settings.tau_error)
    if varies_in_time(scenario):
        raise InputError(
            "R0 is no threshold while parameters change in time. Remove `changes`, and `t` from the rates."
        )
    runner.tell("R0 and branching process")
    analysis = Analysis(for_analysis(scenario))
    if not analysis.r0:
        raise InputError(
            f"the sweep needs an R0 above 0 ({analysis.reasons.get('r0', 'it is 0')}). Check the model with `analyze`."
        )
    seed = runner.seed(settings.seed, scenario.seed)
    runs = settings.runs
    if runs is None:
        runs = scenario.runs or (60 if engine.slow else 600)
    runs = checked_runs(runs, 10)

    notes: list[str] = []
    sweep = _plan(scenario, settings.parameter, analysis.r0, notes)
    if settings.sizes is None:
        sizes = _default_sizes(sweep, engine, runs)
    else:
        sizes = _checked_sizes(settings.sizes)
        settings = replace(settings, sizes=sizes)
    settings = replace(settings, runs=runs, seed=seed)

    rows = [row for size in sizes for row in _run_at(size, sweep, settings, runs, seed, runner)]
    table = pd.DataFrame(rows).sort_values(["population", "r0"], ignore_index=True)
    estimates = pd.DataFrame([estimate_at_one_size(part) for _, part in table.groupby("population")])
    return Threshold(scenario, settings, notes + _notes(sweep) + analysis.notes, sweep.name, table, estimates)


def _plan(scenario: Scenario, parameter: str | None, r0: float, notes: list[str]) -> _Sweep:
    if parameter is None:
        scenario, name = transmission_parameter(scenario)
        factors = [target / r0 for target in TARGETS]
    else:
        name = parameter
        factors = factors_across_one(markovian(scenario), parameter, notes)
    cases = scenario.initial[:, list(scenario.model.infected)].sum(axis=1)
    zone = int(cases.argmax() if cases.any() else scenario.zones.population.argmax())
    size = max(scenario.population, _VAST)
    theory = [Analysis(for_analysis(from_one_case(multiplied(scenario, name, f), size, zone))) for f in factors]
    return _Sweep(_long_enough(scenario, theory), name, factors, theory, zone)


def _long_enough(scenario: Scenario, theory: Sequence[Analysis]) -> Scenario:
    """Outbreaks near the threshold are slow. This gives one twenty e-folds, within ten times the run."""
    slowest_r0 = 1.05
    if scenario.model.replenishes:  # endemic runs cost time to their last day, so a faster outbreak has to do
        slowest_r0 = 1.2
    growth = min(theory, key=lambda each: abs((each.r0 or 0) - slowest_r0)).growth_rate or 0
    wanted = min(20 / max(growth, 1e-9), 10 * scenario.days)
    days = max(scenario.days, float(round_figure(wanted)))
    return evolve(scenario, days=days, every=max(scenario.every, days // 200))


def _checked_sizes(sizes: Sequence[int]) -> list[int]:
    if not len(sizes):
        raise InputError("give at least one size, such as --sizes 1e3,1e4,1e5.")
    return sorted({whole(size, "a size", 10, limits.PEOPLE) for size in sizes})


def _default_sizes(sweep: _Sweep, engine: Engine, runs: int) -> list[int]:
    """Three sizes, up to the largest that is affordable. The two smaller add at most about 30% to its cost."""
    costliest = multiplied(sweep.scenario, sweep.name, sweep.factors[-1])
    cost = Cost(costliest, solve(markovian(costliest)))
    seconds_a_run = _SECONDS / (1.3 * _TAKE_OFF * (runs * len(sweep.factors)))
    largest = min(cost.size(engine, seconds_a_run, least=2000), 1_000_000)
    if largest >= 100_000:
        ratio = 10
    elif largest >= 8000:
        ratio = 4
    else:
        ratio = 2
    return [round_figure(largest / ratio**2), round_figure(largest / ratio), largest]


def _run_at(
    size: int, sweep: _Sweep, settings: ThresholdSettings, runs: int, seed: int, runner: Runner
) -> list[dict[str, object]]:
    """A row for each factor."""
    engine = engine_named(settings.engine)
    runner.tell(f"ODE, {people(size)} people")
    points = [from_one_case(multiplied(sweep.scenario, sweep.name, f), size, sweep.zone) for f in sweep.factors]
    odes = solve_together([markovian(point) for point in points])
    quiet = replace(runner, progress=None)  # the progress shown is that of the whole size
    rows = []
    for index, (point, ode, theory) in enumerate(zip(points, odes, sweep.theory, strict=True)):
        r0 = theory.r0 or 0.0
        chance = theory.outbreak_probability_initial
        counter = counter_for(point)
        job = Job(
            point,
            engine,
            derived_seed(seed, size, index),
            settings.agent,
            settings.tau_error,
            until_extinct=True,
            reduce=counter,
        )
        batches = []
        for batch in quiet.batches(job, runs):
            batches.append(batch)
            runner.tell(
                f"{engine.name}, {people(size)} people", index * runs + sum(map(len, batches)), runs * len(points)
            )
        row: dict[str, object] = {"population": size, "factor": sweep.factors[index], "r0": r0}
        row["branching"] = np.nan if chance is None else chance
        rows.append(row | judge_point(point, joined(batches), counter(ode), r0, settings.tolerance))
    return rows


def _notes(sweep: _Sweep) -> list[str]:
    scenario = sweep.scenario
    notes = [
        f"Every run starts at the disease-free state with one first case in {scenario.zones.label(sweep.zone)}, and "
        f"lasts up to {scenario.days:g} days. The ODE starts from the same counts.",
        "The peak and its time are not judged here, and can be off further from R0 = 1; `compare` judges them.",
    ]
    if needs_individuals(scenario):
        notes.append(
            "R0 and the ODE leave out the options that only agents can honour, so the threshold shows their effect."
        )
    return notes
