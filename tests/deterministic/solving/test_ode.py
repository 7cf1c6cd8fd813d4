"""The ODE against reference values, closed forms, and equations written out by hand."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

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
