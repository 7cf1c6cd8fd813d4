"""Running a job's runs in order: on threads, on processes or on a Dask cluster."""

import os
import secrets
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from abm.running.jobs import Job, prepare, run_batch
from abm.running.journal import Journal
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.runs import Runs

Progress = Callable[[str, int, int], None]  # what is being done, how much of it is, and how much there is
Submit = Callable[[int, int], Any]  # from (first run, count) to a future


def whole(value: Any, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or not least <= value <= most:
        raise InputError(f"{name} is {value!r}. Give a whole number from {least} to {most:,}.")
    return int(value)


def checked_runs(runs: Any, least: int = 1) -> int:
    return whole(runs, "runs", least, limits.RUNS)


def derived_seed(seed: int, *path: int) -> int:
    """A seed for a further ensemble, independent of the first."""
    return int(np.random.SeedSequence([seed, len(path), *path]).generate_state(1, np.uint64)[0] >> np.uint64(1))


@dataclass(frozen=True)
class Runner:
    """Where runs are made, and who hears of them."""

    workers: int | None = None
    client: Any = None
    progress: Progress | None = None
    journal: Journal | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole(self.workers, "workers", 1, 4096)
            if self.client is not None:
                raise InputError("a cluster has its own workers. Give workers or a scheduler, not both.")
        if self.client is not None and not hasattr(self.client, "nthreads"):
            raise InputError("`client` must be a dask.distributed.Client. Pass Client(address).")

    def seed(self, *choices: int | None) -> int:
        """The first seed given, else that of the runs being resumed, else a new one."""
        resumed = self.journal.seed if self.journal else None
        seed = whole(next(s for s in (*choices, resumed, secrets.randbits(31)) if s is not None), "seed", 0, 2**63 - 1)
        if self.journal:
            self.journal.seed = seed
        return seed

    def tell(self, label: str, done: int = 0, total: int = 0) -> None:
        if self.progress:
            self.progress(label, done, total)

    @property
    def width(self) -> int:
        if self.client is not None:
            return max(sum(self.client.nthreads().values()), 2)
        return self.workers or (
            len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
        )

    def batches(self, job: Job, runs: int, label: str = "", first: int = 0) -> Iterator[Runs]:
        """Runs `first` up to `runs`, in order. Few are in flight at once, so memory does not grow with their number."""
        size, journal = job.batch, self.journal
        width = max(min(self.width, -(-(runs - first) // size)), 1)
        if self.client is None:
            job.require_memory(width)
        key, label = job.identity() if journal else "", label or job.engine
        self.tell(label, first, runs)
        waiting: deque[tuple[int, int, Any]] = deque()
        with _pool(job, width, self.client) as submit:
            starts = iter(range(first, runs, size))
            while True:
                while len(waiting) < 2 * width + 1 and (start := next(starts, None)) is not None:
                    count = min(size, runs - start)
                    waiting.append(
                        (start, count, None if journal and journal.has(key, start, count) else submit(start, count))
                    )
                if not waiting:
                    return
                start, count, future = waiting.popleft()
                batch = journal.read(key, start, count) if journal and future is None else None
                if batch is not None and job.reduce is None:
                    batch = Runs(**batch)
                if batch is None:
                    batch = (future or submit(start, count)).result()
                    if journal:
                        journal.write(key, start, count, batch)
                self.tell(label, start + count, runs)
                yield batch


@contextmanager
def _pool(job: Job, width: int, client: Any) -> Iterator[Submit]:
    """Whatever ends the block, Ctrl-C included, ends the work."""
    if client is not None:
        import cloudpickle

        # A task, unlike scattered data, is made again if the worker that held it dies.
        shared = client.submit(
            cloudpickle.loads, cloudpickle.dumps(job), key=f"epicross-{job.token}-{secrets.token_hex(4)}"
        )
        try:
            yield lambda first, count: client.submit(run_batch, shared, first, count, pure=False)
        finally:
            shared.cancel()
    elif job.engine == "mesa" and width > 1:
        from loky import get_reusable_executor

        prepare(job)
        processes = get_reusable_executor(width, timeout=60, initializer=_serve, initargs=(os.getpid(),))
        try:
            yield lambda first, count: processes.submit(run_batch, job, first, count)
        except BaseException:
            processes.shutdown(wait=False, kill_workers=True)
            raise
    else:
        stop = np.zeros(1, dtype=np.int64)
        threads = ThreadPoolExecutor(width)
        try:
            yield lambda first, count: threads.submit(run_batch, job, first, count, stop)
        finally:
            stop[0] = 1
            threads.shutdown(wait=False, cancel_futures=True)  # a thread that is compiling cannot be hurried


def _serve(parent: int) -> None:
    """In a worker process: leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.getppid() == parent:
        threading.Thread(target=watch, daemon=True).start()
