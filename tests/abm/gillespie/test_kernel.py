"""What only Gillespie's kernel does: blocks of events, and very large counts.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest
from scipy import stats

import epicross
from tests.support import ALPHA, assert_mean, fit_p_value, make, run, total


def test_bounded_blocks_keep_a_binomial_binomial():
    """Each of 3,000 people recovers by itself, so the count is binomial however the events were thinned."""
    counts = total(run(make(people=3000, beta=0, gamma=0.5, initial={"I": 3000}, days=1), runs=20_000), "I")[:, -1]
    assert (
        fit_p_value(np.bincount(counts, minlength=3001), stats.binom.pmf(np.arange(3001), 3000, np.exp(-0.5))) > ALPHA
    )


def test_kernel_batches_and_threads_do_not_change_runs():
    scenario = epicross.load("three-towns").resize(200_000).with_values({"days": 10})
    assert run(scenario, runs=30, workers=2).isel(run=slice(11)).equals(run(scenario, runs=11, workers=1))


def test_ten_billion_people_do_not_overflow():
    mobility = {"kind": "commuting", "flows": [[0, 3e9], [1e9, 0]], "factor": {"S": 0.5}}
    scenario = make(
        people=[6 * 10**9, 4 * 10**9], beta=0.5, gamma=0.25, mobility=mobility, initial={"I": {"A": 1000}}, days=8
    )
    result = run(scenario, runs=40)
    assert (result.people.sum("compartment") == [6 * 10**9, 4 * 10**9]).all()
    assert_mean(total(result, "I")[:, -1], 1000 * np.exp(0.25 * 8))


@pytest.mark.long
def test_totals_do_not_drift_over_a_billion_events():
    """Two zones of SIS that exchange people stay at the endemic level, and every person is accounted for."""
    mobility = {"kind": "migration", "matrix": [[0, 0.1], [0.1, 0]]}
    scenario = make(
        "sis", [500_000] * 2, beta=2.0, gamma=1.0, mobility=mobility, initial={"I": 250_000}, days=920, every=10
    )
    result = run(scenario)
    assert result.incidence.sum() + 0.1 * 1e6 * 920 > 1e9
    assert (result.people.sum(["zone", "compartment"]) == 1_000_000).all()
    assert_mean(total(result, "I")[0, 1:], 499_999)  # ten relaxation times apart, so as good as independent
