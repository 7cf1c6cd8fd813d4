"""Keeping everyone's exposure without touching everyone.

All who are in one compartment and one place feel the same hazard, so one `Clock` sums it. People who always move
together form a `Pool`, whose exposure is its clock's plus an offset. A commute changes one offset for each pool.

A pool keeps its members in a heap by threshold, and a clock its pools. Taking an entry out of the middle of a heap is
slow, so it is left there and made void: a ticket counts only while it is the very one that its holder keeps.
"""

from heapq import heapify, heappop, heappush
from typing import Any, Final, Generic, TypeVar

Member = Any  # a `Person`, or the `Stork` that stands for births. They import this module, so it cannot name them
Owner = TypeVar("Owner")  # the cohort that a pool is part of

# A ticket is (threshold, a number that breaks ties, holder). It is a plain tuple, as one is made at every event and
# nothing else is as quick to make and to compare.
THRESHOLD: Final = 0
HOLDER: Final = 2
Ticket = tuple[float, int, Member]
PoolTicket = tuple[float, int, "Pool"]

# A heap is swept when it holds more than twice its members, so sweeping costs a constant for each void ticket.
_VOID_ALLOWANCE = 32  # further tickets, so that small pools are not swept all the time


class Clock:
    """The exposure so far in one place and compartment, and its pools in the order in which they come due."""

    __slots__ = ("compartment", "exposure", "queue", "speed")

    def __init__(self, compartment: int) -> None:
        self.compartment = compartment
        self.exposure = 0.0
        self.speed = 0.0  # the hazard, or a ceiling on it
        self.queue: list[PoolTicket] = []  # the first is never void


class Pool(Generic[Owner]):
    """The members of one cohort who are in one compartment."""

    __slots__ = ("clock", "cohort", "compartment", "load", "members", "number", "offset", "queue", "ticket")

    def __init__(self, cohort: Owner, compartment: int, clock: Clock | None, number: int) -> None:
        self.cohort = cohort
        self.compartment = compartment
        self.number = number  # breaks ties between pools
        self.clock: Any = clock  # None if nobody leaves this compartment, and then nobody is armed
        self.members: dict[Member, None] = {}  # a set that keeps its order, so that seeds repeat
        self.load = 0.0  # the members' summed infectiousness
        self.offset = 0.0  # the pool's exposure minus its clock's
        self.queue: list[Ticket] = []  # the first is never void
        self.ticket: PoolTicket | None = None

    def arm(self, person: Member, remaining: float) -> None:
        """The person comes due after this much more exposure."""
        ticket = (self.clock.exposure + self.offset + remaining, person.unique_id, person)
        person._ticket = ticket
        heappush(self.queue, ticket)
        if self.queue[0] is ticket:
            self.post()

    def disarm(self, person: Member) -> float | None:
        """Void the person's ticket. Returns the exposure that they had left, if they held one."""
        ticket = person._ticket
        if ticket is None:
            return None
        person._ticket = None
        if self.queue[0] is ticket:
            self.post()
        elif len(self.queue) > 2 * len(self.members) + _VOID_ALLOWANCE:
            self.queue = [entry for entry in self.queue if entry[HOLDER]._ticket is entry]
            heapify(self.queue)
        return ticket[THRESHOLD] - self.offset - self.clock.exposure

    def post(self) -> None:
        """Tell the clock when this pool's next member comes due."""
        people = self.queue
        pools = self.clock.queue
        while people and people[0][HOLDER]._ticket is not people[0]:
            heappop(people)
        if people:
            self.ticket = (people[0][THRESHOLD] - self.offset, self.number, self)
            heappush(pools, self.ticket)
        else:
            self.ticket = None
        while pools and pools[0][HOLDER].ticket is not pools[0]:
            heappop(pools)
