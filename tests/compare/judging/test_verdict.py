"""Verdicts on whole epidemics, beside the true values of tests/cases/verdicts and tests/cases/published.

Where a verdict is asserted, the true error is many standard errors from the tolerance. An interval stretched to twice
its width is 3.9 standard errors, so a check against one has a false-alarm rate of 1e-4.
"""

import re

import numpy as np
import pytest

import epicross
from tests.support import CASES, assert_share, case, make, text_of

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}


def scenario(name):
    return epicross.load(CASES / f"{name}.toml")


def compared(name, runs, **options):
    return epicross.cross_validate(scenario(name), runs=runs, **FAST, **options)


def row(study, outcome):
    return study.tables["outcomes"].set_index("outcome").loc[outcome]


def fates(study):
    return study.summary["engines"]["gillespie"]["fates"]


def covers(found, value):
    return abs(found["mean"] - value) <= (found.high - found.low) * found.scale


@pytest.mark.long
def test_a_second_wave_that_comes_late_after_a_deep_trough():
    study = compared("verdicts/trough", 60)
    second = row(study, "wave_2_time")
    assert second.ode == pytest.approx(230, abs=0.5)
    assert covers(second, 256)
    assert second.verdict == "differs"
    assert row(study, "peak_time").verdict == "agrees"
    assert study.failing_assumption == "trough"
    assert re.search(r"wave 2's time \(\+\d+\.\d days\)", study.answer)
    assert "endemic_level" not in set(study.tables["outcomes"].outcome)


@pytest.mark.long
def test_a_variant_that_chance_loses():
    """Each of its three first cases fails with the chance 0.4 / 0.46."""
    study = compared("verdicts/strains", 200)
    assert study.verdicts == {"gillespie": "differs"}
    assert_share(round(200 * fates(study)["lost_strains"]["V"]), 200, (0.4 / 0.46) ** 3)
    assert study.failing_assumption == "first_cases"
    assert "the strain V dies out" in study.answer


@pytest.mark.long
def test_waves_that_the_runs_have_and_a_flat_ode_lacks():
    study = compared("verdicts/measles", 20)
    assert row(study, "endemic_level").verdict == "agrees"
    assert row(study, "extra_wave").verdict == "differs"
    assert "swings between" in study.answer


@pytest.mark.long
def test_outbreaks_that_stay_in_a_village_have_not_died_early():
    study = compared("verdicts/village", 400)
    assert_share(round(400 * fates(study)["stayed_local"]), 400, 0.74)
    assert fates(study)["died_early"] < 0.01  # ten first cases all fail with the chance 2^-10
    assert study.failing_assumption == "links"
    assert "die out early" not in study.answer


@pytest.mark.long
def test_a_lockdown_that_ends_an_outbreak_in_every_zone_is_not_blamed_on_weak_links():
    """Up to 45% of a district commute. Eight of the ten have over 100 cases before the ODE is down to 1.5 infected.

    A run that missed a quarter of the epidemic would need three of those to stay below 20, which hardly ever happens.
    """
    study = epicross.cross_validate("city-lockdown", runs=100, **FAST)
    assert study.failing_assumption == "trough"
    assert "stay local" not in study.answer
    assert "dies out before a wave that the ODE has" in study.answer


@pytest.mark.long
@pytest.mark.parametrize(("name", "taking_off"), [("no-imports", 1 - (1 / 1.5) ** 2), ("late-import", 0.4866)])
def test_imports_do_not_hide_which_runs_take_off(name, taking_off):
    """A Poisson number of imports with the mean 2 takes off with the chance 1 - exp(-2 / 3)."""
    study = compared(f"verdicts/{name}", 600)
    peak = row(study, "peak_prevalence")
    assert peak.verdict == "agrees"
    assert_share(peak.runs, 600, taking_off)
    assert study.verdicts != {"gillespie": "differs"}


@pytest.mark.long
def test_a_strain_that_is_never_seeded_changes_no_verdict():
    assert compared("verdicts/absent-strain", 100).verdicts == {"gillespie": "agrees"}


def test_few_first_cases_are_not_called_a_small_population():
    study = compared("verdicts/subcritical", 300)
    assert study.failing_assumption == "first_cases"
    assert "infinite population" not in study.answer
    assert "people against 10)" in study.answer


@pytest.mark.long
def test_timing_is_judged_against_the_wave_and_not_the_calendar():
    options = {"people": 50_000, "beta": 0.325, "gamma": 0.25, "initial": {"I": 1}}
    idle = [{"day": 0, "until": 270, "set": {"beta": 0, "gamma": 0}}]
    early, late = (
        row(epicross.cross_validate(each, runs=1500, **FAST), "peak_time")
        for each in (make(days=300, **options), make(days=570, changes=idle, **options))
    )
    assert late.ode == pytest.approx(early.ode + 270)
    assert late.scale == pytest.approx(early.scale)
    assert (early.verdict, late.verdict) == ("differs", "differs")


