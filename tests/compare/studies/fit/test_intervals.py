"""Intervals from simulated outbreaks, what the answer claims for them, and the fitted scenario."""

import json
import re
from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import epicross
from abm.running import workers
from abm.running.ensemble import Runner
from abm.running.journal import Journal
from compare.studies.fit import outbreaks, planning
from epicross.running import watching
from tests.strata_by_hand import with_strata
from tests.support import ALPHA, make, run, text_of, total

ALL = ["beta", "gamma", "first_cases"]


def town(people=3000, cases=10, days=20, **given):
    return make(people=people, days=days, initial={"I": cases}, **{"beta": 1.2, "gamma": 0.5} | given)


def tables_of(scenario, runs=1, engine="gillespie"):
    """The daily prevalence of each run that takes off."""
    result = run(scenario, engine, runs)
    major = total(result, "R")[:, -1] > scenario.population / 10
    return [pd.DataFrame({"day": result.time, "cases": curve}) for curve in total(result, "I")[major]]


def fit(scenario, cases, free=("beta",), **options):
    usual = {"observe": "prevalence", "starts": 1, "runs": 39, "seed": 1, "workers": 1}
    return epicross.fit(scenario, cases, free=free, **usual | options)


def width(found, name="beta"):
    return np.ptp(found.intervals[name])


@pytest.fixture(scope="module")
def cases():
    return tables_of(town())[0]


@pytest.fixture(scope="module")
def found(cases):
    return fit(town(), cases, ALL, runs=None)


@pytest.mark.long
@pytest.mark.parametrize(("free", "count"), [(["beta"], 50), (["beta", "first_cases"], 25)])
def test_intervals_cover_and_those_from_the_residuals_do_not(free, count):
    """A coverage of 93% fails with the chance support.ALPHA, and one of 50% nearly always.

    The intervals from the residuals can cover more than that, so six times as many of them are needed to show it.
    """
    scenario = town(cases=5)
    name = free[-1]
    truth = {"beta": 1.2, "first_cases": 5}[name]
    tables = tables_of(scenario, 12 * count)[: 6 * count]

    def is_plausible(fits):
        covered = sum(each.intervals[name][0] <= truth <= each.intervals[name][1] for each in fits)
        return stats.binomtest(covered, len(fits), 0.93, alternative="less").pvalue > ALPHA

    fits = [fit(scenario, table, free, seed=seed) for seed, table in enumerate(tables[:count])]
    assert is_plausible(fits)
    assert not is_plausible([fit(scenario, table, free, runs=0) for table in tables])
    spread = np.ptp([each.parameters[name] for each in fits])
    assert np.median([width(each, name) for each in fits]) < 2 * spread


def test_the_refits_of_a_decay_spread_as_its_binomial_law_says():
    """Of 1,000 who recover at the rate 0.5, each is left on day 2 with the chance p = 1 / e.

    So the estimate -log(left / 1000) / 2 has the variance (1 - p) / (4000 p). The bound is four standard errors.
    """
    scenario = town(cases=1000, days=2, beta=0)
    table = pd.DataFrame({"day": [0, 2], "cases": [1000, 368]})
    found = fit(scenario, table, ["gamma"], runs=1000)
    assert found.tables["refits"].gamma.std() == pytest.approx(np.sqrt((np.e - 1) / 4000), rel=0.09)


def test_runs_that_die_out_early_are_left_out():
    """One first case takes off with the chance 1 - 1 / R0."""
    scenario = town(cases=1, days=30)
    found = fit(scenario, tables_of(scenario, engine="ode")[0], runs=200)
    tried = found.summary["bootstrap"]["runs"]
    assert stats.binomtest(200, tried, 1 - 0.5 / 1.2).pvalue > ALPHA


