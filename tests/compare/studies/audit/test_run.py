"""`audit`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import re

import numpy as np
import pytest

import epicross
from compare.studies.audit.mosquitoes import with_mosquitoes
from compare.studies.audit.relaxing import RELAXATIONS
from tests.oracles import final_share, household_final_share
from tests.support import EXPECTED, case, custom, make, run, text_of, total


@pytest.mark.long
def test_explicit_mosquitoes_approach_sirs_vector():
    scenario = case("vector-borne").with_values({"days": 200})
    limit = total(run(scenario, "ode"), "I")
    gaps = [
        np.abs(total(run(with_mosquitoes(scenario.with_values({"audit.lifespan": days})), "ode"), "I") - limit).max()
        for days in (0.2, 0.1, 0.001)
    ]
    assert gaps[1] / gaps[0] == pytest.approx(0.5, abs=0.02)
    assert gaps[2] < 1e-3 * limit.max()


@pytest.mark.long
def test_the_audit_ranks_assumptions_and_leaves_out_what_does_not_apply(tmp_path):
    scenario = case("three-towns").with_values({"mobility.kind": "migration", "audit.dispersion": 2})
    found = epicross.audit(scenario, runs=12, mesa_population=500, seed=1, workers=1)
    summary, expected = found.summary, EXPECTED["three-towns"]["ode_by_mobility_kind"]
    for kind, values in expected.items():
        assert {key: summary["ode_by_mobility_kind"][kind][key] for key in values} == pytest.approx(values, rel=1e-6)
    rows = {each.name: each for each in found.assumptions}
    assert set(rows) == {"population", "mobility", "durations", "infectiousness", "time-step"}
    assert set(found.left_out) == {"vectors", "households"}
    assert "There is no row for households, as " in found.digest().caption
    assert "fitted to early cases, read the lines at the same growth rate" in found.digest().caption
    assert found.assumptions[0].name == "mobility"
    assert found.verdicts["mobility"] == found.verdicts["durations"] == "differs"
    assert rows["mobility"].largest.change.value == pytest.approx(
        expected["commuting"]["peak"] / expected["migration"]["peak"] - 1
    )
    assert "dispersion 2" in rows["infectiousness"].relaxed_to
    assert "both with 500 people" in found.combined.method
    assert found.answer in text_of(found.save(tmp_path))


@pytest.mark.long
@pytest.mark.parametrize("commuters", [50, 200_000])
def test_the_audit_says_when_a_copy_has_lost_its_flows(commuters):
    """A copy of 400 keeps none of 50 commuters, so half of its people are out of reach."""
    mobility = {"kind": "commuting", "flows": [["A", "B", commuters]]}
    scenario = make(people=[10**6] * 2, beta=3.0, gamma=0.5, mobility=mobility, initial={"I": {"A": 20_000}}, days=30)
    notes = epicross.audit(scenario, runs=5, mesa_population=400, seed=1, workers=1).notes
    lost = [float(found) for found in re.findall(r"among 400 people is already (\S+)%", " ".join(notes))]
    assert lost == pytest.approx([-50] * (commuters == 50), abs=2)


@pytest.mark.long
def test_finite_size_is_not_blamed_on_a_harmless_assumption():
    """At 200 people the peak is well above the ODE's, but a dispersion of 1,000 changes nothing."""
    scenario = make(
        people=10**5, beta=1.0, gamma=0.4, initial={"I": 1000}, days=30, audit={"time_step": 0.05, "dispersion": 1000}
    )
    found = epicross.audit(scenario, runs=200, mesa_population=200, seed=1, workers=1)
    peak = next(each for each in found.assumptions if each.name == "infectiousness").table.iloc[0]
    assert abs(peak.effect) < peak.high - peak.low < 0.1
    assert peak.baseline > 1.05 * total(run(scenario.resize(200), "ode"), "I").max()


@pytest.mark.long
def test_infectiousness_is_not_blamed_for_what_only_a_small_copy_shows():
    """Superspreading from few first cases makes outbreaks that survive start faster, which a million people dilute."""
    scenario = make(people=10**6, beta=1.0, gamma=0.5, initial={"I": 10**4}, days=40, audit={"dispersion": 0.05})
    found = epicross.audit(scenario, runs=150, mesa_population=200, seed=1, workers=1)
    row = next(each for each in found.assumptions if each.name == "infectiousness")
    peak = row.table.set_index("outcome").loc["peak_prevalence"]
    assert peak.low > 0.05
    assert peak.verdict == "undecided"
    assert "among 200 people" in row.described


@pytest.mark.long
def test_a_copy_with_few_first_cases_does_not_decide_the_outbreak_probability():
    """From 100 first cases an outbreak is certain. From the copy's 4, superspreading would make it much rarer."""
    scenario = make(people=10**5, beta=1.0, gamma=0.5, initial={"I": 100}, days=60, audit={"dispersion": 0.1})
    found = epicross.audit(scenario, runs=30, mesa_population=400, seed=1, workers=1)
    chances = found.tables["effects"].query("outcome == 'outbreak_probability'").set_index("assumption")
    assert "differs" not in set(chances.verdict)
    assert abs(chances.effect["infectiousness"]) < 0.01


@pytest.fixture(scope="module")
def plain_sir():
    scenario = make(people=10**5, beta=0.5, gamma=0.25, initial={"I": 10}, days=150)
    return epicross.audit(scenario, runs=5, mesa_population=300, seed=1, workers=1)


