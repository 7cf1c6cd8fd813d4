"""Risk groups, and vaccination by stratum: at a rate, and at once."""

import numpy as np
import pytest

from tests.oracles import final_shares_by_stratum
from tests.support import assert_share, custom, long_case, make, run
from zonemodel.errors import InputError
from zonemodel.scenario import from_dict

SIRV = custom("SIRV", "I", "S -> I: beta * S * contacts(I)", "I -> R: gamma * I", "S -> V: uptake * S")
CONTACTS = [[4.0, 1.0], [9.0, 12.0]]
PEOPLE = np.array([[900, 100], [1800, 200]])
COMMUTERS = {"kind": "commuting", "flows": [[0, 300], [200, 0]]}


def risk_groups(*moves, uptake=(0, 0), **given):
    strata = {"names": ["low", "high"], "population": PEOPLE.tolist(), "contacts": CONTACTS}
    strata["parameters"] = {"uptake": list(uptake)}
    changes = [{"day": 0.5, "move": move} for move in moves]
    given = {"beta": 0.0, "gamma": 0.25, "days": 1, "changes": changes} | given
    return make(SIRV, people=[1000, 2000], strata=strata, **given)


def last(result, compartment):
    """By zone and stratum, in the first run."""
    return result.people.sel(compartment=compartment).isel(run=0, time=-1).transpose("zone", "stratum").to_numpy()


def test_vaccinating_the_risk_group_gives_the_final_size_of_those_who_are_left():
    first_cases = {"I[low]": [9, 18], "I[high]": [1, 2]}
    campaign = [{"day": 0, "move": {"from": "S[high]", "to": "V", "share": 0.5}}]
    scenario = risk_groups(beta=0.06, days=1000, every=100, initial=first_cases, changes=campaign)
    not_vaccinated = np.array([1, 0.505])
    among_those = final_shares_by_stratum(0.06, CONTACTS * not_vaccinated, 0.25, 0.01 / not_vaccinated)
    assert last(run(scenario, "ode"), "R") == pytest.approx(PEOPLE * not_vaccinated * among_those, rel=1e-4)


@pytest.mark.parametrize("engine", ["ode", long_case("gillespie"), "individual", "mesa"])
def test_moves_reach_only_the_stratum_that_they_name(engine):
    """On day 0.5 the commuters are at work. The move that names no stratum reaches both."""
    scenario = risk_groups(
        {"from": "S[high]", "to": "V", "count": 40},
        {"from": "S[low]", "to": "R[low]", "share": 1},
        {"from": "V", "to": "I", "share": 1},
        gamma=0.0,
        mobility=COMMUTERS,
    )
    result = run(scenario, engine)
    assert last(result, "I") == pytest.approx(np.array([[0, 40], [0, 40]]))
    assert last(result, "R") == pytest.approx(PEOPLE * [1, 0])


@pytest.mark.long
def test_each_stratum_is_vaccinated_at_its_own_rate():
    idle = [{"from": source, "to": target, "share": 0} for source, target in ("SV", "SR", "VI")]  # for the same kernel
    scenario = risk_groups(*idle, uptake=(0.1, 1.0), mobility=COMMUTERS)
    shares = 1 - np.exp([-0.1, -1.0])
    assert last(run(scenario, "ode"), "V") == pytest.approx(PEOPLE * shares, rel=1e-5)
    vaccinated = last(run(scenario, "gillespie"), "V").sum(axis=0)
    for count, people, share in zip(vaccinated, PEOPLE.sum(axis=0), shares, strict=True):
        assert_share(count, people, share)


def test_a_move_keeps_its_stratum_when_written_and_resized():
    scenario = risk_groups({"from": "S['high']", "to": "V", "count": 40})
    again = from_dict(scenario.resize(1500).to_dict())
    assert last(run(again, "ode"), "V") == pytest.approx(np.array([[0, 20], [0, 20]]))


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ([{"from": "S[hihg]", "to": "V", "share": 1}], "Did you mean 'high'"),
        ([{"from": "S[low]", "to": "V[high]", "share": 1}], "keep their stratum"),
        ([{"from": "S[low]", "to": "V", "share": 1}, {"from": "S", "to": "I", "count": 1}], "must name one too"),
    ],
)
def test_bad_moves_are_refused(moves, message):
    with pytest.raises(InputError, match=message):
        risk_groups(*moves)


def test_a_move_needs_strata_to_name_one():
    with pytest.raises(InputError, match="S has none"):
        make(beta=0.5, gamma=0.25, changes=[{"day": 1, "move": {"from": "S[old]", "to": "R", "share": 1}}])
