"""Tiny counts, stiff rates and blow-ups."""

from unittest.mock import Mock

import numpy as np
import pytest
import scipy.integrate

import epicross
from tests.oracles import final_share
from tests.support import custom, make, run, total


def test_one_case_in_a_hundred_million_is_not_lost():
    result = run(make(people=10**8, beta=0.5, gamma=0.25, initial={"I": 1}, days=400), "ode")
    assert total(result, "I")[0, 10] == pytest.approx(np.exp(2.5), rel=1e-6)
    assert total(result, "R")[0, -1] == pytest.approx(1e8 * final_share(2, 1e-8), rel=1e-7)


def test_a_deep_trough_keeps_its_relative_accuracy():
    changes = [{"day": 100, "set": {"beta": 2}}]
    result = run(make(people=10**12, beta=0, gamma=1.0, initial={"I": 1}, changes=changes, days=200, every=100), "ode")
    assert total(result, "I")[0] == pytest.approx([1, np.exp(-100), 1], rel=1e-5, abs=0)


@pytest.mark.parametrize("kind", ["commuting", "migration"])
@pytest.mark.long
def test_a_stiff_model_approaches_its_slow_limit(kind):
    shared = {"people": [5000, 3000], "beta": [0.8, 0.3], "gamma": 0.25, "initial": {"I": {"A": 10}}, "days": 25}
    mobility = {"kind": kind, "flows": [[0, 500], [800, 0]]}
    stiff, limit = (
        run(make(model, mobility=mobility, **shared, **more), "ode")
        for model, more in (("seir", {"sigma": 1e7}), ("sir", {}))
    )
    assert total(stiff, "I") == pytest.approx(total(limit, "I"), rel=1e-5)


def test_a_blow_up_is_an_error():
    with pytest.raises(epicross.InputError, match="day 0.1, where the rate of .-> X: X \\* X. grows"):
        run(make(custom("X", "", "-> X: X * X"), 10, days=1), "ode")


def test_a_trough_of_1e_minus_260_is_followed():
    changes = [{"day": 60, "set": {"beta": 20}}]
    result = run(make(people=10**12, beta=0, gamma=10, initial={"I": 1}, changes=changes, days=120, every=60), "ode")
    assert total(result, "I")[0] == pytest.approx([1, np.exp(-600), 1], rel=1e-4, abs=0)


def test_a_trough_that_is_cut_off_gets_a_notice():
    changes = [{"day": 100, "set": {"beta": 20}}]
    scenario = make(people=1000, beta=0, gamma=10, initial={"I": 1}, changes=changes, days=200, every=50)
    with pytest.warns(epicross.Notice, match="By day 100 .* cut off at 0. On day 150"):
        run(scenario, "ode")


@pytest.mark.filterwarnings("error")
def test_an_epidemic_that_is_over_for_good_gets_no_notice():
    run(make(people=1000, beta=1, gamma=10, initial={"I": 1}, days=200, every=50), "ode")


@pytest.mark.parametrize(("sigma", "is_stiff"), [(500, True), (0.5, False)])
def test_stiffness_is_found_although_each_stretch_is_short(monkeypatch, sigma, is_stiff):
    implicit = Mock(wraps=scipy.integrate.Radau)
    monkeypatch.setattr(scipy.integrate, "Radau", implicit)
    run(make("seir", beta=0.5, sigma=sigma, gamma=0.25, initial={"I": 10}, days=3, every=0.25), "ode")
    assert implicit.called == is_stiff
