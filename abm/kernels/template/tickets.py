"""Choosing the zone of the next event in constant time.

Each zone holds enough tickets, all of one worth, to cover its total rate. Tickets are drawn at the rate that they
are worth together. A draw gives a mark, uniform over what its zone holds, and is an event if the mark falls within
the zone's rate. That is thinning, so it is exact. Surplus tickets go when a draw finds them. All rates are computed
afresh from the counts, so no total can drift.
"""

from typing import Any

import numpy as np

from abm.kernels.layout import TICKETS_PER_ZONE, Work
from abm.kernels.tools import inlined, routine


@routine
def deal(work: Work) -> tuple[int, float]:
    """Hand out tickets anew. Returns their number and their worth."""
    last = work.cumulative.shape[1] - 1
    total, active = 0.0, 0
    for zone in range(len(work.held)):
        total += work.cumulative[zone, last]
        active += work.cumulative[zone, last] > 0.0
        work.held[zone] = 0.0
    tickets, worth = 0, max(total / (TICKETS_PER_ZONE * max(active, 1)), 1e-300)
    for zone in range(len(work.held)):
        tickets = cover(work, np.uint32(zone), work.cumulative[zone, last], tickets, worth)
    return tickets, worth


@inlined
def cover(work: Work, zone: Any, rate: float, tickets: int, worth: float) -> int:
    """Add tickets until the zone's cover its rate. Returns their number, or -1 if they must be dealt anew."""
    held = work.held[zone]
    if held * worth >= rate:
        return tickets
    while not held * worth >= rate:
        if not 0 <= tickets < len(work.owner):
            return -1
        work.owner[np.uint64(tickets)] = zone
        held += 1.0
        tickets += 1
    work.held[zone] = held
    return tickets


@inlined
def draw(work: Work, tickets: int, worth: float, chance: float) -> tuple[Any, Any, float]:
    """The ticket, its zone and the mark, from one uniform number."""
    position = chance * tickets
    ticket = np.int64(position)
    zone = work.owner[np.uint64(ticket)]
    return ticket, zone, (position - ticket) * (work.held[zone] * worth)


@inlined
def shed(work: Work, ticket: Any, zone: Any, rate: float, tickets: int, worth: float) -> int:
    """After a draw that was no event, withdraw its ticket if the zone can spare it."""
    if (work.held[zone] - 1.0) * worth >= rate:
        work.held[zone] -= 1.0
        tickets -= 1
        work.owner[ticket] = work.owner[tickets]
    return tickets
