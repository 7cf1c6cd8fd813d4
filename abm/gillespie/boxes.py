"""The arrays of Gillespie's method with boxes. `template/bounding.py` explains the method.

A place's **channels** are, for each stratum in turn: the transitions, then ageing from each compartment if people age,
then leaving from each compartment under migration.
"""

from typing import NamedTuple

import numpy as np

from abm.kernels.layout.columns import channels_of_a_cell, column_count
from abm.kernels.layout.places import is_boxed, zone_by_zone
from abm.kernels.layout.work import private_zeros
from zonemodel.compiling.system import System

LOW, HIGH = range(2)  # the ends of a span
_ENDS = 2
PRESENT, RESIDENT = range(2)  # the kinds of count, which differ only where people share their time
_KINDS_OF_COUNT = 2

# Entries of the guide for each channel. The more there are, the more often the guide alone finds the channel, and the
# longer it takes to fill. A rule of thumb, for speed alone.
_GUIDES_PER_CHANNEL = 2

# With more slack a home publishes less often, and more candidates are in doubt. Any share up to a half is exact.
SLACK = 0.01


class Boxes(NamedTuple):
    """What links the strata, and one thread's bounds. Where zones run by themselves, the bounds are those of one."""

    matrices: np.ndarray  # by index, other stratum and own stratum: transposed, so that a pool is a sum of rows
    ageing: np.ndarray  # the rate a person, by stratum
    box: np.ndarray  # by cell, kind of count (present, or own where they differ), end and column
    quantity: np.ndarray  # by quantity, end and stratum, for the place in hand
    pool: np.ndarray  # by pool, end and stratum, likewise
    sure: np.ndarray  # by place and channel: a mark in the channel's stretch below this is an event for certain
    guide: np.ndarray  # by place and equal part of its total: the first channel whose stretch reaches into that part
    # Where people share their time; see `template/publishing.py`.
    published: np.ndarray  # by cell and compartment
    counted: np.ndarray  # by compartment: room for those who are present in one cell
    close: np.ndarray  # by kind of count, end and compartment: room for a narrow box of one cell
    usual_slack: float
    slack: np.ndarray  # one number: that in force
    needs_no_slack: np.ndarray  # one flag


def build_boxes(system: System) -> Boxes | None:
    """For one call of a kernel. None if its method has no boxes."""
    if not is_boxed(system):
        return None
    strata = system.cells.strata
    places = 1 if zone_by_zone(system) else system.zones // strata
    channels = strata * channels_of_a_cell(system)
    shares_time = system.travel.shares_time
    kinds_of_count = _KINDS_OF_COUNT if shares_time else 1
    compartments = len(system.model.compartments)
    return Boxes(
        matrices=np.ascontiguousarray(system.cells.matrices.transpose(0, 2, 1)),
        ageing=system.cells.ageing,
        box=private_zeros(places * strata, kinds_of_count, _ENDS, column_count(system.model)),
        quantity=private_zeros(len(system.pooling.quantities), _ENDS, strata),
        pool=private_zeros(len(system.pooling.pools), _ENDS, strata),
        sure=private_zeros(places, channels),
        guide=private_zeros(places, _GUIDES_PER_CHANNEL * channels, dtype=np.uint32),
        published=private_zeros(system.zones if shares_time else 0, compartments),
        counted=private_zeros(compartments),
        close=private_zeros(_KINDS_OF_COUNT, _ENDS, compartments),
        usual_slack=SLACK,
        slack=private_zeros(1),
        needs_no_slack=private_zeros(1, dtype=np.bool_),
    )
