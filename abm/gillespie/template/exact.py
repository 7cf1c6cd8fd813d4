"""Gillespie's method for one segment, by the size of the model and the way of travelling."""

import numpy as np

from abm.gillespie.boxes import Boxes
from abm.kernels.halting import halted
from abm.kernels.jit import pasted
from abm.kernels.layout.places import Places
from abm.kernels.layout.work import Work

from ...kernels.template.structure import BOXED, SHARING, STRATA, ZONE_BY_ZONE
from . import boxed_network, boxed_zone, commuting, many, migration, sharing


@pasted
def advance(
    places: Places,
    work: Work,
    boxes: Boxes,
    parameters: np.ndarray,
    epoch: int,
    zone: int,
    phase: int,
    t: float,
    end: float,
    rng: np.ndarray,
    fresh: bool,
) -> None:
    """Every event from `t` to `end`. The arguments are those of abm/kernels/template/method.pyi.

    `boxes` is None unless BOXED. With strata `zone` is a cell, and the first of each zone runs them all.
    """
    if SHARING:
        if BOXED:
            boxed_network.run_network(places, work, boxes, parameters, epoch, t, end, rng)
        else:
            sharing.run_network(places, work, parameters, epoch, t, end, rng)
    elif STRATA:
        if not ZONE_BY_ZONE:
            boxed_network.run_network(places, work, boxes, parameters, epoch, t, end, rng)
        elif zone % len(boxes.ageing) == 0:
            day = t
            while day < end and not halted(work):
                day = boxed_zone.run_in_boxes(places, work, boxes, parameters, epoch, zone, phase, day, end, rng)
    elif BOXED:
        if ZONE_BY_ZONE:
            many.run_zone(places, work, boxes, parameters, epoch, zone, phase, t, end, rng)
        else:
            many.run_network(places, work, boxes, parameters, epoch, t, end, rng)
    elif ZONE_BY_ZONE:
        if fresh:
            work.next_event[zone] = commuting.NOT_DRAWN
        if work.next_event[zone] < end:
            commuting.run_zone(places, work, parameters[zone], zone, phase, t, end, rng)
    else:
        migration.run_network(places, work, parameters, epoch, t, end, rng, fresh)
