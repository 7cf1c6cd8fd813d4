"""Scenarios and assertions that the tests share.

Every statistical assertion here raises a false alarm with chance ALPHA or less, and every test that uses one is seeded.
"""

import html
import io
import json
import os
import socket
import subprocess
import sys
import time
import warnings
from contextlib import chdir, redirect_stderr, redirect_stdout
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from scipy import stats

import epicross
from epicross.cli import main

ALPHA = 1e-4
ROOT = Path(__file__).parent.parent
CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())
DATA = Path(os.environ.get("EPICROSS_DATA", ROOT.parent / "shared" / "data"))
KINDS = ["commuting", "residence", "visits", "migration"]
_TABLES = (
    "zones",
    "mobility",
    "initial",
    "changes",
    "series",
    "durations",
    "infectiousness",
    "households",
    "audit",
    "title",
    "strata",
)
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason="the folder of real data (EPICROSS_DATA) is absent")
needs_unix = pytest.mark.skipif(os.name != "posix", reason="needs the signals or limits of Unix")


def long_case(*values, **options):
    """One case of a parametrized test that `make test` leaves to `make test-long`."""
    return pytest.param(*values, marks=pytest.mark.long, **options)


def case(name):
    if name == "new-york":
        if not DATA.is_dir():
            pytest.skip("the folder of real data (EPICROSS_DATA) is absent")
        folder = DATA / "new-york-counties"
        zones, flows = {"file": folder / "zones.csv"}, {"kind": "commuting", "flows": folder / "flows.csv"}
        return make(beta=0.5, gamma=0.25, zones=zones, mobility=flows, initial={"I": {"36061": 100}}, days=200)
    return epicross.load(CASES / f"{name}.toml")


def make(model="sir", people=1000, days=10, every=1, time_step=None, start=None, **given):
    """A one-zone scenario, unless tables say otherwise. Keywords that are not tables are parameters."""
    tables = {k: given.pop(k) for k in _TABLES if k in given}
    tables.setdefault("zones", {"names": list("ABCDEFGH")[: np.size(people)], "population": people})
    run = (
        {"days": days, "every": every}
        | ({"time_step": time_step} if time_step else {})
        | ({"start": start} if start else {})
    )
    return epicross.Scenario(model, parameters=given, run=run, **tables)


def custom(compartments, infected, *transitions, **define):
    return {
        "compartments": list(compartments),
        "infected": list(infected),
        "transitions": list(transitions),
        "define": define,
    }


def run(scenario, engine="gillespie", runs=1, seed=1, **options):
    if engine == "ode":
        return epicross.simulate(scenario, "ode")
    return epicross.simulate(scenario, engine, runs=runs, seed=seed, **{"workers": 1} | options)


def total(result, compartment):
    """By run and time."""
    return result.people.sel(compartment=compartment).sum("zone").to_numpy()


def assert_mean(samples, expected, variance=None):
    """A z-test of each column's mean, corrected for their number."""
    samples = np.asarray(samples, dtype=float)
    spread = np.sqrt((samples.var(axis=0, ddof=1) if variance is None else variance) / len(samples))
    limit = stats.t.isf(ALPHA / 2 / np.size(spread), len(samples) - 1)
    assert np.all(np.abs(samples.mean(axis=0) - expected) <= limit * spread + 1e-9), (samples.mean(axis=0), expected)


def assert_share(hits, count, expected):
    hits, expected = np.broadcast_arrays(hits, expected)
    for k, p in zip(hits.ravel(), expected.ravel(), strict=True):
        assert stats.binomtest(int(k), count, min(p, 1)).pvalue > ALPHA / hits.size, (k / count, p)


def fit_p_value(observed, probabilities):
    """Pearson's test, with the cells that expect fewer than 10 pooled."""
    observed, expected = np.asarray(observed, dtype=float), np.asarray(probabilities) * np.sum(observed)
    assert observed[expected < 1e-9].sum() == 0, "an impossible outcome occurred"
    rare = expected < 10
    pooled = [
        np.append(each[~rare], each[rare].sum()) if expected[rare].sum() > 1 else each[~rare]
        for each in (observed, expected)
    ]
    return stats.chi2.sf(((pooled[0] - pooled[1]) ** 2 / pooled[1]).sum(), len(pooled[0]) - 1)


def command(*words, cwd=None, **options):
    """Run `epicross` in a new process, which spends seconds on imports."""
    return subprocess.run(
        [sys.executable, "-m", "epicross", *map(str, words)], capture_output=True, text=True, cwd=cwd, **options
    )


def command_here(*words, cwd="."):
    """The same in this process, for a test that is not about the process itself."""
    line = ["epicross", *map(str, words)]
    with (
        chdir(cwd),
        mock.patch.object(sys, "argv", line),
        redirect_stdout(io.StringIO()) as stdout,
        redirect_stderr(io.StringIO()) as stderr,
        warnings.catch_warnings(),  # the command changes how they are shown
        pytest.raises(SystemExit) as ending,
    ):
        main()
    return subprocess.CompletedProcess(line, ending.value.code, stdout.getvalue(), stderr.getvalue())


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def wait_until_served(port, server):
    """Return once the process listens at this port of 127.0.0.1."""
    for _ in range(600):
        assert server.poll() is None, "the server stopped"
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.2)
    pytest.fail("the server never listened")


def text_of(report):
    """A report's page as a reader sees its characters, with code between backticks as in an answer."""
    page = report.read_text(encoding="utf-8")
    return html.unescape(page.replace("<code>", "`").replace("</code>", "`"))
