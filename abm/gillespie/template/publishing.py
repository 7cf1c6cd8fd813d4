"""`residence` and `visits` with boxes. The model is as in `sharing`.

A home's people may visit hundreds of places, too many to tell of every event. So the places know only the count that a
home last **published**, and it publishes anew once the true count differs from that by more than a small share,
the **slack**. `Work.present` adds up published counts. The true number present is then within the slack of it, which
the bounds on the rates allow for, and is counted only when a candidate is in doubt.

`share` is the epoch's `Shares.share`, by entry and compartment.
"""

import numpy as np

from abm.gillespie.boxes import HIGH, LOW, PRESENT, RESIDENT, Boxes
from abm.kernels.jit import inlined, routine, stack
from abm.kernels.layout.shares import Shares
from abm.kernels.layout.work import Work
from abm.kernels.sampling import uniform

from ...kernels.template.structure import COMPARTMENTS
from .sharing import DUST, count_present

_FIRST_HOMES = 6  # a rule of thumb, which bears on speed alone
_ROUNDING = 1e-9  # far more than the share by which `Work.present` can be off


@routine
def publish_all(shares: Shares, share: np.ndarray, work: Work, boxes: Boxes) -> None:
    """Publish every count, and add up every place afresh, which also keeps rounding errors from growing."""
    for cell in range(len(work.people)):
        for compartment in range(COMPARTMENTS):
            boxes.published[cell, compartment] = work.people[cell, compartment]
        count_present(shares, share, work.people, cell, work.present[cell])


@inlined
def has_drifted(work: Work, boxes: Boxes, home: int, column: int) -> bool:
    """Whether a count must be published. The columns of births and deaths never are."""
    if column >= COMPARTMENTS:
        return False
    published = boxes.published[home, column]
    return abs(work.people[home, column] - published) > boxes.slack[0] * published


@routine
def publish(shares: Shares, share: np.ndarray, work: Work, boxes: Boxes, home: int, compartment: int) -> None:
    """Tell one count to the places that its people visit."""
    change = work.people[home, compartment] - boxes.published[home, compartment]
    boxes.published[home, compartment] = work.people[home, compartment]
    for entry in range(shares.first[home], shares.first[home + 1]):
        visited = shares.place[entry]
        visitors = change * share[entry, compartment]
        work.present[visited, compartment] += visitors
        if visitors < 0.0 and work.present[visited, compartment] < DUST:
            count_present(shares, share, boxes.published, visited, boxes.counted)
            work.present[visited, compartment] = boxes.counted[compartment]


@inlined
def box_closely(shares: Shares, share: np.ndarray, work: Work, boxes: Boxes, place: int) -> None:
    """Put a narrow box about the true number present in a place into `boxes.close`, and one about its residents.

    Most of those present come from the first few homes, so their true counts take away most of the slack.
    """
    counted = stack(COMPARTMENTS)
    uncounted = stack(COMPARTMENTS)  # as published
    for compartment in range(COMPARTMENTS):
        counted[compartment] = 0.0
        uncounted[compartment] = work.present[place, compartment]
    first = shares.first_visitor[place]
    for index in range(first, min(first + _FIRST_HOMES, shares.first_visitor[place + 1])):
        entry = shares.visitor[index]
        home = shares.home[entry]
        for compartment in range(COMPARTMENTS):
            counted[compartment] += share[entry, compartment] * work.people[home, compartment]
            uncounted[compartment] -= share[entry, compartment] * boxes.published[home, compartment]
    for compartment in range(COMPARTMENTS):
        rest = max(uncounted[compartment], 0.0)
        margin = boxes.slack[0] * rest + _ROUNDING * work.present[place, compartment]
        boxes.close[PRESENT, LOW, compartment] = max(counted[compartment] + rest - margin, 0.0)
        boxes.close[PRESENT, HIGH, compartment] = counted[compartment] + rest + margin
        boxes.close[RESIDENT, LOW, compartment] = work.people[place, compartment]
        boxes.close[RESIDENT, HIGH, compartment] = work.people[place, compartment]


@inlined
def home_of_one(
    shares: Shares, share: np.ndarray, work: Work, boxes: Boxes, place: int, compartment: int, rng: np.ndarray
) -> int:
    """The home of a random person of the compartment among those present, of whom there must be some.

    Each home gets a stretch for the most people that it can have there. A mark beyond those that it truly has is drawn
    again, as is one that rounding carries past all homes.
    """
    most = 1.0 + boxes.slack[0]
    while True:
        mark = uniform(rng) * work.present[place, compartment]
        for index in range(shares.first_visitor[place], shares.first_visitor[place + 1]):
            entry = shares.visitor[index]
            home = int(shares.home[entry])
            stretch = share[entry, compartment] * boxes.published[home, compartment]
            if mark < stretch:
                if mark * most < share[entry, compartment] * work.people[home, compartment]:
                    return home
                break
            mark -= stretch
