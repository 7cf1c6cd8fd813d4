"""Ensembles and resuming, on an engine that the package does not know."""

import threading
from dataclasses import dataclass, replace

import numpy as np
import pytest

import epicross
from abm.engines import ENGINES, GILLESPIE, Engine, RunOptions
from abm.running.ensemble import Runner
from abm.running.jobs import Job, check_options
from abm.running.journal import Journal
from abm.running.tasks import stop_flag
from zonemodel.errors import InputError
from zonemodel.results import zeros_for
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


class NumberingInPlace(Numbering):
    """As `Numbering`, but every other batch is written into its room."""

    def __init__(self):
        super().__init__()
        self.rooms = []

    def run(self, seed, first, count, stop, room=None):
        numbered = super().run(seed, first, count, stop)
        self.rooms.append(room)
        if len(self.rooms) % 2:
            return numbered
        room.people[:] += numbered.people  # as a kernel does, which counts on zeros
        room.incidence[:] += numbered.incidence
        return room


def test_collected_runs_are_in_order_whether_a_batch_is_written_in_place_copied_or_resumed(scenario, engine, tmp_path):
    simulator = NumberingInPlace()
    job = Job(scenario, replace(engine, start=lambda scenario, options: simulator, writes_in_place=True), 5)
    Runner(workers=1, journal=Journal(tmp_path, {}, resume=False)).collected(job, job.batch)
    runs = Runner(workers=1, journal=Journal(tmp_path, {}, resume=True)).collected(job, RUNS)
    numbers = np.arange(5, 5 + RUNS).reshape(RUNS, 1, 1, 1)
    assert simulator.made == list(range(0, RUNS, job.batch))
    assert (runs.people == numbers).all()
    assert (runs.incidence == numbers).all()
    assert np.shares_memory(simulator.rooms[-1].people, runs.people)


def test_gillespie_fills_its_room_with_the_runs_that_it_makes_without_one(scenario):
    simulator = GILLESPIE.start(scenario, RunOptions())
    room = zeros_for(scenario, 5)
    simulator.run(1, 2, 3, stop_flag(), room.part(2, 3))
    apart = simulator.run(1, 2, 3, stop_flag())
    np.testing.assert_array_equal(room.people[2:], apart.people)
    np.testing.assert_array_equal(room.incidence[2:], apart.incidence)
    assert not room.people[:2].any()


@pytest.mark.parametrize("engines", [[], [GILLESPIE]])
def test_an_option_that_no_engine_honours_is_refused(engines):
    with pytest.raises(InputError, match="only the mesa engine has agents"):
        check_options(engines, object, None)
    with pytest.raises(InputError, match="only the tau engine has an error parameter"):
        check_options(engines, None, 0.1)
