"""Reading the values of flags."""

import shlex

import pytest

import epicross
from epicross.cli import flags
from tests.support import command_here


def test_first_cases_that_are_set_are_not_resized(tmp_path):
    words = shlex.split("run three-towns --engine ode --population 1000 --set initial.I.East=10 --out a.nc")
    assert command_here(*words, cwd=tmp_path).returncode == 0
    start = epicross.open_result(tmp_path / "a.nc").people.sel(run=0, time=0)
    assert start.sum() == pytest.approx(1000)
    assert start.sel(compartment="I").sum() == pytest.approx(10)


def test_a_value_is_toml_or_a_number_or_else_text():
    values = flags.pairs(["a=[1, 2]", " b =.5", "c=visits", "d=x=y"], "--set")
    assert values == {"a": [1, 2], "b": 0.5, "c": "visits", "d": "x=y"}


def test_a_count_may_have_an_exponent():
    assert flags.count("5e4", "--population") == 50_000


@pytest.mark.parametrize("text", ["1.5", "many", "inf", ""])
def test_a_count_must_be_whole(text):
    with pytest.raises(epicross.InputError, match="--population is .* whole number"):
        flags.count(text, "--population")


def test_the_level_of_an_outcome_that_is_given_is_not_resized():
    scenario = flags.scenario_from("three-towns", None, "1000", ["busy=days_above(I, 50)"])
    assert scenario.outcomes[0].level == 50


def test_a_new_parameter_can_be_set_for_an_outcome():
    scenario = flags.scenario_from("three-towns", ["share=0.1"], "1000", ['beds="peak(share * I)"', "all=final(R)"])
    assert [outcome.text for outcome in scenario.outcomes] == ["peak(share * I)", "final(R)"]


@pytest.mark.parametrize(("entries", "reason"), [(["peak(I)"], "is not NAME="), (["a=peak(I)"] * 2, "twice")])
def test_each_outcome_needs_a_name_of_its_own(entries, reason):
    with pytest.raises(epicross.InputError, match=reason):
        flags.scenario_from("three-towns", None, None, entries)


@pytest.mark.parametrize("study", ["compare", "converge", "audit"])
def test_an_unknown_transition_in_an_outcome_exits_2_with_the_nearest(study, tmp_path):
    done = command_here(study, "three-towns", "--outcome", "cases=total(S -> E)", "--out", tmp_path)
    assert done.returncode == 2
    assert "Did you mean 'S -> I'" in done.stderr
