"""The rates of a place, by rejection from bounds (after Thanh, Priami and Zunino 2014).

Computing the rates anew after an event costs a step for each transition, in each stratum, in each place that its person
visits. Where those are many, each count gets a **box** about its value instead, and interval arithmetic gives each
rate a floor and a ceiling that hold while all counts stay in their boxes. Candidates come at the rate of the ceilings,
and only those between floor and ceiling need the true rate. That is thinning, so it is exact. The bounds are made anew
when a count leaves its box.

`first` is a place's first cell. `row` is the place's row in the arrays of bounds, which is 0 where zones run by
themselves.
"""

import math

import numpy as np

from abm.gillespie.boxes import HIGH, LOW, PRESENT, RESIDENT, Boxes
from abm.kernels.halting import report
from abm.kernels.jit import Doubles, inlined, routine, stack
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.shares import Shares
from abm.kernels.layout.work import Work
from zonemodel.language.bounds import HUGE

from ...kernels.template.structure import (
    AGEING,
    AGES,
    ANY_MAY_BE_UNDEFINED,
    CHANNELS,
    COLUMNS,
    COMPARTMENTS,
    MAY_BE_UNDEFINED,
    MIGRATION,
    POOL_MATRIX,
    POOL_QUANTITY,
    POOLS,
    QUANTITIES,
    READ_ALONE,
    READ_IN_N,
    READS_POOLS,
    SHARING,
    SOURCE,
    STRATA,
    TRANSITIONS,
    ZONE_BY_ZONE,
    cell_rates,
    cell_spans,
    quantities,
    quantity_spans,
)
from .publishing import box_closely
from .sharing import count_present

OWN = RESIDENT if SHARING else PRESENT  # the kind of count that makes up N

FIRST_MOVE = TRANSITIONS + COMPARTMENTS * AGEING  # among the channels of a cell
NO_EVENT = -1  # in place of a channel

# A box reaches so far to each side of a count x: LEAST + ROOTS sqrt(x) + SHARE x. Wider boxes last longer, and leave
# more candidates in doubt. These are rules of thumb, which bear on speed alone, as do those after them.
_LEAST = 2.0
_ROOTS = 0.5
_SHARE = 0.01 if SHARING and STRATA else 0.02  # a doubt is dearer where it needs all visitors counted
_SHARE_OF_CELL = 0.01  # for a count that is read only as a part of N
_LEAST_SURE = 0.02  # a rate near a pole can have a ceiling so high that no candidate would ever be accepted
# The slack is given up where less than this share of the candidates is sure, and more than so many are to come.
_HOPELESS_SHARE = 1e-3
_MANY_CANDIDATES = 1000.0

_NEGLIGIBLE = 1e-300  # a total rate whose reciprocal is near overflow, and at which no event will ever come

ROOM_FOR_POOLS = max(POOLS, 1)


@inlined
def strata_of(boxes: Boxes) -> int:
    """Their number. Without strata it is a constant, so that the loops over them vanish."""
    return len(boxes.ageing) if STRATA else 1