@pytest.mark.long
def test_gamma_stays_cost_the_peak_at_the_same_r0_and_the_attack_rate_at_the_same_growth(plain_sir):
    effects = plain_sir.tables["effects"].query("assumption == 'durations'").set_index("outcome")
    assert effects.effect["peak_prevalence"] == pytest.approx(0.57, abs=0.005)
    assert effects.same_growth_effect["peak_prevalence"] == pytest.approx(0.02, abs=0.005)
    assert effects.same_growth_effect["attack_rate"] == pytest.approx(-0.14, abs=0.005)


@pytest.mark.long
def test_households_cost_what_balls_final_size_says_at_the_real_size():
    scenario = make(people=10**5, beta=0.5, gamma=0.25, initial={"I": 100}, days=200)
    found = epicross.audit(scenario, runs=10, seed=1, workers=1)
    row = next(each for each in found.assumptions if each.name == "households")
    effect = row.effect_named("attack_rate").change
    expected = household_final_share(0.5, 0.25, [0.3, 0.35, 0.15, 0.13, 0.07], 0.4) / final_share(2) - 1
    assert abs(effect.value - expected) < effect.high - effect.low < 0.04
    assert row.verdict == "differs"
    assert all(each.copy is None for each in found.rows)


def test_the_audit_takes_its_households_from_the_scenario():
    households = {"sizes": [0, 0, 0, 1], "share": 0.25}
    scenario = make(beta=0.5, gamma=0.25, audit={"households": households}).with_values({"beta": 1})
    assert RELAXATIONS["households"](scenario).described == "25% of contacts at home, in households of 4 on average"


def test_the_answer_says_what_is_kept_the_same(plain_sir):
    assert "At the same growth rate, as after fitting early data" in plain_sir.answer


def test_a_row_that_changes_r0_does_not_claim_to_keep_it(plain_sir):
    conditions = {row.name: row.condition for row in plain_sir.assumptions}
    assert conditions["durations"] == "at the same R0"
    assert conditions["time-step"] == "at the same rates (R0 +13.0%)"  # 0.25 / (1 - exp(-0.25))


def test_chance_alone_leaves_the_growth_rate_as_it_is(plain_sir):
    effects = plain_sir.tables["effects"].query("assumption in ('population', 'infectiousness')")
    assert effects.same_growth_effect.to_numpy() == pytest.approx(effects.effect.to_numpy(), nan_ok=True)


def test_an_infection_that_does_not_grow_has_no_row_at_the_same_growth(tmp_path):
    scenario = make(people=1000, beta=0.1, gamma=0.25, initial={"I": 100}, days=40)
    found = epicross.audit(scenario, runs=5, mesa_population=300, seed=1, workers=1)
    durations = next(each for each in found.summary["assumptions"] if each["name"] == "durations")
    assert durations["same_growth"]["verdict"] is None
    assert "does not grow on day 0" in text_of(found.save(tmp_path))


def test_named_outcomes_come_first():
    """All who are infected recover, so `cases` moves as the attack rate does: not at the same R0, and else by -14%."""
    scenario = make(people=10**5, beta=0.5, gamma=0.25, initial={"I": 10}, days=150)
    scenario = scenario.with_values({"outcomes.cases": "total(S -> I)", "audit.time_step": 0.25})
    found = epicross.audit(scenario, runs=5, mesa_population=300, seed=1, workers=1)
    first = found.tables["effects"].query("assumption == 'durations'").iloc[0]
    assert first.outcome == "cases"
    assert first.effect == pytest.approx(0, abs=1e-4)
    assert first.same_growth_effect == pytest.approx(-0.14, abs=0.005)
    assert found.answer.startswith("On average, cases depends most on")


@pytest.mark.long
def test_a_wave_that_is_cut_off_or_that_a_copy_lacks_is_not_claimed():
    """After a lockdown the ODE has a second wave. The copy starts further on, and has its epidemic before that."""
    lockdown = [{"day": 35, "until": 70, "scale": {"beta": 0.3}}]
    rates = {"beta": 0.6, "sigma": 0.5, "gamma": 0.25}
    scenario = make("seir", 50_000, initial={"I": 20}, days=200, changes=lockdown, **rates)
    found = epicross.audit(scenario, runs=5, mesa_population=300, seed=1, workers=1)
    rows = {row.name: row for row in found.assumptions}
    assert rows["durations"].same_growth.row.effect_named("wave_2_time").difference.endswith("days or more")
    assert rows["time-step"].effect_named("wave_2_height").verdict == "undecided"
    assert any("say nothing of: wave 2's height" in note for note in found.notes)


@pytest.mark.long
def test_a_row_whose_r0_is_unknown_claims_only_the_same_rates():
    mobility = {"kind": "migration", "flows": [["A", "B", 30], ["B", "A", 30]]}
    audit = {"durations": {"I": {"distribution": "fixed"}}}
    towns = {"people": [150] * 2, "mobility": mobility, "initial": {"I": {"A": 10}}, "days": 20}
    found = epicross.audit(make(beta=[1.0, 0.3], gamma=0.25, audit=audit, **towns), runs=5, seed=1, workers=1)
    durations = next(row for row in found.assumptions if row.name == "durations")
    assert durations.condition == "at the same rates"
    assert "the infected migrate" in durations.why_unmatched


@pytest.mark.long
def test_a_scenario_that_starts_with_nobody_is_refused_with_the_reason():
    arrivals = make(custom("X", "", "-> X: b", "X ->: d * X"), 0, b=50, d=0.1)
    with pytest.raises(epicross.InputError, match="starts with nobody"):
        epicross.audit(arrivals, runs=5, mesa_population=100, seed=1, workers=1)
