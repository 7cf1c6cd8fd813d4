"""The steps of `converge`."""

from dataclasses import replace

import numpy as np

from abm.engines import engine_named
from abm.running.ensemble import Runner, checked_runs, derived_seed
from abm.running.jobs import Job, check_engine, check_options
from compare.judging.budget import Cost
from compare.judging.copies import first_cases, markovian
from compare.judging.reference import build_reference, with_mobility
from compare.stats.equivalence import check_tolerance, round_figure
from compare.stats.intervals import FEWEST_RUNS
from compare.studies.converge.distances import Distances
from compare.studies.converge.estimates import Rung, estimate
from compare.studies.converge.gauge import build_gauge
from compare.studies.converge.settings import ConvergeSettings
from compare.studies.converge.sizes import checked_sizes, default_sizes, smallest_copy
from compare.studies.converge.study import Convergence
from compare.words import people
from deterministic.solving.ode import solve
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

_SECONDS = 180  # of one core, for all sizes


def run(scenario: Scenario, settings: ConvergeSettings, runner: Runner) -> Convergence:
    check_tolerance(settings.tolerance)
    engine = engine_named(settings.engine)
    check_engine(scenario, engine)
    check_options([engine], settings.agent, settings.tau_error)
    runs = scenario.runs if settings.runs is None else settings.runs
    if runs is not None:
        checked_runs(runs, FEWEST_RUNS)
    if not scenario.population or (scenario.model.can_die_out and not first_cases(scenario)):
        raise InputError("there is nothing to converge: the scenario has no people or no first case. Add some.")
    seed = runner.seed(settings.seed, scenario.seed)
    settings = replace(settings, runs=runs, seed=seed)

    runner.tell("ODE and theory")
    notes: list[str] = []
    cost = Cost(scenario, solve(markovian(scenario)))
    if settings.sizes is None:
        sizes = default_sizes(scenario, cost, engine)
    else:
        sizes = checked_sizes(settings.sizes)
        settings = replace(settings, sizes=sizes)
    base = smallest_copy(scenario, sizes[0], may_add_cases=settings.sizes is None and engine.slow, notes=notes)
    references = [build_reference(base.resize(size), with_mobility(settings.ode_mobility)) for size in sizes]
    rungs = [Rung(each, build_gauge(each, settings.ode_mobility), Distances()) for each in references]

    # Runs in inverse proportion to the root of their cost give the most precision for the time (Neyman).
    root_cost = np.array([cost.seconds(engine, size) for size in sizes]) ** 0.5
    affordable = np.clip(_SECONDS / root_cost.sum() / root_cost, 10 if engine.slow else 24, 1000)
    for rung, count in zip(rungs, affordable, strict=True):
        job = Job(
            rung.reference.scenario,
            engine,
            derived_seed(seed, rung.size),
            settings.agent,
            settings.tau_error,
            until_extinct=True,
            reduce=rung.gauge,
        )
        for record in runner.batches(job, runs or round_figure(count), f"{engine.name}, {people(rung.size)} people"):
            rung.distances.add(record)

    usable = _with_lasting_outbreaks(rungs, notes)
    runner.tell("theory")
    return estimate(scenario, settings, usable, notes)


def _with_lasting_outbreaks(rungs: list[Rung], notes: list[str]) -> list[Rung]:
    usable = [rung for rung in rungs if rung.distances.counted >= FEWEST_RUNS]
    if len(usable) < 2:
        raise InputError(
            f"fewer than two sizes had {FEWEST_RUNS} runs with a lasting outbreak. Raise --runs or --sizes."
        )
    dropped = [people(rung.size) for rung in rungs if rung not in usable]
    if dropped:
        notes.append(f"At {', '.join(dropped)} people too few runs had a lasting outbreak, so that is left out.")
    return usable
