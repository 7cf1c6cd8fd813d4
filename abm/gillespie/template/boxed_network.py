"""Boxes under migration, `residence` and `visits`. `abm.gillespie.tickets` picks the place of a candidate.

An event takes one person from a cell and compartment to another, either of which may be a column of births or deaths.
"""

import numpy as np

from abm.gillespie.boxes import PRESENT, Boxes
from abm.gillespie.tickets import cover, deal, draw, shed
from abm.kernels.halting import POLL, halted
from abm.kernels.jit import inlined, pasted, prefetch, routine
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.shares import Shares
from abm.kernels.layout.work import Work
from abm.kernels.sampling import exponential, uniform

from ...kernels.template.structure import COMPARTMENTS, MIGRATION, SHARING, SOURCE, STRATA, TARGET, TRANSITIONS
from .bounding import FIRST_MOVE, OWN, bound_place, candidate, escaped, is_event, may_escape, split, strata_of
from .migration import draw_destination
from .publishing import has_drifted, home_of_one, publish, publish_all

_PHASE = 0  # nobody commutes

# Rules of thumb, which bear on speed alone.
_DEAL_AFTER_FALL = 4  # once the tickets have fallen by this factor, rounding up wastes too many draws
_MANY_PLACES = 500  # more than the nearest caches hold
_EVENTS_PER_TICKET = 32  # enough to repay starting afresh, however many cells there are


@routine
def run_network(
    places: Shares, work: Work, boxes: Boxes, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray
) -> None:
    """Every event from `t` to `end`. `places` are `Shares` or `Routes`."""
    strata = strata_of(boxes)
    last_channel = work.cumulative.shape[1] - 1
    boxes.needs_no_slack[0] = False
    while not halted(work):
        if SHARING:
            boxes.slack[0] = 0.0 if boxes.needs_no_slack[0] else boxes.usual_slack
            publish_all(places, places.share[epoch], work, boxes)
        for each in range(len(work.cumulative)):
            bound_place(places, work, boxes, parameters, epoch, _PHASE, each * strata, each, t, end)
        if _slack_failed(boxes):
            continue
        tickets, worth = deal(work)
        if tickets == 0:
            return
        too_few = tickets // _DEAL_AFTER_FALL

        # Drawn an event early. Nothing but the fetching depends on it until its turn, so it can be dropped unused.
        next_chance = uniform(rng)
        for _ in range(POLL + _EVENTS_PER_TICKET * tickets):
            t += exponential(rng) / (tickets * worth)
            if t >= end:
                return
            ticket, place, mark = draw(work, tickets, worth, next_chance)
            next_chance = uniform(rng)
            if not STRATA and len(work.people) > _MANY_PLACES:
                _prefetch_place(places, work, boxes, epoch, work.owner[int(next_chance * tickets)])
            first = place * strata
            total = work.cumulative[place, last_channel]
            if mark >= total:
                tickets = shed(work, ticket, place, total, tickets, worth)
            else:
                channel = candidate(work, boxes, place, mark, boxes.guide.shape[1] / total)
                if mark < boxes.sure[place, channel] or is_event(
                    places, work, boxes, parameters, epoch, _PHASE, first, place, t, channel, mark
                ):
                    tickets = _fire(places, work, boxes, parameters, epoch, first, channel, t, end, tickets, worth, rng)
            if tickets <= too_few or _slack_failed(boxes):
                break


@inlined
def _prefetch_place(shares: Shares, work: Work, boxes: Boxes, epoch: int, place: int) -> None:
    """Ask for what an event in this place will read if, as most do, it happens to one of its residents."""
    prefetch(work.cumulative, place)
    prefetch(work.held, place)
    prefetch(work.people, place)
    prefetch(work.fired, place)
    prefetch(boxes.guide, place)
    prefetch(boxes.sure, place)
    prefetch(boxes.box[place], OWN)
    if SHARING:
        prefetch(work.present, place)
        prefetch(boxes.published, place)
        entry = shares.visitor[shares.first_visitor[place]]  # every place has one, from its own residents
        prefetch(shares.home, entry)
        prefetch(shares.share[epoch], entry)


@inlined
def _slack_failed(boxes: Boxes) -> bool:
    """Whether `bound_place` has found a place that cannot be bounded with it."""
    return SHARING and boxes.needs_no_slack[0] and boxes.slack[0] > 0.0


@pasted
def _fire(
    places: Routes,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    first: int,
    channel: int,
    t: float,
    end: float,
    tickets: int,
    worth: float,
    rng: np.ndarray,
) -> int:
    """Make the event of one of a place's channels happen. Returns the number of tickets."""
    stratum, index = split(channel)
    cell = first + stratum
    origin = cell
    destination = cell
    if index < TRANSITIONS:
        source = int(SOURCE[index])
        target = int(TARGET[index])
        if SHARING:  # noqa: SIM102 (Numba prunes a statement before typing it)
            if source < COMPARTMENTS:
                origin = home_of_one(places, places.share[epoch], work, boxes, cell, source, rng)
                destination = origin
        work.fired[origin, index] += 1.0
    elif index < FIRST_MOVE:
        source = index - TRANSITIONS
        target = source
        destination = cell + 1
    else:
        source = index - FIRST_MOVE
        target = source
        if MIGRATION:
            keep = places.keep[places.table[epoch]]
            alias = places.alias[places.table[epoch]]
            destination = int(draw_destination(places, keep, alias, cell, uniform(rng)))
    work.people[origin, source] -= 1.0
    work.people[destination, target] += 1.0

    # Both counts are published before any place is bounded, so that none sees the person nowhere.
    source_published = _publish_if_due(places, work, boxes, epoch, origin, source)
    target_published = _publish_if_due(places, work, boxes, epoch, destination, target)
    for home, column, published in ((origin, source, source_published), (destination, target, target_published)):
        if published or escaped(boxes.box[home, OWN], work.people[home], column, column):
            tickets = _follow(places, work, boxes, parameters, epoch, home, column, t, end, tickets, worth)
    return tickets


@inlined
def _publish_if_due(shares: Shares, work: Work, boxes: Boxes, epoch: int, home: int, column: int) -> bool:
    """Returns whether it was. `shares` may be of any kind, but is read only where people share their time."""
    if SHARING:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if has_drifted(work, boxes, home, column):
            publish(shares, shares.share[epoch], work, boxes, home, column)
            return True
    return False


@routine
def _follow(
    places: Shares,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    home: int,
    column: int,
    t: float,
    end: float,
    tickets: int,
    worth: float,
) -> int:
    """Bound anew each place in which this count may have left its box. Returns the number of tickets."""
    if escaped(boxes.box[home, OWN], work.people[home], column, column):
        tickets = _bound_anew(places, work, boxes, parameters, epoch, home, t, end, tickets, worth)
    if SHARING:
        for entry in range(places.first[home], places.first[home + 1]):
            visited = places.place[entry]
            if may_escape(boxes.box[visited, PRESENT], work.present[visited], column, boxes.slack[0]):
                tickets = _bound_anew(places, work, boxes, parameters, epoch, visited, t, end, tickets, worth)
    return tickets


@routine
def _bound_anew(
    places: Shares,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    cell: int,
    t: float,
    end: float,
    tickets: int,
    worth: float,
) -> int:
    """Bound the place of this cell, and cover its new total with tickets. Returns their number."""
    strata = strata_of(boxes)
    place = cell // strata
    total = bound_place(places, work, boxes, parameters, epoch, _PHASE, place * strata, place, t, end)
    return cover(work, place, total, tickets, worth)
