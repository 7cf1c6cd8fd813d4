"""Running jobs' runs in order, wherever they are made, and taking up those that the journal already has."""

import secrets
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from abm.running.arguments import whole
from abm.running.jobs import Batch, Job
from abm.running.journal import Journal
from abm.running.queueing import Delivery, Order, Queue
from abm.running.workers import cluster_width, pool, usable_cores
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.results import collect, zeros_for
from zonemodel.runs import Runs

if TYPE_CHECKING:
    from distributed import Client

Progress = Callable[[str, int, int], None]  # what is being done, how much of it is, and how much there is

_MOST_WORKERS = 4096
_LARGEST_SEED = 2**63 - 1  # results store it as a signed 64-bit integer
_NEW_SEED_BITS = 31  # short enough to copy by hand


def checked_runs(runs: object, least: int = 1) -> int:
    """The number of runs that a user asked for, if it is a sensible one."""
    return whole(runs, "runs", least, limits.RUNS)


def derived_seed(seed: int, *path: int) -> int:
    """A seed for a further ensemble, independent of the first. Each `path` gives another."""
    # SeedSequence pads with zeros, so without the length the paths (1,) and (1, 0) would give one seed.
    sequence = np.random.SeedSequence([seed, len(path), *path])
    (word,) = sequence.generate_state(1, np.uint64)
    return int(word) >> 1  # at most _LARGEST_SEED


@dataclass(frozen=True)
class Runner:
    """Where runs are made, and who hears of them.

    Attributes
    ----------
    workers
        Threads or processes on this machine. By default, one for each core that this process may use.
    client
        A Dask cluster, in place of `workers`.
    progress
        Called after each batch.
    journal
        Keeps each finished batch, and gives back those of an attempt that is being resumed.
    """

    workers: int | None = None
    client: "Client | None" = None
    progress: Progress | None = None
    journal: Journal | None = None

    def __post_init__(self) -> None:
        if self.workers is not None:
            whole(self.workers, "workers", 1, _MOST_WORKERS)
            if self.client is not None:
                raise InputError("a cluster has its own workers. Give workers or a scheduler, not both.")
        if self.client is not None and not hasattr(self.client, "nthreads"):
            raise InputError("`client` must be a dask.distributed.Client. Pass Client(address).")

    def seed(self, *choices: int | None) -> int:
        """The first seed given, else that of the runs being resumed, else a new one."""
        candidates = list(choices)
        if self.journal:
            candidates.append(self.journal.seed)
        candidates.append(secrets.randbits(_NEW_SEED_BITS))
        chosen = next(candidate for candidate in candidates if candidate is not None)
        seed = whole(chosen, "seed", 0, _LARGEST_SEED)
        if self.journal:
            self.journal.seed = seed
        return seed

    def tell(self, label: str, done: int = 0, total: int = 0) -> None:
        """Report progress, if anyone listens."""
        if self.progress:
            self.progress(label, done, total)

    @property
    def width(self) -> int:
        """How many batches can be made at once."""
        if self.client is not None:
            return cluster_width(self.client)
        return self.workers or usable_cores()

    def batches(self, job: Job[Batch], runs: int, label: str = "", first: int = 0) -> Iterator[Batch]:
        """Runs `first` up to `runs`, in order. Few are in flight at once, so memory does not grow with their number."""
        return self._batches_of(Order(job, runs, first), label or job.engine.name)

    def collected(self, job: Job[Runs], runs: int) -> Runs:
        """All the runs in memory. Where it can, the engine writes each straight to its place."""
        room = None
        if job.engine.writes_in_place and job.scenario.strata is None:
            room = zeros_for(job.scenario, runs)
        batches = self._batches_of(Order(job, runs, room=room), job.engine.name)
        return collect(job.scenario, batches, runs, room)

    def _batches_of(self, order: Order[Batch], label: str) -> Iterator[Batch]:
        self.tell(label, order.first, order.runs)
        for delivery in self.deliveries([order]):
            self.tell(label, delivery.first + delivery.count, order.runs)
            yield delivery.batch

    def deliveries(
        self, orders: Iterable[Order[Batch]], follow_ups: deque[Order[Batch]] | None = None
    ) -> Iterator[Delivery[Batch]]:
        """The batches of many jobs, made on one pool so that no worker idles between jobs.

        They come order by order, and within an order by the number of their runs. Each is what `batches` would give.
        Progress is the caller's to `tell`. An engine is set up once for a job, and stays so while the job is kept.

        Parameters
        ----------
        orders
            If it is a generator, it is read only a few batches ahead, so there may be any number of orders.
        follow_ups
            The caller may append orders to this as it reads, such as more runs of a job whose verdict is open. They go
            before the rest of `orders`, but how many of those are already under way depends on the workers.
        """
        width = self.width
        if follow_ups is None:
            follow_ups = deque()
            if isinstance(orders, Sequence):  # a worker that would get no batch needs no process, and no memory
                batch_count = sum(order.batch_count for order in orders)
                width = max(min(width, batch_count), 1)
        with pool(width, self.client) as workers:
            yield from Queue(orders, follow_ups, workers, self.journal)
