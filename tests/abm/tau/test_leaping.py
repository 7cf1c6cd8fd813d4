"""Tau-leaping. Each statistical assertion's false-alarm rate is support.ALPHA."""

import numpy as np
import pytest

import epicross
from tests.support import KINDS, assert_mean, assert_share, case, custom, make, run, total


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_large_populations_follow_the_ode_within_one_percent(kind):
    scenario = case("three-towns").with_values({"mobility.kind": kind, "mobility.factor.I": 0.6}).resize(10**9)
    leaped, ode = run(scenario, "tau", 3), run(scenario, "ode")
    assert (leaped.people.sum(["zone", "compartment"]) == 10**9).all()
    for outcome in (lambda r: r.people.sel(compartment="I").max("time"), lambda r: r.incidence.sum("time")):
        assert np.allclose(outcome(leaped), outcome(ode), rtol=0.01)


@pytest.mark.long
def test_one_case_dies_out_as_often_as_it_should():
    result = run(make(people=10**8, beta=1.5, gamma=1.0, initial={"I": 1}, days=40, every=40), "tau", 20_000)
    assert_share((total(result, "R")[:, -1] > 500).sum(), 20_000, 1 / 3)


@pytest.mark.long
def test_counts_are_never_negative_with_competing_fast_exits():
    model = custom("SIR", "I", "S -> I: beta * S * I / N", "I -> R: 300 * I", "I -> S: 100 * I")
    for first in (1, 45, 100_000):
        result = run(make(model, 10**6, beta=0, initial={"I": first}, days=1), "tau", 400, tau_error=0.2)
        assert result.people.min() >= 0
        assert_mean(total(result, "R")[:, -1], 0.75 * first)


def test_it_ends_when_nothing_can_happen():
    result = run(make(people=10**9, beta=0.5, gamma=0.25, days=1e9, every=1e8), "tau")
    assert (total(result, "S") == 10**9).all()


def test_the_bias_falls_with_the_error_parameter():
    scenario = make(people=10**12, beta=1.0, gamma=0.25, initial={"I": 10**9}, days=8, every=8)
    exact = total(run(scenario, "ode"), "I")[0, -1]
    coarse, fine = (abs(total(run(scenario, "tau", tau_error=error), "I")[0, -1] / exact - 1) for error in (0.2, 0.05))
    assert fine < coarse / 5 < 0.01


@pytest.mark.long
def test_compare_judges_it():
    assert epicross.cross_validate(case("three-towns").resize(10**7), engines=["tau"], runs=20, seed=1).verdicts == {
        "tau": "agrees"
    }
