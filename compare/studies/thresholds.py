"""`threshold`: whether runs switch from dying out to taking off where the ODE says, at R0 = 1."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import PchipInterpolator

from abm.running.ensemble import Runner, checked_runs, derived_seed, whole
from abm.running.jobs import Job
from compare.budget import Cost, round_figure
from compare.reference import markovian
from compare.stats import intervals
from compare.stats.intervals import DIFFERS, LEVEL, UNKNOWN, Interval
from compare.stats.outcomes import ATTACK, ENDEMIC, minor_reach, outbreak_cut, plain_measure
from compare.stats.tally import Tally
from compare.studies import sweeps
from compare.studies.study import Study
from compare.words import figure, people, with_interval
from deterministic.analysis.analyze import Analysis
from deterministic.solving.ode import solve
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario, evolve

_SECONDS = 150  # of one core, for the whole sweep
_RUNS = {"gillespie": 600, "tau": 600, "mesa": 60}
_MAJOR = 0.2  # roughly the share of a sweep's runs that take off, and so cost time


@dataclass(frozen=True, eq=False, repr=False)
class Threshold(Study):
    """`sweep` has a row for each size and R0. `estimates` has the threshold and the misleading zone at each size."""

    command = "threshold"
    swept: str
    sweep: pd.DataFrame
    estimates: pd.DataFrame

    @property
    def threshold(self) -> float | None:
        """The R0 at which the runs of the largest size start to have major outbreaks."""
        value = self.estimates.threshold.iloc[-1]
        return None if np.isnan(value) else float(value)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"sweep": self.sweep, "estimates": self.estimates}

    @property
    def answer(self) -> str:
        small, large = self.estimates.iloc[0], self.estimates.iloc[-1]
        if not self.sweep.r0.min() <= 1 + 1e-6 < self.sweep.r0.max():
            return (
                f"No value of {self.swept} that was tried takes R0 across 1: it runs from "
                f"{figure(self.sweep.r0.min())} to {figure(self.sweep.r0.max())}."
            )
        if self.threshold is None:
            return (
                f"With up to {people(large.population)} people, minor and major outbreaks cannot be told apart well "
                "enough to locate the threshold."
            )
        found = Interval(large.threshold, large.low, large.high)
        text = (
            f"With {people(large.population)} people, major outbreaks begin at R0 = "
            f"{with_interval(found, '{:.3f}'.format)}, "
            f"which {'agrees with' if found.low <= 1 <= found.high else 'differs from'} the ODE's 1."
        )
        zones = [
            f"from {row.misleads_from:.2f} to {row.misleads_to:.2f} with {people(row.population)} people"
            for row in (large, small)
            if row.width > 0
        ]
        judged = "endemic level" if "endemic_level" in self.sweep else "final size"
        misleads = f" Near it the ODE's {judged} misleads: for R0 {', and '.join(dict.fromkeys(zones))}."
        return text + misleads * bool(zones)

    def _findings(self) -> dict[str, Any]:
        largest = self.estimates.iloc[-1]
        found = {"threshold": self.threshold, "threshold_interval": [largest.low, largest.high], "swept": self.swept}
        return found | {"estimates": self.estimates, "sweep": self.sweep}


def threshold(
    scenario: Scenario,
    runner: Runner,
    *,
    parameter: str | None,
    sizes: Sequence[int] | None,
    engine: str,
    runs: int | None,
    seed: int | None,
    tolerance: float,
    agent: type | None,
    tau_error: float | None,
) -> Threshold:
    intervals.check_tolerance(tolerance)
    Job(scenario, engine, 0, agent, tau_error)
    if scenario.changes or scenario.model.timed:
        raise InputError(
            "R0 is no threshold while parameters change in time. Remove `changes`, and `t` from the rates."
        )
    runner.tell("R0 and branching process")
    original, analysis = scenario, _analysis(scenario)
    if not analysis.r0:
        raise InputError(
            f"the sweep needs an R0 above 0 ({analysis.reasons.get('r0', 'it is 0')}). Check the model with `analyze`."
        )
    seed, notes = runner.seed(seed, scenario.seed), list[str]()
    count = checked_runs(next(n for n in (runs, scenario.runs, _RUNS[engine]) if n is not None), 10)
    if parameter is None:
        scenario, name = sweeps.transmission_parameter(scenario)
        factors = [target / analysis.r0 for target in sweeps.TARGETS]
    else:
        name, factors = parameter, sweeps.factors_across_one(markovian(scenario), parameter, notes)
    cases = scenario.initial[:, list(scenario.model.infected)].sum(axis=1)
    zone = int((cases if cases.any() else scenario.zones.population).argmax())
    large = max(scenario.population, 10**8)
    theory = [_analysis(sweeps.from_one_case(sweeps.multiplied(scenario, name, f), large, zone)) for f in factors]
    scenario = _long_enough(scenario, theory)
    ladder = _sizes(sweeps.multiplied(scenario, name, factors[-1]), engine, sizes, count * len(factors))
    notes.append(
        f"Every run starts at the disease-free state with one first case in {scenario.zones.label(zone)}, and lasts up "
        f"to {scenario.days:g} days. The ODE starts from the same counts."
    )
    notes.append(
        "The peak and its time are not judged here, and can be off further from R0 = 1; `compare` judges them."
    )
    if markovian(scenario) is not scenario:
        notes.append(
            "R0 and the ODE leave out the options that only agents can honour, so the threshold shows their effect."
        )
    rows = []
    for size in ladder:
        runner.tell(f"ODE, {people(size)} people")
        points = [sweeps.from_one_case(sweeps.multiplied(scenario, name, factor), size, zone) for factor in factors]
        odes = sweeps.solve_together([markovian(point) for point in points])
        for index, (point, ode, predicted) in enumerate(zip(points, odes, theory, strict=True)):
            r0, chance = predicted.r0 or 0.0, predicted.outbreak_probability_initial
            tally = _tally(point, ode, r0)
            job = Job(
                point,
                engine,
                derived_seed(seed, size, index),
                agent,
                tau_error,
                until_extinct=True,
                reduce=tally.measure,
            )
            done = replace(runner, progress=None)
            for record in done.batches(job, count):
                tally.add(record)
                runner.tell(f"{engine}, {people(size)} people", index * count + tally.runs, count * len(points))
            head = {
                "population": size,
                "factor": factors[index],
                "r0": r0,
                "branching": np.nan if chance is None else chance,
            }
            rows.append(head | _point(tally, r0, tolerance))
    sweep = pd.DataFrame(rows).sort_values(["population", "r0"], ignore_index=True)
    estimates = pd.DataFrame([_estimate(part) for _, part in sweep.groupby("population")])
    settings: dict[str, Any] = {
        "parameter": parameter,
        "sizes": None if sizes is None else ladder,
        "engine": engine,
        "runs": count,
        "seed": seed,
    }
    settings |= {"tolerance": tolerance, "tau_error": tau_error, "agent": agent and agent.__name__}
    return Threshold(original, settings, notes + analysis.notes, name, sweep, estimates)


def _analysis(scenario: Scenario) -> Analysis:
    return Analysis(evolve(markovian(scenario), dispersion=scenario.dispersion))


def _long_enough(scenario: Scenario, theory: list[Analysis]) -> Scenario:
    """Outbreaks near the threshold are slow. This gives one twenty e-folds, within ten times the run.

    Endemic runs cost time to their last day, so for them the outbreak meant is a faster one.
    """
    slowest = 1.2 if scenario.model.replenishes else 1.05
    growth = min(theory, key=lambda each: abs((each.r0 or 0) - slowest)).growth_rate or 0
    days = max(scenario.days, float(round_figure(min(20 / max(growth, 1e-9), 10 * scenario.days))))
    return evolve(scenario, days=days, every=max(scenario.every, days // 200))


def _sizes(scenario: Scenario, engine: str, sizes: Sequence[int] | None, runs: int) -> list[int]:
    if sizes is not None:
        if not len(sizes):
            raise InputError("give at least one size, such as --sizes 1e3,1e4,1e5.")
        return sorted({whole(size, "a size", 10, limits.PEOPLE) for size in sizes})
    cost = Cost(scenario, solve(markovian(scenario)))
    top = min(cost.size(engine, _SECONDS / (1.3 * _MAJOR * runs), least=2000), 1_000_000)
    step = 10 if top >= 100_000 else 4 if top >= 8000 else 2
    return [round_figure(top / step**2), round_figure(top / step), top]


def _tally(point: Scenario, ode: Runs, r0: float) -> Tally:
    measure = plain_measure(point, ATTACK, *[ENDEMIC] * point.model.replenishes)
    cut, separable = outbreak_cut(point, 1, float(measure(ode)["size"][0, -1]), r0)
    measure = replace(measure, cut=cut, separable=separable and cut >= 0)
    return Tally(measure, measure(ode), split=cut >= 0)


def _point(tally: Tally, r0: float, tolerance: float) -> dict[str, Any]:
    """At and below the threshold every run counts, and one is large if it infects N^(2/3), as critical ones can.

    At R0 = 1 itself outbreaks come in all sizes up to that, so minor ones cannot be told apart.
    """
    measure, above = tally.measure, tally.measure.cut >= 0
    cut = measure.cut if above else float(measure.residents.sum()) ** (2 / 3)
    row: dict[str, Any] = {"runs": tally.runs, "cut": cut, "separable": (above and tally.separable) or r0 < 1 - 1e-6}
    row |= dict(
        zip(
            ("share", "share_low", "share_high"),
            intervals.of_share(int((tally["size"] > cut).sum()), tally.runs),
            strict=True,
        )
    )
    verdicts = {}
    for index, (name, key) in enumerate(zip(measure.names, ("final_size", "endemic_level"), strict=False)):
        scale = measure.residents.sum() if name == ENDEMIC else 1
        ode = tally.reference["outcomes"][index, -1] / scale
        found = intervals.of_skewed_mean(tally.sample(name) / scale)
        row |= {f"ode_{key}": ode, key: found.value, f"{key}_low": np.maximum(found.low, 0), f"{key}_high": found.high}
        verdicts[name] = (
            DIFFERS if np.isnan(found.value) else intervals.verdict(intervals.relative(found, ode), tolerance)
        )
    return row | {"misleads": not row["separable"] or verdicts[measure.names[-1] if above else ATTACK] == DIFFERS}


def _estimate(part: pd.DataFrame) -> dict[str, Any]:
    """At one size. The edges of the misleading zone lie midway between the last R0 in it and the first outside."""
    r0, misleads, size = part.r0.to_numpy(), part.misleads.to_numpy(), int(part.population.iloc[0])
    found = _shift(part[part.separable & (part.r0 > 1 + 1e-6)], part)
    edges = np.concatenate([r0[:1], (r0[:-1] + r0[1:]) / 2, r0[-1:]])
    low = high = int(np.searchsorted(r0, 1 + 1e-6))
    while low > 0 and misleads[low - 1]:
        low -= 1
    while high < len(r0) and misleads[high]:
        high += 1
    fine = np.linspace(1.001, max(r0[-1], 1.002), 2000)
    major = np.minimum(np.interp(fine, r0, part.ode_final_size), 1) * size
    apart = fine[np.array([minor_reach(r, 1) for r in fine]) < major / 2]
    return {
        "population": size,
        "threshold": found.value,
        "low": found.low,
        "high": found.high,
        "misleads_from": edges[low] if high > low else np.nan,
        "misleads_to": edges[high] if high > low else np.nan,
        "width": edges[high] - edges[low],
        "separable_from_predicted": apart[0] if len(apart) else np.nan,
    }


def _shift(clear: pd.DataFrame, sweep: pd.DataFrame) -> Interval:
    """The c for which the branching curve at R0 / c best fits the shares, with a likelihood interval."""
    known = sweep[(sweep.r0 > 1 + 1e-6) & sweep.branching.notna()].drop_duplicates("r0")
    if len(clear) < 2 or len(known) < 2 or sweep.r0.min() > 1 + 1e-6:
        return UNKNOWN
    curve = PchipInterpolator(np.append(0, 1 - 1 / known.r0), np.append(0, known.branching))
    shifts = np.linspace(0.4, 2.5, 4201)
    chance = np.clip(curve(np.clip(1 - shifts[:, None] / clear.r0.to_numpy(), 0, 1)), 1e-9, 1 - 1e-9)
    likelihood = stats.binom.logpmf(np.rint(clear.share * clear.runs), clear.runs, chance).sum(axis=1)
    plausible = shifts[likelihood >= likelihood.max() - stats.chi2.ppf(LEVEL, 1) / 2]
    return Interval(float(shifts[likelihood.argmax()]), float(plausible[0]), float(plausible[-1]))
