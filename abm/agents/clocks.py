"""Keeping everyone's exposure without touching everyone.

All who are in one compartment and one place feel the same hazard, so one `Clock` sums it. People who always move
together form a `Pool`, whose exposure is its clock's plus an offset. A commute changes one offset for each pool.
"""

from heapq import heapify, heappop, heappush
from typing import Any

Ticket = tuple[float, int, Any]  # (threshold, tie-break, holder); void unless it is the one that its holder keeps


class Clock:
    """The exposure so far in one place and compartment, and its pools in the order in which they come due."""

    __slots__ = ("compartment", "exposure", "queue", "speed")

    def __init__(self, compartment: int) -> None:
        self.compartment = compartment
        self.exposure = 0.0
        self.speed = 0.0
        self.queue: list[Ticket] = []


class Pool:
    """The members of one cohort who are in one compartment. It has no clock if nobody leaves that compartment."""

    __slots__ = ("clock", "cohort", "compartment", "load", "members", "number", "offset", "queue", "ticket")

    def __init__(self, cohort: Any, compartment: int, clock: Clock | None, number: int) -> None:
        self.cohort, self.compartment, self.number = cohort, compartment, number
        self.clock: Any = clock
        self.members: dict[Any, None] = {}
        self.load = 0.0
        self.offset = 0.0
        self.queue: list[Ticket] = []
        self.ticket: Ticket | None = None

    def arm(self, person: Any, remaining: float) -> None:
        """The person comes due after this much more exposure."""
        person._ticket = ticket = (self.clock.exposure + self.offset + remaining, person.unique_id, person)
        heappush(self.queue, ticket)
        if self.queue[0] is ticket:
            self.post()

    def disarm(self, person: Any) -> float | None:
        """Void the person's ticket. Returns the exposure that they had left, if they held one."""
        ticket, person._ticket = person._ticket, None
        if ticket is None:
            return None
        if self.queue[0] is ticket:
            self.post()
        elif len(self.queue) > 2 * len(self.members) + 32:
            self.queue = [entry for entry in self.queue if entry[2]._ticket is entry]
            heapify(self.queue)
        return ticket[0] - self.offset - self.clock.exposure

    def post(self) -> None:
        """Tell the clock when this pool's next member comes due."""
        queue, waiting = self.queue, self.clock.queue
        while queue and queue[0][2]._ticket is not queue[0]:
            heappop(queue)
        self.ticket = (queue[0][0] - self.offset, self.number, self) if queue else None
        if self.ticket is not None:
            heappush(waiting, self.ticket)
        while waiting and waiting[0][2].ticket is not waiting[0]:
            heappop(waiting)
