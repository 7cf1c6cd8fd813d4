"""Whether two ensembles have the same law: a permutation test of the largest of many rank statistics.

Permuting whole runs makes it exact with ties, with dependent outcomes and however many are tested (Westfall and Young).
"""

from dataclasses import dataclass

import numpy as np
from scipy.stats import rankdata

from compare.stats.tally import Tally

ALPHA = 0.01
FEWEST_RUNS = 10  # of each ensemble; with fewer, even a gross difference could pass
_MOST_RUNS = 5000  # of each ensemble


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


def compare_laws(first: Tally, second: Tally, zone_names: list[str], seed: int, level: float = ALPHA) -> Consistency:
    """Tests the share of major outbreaks, the size of minor ones, and each outcome's centre and spread."""
    outcomes, counted, major, size = (
        np.concatenate([get(tally)[:_MOST_RUNS] for tally in (first, second)])
        for get in (lambda t: t["outcomes"], lambda t: t.counted(split=True), lambda t: t.major, lambda t: t["size"])
    )
    scores = {"the share of major outbreaks": major * 1.0, "the size of minor outbreaks": _centred_ranks(size, ~major)}
    for index, name in enumerate(first.measure.names):
        label = name.replace("_", " ")
        scores[f"the share of runs that count for the {label}"] = counted[:, index] * 1.0
        for zone, values in zip([*zone_names, None], outcomes[:, index].T, strict=True):
            if not np.isnan(values[: min(first.runs, _MOST_RUNS)]).all():
                scores[f"the {label}" + f" in {zone}" * (zone is not None)] = ranks = _centred_ranks(
                    values, counted[:, index]
                )
        scores[f"the spread of the {label}"] = _centred_ranks(np.abs(ranks), counted[:, index])
    return max_test(scores, min(first.runs, _MOST_RUNS), seed, level)


def _centred_ranks(values: np.ndarray, among: np.ndarray) -> np.ndarray:
    """0 for the runs left out, so that they weigh for neither ensemble."""
    among, ranks = among & np.isfinite(values), np.zeros(len(values))
    ranks[among] = rankdata(values[among]) - (among.sum() + 1) / 2
    return ranks


def max_test(scores: dict[str, np.ndarray], first: int, seed: int, level: float) -> Consistency:
    """Each score is by run, with the first ensemble's runs first."""
    scores = {name: score for name, score in scores.items() if np.ptp(score) > 0}
    if not scores:
        return Consistency(1.0, level, 0, "nothing, as every run is the same")
    matrix = np.column_stack(list(scores.values()))
    matrix = (matrix - matrix.mean(axis=0)) / matrix.std(axis=0)
    labels, rng = (np.arange(len(matrix)) < first) * 1.0, np.random.default_rng(seed)
    observed = np.abs(labels @ matrix)
    rounds = int(np.ceil(min(max(20 / level, 2000), 50_000) / 500))
    as_extreme = sum(
        np.count_nonzero(
            np.abs(rng.permuted(np.tile(labels, (500, 1)), axis=1) @ matrix).max(axis=1) >= observed.max() - 1e-9
        )
        for _ in range(rounds)
    )
    return Consistency(
        (1 + int(as_extreme)) / (1 + 500 * rounds), level, len(scores), list(scores)[int(observed.argmax())]
    )