def test_noise_in_the_counts_is_seen_and_widens_the_intervals(cases, found):
    noisy = cases.assign(cases=cases.cases * np.resize([1.3, 1, 0.7, 0.8, 1.2], len(cases)))
    rough = fit(town(), noisy, ALL, runs=None)
    assert found.summary["bootstrap"]["noise_at_peak"] < 0.05
    assert 0.1 < rough.summary["bootstrap"]["noise_at_peak"] < 0.4
    assert width(rough, "gamma") > 1.5 * width(found, "gamma")


def test_first_cases_have_a_whole_interval_and_r0_follows(found):
    low, high = found.intervals["first_cases"]
    assert low % 1 == high % 1 == 0
    refits = found.tables["refits"]
    r0 = found.parameters["beta"] / found.parameters["gamma"]
    ends = np.quantile(r0**2 * refits.gamma / refits.beta, [0.025, 0.975], method="weibull")
    assert list(found.summary["derived"]["R0"].values()) == pytest.approx([r0, *ends], rel=1e-4)


def test_the_result_depends_on_the_seed_and_not_on_the_workers(cases, found):
    assert fit(town(), cases, ALL, runs=None, workers=3).summary == found.summary
    assert fit(town(), cases, seed=2).intervals != fit(town(), cases).intervals


def test_a_resumed_fit_reads_its_runs_and_gives_the_same(cases, found, tmp_path, monkeypatch):
    with watching(Runner(journal=Journal(tmp_path, {}, resume=False))):
        fit(town(), cases, ALL, runs=None)
    monkeypatch.setattr(workers, "run_batch", None)
    with watching(Runner(journal=Journal(tmp_path, {}, resume=True))):
        assert fit(town(), cases, ALL, runs=None).summary == found.summary


@pytest.mark.long
def test_the_fitted_scenario_keeps_its_formulas_and_takes_the_date(cases, tmp_path):
    dated = pd.DataFrame({"date": pd.date_range("2024-01-08", periods=len(cases)), "cases": cases.cases})
    found = fit(town(days=60, R0=2, beta="R0 * gamma"), dated, ["R0", "first_cases"])
    report = found.save(tmp_path)
    fitted = epicross.load(tmp_path / "fitted.toml")
    assert fitted.parameters["beta"] == pytest.approx([0.5 * found.parameters["R0"]])
    assert fitted.formulas["beta"].text == "R0 * gamma"
    first = round(found.parameters["first_cases"])
    assert fitted.initial.tolist() == [[3000 - first, first, 0]]
    assert (fitted.days, fitted.start) == (60, date(2024, 1, 8))
    beta = json.loads((tmp_path / "summary.json").read_text())["derived"]["beta"]
    assert [beta["low"], beta["high"]] == pytest.approx(0.5 * np.array(found.intervals["R0"]))
    assert "39 outbreaks of the fitted scenario" in text_of(report)


def test_an_odes_own_curve_is_called_too_smooth():
    found = fit(town(), tables_of(town(), engine="ode")[0])
    assert "smoother than any outbreak" in found.answer


def test_a_wrong_model_is_named_and_gets_wider_intervals():
    truth = town(100_000, 1000, changes=[{"day": 4, "scale": {"beta": 0.5}}])
    table = tables_of(truth)[0]
    found = fit(town(100_000, 1000), table)
    assert "only a rough guide" in found.answer
    assert width(found) > 3 * np.ptp(found.tables["refits"].beta)


def test_a_fraction_of_a_first_case_that_no_outbreak_explains_is_named(cases):
    found = fit(town(), cases.assign(day=cases.day + 12), {"first_cases": (1e-5, 3)}, runs=200)
    assert found.intervals["first_cases"] == (found.parameters["first_cases"], 1)
    assert any("Day 0 is probably too early" in note for note in found.notes)
    assert found.fitted_scenario.initial[0, 1] == 1


def test_a_rate_that_cannot_be_told_from_zero_gets_no_vast_upper_end():
    """Twenty cases are gone within ten days, which an R0 above 1 would hardly allow."""
    table = pd.DataFrame({"day": range(1, 11), "cases": [14, 8, 6, 4, 2, 2, 1, 1, 0, 0]})
    found = fit(town(cases=20, beta=0.1), table, runs=200)
    assert found.intervals["beta"][0] < 0.005
    assert found.summary["derived"]["R0"]["high"] < 1
    assert "rough guide" in found.answer


