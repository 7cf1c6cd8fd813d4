"""From the distances at each size to slopes, a floor and the population needed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from compare.judging.copies import needs_individuals
from compare.outcomes.course import ONLY_RUN, ZONES
from compare.stats.bootstrap import log_slope, percentile, resample
from compare.stats.intervals import FEWEST_RUNS, UNKNOWN, Interval
from compare.studies.converge.findings import Predictions
from compare.studies.converge.needs import find_floor, population_needed
from compare.studies.converge.rungs import Rung
from compare.studies.converge.settings import ConvergeSettings
from compare.studies.converge.sizes import starts_alike
from compare.studies.converge.study import Convergence
from deterministic.analysis.noise.covariance import prevalence_variance
from zonemodel.scenario import Scenario


def estimate(scenario: Scenario, settings: ConvergeSettings, rungs: Sequence[Rung], notes: list[str]) -> Convergence:
    rng = np.random.default_rng(settings.seed)
    sizes = np.array([rung.size for rung in rungs])
    counted = np.array([rung.distances.counted for rung in rungs])
    largest = rungs[-1]
    squares = np.array([resample(rung.distances.squares.all(), rng) for rung in rungs])  # by size and replicate
    mean_squares = squares[:, 0]
    biases = [rung.distances.bias() for rung in rungs]
    predicted = _predictions(largest, settings.tolerance, notes)

    table = pd.DataFrame({"population": sizes, "runs": [rung.distances.runs for rung in rungs], "counted": counted})
    table[["distance", "low", "high"]] = [percentile(np.sqrt(row)) for row in squares]
    table[["bias", "bias_low", "bias_high"]] = biases
    noise = np.nan if predicted.noise_constant is None else predicted.noise_constant**2 / sizes
    table["predicted"] = np.sqrt(noise + (predicted.floor or 0) ** 2)
    table["variance_ratio"] = (mean_squares - table.bias**2) / noise

    equilibrium_fit = UNKNOWN
    if all(rung.gauge.equilibrium is not None for rung in rungs):
        apart = np.sqrt([resample(rung.distances.settled.all(), rng) for rung in rungs])
        table[["equilibrium_distance", "equilibrium_low", "equilibrium_high"]] = [percentile(row) for row in apart]
        table["equilibrium_predicted"] = (predicted.equilibrium_constant or np.nan) / np.sqrt(sizes)
        equilibrium_fit = percentile(log_slope(sizes, apart, counted))

    bias_slope = None
    resolved = (table.bias_low > 0).to_numpy()
    if resolved.sum() > 1:
        bias_slope = float(log_slope(sizes[resolved], table.bias[resolved], counted[resolved]))

    floor = find_floor(sizes, biases, mean_squares)
    if floor is None and predicted.floor is not None and predicted.floor > settings.tolerance:
        floor = Interval(predicted.floor, np.nan, np.nan)
        notes.append("The runs are too noisy to measure the floor, so it is the distance between the two ODEs.")

    table["first_cases"] = [rung.first_cases for rung in rungs]
    other_start = None
    if not starts_alike(largest.reference.scenario, scenario):
        other_start = largest.size / max(largest.first_cases, 1)
    return Convergence(
        scenario,
        settings,
        notes,
        ladder=table,
        fit=percentile(log_slope(sizes, np.sqrt(squares), counted)),
        equilibrium_fit=equilibrium_fit,
        bias_slope=bias_slope,
        floor=floor,
        needed=population_needed(table, squares, floor, settings.tolerance),
        relaxation=_relaxation_rate(rungs, rng),
        predicted=predicted,
        other_start=other_start,
    )


def _predictions(rung: Rung, tolerance: float, notes: list[str]) -> Predictions:
    reference, gauge = rung.reference, rung.gauge
    analysis = reference.analysis
    between_odes = gauge.follow(reference.limit.people[ONLY_RUN]) - gauge.follow(gauge.ode)
    floor = float(np.linalg.norm(between_odes)) / gauge.norm

    constant = None
    needed = None
    squared_distance = reference.squared_distance
    if isinstance(squared_distance, str):
        notes.append(f"The linear noise approximation is left out: {squared_distance}.")
    else:
        constant = float(np.sqrt(squared_distance * rung.size)) / gauge.norm
        if floor < tolerance:
            needed = constant**2 / (tolerance**2 - floor**2)

    equilibrium_constant = None
    rate = None
    if gauge.equilibrium is not None:
        rate = -analysis.endemic_mode().exponent.real
        covariance = analysis.endemic_covariance
        if covariance is not None:
            spread = prevalence_variance(analysis.mean, covariance)[ZONES].sum()
            equilibrium_constant = float(np.sqrt(spread * rung.size) / np.linalg.norm(gauge.equilibrium))
        elif constant is not None:
            notes.append(
                f"The distance from the equilibrium is not predicted: {analysis.reasons['endemic_covariance']}."
            )

    limit_is_known = not needs_individuals(reference.scenario)
    return Predictions(constant, equilibrium_constant, floor if limit_is_known else None, needed, rate)


def _relaxation_rate(rungs: Sequence[Rung], rng: np.random.Generator) -> Interval[float]:
    """In the linear noise approximation, a mode's autocorrelation after a lag has the modulus exp(-rate x lag)."""
    mode = rungs[-1].gauge.slowest
    if mode is None or not all(rung.gauge.slowest for rung in rungs):
        return UNKNOWN
    times = rungs[-1].reference.measure.times[mode.window]
    lag = times[mode.lag] - times[0]

    # The larger sizes, where the approximation holds best, are pooled. Fluctuations grow as the root of the size.
    scaled = []
    for rung in rungs[len(rungs) // 2 :]:
        root = np.sqrt(rung.size)
        scaled.append(rung.distances.moments.all() / [rung.size, rung.size, root, root])
    moments = np.concatenate(scaled)
    if len(moments) < FEWEST_RUNS:
        return UNKNOWN
    product, square, early, later = resample(moments, rng).T
    autocorrelation = (product - later * early.conj()) / (square - early * early.conj())
    return percentile(-np.log(np.abs(autocorrelation)) / lag)
