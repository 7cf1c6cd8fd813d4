"""The judge's parts, on samples whose truth is known. Each simulated rate is checked at support.ALPHA."""

import numpy as np
import pytest
from scipy import stats

from compare.stats import intervals
from compare.stats.consistency import max_test
from compare.stats.distances import Rung
from compare.stats.intervals import Interval
from compare.stats.outcomes import PEAK, PEAK_TIME, outbreak_cut, plain_measure
from compare.stats.persistence import mean_lifetime
from tests.support import ALPHA, assert_mean, assert_share, make


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-0.04, 0.049, "agrees"),
        (0.051, 0.2, "differs"),
        (-0.3, -0.06, "differs"),
        (0.01, 0.06, "undecided"),
        (-0.1, 0.1, "undecided"),
        (np.nan, np.nan, "undecided"),
    ],
)
def test_a_verdict_is_about_equivalence(low, high, expected):
    assert intervals.verdict(Interval(0, low, high), 0.05) == expected
    assert intervals.overall(["agrees", expected]) == expected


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


def test_the_permutation_test_keeps_its_level_with_ties_and_many_outcomes():
    rng = np.random.default_rng(1)

    def p_value(shift, seed):
        shared = rng.poisson(2, 60) + shift * (np.arange(60) < 20)
        return max_test({str(n): shared + rng.poisson(1, 60) for n in range(12)}, 20, seed, 0.1).p_value

    alarms = sum(p_value(0, seed) <= 0.1 for seed in range(400))
    assert stats.binomtest(alarms, 400, 0.1, alternative="greater").pvalue > ALPHA
    assert sum(p_value(2, seed) <= 0.1 for seed in range(30)) >= 28


def test_peak_time_is_free_of_the_output_grid():
    scenario = make(beta=1, gamma=1, days=10, every=3)
    times, people = np.array([0, 3, 6, 9, 10]), np.zeros((1, 5, 1, 3))
    people[0, :, 0, 1] = 100 - (times - 8.2) ** 2
    found = plain_measure(scenario, PEAK, PEAK_TIME)({"people": people, "incidence": people[..., :2]})["outcomes"][
        0, :, -1
    ]
    assert found == pytest.approx([100 - 0.64, 8.2])


def test_the_cut_follows_the_model_and_the_size():
    scenario = make(people=10**6, beta=1, gamma=1)
    cut, separable = outbreak_cut(scenario, 1, 8e5, 2.0)
    assert separable and 100 < cut < 1e5
    assert not outbreak_cut(scenario, 1, 200, 1.1)[1] and outbreak_cut(scenario, 1, 1.8e5, 1.1)[1]
    assert outbreak_cut(scenario, 1, 10, 0.9)[0] < 0


def test_the_distance_of_the_mean_is_free_of_sampling_noise():
    """Uncorrected, its square would be 4 + 50 / 40."""
    rng, squares = np.random.default_rng(1), []
    for _ in range(200):
        rung = Rung()
        rung.add({"counted": np.ones(40, dtype=bool), "gap": rng.normal(2 / np.sqrt(50), 1, (40, 25, 2))})
        squares.append(rung.bias().value ** 2)
    assert_mean(squares, 4.0)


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
    assert plain > 150 and stats.binomtest(wide, 1000, 0.05, alternative="greater").pvalue > ALPHA
    ratios = sum(intervals.of_ratio(row * 1.0, rng.normal(5, 0.1, 50)).high < 0 for row in sizes)
    assert stats.binomtest(ratios, 1000, 0.05, alternative="greater").pvalue > ALPHA
