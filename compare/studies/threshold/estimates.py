"""From the runs at each R0 to the threshold, and to the range in which the ODE misleads."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import PchipInterpolator

from compare.outcomes.course import ONLY_RUN
from compare.outcomes.outbreaks import CRITICAL, minor_reach
from compare.stats import equivalence, intervals
from compare.stats.equivalence import DIFFERS
from compare.stats.intervals import LEVEL, UNKNOWN, Interval
from compare.studies.threshold.outbreaks import Outbreaks, cut_from_one_case, told_apart
from zonemodel.scenario import Scenario


def judge_point(point: Scenario, found: Outbreaks, ode: Outbreaks, r0: float, tolerance: float) -> dict[str, object]:
    """The columns of sweep.csv that come from the runs at one size and R0. Above 1, minor outbreaks are left out."""
    residents = point.initial[:, list(point.model.people)].sum()
    cut = cut_from_one_case(residents, ode.cases[ONLY_RUN], r0)
    above_threshold = r0 > CRITICAL
    separable = told_apart(found, cut) if above_threshold else cut.separable
    major = intervals.of_share(int((found.cases > cut.cases).sum()), len(found))
    row: dict[str, object] = {"runs": len(found), "cut": cut.cases, "separable": separable}
    row |= {"share": major.value, "share_low": major.low, "share_high": major.high}

    counted = (found.cases > cut.cases) | found.ongoing | (not above_threshold)
    outcomes = {"final_size": (found.cases[counted] / residents, ode.cases[ONLY_RUN] / residents)}
    if point.model.replenishes:
        outcomes["endemic_level"] = (found.level[found.ongoing] / residents, ode.level[ONLY_RUN] / residents)
    differs = {}
    for column, (sample, expected) in outcomes.items():
        mean = intervals.of_skewed_mean(sample)
        row[f"ode_{column}"] = expected
        row[column] = mean.value
        row[f"{column}_low"] = np.maximum(mean.low, 0)
        row[f"{column}_high"] = mean.high
        verdict = equivalence.verdict(intervals.relative(mean, expected, abs(expected)), tolerance)
        differs[column] = bool(np.isnan(mean.value)) or verdict == DIFFERS
    judged = "endemic_level" if above_threshold and point.model.replenishes else "final_size"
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
