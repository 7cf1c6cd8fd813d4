"""How people move between zones. Edges run from origin (home) to destination."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from zonemodel.kinds import MIGRATION, MobilityKind, kind_named

WORKING_HOURS = (8.0, 17.0)  # when commuters leave and return, unless the scenario says otherwise


def _no_zones() -> np.ndarray:
    return np.zeros(0, dtype=np.int64)


@dataclass(frozen=True, eq=False)
class Mobility:
    """Edges between zones, and what their weights mean. Its length is the number of edges, by default none.

    Attributes
    ----------
    kind
        The name of the kind. `travel` says what it means.
    origin, destination
        The zones' indices, by edge. Edges are sorted by origin, and none leads from a zone to itself.
    weight
        By edge: a share of residents under `commuting`, a share of time under `residence` and `visits`, and a rate per
        person under `migration`.
    hours
        The hour of leaving home and the hour of returning.
    factor
        What scales the travel of a compartment, by its name: a number, or the name of a parameter of the origin.
    leaving
        The name of a parameter whose value at the origin multiplies the weight, if there is one.
    """

    kind: str = MIGRATION.name
    origin: np.ndarray = field(default_factory=_no_zones)
    destination: np.ndarray = field(default_factory=_no_zones)
    weight: np.ndarray = field(default_factory=lambda: np.zeros(0))
    hours: tuple[float, float] = WORKING_HOURS
    factor: Mapping[str, float | str] = field(default_factory=dict)
    leaving: str | None = None

    def __len__(self) -> int:
        return len(self.origin)

    @property
    def travel(self) -> MobilityKind:
        """What `kind` means."""
        return kind_named(self.kind)

    def weights(self, parameters: Mapping[str, np.ndarray]) -> np.ndarray:
        """The weight of each edge with `leaving` multiplied in, given the parameters by zone."""
        if not self.leaving:
            return self.weight
        return self.weight * parameters[self.leaving][self.origin]

    def per_traveller(self, kind: str | None = None) -> float:
        """The weight that results when everyone in the origin makes the trip once a day, under this or another kind."""
        travel = kind_named(kind) if kind else self.travel
        leave, come_back = self.hours
        return travel.weight_of_daily_trip(come_back - leave)

    def as_kind(self, kind: str) -> "Mobility":
        """The same flows of people, read as another kind."""
        other = kind_named(kind)
        ratio = self.per_traveller(other.name) / self.per_traveller()
        return replace(self, kind=kind, weight=self.weight * ratio)
