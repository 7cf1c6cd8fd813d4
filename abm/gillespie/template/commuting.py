"""Commuting, and no mobility at all: within a segment each zone runs by itself.

Small counts use the direct method. Where counts are large, the rates are bounded over a block of events, candidates
come at the ceiling's rate, and only the few between floor and ceiling need the true rate. That is thinning, so it is
exact, and it is fast because no event waits for the rates that the last one left.
"""

import numpy as np

from abm.kernels.halting import POLL, halted
from abm.kernels.jit import Doubles, inlined, pasted, routine, stack
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.work import Work
from abm.kernels.sampling import binomial, exponential, gamma, uniform
from zonemodel.language.bounds import HUGE

from ...kernels.template.structure import COMMUTING, COMPARTMENTS, CONSTANT_N, SOURCE, TARGET, TIMED, TRANSITIONS, spans
from ...kernels.template.trees import BIRTHS, move_one
from .events import LAST_TRANSITION, accepted, accumulate, blame, fire, select

# Rules of thumb, which bear on speed alone. A longer block repays the cost of its bounds better, but they are wider.
_SHORTEST_BLOCK = 32  # candidates
_FIRST_BLOCK = 2 * _SHORTEST_BLOCK
_MOST_DOUBT = 0.08  # the largest share of a block's candidates that may need the true rate
_LITTLE_DOUBT = _MOST_DOUBT / 4.0  # doubt grows about as the block does, so below this a block can safely be doubled
_DIRECT_EVENTS = 4 * _SHORTEST_BLOCK  # by the direct method, before a block is tried again

_ALL_IN_DOUBT = 1.0

# Where nothing but an event changes the rates, a wait that passes the end of a segment still holds in the next. It is
# kept in `Work.next_event`, so that a day without events costs next to nothing.
_KEEPS_WAIT = not COMMUTING and not TIMED
NOT_DRAWN = -1.0  # before the end of every segment, so that the zone is run


@routine
def run_zone(
    places: Commuters, work: Work, p: np.ndarray, zone: int, phase: int, t: float, end: float, rng: np.ndarray
) -> None:
    """Every event in one zone from `t` to `end`."""
    root = places.root[phase, zone]
    count = work.people

    # The zone's state is copied to the stack, where the compiler can keep it in registers.
    x = stack(COMPARTMENTS)
    at_start = stack(COMPARTMENTS)
    fired = stack(TRANSITIONS)
    cumulative = stack(TRANSITIONS)
    sure = stack(TRANSITIONS)
    for compartment in range(COMPARTMENTS):
        x[compartment] = count[root, compartment]
        at_start[compartment] = x[compartment]
    for transition in range(TRANSITIONS):
        fired[transition] = 0.0
    own = at_start if CONSTANT_N else x  # a constant N is then added up, and divided by, only once

    if _KEEPS_WAIT:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if work.next_event[zone] != NOT_DRAWN:
            t = work.next_event[zone]
            mark = uniform(rng) * accumulate(x, own, p, t, end, cumulative)
            fire(x, fired, cumulative, mark)

    block = _FIRST_BLOCK
    total = 0.0
    while t < end and not halted(work):
        total = accumulate(x, own, p, t, end, cumulative)
        if not total > 0.0:
            break
        many_to_come = total * (end - t) > _SHORTEST_BLOCK
        doubt = _ALL_IN_DOUBT
        if many_to_come:
            doubt = _bound(x, own, p, t, end, block, cumulative, sure)

        if doubt <= _MOST_DOUBT:
            t = _run_block(places, work, zone, root, x, own, p, fired, cumulative, sure, block, t, end, rng)
            if doubt < _LITTLE_DOUBT:
                block = min(2 * block, POLL)
        elif many_to_come and block > _SHORTEST_BLOCK:
            block //= 2
        else:
            t, total = _run_directly(places, work, zone, root, x, own, p, fired, cumulative, t, end, rng)

    if not COMMUTING:  # with commuters, `_fire` has kept these up to date
        for compartment in range(COMPARTMENTS):
            count[root, compartment] = x[compartment]
        for transition in range(TRANSITIONS):
            work.fired[zone, transition] += fired[transition]
    if _KEEPS_WAIT:
        work.next_event[zone] = t if t > end else NOT_DRAWN  # a block stops at the end, and draws nothing beyond it
        if total == 0.0 and t < end:
            work.next_event[zone] = np.inf
    if total < 0.0:
        blame(work, zone, count[root], count[root], p, t, end)


