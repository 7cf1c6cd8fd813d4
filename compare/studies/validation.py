"""`cross_validate`: every engine against the ODE, and Mesa against Gillespie."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from abm.running.ensemble import Runner, checked_runs, derived_seed, whole
from abm.running.jobs import ENGINES, Job, check_engine, check_options
from compare import outside
from compare.budget import Cost
from compare.reference import Reference, build_reference, markovian, other_mobility
from compare.stats import consistency
from compare.stats.intervals import FEWEST_RUNS, LEVEL, UNDECIDED, check_tolerance
from compare.stats.judgement import judge
from compare.stats.tally import Tally
from compare.studies.comparison import Comparison, Ensemble
from compare.words import people
from zonemodel import limits
from zonemodel.building.schema import SeriesReading, validate
from zonemodel.errors import InputError, choice
from zonemodel.scenario import Scenario
from zonemodel.tables.series import read_trajectories

_SECONDS = 140  # of one core, for each engine
_MESA_AT_FULL_SIZE, _MESA_RESIZED = 7.0, 3.0  # seconds a run
_FIRST_LOOK = 25


@dataclass(frozen=True)
class _Sampler:
    """Runs ensembles and judges them. With several looks, each spends an equal part of the error rate."""

    runner: Runner
    seed: int
    tolerance: float
    runs: int | str | None
    max_runs: int | None
    agent: type | None
    tau_error: float | None

    def looks(self, engine: str, cost: Cost, population: int) -> list[int]:
        usual = cost.runs(engine, _SECONDS, 20, 200 if engine == "mesa" else 1000, population)
        if self.runs != "auto":
            return [int(self.runs or usual)]
        most = self.max_runs or 4 * usual
        return [*(_FIRST_LOOK << n for n in range(30) if _FIRST_LOOK << n < 0.75 * most), most]

    def ensemble(self, engine: str, reference: Reference, looks: Sequence[int], stream: int = 0) -> Ensemble:
        scenario = reference.scenario
        seed = derived_seed(self.seed, stream) if stream else self.seed
        agent, error = self.agent if engine == "mesa" else None, self.tau_error if engine == "tau" else None
        job, tally = Job(scenario, engine, seed, agent, error, reduce=reference.measure), reference.tally()
        for runs in looks:
            for record in self.runner.batches(job, runs, f"{engine}, {people(scenario.population)} people", tally.runs):
                tally.add(record)
            judgement = judge(tally, self.tolerance, 1 - (1 - LEVEL) / len(looks), _expected_share(reference, tally))
            if judgement.verdict != UNDECIDED:
                break
        return Ensemble(engine, reference, tally, judgement, self.tolerance, len(looks), seed)


def cross_validate(
    scenario: Scenario,
    runner: Runner,
    *,
    engines: Sequence[str] | None,
    runs: int | str | None,
    max_runs: int | None,
    seed: int | None,
    tolerance: float,
    agent: type | None,
    tau_error: float | None,
    mesa_population: int | None,
    ode: outside.RightHandSide | None,
    ode_mobility: str | None,
    against: Any,
    reading: Mapping[str, Any] | None,
) -> Comparison:
    runs = scenario.runs if runs is None else runs
    chosen = _engines(scenario, engines, alone=ode is not None or against is not None, agent=agent)
    _check(chosen, runs, max_runs, tolerance, mesa_population, [ode, ode_mobility, against], reading)
    check_options(chosen, agent, tau_error)
    sampler = _Sampler(runner, runner.seed(seed, scenario.seed), tolerance, runs, max_runs, agent, tau_error)
    notes: list[str] = []
    runner.tell("ODE and thresholds")
    reference, supplied, equations = _reference(scenario, ode, ode_mobility, against, reading, notes)
    if supplied is not None and "gillespie" not in chosen:
        raise InputError("supplied runs are tested against Gillespie. Include gillespie in the engines.")
    cost, size = Cost(scenario, reference.limit), scenario.population
    small = mesa_population or (cost.size("mesa", _MESA_RESIZED) if cost("mesa") > _MESA_AT_FULL_SIZE else size)
    small = size if not size or (small > size and not mesa_population) else small
    if not reference.is_limit and not ode_mobility and (agent or chosen == ["mesa"]):
        if mesa_population not in (None, size):
            raise InputError(
                "the supplied ODE has one size, so agents that are to judge it must run at that size. "
                "Leave out the population for Mesa, or let Gillespie judge it."
            )
        small = size
    copy = reference
    if "mesa" in chosen and small != size:
        copy = build_reference(scenario.resize(small), other_mobility(ode_mobility) if ode_mobility else None)
        notes.append(
            _resizing_note(reference, copy, asked=bool(mesa_population), own_ode=ode is not None or against is not None)
        )
    if "mesa" in chosen:
        Job(copy.scenario, "mesa", 0).require_memory(1)
    ensembles = {}
    for engine in chosen:
        at = copy if engine == "mesa" else reference
        ensembles[engine] = sampler.ensemble(
            engine, at, sampler.looks(engine, cost, at.scenario.population), engine == "tau"
        )
    pairs = {}
    if "mesa" in chosen and markovian(scenario) is scenario and ("gillespie" in chosen or copy is not reference):
        partner = "gillespie" if copy is reference else "gillespie_at_mesa_size"
        if partner not in ensembles:
            count = max(cost.runs("gillespie", _SECONDS / 5, 100, 1000, small), ensembles["mesa"].tally.runs)
            ensembles[partner] = sampler.ensemble("gillespie", copy, [count], stream=2)
        pairs["mesa"] = partner
    if supplied is not None:
        tally = reference.tally()
        tally.add(reference.measure({"people": supplied}))
        ensembles["supplied"] = Ensemble(
            "supplied", reference, tally, judge(tally, tolerance), tolerance, 1, sampler.seed
        )
        pairs["supplied"] = "gillespie"
    tests = {
        name: _same_law(ensembles[name], ensembles[partner], len(pairs), sampler.seed)
        for name, partner in pairs.items()
        if min(ensembles[name].tally.runs, ensembles[partner].tally.runs) >= consistency.FEWEST_RUNS
    }
    if len(tests) < len(pairs):
        notes.append(f"A test against Gillespie needs {consistency.FEWEST_RUNS} runs of each, so it is left out.")
    settings = {
        "engines": chosen,
        "runs": runs,
        "max_runs": max_runs,
        "seed": sampler.seed,
        "tolerance": tolerance,
        "mesa_population": mesa_population,
        "tau_error": tau_error,
        "ode_mobility": ode_mobility,
        "against": None if against is None else str(against) if isinstance(against, str | PathLike) else "table",
        "reading": reading,
        "agent": agent and agent.__name__,
        "ode": None if ode is None else getattr(ode, "__name__", "function"),
    }
    runner.tell("theory")
    return Comparison(scenario, settings, notes + _caveats(ensembles, runs == "auto"), ensembles, tests, equations)


def _expected_share(reference: Reference, tally: Tally) -> float | None:
    """It is costly on a large graph, and matters to the verdict only when hardly any run took off."""
    return reference.predicted_share if tally.major.sum() < FEWEST_RUNS <= tally.runs else None


def _engines(scenario: Scenario, engines: Sequence[str] | None, alone: bool, agent: type | None) -> list[str]:
    """Another's ODE is judged by Gillespie alone, unless agents are asked for."""
    if engines is None:
        return (
            ["mesa"]
            if markovian(scenario) is not scenario
            else ["gillespie"]
            if alone and not agent
            else ["gillespie", "mesa"]
        )
    names = [engines] if isinstance(engines, str) else engines
    asked = {choice(name, ["ode", *ENGINES], "engine") for name in names}
    chosen = [name for name in ENGINES if name in asked]
    if not chosen:
        raise InputError(f"the ODE needs an engine to be compared with. Add one of {', '.join(ENGINES)}.")
    for engine in chosen:
        check_engine(scenario, engine)
    return chosen


