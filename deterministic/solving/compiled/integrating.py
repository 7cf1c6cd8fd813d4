"""The kernel that takes the cohorts through a segment, by the method of Dormand and Prince of order 8.

Between journeys the zones are independent. They are integrated a **block** at a time, each with its own step, so the
work stays in the processor's cache. A block holds whole zones with all their strata, and each of its cells is a
**lane**.
"""

from typing import NamedTuple

import numpy as np

from deterministic.solving.compiled.interpreting import Program, interpret
from deterministic.solving.compiled.jit import inner, kernel, summing
from deterministic.solving.compiled.layout import Layout
from deterministic.solving.compiled.loops import add, all_between, clear, copy, total_of
from deterministic.solving.compiled.method import Method

# A block that needs more tries than this for a segment, which is at most a day, is stiff or caught at a jump.
_MOST_TRIES = 2000

# The control of the step, as in Hairer, Norsett and Wanner's DOP853.
_SAFETY = 0.9
_LEAST_FACTOR = 0.2
_MOST_FACTOR = 10.0
_ERROR_EXPONENT = -1 / 8
_WEIGHT_OF_THIRD_ORDER = 0.01


class Workspace(NamedTuple):
    """Room for one block. The last axis of all but `mixing` is the lane.

    Attributes
    ----------
    now, trial
        By entry, before and after a step. During it, the pairs of `trial` are those of the current stage.
    slopes
        By stage and pair.
    errors
        By order and pair.
    present, tolerance
        By compartment.
    hazards
        By transition.
    registers
        Those of the program.
    flux
        Of one flow.
    mixing
        The matrices of the mixes, transposed.
    """

    now: np.ndarray
    trial: np.ndarray
    slopes: np.ndarray
    errors: np.ndarray
    present: np.ndarray
    tolerance: np.ndarray
    hazards: np.ndarray
    registers: np.ndarray
    flux: np.ndarray
    mixing: np.ndarray


@kernel
def integrate(
    begun: np.ndarray,
    ended: np.ndarray,
    parameters: np.ndarray,
    start: float,
    end: float,
    steps: np.ndarray,
    layout: Layout,
    program: Program,
    method: Method,
    room: Workspace,
) -> bool:
    """Fill `ended` from `begun`, both by entry and cell. Returns False if the general solver must do it instead.

    `parameters` are by cell and parameter. `steps` is by block, and is kept up to date for the next segment.
    """
    width = len(room.present)
    lanes = len(room.flux)
    for block in range(len(steps)):
        first = block * lanes
        # Lanes past the last cell repeat the last zone, so that all loops are of one length.
        for lane in range(lanes):
            cell = _cell(first + lane, begun.shape[1], room.mixing.shape[2])
            for entry in range(len(begun)):
                room.now[entry, lane] = begun[entry, cell]
            for index in range(parameters.shape[1]):
                room.registers[width + index, lane] = parameters[cell, index]

        steps[block] = _cross(start, end, steps[block], layout, program, method, room)
        if steps[block] == 0:
            return False

        for entry in range(len(ended)):
            into = ended[entry, first : first + lanes]
            for lane in range(len(into)):
                value = room.now[entry, lane]
                into[lane] = value if value > method.gone else 0.0
    return _infected(ended, layout, method) >= method.all_but_gone or _infected(begun, layout, method) == 0


@inner
def _infected(cohorts: np.ndarray, layout: Layout, method: Method) -> float:
    infected = 0.0
    for pair in range(layout.pairs):
        if method.infected[layout.outcome[pair]]:
            infected += total_of(cohorts[pair])
    return infected


@inner
def _cell(index: int, cells: int, strata: int) -> int:
    if index < cells:
        return index
    return cells - strata + index % strata


@inner
def _cross(
    t: float, end: float, step: float, layout: Layout, program: Program, method: Method, room: Workspace
) -> float:
    """Take `room.now` from `t` to `end`. Returns the step to go on with, or 0 if it fails."""
    most_factor = _MOST_FACTOR
    for _ in range(_MOST_TRIES):
        if t >= end:
            return step
        reached = min(t + step, end)
        if reached == t or not _try_step(t, reached, layout, program, method, room):
            break
        length = reached - t
        error = length * _error(layout, method, room)
        factor = _SAFETY * error**_ERROR_EXPONENT
        if error < 1:
            copy(room.now, room.trial)
            suggested = length * min(factor, most_factor)
            # A step that `end` cut short is no reason to shorten the next.
            step = max(suggested, step) if t + step > end else suggested
            t = reached
            most_factor = _MOST_FACTOR
        else:
            step = length * (factor if factor > _LEAST_FACTOR else _LEAST_FACTOR)  # it may be NaN
            most_factor = 1.0
    return 0.0


