"""`residence` and `visits`: an event happens in a place, to someone present, and changes the places that they visit.

A place's rate is shared among the homes of those present in proportion to their counts there. So each resident feels
the mean of the hazards of the places where they spend time, as the model says, and no home's rate is ever computed.
Here each event updates every one of those places, which is quickest where they are few; `publishing` is for many.

`share` is the epoch's `Shares.share`, by entry and compartment.
"""

import numpy as np

from abm.gillespie.tickets import cover, deal, draw, shed
from abm.kernels.halting import POLL, halted
from abm.kernels.jit import inlined, routine, stack
from abm.kernels.layout.shares import Shares
from abm.kernels.layout.work import Work
from abm.kernels.sampling import exponential, uniform

from ...kernels.template.structure import COMPARTMENTS, SOURCE, TARGET, TIMED
from .events import LAST_TRANSITION, accepted, accumulate, blame, select

# Adding and taking away shares leaves rounding errors. A count present that falls below this is added up again, so
# that an empty place is exactly empty.
DUST = 1e-4

# Once the tickets have fallen by this factor, rounding up wastes too many draws. A rule of thumb, for speed alone.
_DEAL_AFTER_FALL = 4


@routine
def run_network(
    shares: Shares, work: Work, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray
) -> None:
    """Every event from `t` to `end`."""
    count = work.people
    present = work.present
    share = shares.share[epoch]
    while not halted(work):
        # Counting everyone afresh now and then keeps rounding errors from growing.
        for each in range(len(count)):
            count_present(shares, share, count, each, present[each])
            _refresh(work, parameters, each, t, end)
        tickets, worth = deal(work)
        if tickets == 0:
            return
        too_few = tickets // _DEAL_AFTER_FALL

        for _ in range(POLL + tickets):  # enough to repay that counting, however many zones there are
            t += exponential(rng) / (tickets * worth)
            if t >= end:
                return
            ticket, place, mark = draw(work, tickets, worth, uniform(rng))
            cumulative = work.cumulative[place]
            if mark >= cumulative[LAST_TRANSITION]:
                tickets = shed(work, ticket, place, cumulative[LAST_TRANSITION], tickets, worth)
            else:
                transition = select(cumulative, mark)
                if TIMED and not accepted(
                    work, place, present[place], count[place], parameters[place], t, cumulative, mark
                ):
                    continue
                source = SOURCE[transition]
                target = TARGET[transition]
                home = place  # of a birth
                if source < COMPARTMENTS:
                    home = _home_of_one(shares, share, work, place, source, uniform(rng))
                count[home, source] -= 1.0
                count[home, target] += 1.0
                work.fired[home, transition] += 1.0

                for entry in range(shares.first[home], shares.first[home + 1]):
                    visited = shares.place[entry]
                    if target < COMPARTMENTS:
                        present[visited, target] += share[entry, target]
                    if source < COMPARTMENTS and share[entry, source] > 0.0:
                        present[visited, source] -= share[entry, source]
                        if present[visited, source] < DUST:
                            count_present(shares, share, count, visited, present[visited])
                    rate = _refresh(work, parameters, visited, t, end)
                    tickets = cover(work, visited, rate, tickets, worth)
            if tickets <= too_few:
                break


@routine
def count_present(shares: Shares, share: np.ndarray, count: np.ndarray, place: int, present: np.ndarray) -> None:
    """Write the people in a place into `present`: the sum over homes of their count times their share of time there."""
    people = stack(COMPARTMENTS)
    for compartment in range(COMPARTMENTS):
        people[compartment] = 0.0
    for index in range(shares.first_visitor[place], shares.first_visitor[place + 1]):
        entry = shares.visitor[index]
        home = shares.home[entry]
        for compartment in range(COMPARTMENTS):
            people[compartment] += share[entry, compartment] * count[home, compartment]
    for compartment in range(COMPARTMENTS):
        present[compartment] = people[compartment]


@inlined
def _refresh(work: Work, parameters: np.ndarray, place: int, t: float, end: float) -> float:
    """Store the place's rates, and return their total. A bad rate is reported, and counts as 0 until the halt."""
    x = work.present[place]
    own = work.people[place]
    cumulative = work.cumulative[place]
    total = accumulate(x, own, parameters[place], t, end, cumulative)
    if total < 0.0:
        blame(work, place, x, own, parameters[place], t, end)
        total = 0.0
        cumulative[LAST_TRANSITION] = total
    return total


@inlined
def _home_of_one(shares: Shares, share: np.ndarray, work: Work, place: int, compartment: int, chance: float) -> int:
    """The home of a random person of the compartment among those present.

    If rounding carries the mark past them all, it is the last home that has anyone there.
    """
    mark = chance * work.present[place, compartment]
    home = place
    for index in range(shares.first_visitor[place], shares.first_visitor[place + 1]):
        entry = shares.visitor[index]
        people = share[entry, compartment] * work.people[shares.home[entry], compartment]
        if people > 0.0:
            home = shares.home[entry]
            mark -= people
            if mark < 0.0:
                break
    return home
