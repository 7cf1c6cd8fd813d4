"""Individuals in strata. Each statistical assertion's false-alarm rate is support.ALPHA."""

import numpy as np
import pytest
from scipy.linalg import expm

from tests.abm.gillespie.test_strata import p_value_of_final_sizes, village
from tests.abm.mesa.test_strata import AGEING, FORCE, ageing, assert_escape, at_the_end, exposure
from tests.strata_by_hand import flat, with_strata
from tests.support import ALPHA, KINDS, assert_mean, assert_share, long_case, run


def test_final_sizes_have_the_exact_law():
    assert p_value_of_final_sizes(village(), "individual") > ALPHA


@pytest.mark.parametrize("kind", [None, "commuting", *map(long_case, KINDS[1:])])
@pytest.mark.long
def test_large_counts_follow_the_ode_with_births_travel_and_ageing(kind):
    scenario = with_strata(kind, vital=True, scale=100)
    assert_mean(flat(run(scenario, "individual", 40)), flat(run(scenario, "ode"))[0])


@pytest.mark.parametrize("rate", ["beta * S * t ** 2 * contacts(I)", "beta * S * contacts(t ** 2 * I)"])
def test_a_rate_may_depend_on_the_time(rate):
    assert_escape(exposure(rate), 0.2 * 8 / 3 * FORCE, runs=100, engine="individual")


def test_a_fixed_stay_goes_on_while_the_person_ages():
    scenario = ageing(300, days=5, gamma=[0.25] * 3, durations={"I": {"distribution": "fixed"}})
    infected = run(scenario, "individual").people.sel(compartment="I").sum(["run", "zone", "stratum"])
    assert infected.to_numpy().tolist() == [300, 300, 300, 300, 0, 0]


def test_a_parameter_follows_the_person_into_the_next_stratum():
    gamma = [0.05, 0.6, 0.0]
    left = at_the_end(run(ageing(100_000, gamma=gamma), "individual"), "I")
    assert_share(left, 100_000, expm(3 * (AGEING - np.diag(gamma)))[0])
