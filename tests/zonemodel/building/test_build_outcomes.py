"""What `[outcomes]` may say, and that it is kept."""

import tomllib

import pytest
import tomli_w
from hypothesis import given, settings
from hypothesis import strategies as st

import epicross
from tests.zonemodel.test_outcomes import RUNS, TIMES, outcome, scenario_with
from zonemodel.scenario import from_dict


def test_the_parts_of_a_text():
    found = outcome(" days_above( min(I, R) , 2 * 1e3 ) ")
    assert (found.name, found.function, found.quantity, found.level) == ("x", "days_above", "min(I, R)", 2000)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("peek(I)", "Did you mean 'peak'"),
        ("peak(evr)", "Did you mean 'ever'"),
        ("peak(i)", "Did you mean 'I'"),
        ("total(s -> i)", "unknown transition 's -> i'. Did you mean 'S -> I'"),
        ("total(S -> I (2))", "are added up"),
        ("I", "write it as one of"),
        ("peak(I) / final(R)", "write it as one of"),
        ("peak(I) * (2)", "write it as one of"),
        ("peak(total(I))", "write it as one of"),
        ("peak(I, R)", "takes one argument"),
        ("days_above(I)", "a quantity and a level"),
        ("days_above(I, 1,500)", "a quantity and a level"),
        ("days_above(I, gamma)", "Give a number"),
        ("final(R['75+'])", "no strata"),
        ("peak(gamma)", "counts nobody"),
        ("peak(t * I)", "the time t"),
        ("peak(season * I)", "the time t"),
        ("peak(beta * I / N)", "'beta' has no one value"),
        (5, "outcomes.x"),
    ],
)
def test_what_has_no_clear_meaning_is_refused_with_the_reason(text, reason):
    with pytest.raises(epicross.InputError, match=reason):
        outcome(text)


@pytest.mark.parametrize("name", ["gamma", "share"])
def test_a_parameter_that_changes_is_refused(name):
    with pytest.raises(epicross.InputError, match=f"`changes` alters '{name}'"):
        scenario_with("peak(gamma * share * I)", [{"day": 1, "scale": {name: 2}}], share=0.1)


def test_a_parameter_of_an_outcome_alone_is_not_unused():
    assert scenario_with("peak(share * I)", share=0.1).notices == ()


def test_a_parameter_of_an_outcome_alone_can_be_set():
    changed = scenario_with("peak(share * I)", share=0.1).with_values({"share": 2})
    assert changed.outcomes[0].series(RUNS, TIMES)[0, 1, 2] == 100


def test_a_parameter_is_no_longer_unused_once_an_added_outcome_reads_it():
    with pytest.warns(epicross.Notice, match="share"):
        scenario = scenario_with("peak(I)", share=0.1)
    assert scenario.with_values({"outcomes.beds": "peak(share * I)"}).notices == ()


def test_a_number_that_is_meant_for_another_size_gets_a_notice():
    added = scenario_with("peak(I)").resize(4000).with_values({"outcomes.over": "peak(max(I - 25, 0))"})
    assert "400 people" in added.notices[0]


def test_so_does_one_that_was_there_before_resizing():
    assert "400 people" in scenario_with("peak(max(I - 25, 0))").resize(4000).notices[0]


def test_outcomes_are_written_and_read_again():
    scenario = scenario_with("days_above(I, 20)").with_values({"outcomes.cases": "total(S -> I)"}).resize(1234)
    assert from_dict(tomllib.loads(tomli_w.dumps(scenario.to_dict()))).outcomes == scenario.outcomes


def test_a_result_keeps_the_outcomes():
    scenario = scenario_with("peak(I)")
    assert epicross.scenario_of(epicross.simulate(scenario, "ode")).outcomes == scenario.outcomes


@pytest.mark.parametrize("study", [epicross.cross_validate, epicross.converge, epicross.audit])
@pytest.mark.parametrize(
    ("outcomes", "reason"),
    [({"x": "peek(I)"}, "Did you mean 'peak'"), ({"a.b": "peak(I)"}, "cannot name"), (["peak(I)"], "texts by name")],
)
def test_a_study_checks_its_outcomes_before_it_runs(study, outcomes, reason):
    with pytest.raises(epicross.InputError, match=reason):
        study("three-towns", outcomes=outcomes)


TOKENS = st.sampled_from([*"+-*/^(),.[]SIRNt >", "->", "S -> I", "0", "2", "1e308", "min", "log", "beta", "peak"])
INSIDES = st.one_of(st.text(max_size=20), st.lists(TOKENS, max_size=8).map("".join))
CALLS = st.builds("{}({})".format, st.sampled_from(["peak", "days_above", "total"]), INSIDES)


@pytest.mark.long
@settings(max_examples=600)
@given(st.one_of(st.text(max_size=40), CALLS))
def test_fuzzed_outcomes_can_be_computed_or_raise_our_error(text):
    try:
        assert outcome(text).series(RUNS, TIMES).shape == (1, 3, 3)
    except epicross.InputError as error:
        assert str(error)
