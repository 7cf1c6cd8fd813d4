"""The quantity of a named outcome, on counts that are small enough to work out by hand."""

import pickle

import numpy as np
import pytest

import epicross
from tests.support import custom
from zonemodel.runs import Runs
from zonemodel.scenario import evolve

MODEL = custom(
    "SIR",
    "I",
    "S -> I: beta * S * I / N",
    "I -> R: gamma * I",
    "S -> I: 0.01 * S",
    "-> S: 1",
    "I -> : 0.1 * I",
    ever="I + R",
    season="cos(t)",
)
TIMES = np.array([0.0, 2.0, 2.5])
# One run, by time and zone.
PEOPLE = np.array([[[[90, 10, 0], [300, 0, 0]], [[70, 20, 10], [270, 30, 0]], [[60, 25, 15], [240, 45, 15]]]])
INCIDENCE = np.array(
    [[[[0, 0, 0, 0, 0]] * 2, [[18, 10, 2, 4, 6], [26, 0, 4, 2, 0]], [[9, 5, 1, 1, 0], [29, 15, 1, 0, 3]]]]
)
RUNS = Runs(PEOPLE, INCIDENCE)
TOTALS = Runs(PEOPLE.sum(axis=2, keepdims=True), INCIDENCE.sum(axis=2, keepdims=True))


def scenario_with(text, changes=(), **parameters):
    return epicross.Scenario(
        MODEL,
        parameters={"beta": [0.5, 0.1], "gamma": 0.25, **parameters},
        zones={"names": ["A", "B"], "population": [100, 300]},
        initial={"I": {"A": 10}},
        run={"days": 3},
        changes=list(changes),
        outcomes={"x": text},
    )


def outcome(text):
    return scenario_with(text).outcomes[0]


@pytest.mark.parametrize(
    ("quantity", "on_day_2"),
    [
        ("I + R", [30, 30, 60]),
        ("ever", [30, 30, 60]),
        ("N - S", [30, 30, 60]),
        ("beta * I", [10, 3, 13]),
        ("I / N", [0.2, 0.1, 0.125]),
        ("max(I - 25, 0)", [0, 5, 25]),
        ("S -> I", [10, 15, 25]),
        ("-> S", [2, 1, 3]),
        ("I ->", [3, 0, 3]),
        ("I -> + I\N{RIGHTWARDS ARROW}R", [8, 0, 8]),
        ("1000 * S->I / N", [100, 50, 62.5]),
    ],
)
def test_a_quantity_by_zone_and_in_all(quantity, on_day_2):
    assert outcome(f"peak({quantity})").series(RUNS, TIMES)[0, 1] == pytest.approx(on_day_2)


def test_a_transition_is_a_daily_count_over_the_step_that_ends_there():
    assert outcome("total(S -> I)").series(RUNS, TIMES)[0, :, 0].tolist() == [0, 10, 20]


@pytest.mark.parametrize(("quantity", "expected"), [("I + R", 60), ("I / N", 0.125), ("beta * I", np.nan)])
def test_totals_serve_unless_the_zones_are_needed(quantity, expected):
    assert outcome(f"peak({quantity})").series(TOTALS, TIMES)[0, 1] == pytest.approx([expected] * 2, nan_ok=True)


@pytest.mark.parametrize(("quantity", "known"), [("I", True), ("I / N", False), ("min(R, 5)", False), ("I ->", False)])
def test_only_what_is_read_must_be_known(quantity, known):
    partly = Runs(PEOPLE * [1, 1, np.nan], INCIDENCE * np.nan)
    assert (np.isfinite(outcome(f"peak({quantity})").series(partly, TIMES)) == known).all()


@pytest.mark.parametrize("quantity", ["I / R", "log(R)"])
def test_an_undefined_value_is_nan(quantity):
    assert np.isnan(outcome(f"peak({quantity})").series(RUNS, TIMES)[0, 0, 0])


@pytest.mark.parametrize(
    ("quantity", "is_count"),
    [("I + 2 * R", True), ("(N - S) / gamma", True), ("S -> I", True), ("I + 1", False), ("S * I / N", False)],
)
def test_a_count_is_linear(quantity, is_count):
    assert outcome(f"mean({quantity})").is_count == is_count


def test_what_is_read_is_listed():
    found = outcome("peak((S -> I) / N)")
    assert (found.compartments, found.transitions) == ((0, 1, 2), (0, 2))


def test_an_outcome_can_be_sent_to_a_worker():
    assert pickle.loads(pickle.dumps(outcome("peak(beta * I)"))) == outcome("peak(beta * I)")


def test_an_outcome_follows_the_parameters_of_a_copy():
    scenario = scenario_with("peak(gamma * I)")
    copy = evolve(scenario, parameters={**scenario.parameters, "gamma": np.array([1.0, 1.0])})
    assert copy.outcomes[0].series(RUNS, TIMES)[0, 1, 2] == 50


@pytest.mark.parametrize("quantity", ["I", "S -> I", "I / N", "S * I", "max(I - 25, 0)"])
@pytest.mark.parametrize("level", [0.13, 22, 1500])
def test_a_resized_copy_asks_the_same_question(quantity, level):
    scenario = scenario_with(f"days_above({quantity}, {level})")
    (small,) = scenario.outcomes
    (large,) = scenario.resize(4000).outcomes
    above = large.series(Runs(10 * PEOPLE, 10 * INCIDENCE), TIMES) > large.level
    assert (above == (small.series(RUNS, TIMES) > level)).all()


def test_a_resized_level_is_not_scaled_again_when_the_copy_is_rebuilt():
    assert scenario_with("days_above(I, 20)").resize(4000).with_values({"gamma": 0.3}).outcomes[0].level == 200


def test_a_level_that_is_given_after_resizing_is_meant_at_that_size():
    resized = scenario_with("peak(I)").resize(4000)
    assert resized.with_values({"outcomes.x": "days_above(I, 20)"}).outcomes[0].level == 20
