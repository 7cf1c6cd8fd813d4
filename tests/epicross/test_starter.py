"""`epicross init`."""

import shlex

import pytest

import epicross
from tests.support import command_here


def test_init_writes_a_scenario_that_runs_and_never_overwrites(tmp_path):
    assert command_here("init", cwd=tmp_path).returncode == 0
    assert epicross.analyze(tmp_path / "scenario.toml").r0 == pytest.approx(2)
    assert command_here("init", cwd=tmp_path).returncode == 2


def test_init_says_what_it_understood_of_a_users_tables(tmp_path):
    (tmp_path / "z.csv").write_text("FIPS;Pop\n01;900\n02;500\n")
    (tmp_path / "f.csv").write_text("from,to,n\n1,2,30\n2,1,70\n2,9,5\n")
    words = shlex.split("init sub/mine.toml --zones z.csv --flows f.csv --set mobility.outside=drop")
    done = command_here(*words, cwd=tmp_path)
    assert "2 zones, 1,400 people, 100 commuters" in done.stdout
    assert "70  02 -> 01" in done.stdout
    with pytest.warns(epicross.Notice, match="dropped"):
        scenario = epicross.load(tmp_path / "sub/mine.toml")
    assert scenario.initial.tolist() == [[890, 10, 0], [500, 0, 0]]


def test_flows_below_one_are_taken_as_shares(tmp_path):
    (tmp_path / "z.csv").write_text("zone,population\nA,900\nB,500\n")
    (tmp_path / "f.csv").write_text("from,to,share\nA,B,0.1\nB,A,0.2\n")
    done = command_here("init", "--zones", "z.csv", "--flows", "f.csv", cwd=tmp_path)
    assert "taken as shares of residents" in done.stdout
    assert epicross.load(tmp_path / "scenario.toml").to_networkx().edges["B", "A"]["flow"] == 100
