"""Whether two samples have the same law: a permutation test of the largest of many rank statistics.

Permuting whole runs makes it exact with ties, with dependent scores and however many are tested (Westfall and
Young 1993).
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

_AT_ONCE = 500  # permutations in one array


@dataclass(frozen=True)
class Consistency:
    """`p_value` is corrected for all `tests`. `worst` names the one that came out most extreme."""

    p_value: float
    level: float
    tests: int
    worst: str

    @property
    def consistent(self) -> bool:
        return self.p_value > self.level


def centred_ranks(values: np.ndarray, among: np.ndarray) -> np.ndarray:
    """Ranks with the mean 0. Values that are not `among` those to rank get 0, so they weigh for neither sample."""
    ranked = among & np.isfinite(values)
    ranks = np.zeros(len(values))
    ranks[ranked] = rankdata(values[ranked]) - (ranked.sum() + 1) / 2
    return ranks


def max_test(scores: Mapping[str, np.ndarray], first: int, seed: int, level: float) -> Consistency:
    """Each score is by run. The `first` runs are one sample, and the rest the other."""
    varying = {name: score for name, score in scores.items() if np.ptp(score) > 0}
    if not varying:
        return Consistency(1.0, level, 0, "nothing, as every run is the same")
    matrix = np.column_stack(list(varying.values()))
    matrix = (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)
    in_first = (np.arange(len(matrix)) < first).astype(float)
    observed = np.abs(in_first @ matrix)

    # About 20 permutations should be as extreme as a result at the level, for the p-value to be steady there.
    wanted = min(max(20 / level, 2000), 50_000)
    rounds = int(np.ceil(wanted / _AT_ONCE))
    rng = np.random.default_rng(seed)
    as_extreme = 0
    for _ in range(rounds):
        shuffled = rng.permuted(np.tile(in_first, (_AT_ONCE, 1)), axis=1)
        largest = np.abs(shuffled @ matrix).max(axis=1)
        as_extreme += int(np.count_nonzero(largest >= observed.max() - 1e-9))  # a tie may differ by rounding

    p_value = (1 + as_extreme) / (1 + _AT_ONCE * rounds)  # the observed labels are one of the permutations
    return Consistency(p_value, level, len(varying), worst=list(varying)[int(observed.argmax())])
