"""Where travellers go when no flows are known: the radiation and gravity models."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from zonemodel.errors import InputError, quoted
from zonemodel.zones import Zones

EARTH_RADIUS_KM = 6371.0088  # the mean radius of the WGS 84 ellipsoid

# From a zone's index to a new array of its distance from every zone. One row at a time keeps the memory linear.
DistancesFrom = Callable[[int], np.ndarray]
# From the zones, an origin and its distances, to how strongly each zone draws its travellers, in any unit.
Pull = Callable[[Zones, int, np.ndarray], np.ndarray]


def great_circle(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Kilometres between (lon, lat) points in degrees, by the haversine formula."""
    lon1, lat1 = np.radians(start).T
    lon2, lat2 = np.radians(end).T
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    haversine = np.minimum(haversine, 1)  # rounding can take it past 1 between antipodes
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(haversine))


def distances(zones: Zones, how: str, links: sparse.csr_array | None) -> DistancesFrom:
    """Distances as `mobility.distance` names them: "graph" along the `links`, "planar" or "great-circle"."""
    if how == "graph":
        from scipy.sparse.csgraph import dijkstra  # loaded here, since it brings all of SciPy's linear algebra

        return lambda zone: dijkstra(links, directed=False, indices=zone)
    points = zones.coordinates
    if points is None:
        raise InputError(f"mobility.generate: {how} distance needs coordinates. Give the zones lon and lat.")
    if how == "planar":
        return lambda zone: np.hypot(*(points - points[zone]).T)
    lon, lat = points.T
    if np.abs(lat).max() > 90 or np.abs(lon).max() > 360:  # longitudes run from -180 to 180, or from 0 to 360
        raise InputError('zones: lon and lat are not degrees. For map units set mobility.distance = "planar".')
    return lambda zone: great_circle(points[zone], points)


def radiation(zones: Zones, origin: int, distance: np.ndarray) -> np.ndarray:
    """Simini et al. (2012): m n / ((m + s) (m + n + s)), without the factor m, which all destinations have.

    m people live in the origin, n in the destination, and s in the zones that are nearer than it. Zones at the same
    distance are taken as one ring, and share its travellers by population.
    """
    candidates = zones.population.astype(float)
    candidates[origin] = 0
    candidates[~np.isfinite(distance)] = 0
    _, ring = np.unique(distance, return_inverse=True)
    in_ring = np.bincount(ring, candidates)
    nearer = np.cumsum(in_ring) - in_ring
    at_origin = max(zones.population[origin], 1)  # an empty origin would divide its nearest ring by 0
    inside = at_origin + nearer[ring]
    return candidates / (inside * (inside + in_ring[ring]))


def gravity(zones: Zones, origin: int, distance: np.ndarray, exponent: float) -> np.ndarray:
    """A destination's population, divided by a power of its distance."""
    if distance.min() == 0:
        twin = int(distance.argmin())
        pair = f"{quoted(zones.names[origin])} and {quoted(zones.names[twin])}"
        raise InputError(f"zones {pair} are at the same place, where gravity is infinite. Merge or move them.")
    return np.where(np.isfinite(distance), zones.population / distance**exponent, 0)


def destination_shares(zones: Zones, pull_of: Pull, distances_from: DistancesFrom, most: int) -> sparse.csr_array:
    """By origin and destination, the share of travellers. A row keeps its `most` largest entries, and adds up to 1."""
    origins = []
    destinations = []
    shares = []
    for origin in range(len(zones)):
        distance = distances_from(origin)
        distance[origin] = np.inf  # nobody travels to their own zone
        pull = pull_of(zones, origin, distance)
        strongest_first = np.argsort(-pull, kind="stable")
        kept = strongest_first[: min(most, np.count_nonzero(pull))]
        origins.append(np.full(len(kept), origin))
        destinations.append(kept)
        shares.append(pull[kept] / pull[kept].sum())
    edges = (np.concatenate(origins), np.concatenate(destinations))
    return sparse.csr_array((np.concatenate(shares), edges), shape=(len(zones), len(zones)))
