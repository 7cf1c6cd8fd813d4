"""Intervals, on samples whose truth is known. Each simulated rate is checked at support.ALPHA."""

import numpy as np
import pytest
from scipy import stats

from compare.stats import intervals
from compare.stats.lifetimes import mean_lifetime
from tests.support import ALPHA, assert_share


def test_intervals_equal_scipys():
    values = np.random.default_rng(1).normal(3, 1, 12)
    assert intervals.of_mean(values)[1:] == pytest.approx(tuple(stats.ttest_1samp(values, 0).confidence_interval()))
    assert intervals.of_share(7, 40)[1:] == pytest.approx(tuple(stats.binomtest(7, 40).proportion_ci(method="wilson")))
    assert np.isnan(intervals.of_mean(values[:4]).low)


def test_intervals_for_ratios_and_censored_lifetimes_cover():
    rng = np.random.default_rng(1)
    ratios = [intervals.of_ratio(rng.normal(11, 2, 20), rng.normal(10, 1, 200)) for _ in range(2000)]
    assert_share(sum(each.low < 0.1 < each.high for each in ratios), 2000, 0.95)
    lifetimes = [mean_lifetime(rng.exponential(100, 300), 60) for _ in range(2000)]
    assert_share(sum(each.low < 100 < each.high for each in lifetimes), 2000, 0.955)
    assert mean_lifetime(np.full(10, np.inf), 60).value == np.inf


def test_few_runs_with_a_long_tail_do_not_give_a_false_verdict():
    """Sizes of subcritical outbreaks with R0 = 0.8 have the mean 5. Student's interval often misses it."""
    rng = np.random.default_rng(1)
    sizes, generation = np.ones((2, 1000, 20), dtype=int)
    while generation.any():
        generation = rng.poisson(rng.gamma(generation, 0.8))
        sizes += generation
    plain, wide = (
        sum(interval(row * 1.0).high < 5 for row in sizes) for interval in (intervals.of_mean, intervals.of_skewed_mean)
    )
    assert plain > 150
    assert stats.binomtest(wide, 1000, 0.05, alternative="greater").pvalue > ALPHA
    ratios = sum(intervals.of_ratio(row * 1.0, rng.normal(5, 0.1, 50)).high < 0 for row in sizes)
    assert stats.binomtest(ratios, 1000, 0.05, alternative="greater").pvalue > ALPHA
