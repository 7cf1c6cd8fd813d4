"""The bundled published models without age groups: R0 against closed forms, and the ODE against the plain form."""

import warnings

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epicross
from tests.support import CASES

NAMES = ["school-terms", "pulse-vaccination", "two-strains", "mosquito", "short-lockdown", "cholera", "hiv"]


def people(scenario, days):
    """By time and compartment."""
    return epicross.simulate(scenario.with_values({"run.days": days}), "ode").people.to_numpy()[0, :, 0]


@pytest.mark.parametrize("name", NAMES)
def test_it_loads_without_a_notice(name):
    assert epicross.load(name).notices == ()


@pytest.mark.parametrize(
    ("name", "days"),
    [
        ("two-strains", 500),
        ("mosquito", 100),
        ("short-lockdown", 80),
        ("cholera", 100),
        ("hiv", 36500),
        ("school-terms", 400),
    ],
)
def test_the_ode_is_that_of_the_transitions_written_out_in_days(name, days):
    with warnings.catch_warnings(action="ignore"):  # the plain form counts mosquitoes as population
        expected = people(epicross.load(CASES / "published" / f"{name}.toml"), days)
    peaks = expected.max(axis=0)
    assert people(epicross.load(name), days) / peaks == pytest.approx(expected / peaks, abs=1e-6)


@pytest.mark.long
def test_pulses_are_those_of_an_independent_solution():
    def slope(_, state):
        susceptible, log_infected = state
        return [(1 - susceptible) / 70 - 520 * susceptible * np.exp(log_infected), 520 * susceptible - 365 / 7 - 1 / 70]

    state = [0.1, np.log(1e-4)]
    for years in (30, 2, 2):
        state = solve_ivp(slope, (0, years), state, "DOP853", rtol=1e-11, atol=1e-13).y[:, -1] * [0.9, 1]
    expected = [1e6 * state[0], 1e6 * np.exp(state[1])]
    assert people(epicross.load("pulse-vaccination"), 34 * 365)[-1, :2] == pytest.approx(expected, rel=1e-4)


def test_r0_with_school_terms_is_that_of_the_mean_transmission():
    assert epicross.analyze("school-terms").r0_periodic == pytest.approx(17 / 13 / (1 / 13 + 1 / (50 * 365)))


def test_r0_with_pulses_is_that_of_the_mean_susceptible_share():
    renewed = np.expm1(2 / 70)
    susceptible = 1 - 0.1 * renewed / (2 / 70 * (0.1 + renewed))
    expected = 520 / (365 / 7 + 1 / 70) * susceptible
    assert epicross.analyze("pulse-vaccination").r0_periodic == pytest.approx(expected, rel=1e-5)


def test_r0_of_each_strain():
    found = epicross.analyze("two-strains").r0_by_strain
    assert list(found.values()) == pytest.approx(np.array([260, 520]) / (365 / 7 + 1 / 70))


def test_r0_through_mosquitoes():
    humans_infected = 0.0005 * 0.5 * 1000 / 0.143
    mosquitoes_infected = 0.0005 * 0.8 * (1443 / 0.143) / (0.033 + 5.5e-5)
    found = epicross.analyze("mosquito")
    assert found.r0_person_to_person == pytest.approx(humans_infected * mosquitoes_infected)
    assert found.r0 == pytest.approx(np.sqrt(humans_infected * mosquitoes_infected))


@pytest.mark.parametrize(("day", "r0"), [(0, 2), (15, 0.4)])
def test_r0_before_and_during_the_lockdown(day, r0):
    assert epicross.analyze("short-lockdown", day=day).r0 == pytest.approx(r0)


def test_r0_of_cholera():
    assert epicross.analyze("cholera").r0_person_to_person == pytest.approx((0.75 + 0.75) / 0.25)


@pytest.mark.long
def test_r0_of_hiv_adds_up_the_years_in_each_stage():
    years_in_a_stage = np.linalg.inv([[0.15 + 0.8 + 0.01, -0.015], [-0.8, 0.1 + 0.015 + 0.01]])
    to_the_next = np.diag([0.15, 0.1]) @ years_in_a_stage
    years = sum(years_in_a_stage @ np.linalg.matrix_power(to_the_next, stage)[:, 0] for stage in range(4))
    assert epicross.analyze("hiv").r0 == pytest.approx(0.36 * years @ [1, 0.2])
