"""The command as a user runs it, saved results, and interruptions."""

import json
import os
import re
import resource
import shlex
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

import epicross
from tests.support import CASES, EXPECTED, case, command, run

RELEASED = Path(__file__).parent.parent / "formats"


def test_help_imports_no_numerical_library():
    code = (
        "import sys, epicross.cli; print(sorted({'numpy', 'pandas', 'numba', 'mesa', 'pydantic'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_analyze_prints_json_alone_on_standard_output():
    done = command("analyze", CASES / "sis-flow.toml", "--json", "--population", "14e3", "--set", "days=9")
    found = json.loads(done.stdout)
    assert found["zones"] == ["A", "B", "C"] and found["r0"] == pytest.approx(EXPECTED["sis-flow"]["r0"])
    assert found["endemic"]["I"] == pytest.approx(2 * np.array(EXPECTED["sis-flow"]["endemic"]["I"]))
    assert "1.3497" in command("analyze", "sis-flow").stdout


def test_first_cases_that_are_set_are_not_resized(tmp_path):
    flags = ["--engine", "ode", "--population", 1000, "--set", "initial.I.East=10", "--out", tmp_path / "a.nc"]
    assert command("run", "three-towns", *flags).returncode == 0
    start = epicross.open_result(tmp_path / "a.nc").people[0, 0]
    assert (start.sum(), start.sel(compartment="I").sum()) == pytest.approx((1000, 10))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("run three-town --out x.nc", "Did you mean 'three-towns'"),
        ("run missing.toml --out x.nc", "cannot read missing.toml"),
        ("run city --out x.txt", ".nc or .csv"),
        ("run city --out x.nc --runs 100000000", "GB free"),
        ("run city --out x.nc --engine mesa --population 1e11", "needs about"),
        ("compare city --out out --set gamma=-1", "negative"),
        ("compare city --out out --figures jpg", "figure format"),
        ("init --flows missing.csv", "cannot read"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(tmp_path, words, message):
    done = command(*words.split(), cwd=tmp_path)
    assert done.returncode == 2 and done.stdout == "" and "Traceback" not in done.stderr
    assert done.stderr.count("Error: ") == 1 and message in done.stderr
    assert not list(tmp_path.iterdir())


def test_run_saves_what_simulate_returns(tmp_path):
    for name in ("runs.nc", "runs.csv"):
        assert (
            command("run", CASES / "three-towns.toml", "--runs", 3, "--seed", 5, "--out", tmp_path / name).returncode
            == 0
        )
    expected = run(case("three-towns"), runs=3, seed=5)
    with epicross.open_result(tmp_path / "runs.nc") as saved:
        assert saved.equals(expected) and saved.attrs == expected.attrs
        assert run(epicross.scenario_of(saved), saved.attrs["engine"], 3, int(saved.attrs["seed"])).equals(saved)
    table = pd.read_csv(tmp_path / "runs.csv")
    assert list(table) == ["run", "time", "zone", "compartment", "people"]
    assert table.to_numpy().tolist() == expected.people.to_dataframe().reset_index().to_numpy().tolist()
    assert sorted(path.name for path in tmp_path.iterdir()) == ["runs.csv", "runs.nc"]


def test_files_of_every_released_format_open_whole():
    """The files in tests/formats are never rewritten. A new format adds a folder."""
    for folder in RELEASED.iterdir():
        scenario = epicross.load(folder / "scenario.toml")
        with epicross.open_result(folder / "result.nc") as saved:
            assert epicross.scenario_of(saved).to_dict() == scenario.to_dict()
            assert (
                saved.people.shape == (2, 7, 2, 3)
                and saved.incidence.shape == (2, 7, 2, 3)
                and saved.attrs["seed"] == 7
            )
            assert (saved.people.sum("compartment") == [60, 40]).all() and saved.zone.to_numpy().tolist() == [
                "01",
                "Süd",
            ]
        assert (scenario.time_step, scenario.dispersion, len(scenario.changes), scenario.alternatives.lifespan) == (
            0.5,
            0.8,
            2,
            10,
        )


@pytest.mark.long
def test_compare_writes_a_report_that_can_be_reproduced(tmp_path):
    done = command(
        "compare",
        "three-towns",
        "--engines",
        "ode,gillespie",
        "--runs",
        20,
        "--ode-mobility",
        "visits",
        "--check",
        "--out",
        tmp_path,
    )
    assert (
        done.returncode == 1
        and done.stdout.startswith("The ODE with visits cannot be trusted")
        and "gillespie" in done.stderr
    )
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert not re.search(r'(src|href)="(?!data:)', page)
    again = command(*shlex.split(re.search(r"<pre>epicross (.*?)</pre>", page)[1]), cwd=tmp_path)
    assert (
        again.returncode == 0
        and (tmp_path / "again/summary.json").read_text() == (tmp_path / "summary.json").read_text()
    )


def test_init_writes_a_scenario_that_runs_and_never_overwrites(tmp_path):
    assert command("init", cwd=tmp_path).returncode == 0
    assert epicross.analyze(tmp_path / "scenario.toml").r0 == pytest.approx(2)
    assert command("init", cwd=tmp_path).returncode == 2
    (tmp_path / "z.csv").write_text("FIPS;Pop\n01;900\n02;500\n")
    (tmp_path / "f.csv").write_text("from,to,n\n1,2,30\n2,1,70\n2,9,5\n")
    done = command(
        "init", "sub/mine.toml", "--zones", "z.csv", "--flows", "f.csv", "--set", "mobility.outside=drop", cwd=tmp_path
    )
    assert "2 zones, 1,400 people, 100 commuters" in done.stdout and "70  02 -> 01" in done.stdout
    with pytest.warns(epicross.Notice, match="dropped"):
        assert epicross.load(tmp_path / "sub/mine.toml").initial.tolist() == [[890, 10, 0], [500, 0, 0]]


def test_a_users_file_that_hides_ours_is_named(tmp_path):
    (tmp_path / "compare.py").write_text("import epicross\n")
    done = subprocess.run([sys.executable, "compare.py"], cwd=tmp_path, capture_output=True, text=True)
    assert "compare.py hides epicross's own `compare` package" in done.stderr


def start(*words, **options):
    return subprocess.Popen(
        [sys.executable, "-m", "epicross", *map(str, words)],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        **options,
    )


def wait_for(condition, process):
    deadline = time.monotonic() + 120
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline, (
            "the command ended, or hung, before it could be interrupted"
        )
        time.sleep(0.02)


@pytest.mark.parametrize("stop", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.long)])
def test_resume_gives_what_an_unbroken_run_gives(tmp_path, stop):
    out, kept = tmp_path / "runs.nc", tmp_path / "runs.nc.unfinished"
    out.write_text("the earlier result")
    words = ["run", "three-towns", "--population", "1e6", "--runs", 60, "--workers", 1, "--out", out]
    process = start(*words)
    wait_for(lambda: len(list(kept.glob("*/[!.]*.npz"))) >= 3, process)
    process.send_signal(stop)
    process.communicate(timeout=30)
    assert out.read_text() == "the earlier result"
    changed = command(*words, "--set", "gamma=0.3", "--resume")
    assert changed.returncode == 2 and "`scenario` has changed" in changed.stderr
    seed = json.loads(next(kept.glob("*/*.json")).read_text())["seed"]
    damaged, marked, *_ = sorted(kept.glob("*/[!.]*.npz"), key=lambda path: int(path.stem.split("-")[1]))
    damaged.write_bytes(b"cut short")
    batch = dict(np.load(marked))
    batch["incidence"][0, 0, 0, 0] = 77  # to show that this batch is read, not run again
    np.savez(marked, **batch)
    assert command(*words, "--resume").returncode == 0
    expected = run(epicross.load("three-towns").resize(10**6), runs=60, seed=seed)
    with epicross.open_result(out) as saved:
        assert saved.people.equals(expected.people) and (saved.incidence - expected.incidence).sum() == 77
    assert [path.name for path in tmp_path.iterdir()] == ["runs.nc"]


