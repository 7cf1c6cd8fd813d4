"""Where batches are made: on threads, on processes or on a Dask cluster."""

import multiprocessing
import os
import secrets
import signal
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Protocol

from abm.running.jobs import Batch, Job
from abm.running.tasks import run_batch, run_elsewhere, run_in_process, simulator_for, stop_flag
from abm.start_method import keeping_start_method
from zonemodel.errors import Notice
from zonemodel.runs import Runs

if TYPE_CHECKING:
    from distributed import Client

_IDLE_SECONDS = 60  # worker processes wait this long for the next ensemble, as starting them means importing Mesa
_WATCH_SECONDS = 0.5  # between a worker's looks at whether its parent lives
_RECOUNT_SECONDS = 1.0  # between counts of a cluster's workers, each of which is a message to its scheduler


class Pending(Protocol[Batch]):
    """A batch that has been asked for."""

    def result(self) -> Batch:
        """Wait for it."""

    def exception(self, timeout: float | None = None) -> BaseException | None:
        """Wait for it, or raise TimeoutError after so many seconds."""


class Pool(Protocol):
    """Workers, which take the batches of any job."""

    @property
    def width(self) -> int:
        """How many batches can be made at once, now."""

    def admit(self, job: Job[object]) -> None:
        """Refuse a job that the workers could not hold."""

    def submit(self, job: Job[Batch], first: int, count: int, room: Runs | None = None) -> Pending[Batch]:
        """Ask for `count` runs, numbered from `first`. A worker that shares our memory may write them into `room`."""

    def wait(self, batch: Pending[object]) -> bool:
        """Wait for the batch, or give up and return False when it is time to look at `width` again."""


_Submit = Callable[[Job[Any], int, int], Pending[Any]]
_SubmitWithRoom = Callable[[Job[Any], int, int, Runs | None], Pending[Any]]


def usable_cores() -> int:
    """The cores that this process may use, within its affinity and its container's CPU quota."""
    from loky import cpu_count

    return cpu_count()


def cluster_width(client: "Client") -> int:
    """The threads of all the workers that have joined."""
    threads = sum(client.nthreads().values())
    return max(threads, 2)  # a cluster may have no workers yet


@contextmanager
def pool(width: int, client: "Client | None") -> Iterator[Pool]:
    """The cluster, or else `width` local workers. Whatever ends the block, Ctrl-C included, ends the work."""
    with ExitStack() as stack:
        if client is None:
            yield _Local(width, stack)
        else:
            cluster = _Cluster(client)
            stack.callback(cluster.cancel)
            yield cluster


@dataclass(frozen=True)
class _FromElsewhere(Generic[Batch]):
    """A batch that another process makes. All of one pool share the names that the user has been `told` of."""

    future: Future[tuple[Batch, list[str]]]
    told: set[str]

    def exception(self, timeout: float | None = None) -> BaseException | None:
        return self.future.exception(timeout)

    def result(self) -> Batch:
        batch, written = self.future.result()
        for name in written:
            if name not in self.told:
                self.told.add(name)
                notice = (
                    f"The agents changed `{name}` in a worker process, which has its own copy, so yours is as it was. "
                    "Keep such data on the agent or on self.model, and collect it with the agent_reporters or "
                    "model_reporters of simulate. Or use workers=1."
                )
                warnings.warn(notice, Notice, stacklevel=2)
        return batch


