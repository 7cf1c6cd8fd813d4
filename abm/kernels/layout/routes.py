"""The arrays of migration."""

from typing import NamedTuple

import numpy as np

from zonemodel.compiling.system import System


class Routes(NamedTuple):
    """Migration edges by origin, with an alias table for each origin.

    To draw a destination in constant time, pick one of the origin's edges evenly, and then with the chance `keep` take
    its own destination, or else its `alias`.
    """

    first: np.ndarray  # by zone, and one more: its first edge
    destination: np.ndarray  # by edge
    leaving: np.ndarray  # rate per person, by epoch, zone and compartment
    share: np.ndarray  # of those leaving, by epoch and edge
    keep: np.ndarray  # by epoch and edge
    alias: np.ndarray  # a zone, by epoch and edge


def build_routes(system: System) -> Routes:
    """From the scenario's edges, which are sorted by origin."""
    mobility = system.scenario.mobility
    zones = system.zones
    first = np.searchsorted(mobility.origin, np.arange(zones + 1))

    # All of these are by epoch first.
    weight = np.array([epoch.weight for epoch in system.epochs])
    factor = np.array([epoch.factor for epoch in system.epochs])
    total_weight = np.array([np.bincount(mobility.origin, epoch.weight, zones) for epoch in system.epochs])
    leaving = total_weight[:, :, None] * factor
    divisor = np.where(total_weight > 0, total_weight, 1)
    share = weight / divisor[:, mobility.origin]

    keep = np.ones_like(share)
    alias = np.tile(mobility.destination, (len(system.epochs), 1)).astype(np.uint32)
    for epoch, zone in np.argwhere(total_weight > 0):
        edges = slice(first[zone], first[zone + 1])
        keep[epoch, edges], others = _alias_table(share[epoch, edges].tolist())
        alias[epoch, edges] = mobility.destination[edges][others]
    return Routes(first, mobility.destination.astype(np.uint32), leaving, share, keep, alias)


def _alias_table(shares: list[float]) -> tuple[list[float], list[int]]:
    """Vose's method: each share below the mean is topped up from one above it, which becomes its alias.

    What rounding leaves over goes to the largest share, so a share of 0 is never drawn.
    """
    keep = [share * len(shares) for share in shares]
    largest = shares.index(max(shares))
    alias = [largest] * len(shares)
    small = [index for index, chance in enumerate(keep) if chance < 1]
    large = [index for index, chance in enumerate(keep) if chance >= 1]
    while small and large:
        short = small.pop()
        donor = large.pop()
        alias[short] = donor
        keep[donor] -= 1 - keep[short]
        if keep[donor] < 1:
            small.append(donor)
        else:
            large.append(donor)
    return keep, alias