@inlined
def split(channel: int) -> tuple[int, int]:
    """The stratum of a place's channel, and its index among the channels of that cell."""
    if not STRATA:
        return 0, channel
    stratum = int(np.uint64(channel) // np.uint64(CHANNELS))  # without signs, the division needs no correction
    return stratum, channel - stratum * CHANNELS


@inlined
def own_of(places: Commuters, work: Work, phase: int, cell: int) -> np.ndarray:
    """The counts that make up the cell's N. `places` may be of any kind, but is read only if it is `Commuters`."""
    if ZONE_BY_ZONE:
        return work.people[places.root[phase, cell]]
    return work.people[cell]


@inlined
def escaped(box: np.ndarray, counts: Doubles, source: int, target: int) -> bool:
    """Whether the count of `source` has fallen out of its box, or that of `target` has risen out of it."""
    return (counts[source] < box[LOW, source]) | (counts[target] > box[HIGH, target])


@inlined
def may_escape(box: np.ndarray, published: Doubles, column: int, slack: float) -> bool:
    """Whether a count that is within `slack` of the published one can be outside its box."""
    if column >= COMPARTMENTS:
        return False
    margin = slack * published[column]
    return (published[column] - margin < box[LOW, column]) | (published[column] + margin > box[HIGH, column])


@routine
def bound_place(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    phase: int,
    first: int,
    row: int,
    t: float,
    end: float,
) -> float:
    """Make the place's boxes and bounds, up to the day `end`. Returns the total of the ceilings: 0 after a bad rate.

    Where the slack reaches a pole of a rate, the bounds are of no use although the rate is good. Then nothing is
    reported, `boxes.needs_no_slack` is set, and the caller must start afresh without any.
    """
    cumulative = work.cumulative[row]
    slack = boxes.slack[0] if SHARING else 0.0
    width = 1.0
    while True:
        _make_boxes(places, work, boxes, parameters, phase, first, row, t, end, width, slack)
        floors, lowest, bad_channel, bad_rate = _lay_out(
            places, work, boxes, parameters, epoch, phase, first, row, t, end
        )
        total = cumulative[len(cumulative) - 1]
        if width == 0.0 or (bad_channel == NO_EVENT and floors >= _LEAST_SURE * total):
            break
        width = 0.0  # if the boxes give no useful bounds, the counts themselves do

    is_near_pole = floors < _HOPELESS_SHARE * total and total * (end - t) > _MANY_CANDIDATES
    if slack > 0.0 and (bad_channel != NO_EVENT or is_near_pole):
        boxes.needs_no_slack[0] = True
        total = 0.0
    elif bad_channel != NO_EVENT:
        report(work, first + bad_channel // CHANNELS, bad_channel % CHANNELS, t, bad_rate)
        total = 0.0
    elif lowest < 0.0 or ANY_MAY_BE_UNDEFINED:  # few candidates would come to such a rate, so it is looked for now
        for channel in range(len(cumulative)):
            _, index = split(channel)
            may_be_negative = lowest < 0.0 and boxes.sure[row, channel] == _start_of(cumulative, channel)
            if may_be_negative or (index < TRANSITIONS and MAY_BE_UNDEFINED[index]):
                _true_rate(places, work, boxes, parameters, epoch, phase, first, t, channel)
    if total < _NEGLIGIBLE:
        total = 0.0
    cumulative[len(cumulative) - 1] = total
    if total > 0.0:
        _fill_guide(boxes.guide[row], cumulative)
    return total


@inlined
def _make_boxes(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    phase: int,
    first: int,
    row: int,
    t: float,
    end: float,
    width: float,
    slack: float,
) -> None:
    """Those of all a place's cells, and the spans of its pools."""
    strata = strata_of(boxes)
    for stratum in range(strata):
        cell = first + stratum
        box = boxes.box[row * strata + stratum]
        own = own_of(places, work, phase, cell)
        if SHARING:
            _make_box(box[PRESENT], work.present[cell], width, slack)
        _make_box(box[OWN], own, width, 0.0)
        if POOLS:
            spans = quantity_spans(box[PRESENT], box[OWN], own, parameters[cell], t, end)
            for quantity in range(QUANTITIES):
                boxes.quantity[quantity, LOW, stratum], boxes.quantity[quantity, HIGH, stratum] = spans[quantity]
    if POOLS:
        bound_pools(boxes)


@inlined
def _lay_out(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    phase: int,
    first: int,
    row: int,
    t: float,
    end: float,
) -> tuple[float, float, int, float]:
    """Lay the ceilings of a place's channels end to end.

    Returns the sum of their floors, the lowest floor, a channel whose ceiling is bad or NO_EVENT, and that ceiling.
    """
    strata = strata_of(boxes)
    cumulative = work.cumulative[row]
    sure = boxes.sure[row]
    m_low = stack(ROOM_FOR_POOLS)
    m_high = stack(ROOM_FOR_POOLS)
    total = 0.0
    floors = 0.0
    lowest = 0.0
    bad_channel = NO_EVENT
    bad_rate = 0.0
    for stratum in range(strata):
        cell = first + stratum
        box = boxes.box[row * strata + stratum]
        if POOLS:
            for pool in range(POOLS):
                m_low[pool] = boxes.pool[pool, LOW, stratum]
                m_high[pool] = boxes.pool[pool, HIGH, stratum]
        own = own_of(places, work, phase, cell)
        bounds = cell_spans(box[PRESENT], box[OWN], own, parameters[cell], t, end, m_low, m_high)
        for index in range(CHANNELS):
            if index < TRANSITIONS:
                floor, ceiling = _guarded(bounds[index], box[PRESENT], SOURCE[index])
            else:
                hazard, compartment = _linear_channel(places, boxes, epoch, cell, stratum, index)
                floor = 0.0
                ceiling = 0.0
                if READ_ALONE[compartment]:  # nobody ages or migrates from any other, and its box may have no ends
                    floor = hazard * box[OWN, LOW, compartment]
                    ceiling = hazard * box[OWN, HIGH, compartment]
            channel = stratum * CHANNELS + index
            if not 0.0 <= ceiling < HUGE:
                bad_channel = channel
                bad_rate = ceiling
            lowest = min(lowest, floor)
            floor = max(0.0, floor)  # in this order, a NaN gives 0
            sure[channel] = total + floor
            floors += floor
            total += ceiling
            cumulative[channel] = total
    return floors, lowest, bad_channel, bad_rate


@inlined
def _make_box(box: np.ndarray, counts: np.ndarray, width: float, slack: float) -> None:
    """A count above 0 stays above 0 within its box, and 0 stays 0. So no bound comes from a division by nobody."""
    in_cell = 0.0
    for compartment in range(COMPARTMENTS):
        if READ_IN_N[compartment]:
            in_cell += counts[compartment]
    for column in range(COLUMNS):
        low = -np.inf
        high = np.inf
        if READ_ALONE[column]:
            count = counts[column]
            reach = width * (_LEAST + _ROOTS * math.sqrt(count) + _SHARE * count) + slack * count
            low = count - min(reach, 0.5 * count)
            high = count + min(reach, 2.0 * count)
        elif READ_IN_N[column]:
            reach = width * _SHARE_OF_CELL * in_cell + slack * counts[column]
            low = max(counts[column] - reach, 0.0)
            high = counts[column] + reach
        box[LOW, column] = low
        box[HIGH, column] = high


@routine
def bound_pools(boxes: Boxes) -> None:
    """No matrix has a negative entry, so the low ends give the low end, and the high ends the high one."""
    strata = len(boxes.ageing)
    for pool in range(POOLS):
        matrix = boxes.matrices[POOL_MATRIX[pool]]
        for side in (LOW, HIGH):
            sums = boxes.pool[pool, side]
            for stratum in range(strata):
                sums[stratum] = 0.0
            for other in range(strata):
                value = boxes.quantity[POOL_QUANTITY[pool], side, other]
                weights = matrix[other]
                for stratum in range(strata):
                    sums[stratum] += weights[stratum] * value


@inlined
def _guarded(bound: tuple[float, float], box: np.ndarray, source: int) -> tuple[float, float]:
    """The floor and ceiling of a transition, whose rate is 0 while its source is empty whatever its formula says."""
    if source < COMPARTMENTS and box[HIGH, source] <= 0.0:
        return 0.0, 0.0
    return bound


@inlined
def _linear_channel(routes: Routes, boxes: Boxes, epoch: int, cell: int, stratum: int, index: int) -> tuple[float, int]:
    """The hazard of a channel that is no transition, and its compartment. `routes` is read only under migration."""
    if MIGRATION:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if index >= FIRST_MOVE:
            return routes.leaving[epoch, cell, index - FIRST_MOVE], index - FIRST_MOVE
    compartment = index - TRANSITIONS
    return boxes.ageing[stratum] * AGES[compartment], compartment


@inlined
def _fill_guide(guide: np.ndarray, cumulative: np.ndarray) -> None:
    """The guide table of Chen and Asau (1974). Each entry is the first channel that ends in its part or later."""
    parts_per_rate = len(guide) / cumulative[len(cumulative) - 1]
    for part in range(len(guide)):
        guide[part] = 0
    # Counting the channels that end before each part takes no branch that depends on the rates.
    for channel in range(len(cumulative)):
        next_part = int(cumulative[channel] * parts_per_rate) + 1
        if next_part < len(guide):
            guide[next_part] += 1
    for part in range(1, len(guide)):
        guide[part] += guide[part - 1]


@inlined
def candidate(work: Work, boxes: Boxes, row: int, mark: float, parts_per_rate: float) -> int:
    """The channel whose stretch holds a mark that is below the place's total."""
    guide = boxes.guide[row]
    part = min(int(mark * parts_per_rate), len(guide) - 1)
    channel = int(guide[part])
    channel += mark >= work.cumulative[row, channel]  # the first step has no branch, which would be mispredicted
    while mark >= work.cumulative[row, channel]:
        channel += 1
    return channel


@inlined
def is_event(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    phase: int,
    first: int,
    row: int,
    t: float,
    channel: int,
    mark: float,
) -> bool:
    """Whether a mark between its channel's floor and ceiling falls within the true rate."""
    into_stretch = mark - _start_of(work.cumulative[row], channel)
    if SHARING:  # counting all visitors is dear, and closer bounds settle most doubts
        floor, ceiling = _close_span(places, work, boxes, parameters, epoch, first, t, channel)
        if floor >= 0.0 and (into_stretch < floor or into_stretch >= ceiling) and ceiling < HUGE:
            return into_stretch < floor
    return into_stretch < _true_rate(places, work, boxes, parameters, epoch, phase, first, t, channel)


@routine
def _close_span(
    shares: Shares, work: Work, boxes: Boxes, parameters: np.ndarray, epoch: int, first: int, t: float, channel: int
) -> tuple[float, float]:
    """A floor and a ceiling for the channel's rate now. They say nothing unless it is a transition within one cell."""
    stratum, index = split(channel)
    if index >= TRANSITIONS or READS_POOLS[index]:
        return 0.0, np.inf
    cell = first + stratum
    box_closely(shares, shares.share[epoch], work, boxes, cell)
    m = stack(ROOM_FOR_POOLS)  # this rate reads none
    for pool in range(POOLS):
        m[pool] = 0.0
    return cell_spans(boxes.close[PRESENT], boxes.close[OWN], work.people[cell], parameters[cell], t, t, m, m)[index]


@inlined
def _start_of(cumulative: np.ndarray, channel: int) -> float:
    """Where a channel's stretch begins."""
    return cumulative[channel - 1] if channel > 0 else 0.0


@routine
def _true_rate(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    phase: int,
    first: int,
    t: float,
    channel: int,
) -> float:
    """That of one channel, from the counts as they are. A bad one is reported."""
    stratum, index = split(channel)
    cell = first + stratum
    own = own_of(places, work, phase, cell)
    if index >= TRANSITIONS:
        hazard, compartment = _linear_channel(places, boxes, epoch, cell, stratum, index)
        return hazard * own[compartment]

    m = stack(ROOM_FOR_POOLS)
    for pool in range(POOLS):
        m[pool] = 0.0
    if POOLS:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if READS_POOLS[index]:
            for other in range(len(boxes.ageing)):
                there = first + other
                x = _truly_present(places, work, boxes, epoch, phase, there)
                values = quantities(x, own_of(places, work, phase, there), parameters[there], t)
                for pool in range(POOLS):
                    m[pool] += boxes.matrices[POOL_MATRIX[pool], other, stratum] * values[POOL_QUANTITY[pool]]
    rate = cell_rates(_truly_present(places, work, boxes, epoch, phase, cell), own, parameters[cell], t, m)[index]
    if not 0.0 <= rate < HUGE:
        report(work, cell, index, t, rate)
    return rate


@inlined
def _truly_present(places: Shares, work: Work, boxes: Boxes, epoch: int, phase: int, cell: int) -> np.ndarray:
    """The counts of those in a cell, published or not. They hold until the next call."""
    if SHARING:
        count_present(places, places.share[epoch], work.people, cell, boxes.counted)
        return boxes.counted
    return own_of(places, work, phase, cell)
