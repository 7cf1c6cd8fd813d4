"""Local outbreaks, and their spread between zones."""

import numpy as np
import pytest

import epicross
from compare.studies.threshold import spread
from compare.studies.threshold.spread import Reach
from tests.oracles import final_share
from tests.support import CASES, assert_share, make, text_of

RUNS = 300


@pytest.fixture(scope="module")
def village():
    """500 people, of whom 0.2 a day move to a town of 10,000."""
    mobility = {"kind": "migration", "flows": [[0, 0.2], [0.2, 0]]}
    scenario = make(people=[500, 10_000], beta=0.5, gamma=0.25, mobility=mobility, initial={"I": {"A": 10}}, days=100)
    return epicross.threshold(scenario, sizes=[10_500], runs=RUNS, seed=1, workers=1)


@pytest.mark.long
def test_local_outbreaks_follow_the_branching_process(village):
    clear = village.sweep[village.sweep.r0 > 1.7]
    assert_share(np.rint(clear.local_share * RUNS), RUNS, 1 - 1 / clear.r0)


def test_spread_needs_an_infected_migrant_whose_line_lasts(village):
    """Each of the village's cases leaves with the chance 0.2 / 500 / gamma, so those that do are nearly Poisson."""
    clear = village.sweep[village.sweep.r0 > 1.7]
    lasts = 1 - 1 / clear.r0
    migrants = np.array([final_share(r0, 1e-9) for r0 in clear.r0]) * 0.2 / 0.25
    assert_share(np.rint(clear.share * RUNS), RUNS, lasts * (1 - np.exp(-migrants * lasts)))


def test_the_threshold_of_weakly_linked_zones_is_that_of_spread(village):
    """By the formula above, a tenth of local outbreaks spread at R0 = 1.37."""
    low, high = village.summary["threshold_interval"]
    assert low < 1.37 < high
    assert village.threshold > 1.1


def test_the_answer_and_the_report_show_both(village, tmp_path):
    assert "the ODE's threshold fails" in village.answer
    assert "At R0 = 2, one case in A starts a local outbreak" in village.answer
    assert "major outbreaks, which spread" in text_of(village.save(tmp_path))


@pytest.mark.long
def test_well_linked_zones_have_one_threshold():
    mobility = {"kind": "migration", "flows": [[0, 20], [20, 0]]}
    scenario = make(people=[100, 3000], beta=0.5, gamma=0.25, mobility=mobility, initial={"I": {"A": 1}}, days=100)
    found = epicross.threshold(scenario, sizes=[3100], runs=RUNS, seed=1, workers=1)
    assert not found.estimates.stays_local.item()  # a false alarm has a chance below 1%


def test_a_first_case_that_cannot_reach_the_zone_of_r0_shows_no_threshold():
    scenario = make(people=[2000, 2000], beta=[0.4, 0.5], gamma=0.25, initial={"I": {"A": 1}}, days=100)
    found = epicross.threshold(scenario, sizes=[4000], runs=50, seed=1, workers=1)
    assert found.threshold is None
    assert "a first case in A cannot reach" in found.answer


@pytest.mark.long
def test_herds_on_a_ring_have_no_threshold():
    """A herd infects at most 1.6 others, and the chain must pass 30 herds along a line."""
    found = epicross.threshold(CASES / "verdicts" / "herds.toml", sizes=[12_000], runs=RUNS, seed=1, workers=1)
    assert found.summary["threshold"] is None
    assert found.summary["threshold_interval"] == [None, None]
    assert "Spread does not begin within the sweep: at R0 = 10" in found.answer


def test_spread_that_is_seen_only_at_the_last_point_has_no_beginning():
    reaches = [Reach(r0, 1000, 500, major, 0.5, True) for r0, major in [(1.0, 0), (2.0, 0), (3.0, 200)]]
    assert np.isnan(spread.beginning(reaches).value)


def test_spread_begins_between_the_points_that_are_sure():
    reaches = [Reach(r0, 1000, 500, major, 0.5, True) for r0, major in [(1.0, 0), (2.0, 0), (3.0, 200), (4.0, 400)]]
    assert spread.beginning(reaches) == pytest.approx((2.25, 2, 3))
