"""`cross_validate` with strata. Where a verdict is asserted, the true error is far from the tolerance."""

import json

import numpy as np
import pandas as pd
import pytest

import epicross
from abm.running.ensemble import Runner
from abm.running.journal import Journal
from compare.judging.reference import build_reference
from compare.studies.compare.run import run as compare
from tests.oracles import final_share, final_shares_by_stratum
from tests.strata_by_hand import AGES, GAMMA, LOPSIDED, SIR
from tests.support import assert_share, custom, make
from zonemodel.errors import InputError

FAST = {"engines": ["gillespie"], "seed": 1, "workers": 1}
PEOPLE = [10_000, 6000, 4000]


def three_ages(model=SIR, outcomes=None, **strata):
    table = {"names": AGES, "population": PEOPLE, "contacts": LOPSIDED, "transpose": False} | strata
    table["parameters"] = {"gamma": GAMMA}
    scenario = make(model, people=sum(PEOPLE), strata=table, beta=0.12, initial={"I": 200}, days=150)
    return scenario.with_values({f"outcomes.{name}": text for name, text in (outcomes or {}).items()})


def town_and_care_home(from_town, **initial):
    """R0 is 2 in the town and 3 in the home, whose residents infect nobody outside it."""
    contacts = [[10, 0, 0], [0, 0, 0], [from_town, 0, 15]]
    names = ["town", "nobody", "home"]
    strata = {"names": names, "population": [20_000, 0, 200], "contacts": contacts, "transpose": False}
    first_cases = {"I[town]": 100} | {f"I[{name}]": count for name, count in initial.items()}
    return make(SIR, people=20_200, strata=strata, beta=0.05, gamma=0.25, initial=first_cases, days=150)


@pytest.fixture(scope="module")
def by_age():
    return epicross.cross_validate(
        three_ages(outcomes={"cases": "total(S -> I)", "old": "peak(I['o'])"}), runs=40, **FAST
    )


@pytest.fixture(scope="module")
def care_home():
    return epicross.cross_validate(town_and_care_home(from_town=0.03), runs=300, **FAST)


def test_attack_rates_by_age_are_those_of_the_final_size_equation(by_age):
    expected = final_shares_by_stratum(0.12, LOPSIDED, GAMMA, [0.01] * 3)
    rows = by_age.tables["strata"].query("outcome == 'attack_rate'")
    assert rows.stratum.tolist() == AGES
    assert rows.residents.tolist() == PEOPLE
    assert rows.ode.to_numpy() == pytest.approx(expected, rel=1e-4)
    assert rows["mean"].to_numpy() == pytest.approx(expected, rel=0.01)
    assert by_age.verdicts == {"gillespie": "agrees"}
    assert "the attack rate of each of the 3 strata" in by_age.answer


def test_a_named_outcome_goes_by_stratum_unless_it_names_one(by_age):
    rows = by_age.tables["strata"]
    cases = (final_shares_by_stratum(0.12, LOPSIDED, GAMMA, [0.01] * 3) - 0.01) * PEOPLE
    assert rows[rows.outcome == "cases"].ode.to_numpy() == pytest.approx(cases, rel=1e-4)
    assert set(rows.outcome[~rows.in_verdict]) == {"cases", "peak_prevalence", "peak_time"}


@pytest.mark.long
def test_a_small_stratum_can_be_wrong_where_the_totals_are_right(care_home):
    verdicts = care_home.tables["outcomes"].set_index("outcome").verdict
    assert verdicts.pop("attack_rate[home]") == "differs"
    assert set(verdicts) == {"agrees"}
    assert (care_home.verdicts, care_home.failing_assumption) == ({"gillespie": "differs"}, "links")
    assert care_home.summary["engines"]["gillespie"]["strata_that_differ"] == ["home"]
    assert "cannot be trusted in every stratum" in care_home.answer
    assert "weak links to the stratum 'home'" in care_home.answer


def test_the_home_has_an_outbreak_as_often_as_its_imports_say(care_home):
    imports = 200 * 0.05 * 0.03 * final_share(2, 0.005) / 0.25  # Poisson, and each takes off with the chance 1 - 1 / 3
    outbreaks = (care_home.tables["runs"]["attack_rate[home]"] > 0.5).sum()
    assert_share(outbreaks, 300, 1 - np.exp(-imports * 2 / 3))


def test_a_stratum_that_hangs_on_its_one_first_case_names_that_cause():
    found = epicross.cross_validate(town_and_care_home(from_town=0, home=1), runs=150, **FAST)
    assert found.failing_assumption == "first_cases"
    assert "first cases of the stratum 'home' (1)" in found.answer


