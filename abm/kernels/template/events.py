"""Choosing one zone's next transition."""

from typing import Any

import numpy as np

from abm.kernels.layout import Work
from abm.kernels.tools import inlined, one_if, routine, stack
from zonemodel.language.bounds import HUGE

from .structure import CHANGE, COMPARTMENTS, TRANSITIONS, ceilings, rates

POLL = 1 << 16  # events between two looks at the stop flag


@inlined
def accumulate(x: Any, own: Any, p: Any, t: float, until: float, cumulative: Any) -> float:
    """Fill in the running sums of the rates, or of their ceilings up to `until`. The total, or -1 for a bad rate."""
    values = ceilings(x, own, p, t, until)
    total = lowest = cumulative[0] = values[0]
    for step in range(1, TRANSITIONS):
        lowest = min(lowest, values[step])
        total += values[step]
        cumulative[step] = total
    return total if (lowest >= 0.0) & (total < HUGE) else -1.0


@inlined
def select(cumulative: Any, channels: int, mark: float) -> np.uint64:
    """The channel whose stretch of the running sums holds `mark`, found without a branch."""
    channel = 0
    for step in range(channels - 1):
        channel += mark >= cumulative[step]
    return np.uint64(channel)


@inlined
def fire(x: Any, fired: Any, cumulative: Any, mark: float) -> None:
    """Apply the transition at `mark` with neither a branch nor a computed address, which would stall what follows."""
    chosen, reached = stack(TRANSITIONS), 1.0
    for r in range(TRANSITIONS):
        passed = one_if(mark >= cumulative[r]) if r < TRANSITIONS - 1 else 0.0
        chosen[r] = reached - passed
        reached = passed
    for c in range(COMPARTMENTS):
        change = -0.0
        for r in range(TRANSITIONS):
            if CHANGE[r, c] != 0.0:
                change += CHANGE[r, c] * chosen[r]
        x[c] += change
    for r in range(TRANSITIONS):
        fired[r] += chosen[r]


@inlined
def accepted(work: Work, zone: Any, x: Any, own: Any, p: Any, t: float, cumulative: Any, mark: float) -> bool:
    """Thinning: whether a mark among the running sums of ceilings falls within its transition's true rate."""
    values = rates(x, own, p, t)
    step, value, room = 0, values[0], mark
    for r in range(1, TRANSITIONS):
        if mark >= cumulative[r - 1]:
            step, value, room = r, values[r], mark - cumulative[r - 1]
    if not 0.0 <= value < HUGE:
        report(work, zone, step, t, value)
    return room < value


@inlined
def report(work: Work, zone: Any, step: Any, t: float, value: float) -> None:
    work.fault[0], work.fault[1], work.fault[2], work.fault[3] = step, zone, t, value


@routine
def blame(work: Work, zone: Any, x: Any, own: Any, p: Any, t: float, until: float) -> None:
    """Record the transition for which `accumulate` gave -1."""
    values = ceilings(x, own, p, t, until)
    for step in range(TRANSITIONS):
        if not 0.0 <= values[step] < HUGE / TRANSITIONS:
            report(work, zone, step, t, values[step])


@inlined
def halted(work: Work) -> bool:
    return work.stop[0] != 0 or work.fault[0] >= 0.0