@pytest.mark.long
def test_a_ward_of_a_handful_is_reported_in_people_and_first(tmp_path):
    study = compared("published/secir", 400, outcomes={"icu": "peak(U0 + U1 + U2)"})
    icu = row(study, "icu")
    assert icu.ode == pytest.approx(12.8, abs=0.05)
    assert covers(icu, 16.4)
    assert re.search(r"differ from it in icu \(1\d\.?\d? people against 12\.8\)", study.answer)
    assert "What the named outcomes are taken from" in text_of(study.save(tmp_path))


@pytest.mark.long
def test_an_infection_that_every_run_loses_is_decided_by_few_runs():
    study = compared("published/mosquito", 50)
    assert study.verdicts == {"gillespie": "differs"}
    assert "dies out in 100% of runs" in study.answer


def test_millions_of_people_and_thousands_of_first_cases_agree_through_a_lockdown():
    lockdown = [{"day": 12, "until": 40, "scale": {"beta": 0.35}}]
    large = make(people=2 * 10**6, beta=0.5, gamma=0.2, initial={"I": 3000}, changes=lockdown, days=160)
    study = epicross.cross_validate(large, runs=20, outcomes={"cases": "total(S -> I)"}, **FAST)
    assert study.verdicts == {"gillespie": "agrees"}
    assert {"wave_1_height", "wave_1_time", "peak_prevalence", "peak_time"} <= set(study.tables["outcomes"].outcome)
    assert "on average, 20 Gillespie runs agree with it in cases (" in study.answer
    assert "typical single run" in study.answer
    assert len(re.findall(r"\.(?: |$)", study.answer)) <= 3


@pytest.mark.long
def test_a_supplied_curve_that_misses_a_wave():
    """It has 3 infected on day 130, where the runs have 56,600."""
    study = compared("verdicts/lockdown", 20, against=CASES / "verdicts/lockdown-never-lifted.csv")
    assert (study.verdicts, study.failing_assumption) == ({"gillespie": "differs"}, "equations")
    assert row(study, "extra_wave").verdict == "differs"
    began, worst = re.search(r"from day (\d+), most on day (\d+)", study.answer).groups()
    assert 80 < int(began) < int(worst) < 150


def test_a_known_difference_is_stated_even_where_the_verdict_agrees():
    large = make(people=10**6, beta=0.5, gamma=0.25, initial={"I": 5000}, days=80)
    curve = epicross.simulate(large.with_values({"beta": 0.503}), "ode").people[0, :, 0].to_pandas()
    study = epicross.cross_validate(large, against=curve, runs=20, **FAST)
    assert study.verdicts == {"gillespie": "agrees"}
    assert "departs from the scenario's own ODE" in study.answer


def test_named_outcomes_of_a_supplied_curve_are_derived_or_named_as_missing():
    town = make(people=10**5, beta=0.5, gamma=0.25, initial={"I": 500}, days=80)
    curve = epicross.simulate(town, "ode").people[0, :, 0].to_pandas()
    named = {"recovered": "total(I -> R)", "left": "final(R)"}
    study = epicross.cross_validate(town, against=curve[["S", "I"]], outcomes=named, runs=20, **FAST)
    assert row(study, "recovered").ode == pytest.approx(curve.R.iloc[-1])
    assert "left cannot be read from what was supplied" in study.answer
    assert study.verdicts == {"gillespie": "undecided"}


def test_a_supplied_curve_with_the_right_totals_in_the_wrong_zones():
    towns = case("three-towns").with_values({"days": 60}).resize(300_000)
    people = epicross.simulate(towns, "ode").people[0].assign_coords(zone=["Centre", "West", "East"])
    study = epicross.cross_validate(towns, against=people.to_series().unstack().reset_index(), runs=10, **FAST)
    assert (study.verdicts, study.failing_assumption) == ({"gillespie": "differs"}, "equations")


def test_a_small_false_wave_in_a_supplied_curve_is_its_own_fault():
    town = make(people=10**5, beta=0.5, gamma=0.2, initial={"I": 1000}, days=120)
    curve = epicross.simulate(town, "ode").people[0, :, 0].to_pandas()[["I"]]
    curve["I"] += 1000 * np.exp(-((curve.index - 95) ** 2) / 50)
    assert epicross.cross_validate(town, against=curve, runs=40, **FAST).failing_assumption == "equations"


@pytest.mark.long
def test_named_outcomes_do_not_condemn_a_right_ode():
    """A share that ends below one person, a daily count at a fine output step, and the day of no peak."""
    town = make(people=2 * 10**5, beta=0.5, gamma=0.2, initial={"I": 2000}, days=150, every=0.1)
    named = {"left": "final(I / N)", "busiest": "peak(S -> I)", "never": "peak_day(0 * I)"}
    study = epicross.cross_validate(town, outcomes=named, runs=30, **FAST)
    assert study.verdicts == {"gillespie": "agrees"}
    assert any("no value for 'never'" in note for note in study.notes)
