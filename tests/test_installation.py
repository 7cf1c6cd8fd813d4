"""A short tour of every dependency. `.ci/check-wheel` takes it on a wheel, at the lowest and the newest versions."""

import json
import shlex
import subprocess
import sys
import urllib.request
from importlib import resources

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import solve_ivp
from typer.testing import CliRunner

import epicross
from deterministic.solving import ode
from epicross.cli import app
from tests.oracles import final_share
from tests.support import EXPECTED, assert_mean, case, command, free_port, make, run, text_of, total, wait_until_served
from tests.zonemodel.tables.samples import FLOWS, ZONES, assert_clean, workbook

pytestmark = [pytest.mark.long, pytest.mark.tour, pytest.mark.filterwarnings("ignore::epicross.Notice")]

THREE_TOWNS = EXPECTED["three-towns"]
SIR = {"S": "-beta * S * I / N", "I": "beta * S * I / N - gamma * I", "R": "gamma * I"}


def succeed(line, folder=None):
    done = command(*shlex.split(line), cwd=folder)
    assert done.returncode == 0, done.stderr
    assert "Warning" not in done.stderr
    return done.stdout


def town():
    return make(people=10_000, beta=0.5, gamma=0.25, initial={"I": 10}, days=200)


def test_the_package_says_that_it_is_typed():
    assert resources.files("epicross").joinpath("py.typed").is_file()


def test_every_command_has_its_help():
    overview = succeed("--help")
    for registered in app.registered_commands:
        name = registered.callback.__name__
        assert name in overview
        assert f"epicross {name}" in CliRunner().invoke(app, [name, "--help"], prog_name="epicross").output
    assert epicross.__version__ in succeed("--version")


@pytest.mark.parametrize(
    ("line", "message"), [("analyze", "SCENARIO"), ("analyze city --jsn", "--json"), ("run city --runs x", "--runs")]
)
def test_a_slip_in_a_command_is_named(line, message):
    done = command(*line.split())
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def test_a_slip_in_a_scenario_is_named():
    with pytest.raises(epicross.InputError, match="run.days"):
        make(beta=0.5, gamma=0.25, initial={"I": 1}, days="many")


def test_excel_tables_become_a_scenario_with_an_r0(tmp_path):
    (tmp_path / "zones.xlsx").write_bytes(workbook(ZONES))
    (tmp_path / "flows.xlsx").write_bytes(workbook(FLOWS))
    succeed("init towns.toml --zones zones.xlsx --flows flows.xlsx", tmp_path)
    assert_clean(epicross.load(tmp_path / "towns.toml"))
    assert json.loads(succeed("analyze towns.toml --json", tmp_path))["r0"] == pytest.approx(2)


def test_three_engines_are_compared_in_a_report(tmp_path):
    line = "compare city --engines ode,gillespie,mesa --runs 6 --mesa-population 500 --seed 1 --workers 2"
    assert "ODE" in succeed(f"{line} --figures png,pdf,svg --out out", tmp_path)
    page = text_of(tmp_path / "out/report.html")
    assert "<h1>A synthetic commuting city</h1>" in page
    assert "Mesa" in page
    assert {".png", ".pdf", ".svg", ".csv", ".json"} <= {path.suffix for path in (tmp_path / "out").rglob("*")}


def test_a_saved_result_opens(tmp_path):
    succeed("run three-towns --runs 3 --seed 5 --out runs.nc", tmp_path)
    with epicross.open_result(tmp_path / "runs.nc") as saved:
        assert saved.equals(run(epicross.scenario_of(saved), runs=3, seed=5))


@pytest.mark.parametrize("engine", ["gillespie", "tau", "individual"])
def test_each_compiled_engine_gives_the_law_of_recovery(engine):
    """They use private names of Numba. Nobody is infected, so each of the first 20 cases lasts 4 days on average."""
    result = run(case("three-towns").with_values({"beta": 0, "days": 4}), engine, runs=400)
    assert_mean(total(result, "I")[:, -1], 20 / np.e)


