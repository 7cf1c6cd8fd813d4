"""The derivatives of plain rates, against closed forms and against SymPy's."""

import itertools

import numpy as np
import pytest

import epicross
from deterministic.solving import quotients
from deterministic.solving.rates import Partial, Rates

PLAIN = [
    "a * S * I / N",
    "a * S * (I + b * R) / (N + 2) / 3",
    "(1 + a * cos(2 * pi * t / 365)) * S * I * I - S / b",
    "a * S * (I / N + R / (N * N + b))",
    "a * S / (I + R)",
    "-(R - I) * (S - 2 * I) * b",
]
NOT_PLAIN = ["a * S * I / I", "a * S * I / (I + b * N)", "S / (a / I)", "S * I^2", "exp(-a * t) * S", "min(S, I)"]


def rates_for(text):
    model = {
        "compartments": ["S", "I", "R"],
        "infected": ["I"],
        "transitions": [f"S -> I: {text}", "I -> R: a * b * I"],
    }
    scenario = epicross.Scenario(
        model, parameters={"a": 1, "b": 1}, zones={"population": 100}, initial={"I": 1}, run={"days": 1}
    )
    return Rates(scenario.model.transitions, 3, ())


def test_mass_action_by_each_input():
    present = np.array([[6.0], [3.0], [5.0]])
    own = np.array([[7.0], [2.0], [1.0]])
    slopes = rates_for("a * S * I / N").slopes(present, own, np.array([[0.5], [2.0]]), 0.0)
    found = {(each.kind, each.index): value.item() for each, value in slopes.items() if each.transition == 0}
    by_own = {("own", index): -0.09 for index in range(3)}
    assert found == pytest.approx({("parameter", 0): 1.8, ("count", 0): 0.15, ("count", 1): 0.3, **by_own})
    assert slopes[Partial(1, "count", 1)] == pytest.approx(1.0)


@pytest.mark.parametrize("text", PLAIN)
def test_they_are_those_of_sympy_also_where_compartments_are_empty(text, monkeypatch):
    rates = rates_for(text)
    assert quotients.is_plain(rates.transitions[0].rate)
    places = np.array(list(itertools.product([0, 7], [0, 3], [0, 2], [0, 5], [0, 4], [0, 1], [0, 0.3], [0.6]))).T
    inputs = (places[:3], places[3:6], places[6:], 40.0)
    found = rates.slopes(*inputs)

    monkeypatch.setattr(quotients, "is_plain", lambda rate: False)
    expected = rates_for(text).slopes(*inputs)
    assert found.keys() == expected.keys()
    for partial, values in expected.items():
        np.testing.assert_allclose(found[partial], values, rtol=1e-12, atol=1e-14, err_msg=str(partial))


@pytest.mark.parametrize("text", NOT_PLAIN)
def test_functions_and_what_may_cancel_are_left_to_sympy(text):
    assert not quotients.is_plain(rates_for(text).transitions[0].rate)
