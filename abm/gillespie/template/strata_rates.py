"""The rates of a place with strata, by rejection from bounds (after Thanh, Priami and Zunino 2014).

An event changes the force of infection on every stratum, so computing the rates anew would cost as many steps as there
are strata. Instead each count gets a **box** about its value, and interval arithmetic gives each rate a floor and a
ceiling that hold while all counts stay in their boxes. Candidates come at the rate of the ceilings, and only those
between floor and ceiling need the true rate. That is thinning, so it is exact. The bounds are made anew when a count
leaves its box.

`first` is a place's first cell. `row` is the place's row in the arrays of bounds, which is 0 where zones run by
themselves.
"""

import math

import numpy as np

from abm.gillespie.boxes import HIGH, LOW, Boxes
from abm.kernels.halting import report
from abm.kernels.jit import Doubles, inlined, pasted, routine, stack
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.work import Work
from zonemodel.language.bounds import HUGE

from ...kernels.template.structure import (
    AGEING,
    AGES,
    CHANNELS,
    COLUMNS,
    COMPARTMENTS,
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
    TRANSITIONS,
    ZONE_BY_ZONE,
    cell_rates,
    cell_spans,
    quantities,
    quantity_spans,
)

# The kinds of count in `Boxes.box`.
PRESENT = 0
OWN = 1 if SHARING else PRESENT

FIRST_MOVE = TRANSITIONS + COMPARTMENTS * AGEING  # among the channels of a cell
NO_EVENT = -1  # in place of a channel

# A box reaches so far to each side of a count x: LEAST + ROOTS sqrt(x) + SHARE x. Wider boxes last longer, and leave
# more candidates in doubt. These are rules of thumb, which bear on speed alone, as do the next two.
_LEAST = 2.0
_ROOTS = 0.5
_SHARE = 0.02
_SHARE_OF_CELL = 0.01  # for a count that is read only as a part of N
_LEAST_SURE = 0.02  # a rate near a pole can have a ceiling so high that no candidate would ever be accepted

ROOM_FOR_POOLS = max(POOLS, 1)


@pasted
def present_in(places: Commuters, work: Work, phase: int, cell: int) -> np.ndarray:
    """The counts of those in a cell now. `places` may be of any kind, but is read only if it is `Commuters`."""
    if SHARING:
        return work.present[cell]
    return work.people[_row_of(places, phase, cell)]


@pasted
def own_of(places: Commuters, work: Work, phase: int, cell: int) -> np.ndarray:
    """The counts that make up the cell's N."""
    return work.people[_row_of(places, phase, cell)]


@inlined
def _row_of(places: Commuters, phase: int, cell: int) -> int:
    if ZONE_BY_ZONE:
        return places.root[phase, cell]
    return cell