@pytest.mark.parametrize("compiled", [False, True])
def test_each_solver_gives_the_peak_of_three_towns(monkeypatch, compiled):
    """They use undocumented attributes of SciPy's solvers."""
    monkeypatch.setattr(ode, "takes_compiled_path", lambda *args, **kwargs: compiled)
    peak = total(run(case("three-towns").with_values({"days": 30}), "ode"), "I").max()
    assert peak == pytest.approx(THREE_TOWNS["ode_by_mobility_kind"]["commuting"]["peak"], rel=1e-6)


def test_the_analysis_of_three_towns():
    found = epicross.analyze(case("three-towns"))
    assert found.r0 == pytest.approx(THREE_TOWNS["r0"])
    assert found.outbreak_probability == pytest.approx(THREE_TOWNS["outbreak_probability"], rel=1e-4)


def test_equations_go_to_latex_and_through_sbml(tmp_path):
    scenario = make({"equations": SIR, "infected": ["I"]}, people=10**6, beta=0.5, gamma=0.25, initial={"I": 1})
    epicross.export(scenario, tmp_path / "sir.tex")
    assert r"\gamma" in (tmp_path / "sir.tex").read_text(encoding="utf-8")

    epicross.export(scenario, tmp_path / "sir.xml")
    exported = (tmp_path / "sir.xml").read_text(encoding="utf-8")
    # After an edit its reactions are read, and not the scenario that is kept inside it.
    (tmp_path / "sir.xml").write_text(exported.replace('value="0.5"', 'value="0.75"'), encoding="utf-8")
    succeed("init again.toml --model sir.xml", tmp_path)
    again = epicross.load(tmp_path / "again.toml").with_values({"days": 200})
    assert total(run(again, "ode"), "x2_0")[0, -1] / 1e6 == pytest.approx(final_share(3), rel=1e-4)


def test_a_fit_to_dated_cases_finds_the_rate(tmp_path):
    def slope(_, state):
        infections = 0.6 * state[0] * state[1] / 1e4
        return [-infections, infections - 0.25 * state[1]]

    susceptible, _ = solve_ivp(slope, (0, 56), [9990, 10], t_eval=np.arange(0, 57, 7), rtol=1e-10).y
    weeks = pd.date_range("2021-01-04", periods=8, freq="7D").strftime("%d %b %Y")
    pd.DataFrame({"date": weeks, "cases": -np.diff(susceptible)}).to_csv(tmp_path / "cases.csv", index=False)
    found = epicross.fit(town(), tmp_path / "cases.csv", observe="incidence", free=["beta"], starts=1, seed=1)
    assert found.parameters == pytest.approx({"beta": 0.6}, rel=1e-4)
    assert found.answer in text_of(found.save(tmp_path / "out"))


def test_a_users_agents_run_in_other_processes():
    class Careful(epicross.Person):
        infectiousness = 0.8

    small = case("three-towns").resize(1000)
    assert run(small, "mesa", 4, agent=Careful, workers=2).equals(run(small, "mesa", 4, agent=Careful))


def test_the_cluster_extra_gives_the_local_result():
    distributed = pytest.importorskip("distributed")
    small = case("three-towns").resize(1000)
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with distributed.Client(processes=False, n_workers=1, scheduler_kwargs={"dashboard": False}, **local) as client:
        assert epicross.simulate(small, "mesa", runs=4, seed=1, client=client).equals(run(small, "mesa", 4))


def test_the_view_extra_serves_its_page():
    pytest.importorskip("solara")
    port = free_port()
    with subprocess.Popen([sys.executable, "-m", "epicross", "view", "city", "--port", str(port), "--no-open"]) as view:
        try:
            wait_until_served(port, view)
            without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            with without_proxy.open(f"http://127.0.0.1:{port}", timeout=60) as page:
                assert b"solara" in page.read()
        finally:
            view.terminate()
