"""Boxes under commuting, and with no mobility at all: within a segment each zone runs by itself."""

import numpy as np

from abm.gillespie.boxes import PRESENT, Boxes
from abm.kernels.halting import POLL
from abm.kernels.jit import inlined, routine
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.work import Work
from abm.kernels.sampling import exponential, uniform

from ...kernels.template.structure import AGEING, COMMUTING, SOURCE, TARGET, TRANSITIONS
from ...kernels.template.trees import DEATHS, add_to_slot, move_one
from .bounding import bound_place, candidate, escaped, is_event, split

_ROW = 0  # of the bounds


@routine
def run_in_boxes(
    places: Commuters,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    first: int,
    phase: int,
    t: float,
    end: float,
    rng: np.ndarray,
) -> float:
    """The events of the zone whose first cell is `first`, until a count leaves its box or `end`. Returns the day."""
    total = bound_place(places, work, boxes, parameters, epoch, phase, first, _ROW, t, end)
    if not total > 0.0:
        return end
    mean_wait = 1.0 / total
    parts_per_rate = boxes.guide.shape[1] / total
    for _ in range(POLL):
        t += exponential(rng) * mean_wait
        if t >= end:
            return end
        mark = uniform(rng) * total
        channel = candidate(work, boxes, _ROW, mark, parts_per_rate)
        in_doubt = mark >= boxes.sure[_ROW, channel]
        if in_doubt and not is_event(places, work, boxes, parameters, epoch, phase, first, _ROW, t, channel, mark):
            continue
        if _fire(places, work, boxes, first, phase, channel, rng):
            break
    return t


@inlined
def fire_transition(places: Commuters, work: Work, cell: int, root: int, transition: int, rng: np.ndarray) -> None:
    """Move one person among those in a cell. With commuters, draw their group, and count the event at their home."""
    if COMMUTING:
        slot = move_one(places, work.people, root, SOURCE[transition], TARGET[transition], uniform(rng))
        work.fired[places.home[slot], transition] += 1.0
    else:
        work.people[root, SOURCE[transition]] -= 1.0
        work.people[root, TARGET[transition]] += 1.0
        work.fired[cell, transition] += 1.0


@inlined
def _fire(places: Commuters, work: Work, boxes: Boxes, first: int, phase: int, channel: int, rng: np.ndarray) -> bool:
    """Make the event of a channel happen. Returns whether a count has left its box."""
    stratum, index = split(channel)
    cell = first + stratum
    root = places.root[phase, cell]
    count = work.people

    if AGEING:  # noqa: SIM102 (Numba prunes a statement before typing it)
        if index >= TRANSITIONS:
            compartment = index - TRANSITIONS
            slot = move_one(places, count, root, compartment, DEATHS, uniform(rng))
            older_root = add_to_slot(places, count, phase, places.older[slot], compartment, 1.0)
            fell = escaped(boxes.box[stratum, PRESENT], count[root], compartment, DEATHS)
            return fell or escaped(boxes.box[stratum + 1, PRESENT], count[older_root], DEATHS, compartment)

    fire_transition(places, work, cell, root, index, rng)
    return escaped(boxes.box[stratum, PRESENT], count[root], SOURCE[index], TARGET[index])
