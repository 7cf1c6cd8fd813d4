"""From the runs at each R0 to the threshold, and to the range in which the ODE misleads."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import PchipInterpolator

from compare.judging.tally import Tally
from compare.outcomes.course import ONLY_RUN, TOTAL
from compare.outcomes.measure import plain_measure
from compare.outcomes.outbreaks import CRITICAL, minor_reach, outbreak_cut
from compare.outcomes.usual import ATTACK_RATE, ENDEMIC_LEVEL
from compare.stats import equivalence, intervals
from compare.stats.equivalence import DIFFERS
from compare.stats.intervals import LEVEL, UNKNOWN, Interval
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_COLUMNS = {ATTACK_RATE: "final_size", ENDEMIC_LEVEL: "endemic_level"}


def empty_tally(point: Scenario, ode: Runs, r0: float) -> Tally:
    """For runs from one first case. Wherever there is a cut, minor outbreaks are left out."""
    outcomes = [ATTACK_RATE, ENDEMIC_LEVEL] if point.model.replenishes else [ATTACK_RATE]
    measure = plain_measure(point, *outcomes)
    cut = outbreak_cut(point, 1, float(measure(ode).size[ONLY_RUN, TOTAL]), r0)
    measure = replace(measure, cut=cut)
    return Tally(measure, measure(ode), split=cut.cases is not None)


def judge_point(tally: Tally, r0: float, tolerance: float) -> dict[str, object]:
    """The columns of sweep.csv that come from the runs at one size and R0."""
    measure = tally.measure
    residents = measure.residents.sum()
    cut = measure.cut.cases
    above_threshold = cut is not None
    if cut is None:
        # Critical outbreaks come in all sizes up to N^(2/3) (Martin-Löf 1998), so a larger one is taken as major.
        cut = float(residents) ** (2 / 3)
    separable = (above_threshold and tally.separable) or r0 < 1 - 1e-6
    major = intervals.of_share(int((tally.size > cut).sum()), tally.runs)
    row: dict[str, object] = {"runs": tally.runs, "cut": cut, "separable": separable}
    row |= {"share": major.value, "share_low": major.low, "share_high": major.high}

    differs = {}
    for outcome in measure.outcomes:
        unit = 1 if outcome.is_share else residents
        ode = tally.ode_value(outcome) / unit
        found = intervals.of_skewed_mean(tally.sample(outcome) / unit)
        column = _COLUMNS[outcome]
        row[f"ode_{column}"] = ode
        row[column] = found.value
        row[f"{column}_low"] = np.maximum(found.low, 0)
        row[f"{column}_high"] = found.high
        verdict = equivalence.verdict(intervals.relative(found, ode, abs(ode)), tolerance)
        differs[outcome] = bool(np.isnan(found.value)) or verdict == DIFFERS
    judged = ENDEMIC_LEVEL if above_threshold and measure.is_endemic else ATTACK_RATE
    row["misleads"] = not separable or differs[judged]
    return row


def estimate_at_one_size(sweep: pd.DataFrame) -> dict[str, float]:
    """A row of estimates.csv, from the rows of sweep.csv at that size, in the order of R0."""
    r0 = sweep.r0.to_numpy()
    misleads = sweep.misleads.to_numpy()
    size = int(sweep.population.iloc[0])
    threshold = _fit_threshold(sweep)

    # The points that mislead on both sides of 1. The range ends midway to the first point outside it.
    first = end = int(np.searchsorted(r0, CRITICAL))
    while first > 0 and misleads[first - 1]:
        first -= 1
    while end < len(r0) and misleads[end]:
        end += 1
    edges = np.concatenate([[r0.min()], (r0[:-1] + r0[1:]) / 2, [r0.max()]])

    fine_r0 = np.linspace(1.001, max(r0.max(), 1.002), 2000)
    major_size = np.minimum(np.interp(fine_r0, r0, sweep.ode_final_size), 1) * size
    separable = fine_r0[np.array([minor_reach(each, 1) for each in fine_r0]) < major_size / 2]
    return {
        "population": size,
        "threshold": threshold.value,
        "low": threshold.low,
        "high": threshold.high,
        "misleads_from": edges[first] if end > first else np.nan,
        "misleads_to": edges[end] if end > first else np.nan,
        "width": edges[end] - edges[first],
        "separable_from_predicted": separable[0] if len(separable) else np.nan,
    }


def _fit_threshold(sweep: pd.DataFrame) -> Interval[float]:
    """The c for which the branching curve at R0 / c best fits the shares, with a likelihood interval."""
    above = sweep[sweep.r0 > CRITICAL]
    clear = above[above.separable]
    known = above[above.branching.notna()].drop_duplicates("r0")
    if len(clear) < 2 or len(known) < 2 or sweep.r0.min() > CRITICAL:
        return UNKNOWN
    # Against 1 - 1 / R0 the branching curve is nearly straight, and so interpolates well.
    branching = PchipInterpolator(np.append(0, 1 - 1 / known.r0), np.append(0, known.branching))
    candidates = np.linspace(0.4, 2.5, 4201)
    chance = branching(np.clip(1 - candidates[:, None] / clear.r0.to_numpy(), 0, 1))
    majors = np.rint(clear.share * clear.runs)
    likelihood = stats.binom.logpmf(majors, clear.runs, np.clip(chance, 1e-9, 1 - 1e-9)).sum(axis=1)
    plausible = candidates[likelihood >= likelihood.max() - stats.chi2.ppf(LEVEL, 1) / 2]  # Wilks
    return Interval(float(candidates[likelihood.argmax()]), float(plausible.min()), float(plausible.max()))