@inlined
def escaped(box: np.ndarray, counts: Doubles, source: int, target: int) -> bool:
    """Whether the count of `source` has fallen out of its box, or that of `target` has risen out of it."""
    return (counts[source] < box[LOW, source]) | (counts[target] > box[HIGH, target])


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
    """Make the place's boxes and bounds, up to the day `end`. Returns the total of the ceilings: 0 after a bad rate."""
    strata = len(boxes.ageing)
    cumulative = work.cumulative[row]
    sure = boxes.sure[row]
    m_low = stack(ROOM_FOR_POOLS)
    m_high = stack(ROOM_FOR_POOLS)

    for width in (1.0, 0.0):  # if the boxes give no useful bounds, the counts themselves do
        for stratum in range(strata):
            cell = first + stratum
            box = boxes.box[row * strata + stratum]
            own = own_of(places, work, phase, cell)
            _make_box(box[PRESENT], present_in(places, work, phase, cell), width)
            if SHARING:
                _make_box(box[OWN], own, width)
            if POOLS:
                spans = quantity_spans(box[PRESENT], box[OWN], own, parameters[cell], t, end)
                for quantity in range(QUANTITIES):
                    boxes.quantity[quantity, LOW, stratum], boxes.quantity[quantity, HIGH, stratum] = spans[quantity]
        bound_pools(boxes)

        total = 0.0
        floors = 0.0
        bad_channel = NO_EVENT
        bad_rate = 0.0
        for stratum in range(strata):
            cell = first + stratum
            box = boxes.box[row * strata + stratum]
            for pool in range(POOLS):
                m_low[pool] = boxes.pool[pool, LOW, stratum]
                m_high[pool] = boxes.pool[pool, HIGH, stratum]
            own = own_of(places, work, phase, cell)
            bounds = cell_spans(box[PRESENT], box[OWN], own, parameters[cell], t, end, m_low, m_high)
            for index in range(CHANNELS):
                channel = stratum * CHANNELS + index
                if index < TRANSITIONS:
                    floor, ceiling = _guarded(bounds[index], box[PRESENT], SOURCE[index])
                else:
                    hazard, compartment = _linear_channel(places, boxes, epoch, cell, stratum, index)
                    floor = hazard * box[OWN, LOW, compartment]
                    ceiling = hazard * box[OWN, HIGH, compartment]
                if not 0.0 <= ceiling < HUGE:
                    bad_channel = channel
                    bad_rate = ceiling
                sure[channel] = total + floor
                floors += floor
                total += ceiling
                cumulative[channel] = total
        if bad_channel == NO_EVENT and floors >= _LEAST_SURE * total:
            break

    if bad_channel != NO_EVENT:
        report(work, first + bad_channel // CHANNELS, bad_channel % CHANNELS, t, bad_rate)
        total = 0.0
        cumulative[len(cumulative) - 1] = total
    if total > 0.0:
        _fill_guide(boxes.guide[row], cumulative)
    return total


@inlined
def _make_box(box: np.ndarray, counts: np.ndarray, width: float) -> None:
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
            reach = width * (_LEAST + _ROOTS * math.sqrt(count) + _SHARE * count)
            low = count - min(reach, 0.5 * count)
            high = count + min(reach, 2.0 * count)
        elif READ_IN_N[column]:
            reach = width * _SHARE_OF_CELL * in_cell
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
    floor, ceiling = bound
    if source < COMPARTMENTS and box[HIGH, source] <= 0.0:
        return 0.0, 0.0
    if not floor > 0.0:
        floor = 0.0
    return floor, ceiling


@inlined
def _linear_channel(routes: Routes, boxes: Boxes, epoch: int, cell: int, stratum: int, index: int) -> tuple[float, int]:
    """The hazard of a channel that is no transition, and its compartment. `routes` is read only under migration."""
    if MIGRATION:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if index >= FIRST_MOVE:
            return routes.leaving[epoch, cell, index - FIRST_MOVE], index - FIRST_MOVE
    compartment = index - TRANSITIONS
    return boxes.ageing[stratum] * AGES[compartment], compartment


@pasted
def _fill_guide(guide: np.ndarray, cumulative: np.ndarray) -> None:
    """The guide table of Chen and Asau (1974). Each entry is the first channel that ends in its part or later."""
    parts_per_rate = len(guide) / cumulative[len(cumulative) - 1]
    for part in range(len(guide)):
        guide[part] = 0
    # Counting the channels that end before each part takes no branch that depends on the rates.
    for channel in range(len(cumulative)):
        next_part = np.int64(cumulative[channel] * parts_per_rate) + 1
        if next_part < len(guide):
            guide[next_part] += 1
    for part in range(1, len(guide)):
        guide[part] += guide[part - 1]


@inlined
def candidate(work: Work, boxes: Boxes, row: int, mark: float, parts_per_rate: float) -> np.uint64:
    """The channel whose stretch holds a mark that is below the place's total."""
    guide = boxes.guide[row]
    part = min(int(mark * parts_per_rate), len(guide) - 1)
    channel = np.uint64(guide[np.uint64(part)])
    while mark >= work.cumulative[row, channel]:
        channel += np.uint64(1)
    return channel


@routine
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
    channel: np.uint64,
    mark: float,
) -> bool:
    """Whether a mark between its channel's floor and ceiling falls within the true rate."""
    stratum = np.int64(channel) // CHANNELS
    index = np.int64(channel) % CHANNELS
    cell = first + stratum
    into_stretch = mark
    if channel > 0:
        into_stretch -= work.cumulative[row, np.int64(channel) - 1]
    own = own_of(places, work, phase, cell)
    if index >= TRANSITIONS:
        hazard, compartment = _linear_channel(places, boxes, epoch, cell, stratum, index)
        return into_stretch < hazard * own[compartment]

    m = stack(ROOM_FOR_POOLS)
    for pool in range(POOLS):
        m[pool] = 0.0
    if POOLS:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if READS_POOLS[index]:
            for other in range(len(boxes.ageing)):
                there = first + other
                x = present_in(places, work, phase, there)
                values = quantities(x, own_of(places, work, phase, there), parameters[there], t)
                for pool in range(POOLS):
                    m[pool] += boxes.matrices[POOL_MATRIX[pool], other, stratum] * values[POOL_QUANTITY[pool]]
    rate = cell_rates(present_in(places, work, phase, cell), own, parameters[cell], t, m)[index]
    if not 0.0 <= rate < HUGE:
        report(work, cell, index, t, rate)
    return into_stretch < rate
