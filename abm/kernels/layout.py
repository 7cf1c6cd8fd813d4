"""The arrays that kernels read and write.

Counts are doubles, which are exact for whole numbers up to 9e15. A row of counts has a column for each
compartment, then one that births come from and one that deaths go to.
"""

import heapq
from typing import NamedTuple

import numpy as np

from zonemodel.compiling.system import System
from zonemodel.mobility import TIME_SHARING
from zonemodel.model import NOBODY

TICKETS_PER_ZONE = 12.0
NIGHT, DAY = 0, 1


class Commuters(NamedTuple):
    """A slot holds one group's people: stayers by zone, commuters, then commuters who stayed home today.

    For each phase, a zone's slots are the leaves of a Huffman tree of counts, so finding the group of an event costs
    the entropy of the group sizes. Nodes below `len(home)` are slots, and children come before their parents.
    """

    home: np.ndarray  # by slot
    size: np.ndarray  # by slot, at the start
    births: np.ndarray  # by phase and slot
    root: np.ndarray  # by phase and zone
    children: np.ndarray  # by node
    inner: np.ndarray  # by phase: the range of its inner nodes
    chance: np.ndarray  # of leaving home, by epoch, commuting group and compartment; empty if always 1


class Routes(NamedTuple):
    """Migration edges by origin, with an alias table for each origin."""

    first: np.ndarray  # by zone
    destination: np.ndarray  # by edge
    leaving: np.ndarray  # rate per person, by epoch, zone and compartment
    share: np.ndarray  # of those leaving, by epoch and edge
    keep: np.ndarray  # by epoch and edge: the chance of its own destination, not its alias
    alias: np.ndarray


class Shares(NamedTuple):
    """Shares of time as entries sorted by home, and an index of them by place."""

    first: np.ndarray  # by home
    home: np.ndarray
    place: np.ndarray
    share: np.ndarray  # by epoch, entry and compartment
    first_visitor: np.ndarray  # by place
    visitor: np.ndarray


class Work(NamedTuple):
    """One thread's state."""

    people: np.ndarray  # by zone, or by node under commuting
    fired: np.ndarray  # by zone and transition, since the last output
    present: np.ndarray  # by zone, where people share their time
    cumulative: np.ndarray  # running sums of the rates of a zone's channels
    held: np.ndarray  # tickets, by zone
    owner: np.ndarray  # zone, by ticket
    dealt: np.ndarray  # between segments: the number of tickets, their worth, and the number that is too few
    stop: np.ndarray  # set from outside to end a kernel
    fault: np.ndarray  # transition, zone, day and value of a bad rate


class Leaps(NamedTuple):
    """Tau-leaping's channels, each from one cell of the counts to another, and its scratch space."""

    error: float
    source: np.ndarray
    target: np.ndarray
    rate: np.ndarray  # rows: at the start of a leap, at its middle, and the events drawn
    exact: np.ndarray
    cell: np.ndarray  # rows: counts at the middle of a leap, inflow, outflow
    hazard: np.ndarray  # by zone and transition
    pending: np.ndarray  # (node, people) still to be handed down a tree


def columns(system: System) -> tuple[np.ndarray, np.ndarray]:
    """Each transition's source and target column."""
    width = len(system.model.compartments)
    ends = np.array([(step.source, step.target) for step in system.model.transitions])
    return np.where(ends[:, 0] == NOBODY, width, ends[:, 0]), np.where(ends[:, 1] == NOBODY, width + 1, ends[:, 1])


def zone_by_zone(system: System) -> bool:
    return system.kind == "commuting" or not len(system.scenario.mobility)


def geography(system: System) -> Commuters | Routes | Shares:
    if zone_by_zone(system):
        return _commuters(system)
    return _shares(system) if system.kind in TIME_SHARING else _routes(system)


def _commuters(system: System) -> Commuters:
    groups, zones = system.groups, system.zones
    travels = np.flatnonzero(groups.size[zones:] > 0)
    chance = np.array([system.chance(epoch)[travels] for epoch in system.epochs])
    chance = chance if (chance < 1).any() else chance[:, :0]
    kept = np.concatenate([np.arange(zones), zones + travels])
    slots = np.concatenate([kept, zones + travels[: chance.shape[1]]])
    home, size = groups.home[slots], groups.size[slots].astype(float)
    size[len(kept) :] = 0
    by_day = np.concatenate([groups.work[kept], home[len(kept) :]])
    births = np.zeros((2, len(slots)))
    children, root, inner = (
        [(0, 0)] * len(slots),
        np.zeros((2, zones), dtype=np.uint32),
        np.zeros((2, 2), dtype=np.int64),
    )
    for phase, place, due in ((NIGHT, home[: len(kept)], groups.home), (DAY, by_day, groups.work)):
        births[phase, : len(kept)] = groups.birth_shares(due, zones)[kept]
        heaps: list[list[tuple[int, int]]] = [[] for _ in range(zones)]
        for slot, (zone, weight) in enumerate(zip(place.tolist(), groups.size[slots].tolist(), strict=False)):
            heaps[zone].append((weight + 1, slot))
        inner[phase, 0] = len(children)
        for zone, heap in enumerate(heaps):
            heapq.heapify(heap)
            while len(heap) > 1:
                light, heavy = heapq.heappop(heap), heapq.heappop(heap)
                heapq.heappush(heap, (light[0] + heavy[0], len(children)))
                children.append((heavy[1], light[1]))
            root[phase, zone] = heap[0][1]
        inner[phase, 1] = len(children)
    tree = np.array(children, dtype=np.uint32)
    return Commuters(home.astype(np.uint32), size, births, root, tree, inner, np.ascontiguousarray(chance))


