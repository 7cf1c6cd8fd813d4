"""The test of one law, on samples whose truth is known. Each simulated rate is checked at support.ALPHA."""

import numpy as np
from scipy import stats

from compare.stats.permutation import max_test
from tests.support import ALPHA


def test_the_permutation_test_keeps_its_level_with_ties_and_many_outcomes():
    rng = np.random.default_rng(1)

    def p_value(shift, seed):
        shared = rng.poisson(2, 60) + shift * (np.arange(60) < 20)
        return max_test({str(n): shared + rng.poisson(1, 60) for n in range(12)}, 20, seed, 0.1).p_value

    alarms = sum(p_value(0, seed) <= 0.1 for seed in range(400))
    assert stats.binomtest(alarms, 400, 0.1, alternative="greater").pvalue > ALPHA
    assert sum(p_value(2, seed) <= 0.1 for seed in range(30)) >= 28
