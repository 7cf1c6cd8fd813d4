"""Least squares, for one set of counts and for many."""

import numpy as np
import pytest
from scipy import optimize, stats

from deterministic.solving.fitting import Free, least_squares
from deterministic.solving.refitting import Refitter
from tests.support import ALPHA

DAYS = np.arange(40)


def growth(points):
    return points[:, :1] * np.exp(points[:, 1:] * DAYS)


@pytest.mark.long
def test_intervals_from_residuals_cover_under_poisson_noise():
    """At least 93% of the time, checked at support.ALPHA; and they are not uselessly wide."""
    rng = np.random.default_rng(1)
    free = {"a": Free(10, 1, 99), "r": Free(0.08, 0.01, 1)}
    covered = 0
    for seed in range(300):
        observed = rng.poisson(20 * np.exp(0.1 * DAYS)).astype(float)
        found = least_squares(growth, observed, free, 1, seed, lambda _: None)
        covered += found.intervals["r"][0] < 0.1 < found.intervals["r"][1]
        assert np.ptp(found.intervals["r"]) < 0.05
    assert stats.binomtest(covered, 300, 0.93, alternative="less").pvalue > ALPHA


def test_a_fit_that_runs_out_of_steps_says_so():
    def valley(points):
        a, b = np.log(points.T)
        return np.column_stack([1e6 * (b - np.sin(5 * a)), a, np.ones(len(a))])

    free = {"a": Free(1, 1e-9, 1e9), "b": Free(1, 1e-9, 1e9)}
    found = least_squares(valley, np.array([0, 9.0, 1]), free, 1, 1, lambda _: None)
    assert not found.converged
    assert "did not converge" in found.doubts[0]


def refitted(curves, counts, start, high=(1e3, 1e3)):
    refitter = Refitter(curves, lambda values: values, np.log([1e-3, 1e-3]), np.log(high))
    return refitter.refit(counts, refitter.at(np.log([start])))


def test_refits_are_those_that_scipy_finds_one_by_one():
    """The waves lie up to three widths from the start."""

    def wave(points):
        return points[:, :1] * np.exp(-(((DAYS - points[:, 1:]) / 4) ** 2))

    rng = np.random.default_rng(1)
    truths = np.column_stack([rng.uniform(200, 900, 30), rng.uniform(8, 32, 30)])
    counts = rng.poisson(wave(truths)).astype(float)
    expected = []
    for row, truth in zip(counts, truths, strict=True):
        expected.append(optimize.least_squares(lambda point, row=row: wave(point[None])[0] - row, truth).x)
    assert np.exp(refitted(wave, counts, [500, 20]).logs) == pytest.approx(np.array(expected), rel=2e-3)


def test_a_refit_at_its_bound_shows_how_far_it_would_have_gone():
    found = refitted(growth, growth(np.array([[20, 0.101]])), [20, 0.09], high=[99, 0.1])
    assert np.exp(found.fits.logs[0, 1]) == pytest.approx(0.1)
    assert np.exp(found.logs[0]) == pytest.approx([20, 0.101], rel=1e-3)