class _Cluster:
    """Workers may join and leave while it runs."""

    def __init__(self, client: "Client") -> None:
        self._client = client
        self._jobs: dict[str, Any] = {}  # the future of each job on the cluster, by its token
        self._told: set[str] = set()
        self._width = cluster_width(client)
        self._counted_at = time.monotonic()

    @property
    def width(self) -> int:
        if time.monotonic() - self._counted_at >= _RECOUNT_SECONDS:
            self._width = cluster_width(self._client)
            self._counted_at = time.monotonic()
        return self._width

    def admit(self, job: Job[object]) -> None:
        """The memory of other machines is not known here."""

    def submit(self, job: Job[Batch], first: int, count: int, room: Runs | None = None) -> Pending[Batch]:
        future = self._client.submit(run_elsewhere, self._shared(job), first, count, os.getpid(), pure=False)
        return _FromElsewhere(future, self._told)

    def wait(self, batch: Pending[object]) -> bool:
        try:
            batch.exception(_RECOUNT_SECONDS)
        except TimeoutError:
            return False
        return True

    def cancel(self) -> None:
        """Dask cancels the batches along with the job that they depend on."""
        for shared in list(self._jobs.values()):
            shared.cancel()
        self._jobs.clear()

    def _shared(self, job: Job[object]) -> Any:
        """The job is sent once, as a task. Unlike scattered data, a task is made again if its worker dies."""
        import cloudpickle

        if job.token not in self._jobs:
            key = f"epicross-{job.token}-{secrets.token_hex(4)}"
            self._jobs[job.token] = self._client.submit(cloudpickle.loads, cloudpickle.dumps(job), key=key)
            weakref.finalize(job, self._jobs.pop, job.token, None)  # the cluster forgets a job when the caller does
        return self._jobs[job.token]


class _Local:
    """Threads, or processes for an engine that holds the GIL. Each kind starts when a job first needs it."""

    def __init__(self, width: int, stack: ExitStack) -> None:
        self.width = width
        self._stack = stack
        self._fitting = width  # the threads that the memory allows, for the largest job so far
        self._threads: dict[int, _SubmitWithRoom] = {}  # by their number

    def admit(self, job: Job[object]) -> None:
        if job.engine.holds_gil:
            job.require_memory(self.width)
        else:
            self._fitting = job.workers_that_fit(self._fitting)

    def submit(self, job: Job[Batch], first: int, count: int, room: Runs | None = None) -> Pending[Batch]:
        if not job.engine.holds_gil:
            return self._on(self._fitting)(job, first, count, room)
        # A worker of the caller's own `multiprocessing.Pool` is a daemon, and those may start no processes.
        if self.width == 1 or multiprocessing.current_process().daemon:
            return self._on(1)(job, first, count, room)
        simulator_for(job)  # a job that cannot be set up fails here, before any process starts
        return self._processes(job, first, count)

    def wait(self, batch: Pending[object]) -> bool:
        batch.exception()
        return True

    def _on(self, threads: int) -> _SubmitWithRoom:
        if threads not in self._threads:
            self._threads[threads] = self._stack.enter_context(_on_threads(threads))
        return self._threads[threads]

    @cached_property
    def _processes(self) -> _Submit:
        return self._stack.enter_context(_on_processes(self.width))


@contextmanager
def _on_processes(width: int) -> Iterator[_Submit]:
    from loky import ProcessPoolExecutor, get_reusable_executor

    # A child process keeps no workers for later. Its exit would wait for them, and after a fork the pool that is kept
    # would be its parent's.
    is_child = multiprocessing.parent_process() is not None
    start = ProcessPoolExecutor if is_child else get_reusable_executor
    with keeping_start_method():
        processes = start(width, timeout=_IDLE_SECONDS, initializer=_serve, initargs=(os.getpid(),))
    told: set[str] = set()

    def submit(job: Job[Batch], first: int, count: int) -> Pending[Batch]:
        with keeping_start_method():  # this is when processes start
            return _FromElsewhere(processes.submit(run_in_process, job, first, count, os.getpid()), told)

    try:
        yield submit
    except BaseException:
        processes.shutdown(wait=False, kill_workers=True)
        raise
    if is_child:
        processes.shutdown()


@contextmanager
def _on_threads(width: int) -> Iterator[_SubmitWithRoom]:
    stop = stop_flag()
    threads = ThreadPoolExecutor(width)
    try:
        yield lambda job, first, count, room: threads.submit(run_batch, job, first, count, stop, room)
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