def test_the_report_has_the_strata_but_for_the_empty_one(care_home, tmp_path):
    page = care_home.save(tmp_path).read_text()
    assert "By stratum" in page
    assert set(pd.read_csv(tmp_path / "strata.csv").stratum) == {"town", "home"}
    rows = json.loads((tmp_path / "summary.json").read_text())["engines"]["gillespie"]["strata"]
    assert [(row["stratum"], row["verdict"]) for row in rows if row["in_verdict"]] == [
        ("town", "agrees"),
        ("home", "differs"),
    ]


def test_the_figure_has_the_odes_attack_rates(by_age):
    from matplotlib import pyplot

    ax = epicross.plots.by_stratum(by_age)
    (ode,) = (each for each in ax.collections if each.get_label() == "ODE")
    heights = [segment[0, 1] for segment in ode.get_segments()]
    assert heights == pytest.approx(final_shares_by_stratum(0.12, LOPSIDED, GAMMA, [0.01] * 3), rel=1e-4)
    assert [tick.get_text() for tick in ax.get_xticklabels()] == AGES
    with pytest.raises(InputError, match="Did you mean 'cases'"):
        epicross.plots.by_stratum(by_age, outcome="case")
    pyplot.close("all")


@pytest.mark.long
def test_stored_runs_give_the_same_strata(by_age, tmp_path):
    journal = Journal(tmp_path, {}, resume=False)
    compare(by_age.scenario, by_age.settings, Runner(workers=1, journal=journal))
    for stored in tmp_path.glob("*/*.npz"):
        batch = dict(np.load(stored))
        batch["by_stratum"] *= 2  # so that the result shows that they were read, and not run again
        np.savez(stored, **batch)
    resumed = compare(by_age.scenario, by_age.settings, Runner(workers=1, journal=Journal(tmp_path, {}, resume=True)))
    rows = by_age.tables["strata"]
    expected = np.where(rows.in_verdict, 1, 2) * rows["mean"].to_numpy()
    assert resumed.tables["strata"]["mean"].to_numpy() == pytest.approx(expected)


def test_a_copy_is_judged_by_stratum_and_names_those_that_it_lost():
    strata = {"names": AGES, "population": [60_000, 39_990, 10], "contacts": LOPSIDED, "transpose": False}
    scenario = make(SIR, people=100_000, strata=strata, beta=0.12, gamma=0.5, initial={"I": 5000}, days=40)
    found = epicross.cross_validate(scenario, engines=["mesa"], mesa_population=100, runs=5, seed=1, workers=1)
    rows = found.tables["strata"].query("engine == 'mesa' and in_verdict")
    assert dict(zip(rows.stratum, rows.residents, strict=True)) == {"y": 60, "m": 40}
    assert any("nobody in 'o'" in note for note in found.notes)


@pytest.mark.parametrize(
    ("model", "strata", "name"),
    [
        (SIR, {"ageing": [3650, 3650]}, "attack_rate"),
        (SIR, {"ageing": [30, 30]}, "total_infections"),
        (custom("SI", "I", "S -> I: beta * S * contacts(I)", "I -> S: gamma * I"), {}, "endemic_level"),
    ],
)
def test_the_size_of_a_stratum_is_a_share_only_where_that_means_something(model, strata, name):
    outcomes = build_reference(three_ages(model, **strata)).measure.outcomes
    assert [each.name for each in outcomes if each.of_stratum] == [f"{name}[{age}]" for age in AGES]


def test_imports_into_one_stratum_are_found():
    model = custom("SEIR", "EI", "S -> E: beta * S * contacts(I) + imported * S", "E -> I: E / 2", "I -> R: I / 3")
    strata = {"names": AGES, "population": PEOPLE, "contacts": LOPSIDED, "parameters": {"imported": [0, 0, 1e-4]}}
    scenario = make(model, people=sum(PEOPLE), strata=strata | {"transpose": False}, beta=0.01, days=5)
    transmission = build_reference(scenario).shape.transmission
    assert transmission.strains == ((1, 2),)
    assert transmission.imports[-1].sum() == pytest.approx(4000 * 1e-4 * 5, rel=1e-3)


@pytest.mark.long
def test_a_supplied_curve_is_judged_in_total_and_the_answer_says_so():
    scenario = three_ages()
    curve = epicross.simulate(scenario, "ode").people.to_dataframe().reset_index()
    found = epicross.cross_validate(scenario, against=curve, runs=20, **FAST)
    expected = np.average(final_shares_by_stratum(0.12, LOPSIDED, GAMMA, [0.01] * 3), weights=PEOPLE)
    assert found.summary["ode"]["attack_rate"] == pytest.approx(expected, rel=1e-4)
    assert "strata" not in found.tables
    assert "no single stratum was judged" in found.answer
    with pytest.raises(InputError, match="lacks 'R' at time 150"):
        epicross.cross_validate(scenario, against=curve[:-1], **FAST)
