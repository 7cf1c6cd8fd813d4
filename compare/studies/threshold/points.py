"""From the runs at one size and R0 to a row of sweep.csv."""

from dataclasses import dataclass

import numpy as np

from compare.outcomes.course import ONLY_RUN
from compare.outcomes.outbreaks import CRITICAL
from compare.stats import equivalence, intervals
from compare.stats.equivalence import DIFFERS
from compare.stats.intervals import Interval
from compare.studies.threshold import spread
from compare.studies.threshold.outbreaks import Outbreaks, cut_from_one_case, told_apart
from zonemodel.scenario import Scenario


@dataclass(frozen=True)
class Point:
    """One scenario of the sweep, with what theory says of it.

    Attributes
    ----------
    zone
        That of the first case.
    branching
        The chance that the branching process lasts, or NaN.
    unchecked
        By zone: the ODE's cases if no immunity built up but by infection.
    """

    scenario: Scenario
    size: int
    factor: float
    r0: float
    zone: int
    branching: float
    ode: Outbreaks
    unchecked: np.ndarray

    @property
    def is_cut_short(self) -> bool:
        """Whether immunity builds up so fast that the ODE's own outbreak loses more than half its size."""
        return bool(self.r0 > CRITICAL and self.ode.cases[ONLY_RUN] < self.unchecked.sum() / 2)


@dataclass(frozen=True)
class Judged:
    """A point, with its `row` of sweep.csv, how far its runs got, and the `outcome` by which the ODE is judged."""

    point: Point
    row: dict[str, object]
    reach: spread.Reach
    outcome: str


def judge(point: Point, found: Outbreaks, tolerance: float) -> Judged:
    model = point.scenario.model
    residents = point.scenario.initial[:, list(model.people)].sum(axis=1)
    cut = cut_from_one_case(residents.sum(), point.unchecked.sum(), point.r0)
    local_cut = cut_from_one_case(residents[point.zone], point.unchecked[point.zone], point.r0)
    above_threshold = point.r0 > CRITICAL
    separable = told_apart(found, cut) if above_threshold else cut.separable

    major = found.cases > cut.cases
    if above_threshold:
        # An endemic zone counts its people many times over, and a run need not last as long as the ODE.
        expected = np.minimum(point.ode.cases_by_zone[ONLY_RUN], residents)
        major &= spread.has_spread(found.cases_by_zone, expected, point.zone)
    local = major | (found.cases > local_cut.cases)
    should_spread = above_threshold and cut.separable and not point.is_cut_short
    reach = spread.Reach(point.r0, len(found), int(local.sum()), int(major.sum()), point.branching, should_spread)

    row: dict[str, object] = {"population": point.size, "factor": point.factor, "r0": point.r0}
    row |= {"branching": point.branching, "runs": len(found), "cut": cut.cases, "separable": separable}
    row |= _columns("share", intervals.of_share(reach.major, reach.runs))

    # Where the ODE has a major outbreak, it is held against the runs that have one too.
    splits = above_threshold and not (point.is_cut_short and point.ode.cases[ONLY_RUN] < cut.cases)
    counted = major | found.ongoing | (not splits)
    samples = {"final_size": (found.cases[counted], point.ode.cases)}
    if model.replenishes:
        samples["endemic_level"] = (found.level[found.ongoing], point.ode.level)
    differs = {}
    for name, (sample, ode) in samples.items():
        mean = intervals.of_skewed_mean(sample / residents.sum())
        ode_value = ode[ONLY_RUN] / residents.sum()
        row[f"ode_{name}"] = ode_value
        row |= _columns(name, mean)
        verdict = equivalence.verdict(intervals.relative(mean, ode_value, abs(ode_value)), tolerance)
        differs[name] = bool(np.isnan(mean.value)) or verdict == DIFFERS

    judged = "final_size"
    if splits and model.replenishes and point.ode.level[ONLY_RUN] >= 1:  # less than one person is no level
        judged = "endemic_level"
    overlaps = not separable and (splits or not above_threshold)
    row["misleads"] = overlaps or differs[judged] or spread.stays_local([reach])
    if len(residents) > 1:
        row |= _columns("local_share", intervals.of_share(reach.local, reach.runs))
    return Judged(point, row, reach, judged)


def _columns(name: str, found: Interval[float]) -> dict[str, object]:
    return {name: found.value, f"{name}_low": np.maximum(found.low, 0), f"{name}_high": found.high}
