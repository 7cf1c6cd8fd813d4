"""Commuting, and no mobility at all: within a segment each zone runs by itself.

Small counts use the direct method. Where counts are large, the rates are bounded over a block of events, candidates
come at the ceiling's rate, and only the few between floor and ceiling need the true rate. That is thinning, so it is
exact, and it is fast because no event waits for the rates that the last one left.
"""

from typing import Any

import numpy as np

from abm.kernels.layout import NIGHT, Commuters, Work
from abm.kernels.sampling import binomial, exponential, gamma, uniform
from abm.kernels.tools import inlined, routine, stack
from zonemodel.language.bounds import HUGE

from .events import POLL, accepted, accumulate, blame, fire, halted, select
from .structure import COMMUTING, COMPARTMENTS, CONSTANT_N, SOURCE, TARGET, TIMED, TRANSITIONS, spans

BIRTHS = COMPARTMENTS
_SHORTEST = 32  # events in a block
_DOUBT = 0.08  # the largest share of candidates that may need a check


@inlined
def move_one(places: Commuters, count: np.ndarray, node: Any, source: Any, target: Any, chance: float) -> Any:
    """Move the person at this quantile of those in `source` below `node`. Returns their slot."""
    taken = 1.0 if source < BIRTHS else 0.0
    mark = chance * count[node, source]
    while node >= len(places.home):
        count[node, source] -= taken
        count[node, target] += 1.0
        heavy, light = places.children[node, 0], places.children[node, 1]
        if mark < count[heavy, source] or count[light, source] == 0.0:
            node = heavy
        else:
            mark -= count[heavy, source]
            node = light
    count[node, source] -= taken
    count[node, target] += 1.0
    return node


@routine
def run_zone(
    places: Commuters, work: Work, p: np.ndarray, zone: int, phase: int, t: float, end: float, rng: np.ndarray
) -> None:
    root, count = places.root[phase, zone], work.people
    x, at_start, fired = stack(COMPARTMENTS), stack(COMPARTMENTS), stack(TRANSITIONS)
    cumulative, sure = stack(TRANSITIONS), stack(TRANSITIONS)
    for c in range(COMPARTMENTS):
        x[c] = at_start[c] = count[root, c]
    for r in range(TRANSITIONS):
        fired[r] = 0.0
    own = at_start if CONSTANT_N else x
    block, total = 2 * _SHORTEST, 0.0
    while t < end and not halted(work):
        total = accumulate(x, own, p, t, end, cumulative)
        if not total > 0.0:
            break
        doubt = _bound(x, own, p, t, end, block, cumulative, sure) if total * (end - t) > _SHORTEST else 1.0
        if doubt <= _DOUBT:
            total = cumulative[TRANSITIONS - 1]
            candidates = block
            if not TIMED:  # when each candidate comes is then of no account, only how many come before the end
                span = gamma(rng, float(block)) / total
                if t + span >= end:
                    candidates = int(binomial(rng, block - 1.0, (end - t) / span))
                t = min(t + span, end)
            for _ in range(candidates):
                if TIMED:
                    t += exponential(rng) / total
                    if t >= end:
                        break
                mark = uniform(rng) * total
                if _in_doubt(cumulative, sure, mark) and not accepted(work, zone, x, own, p, t, cumulative, mark):
                    continue
                _fire(places, work, root, x, fired, cumulative, mark, rng)
            block = min(2 * block, POLL) if doubt < _DOUBT / 4.0 else block
        elif block > _SHORTEST and total * (end - t) > _SHORTEST:
            block //= 2
        else:
            for _ in range(4 * _SHORTEST):
                total = accumulate(x, own, p, t, end, cumulative)
                if not total > 0.0:
                    break
                t += exponential(rng) / total
                if t >= end:
                    break
                mark = uniform(rng) * total
                if not TIMED or accepted(work, zone, x, own, p, t, cumulative, mark):
                    _fire(places, work, root, x, fired, cumulative, mark, rng)
    if not COMMUTING:
        for c in range(COMPARTMENTS):
            count[root, c] = x[c]
        for r in range(TRANSITIONS):
            work.fired[zone, r] += fired[r]
    if total < 0.0:
        blame(work, zone, count[root], count[root], p, t, end)


