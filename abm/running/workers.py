"""Where batches are made: on threads, on processes or on a Dask cluster."""

import os
import secrets
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

import numpy as np

from abm.engines import Simulator
from abm.running.jobs import Batch, Job

if TYPE_CHECKING:
    from distributed import Client

Submit = Callable[[int, int], Future[Batch]]  # takes the number of the first run, and the count of runs

_IDLE_SECONDS = 60  # worker processes wait this long for the next ensemble, as starting them means importing Mesa
_WATCH_SECONDS = 0.5  # between a worker's looks at whether its parent lives

_LOCK = threading.Lock()
_simulators: dict[str, Simulator] = {}  # by the token of the job; only the latest is kept


def simulator_for(job: Job[object]) -> Simulator:
    """The job's engine, set up for its scenario. Each process does that once, and its threads share the result."""
    with _LOCK:
        if job.token not in _simulators:
            _simulators.clear()
            _simulators[job.token] = job.engine.start(job.scenario, job.options)
        return _simulators[job.token]


def run_batch(job: Job[Batch], first: int, count: int, stop: np.ndarray | None = None) -> Batch:
    """One worker's task: `count` runs, numbered from `first`, and reduced."""
    if stop is None:
        stop = _stop_flag()
    runs = simulator_for(job).run(job.seed, first, count, stop)
    return job.reduced(runs)


def _stop_flag() -> np.ndarray:
    """An array of one number, since compiled code can watch that and not a `threading.Event`."""
    return np.zeros(1, dtype=np.int64)


def pool(job: Job[Batch], width: int, client: "Client | None") -> AbstractContextManager[Submit[Batch]]:
    """Workers for the job. Whatever ends the block, Ctrl-C included, ends the work."""
    if client is not None:
        return _on_cluster(job, client)
    if job.engine.holds_gil and width > 1:
        return _on_processes(job, width)
    return _on_threads(job, width)


@contextmanager
def _on_cluster(job: Job[Batch], client: "Client") -> Iterator[Submit[Batch]]:
    import cloudpickle

    # The job is sent once, as a task. Unlike scattered data, a task is made again if the worker that held it dies.
    key = f"epicross-{job.token}-{secrets.token_hex(4)}"
    shared_job = client.submit(cloudpickle.loads, cloudpickle.dumps(job), key=key)
    try:
        yield lambda first, count: client.submit(run_batch, shared_job, first, count, pure=False)
    finally:
        shared_job.cancel()


@contextmanager
def _on_processes(job: Job[Batch], width: int) -> Iterator[Submit[Batch]]:
    from loky import get_reusable_executor

    simulator_for(job)  # a job that cannot be set up fails here, before any process starts
    processes = get_reusable_executor(width, timeout=_IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),))
    try:
        yield lambda first, count: processes.submit(run_batch, job, first, count)
    except BaseException:
        processes.shutdown(wait=False, kill_workers=True)
        raise


@contextmanager
def _on_threads(job: Job[Batch], width: int) -> Iterator[Submit[Batch]]:
    stop = _stop_flag()
    threads = ThreadPoolExecutor(width)
    try:
        yield lambda first, count: threads.submit(run_batch, job, first, count, stop)
    finally:
        stop.fill(1)
        threads.shutdown(wait=False, cancel_futures=True)  # a thread that is compiling cannot be hurried


def _serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(_WATCH_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:  # a worker that a launcher started has another parent from the first
        threading.Thread(target=watch, daemon=True).start()