def test_a_fit_on_its_bound_does_not_claim_to_cover(cases):
    assert "rough guide" in fit(town(), cases, {"gamma": (0.1, 0.2)}).answer


def test_the_answer_has_the_digits_that_a_narrow_interval_needs():
    scenario = town(people=10**9, cases=10**8, days=3, beta=0)
    table = pd.DataFrame({"day": [1, 2, 3], "cases": 1e8 * np.exp(-0.5 * np.arange(1, 4)) + [9e3, -9e3, 9e3]})
    found = fit(scenario, table, ["gamma"], runs=0)
    low, high = re.search(r"\((\S+) to (\S+)\)", found.answer).groups()
    assert float(high) - float(low) == pytest.approx(width(found, "gamma"), rel=0.5)


def test_outbreaks_that_would_take_too_long_are_simulated_only_if_asked_for(cases, monkeypatch):
    monkeypatch.setattr(planning, "_MOST_IN_ALL", 0)
    found = fit(town(), cases, runs=None)
    assert found.summary["bootstrap"] is None
    assert "leave out the chance in the epidemic itself" in found.answer
    assert any("--runs 200" in note for note in found.notes)
    assert fit(town(), cases).summary["bootstrap"]["outbreaks"] == 39


def test_an_ode_that_no_run_follows_gets_the_reason():
    """A lockdown leaves the ODE a millionth of a case, from which it has its whole epidemic."""
    scenario = town(cases=1, days=70, changes=[{"day": 0, "until": 28, "scale": {"beta": 0}}])
    found = fit(scenario, tables_of(scenario, engine="ode")[0])
    assert "only 0 of 1,950 runs of the fitted scenario have such an outbreak" in found.answer


@pytest.mark.parametrize(
    ("times", "step"), [([0, 7, 14], 7), ([0, 3, 10], 1), ([0, 0.25, 2], 0.25), ([0, np.pi, 40], 0.01)]
)
def test_runs_are_read_at_the_times_of_the_rows(times, step):
    assert outbreaks.output_step(np.array(times, dtype=float)) == step


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"runs": 38}, "at least 39 runs"),
        ({"runs": 0, "engine": "tau"}, "nothing is simulated"),
        ({"engine": "gilespie"}, "gillespie"),
        ({"aggregated": True}, "no individuals to simulate"),
    ],
)
def test_runs_that_cannot_give_an_interval_are_refused(cases, options, message):
    with pytest.raises(epicross.InputError, match=message):
        fit(town(), cases, **options)


def test_households_are_refused_without_sending_the_user_to_another_engine(cases):
    scenario = town(households={"sizes": [0.5, 0.5], "share": 0.3})
    with pytest.raises(epicross.InputError, match=r"whatever the engine.*households\. Remove the option for the fit"):
        fit(scenario, cases, engine="individual")


@pytest.mark.long
def test_a_fit_with_strata_writes_the_scenario_that_made_the_counts(tmp_path):
    scenario = with_strata("commuting", scale=10).with_values({"every": 1})
    contacts = 1.3 * scenario.strata.contacts["contacts"]
    truth = scenario.with_values({"strata.contacts": contacts.tolist(), "initial.I[m]": [30, 0]})
    infected = run(truth, "ode").people.sel(compartment="I").sum(["zone", "stratum"]).squeeze()
    found = fit(scenario, pd.DataFrame({"day": infected.time, "cases": infected}), ["contacts", "first_cases"])
    found.save(tmp_path)
    fitted = epicross.load(tmp_path / "fitted.toml")
    assert fitted.strata.contacts["contacts"] == pytest.approx(contacts, rel=1e-3)
    assert fitted.strata.initial.tolist() == truth.strata.initial.tolist()
    assert found.intervals["first_cases"][0] < 30 < found.intervals["first_cases"][1]
