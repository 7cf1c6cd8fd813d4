"""Rates that jump with the counts: the solution slides along the jump, or the solver says where it is stuck."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epicross
from tests.support import custom, make, run, total

ARRIVALS = "-> S: 30"


def _final(result, compartment):
    return total(result, compartment)[0, -1]


@pytest.fixture(scope="module")
def two_exits():
    """S falls from 100 at 30 - 80 a day, so it is empty from day 2 on."""
    return run(make(custom("SVW", "", ARRIVALS, "S -> V: 60", "S -> W: 20"), 100, days=10), "ode")


def test_an_empty_compartment_stays_empty(two_exits):
    assert total(two_exits, "S")[0, 2:] == pytest.approx(0, abs=1e-5)


def test_exits_share_what_flows_in_by_their_rates(two_exits):
    assert [_final(two_exits, "V"), _final(two_exits, "W")] == pytest.approx([300, 100], rel=1e-7)


def test_incidence_adds_up(two_exits):
    assert two_exits.incidence.sum(["run", "time", "zone"]).values == pytest.approx([300, 300, 100], rel=1e-7)


def test_a_compartment_fills_again_once_more_flows_in_than_out():
    # Empty from about day 1 to day 10, after which it gains t - 10 a day.
    result = run(make(custom("SV", "", "-> S: t", "S -> V: 10"), 9, days=14), "ode")
    assert _final(result, "S") == pytest.approx(8, rel=1e-5)


def test_doses_that_two_compartments_share_run_out_with_both():
    model = custom("SRV", "", ARRIVALS, "S -> R: S", "S -> V: 80 * S / (S + R)", "R -> V: 80 * R / (S + R)")
    assert _final(run(make(model, 100, days=5), "ode"), "V") == pytest.approx(250, rel=1e-7)


@pytest.mark.parametrize("kind", ["commuting", "residence", "visits", "migration"])
def test_zones_run_out_under_every_mobility(kind):
    mobility = {"kind": kind, "flows": [[0, 20], [10, 0]]}
    result = run(make(custom("SV", "", ARRIVALS, "S -> V: 100"), [100, 50], mobility=mobility, days=3), "ode")
    assert _final(result, "V") == pytest.approx(150 + 2 * 30 * 3, rel=1e-6)


def test_a_trigger_holds_the_infected_at_its_level():
    model = custom("SIR", "I", "S -> I: if(I > 20, 0, 2 * I)", "I -> R: I")
    result = run(make(model, 1000, initial={"I": 10}, days=5), "ode")
    # I = 10 e^t until day log 2, by when 10 have recovered. Then 20 recover a day.
    assert _final(result, "R") == pytest.approx(10 + 20 * (5 - np.log(2)), rel=1e-5)


@pytest.mark.long
def test_a_jump_that_cannot_be_followed_is_named():
    model = custom("SIR", "I", "I -> R: I", "S -> I: 2 * I * (1 - floor(I / 20))")
    with pytest.raises(epicross.InputError, match=r"past day 0\.69.*'S -> I: 2 \* I"):
        run(make(model, 1000, initial={"I": 10}, days=5), "ode")


@pytest.mark.long
def test_a_campaign_of_doses_matches_its_two_phases_solved_apart():
    def slope(_, y):
        s, i, v = y
        return [-0.3 * s * i / 1e4 - 100 + v / 180, 0.3 * s * i / 1e4 - 0.1 * i, 100 - v / 180]

    def runs_out(_, y):
        return y[0]

    runs_out.terminal = True
    # Once S is empty nobody is infected, and whoever wanes is vaccinated at once, so V stays as it is.
    vaccinated = solve_ivp(slope, (0, 365), [9980, 20, 0], events=runs_out, rtol=1e-11, atol=1e-9).y[2, -1]
    model = custom("SIRV", "I", "S -> I: 0.3 * S * I / N", "I -> R: 0.1 * I", "S -> V: 100", "V -> S: V / 180")
    assert _final(run(make(model, 10_000, initial={"I": 20}, days=365), "ode"), "V") == pytest.approx(vaccinated)
