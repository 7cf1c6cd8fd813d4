"""Migration: an event is a transition or a move, and changes the rates of one zone or two."""

from typing import Any

import numpy as np

from abm.kernels.layout import Routes, Work
from abm.kernels.sampling import exponential, uniform
from abm.kernels.tools import inlined, one_if, prefetch, routine, stack

from .events import POLL, accepted, accumulate, blame, fire, halted
from .structure import COMPARTMENTS, TIMED, TRANSITIONS
from .tickets import cover, deal, draw, shed

CHANNELS = TRANSITIONS + COMPARTMENTS
_MANY_ZONES = 1500  # more than the nearest caches hold


@inlined
def refresh(work: Work, parameters: np.ndarray, leaving: np.ndarray, zone: Any, x: Any, t: float, end: float) -> float:
    """Store the zone's counts and rates. Returns its total rate, which is NaN after a bad rate."""
    sums = stack(CHANNELS)
    total = accumulate(x, x, parameters[zone], t, end, sums)
    total = total if total >= 0.0 else np.nan
    for c in range(COMPARTMENTS):
        total += leaving[zone, c] * x[c]
        sums[TRANSITIONS + c] = total
    for c in range(COMPARTMENTS):
        work.people[zone, c] = x[c]
    for channel in range(CHANNELS):
        work.cumulative[zone, channel] = sums[channel]
    return total


@inlined
def _fetch(routes: Routes, work: Work, parameters: np.ndarray, leaving: np.ndarray, zone: Any) -> None:
    prefetch(work.cumulative[zone])
    prefetch(work.people[zone])
    prefetch(work.held[zone:][:1])
    prefetch(work.fired[zone])
    prefetch(parameters[zone])
    prefetch(leaving[zone])
    prefetch(routes.first[zone:][:1])


@routine
def run_network(
    routes: Routes, work: Work, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray, fresh: bool
) -> None:
    """Unless `fresh`, the rates and tickets that the last call left still hold."""
    count, leaving, keep, alias = work.people, routes.leaving[epoch], routes.keep[epoch], routes.alias[epoch]
    x, y = stack(COMPARTMENTS), stack(COMPARTMENTS)
    tickets, worth, too_few = int(work.dealt[0]), work.dealt[1], int(work.dealt[2])
    if fresh:
        tickets = -1
        for each in range(len(count)):
            refresh(work, parameters, leaving, np.uint32(each), count[each], t, end)
    while t < end and not halted(work):
        if tickets <= too_few:
            for each in range(len(count)):
                if np.isnan(work.cumulative[each, CHANNELS - 1]):
                    return blame(work, each, count[each], count[each], parameters[each], t, end)
            tickets, worth = deal(work)
            too_few = tickets // 3
            if tickets == 0:
                break
        # Some blanks join the draw, so that its size can stay fixed and the next zones be fetched ahead of time.
        size = min(tickets + tickets // 64 + 4, len(work.owner))
        pace, lowest = 1.0 / (size * worth), max(too_few, 2 * tickets - size)
        upcoming, later = uniform(rng), uniform(rng)
        for _ in range(POLL):
            ticket, zone, mark = draw(work, size, worth, upcoming)
            upcoming, later = later, uniform(rng)
            if len(count) > _MANY_ZONES:
                prefetch(work.owner[np.int64(later * size) :][:1])
                ahead = work.owner[np.uint64(np.int64(upcoming * size))]
                _fetch(routes, work, parameters, leaving, ahead)
            t += exponential(rng) * pace
            if t >= end:
                break
            if ticket >= tickets:
                continue
            cumulative = work.cumulative[zone]
            for c in range(COMPARTMENTS):
                x[c] = count[zone, c]
            if mark < cumulative[TRANSITIONS - 1]:
                if TIMED and not accepted(work, zone, x, x, parameters[zone], t, cumulative, mark):
                    continue
                fire(x, work.fired[zone], cumulative, mark)
                tickets = cover(work, zone, refresh(work, parameters, leaving, zone, x, t, end), tickets, worth)
            elif mark < cumulative[CHANNELS - 1]:
                first = routes.first[zone]
                position = uniform(rng) * (routes.first[zone + np.uint32(1)] - first)
                edge = np.uint64(first + np.int64(position))
                usual, other = routes.destination[edge], alias[edge]
                destination = usual if position - np.int64(position) < keep[edge] else other
                reached = 1.0
                for c in range(COMPARTMENTS):
                    passed = one_if(mark >= cumulative[TRANSITIONS + c])
                    x[c] -= reached - passed
                    y[c] = count[destination, c] + (reached - passed)
                    reached = passed
                here = refresh(work, parameters, leaving, zone, x, t, end)
                there = refresh(work, parameters, leaving, destination, y, t, end)
                tickets = cover(work, destination, there, cover(work, zone, here, tickets, worth), worth)
            else:
                tickets = shed(work, ticket, zone, cumulative[CHANNELS - 1], tickets, worth)
            if not lowest < tickets <= size:
                break
    work.dealt[0], work.dealt[1], work.dealt[2] = tickets, worth, too_few
    return None
