"""Keeps the workers supplied with the batches of many jobs, and hands those back in the order they were asked for."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Generic

from abm.running.jobs import Batch, Job
from abm.running.journal import BatchName, Journal
from abm.running.workers import Pending, Pool
from zonemodel.runs import Runs

_AHEAD = 2  # batches in flight for each worker, so that none idles while a result is read


@dataclass(frozen=True, eq=False)
class Order(Generic[Batch]):
    """The runs of a job that are numbered from `first` up to `runs`. Orders are told apart by identity.

    `room` is zeros with a row for each run from number 0 on. A batch may be written there, and is then a view of it.
    """

    job: Job[Batch]
    runs: int
    first: int = 0
    room: Runs | None = None

    @property
    def batch_count(self) -> int:
        return max(math.ceil((self.runs - self.first) / self.job.batch), 0)


@dataclass(frozen=True)
class Delivery(Generic[Batch]):
    """One batch of an order, which holds `count` runs from number `first` on."""

    order: Order[Batch]
    first: int
    count: int
    batch: Batch

    @property
    def is_last(self) -> bool:
        """Whether it completes its order."""
        return self.first + self.count == self.order.runs


@dataclass(frozen=True)
class _Awaited(Generic[Batch]):
    """A batch whose turn has not come."""

    order: Order[Batch]
    name: BatchName
    future: Pending[Batch] | None  # None if the journal has it


class Queue(Generic[Batch]):
    """Iterate over it once. An order is taken only when a worker will soon need it, so memory stays bounded."""

    def __init__(
        self, orders: Iterable[Order[Batch]], follow_ups: deque[Order[Batch]], pool: Pool, journal: Journal | None
    ) -> None:
        self._orders = iter(orders)
        self._follow_ups = follow_ups
        self._pool = pool
        self._journal = journal
        self._of_this_order: Iterator[_Awaited[Batch]] = iter(())
        self._awaited: deque[_Awaited[Batch]] = deque()

    def __iter__(self) -> Iterator[Delivery[Batch]]:
        self._fill()
        while self._awaited:
            awaited = self._awaited[0]
            batch = self._collect(awaited)
            self._awaited.popleft()
            yield Delivery(awaited.order, awaited.name.first, awaited.name.count, batch)
            self._fill()

    def _fill(self) -> None:
        while len(self._awaited) <= _AHEAD * self._pool.width:
            awaited = next(self._of_this_order, None)
            if awaited is not None:
                self._awaited.append(awaited)
                continue
            order = self._next_order()
            if order is None:
                return
            self._of_this_order = self._submitted(order)

    def _next_order(self) -> Order[Batch] | None:
        """Follow-ups go first, so that the caller can let go of one job before it starts on many more."""
        if self._follow_ups:
            return self._follow_ups.popleft()
        return next(self._orders, None)

    def _submitted(self, order: Order[Batch]) -> Iterator[_Awaited[Batch]]:
        """Each batch of the order is submitted as it is asked for."""
        job = order.job
        self._pool.admit(job)
        identity = job.identity() if self._journal else ""
        size = job.batch
        for first in range(order.first, order.runs, size):
            name = BatchName(identity, first, min(size, order.runs - first))
            if self._journal and self._journal.has(name):
                yield _Awaited(order, name, None)
            else:
                yield _Awaited(order, name, self._submit(order, name))

    def _submit(self, order: Order[Batch], name: BatchName) -> Pending[Batch]:
        room = None
        if order.room is not None:
            room = order.room.part(name.first, name.count)
        return self._pool.submit(order.job, name.first, name.count, room)

    def _collect(self, awaited: _Awaited[Batch]) -> Batch:
        """Read the batch from the journal, or wait for it and write it there."""
        job = awaited.order.job
        name = awaited.name
        future = awaited.future
        if future is None:
            assert self._journal is not None
            stored = self._journal.read(name, job.returns)
            if stored is not None:
                return stored
            future = self._submit(awaited.order, name)
        while not self._pool.wait(future):
            self._fill()  # workers may have joined
        batch = future.result()
        if self._journal:
            self._journal.write(name, batch)
        return batch
