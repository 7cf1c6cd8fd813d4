"""Ensembles and resuming, on an engine that the package does not know."""

import threading
from dataclasses import dataclass

import numpy as np
import pytest

import epicross
from abm.engines import ENGINES, GILLESPIE, Engine
from abm.running.ensemble import Runner
from abm.running.jobs import Job, check_options
from abm.running.journal import Journal
from zonemodel.errors import InputError
from zonemodel.runs import Runs

RUNS = 700  # more than two of the largest batches


class Numbering:
    """A simulator whose every count is the seed plus the number of the run."""

    def __init__(self):
        self.made = []
        self.threads = set()

    def run(self, seed, first, count, stop):
        self.made.append(first)
        self.threads.add(threading.current_thread())
        numbers = (seed + np.arange(first, first + count)).reshape(count, 1, 1, 1)
        return Runs(numbers, numbers)


@dataclass(frozen=True)
class Totals:
    people: np.ndarray
    unmeasured: np.ndarray | None


@dataclass(frozen=True)
class AddUp:
    returns = Totals

    def __call__(self, runs: Runs) -> Totals:
        return Totals(runs.people.sum(axis=(1, 2, 3)), None)


@pytest.fixture
def scenario():
    return epicross.load("three-towns").resize(300)


@pytest.fixture
def simulator():
    return Numbering()


@pytest.fixture
def engine(simulator, monkeypatch):
    added = Engine("numbering", "Numbering", start=lambda scenario, options: simulator, seconds=lambda work: 1e-6)
    monkeypatch.setitem(ENGINES, added.name, added)
    return added


def people_of(batches):
    return np.concatenate([batch.people.ravel() for batch in batches]).tolist()


def test_an_added_engine_gives_its_runs_in_order_from_worker_threads(scenario, engine, simulator):
    batches = Runner(workers=2).batches(Job(scenario, engine, 5), RUNS, first=3)
    assert people_of(batches) == list(range(5 + 3, 5 + RUNS))
    assert threading.current_thread() not in simulator.threads


@pytest.mark.parametrize(("reduce", "record_type"), [(None, Runs), (AddUp(), Totals)])
def test_resuming_rebuilds_stored_batches_and_runs_only_the_rest(
    scenario, engine, simulator, tmp_path, reduce, record_type
):
    job = Job(scenario, engine, 0, reduce=reduce)
    list(Runner(workers=2, journal=Journal(tmp_path, {}, resume=False)).batches(job, job.batch))
    simulator.made.clear()
    resumed = list(Runner(workers=2, journal=Journal(tmp_path, {}, resume=True)).batches(job, RUNS))
    assert sorted(simulator.made) == list(range(job.batch, RUNS, job.batch))
    assert {type(batch) for batch in resumed} == {record_type}
    assert people_of(resumed) == list(range(RUNS))


def test_a_field_that_is_none_comes_back_as_none(scenario, engine, simulator, tmp_path):
    job = Job(scenario, engine, 0, reduce=AddUp())
    runner = Runner(journal=Journal(tmp_path, {}, resume=False))
    list(runner.batches(job, 1))
    (stored,) = runner.batches(job, 1)
    assert simulator.made == [0]
    assert stored.unmeasured is None


def test_a_damaged_batch_is_run_again(scenario, engine, simulator, tmp_path):
    job = Job(scenario, engine, 0)
    runner = Runner(journal=Journal(tmp_path, {}, resume=False))
    list(runner.batches(job, 2))
    (path,) = tmp_path.glob("*/*.npz")
    path.write_bytes(path.read_bytes()[:50])
    assert people_of(runner.batches(job, 2)) == [0, 1]
    assert simulator.made == [0, 0]


@pytest.mark.parametrize("engines", [[], [GILLESPIE]])
def test_an_option_that_no_engine_honours_is_refused(engines):
    with pytest.raises(InputError, match="only the mesa engine has agents"):
        check_options(engines, object, None)
    with pytest.raises(InputError, match="only the tau engine has an error parameter"):
        check_options(engines, None, 0.1)