def _routes(system: System) -> Routes:
    mobility, zones = system.scenario.mobility, system.zones
    first = np.searchsorted(mobility.origin, np.arange(zones + 1))
    out = np.array([np.bincount(mobility.origin, epoch.weight, zones) for epoch in system.epochs])
    leaving = out[:, :, None] * np.array([epoch.factor for epoch in system.epochs])
    share = np.array([epoch.weight for epoch in system.epochs]) / np.where(out > 0, out, 1)[:, mobility.origin]
    keep, alias = np.ones_like(share), np.tile(mobility.destination, (len(share), 1)).astype(np.uint32)
    for epoch, zone in np.argwhere(out > 0):
        edges = slice(first[zone], first[zone + 1])
        keep[epoch, edges], other = _alias_table(share[epoch, edges].tolist())
        alias[epoch, edges] = mobility.destination[edges][other]
    return Routes(first, mobility.destination.astype(np.uint32), leaving, share, keep, alias)


def _alias_table(shares: list[float]) -> tuple[list[float], list[int]]:
    """Vose's method. What rounding leaves over goes to the largest share, so a share of 0 is never drawn."""
    keep, alias = [share * len(shares) for share in shares], [shares.index(max(shares))] * len(shares)
    small, large = [i for i, k in enumerate(keep) if k < 1], [i for i, k in enumerate(keep) if k >= 1]
    while small and large:
        short, donor = small.pop(), large.pop()
        alias[short] = donor
        keep[donor] -= 1 - keep[short]
        (small if keep[donor] < 1 else large).append(donor)
    return keep, alias


def _shares(system: System) -> Shares:
    home, place, _ = system.time_shares(system.epochs[0])
    order, zones = np.argsort(home, kind="stable"), np.arange(system.zones + 1)
    share = np.array([system.time_shares(epoch)[2][order] for epoch in system.epochs])
    home, place = home[order], place[order]
    visitor = np.lexsort((-share[0].max(axis=1) * system.scenario.zones.population[home], place))
    return Shares(
        np.searchsorted(home, zones),
        home.astype(np.uint32),
        place.astype(np.uint32),
        share,
        np.searchsorted(place[visitor], zones),
        visitor.astype(np.uint32),
    )


def _zeros(*shape: int, dtype: type = float) -> np.ndarray:
    """Zeros on cache lines of their own, so that two threads never write to one line."""
    pad, size = 128 // np.dtype(dtype).itemsize, int(np.prod(shape))
    return np.zeros(size + 2 * pad, dtype)[pad : pad + size].reshape(shape)


def workspace(system: System, places: Commuters | Routes | Shares, stop: np.ndarray) -> Work:
    zones, width, steps = system.zones, len(system.model.compartments), len(system.model.transitions)
    linked = 0 if isinstance(places, Commuters) else zones
    return Work(
        people=_zeros(len(places.children) if isinstance(places, Commuters) else zones, width + 2),
        fired=_zeros(zones, steps),
        present=_zeros(zones * isinstance(places, Shares), width),
        cumulative=_zeros(linked, steps + width * isinstance(places, Routes)),
        held=_zeros(linked),
        owner=_zeros(int(4 * TICKETS_PER_ZONE * linked), dtype=np.uint32),
        dealt=_zeros(3),
        stop=stop,
        fault=np.full(4, -1.0),
    )


def leap_space(system: System, places: Commuters | Routes | Shares, error: float) -> Leaps:
    """Channels are the transitions of one zone or, where zones interact, of every zone and then every move."""
    source, target = columns(system)
    width = len(system.model.compartments)
    zones = 1 if isinstance(places, Commuters) else system.zones
    start = np.arange(zones)[:, None] * (width + 2)
    source, target = (start + source).ravel(), (start + target).ravel()
    if isinstance(places, Routes):
        mobility = system.scenario.mobility
        source = np.append(source, start[mobility.origin] + np.arange(width))
        target = np.append(target, start[mobility.destination] + np.arange(width))
    return Leaps(
        error,
        source,
        target,
        rate=_zeros(3, len(source)),
        exact=_zeros(len(source), dtype=np.bool_),
        cell=_zeros(3, zones * (width + 2)),
        hazard=_zeros(zones, len(system.model.transitions)),
        pending=_zeros(256, 2),
    )
