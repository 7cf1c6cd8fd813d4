"""A model with many transitions and no strata, for which the kernel chooses between two exact methods as it goes.

The direct method computes every rate after each event. Boxes do not, but a small count soon leaves its box, and making
them anew costs as much as several direct events. So they are used while most events are among larger counts. The choice
depends on the past alone, and so changes no chance.
"""

import numpy as np

from abm.gillespie.boxes import Boxes
from abm.kernels.halting import halted
from abm.kernels.jit import Doubles, inlined, pasted, routine, stack
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.work import Work
from abm.kernels.sampling import exponential, uniform

from ...kernels.template.structure import COMPARTMENTS, READ_ALONE, SOURCE, TARGET, TIMED, TRANSITIONS
from . import boxed_network, migration
from .boxed_zone import fire_transition, run_in_boxes
from .events import accepted, accumulate, blame, select

# Rules of thumb, which bear on speed alone.
_SMALL = 4.0  # a count
_MOST_AMONG_SMALL = 0.3  # of the events, for boxes to be used
_FEW_EVENTS = 8.0  # to come in a segment: too few to repay the boxes
_BOXES_IN_A_ROW = 8  # before choosing again
_DIRECT_EVENTS = 32  # likewise
_DAYS_IN_A_ROW = 10.0  # likewise, under migration


@routine
def run_zone(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    zone: int,
    phase: int,
    t: float,
    end: float,
    rng: np.ndarray,
) -> None:
    """Every event in one zone from `t` to `end`."""
    root = places.root[phase, zone]
    x = work.people[root]
    p = parameters[zone]
    cumulative = stack(TRANSITIONS)
    direct_events = 0  # still to come before the next choice
    while t < end and not halted(work):
        total = accumulate(x, x, p, t, end, cumulative)
        if total < 0.0:
            blame(work, zone, x, x, p, t, end)
        if not total > 0.0:
            return

        if direct_events == 0:
            if total * (end - t) > _FEW_EVENTS and _rate_among_small(x, cumulative) < _MOST_AMONG_SMALL * total:
                for _ in range(_BOXES_IN_A_ROW):
                    if t < end:
                        t = run_in_boxes(places, work, boxes, parameters, epoch, zone, phase, t, end, rng)
                continue
            direct_events = _DIRECT_EVENTS

        direct_events -= 1
        t += exponential(rng) / total
        if t >= end:
            return
        mark = uniform(rng) * total
        if not TIMED or accepted(work, zone, x, x, p, t, cumulative, mark):
            fire_transition(places, work, zone, root, select(cumulative, mark), rng)


@routine
def run_network(
    routes: Routes, work: Work, boxes: Boxes, parameters: np.ndarray, epoch: int, t: float, end: float, rng: np.ndarray
) -> None:
    """Every event from `t` to `end` under migration."""
    while t < end and not halted(work):
        until = min(t + _DAYS_IN_A_ROW, end)
        if _network_suits_boxes(routes, work, parameters, epoch, t, until):
            boxed_network.run_network(routes, work, boxes, parameters, epoch, t, until, rng)
        else:
            migration.run_network(routes, work, parameters, epoch, t, until, rng, True)
        t = until


@pasted
def _network_suits_boxes(routes: Routes, work: Work, parameters: np.ndarray, epoch: int, t: float, end: float) -> bool:
    """Not if a rate is bad, which the direct method then reports."""
    cumulative = stack(TRANSITIONS)
    total = 0.0
    among_small = 0.0
    for zone in range(len(work.people)):
        x = work.people[zone]
        of_transitions = accumulate(x, x, parameters[zone], t, end, cumulative)
        if of_transitions < 0.0:
            return False
        total += of_transitions
        among_small += _rate_among_small(x, cumulative)
        for compartment in range(COMPARTMENTS):
            leaving = routes.leaving[epoch, zone, compartment] * x[compartment]
            total += leaving
            if x[compartment] < _SMALL:
                among_small += leaving
    return total * (end - t) > _FEW_EVENTS * len(work.people) and among_small < _MOST_AMONG_SMALL * total


@inlined
def _rate_among_small(x: Doubles, cumulative: Doubles) -> float:
    """The summed rate of the transitions that change a small count which has a box."""
    among_small = 0.0
    before = 0.0
    for transition in range(TRANSITIONS):
        source = SOURCE[transition]
        target = TARGET[transition]
        if (READ_ALONE[source] and x[source] < _SMALL) or (READ_ALONE[target] and x[target] < _SMALL):
            among_small += cumulative[transition] - before
        before = cumulative[transition]
    return among_small
