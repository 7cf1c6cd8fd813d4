"""What a worker does: sets an engine up once for each job, and makes its batches."""

import os
import threading
import weakref
from collections import deque
from typing import cast

import numpy as np

from abm.engines import InPlaceSimulator, Simulator
from abm.running.jobs import Batch, Job
from abm.running.shared_state import shared_state
from zonemodel.runs import Runs

_JOBS_KEPT_BY_A_PROCESS = 8

_LOCK = threading.Lock()
_simulators: dict[str, Simulator] = {}  # by the token of the job
_kept: deque[Job[object]] = deque(maxlen=_JOBS_KEPT_BY_A_PROCESS)


def simulator_for(job: Job[object]) -> Simulator:
    """The job's engine, set up for its scenario. Threads share it, and it lasts for as long as the job does."""
    with _LOCK:
        simulator = _simulators.get(job.token)
        if simulator is None:
            simulator = job.engine.start(job.scenario, job.options)
            _simulators[job.token] = simulator
            weakref.finalize(job, _simulators.pop, job.token, None)
        return simulator


def stop_flag() -> np.ndarray:
    """An array of one number, since compiled code can watch that and not a `threading.Event`."""
    return np.zeros(1, dtype=np.int64)


def run_batch(job: Job[Batch], first: int, count: int, stop: np.ndarray, room: Runs | None = None) -> Batch:
    """`count` runs, numbered from `first`, and reduced. Only an engine that `writes_in_place` is given `room`."""
    simulator = simulator_for(job)
    if room is None:
        runs = simulator.run(job.seed, first, count, stop)
    else:
        runs = cast(InPlaceSimulator, simulator).run(job.seed, first, count, stop, room)
    return job.reduced(runs)


def run_elsewhere(job: Job[Batch], first: int, count: int, caller: int) -> tuple[Batch, list[str]]:
    """The batch, and the names of what its agents wrote to that the process `caller` cannot see."""
    before = shared_state(job.agent)
    batch = run_batch(job, first, count, stop_flag())
    if os.getpid() == caller:  # a cluster may be made of threads
        return batch, []
    return batch, [name for name, digest in shared_state(job.agent).items() if digest != before.get(name)]


def run_in_process(job: Job[Batch], first: int, count: int, caller: int) -> tuple[Batch, list[str]]:
    """As `run_elsewhere`. Each task brings a new copy of its job, so the first is kept, and with it the simulator."""
    for earlier in _kept:
        if earlier.token == job.token:
            break
    else:
        _kept.append(job)
    return run_elsewhere(job, first, count, caller)
