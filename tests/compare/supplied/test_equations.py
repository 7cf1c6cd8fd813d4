"""Checking a user's right-hand side against the mean field. Each fault is planted, so its place and time are known."""

import numpy as np
import pytest

from compare.supplied.equations import check_equations
from compare.supplied.functions import solve_function
from compare.supplied.probes import probe_days
from tests.compare.supplied.test_functions import RATES, users_ode
from tests.support import case, custom, make

LOCKDOWN = {"day": 23, "until": 80, "scale": {"beta": 0.3}}
RECOVERY = "I -> R: gamma * I"


def city(model="sir", changes=(LOCKDOWN,), days=150, **more):
    return make(model, 10**6, days, beta=0.5, gamma=0.2, initial={"I": 200}, changes=list(changes), **more)


def sir(beta, gamma=0.2, vaccination=0.0, population=None):
    """`beta` is a function of the day."""

    def slope(t, y):
        s, i, _ = y
        infection = beta(t) * s * i / (population or y.sum())
        return [-infection - vaccination * s, infection - gamma * i, gamma * i + vaccination * s]

    return slope


def locked(first=23, last=80, beta=0.15):
    return lambda t: beta if first <= t < last else 0.5


@pytest.fixture(scope="module")
def lifted_late():
    return check_equations(sir(locked(last=110)), city(days=300))


def test_a_lockdown_that_is_lifted_late_is_dated(lifted_late):
    rows = lifted_late.differences[["compartment", "first_day", "last_day"]].to_numpy().tolist()
    assert rows == [["S", 80, 110], ["I", 80, 110]]


def test_the_finding_says_when_and_where(lifted_late):
    assert "from day 80 to day 110, for S and I" in lifted_late.finding


def test_the_finding_names_the_slip(lifted_late):
    assert lifted_late.finding.endswith("they match once the change of beta from day 23 to 80 ends on day 110.")


def test_the_check_keeps_the_solution(lifted_late):
    assert lifted_late.people == pytest.approx(solve_function(sir(locked(last=110)), city(days=300)), rel=1e-7)


@pytest.mark.parametrize(
    ("function", "when", "slip"),
    [
        (sir(locked(first=23.5)), "from day 23 to day 23.5,", "begins on day 23.5."),
        (sir(locked(first=22.99)), "from day 22.99 to day 23,", "begins on day 22.99."),
        (sir(locked(24, 81)), "from day 23 to day 24 and from day 80 to day 81,", "on day 24 and ends on day 81."),
        (sir(locked(last=999)), "from day 80 to day 150,", "never ends."),
        (sir(lambda t: 0.5), "from day 23 to day 80,", "is left out."),
        (sir(locked(beta=0.35)), "from day 23 to day 80,", "scales beta by 0.7 in place of 0.3."),
        (sir(locked(), gamma=0.25), "throughout,", "gamma is 0.25 in place of 0.2."),
    ],
)
def test_a_planted_slip_is_dated_and_recognised(function, when, slip):
    finding = check_equations(function, city()).finding
    assert when in finding
    assert finding.endswith(slip)


def test_a_lost_term_is_named():
    model = custom("SIR", "I", "S -> I: beta * S * I / N", RECOVERY, "S -> R: v * S")
    assert "the transition S -> R is left out" in check_equations(sir(locked()), city(model, v=0.0005)).finding


def test_a_lost_trickle_of_imports_is_named():
    model = custom("SIR", "I", "S -> I: beta * S * (I + imports) / N", RECOVERY)
    assert "imports is 0 in place of 0.2" in check_equations(sir(locked()), city(model, imports=0.2)).finding


def test_changes_that_are_all_a_day_late_are_recognised():
    weekends = [{"day": day, "until": day + 2, "scale": {"beta": 0.3}} for day in range(5, 35, 7)]
    function = sir(lambda t: 0.15 if t >= 1 and (t - 1) % 7 >= 5 else 0.5)
    assert "every change comes 1 day later" in check_equations(function, city(changes=weekends, days=38)).finding


