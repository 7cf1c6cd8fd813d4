"""Migration: an event is a transition or a move, and changes the rates of one zone or two.

A zone's channels are its transitions, and then leaving from each compartment. `abm.gillespie.tickets` picks the zone.
"""

import math

import numpy as np

from abm.gillespie.tickets import DEAL_ANEW, cover, deal, draw, shed
from abm.kernels.halting import POLL, halted
from abm.kernels.jit import Doubles, inlined, one_if, pasted, prefetch, routine, stack
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.work import DEALT_TICKETS, DEALT_TOO_FEW, DEALT_WORTH, Work
from abm.kernels.sampling import exponential, uniform

from ...kernels.template.structure import COMPARTMENTS, TIMED, TRANSITIONS
from .events import LAST_TRANSITION, accepted, accumulate, blame, fire

CHANNELS = TRANSITIONS + COMPARTMENTS
LAST_CHANNEL = CHANNELS - 1  # its running sum is the zone's total rate

# Rules of thumb, which bear on speed alone.
_MANY_ZONES = 1500  # more than the nearest caches hold
_DEAL_AFTER_FALL = 3  # once the tickets have fallen by this factor, rounding up wastes too many draws
_TICKETS_PER_BLANK = 64  # a blank wastes a draw, but the fewer there are, the sooner the size of the draw must change
_LEAST_BLANKS = 4


@routine
def run_network(
    routes: Routes, work: Work, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray, fresh: bool
) -> None:
    """Every event from `t` to `end`. Unless `fresh`, the rates and tickets that the last call left still hold."""
    count = work.people
    zones = len(count)
    leaving = routes.leaving[epoch]
    keep = routes.keep[routes.table[epoch]]
    alias = routes.alias[routes.table[epoch]]
    x = stack(COMPARTMENTS)
    x_there = stack(COMPARTMENTS)  # at the destination of a move

    tickets = int(work.dealt[DEALT_TICKETS])
    worth = work.dealt[DEALT_WORTH]
    too_few = int(work.dealt[DEALT_TOO_FEW])
    if fresh:
        tickets = DEAL_ANEW
        for each in range(zones):
            _refresh(work, parameters, leaving, each, count[each], t, end)

    while t < end and not halted(work):
        if tickets <= too_few:
            for each in range(zones):
                if math.isnan(work.cumulative[each, LAST_CHANNEL]):
                    blame(work, each, count[each], count[each], parameters[each], t, end)
                    return
            tickets, worth = deal(work)
            too_few = tickets // _DEAL_AFTER_FALL
            if tickets == 0:
                break

        # Some blanks join the draw, so that its size can stay fixed and the next zones be fetched ahead of time. A
        # blank is a candidate that is always rejected, so this is thinning too.
        size = min(tickets + tickets // _TICKETS_PER_BLANK + _LEAST_BLANKS, len(work.owner))
        mean_wait = 1.0 / (size * worth)
        fewest = max(too_few, 2 * tickets - size)  # there, the blanks have doubled
        # These are drawn two events early. Nothing depends on them until their turn, so they can be dropped unused.
        next_chance = uniform(rng)
        later_chance = uniform(rng)

        for _ in range(POLL):
            ticket, zone, mark = draw(work, size, worth, next_chance)
            next_chance = later_chance
            later_chance = uniform(rng)
            if zones > _MANY_ZONES:
                prefetch(work.owner, int(later_chance * size))
                next_zone = work.owner[int(next_chance * size)]
                _prefetch_zone(routes, work, parameters, leaving, next_zone)
            t += exponential(rng) * mean_wait
            if t >= end:
                break
            if ticket >= tickets:  # a blank
                continue

            cumulative = work.cumulative[zone]
            for compartment in range(COMPARTMENTS):
                x[compartment] = count[zone, compartment]
            if mark < cumulative[LAST_TRANSITION]:
                if TIMED and not accepted(work, zone, x, x, parameters[zone], t, cumulative, mark):
                    continue
                fire(x, work.fired[zone], cumulative, mark)
                rate = _refresh(work, parameters, leaving, zone, x, t, end)
                tickets = cover(work, zone, rate, tickets, worth)
            elif mark < cumulative[LAST_CHANNEL]:
                destination = draw_destination(routes, keep, alias, zone, uniform(rng))
                _move(x, x_there, count[destination], cumulative, mark)
                rate = _refresh(work, parameters, leaving, zone, x, t, end)
                rate_there = _refresh(work, parameters, leaving, destination, x_there, t, end)
                tickets = cover(work, zone, rate, tickets, worth)
                tickets = cover(work, destination, rate_there, tickets, worth)
            else:
                tickets = shed(work, ticket, zone, cumulative[LAST_CHANNEL], tickets, worth)
            if not fewest < tickets <= size:
                break

    work.dealt[DEALT_TICKETS] = tickets
    work.dealt[DEALT_WORTH] = worth
    work.dealt[DEALT_TOO_FEW] = too_few


@inlined
def _refresh(
    work: Work, parameters: np.ndarray, leaving: np.ndarray, zone: int, x: Doubles, t: float, end: float
) -> float:
    """Store the zone's counts and rates. Returns its total rate, which is NaN after a bad rate.

    No tickets can cover a NaN, so they are dealt anew and it is found then. Events need no check of their own.
    """
    sums = stack(CHANNELS)
    total = accumulate(x, x, parameters[zone], t, end, sums)
    total = total if total >= 0.0 else np.nan
    for compartment in range(COMPARTMENTS):
        total += leaving[zone, compartment] * x[compartment]
        sums[TRANSITIONS + compartment] = total
    for compartment in range(COMPARTMENTS):
        work.people[zone, compartment] = x[compartment]
    for channel in range(CHANNELS):
        work.cumulative[zone, channel] = sums[channel]
    return total


@pasted
def draw_destination(routes: Routes, keep: np.ndarray, alias: np.ndarray, zone: int, chance: float) -> int:
    """From the zone's alias table. The whole part of `position` picks an edge, and the rest which of its two zones."""
    first = routes.first[zone]
    position = chance * (routes.first[zone + 1] - first)
    edge = first + int(position)
    own_zone = routes.destination[edge]  # both are read before the choice, so that it needs no branch
    other_zone = alias[edge]
    return own_zone if position - int(position) < keep[edge] else other_zone


@pasted
def _move(x: Doubles, x_there: Doubles, before_there: Doubles, cumulative: Doubles, mark: float) -> None:
    """Move one person of the compartment at `mark` from `x` to `x_there`, without a branch, as `fire` does."""
    reached = 1.0
    for compartment in range(COMPARTMENTS):
        passed = one_if(mark >= cumulative[TRANSITIONS + compartment])
        moved = reached - passed
        x[compartment] -= moved
        x_there[compartment] = before_there[compartment] + moved
        reached = passed


@inlined
def _prefetch_zone(routes: Routes, work: Work, parameters: np.ndarray, leaving: np.ndarray, zone: int) -> None:
    """Ask for all that an event in this zone will read."""
    prefetch(work.cumulative, zone)
    prefetch(work.people, zone)
    prefetch(work.held, zone)
    prefetch(work.fired, zone)
    prefetch(parameters, zone)
    prefetch(leaving, zone)
    prefetch(routes.first, zone)