def _check(
    engines: list[str],
    runs: Any,
    max_runs: int | None,
    tolerance: float,
    mesa_population: int | None,
    odes: list[Any],
    reading: Any,
) -> None:
    check_tolerance(tolerance)
    if runs not in (None, "auto"):
        checked_runs(runs)
    if max_runs is not None:
        whole(max_runs, "max runs", 5, limits.RUNS)
        if runs != "auto":
            raise InputError("a largest number of runs is the budget of --runs auto. Use both, or --runs alone.")
    if mesa_population is not None:
        whole(mesa_population, "the population for Mesa", 1, limits.PEOPLE)
        if "mesa" not in engines:
            raise InputError(
                "a population for Mesa was given, but mesa is not among the engines. Add it, or drop that."
            )
    if sum(each is not None for each in odes) > 1:
        raise InputError("there can be one ODE to judge. Give only one of ode, --ode-mobility and --against.")
    if reading and odes[2] is None:
        raise InputError("--read says how to read the file of --against. Give that file, or leave --read out.")


def _reference(
    scenario: Scenario, ode: Any, ode_mobility: str | None, against: Any, reading: Any, notes: list[str]
) -> tuple[Reference, np.ndarray | None, outside.EquationCheck | None]:
    """What to judge against, any runs that were supplied, and any check of given equations."""
    if ode is not None:
        if not callable(ode):
            raise InputError("`ode` must be a function f(t, y). For a curve in a file, use `against`.")
        equations, solved = outside.check_equations(ode, markovian(scenario)), outside.solve_function(ode, scenario)
        return (
            build_reference(scenario, lambda _: solved, outside.outside_measure(scenario, solved["people"])),
            None,
            equations,
        )
    if against is None:
        differs = (
            ode_mobility
            and scenario.with_values({"mobility.kind": ode_mobility}).mobility.kind != scenario.mobility.kind
        )
        return build_reference(scenario, other_mobility(ode_mobility) if ode_mobility and differs else None), None, None
    given = read_trajectories(
        against, scenario.zones, scenario.model.compartments, validate(SeriesReading, reading or {}, "read")
    )
    notes += given.notices
    values = outside.on_grid(given, scenario, notes)
    base = outside.outside_measure(scenario, values)
    if scenario.model.infections and not base.counts_cases:
        notes.append("The supplied values do not show how many were ever infected, so the attack rate is left out.")
    if len(values) == 1 and not np.any(np.nan_to_num(given.people) % 1):
        notes.append(
            "The curve is all whole numbers. If it is one stochastic run, give ten or more, with a `run` column."
        )
    if len(values) > 1:
        return build_reference(scenario, base=base), values, None
    return build_reference(scenario, lambda _: {"people": values}, base), None, None


