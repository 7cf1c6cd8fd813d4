"""`converge`: how the distance of single runs from the ODE shrinks as the population grows."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from abm.running.ensemble import Runner, checked_runs, derived_seed
from abm.running.jobs import Job
from compare.budget import Cost, round_figure
from compare.reference import Reference, build_reference, markovian, other_mobility
from compare.stats.distances import (
    Gauge,
    Relaxation,
    Rung,
    at_midnight,
    log_slope,
    percentile,
    relaxation_rate,
    resample,
)
from compare.stats.intervals import FEWEST_RUNS, UNKNOWN, Interval, check_tolerance
from compare.stats.outcomes import ENDEMIC
from compare.studies.ladders import choose_ladder, first_cases, starts_alike
from compare.studies.study import Study
from compare.words import engine_name, people, share, with_interval
from deterministic.analysis.cycle import Unsolvable
from deterministic.analysis.noise import prevalence_variance
from deterministic.solving.ode import solve
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

_SECONDS = 180  # of one core, for the whole ladder


@dataclass(frozen=True, eq=False, repr=False)
class Convergence(Study):
    """Distances are root mean squares over runs, relative to the ODE. `predicted` comes without simulating.

    `other_start` is the ladder's people for each first case, if that is not as in the scenario.
    """

    command = "converge"
    ladder: pd.DataFrame
    fit: Interval
    equilibrium_fit: Interval
    bias_slope: float | None
    floor: Interval | None
    needed: Interval | None
    relaxation: Interval
    predicted: dict[str, float | None]
    other_start: float | None

    @property
    def slope(self) -> float:
        return float(self.fit.value)

    @property
    def slope_interval(self) -> tuple[float, float]:
        return self.fit.low, self.fit.high

    @property
    def population_needed(self) -> int | None:
        """At which a typical run lies within the tolerance of the ODE. None if no population is enough."""
        return None if self.needed is None else int(self.needed.value)

    @property
    def extrapolated(self) -> bool:
        return (
            self.needed is not None
            and not self.ladder.population.min() <= self.needed.value <= self.ladder.population.max()
        )

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"ladder": self.ladder}

    @property
    def answer(self) -> str:
        runs, within = f"{engine_name(self.settings['engine'])} runs", share(self.settings["tolerance"])
        if self.floor is None:
            slope = with_interval(self.fit, "{:.2f}".format)
            text = (
                f"The distance of single {runs} from the ODE falls as the population to the power {slope}, "
                "against -0.5 in theory."
            )
        else:
            text = (
                f"The ODE is not the limit of the {runs}: however many people there are, they stay "
                f"{with_interval(self.floor, share)} from it."
            )
        if self.needed is None:
            return f"{text} No population is enough to come within {within}."
        enough = (
            f"typical run comes within {within} of it from about {with_interval(self.needed, people)} people"
            f"{', by extrapolation' * self.extrapolated}"
        )
        if self.other_start is None:
            return f"{text} A {enough}; the scenario has {people(self.scenario.population)}."
        own = self.scenario.population / first_cases(self.scenario)
        return (
            f"{text} If 1 in {self.other_start:,.0f} starts infected, a {enough}. The scenario starts with 1 in "
            f"{own:,.0f}, and may need far {'more' if own > self.other_start else 'fewer'}."
        )

    def _findings(self) -> dict[str, Any]:
        return {
            "slope": self.slope,
            "slope_interval": self.slope_interval,
            "population_needed": self.population_needed,
            "population_needed_interval": self.needed and self.needed[1:],
            "extrapolated": self.extrapolated,
            "starts_as_the_scenario": self.other_start is None,
            "floor": self.floor,
            "equilibrium_slope": self.equilibrium_fit,
            "bias_slope": self.bias_slope,
            "relaxation_rate": self.relaxation,
            "predicted": self.predicted,
            "ladder": self.ladder,
        }


def converge(
    scenario: Scenario,
    runner: Runner,
    *,
    sizes: Sequence[int] | None,
    engine: str,
    runs: int | None,
    seed: int | None,
    tolerance: float,
    ode_mobility: str | None,
    agent: type | None,
    tau_error: float | None,
) -> Convergence:
    check_tolerance(tolerance)
    Job(scenario, engine, 0, agent, tau_error)
    runs = scenario.runs if runs is None else runs
    if runs is not None:
        checked_runs(runs, FEWEST_RUNS)
    if not scenario.population or (scenario.model.can_die_out and not first_cases(scenario)):
        raise InputError("there is nothing to converge: the scenario has no people or no first case. Add some.")
    seed, notes = runner.seed(seed, scenario.seed), list[str]()
    runner.tell("ODE and theory")
    cost = Cost(scenario, solve(markovian(scenario)))
    ladder, base = choose_ladder(scenario, cost, engine, sizes, notes)
    references = [
        build_reference(base.resize(size), other_mobility(ode_mobility) if ode_mobility else None) for size in ladder
    ]
    gauges = [_gauge(reference, str(ode_mobility)) for reference in references]
    effort = np.array([cost(engine, size) for size in ladder]) ** 0.5
    counts = np.clip(_SECONDS / effort.sum() / effort, 10 if engine == "mesa" else 24, 1000)
    rungs = [Rung() for _ in ladder]
    for reference, gauge, rung, count in zip(references, gauges, rungs, counts, strict=True):
        size = reference.scenario.population
        job = Job(
            reference.scenario, engine, derived_seed(seed, size), agent, tau_error, until_extinct=True, reduce=gauge
        )
        for record in runner.batches(job, runs or round_figure(count), f"{engine}, {people(size)} people"):
            rung.add(record)
    usable = [index for index, rung in enumerate(rungs) if len(rung["squares"]) >= FEWEST_RUNS]
    if len(usable) < 2:
        raise InputError(
            f"fewer than two sizes had {FEWEST_RUNS} runs with a lasting outbreak. Raise --runs or --sizes."
        )
    if dropped := [people(size) for index, size in enumerate(ladder) if index not in usable]:
        notes.append(f"At {', '.join(dropped)} people too few runs had a lasting outbreak, so that is left out.")
    settings: dict[str, Any] = {
        "sizes": None if sizes is None else ladder,
        "engine": engine,
        "runs": runs,
        "seed": seed,
        "tolerance": tolerance,
    }
    settings |= {"ode_mobility": ode_mobility, "tau_error": tau_error, "agent": agent and agent.__name__}
    runner.tell("theory")
    return _assess(
        scenario, settings, notes, *([each[index] for index in usable] for each in (references, gauges, rungs))
    )


def _gauge(reference: Reference, label: str) -> Gauge:
    scenario, analysis, times = reference.scenario, reference.analysis, reference.measure.times
    steady = ENDEMIC in reference.measure.names and not scenario.changes and not scenario.model.timed
    state = analysis.endemic if steady else None
    if state is None or not state.stable:
        return Gauge(reference.measure, reference.ode["people"][0], None, None, label)
    level = np.sum([state[scenario.model.compartments[c]] for c in reference.measure.infected], axis=0)
    return Gauge(reference.measure, reference.ode["people"][0], level, _relaxation(reference, times), label)


def _relaxation(reference: Reference, times: np.ndarray) -> Relaxation | None:
    """Runs are seen by zone and compartment, so the mode is averaged over the groups and stages within them."""
    analysis, mean = reference.analysis, reference.analysis.mean
    try:
        mode, state = analysis.endemic_mode(), analysis.endemic_states()[-1]
    except Unsolvable:
        return None
    window = np.flatnonzero((times >= times[-1] / 2) & (at_midnight(times) if mean.periodic else True))
    window = window[:-1] if len(window) > 2 and np.ptp(np.diff(times[window])) > 1e-6 else window
    if mode.shape is None or len(window) < 4:
        return None
    weighted, weight = (mean.system.merge_stages(mean.by_zone(part)) for part in (mode.shape * state, state))
    lag = int(np.clip(round(-0.5 / mode.exponent.real / (times[window[1]] - times[window[0]])), 1, len(window) // 3))
    return Relaxation(weighted / np.maximum(weight, 1e-300), reference.limit["people"][0, window], window, lag)


def _assess(
    scenario: Scenario,
    settings: dict[str, Any],
    notes: list[str],
    references: list[Any],
    gauges: list[Any],
    rungs: list[Any],
) -> Convergence:
    rng, tolerance = np.random.default_rng(settings["seed"]), settings["tolerance"]
    sizes = np.array([reference.scenario.population for reference in references])
    counted = np.array([len(rung["squares"]) for rung in rungs])
    squares = np.array([resample(rung["squares"], rng) for rung in rungs])
    bias = [rung.bias() for rung in rungs]
    table = pd.DataFrame({"population": sizes, "runs": [rung.runs for rung in rungs], "counted": counted})
    table[["distance", "low", "high"]] = [percentile(np.sqrt(row)) for row in squares]
    table[["bias", "bias_low", "bias_high"]] = bias
    top, gauge = references[-1], gauges[-1]
    predicted = _predictions(top, gauge, tolerance, notes)
    noise = np.nan if predicted["noise_constant"] is None else predicted["noise_constant"] ** 2 / sizes
    table["predicted"] = np.sqrt(noise + (predicted["floor"] or 0) ** 2)
    table["variance_ratio"] = (squares[:, 0] - table.bias**2) / noise
    settled, relaxation = UNKNOWN, UNKNOWN
    if all(each.equilibrium is not None for each in gauges):
        apart = np.sqrt([resample(rung["settled"], rng) for rung in rungs])
        table[["equilibrium_distance", "equilibrium_low", "equilibrium_high"]] = [percentile(row) for row in apart]
        table["equilibrium_predicted"] = (predicted["equilibrium_constant"] or np.nan) / np.sqrt(sizes)
        settled = percentile(log_slope(sizes, apart, counted))
    if all(each.relaxation for each in gauges):
        times = top.measure.times[gauge.relaxation.window]
        days = times[gauge.relaxation.lag] - times[0]
        upper = range(len(rungs) // 2, len(rungs))
        scales = [[size, size, np.sqrt(size), np.sqrt(size)] for size in sizes]
        relaxation = relaxation_rate(np.concatenate([rungs[i]["moments"] / scales[i] for i in upper]), days, rng)
    floor = _floor(sizes, bias, squares[-1, 0])
    resolved = (table.bias_low > 0).to_numpy()
    bias_slope = (
        float(log_slope(sizes[resolved], table.bias[resolved], counted[resolved])) if resolved.sum() > 1 else None
    )
    if floor is None and (predicted["floor"] or 0) > tolerance:
        floor = Interval(predicted["floor"], np.nan, np.nan)
        notes.append("The runs are too noisy to measure the floor, so it is the distance between the two ODEs.")
    needed = _needed(sizes, squares, counted, floor, np.array([each.value for each in bias]), tolerance)
    fit = percentile(log_slope(sizes, np.sqrt(squares), counted))
    start = None if starts_alike(top.scenario, scenario) else sizes[-1] / max(first_cases(top.scenario), 1)
    return Convergence(
        scenario, settings, notes, table, fit, settled, bias_slope, floor, needed, relaxation, predicted, start
    )


def _predictions(reference: Reference, gauge: Gauge, tolerance: float, notes: list[str]) -> dict[str, float | None]:
    """A `constant` is a distance times the square root of the population."""
    analysis, size, variances = reference.analysis, reference.scenario.population, reference.variances
    floor = float(np.linalg.norm(gauge.follow(reference.limit["people"][0]) - gauge.follow(gauge.ode))) / gauge.norm
    constant = settled = rate = needed = None
    if isinstance(variances, str):
        notes.append(f"The linear noise approximation is left out: {variances}.")
    else:
        variance = variances.prevalence[:, :-1] if reference.measure.infected else variances.people
        constant = float(np.sqrt(variance.sum() * size)) / gauge.norm
        needed = constant**2 / (tolerance**2 - floor**2) if floor < tolerance else None
    if gauge.equilibrium is not None:
        rate = -analysis.endemic_mode().exponent.real
        if (covariance := analysis.endemic_covariance) is not None:
            spread = prevalence_variance(analysis.mean, covariance)[:-1].sum()
            settled = float(np.sqrt(spread * size) / np.linalg.norm(gauge.equilibrium))
    known = markovian(reference.scenario) is reference.scenario
    return {
        "noise_constant": constant,
        "equilibrium_constant": settled,
        "floor": floor if known else None,
        "population_needed": needed,
        "relaxation_rate": rate,
    }


def _floor(sizes: np.ndarray, bias: list[Interval], top_square: float) -> Interval | None:
    """A bias that is surely there at the largest size, and that has not shrunk as finite-size effects do.

    Those fall as 1 / N, and are a small part of the distance once they fall at all.
    """
    kept = bias[-1].value > bias[-2].value * (sizes[-2] / sizes[-1]) ** 0.4
    return bias[-1] if bias[-1].low > 0 and kept and bias[-1].value ** 2 > 0.4 * top_square else None


def _needed(
    sizes: np.ndarray,
    squares: np.ndarray,
    counted: np.ndarray,
    floor: Interval | None,
    bias: np.ndarray,
    tolerance: float,
) -> Interval | None:
    """From distance^2 = floor^2 + c / N, with c from the two sizes whose distance is nearest the tolerance."""
    if floor is not None and floor.value >= tolerance:
        return None
    nearest = np.argsort(np.abs(np.log(np.maximum(squares[:, 0], 1e-300) / tolerance**2)))[:2]
    noise = np.maximum(squares - (0 if floor is None else bias[:, None] ** 2), 0)
    constant = percentile(np.average((sizes[:, None] * noise)[nearest], axis=0, weights=counted[nearest]))
    room = tolerance**2 - np.square(floor or (0, 0, 0))
    return Interval(*(max(round_figure(c / r), 1) if r > 0 else np.inf for c, r in zip(constant, room, strict=True)))
