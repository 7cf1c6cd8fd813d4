"""The ODE against reference values, closed forms, and each paper's equations written out by hand."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import epicross
from deterministic.solving import ode
from deterministic.solving.meanfield import MeanField
from tests.oracles import final_share
from tests.support import EXPECTED, KINDS, case, custom, make, run, total


def outcomes(scenario):
    result = run(scenario, "ode")
    infected = total(result, "I")[0]
    cases = float(result.incidence.sel(transition="S -> I").sum()) + infected[0]
    return {"peak": infected.max(), "peak_day": infected.argmax(), "attack_rate": cases / scenario.population}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("name", ["three-towns", "new-york"])
def test_each_kind_matches_the_reference(name, kind):
    found = outcomes(case(name).with_values({"mobility.kind": kind}))
    assert found == pytest.approx(EXPECTED[name]["ode_by_mobility_kind"][kind], rel=1e-6)


def test_the_chain_matches_the_reference():
    assert outcomes(case("chain")) == pytest.approx(EXPECTED["chain"]["ode"], rel=1e-6)
    by_zone = run(case("chain"), "ode").people.sel(compartment="I", run=0).idxmax("time")
    assert by_zone.to_numpy().tolist() == EXPECTED["chain"]["ode_peak_day_by_zone"]


def wijaya(S, I, R):  # noqa: E741
    beta, nu, gamma, mu, kappa, p, sigma = (
        np.array([0.15, 0.06, 0.04]),
        0.5,
        0.14,
        0.001,
        0.01,
        0.5,
        np.array([0.2, 0.1, 0.3]),
    )
    flux = np.array([[-1, 0.7, 0.5], [0.6, -1, 0.5], [0.4, 0.3, -1]]) * sigma
    force = beta * S * I / (I + nu * (S + I + R))
    return (
        mu * (I + R) - force + kappa * R + flux @ S,
        force - (gamma + mu) * I + p * flux @ I,
        gamma * I - (mu + kappa) * R + flux @ R,
    )


def kumar_sir(S, I, R):  # noqa: E741
    force, swap = np.array([3e-4, 1e-4]) * S * I, lambda x: 0.05 * (x[::-1] - x)
    return 0.01 * (S + I + R) - 0.01 * S - force + swap(S), force - 0.11 * I + swap(I), 0.1 * I - 0.01 * R + swap(R)


def kumar_seir(S, E, I, R):  # noqa: E741
    force, swap = np.array([3e-4, 1e-4]) * S * I, lambda x: 0.05 * (x[::-1] - x)
    return (
        0.01 * (E + I + R) - force + swap(S),
        force - 0.21 * E + swap(E),
        0.2 * E - 0.11 * I,
        0.1 * I - 0.01 * R + swap(R),
    )


def ye(_, infected):
    """Their equation 2, in shares of constant populations."""
    people, alpha, delta, gamma = np.array([[1000, 2000, 4000], [0.5, 0.15, 0.1], [0.2, 0.25, 0.3], [0.2, 0.1, 0.05]])
    w, x = np.array([[0, 0.25, 0.75], [0.75, 0, 0.25], [0.25, 0.75, 0]]), infected / people
    change = people * (-(delta + gamma) * x + alpha * (1 - x) * x + w @ (gamma * x * people) / people)
    return -change, change


def aronna(S, I, R):  # noqa: E741
    padded = np.concatenate([I[:1], I, I[-1:]])
    force = S * (0.99 * I + 0.005 * (padded[:-2] + padded[2:])) / 1e5
    return -force, force - 0.5 * I, 0.5 * I


@pytest.mark.parametrize(
    ("name", "equations"),
    [
        ("vector-borne", wijaya),
        ("two-cities-sir", kumar_sir),
        ("two-cities-seir", kumar_seir),
        ("sis-flow", ye),
        ("chain", aronna),
    ],
)
@pytest.mark.parametrize("source", [case, epicross.load], ids=["spelled out", "bundled"])
def test_the_generated_equations_are_the_papers(name, equations, source):
    scenario = source(name)
    state = (
        np.random.default_rng(1).dirichlet([1] * len(scenario.model.compartments), len(scenario.zones)).T
        * scenario.zones.population
    )
    assert MeanField(scenario).field()(state, 0) == pytest.approx(np.array(equations(*state)), rel=1e-10)


def test_one_case_in_a_hundred_million_is_not_lost():
    result = run(make(people=10**8, beta=0.5, gamma=0.25, initial={"I": 1}, days=400), "ode")
    assert total(result, "I")[0, 10] == pytest.approx(np.exp(2.5), rel=1e-6)
    assert total(result, "R")[0, -1] == pytest.approx(1e8 * final_share(2, 1e-8), rel=1e-7)


def test_a_deep_trough_keeps_its_relative_accuracy():
    changes = [{"day": 100, "set": {"beta": 2}}]
    result = run(make(people=10**12, beta=0, gamma=1.0, initial={"I": 1}, changes=changes, days=200, every=100), "ode")
    assert total(result, "I")[0] == pytest.approx([1, np.exp(-100), 1], rel=1e-5, abs=0)


@pytest.mark.parametrize("kind", ["commuting", "migration"])
def test_a_stiff_model_approaches_its_slow_limit(kind):
    shared = {"people": [5000, 3000], "beta": [0.8, 0.3], "gamma": 0.25, "initial": {"I": {"A": 10}}, "days": 25}
    mobility = {"kind": kind, "flows": [[0, 500], [800, 0]]}
    stiff, limit = (
        run(make(model, mobility=mobility, **shared, **more), "ode")
        for model, more in (("seir", {"sigma": 1e7}), ("sir", {}))
    )
    assert total(stiff, "I") == pytest.approx(total(limit, "I"), rel=1e-5)


@pytest.mark.parametrize(
    "rate", ["3e-4 * S * I", "0.4 * S * (1 - exp(-I / 700))", "0.02 * S * sqrt(I) / (1 + log(1 + R))"]
)
def test_resizing_keeps_the_ode_for_any_rate(rate):
    scenario = make(
        custom("SIR", "I", f"S -> I: {rate}", "I -> R: 0.1 * I", "-> S: 5"), 2000, initial={"I": 10}, days=40
    )
    assert run(scenario.resize(14_000), "ode").people.to_numpy() == pytest.approx(
        7 * run(scenario, "ode").people.to_numpy(), rel=1e-6
    )


def test_commuting_with_a_factor_matches_groups_written_by_hand():
    """The 300 who commute from A leave with chance 0.4 if infected that morning, and then stay until the evening."""

    def slope(_, y, place):
        s, i, r = y.reshape(3, 4)
        force = (np.array([0.9, 0.3]) * np.bincount(place, i, 2) / np.bincount(place, s + i + r, 2))[place]
        return np.concatenate([-force * s, force * s - 0.25 * i, 0.25 * i])

    y = np.array(
        [[693, 297, 0, 500], [7, 3, 0, 0], [0, 0, 0, 0]], dtype=float
    )  # A's stayers, leavers and those kept home; B
    for _ in range(15):
        for hours, away in ((8, False), (9, True), (7, False)):
            y[:, 1] += y[:, 2]
            y[:, 2] = y[:, 1] * [0, 0.6 * away, 0]
            y[:, 1] -= y[:, 2]
            y = (
                solve_ivp(slope, (0, hours / 24), y.ravel(), args=([0, int(away), 0, 1],), rtol=1e-10, atol=1e-10)
                .y[:, -1]
                .reshape(3, 4)
            )
    mobility = {"kind": "commuting", "flows": [[0, 300], [0, 0]], "factor": {"I": 0.4}}
    found = run(
        make(people=[1000, 500], beta=[0.9, 0.3], gamma=0.25, mobility=mobility, initial={"I": {"A": 10}}, days=15),
        "ode",
    )
    assert found.people[0, -1].to_numpy() == pytest.approx(np.array([y[:, :3].sum(axis=1), y[:, 3]]), rel=1e-7)


def test_following_cohorts_gives_what_following_groups_gives():
    rng = np.random.default_rng(1)
    mobility = {"kind": "commuting", "flows": rng.integers(0, 80, (8, 8)), "factor": {"I": 0.5}}
    parameters = {"beta": rng.uniform(2e-4, 9e-4, 8), "gamma": 0.2, "lambda": rng.uniform(0, 0.05, 8), "mu": 0.02}
    mean = MeanField(make("sir-births", [1000] * 8, mobility=mobility, initial={"I": 20}, **parameters))
    by_cohort, by_group = ode.Flow(mean), ode.Flow(mean)
    assert by_cohort.by_cohort
    by_group.by_cohort = False
    state = by_group.travel(mean.spread_out(mean.system.initial.astype(float)), 0, True)
    assert by_cohort.advance(state, 0, 3, 0, True) == pytest.approx(
        by_group.advance(state, 0, 3, 0, True), rel=1e-7, abs=1e-9
    )


def test_a_blow_up_is_an_error():
    with pytest.raises(epicross.InputError, match="day 0.1"):
        run(make(custom("X", "", "-> X: X * X"), 10, days=1), "ode")
