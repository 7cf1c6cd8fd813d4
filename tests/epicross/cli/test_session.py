"""Interruptions, and resuming after them."""

import json
import shlex
import signal
import time

import numpy as np
import psutil
import pytest

import epicross
from tests.epicross.cli.background import start, wait_for
from tests.support import case, command, needs_unix, run


def finished_batches(unfinished):
    """The batch files of an interrupted command, in the order of their runs."""

    def first_run(path):
        _job, first, *_ = path.stem.split("-")
        return int(first)

    return sorted(unfinished.glob("*/[!.]*.npz"), key=first_run)


def add_incidence(path, count):
    """Mark a batch, so that the result shows whether it was read or run again."""
    batch = dict(np.load(path))
    batch["incidence"][0, 0, 0, 0] = count
    np.savez(path, **batch)


@pytest.mark.long
@pytest.mark.parametrize("stop", ["kill", pytest.param("Ctrl-C", marks=needs_unix)])
def test_resume_gives_what_an_unbroken_run_gives(tmp_path, stop):
    out = tmp_path / "runs.nc"
    unfinished = tmp_path / "runs.nc.unfinished"
    out.write_text("the earlier result")
    words = ["run", "three-towns", "--population", "1e6", "--runs", 60, "--workers", 1, "--out", out]

    process = start(*words)
    wait_for(lambda: len(finished_batches(unfinished)) >= 3, process)
    if stop == "kill":
        process.kill()
    else:
        process.send_signal(signal.SIGINT)
    process.communicate(timeout=30)
    assert out.read_text() == "the earlier result"

    changed = command(*words, "--set", "gamma=0.3", "--resume")
    assert changed.returncode == 2
    assert "`scenario` has changed" in changed.stderr

    manifest = next(unfinished.glob("*/*.json"))
    seed = json.loads(manifest.read_text())["seed"]
    damaged, marked, *_ = finished_batches(unfinished)
    damaged.write_bytes(b"cut short")
    add_incidence(marked, 77)
    assert command(*words, "--resume").returncode == 0

    expected = run(epicross.load("three-towns").resize(10**6), runs=60, seed=seed)
    with epicross.open_result(out) as saved:
        assert saved.people.equals(expected.people)
        assert (saved.incidence - expected.incidence).sum() == 77
    assert [path.name for path in tmp_path.iterdir()] == ["runs.nc"]


@pytest.mark.long
@needs_unix
def test_compare_resumes_after_a_failed_write(tmp_path):
    """A limit on file size stands in for a full disk."""
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    words = shlex.split("compare three-towns --population 2000 --runs 12 --seed 1 --workers 1")
    whole = tmp_path / "whole"
    out = tmp_path / "out"
    assert command(*words, "--out", whole).returncode == 0

    failed = command(*words, "--out", out, preexec_fn=limit_file_size)
    assert failed.returncode == 3
    assert "--resume" in failed.stderr
    assert "Traceback" not in failed.stderr
    assert finished_batches(out / "unfinished")
    assert not (out / "report.html").exists()

    assert command(*words, "--out", out, "--resume").returncode == 0
    assert (out / "summary.json").read_text() == (whole / "summary.json").read_text()


@pytest.mark.long
@needs_unix
@pytest.mark.parametrize(("engine", "people"), [("gillespie", "1e11"), ("mesa", "1e6")])
def test_ctrl_c_ends_a_run_that_would_take_minutes(tmp_path, engine, people):
    """How quickly is measured in benchmarks/speed.py."""
    run(case("three-towns"))  # compiles the kernel, so that Ctrl-C comes inside a run
    words = f"run three-towns --engine {engine} --population {people} --runs 40 --workers 2".split()
    process = start(*words, "--out", tmp_path / "x.nc")
    assert engine in process.stderr.readline()
    time.sleep(5)
    children = psutil.Process(process.pid).children(recursive=True)

    process.send_signal(signal.SIGINT)
    _, errors = process.communicate(timeout=30)
    assert process.returncode == 130
    assert "--resume" in errors
    assert "Traceback" not in errors
    _, remaining = psutil.wait_procs(children, timeout=10)
    assert all(child.status() == psutil.STATUS_ZOMBIE for child in remaining)
