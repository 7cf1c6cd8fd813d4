"""Whether two exact engines give the same runs in law. Here, unlike against the ODE, a test of equality is right."""

from collections.abc import Sequence

import numpy as np

from compare.judging.tally import Tally
from compare.outcomes.course import TOTAL
from compare.stats.permutation import Consistency, centred_ranks, max_test

ALPHA = 0.01
FEWEST_RUNS = 10  # of each ensemble; with fewer, even a gross difference could pass
_MOST_RUNS = 5000  # of each ensemble, which bounds the cost of permuting


def compare_laws(first: Tally, second: Tally, zone_names: Sequence[str], seed: int, level: float) -> Consistency:
    """Tests the share of major outbreaks, the size of minor ones, and each outcome's centre and spread.

    `zone_names` are those of the watched zones.
    """

    def pooled(of_first: np.ndarray, of_second: np.ndarray) -> np.ndarray:
        return np.concatenate([of_first[:_MOST_RUNS], of_second[:_MOST_RUNS]])

    runs_of_first = min(first.runs, _MOST_RUNS)
    outcomes = pooled(first.outcomes, second.outcomes)
    counted = pooled(first.counted(split=True), second.counted(split=True))
    major = pooled(first.major, second.major)
    scores = {
        "the share of major outbreaks": major.astype(float),
        "the size of minor outbreaks": centred_ranks(pooled(first.size, second.size), ~major),
    }
    for index, outcome in enumerate(first.measure.outcomes):
        among = counted[:, index]
        scores[f"the share of runs that count for the {outcome.label}"] = among.astype(float)
        for column, zone in enumerate(zone_names):
            values = outcomes[:, index, column]
            if not np.isnan(values[:runs_of_first]).all():  # supplied runs may have no zones
                scores[f"the {outcome.label} in {zone}"] = centred_ranks(values, among)
        ranks = centred_ranks(outcomes[:, index, TOTAL], among)
        scores[f"the {outcome.label}"] = ranks
        scores[f"the spread of the {outcome.label}"] = centred_ranks(np.abs(ranks), among)  # as Ansari and Bradley
    return max_test(scores, runs_of_first, seed, level)
