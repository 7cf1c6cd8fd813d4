"""How people move between zones. Edges run from origin (home) to destination."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from zonemodel.errors import choice
from zonemodel.kinds import MobilityKind, kind_named
from zonemodel.zones import round_within

KINDS = ("commuting", "residence", "visits", "migration")  # SHIM
TIME_SHARING = ("residence", "visits")  # SHIM


@dataclass(frozen=True, eq=False)
class Mobility:
    """Edges, sorted by origin, and what their weights mean.

    A weight is a share of residents under `commuting`, a share of time under `residence` and `visits`, and a rate
    per person under `migration`. Where `leaving` names a parameter, its value at the origin multiplies the weight.
    """

    kind: str = "migration"
    origin: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    destination: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    weight: np.ndarray = field(default_factory=lambda: np.zeros(0))
    hours: tuple[float, float] = (8.0, 17.0)
    factor: Mapping[str, float | str] = field(default_factory=dict)
    leaving: str | None = None

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def travel(self) -> MobilityKind:
        """What `kind` means."""
        return kind_named(self.kind)

    def weights(self, parameters: Mapping[str, np.ndarray]) -> np.ndarray:
        return self.weight * parameters[self.leaving][self.origin] if self.leaving else self.weight

    def per_traveller(self, kind: str | None = None) -> float:
        """The weight that results when everyone in the origin makes the trip once a day."""
        return (self.hours[1] - self.hours[0]) / 24 if (kind or self.kind) in TIME_SHARING else 1.0

    def as_kind(self, kind: str) -> "Mobility":
        """The same flows of people, read as another kind."""
        ratio = self.per_traveller(choice(kind, KINDS, "mobility kind")) / self.per_traveller()
        return replace(self, kind=kind, weight=self.weight * ratio)


@dataclass(frozen=True, eq=False)
class Groups:
    """People by home and workplace: first those who stay in each zone, then one group for each edge."""

    home: np.ndarray
    work: np.ndarray
    size: np.ndarray

    def birth_shares(self, place: np.ndarray, zones: int) -> np.ndarray:
        """Each group's share of the births in `place`, where it is due. With none due, the stayers take them."""
        weight = self.size.astype(float)
        weight[:zones] += np.bincount(place, weight, zones) == 0
        return weight / np.bincount(place, weight, zones)[place]


def commuter_groups(population: np.ndarray, origin: np.ndarray, destination: np.ndarray, share: np.ndarray) -> Groups:
    """Whole groups from each edge's share of its origin's residents."""
    stay = np.arange(len(population))
    home = np.concatenate([stay, origin])
    staying = np.maximum(1 - np.bincount(origin, share, len(stay)), 0)
    size = round_within(np.concatenate([staying, share]) * population[home], home, population)
    return Groups(home, np.concatenate([stay, destination]), size)