@inlined
def _bound(x: Any, own: Any, p: Any, t: float, end: float, block: int, cumulative: Any, sure: Any) -> float:
    """Bound the rates over the next `block` events. Returns the share of the ceilings that is not sure.

    Transition r gets the stretch up to `cumulative[r]`, and a mark in it below `sure[r]` needs no check.
    """
    bounds = spans(x, own, p, t, end, float(block))
    total = certain = 0.0
    for r in range(TRANSITIONS):
        low, high = bounds[r]
        if not (0.0 <= low <= high < HUGE):
            return 1.0
        if SOURCE[r] < BIRTHS and x[SOURCE[r]] <= block:
            low = 0.0
        sure[r] = total + low
        certain += low
        total += high
        cumulative[r] = total
    return 1.0 - certain / total


@inlined
def _in_doubt(cumulative: Any, sure: Any, mark: float) -> bool:
    doubtful = False
    for r in range(TRANSITIONS):
        doubtful |= (mark >= sure[r]) & (mark < cumulative[r])
    return doubtful


@inlined
def _fire(places: Commuters, work: Work, root: Any, x: Any, fired: Any, cumulative: Any, mark: float, rng: Any) -> None:
    fire(x, fired, cumulative, mark)
    if COMMUTING:
        step = select(cumulative, TRANSITIONS, mark)
        slot = move_one(places, work.people, root, SOURCE[step], TARGET[step], uniform(rng))
        work.fired[places.home[slot], step] += 1.0


@routine
def populate(places: Commuters, work: Work, initial: np.ndarray, rng: np.ndarray) -> None:
    """Draw each zone's first cases from its residents, without replacement."""
    count = work.people
    for slot in range(len(places.home)):
        count[slot, _commonest(initial[places.home[slot]])] = places.size[slot]
    add_up(places, count, NIGHT)
    for zone in range(len(initial)):
        root, bulk = places.root[NIGHT, zone], _commonest(initial[zone])
        for c in range(COMPARTMENTS):
            if root < len(places.home):
                count[root, c] = initial[zone, c]
            elif c != bulk:
                for drawn in range(initial[zone, c]):
                    move_one(places, count, root, bulk, c, uniform(rng))
                    if drawn % POLL == 0 and halted(work):
                        return


@inlined
def _commonest(counts: np.ndarray) -> int:
    best = 0
    for c in range(COMPARTMENTS):
        best = c if counts[c] > counts[best] else best
    return best


@routine
def travel(places: Commuters, count: np.ndarray, epoch: int, phase: int, rng: np.ndarray) -> None:
    """Everyone comes home and, in the morning, some of the commuters stay there."""
    groups = places.chance.shape[1]
    for group in range(groups):
        stayed = len(places.home) - groups + group
        left = stayed - groups
        for c in range(COMPARTMENTS):
            people = count[left, c] + count[stayed, c]
            count[stayed, c] = 0.0 if phase == NIGHT else binomial(rng, people, 1.0 - places.chance[epoch, group, c])
            count[left, c] = people - count[stayed, c]
    add_up(places, count, phase)


@routine
def add_up(places: Commuters, count: np.ndarray, phase: int) -> None:
    for slot in range(len(places.home)):
        count[slot, BIRTHS] = places.births[phase, slot]
    for node in range(places.inner[phase, 0], places.inner[phase, 1]):
        heavy, light = places.children[node, 0], places.children[node, 1]
        for c in range(COMPARTMENTS + 1):
            count[node, c] = count[heavy, c] + count[light, c]