@inner
def _try_step(t: float, reached: float, layout: Layout, program: Program, method: Method, room: Workspace) -> bool:
    """Fill `room.trial`. Returns False if a hazard at `t` is one that no rate should give."""
    length = reached - t
    people = room.trial[: layout.pairs]
    copy(room.trial, room.now)
    for stage in range(len(method.nodes)):
        copy(people, room.now)
        _add_slopes(people, length, method.coupling[stage], room.slopes)
        # Rounding must not take the last stage across a jump in t.
        _find_hazards(min(t + method.nodes[stage] * length, reached), layout, program, room)
        if stage == 0 and not all_between(room.hazards, method.lowest_hazard, method.highest_hazard):
            return False
        _find_slopes(room.slopes[stage], length * method.weights[stage], layout, room)
    copy(people, room.now)
    _add_slopes(people, length, method.weights, room.slopes)
    return True


@inner
def _find_hazards(t: float, layout: Layout, program: Program, room: Workspace) -> None:
    """As `Field.hazards`, of the people in `room.trial`."""
    lanes = len(room.flux)
    width = len(room.present)
    clear(room.present)
    for pair in range(layout.pairs):
        add(room.present[layout.outcome[pair]], 1.0, room.trial[pair])
    for compartment in range(width):
        for lane in range(lanes):
            room.registers[compartment, lane] = max(room.present[compartment, lane], program.least_count)
    for lane in range(lanes):
        room.registers[program.time, lane] = t

    interpret(program.instructions, room.registers, room.mixing)

    for transition in range(len(room.hazards)):
        hazard = room.hazards[transition]
        rate = room.registers[program.rate[transition]]
        if program.source[transition] == width:
            for lane in range(lanes):
                hazard[lane] = rate[lane]
            continue
        source = room.present[program.source[transition]]
        for lane in range(lanes):
            hazard[lane] = rate[lane] / source[lane] if source[lane] > 0 else 0.0


@inner
def _find_slopes(slopes: np.ndarray, weight: float, layout: Layout, room: Workspace) -> None:
    """Fill the `slopes` of the pairs. No rate reads the flows, so they take their `weight` of this stage at once."""
    clear(slopes)
    for flow in range(layout.pairs, len(room.trial)):
        flux = room.hazards[layout.outcome[flow]]  # a birth's hazard is its rate
        if layout.leaves[flow] >= 0:
            people = room.trial[layout.leaves[flow]]
            for lane in range(len(flux)):
                room.flux[lane] = flux[lane] * people[lane]
            flux = room.flux
            add(slopes[layout.leaves[flow]], -1.0, flux)
        if layout.enters[flow] >= 0:
            add(slopes[layout.enters[flow]], 1.0, flux)
        if weight != 0:
            add(room.trial[flow], weight, flux)


@summing
def _error(layout: Layout, method: Method, room: Workspace) -> float:
    """The root mean square of the step's errors over their tolerances, for each day of its length."""
    _find_tolerances(layout, method, room)
    fifth = room.errors[0]
    third = room.errors[1]
    clear(fifth)
    clear(third)
    _add_slopes(fifth, 1.0, method.fifth_order, room.slopes)
    _add_slopes(third, 1.0, method.third_order, room.slopes)
    of_fifth = 0.0
    of_third = 0.0
    for pair in range(layout.pairs):
        tolerance = room.tolerance[layout.outcome[pair]]
        for lane in range(len(tolerance)):
            of_fifth += (fifth[pair, lane] / tolerance[lane]) ** 2
            of_third += (third[pair, lane] / tolerance[lane]) ** 2
    if of_fifth == 0:
        return 0.0
    of_both = of_fifth + _WEIGHT_OF_THIRD_ORDER * of_third
    if not of_both < np.inf:
        return np.inf
    return of_fifth / np.sqrt(of_both) / np.sqrt(room.tolerance.size)


@summing
def _find_tolerances(layout: Layout, method: Method, room: Workspace) -> None:
    """By compartment and lane. That on the infected follows the block's own total down a trough, at every step."""
    clear(room.tolerance)
    infected = 0.0
    for pair in range(layout.pairs):
        compartment = layout.outcome[pair]
        total = 0.0
        for lane in range(len(room.flux)):
            size = max(abs(room.now[pair, lane]), abs(room.trial[pair, lane]))
            room.tolerance[compartment, lane] += method.relative * size
            total += size
        if method.infected[compartment]:
            infected += total

    for compartment in range(len(room.tolerance)):
        absolute = method.absolute
        if method.infected[compartment] and infected > method.gone:
            absolute = min(method.of_infected * infected, absolute)
        for lane in range(len(room.flux)):
            room.tolerance[compartment, lane] += absolute


@summing
def _add_slopes(into: np.ndarray, length: float, weights: np.ndarray, slopes: np.ndarray) -> None:
    for stage in range(len(slopes)):
        if weights[stage] != 0:
            factor = length * weights[stage]
            target = into.flat
            slope = slopes[stage].flat
            for index in range(into.size):
                target[index] += factor * slope[index]
