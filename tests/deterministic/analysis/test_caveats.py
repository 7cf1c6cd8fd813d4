"""The notes of an analysis."""

import pytest

import epicross
from tests.oracles import final_share
from tests.support import custom, make, run


def test_unconnected_zones_are_named_and_still_analysed():
    found = epicross.analyze(make(people=[10**6, 10**6, 0], beta=[0.5, 0.2, 9], gamma=0.25, initial={"I": {"A": 1}}))
    assert any("3 parts with no travel between them" in note for note in found.notes)
    assert found.r0 == pytest.approx(2)
    assert found.outbreak_probability[:2] == pytest.approx([0.5, 0], abs=1e-7)
    assert found.final_size == pytest.approx([1e6 * final_share(2, 1e-6), 0, 0])


@pytest.mark.parametrize("kind", ["commuting", "residence", "visits", "migration"])
def test_a_one_way_flow_is_pointed_out_only_if_infection_cannot_go_against_it(kind):
    mobility = {"kind": kind, "flows": [["A", "B", 10]]}
    scenario = make(people=[1000, 1000], beta=0.5, gamma=0.25, initial={"I": {"B": 5}}, mobility=mobility)
    reaches_a = run(scenario, "ode").people.sel(compartment="R", zone="A").max() > 1e-6
    assert reaches_a == (kind in ("commuting", "residence"))
    assert any("may never reach" in note for note in epicross.analyze(scenario).notes) != reaches_a


def test_an_outbreak_before_vaccination_catches_up_is_pointed_out():
    model = custom("SIRV", "I", "S -> I: 0.6 * S * I / N", "I -> R: 0.25 * I", "S -> V: 0.005 * S")
    scenario = make(model, initial={"I": 1})
    assert "r_initial is 2.4" in epicross.analyze(scenario).notes[-1]
    with pytest.raises(epicross.InputError, match="eigenvalue is 0"):
        epicross.sensitivity(scenario)


def test_the_notes_say_which_values_hold_the_rates_and_which_follows_them():
    scenario = make(beta=0.5, gamma=0.25, initial={"I": 1}, changes=[{"day": 5, "scale": {"beta": 0.9}}])
    held, no_threshold, followed = epicross.analyze(scenario, day=2).notes
    assert "hold them as they are on day 2" in held
    assert "follows the rates from day 2 on" in followed
    assert epicross.sensitivity(scenario, day=2).notes == [held, no_threshold]