def test_a_change_between_two_output_times_that_the_scenario_lacks_is_found():
    found = check_equations(sir(locked(41.3, 41.8)), city(changes=[], every=10))
    assert "from day 41.3 to day 41.8," in found.finding


def test_a_fault_that_only_the_solution_meets_is_found():
    def cut_off(t, y):  # 200 e^(0.3 * 23 - 0.2 * 56) is under 3 people
        return sir(locked(beta=0.0))(t, y * [1, y[1] > 10, 1])

    assert check_equations(cut_off, city(changes=[{"day": 23, "set": {"beta": 0}}], days=79)).on_solution


def test_a_fault_that_the_solution_never_meets_is_said_to_be_so():
    model = custom("SIRJ", "IJ", "S -> I: beta * S * I / N", RECOVERY, "J -> R: gamma * J")
    found = check_equations(lambda t, y: [*sir(locked(), population=10**6)(t, y[:3]), 0], city(model))
    assert "only at states that their own solution does not reach" in found.finding


@pytest.mark.parametrize(
    "function",
    [
        sir(locked()),
        sir(lambda t: 0.15 if 23 < t <= 80 else 0.5),
        sir(lambda t: 0.15 if 23 <= t <= 80 else 0.5),
        sir(lambda t: 0.15 if 23 <= int(t) < 80 else 0.5),
        sir(locked(), population=10**6),
    ],
)
def test_a_right_function_is_equal_however_it_is_written(function):
    assert check_equations(function, city()).differences.empty


def test_an_equal_function_is_told_what_was_checked():
    finding = check_equations(sir(locked()), city()).finding
    assert finding.endswith("to day 150, on both sides of every change, along their own solution and at random states.")


def seasonal(shift):
    return sir(lambda t: locked()(t) * (1 + 0.35 * np.cos(2 * np.pi * (t + shift) / 365)))


SEASONAL = custom("SIR", "I", "S -> I: beta * (1 + 0.35 * cos(2 * pi * (t + 75) / 365)) * S * I / N", RECOVERY)


def test_a_right_function_with_seasons_and_a_change_is_equal():
    assert check_equations(seasonal(75), city(SEASONAL, days=400)).differences.empty


@pytest.mark.long
def test_a_season_with_the_wrong_phase_differs_throughout():
    assert "throughout" in check_equations(seasonal(0), city(SEASONAL, days=400)).finding


def test_a_constant_population_is_wrong_where_people_die():
    model = custom("SIR", "I", "S -> I: beta * S * I / N", RECOVERY, "I -> : 0.01 * I")

    def function(t, y):
        return np.array(sir(locked(), population=10**6)(t, y)) - [0, 0.01 * y[1], 0]

    assert "N is held at its value on day 0" in check_equations(function, city(model)).finding


def test_a_transposed_matrix_is_recognised_beside_a_change_in_one_zone():
    change = {"day": 10, "zones": ["West"], "scale": {"gamma": 2}}
    towns = case("three-towns").with_values({"mobility.kind": "migration", "days": 20, "changes": [change]})

    def function(t, y):
        return users_ode(RATES.T, np.array([0.25, 0.25, 0.25 if t < 10 else 0.5]))(t, y)

    assert "transposed" in check_equations(function, towns).finding


def test_every_output_time_is_probed_but_those_of_changes():
    days = probe_days(city())
    assert set(range(151)) - set(days) == {0, 23, 80, 150}


def test_a_very_long_run_is_probed_at_a_bounded_number_of_times():
    assert len(probe_days(city(days=10**6))) < 21_000


def test_a_very_long_run_is_still_probed_within_a_short_change():
    days = probe_days(city(days=10**6, changes=[{**LOCKDOWN, "until": 23.01}]))
    assert ((days > 23) & (days < 23.01)).any()