@pasted
def _run_block(
    places: Commuters,
    work: Work,
    zone: int,
    root: int,
    x: Doubles,
    own: Doubles,
    p: Doubles,
    fired: Doubles,
    cumulative: Doubles,
    sure: Doubles,
    block: int,
    t: float,
    end: float,
    rng: np.ndarray,
) -> float:
    """`block` candidates at the constant rate of the ceilings, or those that come before `end`. Returns the day."""
    total = cumulative[LAST_TRANSITION]
    candidates = block
    day = t
    if not TIMED:
        # When each candidate comes is of no account, only how many come before the end. The last comes after a sum of
        # exponential waits, which is gamma, and given that, the others are uniform before it.
        duration = gamma(rng, float(block)) / total
        if t + duration >= end:
            candidates = int(binomial(rng, block - 1.0, (end - t) / duration))
        day = min(t + duration, end)
    for _ in range(candidates):
        if TIMED:
            day += exponential(rng) / total
            if day >= end:
                break
        mark = uniform(rng) * total
        if _in_doubt(cumulative, sure, mark) and not accepted(work, zone, x, own, p, day, cumulative, mark):
            continue
        _fire(places, work, root, x, fired, cumulative, mark, rng)
    return day


@pasted
def _run_directly(
    places: Commuters,
    work: Work,
    zone: int,
    root: int,
    x: Doubles,
    own: Doubles,
    p: Doubles,
    fired: Doubles,
    cumulative: Doubles,
    t: float,
    end: float,
    rng: np.ndarray,
) -> tuple[float, float]:
    """Some events by the direct method (Gillespie 1977). Returns the day, and the last total rate or BAD_RATE.

    Rates that depend on the time are thinned from their ceilings.
    """
    day = t
    total = 0.0
    for _ in range(_DIRECT_EVENTS):
        total = accumulate(x, own, p, day, end, cumulative)
        if not total > 0.0:
            break
        day += exponential(rng) / total
        if day >= end:
            break
        mark = uniform(rng) * total
        if not TIMED or accepted(work, zone, x, own, p, day, cumulative, mark):
            _fire(places, work, root, x, fired, cumulative, mark, rng)
    return day, total


@inlined
def _bound(
    x: Doubles, own: Doubles, p: Doubles, t: float, end: float, block: int, cumulative: Doubles, sure: Doubles
) -> float:
    """Bound the rates over the next `block` events. Returns the share of the ceilings that is not sure.

    An event changes a count by at most 1, so the bounds hold whichever events come. A transition gets the stretch up
    to its `cumulative`, and a mark in it below its `sure` is under the floor and needs no check.
    """
    bounds = spans(x, own, p, t, end, float(block))
    sum_of_ceilings = 0.0
    sum_of_floors = 0.0
    for transition in range(TRANSITIONS):
        floor, ceiling = bounds[transition]
        if not (0.0 <= floor <= ceiling < HUGE):
            return _ALL_IN_DOUBT
        if SOURCE[transition] < BIRTHS and x[SOURCE[transition]] <= block:
            floor = 0.0  # the source could run empty, and then the rate is 0 whatever its formula says
        sure[transition] = sum_of_ceilings + floor
        sum_of_floors += floor
        sum_of_ceilings += ceiling
        cumulative[transition] = sum_of_ceilings
    return 1.0 - sum_of_floors / sum_of_ceilings


@inlined
def _in_doubt(cumulative: Doubles, sure: Doubles, mark: float) -> bool:
    """Whether the mark lies between some transition's floor and its ceiling, found without a branch."""
    doubtful = False
    for transition in range(TRANSITIONS):
        doubtful |= (mark >= sure[transition]) & (mark < cumulative[transition])
    return doubtful


@inlined
def _fire(
    places: Commuters,
    work: Work,
    root: int,
    x: Doubles,
    fired: Doubles,
    cumulative: Doubles,
    mark: float,
    rng: np.ndarray,
) -> None:
    """Apply the transition at `mark`. With commuters, draw the group that it happens to, and count it at their home."""
    fire(x, fired, cumulative, mark)
    if COMMUTING:
        transition = select(cumulative, mark)
        slot = move_one(places, work.people, root, SOURCE[transition], TARGET[transition], uniform(rng))
        work.fired[places.home[slot], transition] += 1.0
