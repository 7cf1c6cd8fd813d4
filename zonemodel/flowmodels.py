"""Where travellers go when no flows are known: the radiation and gravity models."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from zonemodel.errors import InputError, quoted
from zonemodel.zones import Zones

EARTH_RADIUS_KM = 6371.0088


def great_circle(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Kilometres between (lon, lat) points."""
    (lon1, lat1), (lon2, lat2) = np.radians(start).T, np.radians(end).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))


def distances(zones: Zones, how: str, links: sparse.csr_array | None) -> Callable[[int], np.ndarray]:
    """A function from a zone to its distance from every zone."""
    if how == "graph":
        return lambda zone: dijkstra(links, directed=False, indices=zone)
    points = zones.coordinates
    if points is None:
        raise InputError(f"mobility.generate: {how} distance needs coordinates. Give the zones lon and lat.")
    if how == "planar":
        return lambda zone: np.hypot(*(points - points[zone]).T)
    if np.abs(points[:, 1]).max() > 90 or np.abs(points[:, 0]).max() > 360:
        raise InputError('zones: lon and lat are not degrees. For map units set mobility.distance = "planar".')
    return lambda zone: great_circle(points[zone], points)


def radiation(population: np.ndarray, zone: int, distance: np.ndarray) -> np.ndarray:
    """Simini et al. (2012): m n / ((m + s) (m + n + s)), where s people live nearer than the destination.

    Zones at the same distance are taken as one, and share its travellers by population.
    """
    others = np.where(np.arange(len(population)) == zone, 0.0, population) * np.isfinite(distance)
    _, ring = np.unique(distance, return_inverse=True)
    in_ring = np.bincount(ring, others)
    inside = max(population[zone], 1) + (np.cumsum(in_ring) - in_ring)[ring]
    return others / (inside * (inside + in_ring[ring]))


def destination_shares(
    zones: Zones, model: str, distance_from: Callable[[int], np.ndarray], exponent: float, most: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Edges (origin, destination, share) to each zone's `most` likely destinations. A zone's shares add up to 1."""
    origins, destinations, shares = [], [], []
    for zone in range(len(zones)):
        distance = distance_from(zone)
        distance[zone] = np.inf
        if model == "radiation":
            pull = radiation(zones.population, zone, distance)
        elif distance.min() == 0:
            pair = f"{quoted(zones.names[zone])} and {quoted(zones.names[int(distance.argmin())])}"
            raise InputError(f"zones {pair} are at the same place, where gravity is infinite. Merge or move them.")
        else:
            pull = np.where(np.isfinite(distance), zones.population / distance**exponent, 0)
        kept = np.argsort(-pull, kind="stable")[: min(most, np.count_nonzero(pull))]
        origins.append(np.full(len(kept), zone))
        destinations.append(kept)
        shares.append(pull[kept] / pull[kept].sum())
    return np.concatenate(origins), np.concatenate(destinations), np.concatenate(shares)
