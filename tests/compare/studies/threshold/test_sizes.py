"""Which sizes are run, and which the answer is about."""

import pytest

import epicross
from abm.engines import GILLESPIE
from compare.judging.budget import Cost
from compare.studies.threshold.sizes import default_effort
from deterministic.solving.ode import solve
from tests.support import make


def sir(people):
    return make(people=people, beta=2.5, gamma=1.0, initial={"I": 1}, days=50)


def effort(people, runs=None):
    scenario = sir(people)
    return default_effort(people, Cost(scenario, solve(scenario)), GILLESPIE, 14, runs)


@pytest.mark.parametrize("people", [50, 763, 123_456, 12_345_678])
def test_the_scenarios_own_size_is_one_of_three(people):
    sizes = effort(people).sizes
    assert people in sizes
    assert len(set(sizes)) == 3


def test_a_large_scenario_gets_fewer_runs():
    assert 60 <= effort(12_345_678).runs < 600


def test_runs_that_were_asked_for_are_not_cut():
    assert effort(12_345_678, runs=1000).runs == 1000


def test_a_vast_scenario_is_left_out():
    assert max(effort(10**9).sizes) <= 10**6


@pytest.mark.long
def test_the_answer_is_about_the_scenarios_own_size():
    found = epicross.threshold(sir(2000), sizes=[2000, 8000], runs=100, seed=1, workers=1)
    assert found.answer.startswith("With the scenario's 2,000 people")
    assert found.threshold == found.estimates.threshold.iloc[0]
    assert found.summary["threshold_population"] == 2000


def test_the_answer_says_when_it_is_about_another_size():
    found = epicross.threshold(sir(50_000), sizes=[2000], runs=10, seed=1, workers=1)
    assert found.answer.startswith("With 2,000 people (the scenario's 50,000 were not run)")


def test_too_few_people_show_no_threshold():
    """Minor outbreaks at R0 = 2 reach 44 cases, and so cannot be told from major ones among 30 people."""
    found = epicross.threshold(sir(30), sizes=[30], runs=100, seed=1, workers=1)
    assert found.threshold is None
    assert "cannot be told apart" in found.answer
