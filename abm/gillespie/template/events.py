"""Choosing one zone's next transition.

The rates are laid end to end, and `cumulative` holds their running sums. A `mark` that is uniform below the total then
falls in each transition's stretch with a chance in proportion to its rate.
"""

from abm.kernels.halting import report
from abm.kernels.jit import Doubles, inlined, one_if, routine, stack
from abm.kernels.layout.work import Work
from zonemodel.language.bounds import HUGE

from ...kernels.template.structure import CHANGE, COMPARTMENTS, TRANSITIONS, ceilings, rates

LAST_TRANSITION = TRANSITIONS - 1  # its running sum is the total
BAD_RATE = -1.0  # in place of a total


@inlined
def accumulate(x: Doubles, own: Doubles, p: Doubles, t: float, until: float, cumulative: Doubles) -> float:
    """Fill in the running sums of the rates, or of their ceilings up to `until`. Returns the total, or BAD_RATE."""
    values = ceilings(x, own, p, t, until)
    total = values[0]
    lowest = total
    cumulative[0] = total
    for transition in range(1, TRANSITIONS):
        lowest = min(lowest, values[transition])
        total += values[transition]
        cumulative[transition] = total
    is_good = (lowest >= 0.0) & (total < HUGE)  # `and` would be a branch; a NaN fails the second test
    return total if is_good else BAD_RATE


@inlined
def select(cumulative: Doubles, mark: float) -> int:
    """The transition whose stretch holds `mark`, found without a branch by counting the stretches before it."""
    chosen = 0
    for transition in range(LAST_TRANSITION):
        chosen += mark >= cumulative[transition]
    return chosen


@inlined
def fire(x: Doubles, fired: Doubles, cumulative: Doubles, mark: float) -> None:
    """Apply the transition at `mark` with neither a branch nor a computed address, which would stall what follows.

    `chosen` is 1 for the transition whose stretch the mark has reached and not passed, and 0 for the others. Every
    transition is then applied that many times.
    """
    chosen = stack(TRANSITIONS)
    reached = 1.0
    for transition in range(TRANSITIONS):
        passed = 0.0
        if transition < LAST_TRANSITION:
            passed = one_if(mark >= cumulative[transition])
        chosen[transition] = reached - passed
        reached = passed
    for compartment in range(COMPARTMENTS):
        change = -0.0  # adding to this changes no number, not even a zero's sign, so the compiler can leave it out
        for transition in range(TRANSITIONS):
            if CHANGE[transition, compartment] != 0.0:  # known when compiling
                change += CHANGE[transition, compartment] * chosen[transition]
        x[compartment] += change
    for transition in range(TRANSITIONS):
        fired[transition] += chosen[transition]


@inlined
def accepted(
    work: Work, zone: int, x: Doubles, own: Doubles, p: Doubles, t: float, cumulative: Doubles, mark: float
) -> bool:
    """Thinning: whether a mark among the running sums of ceilings falls within its transition's true rate.

    The mark is uniform within its stretch, so that has the chance rate / ceiling, and needs no further draw.
    """
    values = rates(x, own, p, t)
    chosen = 0
    rate = values[0]
    into_stretch = mark
    for transition in range(1, TRANSITIONS):
        if mark >= cumulative[transition - 1]:
            chosen = transition
            rate = values[transition]
            into_stretch = mark - cumulative[transition - 1]
    if not 0.0 <= rate < HUGE:
        report(work, zone, chosen, t, rate)
    return into_stretch < rate


@routine
def blame(work: Work, zone: int, x: Doubles, own: Doubles, p: Doubles, t: float, until: float) -> None:
    """Report the transition for which `accumulate` gave BAD_RATE."""
    values = ceilings(x, own, p, t, until)
    for transition in range(TRANSITIONS):
        if not 0.0 <= values[transition] < HUGE / TRANSITIONS:  # if the total is HUGE, one has at least this share
            report(work, zone, transition, t, values[transition])
