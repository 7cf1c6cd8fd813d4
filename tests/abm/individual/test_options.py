"""Households, stays and infectiousness on `individual`, against theory and against Mesa.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

from collections import Counter

import numpy as np
import pytest
from scipy import optimize, stats

from tests.abm.test_infectiousness import chance_with_dispersion
from tests.oracles import FiveMortals, FourPeople, FourPeopleAtHome, household_final_share
from tests.support import ALPHA, assert_mean, assert_share, fit_p_value, make, run, total

HOUSEHOLDS = {"sizes": [0.3, 0.35, 0.15, 0.13, 0.07], "share": 0.4}


def p_value(result, exact):
    seen = Counter(map(tuple, result.people[:, -1].to_numpy().reshape(result.sizes["run"], -1)))
    return fit_p_value([seen[key] for key in exact], list(exact.values()))


def test_a_major_outbreak_has_balls_final_size():
    """The standard error is 0.1 points, and even mixing is 12 points away."""
    scenario = make(people=400_000, beta=0.5, gamma=0.25, initial={"I": 40}, households=HOUSEHOLDS, days=400, every=400)
    infected = total(run(scenario, "individual", 8), "R")[:, -1] / 400_000
    assert_mean(infected, household_final_share(0.5, 0.25, **HOUSEHOLDS))


@pytest.mark.parametrize("kind", ["commuting", "residence", "visits"])
def test_a_household_that_travels_follows_the_master_equation(kind):
    exact = FourPeopleAtHome(kind)
    scenario = make(
        people=[3, 1],
        beta=exact.beta,
        gamma=exact.gamma,
        mobility={"kind": kind, "flows": [[0, 1], [1, 0]], "hours": exact.hours, "factor": {"I": 0.5}},
        households={"sizes": list(exact.sizes), "share": exact.share},
        initial={"I": {"A": 1}},
        days=2,
    )
    result = run(scenario, "individual", 40_000)
    assert p_value(result, exact.distribution()) > ALPHA
    assert p_value(result, FourPeople(kind).distribution()) < ALPHA


@pytest.mark.long
def test_deaths_a_season_and_a_change_at_home_follow_the_master_equation():
    exact = FiveMortals()
    first, second = exact.beta_by_day
    households = {"sizes": list(exact.sizes), "share": exact.share}
    changes = [{"day": 1, "set": {"beta": second}}]
    scenario = make(exact.model, 5, beta=first, changes=changes, households=households, initial={"I": 1}, days=2)
    assert p_value(run(scenario, "individual", 40_000), exact.distribution()) > ALPHA


def major_outbreaks(runs, **options):
    """Among 5,000 people, the chance is within 0.001 of the branching process's."""
    scenario = make(people=5000, beta=3.0, gamma=1.0, initial={"I": 1}, days=40, every=40, **options)
    return (total(run(scenario, "individual", runs), "R")[:, -1] > 250).sum()


@pytest.mark.long
def test_fixed_stays_take_off_as_poisson_offspring_do():
    """0.94, against 0.67 with exponential stays."""
    chance = optimize.brentq(lambda u: 1 - np.exp(-3 * u) - u, 0.01, 1)
    assert_share(major_outbreaks(1000, durations={"I": {"distribution": "fixed"}}), 1000, chance)


@pytest.mark.long
def test_gamma_infectiousness_takes_off_as_its_generating_function_says():
    """0.38, against 0.49 at twice the dispersion."""
    assert_share(major_outbreaks(2000, infectiousness={"dispersion": 0.5}), 2000, chance_with_dispersion(3, 0.5))


def test_superspreaders_infect_their_own_housemates():
    """In pairs, the other escapes a fixed stay T with the chance E exp(-beta T w), which is (1 + beta T / k)^-k."""
    scenario = make(
        people=200_000,
        beta=1.0,
        gamma=0.5,
        initial={"I": 20_000},
        households={"sizes": [0, 1], "share": 1},
        durations={"I": {"distribution": "fixed"}},
        infectiousness={"dispersion": 0.5},
    )
    exposed = 180_000 * 20_000 / 199_999
    infected = total(run(scenario, "individual", 10), "R")[:, -1] - 20_000
    assert_mean(infected, exposed * (1 - (1 + 2 / 0.5) ** -0.5))


def two_villages(cv=1.0, share=0.4, **more):
    return make(
        people=[40, 25],
        beta=[1.2, 0.8],
        gamma=[0.4, 0.6],
        mobility={"kind": "commuting", "flows": [[0, 12], [8, 0]], "factor": {"I": 0.5}},
        initial={"I": {"A": 4}},
        durations={"I": {"distribution": "lognormal", "cv": cv}},
        households=HOUSEHOLDS | {"share": share},
        days=6,
        every=2,
        **more,
    )


def least_p_value(first, second):
    """Of rank tests of each count at each time, times their number."""
    ours, theirs = (each.people.to_numpy()[:, 1:].reshape(each.sizes["run"], -1) for each in (first, second))
    p_values = stats.mannwhitneyu(ours, theirs).pvalue
    return p_values.min() * len(p_values)


@pytest.mark.long
@pytest.mark.parametrize("more", [{}, {"time_step": 0.5, "infectiousness": {"dispersion": 2}}])
def test_lognormal_stays_and_households_have_mesas_law(more):
    agents = run(two_villages(**more), "mesa", 1200)
    assert least_p_value(run(two_villages(**more), "individual", 20_000), agents) > ALPHA
    for planted_fault in ({"cv": 0.7}, {"share": 0.55}):
        assert least_p_value(run(two_villages(**planted_fault, **more), "individual", 20_000), agents) < ALPHA