def _same_law(first: Ensemble, second: Ensemble, pairs: int, seed: int) -> consistency.Consistency:
    """The level is split among the pairs, and among the sample sizes at which --runs auto could have stopped."""
    zones = first.reference.scenario.zones
    names = [zones.label(zone) for zone in first.reference.measure.watched]
    return consistency.compare_laws(
        first.tally, second.tally, names, seed, consistency.ALPHA / (pairs * first.looks * second.looks)
    )


def _resizing_note(full: Reference, copy: Reference, asked: bool, own_ode: bool) -> str:
    first_cases = int(copy.scenario.initial[:, list(copy.scenario.model.infected)].sum())
    why = "As asked," if asked else f"{people(full.scenario.population)} people would take Mesa too long, so"
    note = (
        f"{why} Mesa ran on a copy resized to {people(copy.scenario.population)} people with {first_cases:,} first "
        "case(s). The ODE was solved at that size too, and Mesa's verdict is about that size, not the real one."
    )
    return note + " The supplied ODE has one size, so that verdict is about the scenario's own ODE." * own_ode


def _caveats(ensembles: dict[str, Ensemble], auto: bool) -> list[str]:
    main, notes = next(iter(ensembles.values())), []
    reference, scenario = main.reference, main.reference.scenario
    if markovian(scenario) is not scenario:
        notes.append(
            "The scenario has options that only agents can honour. The ODE is solved without them, so the errors "
            "include their effect, and Gillespie cannot check Mesa."
        )
    for each in {each.reference: each for each in reversed(ensembles.values())}.values():
        if not each.tally.separable:
            notes.append(
                f"At {people(each.population)} people, minor and major outbreaks cannot be told apart, so every run "
                f"counts. The share of major ones depends on the cut ({each.reference.measure.cut:,.0f} cases)."
            )
    if not reference.peak_seen:
        notes.append("The output times are too far apart to see the peak, so it is left out. Lower run.every.")
    if isinstance(reference.variances, str):
        notes.append(f"The linear noise approximation is left out: {reference.variances}.")
    curve = reference.record["curves"][0, :, -1]
    if curve.argmax() == len(curve) - 1 and curve[-1] > 1.01 * curve[-2] > 0:
        notes.append("The ODE is still rising on the last day, so the peak is only the highest so far. Raise run.days.")
    if auto:
        spent = [name for name, each in ensembles.items() if each.judgement.verdict == UNDECIDED and name in ENGINES]
        notes.append(
            f"Runs were added until the verdict was decided. To allow for up to {main.looks} looks, the intervals are "
            f"at {main.judgement.level:.1%}." + f" The budget of {' and '.join(spent)} was spent first." * bool(spent)
        )
    return notes + reference.analysis.notes
