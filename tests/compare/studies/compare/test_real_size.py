"""Individuals at the real size, beside Mesa on a copy.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import pytest

import epicross
from tests.oracles import final_share, household_final_share
from tests.support import make, text_of

HOUSEHOLDS = {"sizes": [0.3, 0.35, 0.15, 0.13, 0.07], "share": 0.4}
OPTIONS = {"runs": 10, "mesa_population": 300, "seed": 1, "workers": 1}


def sir(people, **more):
    return make(people=people, beta=0.5, gamma=0.25, initial={"I": people // 500}, days=200, **more)


@pytest.fixture(scope="module")
def with_households():
    return epicross.cross_validate(sir(100_000, households=HOUSEHOLDS), **OPTIONS)


def test_options_of_individuals_are_judged_at_the_real_size(with_households):
    assert set(with_households.verdicts) == {"individual", "mesa"}
    assert "cannot be trusted to within 5% for 100,000 people" in with_households.answer
    found = with_households.tables["outcomes"].query("engine == 'individual'").set_index("outcome").loc["attack_rate"]
    expected = household_final_share(0.5, 0.25, **HOUSEHOLDS) / final_share(2) - 1
    assert abs(found.error - expected) < found.high - found.low < 0.04


def test_mesa_is_checked_against_individuals_on_its_copy(with_households):
    assert with_households.summary["engines"]["individual_at_mesa_size"]["population"] == 300
    assert "Mesa against individual-based, on a copy of 300 people" in with_households.digest().caption


def test_the_copy_gives_no_verdict_beside_the_answer(with_households, tmp_path):
    assert {row[0] for row in with_households.digest().rows} == {"Individual-based, 100,000 people", ""}
    assert "A check that the engines agree" in text_of(with_households.save(tmp_path))


def test_the_branching_process_is_not_quoted_for_households(with_households):
    assert with_households.summary["engines"]["individual"]["major_outbreaks_predicted"] is None


@pytest.mark.long
def test_a_population_beyond_mesa_adds_individuals_to_the_usual_engines():
    found = epicross.cross_validate(sir(300_000), **OPTIONS)
    assert list(found.verdicts) == ["gillespie", "individual", "mesa"]
    assert set(found.summary["consistency"]) == {"individual", "mesa"}


def test_engines_that_were_named_are_all_that_run():
    found = epicross.cross_validate(sir(300_000, households=HOUSEHOLDS), engines=["mesa"], **OPTIONS)
    assert list(found.verdicts) == ["mesa"]
    assert "(a resized copy)" in found.answer


def test_a_population_beyond_individuals_is_said_to_be():
    found = epicross.cross_validate(sir(10**10, households=HOUSEHOLDS), **OPTIONS)
    assert list(found.verdicts) == ["mesa"]
    assert any("Individuals were not run at the real size" in note for note in found.notes)
