"""The aggregated SIR, and fitting."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp

import epicross
from tests.oracles import final_share
from tests.support import DATA, case, custom, make, needs_data, run, text_of, total

PRINTED = {"beta": 1, "gamma": 0.5, "rho": 0.657, "beta_r": 0.152, "alpha": 32.81, "active": 0.105, "infected": 1e-6}


@pytest.mark.parametrize(
    ("name", "sat"), [("arctan", lambda x: 2 / np.pi * np.arctan(np.pi / 2 * x)), ("min", lambda x: min(x, 1))]
)
def test_the_aggregated_model_is_equation_8(name, sat):
    reached = final_share(2)

    def slope(_, y):
        ahead, s, i, r, _ = y
        wave, force, leaving = 0.657 * i * sat(32.81 * ahead), s * i / (s + i + r), 0.152 * s * r / (s + i + r)
        return [
            -wave,
            wave - force - leaving,
            force - 0.5 * i,
            0.5 * i - leaving * reached / (1 - reached),
            leaving / (1 - reached),
        ]

    days, model = np.arange(120), epicross.AggregatedSIR(**PRINTED, saturation=name)
    expected = solve_ivp(slope, (0, 119), [0.895, 0.105 - 1e-6, 1e-6, 0, 0], t_eval=days, rtol=1e-11, atol=1e-15).y
    assert np.array([model.solve(days)[key] for key in ("pS", "S", "I", "R", "pR")]) == pytest.approx(
        expected, abs=1e-5
    )
    assert model.final_size == pytest.approx(reached)


@pytest.mark.long
def test_the_printed_parameters_miss_the_chain_and_a_refit_does_not(tmp_path):
    chain = total(run(case("chain"), "ode"), "I")[0] / 1e6
    assert np.linalg.norm(epicross.AggregatedSIR(**PRINTED).solve(range(201))["I"] - chain) / np.linalg.norm(
        chain
    ) == pytest.approx(0.37, abs=0.01)
    found = epicross.fit(case("chain"), aggregated=True, starts=2, seed=1)
    assert found.error < 0.025
    assert found.parameters == pytest.approx({"rho": 0.645, "beta_r": 0.175, "alpha": 51.1, "active": 0.0834}, rel=0.01)
    assert found.answer in text_of(found.save(tmp_path))


def sir_curve(beta, gamma, days):
    """Susceptible and infected, of 10,000 with 10 first cases."""
    return solve_ivp(
        lambda _, y: [-beta * y[0] * y[1] / 1e4, beta * y[0] * y[1] / 1e4 - gamma * y[1]],
        (0, days[-1]),
        [9990, 10],
        t_eval=days,
        rtol=1e-10,
    ).y


def test_known_parameters_are_recovered_from_weekly_undercounted_incidence(tmp_path):
    weekly = -np.diff(sir_curve(0.6, 0.3, np.arange(0, 57, 7))[0]) / 4
    pd.DataFrame({"week of": pd.date_range("2021-01-04", periods=8, freq="7D"), "reported": weekly}).to_csv(
        tmp_path / "c.csv", index=False
    )
    scenario = make(people=10_000, beta=0.4, gamma=0.2, initial={"I": 10})
    found = epicross.fit(
        scenario, tmp_path / "c.csv", observe="incidence", free=["beta", "gamma"], underdetection=4, starts=2, seed=1
    )
    assert found.parameters == pytest.approx({"beta": 0.6, "gamma": 0.3}, rel=1e-4)
    assert found.estimate.converged
    assert found.estimate.identifiable
    assert found.answer in text_of(found.save(tmp_path / "out"))


def test_a_moving_average_removes_a_weekly_pattern():
    days = np.arange(45)
    cases = pd.DataFrame(
        {"day": days, "cases": sir_curve(0.3, 0.15, days)[1] * np.resize([1.3, 1.3, 1.3, 1.3, 1.3, 0.25, 0.25], 45)}
    )
    scenario = make(people=10_000, beta=0.4, gamma=0.15, initial={"I": 10})
    raw, smooth = (
        epicross.fit(scenario, cases, observe="I", free=["beta"], average=n, end=40, starts=1, runs=0) for n in (1, 7)
    )
    assert smooth.error < raw.error / 5
    assert smooth.parameters["beta"] == pytest.approx(0.3, rel=0.01)


def test_a_moving_average_does_not_bias_the_fit():
    days = np.delete(np.arange(45), [7, 20])
    cases = pd.DataFrame({"day": days, "cases": sir_curve(0.6, 0.3, days)[1]})
    scenario = make(people=10_000, beta=0.4, gamma=0.2, initial={"I": 10})
    found = epicross.fit(scenario, cases, observe="I", free=["beta", "gamma"], average=15, starts=1, runs=0)
    assert found.parameters == pytest.approx({"beta": 0.6, "gamma": 0.3}, rel=1e-4)
    assert any("R0 = 2 on day 0" in note for note in found.notes)
    assert found.tables["curve"].observed[9] == pytest.approx(cases.cases[cases.day.between(3, 17)].mean())


@pytest.mark.long
def test_parameters_that_cannot_be_told_apart_are_named():
    days = np.arange(0, 40, 4)
    cases = pd.DataFrame({"day": days, "cases": np.random.default_rng(1).poisson(sir_curve(0.6, 0.3, days)[1])})
    model = custom("SIR", "I", "S -> I: contacts * risk * S * I / N", "I -> R: 0.3 * I")
    found = epicross.fit(
        make(model, 10_000, contacts=10, risk=0.05, initial={"I": 10}),
        cases,
        observe="prevalence",
        free=["contacts", "risk"],
        runs=39,
        seed=1,
        starts=1,
    )
    assert not found.estimate.identifiable
    assert any("contacts and risk apart" in note for note in found.notes)
    assert found.parameters["contacts"] * found.parameters["risk"] == pytest.approx(0.6, rel=0.02)
    assert found.intervals["contacts"] == (0.1, 1000)  # its bounds, though no refit moves along the ridge
    r0 = found.summary["derived"]["R0"]
    assert 1.6 < r0["low"] < 2 < r0["high"] < 2.6  # their product is known all the same
    bounded = epicross.fit(
        make(model, 10_000, contacts=10, risk=0.05, initial={"I": 10}),
        cases,
        observe="I",
        free={"risk": (0.01, 0.055)},
        runs=0,
        starts=1,
    )
    assert any("ended on a bound" in note for note in bounded.notes)


@needs_data
@pytest.mark.long
def test_real_outbreaks():
    options = {"observe": "incidence", "average": 7, "underdetection": 10, "start": "2020-04-11", "seed": 1}
    assert epicross.fit("argentina", DATA / "argentina_daily_2020.csv", aggregated=True, **options).error < 0.16
    school = epicross.fit(
        "boarding-school",
        DATA / "boarding_school_1978.csv",
        column="in_bed",
        observe="I",
        free=["beta", "gamma"],
        start="1978-01-21",
        seed=1,
    )
    assert school.parameters == pytest.approx(
        {"beta": 1.66, "gamma": 0.454}, rel=0.05
    )  # Keeling and Rohani's textbook values
