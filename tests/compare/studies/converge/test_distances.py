"""Distances, on samples whose truth is known. Each simulated rate is checked at support.ALPHA."""

import numpy as np

from compare.studies.converge.distances import Distances
from compare.studies.converge.gauge import Gaps
from tests.support import assert_mean


def test_the_distance_of_the_mean_is_free_of_sampling_noise():
    """Uncorrected, its square would be 4 + 50 / 40."""
    rng, squares = np.random.default_rng(1), []
    for _ in range(200):
        rung = Distances()
        rung.add(Gaps(np.ones(40, dtype=bool), rng.normal(2 / np.sqrt(50), 1, (40, 25, 2))))
        squares.append(rung.bias().value ** 2)
    assert_mean(squares, 4.0)


def test_noisy_runs_never_show_that_there_is_no_bias():
    """The gaps cancel exactly, so the estimate of the square is negative, and its jackknife is narrow."""
    rung = Distances()
    rung.add(Gaps(np.ones(40, dtype=bool), (np.eye(40) - 1 / 40 + 1e-3 * np.diag(np.arange(40)))[:, :, None]))
    bias = rung.bias()
    assert bias.low == bias.value == 0 < bias.high
