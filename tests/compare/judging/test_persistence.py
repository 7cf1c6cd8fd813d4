"""How long the infection lasts, and where it gets to.

Where a verdict is asserted, the true error is many standard errors from the tolerance.
"""

import numpy as np
import pytest

import epicross
from tests.support import EXPECTED, assert_share, make

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


@pytest.mark.long
def test_sis_has_its_quasi_stationary_mean_variance_and_extinction_time():
    """Each interval is stretched to twice its width, 3.9 standard errors, for a false-alarm rate of 1e-4."""
    scenario = make("sis", 100, beta=0.3, gamma=0.2, initial={"I": 31}, days=8000, every=20)
    found = epicross.cross_validate(scenario, runs=1000, **FAST).summary["engines"]["gillespie"]["persistence"]
    exact = EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"]
    for key, name, precision in (
        ("level", "mean", 0.02),
        ("variance", "variance", 0.08),
        ("extinction_time", "extinction_time", 0.25),
    ):
        width = found[key]["high"] - found[key]["low"]
        assert abs(found[key]["value"] - exact[name]) < width < precision * exact[name]
    assert found["predicted"]["equilibrium"] == pytest.approx(100 / 3)
    assert_share(found["censored"], 1000, np.exp(-8000 / exact["extinction_time"]))


@pytest.mark.long
def test_an_endemic_state_that_no_run_reaches_differs():
    scenario = make("sirs", 300, beta=1.5, gamma=0.3, waning=0.002, initial={"I": 10}, days=4000, every=2)
    found = epicross.cross_validate(scenario, runs=100, **FAST)
    assert found.tables["outcomes"].set_index("outcome").verdict["endemic_level"] == "differs"
    assert found.summary["engines"]["gillespie"]["persistence"]["fade_out"]["value"] > 0.95


def test_arrival_and_invasion_by_zone():
    """Ten infected, who never recover, leave for B at 0.01 a day each. Nothing reaches C."""
    mobility = {"kind": "migration", "matrix": [[0, 0.01, 0], [0, 0, 0], [0, 0, 0]]}
    scenario = make(
        people=[10, 100, 100], beta=[0, 1, 1], gamma=0, mobility=mobility, initial={"I": {"A": 10}}, days=150
    )
    table = epicross.cross_validate(scenario, runs=2000, **FAST).tables["arrivals"].set_index("zone")
    assert table.arrival["B"] == pytest.approx(1 / (1 - np.exp(-0.1)), abs=3.9 * 10 / np.sqrt(2000))
    assert table.invaded.tolist() == [1, 1, 0]
    assert np.isnan(table.arrival["C"])


def test_runs_that_a_lockdown_ends_are_not_called_early_deaths():
    """A case lasts 40 days without transmission with the chance e^-20, yet the ODE has a second wave."""
    lockdown = [{"day": 4, "until": 44, "set": {"beta": 0}}]
    scenario = make(people=20_000, beta=1.0, gamma=0.5, initial={"I": 20}, changes=lockdown, days=150)
    found = epicross.cross_validate(scenario, runs=20, **FAST)
    assert found.verdicts == {"gillespie": "differs"}
    assert set(found.tables["outcomes"].among) == {"all runs", "runs that have this wave"}
    assert found.failing_assumption == "trough"
    assert "in 100% of runs the infection dies out before a wave" in found.answer


@pytest.mark.long
def test_an_endemic_level_that_few_runs_keep_is_not_called_trustworthy():
    """From the reference's mean extinction time, over 90% of these runs end."""
    days = 3 * round(EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"]["extinction_time"])
    scenario = make("sis", 100, beta=0.3, gamma=0.2, initial={"I": 33}, days=days, every=days / 100)
    found = epicross.cross_validate(scenario, runs=400, tolerance=0.5, **FAST)
    outcomes = found.tables["outcomes"].set_index("outcome")
    assert (outcomes.among["endemic_level"], outcomes.verdict["endemic_level"]) == ("survivors", "agrees")
    assert outcomes.verdict["persistence"] == "differs"
    assert "cannot be trusted" in found.answer
