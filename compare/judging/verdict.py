"""The verdict: one ensemble against one ODE, in the totals over all zones."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from compare.judging.tally import Tally
from compare.outcomes.outcome import RUNS, Outcome
from compare.stats import equivalence, intervals
from compare.stats.equivalence import DIFFERS, UNDECIDED
from compare.stats.intervals import FEWEST_RUNS, LEVEL, Interval

SURVIVORS = "survivors"


@dataclass(frozen=True)
class OutcomeVerdict:
    """One outcome of the runs, beside the ODE's.

    Attributes
    ----------
    mean
        Over the `runs` that count, which `among` describes.
    error
        That mean less the ODE's value, over the outcome's `scale`.
    tolerance
        The error that still agrees. It is the study's, unless that would be less than one person.
    plain_mean
        Over all runs.
    """

    outcome: Outcome
    ode: float
    mean: float
    error: Interval[float]
    scale: float
    tolerance: float
    verdict: str
    runs: int
    among: str
    plain_mean: float

    @property
    def excess(self) -> float:
        """How many tolerances the error surely is."""
        return float(np.nan_to_num(max(self.error.low, -self.error.high, 0) / self.tolerance))

    def row(self) -> dict[str, str | float]:
        """For outcomes.csv and summary.json."""
        return {
            "outcome": self.outcome.name,
            "ode": self.ode,
            "mean": self.mean,
            "error": self.error.value,
            "low": self.error.low,
            "high": self.error.high,
            "verdict": self.verdict,
            "runs": self.runs,
            "among": self.among,
            "plain_mean": self.plain_mean,
            "difference": self.mean - self.ode,
            "scale": self.scale,
        }


@dataclass(frozen=True)
class Judgement:
    """`level` is the confidence of the intervals. `runs_needed` is estimated where the verdict is undecided."""

    verdict: str
    outcomes: list[OutcomeVerdict]
    runs_needed: int | None
    level: float

    @property
    def errors(self) -> pd.DataFrame:
        return pd.DataFrame([each.row() for each in self.outcomes])


def judge(tally: Tally, tolerance: float, level: float = LEVEL, expected_share: float | None = None) -> Judgement:
    """`expected_share` is that of major outbreaks, by theory.

    To agree, every interval must lie inside its tolerance, which needs no correction for their number. To differ,
    one is enough, so that one must lie outside even when it is widened for their number (Bonferroni).
    """
    outcomes = [outcome for outcome in tally.measure.outcomes if _is_reported(tally, outcome)]
    widened = 1 - (1 - level) / len(outcomes)
    rows = []
    for outcome in outcomes:
        sample, among = _sample(tally, outcome, tolerance, level, expected_share)
        row = _judge_sample(tally, outcome, sample, among, tolerance, level)
        if (
            row.verdict == DIFFERS
            and _judge_sample(tally, outcome, sample, among, tolerance, widened).verdict != DIFFERS
        ):
            row = replace(row, verdict=UNDECIDED)
        rows.append(row)
    verdict = equivalence.overall(row.verdict for row in rows)
    needed = None
    if verdict == UNDECIDED:
        in_tolerances = [intervals.relative(row.error, 0.0, row.tolerance) for row in rows]
        needed = equivalence.runs_needed(in_tolerances, tally.runs, 1.0)
    return Judgement(verdict, rows, needed, level)


def _is_reported(tally: Tally, outcome: Outcome) -> bool:
    ode = tally.ode_value(outcome)
    if np.isnan(ode):  # as for the day of a peak that the ODE does not have
        return False
    return not outcome.only_if_seen or bool((tally.sample(outcome) != ode).any())


def _judge_sample(
    tally: Tally, outcome: Outcome, sample: np.ndarray, among: str, tolerance: float, level: float
) -> OutcomeVerdict:
    if outcome.unit == RUNS:
        mean = intervals.of_share(float(sample.sum()), len(sample), level)
    else:
        mean = intervals.of_skewed_mean(sample, level)
    ode = tally.ode_value(outcome)
    scale = float(outcome.scale(ode))
    allowed = float(outcome.tolerance(tolerance, ode))
    error = intervals.relative(mean, ode, scale)
    plain_mean = intervals.of_mean(tally.in_all_runs(outcome)).value
    verdict = equivalence.verdict(error, allowed)
    return OutcomeVerdict(outcome, ode, mean.value, error, scale, allowed, verdict, len(sample), among, plain_mean)


def _sample(
    tally: Tally, outcome: Outcome, tolerance: float, level: float, expected_share: float | None
) -> tuple[np.ndarray, str]:
    """The outcome in the runs that count, and which runs those are."""
    sample = tally.sample(outcome)
    among = "major outbreaks" if tally.split else "all runs"
    if outcome.among_survivors:
        among = SURVIVORS
    if _surely_too_few_count(tally, outcome, tolerance, level, expected_share):
        sample = tally.in_all_runs(outcome)
        among = "all runs, as hardly any did what the ODE does"
    if outcome.is_day and np.isnan(sample).any():
        among = "runs that have this wave"
    return sample[np.isfinite(sample)], among


def _surely_too_few_count(
    tally: Tally, outcome: Outcome, tolerance: float, level: float, expected_share: float | None
) -> bool:
    """Whether the lack of runs that count is itself the finding, and not a matter of too few runs."""
    counted = len(tally.sample(outcome))
    if counted >= FEWEST_RUNS:
        return False
    candidates = tally.runs
    if outcome.among_survivors and tally.major.any():
        candidates = tally.major.sum()
    if intervals.of_share(counted, candidates, level).high < tolerance:
        return True
    return bool(tally.major_share(level).high < (expected_share or 0) / 2)
