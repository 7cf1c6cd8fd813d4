"""Named outcomes in `converge`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import numpy as np
import pytest

import epicross
from tests.support import make, text_of

OUTCOMES = {"outcomes.last": "final(I)", "outcomes.never": "days_above(I, 900)"}


@pytest.fixture(scope="module")
def sis():
    """About I = N / 2 the variance is N / 2, so final(I) is sqrt(2 / N) off, which is 5% at 800 people."""
    scenario = make("sis", 1000, beta=1.0, gamma=0.5, initial={"I": 500}, days=20).with_values(OUTCOMES)
    return epicross.converge(scenario, sizes=[400, 1600, 6400], runs=400, seed=1, workers=1)


@pytest.mark.long
def test_a_typical_runs_error_is_that_of_the_stationary_variance(sis):
    rows = sis.tables["outcomes"].query("outcome == 'last' and not own_start")
    assert (abs(rows.distance - np.sqrt(2 / rows.population)) < rows.high - rows.low).all()


def test_the_mean_is_one_person_low(sis):
    rows = sis.tables["outcomes"].query("outcome == 'last' and not own_start")
    assert (abs(rows.bias + 2 / rows.population) < rows.bias_high - rows.bias_low).all()


def test_the_population_needed_comes_with_its_first_cases(sis):
    found = sis.summary["outcomes"]["last"]
    low, high = found["population_needed_interval"]
    assert abs(found["population_needed"] - 800) < high - low < 250
    assert found["first_cases_needed"] == found["population_needed"] / 2


def test_named_outcomes_lead_the_answer(sis, tmp_path):
    first_sentence = sis.answer.split(". ")[0]
    assert "last needs about" in first_sentence
    assert "never needs at most 400 people" in first_sentence
    assert "Named outcomes" in text_of(sis.save(tmp_path))


@pytest.mark.long
def test_less_than_one_person_gives_no_population():
    scenario = make(people=1000, beta=2.0, gamma=0.5, initial={"I": 50}, days=60).with_values(OUTCOMES)
    found = epicross.converge(scenario, sizes=[1000, 2000], runs=10, seed=1, workers=1)
    assert found.summary["outcomes"]["last"]["population_needed"] is None
    assert "less than one person" in found.answer
