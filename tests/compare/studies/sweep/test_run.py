"""`sweep`: its cells against closed forms and against `compare`, its runs, and what it refuses."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.optimize import brentq

import epicross
from abm.engines import ENGINES, RunOptions
from abm.running.ensemble import Runner
from abm.running.journal import Journal
from compare.studies.sweep.answer import rough_percent
from compare.studies.sweep.axes import read_axes
from compare.studies.sweep.varying import grid, scenarios_at
from epicross.running import watching
from tests.support import ALPHA, case, command_here, custom, make, text_of

FAST = {"seed": 1, "workers": 1}
TOWN = make(people=10_000, beta=0.5, gamma=0.25, initial={"I": 50}, days=250)


def rows_of(study, outcome):
    table = study.tables["sweep"]
    return table[table.outcome == outcome]


def final_size(r0, first_share):
    return brentq(lambda z: 1 - z - (1 - first_share) * np.exp(-r0 * z), 1e-9, 1)


def test_cells_match_the_final_size_equation():
    study = epicross.sweep(TOWN, {"beta": "0.5:1:3", "gamma": [0.15, 0.25]}, runs=100, **FAST)
    table = study.tables["sweep"]
    assert list(table) == ["beta", "gamma", "outcome", "ode", "mean", "error", "low", "high", "verdict"]
    rows = rows_of(study, "attack_rate")
    r0 = (rows.beta / rows.gamma).to_numpy()
    expected = np.array([final_size(each, 0.005) for each in r0])
    assert len(rows) == 6
    assert study.tables["cells"].ode_r0.to_numpy() == pytest.approx(r0)
    assert rows.ode.to_numpy() == pytest.approx(expected, rel=1e-6)
    # The variance of a major outbreak's share, for an exponential stay (von Bahr and Martin-Löf 1980).
    spared = 1 - expected
    variance = expected * spared * (1 + r0**2 * spared) / (1 - r0 * spared) ** 2 / TOWN.population
    z = (rows["mean"] - expected) / np.sqrt(variance / 100)
    assert np.abs(z).max() < stats.norm.isf(ALPHA / 2 / len(rows))


def test_a_cell_without_a_first_case_is_named():
    study = epicross.sweep(TOWN, {"initial.I": [0, 50]}, runs=5, **FAST)
    assert any(note.startswith("In 1 of 2 cells, nobody is infected on day 0") for note in study.notes)


def test_a_small_share_keeps_the_digit_that_its_interval_needs():
    assert [rough_percent(share) for share in (0, 0.004, 0.013, 0.92)] == ["0%", "0.4%", "1.3%", "92%"]


@pytest.mark.parametrize("options", [{}, {"ode_mobility": "visits"}])
@pytest.mark.long
def test_a_cell_is_what_compare_gives_with_its_seed(options):
    towns = case("three-towns").with_values({"days": 60, "outcomes.beds": "peak(I)"})
    study = epicross.sweep(towns, {"gamma": [0.2, 0.3], "population": [4000]}, runs=30, **options, **FAST)
    seed = int(study.tables["cells"].seed[1])
    cell = towns.with_values({"gamma": 0.3}).resize(4000)
    comparison = epicross.cross_validate(cell, engines=["gillespie"], runs=30, seed=seed, workers=1, **options)
    expected = comparison.ensembles["gillespie"].judgement.errors
    table = study.tables["sweep"]
    found = table[table.gamma == 0.3]
    assert list(found.outcome) == list(expected.outcome)
    columns = ["ode", "mean", "error"]
    assert found[columns].to_numpy() == pytest.approx(expected[columns].to_numpy(), rel=1e-5, abs=1e-6)
    # Two cells halve the error rate, so the interval is longer by the ratio of two quantiles of Student's t.
    stretch = stats.t.isf(0.0125, expected.runs[0] - 1) / stats.t.isf(0.025, expected.runs[0] - 1)
    assert (found.error - found.low).iloc[0] == pytest.approx(stretch * (expected.error - expected.low)[0], rel=1e-5)


@pytest.fixture(scope="module")
def by_size():
    return epicross.sweep(TOWN, {"beta": [0.3, 0.75], "population": [300, 2000, 40_000]}, max_runs=200, **FAST)


def test_runs_go_to_the_cells_that_are_open(by_size):
    cells = by_size.tables["cells"]
    assert by_size.summary["level"] == pytest.approx(1 - 0.05 / (6 * 4))
    assert set(cells.runs) <= {25, 50, 100, 200}
    assert set(cells.runs[cells.verdict == "undecided"]) == {200}
    assert cells.iloc[-1][["verdict", "runs"]].tolist() == ["agrees", 25]


@pytest.mark.parametrize("samples", [None, pytest.param(8, marks=pytest.mark.long)])
def test_results_depend_neither_on_the_workers_nor_on_a_resume(samples, tmp_path):
    def swept(workers):
        vary = {"beta": "0.3:0.75:2", "population": "300:2000:2"}
        return epicross.sweep(TOWN, vary, samples=samples, max_runs=100, seed=1, workers=workers).tables

    def interrupt(label, done, total):
        if label.endswith("cells") and done == 3:
            raise KeyboardInterrupt

    unbroken = swept(workers=1)
    with pytest.raises(KeyboardInterrupt), watching(Runner(progress=interrupt, journal=Journal(tmp_path, {}, False))):
        swept(workers=2)
    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/*.npz")}
    with watching(Runner(journal=Journal(tmp_path, {}, resume=True))):
        resumed = swept(workers=3)
    assert len(stored) >= 3
    assert {path: path.stat().st_mtime_ns for path in stored} == stored
    for name, table in unbroken.items():
        pd.testing.assert_frame_equal(resumed[name], table, check_exact=True)


@pytest.mark.long
def test_samples_divide_the_variance_of_a_binomial():
    """Without infection, each of n first cases has recovered by day 1 with the chance p = 1 - exp(-gamma).

    In 150 repeats with NumPy's binomials, no share had a standard error above 0.028. The bound is four of those.
    """
    scenario = make(people=100, beta=0.0, gamma=1.0, initial={"I": 5}, days=1, every=0.125)
    vary = {"gamma": (0.2, 1.0), "initial.I": "4:12"}
    study = epicross.sweep(scenario, vary, samples=128, runs=10, outcomes={"well": "final(R)"}, **FAST)
    p = 1 - np.exp(-np.linspace(0.2, 1.0, 10_001))
    n = np.arange(4, 13)
    chance = n.mean() * np.mean(p * (1 - p))
    alone = np.array([n.mean() ** 2 * p.var(), p.mean() ** 2 * n.var()])
    together = n.var() * p.var()
    expected = np.array([chance, alone.sum() + together, alone[0], alone[0] + together, alone[1], alone[1] + together])
    table = study.tables["spread"]
    found = table[table.outcome == "well"]
    assert list(found.source) == ["chance", "parameters", "gamma", "gamma", "initial.I", "initial.I"]
    assert found.share.to_numpy() == pytest.approx(expected / expected[:2].sum(), abs=0.11)
    assert len(study.tables["cells"]) == 128


@pytest.mark.parametrize("engine", ["gillespie", "tau"])
def test_no_value_and_no_size_makes_a_new_kernel(engine, monkeypatch):
    """Resizing rewrites mass action, and a rate that saturates."""
    sources = set()
    monkeypatch.setattr("abm.kernels.simulator.load_kernel", lambda source, structure: sources.add(structure))
    model = custom("SIR", "I", "S -> I: beta * S * I", "I -> R: gamma * I / (1 + I / beds)")
    towns = {"people": [1000, 500], "mobility": {"kind": "commuting", "flows": [[0, 50], [100, 0]]}}
    scenario = make(model, **towns, beta=1e-3, gamma=0.2, beds=30, initial={"I": 3})
    vary = {"beta": [0, 1, 1e-3], "population": [10, 1500, 10**9], "mobility": [0, 1, 2]}
    for cell in scenarios_at(scenario, grid(read_axes(vary, is_sampled=False))):
        ENGINES[engine].start(cell, RunOptions())
    assert len(sources) == 1


def test_mobility_multiplies_every_flow():
    towns = case("three-towns").with_values({"days": 20})
    study = epicross.sweep(towns, {"mobility": [0, 0.5]}, runs=5, **FAST)
    halved = towns.with_values({"mobility.flows": [[0, 50, 25], [1000, 0, 100], [300, 150, 0]]})
    assert list(study.tables["cells"].ode_r0) == pytest.approx([0.9 / 0.25, epicross.analyze(halved).r0])


def test_a_layer_of_contacts_is_multiplied():
    """The young meet only each other, so R0 is theirs: beta times their contacts, over gamma."""
    contacts = {"home": [[1, 0], [0, 1]], "school": [[4, 0], [0, 0]]}
    strata = {"names": ["young", "old"], "population": [300, 700], "contacts": contacts}
    model = custom("SIR", "I", "S -> I: beta * S * contacts(I)", "I -> R: gamma * I")
    scenario = make(model, beta=0.1, gamma=0.25, initial={"I": 10}, strata=strata)
    study = epicross.sweep(scenario, {"school": [0, 0.5, 1]}, runs=5, **FAST)
    assert list(study.tables["cells"].ode_r0) == pytest.approx([0.4, 1.2, 2.0])


def test_first_cases_that_are_varied_are_not_resized():
    study = epicross.sweep(TOWN, {"population": [200, 400], "beta": [0.1, 0.2], "initial.I": [7]}, runs=5, **FAST)
    assert list(study.tables["cells"].first_cases) == [7] * 4


def test_agents_are_run_on_mesa():
    class Hermit(epicross.Person):
        infectiousness = 0.0

    small = make(people=100, beta=1.0, gamma=0.5, initial={"I": 10}, days=40)
    study = epicross.sweep(small, {"beta": [1.0, 2.0]}, agent=Hermit, runs=10, **FAST)
    assert list(rows_of(study, "attack_rate")["mean"]) == pytest.approx([0.1, 0.1])
    assert study.summary["counts"]["differs"] == 2


@pytest.mark.long
def test_individuals_judge_a_scenario_with_households():
    """Ball, Mollison and Scalia-Tomba's final size is 67.5% here, and the ODE's 79.7%."""
    homes = TOWN.with_values({"households": {"sizes": [0.3, 0.35, 0.15, 0.13, 0.07], "share": 0.4}})
    study = epicross.sweep(homes, {"households.share": [0.001, 0.4]}, **FAST)
    assert study.summary["settings"]["engine"] == "individual"
    assert list(study.tables["cells"].verdict) == ["agrees", "differs"]


@pytest.mark.parametrize(
    ("vary", "options", "message"),
    [
        ({}, {}, "nothing is varied"),
        ({"betta": [1, 2]}, {}, "does not use it. Did you mean 'beta'"),
        ({"spare": [1, 2]}, {}, "does not use it"),
        ({"parameters.spare": [1, 2]}, {}, "does not use it"),
        ({"run.dayz": [1, 2]}, {}, "dayz"),
        ({"run.seed": [1, 2]}, {}, "no effect"),
        ({"run.start": ["2020-01-01", "2020-02-01"]}, {}, "no effect"),
        ({"mobility": [1, 2]}, {}, "has no flows"),
        ({"beta": [1], "parameters.beta": [2]}, {}, "the same key"),
        ({"beta": [0.5, -1]}, {}, "at beta = -1: "),
        ({"beta": "-1e-9:1"}, {"samples": 8}, "at beta = -1e-09: "),
        ({"population": [100, 2.5]}, {}, "at population = 2.5: .*whole number"),
        ({"initial.I": [1, 10**6]}, {}, "at initial.I = 1,000,000: "),
        ({"beta": "0:1:101", "gamma": "0:1:100"}, {}, "10,100 cells, and the limit is 10,000"),
        ({"beta": [1, 2], "gamma": [1, 2], "days": [1, 2]}, {}, "one or two names"),
        ({"beta": "1:2"}, {"samples": 3}, "samples is 3"),
        ({"beta": [1]}, {"samples": 8}, "has one value"),
        ({"beta": [1]}, {"runs": 9, "max_runs": 99}, "the budget of --runs auto"),
        ({"beta": [1]}, {"tau_error": 0.1}, "only the tau engine"),
        ({"beta": [1]}, {"ode_mobility": "visits"}, "no flows"),
        ({"run.time_step": [1, 2]}, {"engine": "gillespie"}, "at run.time_step = 1: "),
    ],
)
def test_bad_input_is_refused_before_any_run(vary, options, message, monkeypatch):
    monkeypatch.delattr(Runner, "deliveries")
    with pytest.warns(epicross.Notice):
        scenario = make(beta=0.5, gamma=0.25, spare=1.0, initial={"I": 5})
    with pytest.raises(epicross.InputError, match=message):
        epicross.sweep(scenario, vary, **options)


def test_an_ode_that_fails_in_one_cell_names_it_before_any_run(monkeypatch):
    monkeypatch.delattr(Runner, "deliveries")
    model = custom("SIR", "I", "S -> I: beta * S * I / N", "I -> R: (1 - t / last) * I")
    scenario = make(model, beta=0.5, last=100, initial={"I": 5})
    with pytest.raises(epicross.InputError, match="at last = 4: .*I -> R"):
        epicross.sweep(scenario, {"last": [4, 50, 100]})


def test_the_command_writes_its_files_and_refuses_a_value_that_is_both_set_and_varied(tmp_path):
    words = ["sweep", "three-towns", "--vary", "gamma=0.2,0.9", "--runs", 10, "--workers", 1, "--out", tmp_path]
    done = command_here(*words)
    assert done.returncode == 0, done.stderr
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert [cell["gamma"] for cell in summary["cells"]] == [0.2, 0.9]
    assert set(pd.read_csv(tmp_path / "sweep.csv").gamma) == {0.2, 0.9}
    page = text_of(tmp_path / "report.html")
    assert summary["answer"] in page
    assert "--vary gamma=0.2,0.9" in page
    refused = command_here(*words, "--set", "parameters.gamma=1")
    assert (refused.returncode, "--set and --vary both give" in refused.stderr) == (2, True)
