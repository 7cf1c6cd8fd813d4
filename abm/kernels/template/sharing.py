"""`residence` and `visits`: an event happens in a place, to someone present, and changes the places that they visit."""

from typing import Any

import numpy as np

from abm.kernels.layout import Shares, Work
from abm.kernels.sampling import exponential, uniform
from abm.kernels.tools import inlined, routine

from .events import POLL, accepted, accumulate, blame, halted, select
from .structure import COMPARTMENTS, SOURCE, TARGET, TIMED, TRANSITIONS
from .tickets import cover, deal, draw, shed

_DUST = 1e-4  # a count present that falls below this is added up again, so that an empty place is exactly empty


@inlined
def count_present(shares: Shares, share: np.ndarray, count: np.ndarray, place: Any, c: Any) -> float:
    people = 0.0
    for index in range(shares.first_visitor[place], shares.first_visitor[place + 1]):
        entry = shares.visitor[index]
        people += share[entry, c] * count[shares.home[entry], c]
    return people


@inlined
def refresh(work: Work, parameters: np.ndarray, place: Any, t: float, end: float) -> float:
    x, own, cumulative = work.present[place], work.people[place], work.cumulative[place]
    total = accumulate(x, own, parameters[place], t, end, cumulative)
    if total < 0.0:
        blame(work, place, x, own, parameters[place], t, end)
        total = cumulative[TRANSITIONS - 1] = 0.0
    return total


@inlined
def whose(shares: Shares, share: np.ndarray, work: Work, place: Any, c: Any, chance: float) -> Any:
    """The home of a random person in compartment `c` among those present."""
    mark, home = chance * work.present[place, c], place
    for index in range(shares.first_visitor[place], shares.first_visitor[place + 1]):
        entry = shares.visitor[index]
        people = share[entry, c] * work.people[shares.home[entry], c]
        if people > 0.0:
            home = shares.home[entry]
            mark -= people
            if mark < 0.0:
                break
    return home


@routine
def run_network(
    shares: Shares, work: Work, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray
) -> None:
    count, present, share = work.people, work.present, shares.share[epoch]
    while not halted(work):
        for each in range(len(count)):
            for c in range(COMPARTMENTS):
                present[each, c] = count_present(shares, share, count, each, c)
            refresh(work, parameters, np.uint32(each), t, end)
        tickets, worth = deal(work)
        if tickets == 0:
            return
        too_few = tickets // 4
        for _ in range(POLL + tickets):
            t += exponential(rng) / (tickets * worth)
            if t >= end:
                return
            ticket, place, mark = draw(work, tickets, worth, uniform(rng))
            cumulative = work.cumulative[place]
            if mark >= cumulative[TRANSITIONS - 1]:
                tickets = shed(work, ticket, place, cumulative[TRANSITIONS - 1], tickets, worth)
            else:
                step = select(cumulative, TRANSITIONS, mark)
                if TIMED and not accepted(
                    work, place, present[place], count[place], parameters[place], t, cumulative, mark
                ):
                    continue
                source, target = SOURCE[step], TARGET[step]
                home = whose(shares, share, work, place, source, uniform(rng)) if source < COMPARTMENTS else place
                count[home, source] -= 1.0
                count[home, target] += 1.0
                work.fired[home, step] += 1.0
                for entry in range(shares.first[home], shares.first[home + 1]):
                    place = shares.place[entry]
                    if source < COMPARTMENTS and share[entry, source] > 0.0:
                        present[place, source] -= share[entry, source]
                        if present[place, source] < _DUST:
                            present[place, source] = count_present(shares, share, count, place, source)
                    if target < COMPARTMENTS:
                        present[place, target] += share[entry, target]
                    tickets = cover(work, place, refresh(work, parameters, place, t, end), tickets, worth)
            if tickets <= too_few:
                break
