"""The arrays of tau-leaping.

A leap sees the counts as one flat row of cells: those of one zone or, where zones interact, of every zone in turn. A
channel moves people from one cell to another. The channels are the transitions of each of those zones and then, under
migration, each edge's moves by compartment. With strata, each is a zone of its own here, a zone that runs by itself
brings all its strata, and the last channels are those of ageing, by stratum and compartment.
"""

from typing import Any, NamedTuple

import numpy as np

from abm.gillespie.boxes import build_boxes
from abm.kernels.layout.columns import column_count, source_columns, target_columns
from abm.kernels.layout.commuters import Commuters
from abm.kernels.layout.places import Places
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.work import private_zeros
from zonemodel.compiling.system import System

# The rows of `Leaps.channel`: the rates at the start of a leap and at its middle, and the number of events drawn.
START, MIDDLE, DRAWN = range(3)
_CHANNEL_ROWS = 3

# The rows of `Leaps.cell`: the counts at the middle of a leap, and the summed rates of the channels that leap.
# The last is a copy of the counts, where the strata of a zone have theirs in separate trees.
MIDPOINT, INFLOW, OUTFLOW, GATHERED = range(4)
_CELL_ROWS = 4

# The columns of `Leaps.pending`.
NODE, PEOPLE = range(2)
_PENDING_COLUMNS = 2

# At most one node waits for each level of a tree. Going up a Huffman tree the weights grow at least as the Fibonacci
# numbers do, so even 2^63 people make fewer than 100 levels.
_MOST_PENDING = 256


class Leaps(NamedTuple):
    """Tau-leaping's channels, and one thread's scratch space."""

    error: float
    source: np.ndarray  # cell, by channel
    target: np.ndarray  # cell, by channel
    channel: np.ndarray  # by row and channel
    singly: np.ndarray  # by channel: whether it fires one event at a time, and does not leap
    cell: np.ndarray  # by row and cell
    hazard: np.ndarray  # by place and transition, where people share their time
    pending: np.ndarray  # a stack of the events that are still to be handed down a tree of commuters
    boxes: Any  # `Boxes` or None: for the exact kernel, and room for the pools


def build_leaps(system: System, places: Places, error: float) -> Leaps:
    """The arrays for one call of the kernel."""
    model = system.model
    zones = system.cells.strata if isinstance(places, Commuters) else system.zones
    first_cell = np.arange(zones)[:, None] * column_count(model)
    source = (first_cell + source_columns(model)).ravel()
    target = (first_cell + target_columns(model)).ravel()
    compartments = np.arange(len(model.compartments))
    if isinstance(places, Routes):
        mobility = system.scenario.mobility
        source = np.append(source, first_cell[mobility.origin] + compartments)
        target = np.append(target, first_cell[mobility.destination] + compartments)
    if system.ages.any():
        source = np.append(source, first_cell + compartments)
        target = np.append(target, np.roll(first_cell, -1) + compartments)  # out of the last stratum the rate is 0
    return Leaps(
        error=error,
        source=source,
        target=target,
        channel=private_zeros(_CHANNEL_ROWS, len(source)),
        singly=private_zeros(len(source), dtype=np.bool_),
        cell=private_zeros(_CELL_ROWS, zones * column_count(model)),
        hazard=private_zeros(zones, len(model.transitions)),
        pending=private_zeros(_MOST_PENDING, _PENDING_COLUMNS),
        boxes=build_boxes(system),
    )
