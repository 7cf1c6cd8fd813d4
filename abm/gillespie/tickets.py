"""Choosing the zone of the next event in constant time.

Each zone holds enough tickets, all of one worth, to cover its total rate. Tickets are drawn at the rate that they
are worth together. A draw gives a mark, uniform over what its zone holds, and is an event if the mark falls within
the zone's rate. That is thinning, so it is exact. Surplus tickets go when a draw finds them. All rates are computed
afresh from the counts, so no total can drift.
"""

from abm.kernels.jit import inlined, routine
from abm.kernels.layout.work import TICKETS_PER_ZONE, Work

DEAL_ANEW = -1  # in place of the number of tickets. It is below any number that is too few
_LEAST_WORTH = 1e-300  # so that a ticket covers something, even if the rates are so small that their share underflows


@routine
def deal(work: Work) -> tuple[int, float]:
    """Hand out tickets anew. Returns their number and their worth."""
    zones, channels = work.cumulative.shape
    total = 0.0
    active_zones = 0
    for zone in range(zones):
        rate = work.cumulative[zone, channels - 1]  # the last running sum
        total += rate
        active_zones += rate > 0.0
        work.held[zone] = 0.0
    worth = max(total / (TICKETS_PER_ZONE * max(active_zones, 1)), _LEAST_WORTH)
    tickets = 0
    for zone in range(zones):
        tickets = cover(work, zone, work.cumulative[zone, channels - 1], tickets, worth)
    return tickets, worth


@inlined
def cover(work: Work, zone: int, rate: float, tickets: int, worth: float) -> int:
    """Add tickets until the zone's cover its rate. Returns the number of all tickets, or DEAL_ANEW if they ran out."""
    held = work.held[zone]
    if held * worth >= rate:
        return tickets
    while not held * worth >= rate:  # written so, a rate that is NaN runs out of tickets and is noticed
        if not 0 <= tickets < len(work.owner):
            return DEAL_ANEW
        work.owner[tickets] = zone
        held += 1.0
        tickets += 1
    work.held[zone] = held
    return tickets


@inlined
def draw(work: Work, tickets: int, worth: float, chance: float) -> tuple[int, int, float]:
    """The ticket, its zone and the mark, from one uniform number.

    The whole part of `position` picks the ticket. What is left is again uniform, and independent of it.
    """
    position = chance * tickets
    ticket = int(position)
    zone = int(work.owner[ticket])
    mark = (position - ticket) * (work.held[zone] * worth)
    return ticket, zone, mark


@inlined
def shed(work: Work, ticket: int, zone: int, rate: float, tickets: int, worth: float) -> int:
    """After a draw that was no event, withdraw its ticket if the zone can spare it. Returns the number of tickets."""
    if (work.held[zone] - 1.0) * worth >= rate:
        work.held[zone] -= 1.0
        tickets -= 1
        work.owner[ticket] = work.owner[tickets]  # the last one fills the gap
    return tickets
