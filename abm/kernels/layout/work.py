"""The arrays that a kernel writes as it runs."""

import math
from typing import NamedTuple

import numpy as np

from abm.kernels.layout.columns import channels_of_a_cell, column_count
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.places import Places
from abm.kernels.layout.shares import Shares
from zonemodel.compiling.system import System

# For abm.gillespie.tickets. Rounding up wastes half a ticket in each zone, so with 12 about one draw in 25 is no event.
# More would waste fewer draws, but take more room in the processor's caches.
TICKETS_PER_ZONE = 12.0
_ROOM_FOR_TICKETS = 4  # times as many as are dealt: the total rate can grow about so much before they are dealt anew

# The entries of `Work.dealt`.
DEALT_TICKETS, DEALT_WORTH, DEALT_TOO_FEW = range(3)
_DEALT_ENTRIES = 3

# The entries of `Work.fault`. All are -1 while no rate has been bad.
FAULT_TRANSITION, FAULT_ZONE, FAULT_DAY, FAULT_RATE = range(4)
_FAULT_ENTRIES = 4

_CACHE_LINE = 128  # bytes: the longest on common processors


class Work(NamedTuple):
    """One thread's state. An array that the way of travelling does not need has no rows."""

    people: np.ndarray  # by zone, or by node under commuting, and column
    fired: np.ndarray  # by zone and transition, since the last output
    present: np.ndarray  # by zone and compartment, where people share their time
    cumulative: np.ndarray  # by zone: running sums of the rates of its transitions, and then of migrating
    held: np.ndarray  # tickets, by zone
    owner: np.ndarray  # zone, by ticket
    next_event: np.ndarray  # its day, by zone, where zones run by themselves
    dealt: np.ndarray  # between segments: the number of tickets, their worth, and the number that is too few
    stop: np.ndarray  # one number, set from outside to end a kernel
    fault: np.ndarray  # a rate that was bad


def private_zeros(*shape: int, dtype: type = float) -> np.ndarray:
    """Zeros on cache lines of their own, so that two threads never write to one line."""
    padding = _CACHE_LINE // np.dtype(dtype).itemsize
    size = math.prod(shape)
    padded: np.ndarray = np.zeros(size + 2 * padding, dtype)
    return padded[padding : padding + size].reshape(shape)


def build_work(system: System, places: Places, stop: np.ndarray) -> Work:
    """The state for one call of a kernel."""
    compartments = len(system.model.compartments)
    transitions = len(system.model.transitions)
    rows = system.zones
    linked_zones = system.zones // system.cells.strata
    shared_zones = 0
    if isinstance(places, Commuters):
        rows = len(places.children)
        linked_zones = 0
    elif isinstance(places, Shares):
        shared_zones = system.zones
    with_rates = max(linked_zones, 1)  # boxes keep their bounds even for a zone that runs by itself
    return Work(
        people=private_zeros(rows, column_count(system.model)),
        fired=private_zeros(system.zones, transitions),
        present=private_zeros(shared_zones, compartments),
        cumulative=private_zeros(with_rates, system.cells.strata * channels_of_a_cell(system)),
        held=private_zeros(linked_zones),
        owner=private_zeros(int(_ROOM_FOR_TICKETS * TICKETS_PER_ZONE * linked_zones), dtype=np.uint32),
        next_event=private_zeros(system.zones - linked_zones * system.cells.strata),
        dealt=private_zeros(_DEALT_ENTRIES),
        stop=stop,
        fault=np.full(_FAULT_ENTRIES, -1.0),
    )