@pytest.mark.long
def test_compare_resumes_after_a_failed_write(tmp_path):
    """A limit on file size stands in for a full disk."""
    words = ["compare", "three-towns", "--population", 2000, "--runs", 12, "--seed", 1, "--workers", 1]
    assert command(*words, "--out", tmp_path / "whole").returncode == 0
    failed = command(
        *words,
        "--out",
        tmp_path / "out",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000)),
    )
    assert failed.returncode == 3 and "--resume" in failed.stderr and "Traceback" not in failed.stderr
    assert list(tmp_path.glob("out/unfinished/*/*.npz")) and not (tmp_path / "out/report.html").exists()
    assert command(*words, "--out", tmp_path / "out", "--resume").returncode == 0
    assert (tmp_path / "out/summary.json").read_text() == (tmp_path / "whole/summary.json").read_text()


@pytest.mark.long
@pytest.mark.parametrize(("engine", "people"), [("gillespie", "1e11"), ("mesa", "1e6")])
def test_ctrl_c_ends_a_run_that_would_take_minutes(tmp_path, engine, people):
    """How quickly is measured in benchmarks/speed.py."""
    run(case("three-towns"))
    process = start(
        "run",
        "three-towns",
        "--engine",
        engine,
        "--population",
        people,
        "--runs",
        40,
        "--workers",
        2,
        "--out",
        tmp_path / "x.nc",
    )
    assert engine in process.stderr.readline()
    time.sleep(5)
    children = psutil.Process(process.pid).children(recursive=True)
    process.send_signal(signal.SIGINT)
    errors = process.communicate(timeout=30)[1]
    assert process.returncode == 130 and "--resume" in errors and "Traceback" not in errors
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in psutil.wait_procs(children, timeout=10)[1])


@pytest.mark.long
def test_the_kernel_cache_is_shared_reused_and_optional(tmp_path):
    def cached():
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").rglob("*.nb?")}

    environment = os.environ | {"EPICROSS_CACHE": str(tmp_path / "cache")}
    both = [
        start("run", "three-towns", "--seed", 1, "--out", tmp_path / f"{name}.csv", env=environment) for name in "ab"
    ]
    assert [process.wait() for process in both] == [0, 0] and (first := cached())
    assert (
        command(
            "run",
            "city",
            "--set",
            "gamma=0.3",
            "--set",
            "mobility.factor.I=0.5",
            "--out",
            tmp_path / "c.csv",
            env=environment,
        ).returncode
        == 0
    )
    assert cached() == first
    unusable = os.environ | {"EPICROSS_CACHE": str(tmp_path / "a.csv" / "cache")}
    assert command("run", "three-towns", "--seed", 1, "--out", tmp_path / "d.csv", env=unusable).returncode == 0
    assert len({(tmp_path / f"{name}.csv").read_text() for name in "abd"}) == 1
