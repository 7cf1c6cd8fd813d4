"""Adaptive tau-leaping with midpoint rates, after Cao, Gillespie and Petzold (2006).

A leap is so short that no count is expected to change by more than the share `error` of itself. Channels that take
from a small count, or add to a small count of the infected, never leap: they fire one at a time, and end the leap.
Where leaps would be no faster than exact events, the exact kernel takes over for a while.
"""

from typing import Any

import numpy as np

from abm.kernels.layout import Commuters, Leaps, Work
from abm.kernels.sampling import binomial, exponential, poisson, uniform
from abm.kernels.tools import inlined, routine
from zonemodel.language.bounds import HUGE

from . import commuting, migration, sharing
from .events import halted, report
from .structure import COMPARTMENTS, INFECTED, MIGRATION, SOURCE, TARGET, TIMED, TRANSITIONS, ZONE_BY_ZONE, rates

WIDTH = COMPARTMENTS + 2
SMALL = 40.0
START, MIDDLE, DRAWN = 0, 1, 2
MIDPOINT, INFLOW, OUTFLOW = 0, 1, 2
_BREAK_EVEN = 2.0  # events for each channel at which a leap costs as much as its events would


@routine
def leap(
    places: Any, work: Work, leaps: Leaps, parameters: np.ndarray, epoch: int, zone: int, phase: int,
    t: float, end: float, rng: np.ndarray,
) -> None:  # fmt: skip
    """Advance one zone or, where zones interact, all of them."""
    if ZONE_BY_ZONE:  # noqa: SIM108 (Numba prunes a statement before typing it)
        x = work.people[places.root[phase, zone]]
    else:
        x = work.people.reshape(work.people.size)
    start, middle, drawn = leaps.rate[START], leaps.rate[MIDDLE], leaps.rate[DRAWN]
    worthwhile, longest = _BREAK_EVEN * len(start), np.inf
    while t < end and not halted(work):
        total = _rates(places, work, leaps, parameters, epoch, zone, x, t, start)
        if total == 0.0 and not TIMED:
            return
        tau, one_by_one = _plan(leaps, x)
        tau = min(tau, longest, end - t)
        while TIMED and total * tau >= worthwhile:
            change = 0.0
            for part in (0.5, 1.0):  # across a peak or a trough, the ends alone would look alike
                _rates(places, work, leaps, parameters, epoch, zone, x, t + part * tau, middle)
                change = max(change, _distance(start, middle))
            if change <= leaps.error * total:
                break
            tau /= 2.0
        longest = np.inf
        if not (total * tau >= worthwhile and total >= worthwhile * one_by_one):
            until = min(end, t + max(min(0.25, 20.0 * worthwhile / total), 1e-9 * end))
            if ZONE_BY_ZONE:
                commuting.run_zone(places, work, parameters[zone], zone, phase, t, until, rng)
            elif MIGRATION:
                migration.run_network(places, work, parameters, epoch, t, until, rng, True)
            else:
                sharing.run_network(places, work, parameters, epoch, t, until, rng)
            t = until
            continue
        wait = exponential(rng) / one_by_one if one_by_one > 0.0 else np.inf
        span = min(tau, wait)
        for cell in range(len(x)):
            drift = leaps.cell[INFLOW, cell] - leaps.cell[OUTFLOW, cell]
            leaps.cell[MIDPOINT, cell] = max(x[cell] + 0.5 * span * drift, 0.0)
        _rates(places, work, leaps, parameters, epoch, zone, leaps.cell[MIDPOINT], t + 0.5 * span, middle)
        mark = uniform(rng) * one_by_one if wait <= tau else -1.0
        for channel in range(len(start)):
            if leaps.exact[channel]:
                drawn[channel] = 1.0 if 0.0 <= mark < start[channel] else 0.0
                mark -= start[channel]
            else:
                drawn[channel] = poisson(rng, middle[channel] * span) if middle[channel] > 0.0 else 0.0
        if _overdrawn(leaps, x):
            longest = span / 2.0
            continue
        for channel in range(len(start)):
            if ZONE_BY_ZONE:
                _hand_down(places, work, leaps, places.root[phase, zone], channel, rng)
            else:
                x[leaps.source[channel]] -= drawn[channel]
                x[leaps.target[channel]] += drawn[channel]
                if channel < work.fired.size:
                    work.fired[channel // TRANSITIONS, channel % TRANSITIONS] += drawn[channel]
        t = end if span == end - t else t + span


@routine
def _rates(
    places: Any, work: Work, leaps: Leaps, parameters: np.ndarray, epoch: int, zone: int,
    x: np.ndarray, t: float, out: np.ndarray,
) -> float:  # fmt: skip
    """Every channel's rate with the counts `x`. Returns their sum."""
    count = x.reshape((len(leaps.hazard), WIDTH))
    for place in range(len(count)):
        if ZONE_BY_ZONE or MIGRATION:
            present = count[place]
        else:
            present = work.present[place]
            for c in range(COMPARTMENTS):
                present[c] = sharing.count_present(places, places.share[epoch], count, place, c)
        values = rates(present, count[place], parameters[zone + place], t)
        for step in range(TRANSITIONS):
            value, source = values[step], SOURCE[step]
            if not 0.0 <= value < HUGE:
                report(work, zone + place, step, t, value)
                value = 0.0
            if not (ZONE_BY_ZONE or MIGRATION) and source < COMPARTMENTS:
                leaps.hazard[place, step] = value / present[source] if value > 0.0 else 0.0
                value = 0.0
            out[place * TRANSITIONS + step] = value
    if MIGRATION:
        for origin in range(len(count)):
            for edge in range(places.first[origin], places.first[origin + 1]):
                for c in range(COMPARTMENTS):
                    moving = places.leaving[epoch, origin, c] * count[origin, c]
                    out[work.fired.size + edge * COMPARTMENTS + c] = moving * places.share[epoch, edge]
    elif not ZONE_BY_ZONE:
        for entry in range(len(places.home)):
            for step in range(TRANSITIONS):
                home, source = np.int64(places.home[entry]), SOURCE[step]
                if source < COMPARTMENTS:
                    exposed = places.share[epoch, entry, source] * count[home, source]
                    out[home * TRANSITIONS + step] += exposed * leaps.hazard[places.place[entry], step]
    total = 0.0
    for channel in range(len(out)):
        total += out[channel]
    return total


@routine
def _plan(leaps: Leaps, x: np.ndarray) -> tuple[float, float]:
    """Mark the channels that must not leap. Returns the longest leap, and the total rate of those channels."""
    inflow, outflow = leaps.cell[INFLOW], leaps.cell[OUTFLOW]
    for cell in range(len(x)):
        inflow[cell] = outflow[cell] = 0.0
    one_by_one = 0.0
    for channel in range(len(leaps.source)):
        source, target, rate = leaps.source[channel], leaps.target[channel], leaps.rate[START, channel]
        scarce = source % WIDTH < COMPARTMENTS and x[source] < SMALL
        leaps.exact[channel] = scarce or (INFECTED[target % WIDTH] and x[target] < SMALL)
        if leaps.exact[channel]:
            one_by_one += rate
        else:
            outflow[source] += rate
            inflow[target] += rate
    tau = np.inf
    for cell in range(len(x)):
        turnover = inflow[cell] + outflow[cell]
        if cell % WIDTH < COMPARTMENTS and turnover > 0.0:
            allowed = max(leaps.error * x[cell], 1.0)
            pace = max(abs(inflow[cell] - outflow[cell]), turnover / min(allowed, 8.0))
            tau = min(tau, allowed / pace)
    return tau, one_by_one


@inlined
def _distance(first: np.ndarray, second: np.ndarray) -> float:
    total = 0.0
    for index in range(len(first)):
        total += abs(first[index] - second[index])
    return total


@inlined
def _overdrawn(leaps: Leaps, x: np.ndarray) -> bool:
    """Whether the events drawn would take more people from some count than it has."""
    taken = leaps.cell[OUTFLOW]
    for cell in range(len(x)):
        taken[cell] = 0.0
    for channel in range(len(leaps.source)):
        source = leaps.source[channel]
        taken[source] += leaps.rate[DRAWN, channel]
        if source % WIDTH < COMPARTMENTS and taken[source] > x[source]:
            return True
    return False


@routine
def _hand_down(places: Commuters, work: Work, leaps: Leaps, root: Any, step: int, rng: np.ndarray) -> None:
    """Share the events of one transition among a zone's groups, in proportion to their counts."""
    count, pending, source, target = work.people, leaps.pending, SOURCE[step], TARGET[step]
    pending[0, 0], pending[0, 1] = root, leaps.rate[DRAWN, step]
    waiting = 1
    while waiting:
        waiting -= 1
        node, people = int(pending[waiting, 0]), pending[waiting, 1]
        if people == 0.0:
            continue
        if source < COMPARTMENTS:
            count[node, source] -= people
        count[node, target] += people
        if node < len(places.home):
            work.fired[places.home[node], step] += people
            continue
        heavy, light = places.children[node, 0], places.children[node, 1]
        first, second = count[heavy, source], count[light, source]
        share = binomial(rng, people, first / (first + second))
        if source < COMPARTMENTS:
            share = max(min(share, first), people - second)
        pending[waiting, 0], pending[waiting, 1] = heavy, share
        pending[waiting + 1, 0], pending[waiting + 1, 1] = light, people - share
        waiting += 2
