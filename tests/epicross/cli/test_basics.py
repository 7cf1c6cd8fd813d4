"""The commands that write no report, as a user runs them."""

import json
import os

import numpy as np
import pandas as pd
import pytest

import epicross
from tests.epicross.cli.background import start
from tests.support import CASES, EXPECTED, case, command, command_here, run


def test_analyze_prints_json_alone_on_standard_output():
    done = command("analyze", CASES / "sis-flow.toml", "--json", "--population", "14e3", "--set", "days=9")
    found = json.loads(done.stdout)
    expected = EXPECTED["sis-flow"]
    assert found["zones"] == ["A", "B", "C"]
    assert found["r0"] == pytest.approx(expected["r0"])
    assert found["endemic"]["I"] == pytest.approx(2 * np.array(expected["endemic"]["I"]))


def test_analyze_prints_r0_for_a_reader():
    assert "1.3497" in command_here("analyze", "sis-flow").stdout


def test_a_listed_example_is_printed_as_a_file_that_loads(tmp_path):
    assert "Three towns with commuters" in command_here("examples").stdout
    (tmp_path / "mine.toml").write_text(command_here("examples", "three-towns").stdout, encoding="utf-8")
    assert epicross.load(tmp_path / "mine.toml").population == 10_000


def test_export_writes_the_values_that_are_set(tmp_path):
    assert command_here("export", "three-towns", "--set", "gamma=0.375", "--out", tmp_path / "a.xml").returncode == 0
    assert 'value="0.375"' in (tmp_path / "a.xml").read_text(encoding="utf-8")


def test_view_names_the_extra_that_it_needs(monkeypatch):
    monkeypatch.setattr("epicross.view.server.find_spec", lambda name: None)
    done = command_here("view", "three-towns", "--no-open")
    assert done.returncode == 2
    assert "Install the view extra" in done.stderr


def test_run_saves_what_simulate_returns(tmp_path):
    for name in ("runs.nc", "runs.csv"):
        done = command_here("run", CASES / "three-towns.toml", "--runs", 3, "--seed", 5, "--out", tmp_path / name)
        assert done.returncode == 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["runs.csv", "runs.nc"]
    expected = run(case("three-towns"), runs=3, seed=5)

    with epicross.open_result(tmp_path / "runs.nc") as saved:
        assert saved.equals(expected)
        assert saved.attrs == expected.attrs
        repeated = run(epicross.scenario_of(saved), saved.attrs["engine"], runs=3, seed=int(saved.attrs["seed"]))
        assert repeated.equals(saved)

    table = pd.read_csv(tmp_path / "runs.csv")
    expected_table = expected.people.to_dataframe().reset_index()
    assert list(table) == ["run", "time", "zone", "compartment", "people"]
    assert table.to_numpy().tolist() == expected_table.to_numpy().tolist()


@pytest.mark.long
def test_the_kernel_cache_is_shared_reused_and_optional(tmp_path):
    cache = tmp_path / "cache"
    with_cache = os.environ | {"EPICROSS_CACHE": str(cache)}
    seeded = ["run", "three-towns", "--seed", 1]

    def compiled():
        return {path: path.stat().st_mtime_ns for path in cache.rglob("*.nb?")}

    side_by_side = [start(*seeded, "--out", tmp_path / name, env=with_cache) for name in ("a.csv", "b.csv")]
    assert [process.wait() for process in side_by_side] == [0, 0]
    at_first = compiled()
    assert at_first

    same_structure = ["run", "city", "--set", "gamma=0.3", "--set", "mobility.factor.I=0.5"]
    assert command(*same_structure, "--out", tmp_path / "c.csv", env=with_cache).returncode == 0
    assert compiled() == at_first

    below_a_file = os.environ | {"EPICROSS_CACHE": str(tmp_path / "a.csv" / "cache")}
    assert command(*seeded, "--out", tmp_path / "d.csv", env=below_a_file).returncode == 0
    results = {(tmp_path / name).read_text() for name in ("a.csv", "b.csv", "d.csv")}
    assert len(results) == 1
