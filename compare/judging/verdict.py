"""The verdict: one ensemble against one ODE, in the totals over all zones."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from compare.judging.tally import Tally
from compare.outcomes.outcome import Outcome
from compare.stats import equivalence, intervals
from compare.stats.equivalence import UNDECIDED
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
        That mean less the ODE's value, on the outcome's scale.
    plain_mean
        Over all runs.
    """

    outcome: Outcome
    ode: float
    mean: float
    error: Interval[float]
    verdict: str
    runs: int
    among: str
    plain_mean: float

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
    """`expected_share` is that of major outbreaks, by theory."""
    outcomes = [_judge_outcome(tally, outcome, tolerance, level, expected_share) for outcome in tally.measure.outcomes]
    verdict = equivalence.overall(each.verdict for each in outcomes)
    needed = None
    if verdict == UNDECIDED:
        needed = equivalence.runs_needed([each.error for each in outcomes], tally.runs, tolerance)
    return Judgement(verdict, outcomes, needed, level)


def _judge_outcome(
    tally: Tally, outcome: Outcome, tolerance: float, level: float, expected_share: float | None
) -> OutcomeVerdict:
    sample = tally.sample(outcome)
    among = _among(tally, outcome)
    if _surely_too_few_count(tally, outcome, tolerance, level, expected_share):
        sample = tally.in_all_runs(outcome)
        among = "all runs, as hardly any did what the ODE does"
    ode = tally.ode_value(outcome)
    mean = intervals.of_skewed_mean(sample, level)
    error = intervals.relative(mean, ode, float(outcome.scale(np.asarray(ode))))
    return OutcomeVerdict(
        outcome,
        ode,
        mean.value,
        error,
        equivalence.verdict(error, tolerance),
        runs=len(sample),
        among=among,
        plain_mean=intervals.of_mean(tally.in_all_runs(outcome)).value,
    )


def _among(tally: Tally, outcome: Outcome) -> str:
    if outcome.among_survivors:
        return SURVIVORS
    return "major outbreaks" if tally.split else "all runs"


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
    if not counted and intervals.of_share(0, candidates, level).high < tolerance:
        return True
    return bool(tally.major_share(level).high < (expected_share or 0) / 2)
