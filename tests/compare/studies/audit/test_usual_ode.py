"""The row `strata`, against the final-size equations with and without strata."""

import numpy as np
import pytest

import epicross
from compare.judging.reference import build_reference
from compare.studies.audit.growth import with_transmission
from compare.studies.audit.usual_ode import strata_row, without_strata
from tests.oracles import final_share, final_shares_by_stratum
from tests.strata_by_hand import AGES, GAMMA, LOPSIDED, SIR
from tests.support import custom, make

PEOPLE = np.array([500_000, 300_000, 200_000])
BETA = 0.07
FIRST = 1e-4


def three_ages(contacts=LOPSIDED, gamma=GAMMA, model=SIR, people=PEOPLE, days=600, **tables):
    strata = {"names": AGES, "population": list(people), "contacts": contacts, "transpose": False}
    strata |= {"parameters": {"gamma": gamma}} | tables.pop("strata", {})
    return make(model, people=10**6, strata=strata, beta=BETA, initial={"I": 100}, days=days, **tables)


def largest_eigenvalue(matrix):
    return np.linalg.eigvals(matrix).real.max()


@pytest.fixture(scope="module")
def row():
    return strata_row(build_reference(three_ages()), 0.05)


@pytest.mark.long
def test_the_usual_ode_has_the_final_size_of_the_same_r0(row):
    r0 = largest_eigenvalue(BETA * np.array(LOPSIDED) * PEOPLE[:, None] / (PEOPLE * GAMMA))
    usual = final_share(r0, FIRST)
    by_age = final_shares_by_stratum(BETA, LOPSIDED, GAMMA, [FIRST] * 3)
    expected = {f"attack_rate[{age}]": share for age, share in zip(AGES, by_age, strict=True)}
    expected["attack_rate"] = np.average(by_age, weights=PEOPLE)
    for name, share in expected.items():
        effect = row.effect_named(name)
        assert (effect.baseline, effect.relaxed) == pytest.approx((usual, share), rel=1e-4)
    assert (row.verdict, row.condition) == ("differs", "at the same R0")


def test_the_strata_are_rescaled_to_the_growth_of_the_usual_ode(row):
    r0 = largest_eigenvalue(BETA * np.array(LOPSIDED) / GAMMA)
    growth = np.average(GAMMA, weights=PEOPLE) * (r0 - 1)
    beta = row.same_growth.factor * BETA
    assert largest_eigenvalue(beta * np.array(LOPSIDED) - np.diag(GAMMA)) == pytest.approx(growth, rel=1e-4)
    expected = np.average(final_shares_by_stratum(beta, LOPSIDED, GAMMA, [FIRST] * 3), weights=PEOPLE)
    assert row.same_growth.row.effect_named("attack_rate").relaxed == pytest.approx(expected, rel=1e-4)


@pytest.mark.long
def test_proportionate_mixing_costs_nothing_even_when_a_layer_closes():
    people = [600_000, 0, 400_000]
    layers = {"school": [[2.4, 9, 1.6]] * 3, "other": [[3.6, 9, 2.4]] * 3}  # nobody is there for the 9 contacts
    closing = [{"day": 15, "until": 40, "scale": {"school": 0}}]
    found = strata_row(build_reference(three_ages(layers, [0.25] * 3, people=people, changes=closing)), 0.05)
    assert max(abs(effect.change.value) for effect in found.effects) < 1e-4
    assert found.same_growth.factor == 1


@pytest.mark.long
def test_an_endemic_level_is_that_of_the_r0_at_the_equilibrium():
    sis = custom("SI", "I", "S -> I: beta * S * contacts(I)", "I -> S: gamma * I")
    scenario = three_ages(model=sis, strata={"ageing": [100, 100]}, days=3000)
    r0 = BETA * LOPSIDED[2][2] * 3 / GAMMA[2]  # everybody ends in the last stratum
    found = strata_row(build_reference(scenario.with_values({"beta": 3 * BETA})), 0.05)
    assert found.effect_named("endemic_level").baseline == pytest.approx(10**6 * (1 - 1 / r0), rel=1e-3)


def test_a_move_in_one_stratum_moves_as_many_people_without_strata():
    scenario = three_ages(changes=[{"day": 0, "move": {"from": "S[o]", "to": "R", "share": 0.5}}], days=1)
    for usual in (without_strata(scenario), with_transmission(without_strata(scenario), 2.0)):
        people = epicross.simulate(usual, "ode").people.sel(compartment="R", time=0)
        assert people.sum() == pytest.approx(100_000, rel=1e-3)


def test_a_computed_parameter_follows_the_mean_of_its_input():
    scenario = three_ages(strata={"parameters": {"days": [2, 4, 5], "gamma": "1 / days"}})
    (gamma,) = without_strata(scenario).strata.parameters["gamma"]
    assert gamma == pytest.approx(1 / np.average([2, 4, 5], weights=PEOPLE))


@pytest.mark.long
def test_every_row_of_an_audit_takes_strata():
    scenario = three_ages(days=200, every=20).with_values({"beta": 0.15}).resize(20_000)
    found = epicross.audit(scenario, runs=5, mesa_population=200, seed=1, workers=1)
    assert {"strata", "population", "durations", "infectiousness", "time-step"} <= set(found.verdicts)
    effects = found.tables["effects"].set_index(["assumption", "outcome"])
    assert effects.verdict["durations", "peak_prevalence"] == "differs"  # outputs every 20 days would hide it
    expected = final_shares_by_stratum(0.15, LOPSIDED, GAMMA, [FIRST] * 3)
    for name in ("strata", "durations"):  # the final size does not depend on how stays are distributed
        relaxed = [effects.relaxed[name, f"attack_rate[{age}]"] for age in AGES]
        assert relaxed == pytest.approx(expected, rel=1e-3)
