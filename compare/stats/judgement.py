"""One ensemble against one ODE."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from compare.stats import intervals
from compare.stats.intervals import LEVEL, UNDECIDED, UNKNOWN, Interval
from compare.stats.outcomes import ATTACK, ENDEMIC, FINAL, PEAK_TIME
from compare.stats.tally import Tally
from zonemodel.zones import Zones

_RESAMPLES = 1000


@dataclass(frozen=True)
class Judgement:
    """`errors` has a row for each outcome in total: the mean of the runs that count, relative to the ODE."""

    verdict: str
    errors: pd.DataFrame
    runs_needed: int | None
    level: float


def judge(tally: Tally, tolerance: float, level: float = LEVEL, expected_share: float | None = None) -> Judgement:
    """`expected_share` is that of major outbreaks, by theory. If far too few runs count, all are judged instead."""
    rows, errors = [], []
    for index, name in enumerate(tally.measure.names):
        sample, among = tally.sample(name), _among(tally, name)
        at_risk = tally.major.sum() if name == ENDEMIC and tally.major.any() else tally.runs
        scarce = not len(sample) and intervals.of_share(0, at_risk, level).high < tolerance
        missing = tally.major_share(level).high < (expected_share or 0) / 2
        if len(sample) < intervals.FEWEST_RUNS and (scarce or missing):
            sample, among = tally["outcomes"][:, index, -1], "all runs, as hardly any did what the ODE does"
        reference, estimate = tally.reference["outcomes"][index, -1], intervals.of_skewed_mean(sample, level)
        error, plain = intervals.relative(estimate, reference), intervals.of_mean(tally["outcomes"][:, index, -1]).value
        errors.append(error)
        verdict = intervals.verdict(error, tolerance)
        rows.append((name, reference, estimate.value, *error, verdict, len(sample), among, plain))
    table = pd.DataFrame(
        rows, columns=["outcome", "ode", "mean", "error", "low", "high", "verdict", "runs", "among", "plain_mean"]
    )
    verdict = intervals.overall(table.verdict)
    return Judgement(
        verdict, table, intervals.runs_needed(errors, tally.runs, tolerance) if verdict == UNDECIDED else None, level
    )


def _among(tally: Tally, name: str) -> str:
    return "survivors" if name == ENDEMIC else "major outbreaks" if tally.split else "all runs"


def judge_zones(tally: Tally, zones: Zones, tolerance: float, level: float = LEVEL) -> pd.DataFrame:
    """With thousands of intervals some miss by chance, so `differs` needs one widened for their number (Bonferroni).

    A zone is left out where the ODE has less than one case there, or nothing to time.
    """
    names, reference = tally.measure.names, tally.reference["outcomes"][:, :-1].copy()
    if not names[0].startswith(FINAL):
        reference[:, ~(tally.reference["size"][:-1] >= 1)] = np.nan
    if PEAK_TIME in names:
        timing = reference[names.index(PEAK_TIME)]
        timing[~((timing > 0) & (timing < tally.measure.times[-1]))] = np.nan
    if ATTACK in names and not tally.measure.infections and tally.measure.drifts:
        reference[names.index(ATTACK)] = np.nan
    outcome, zone = np.nonzero(np.isfinite(reference) & (tally.outcomes.count[:, :-1] > 0))

    def errors(level: float) -> Interval:
        return intervals.relative(
            Interval(*(part[outcome, zone] for part in tally.outcomes.interval(level))), reference[outcome, zone]
        )

    error, strict = errors(level), errors(1 - (1 - level) / max(len(zone), 1))
    verdicts = np.array(intervals.verdict(error, tolerance), dtype=object)
    verdicts[
        (verdicts == intervals.DIFFERS) & (np.array(intervals.verdict(strict, tolerance)) != intervals.DIFFERS)
    ] = UNDECIDED
    columns = {
        "zone": np.array(zones.names, dtype=object)[zone],
        "residents": zones.population[zone],
        "outcome": np.array(names)[outcome],
    }
    columns |= {"ode": reference[outcome, zone], "mean": tally.outcomes.mean[outcome, zone]}
    return pd.DataFrame(columns | dict(zip(("error", "low", "high"), error, strict=True)) | {"verdict": verdicts})


def arrivals(tally: Tally, zones: Zones) -> pd.DataFrame:
    """By zone: when major outbreaks bring the first case, when the ODE does, and how often the zone is invaded."""
    day, invaded = tally.arrival.interval(), intervals.of_share(tally.invaded, tally.runs)
    columns = {"zone": zones.names, "ode_arrival": tally.reference["arrival"]}
    columns |= dict(zip(("arrival", "arrival_low", "arrival_high"), day, strict=True))
    return pd.DataFrame(columns | dict(zip(("invaded", "invaded_low", "invaded_high"), invaded, strict=True)))


def variance_ratio(curves: np.ndarray, predicted: np.ndarray, seed: int) -> Interval:
    """Observed over predicted variance, each summed over time, with a bootstrap over runs."""
    if len(curves) < intervals.FEWEST_RUNS or not predicted.sum() > 0:
        return UNKNOWN
    count, centred = len(curves), curves - curves.mean(axis=0)
    weights = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _RESAMPLES) / count
    squares, scale = (centred**2).sum(axis=1), count / (count - 1) / predicted.sum()
    resampled = (weights @ squares - np.einsum("ri,ri->r", weights @ (centred @ centred.T), weights)) * scale
    return Interval(float(squares.mean() * scale), *np.quantile(resampled, [(1 - LEVEL) / 2, (1 + LEVEL) / 2]).tolist())
