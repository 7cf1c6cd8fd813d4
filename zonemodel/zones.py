"""Zones, and finding them by id."""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from zonemodel import limits
from zonemodel.errors import InputError, listing, nearest, quoted


@dataclass(frozen=True, eq=False)
class Zones:
    """Ids, residents and, where known, (lon, lat) and names for display."""

    names: tuple[str, ...]
    population: np.ndarray
    coordinates: np.ndarray | None = None
    labels: tuple[str, ...] | None = None

    def __post_init__(self) -> None:
        if not 0 < len(self.names) <= limits.ZONES:
            raise InputError(f"zones: there are {len(self.names):,}; give 1 to {limits.ZONES:,}.")
        if repeated := [name for name, count in Counter(self.names).items() if count > 1]:
            raise InputError(f"zones: {listing(repeated)} is listed more than once. Give each zone one row.")
        if self.population.sum(dtype=float) > limits.PEOPLE:
            raise InputError(f"zones: more than {limits.PEOPLE:.0e} people cannot be counted exactly. Check the units.")

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def ids(self) -> "ZoneIds":
        return ZoneIds(self.names)

    def label(self, zone: int) -> str:
        return (self.labels[zone] if self.labels else "") or self.names[zone]


class ZoneIds:
    """Finds a zone by its id, or by an id that lost its leading zeros or its case, if only one zone fits."""

    def __init__(self, names: Sequence[str]) -> None:
        self.exact = {name: index for index, name in enumerate(names)}
        self.loose: dict[str, int] = {}
        for index, name in enumerate(names):
            key = self._loosen(name)
            self.loose[key] = -1 if key in self.loose else index

    @staticmethod
    def _loosen(name: str) -> str:
        digits = name.removesuffix(".0")
        return digits.lstrip("0") if digits.isdigit() else unicodedata.normalize("NFKC", name).casefold() or " "

    def find(self, name: str) -> int:
        """The zone's index, or -1."""
        return self.exact[name] if name in self.exact else self.loose.get(self._loosen(name), -1)

    def index(self, name: str, where: str) -> int:
        found = self.find(name)
        if found < 0:
            raise InputError(f"{where}: there is no zone {quoted(name)}. {nearest(name, self.exact)}")
        return found


def largest_remainder(amounts: np.ndarray, whole: int) -> np.ndarray:
    """Whole numbers in proportion to `amounts` that add up to `whole`."""
    if whole == 0:
        return np.zeros(len(amounts), dtype=np.int64)
    exact = amounts * (whole / amounts.sum(dtype=float))
    return round_within(exact, np.zeros(len(amounts), dtype=np.int64), np.array([whole]))


def round_within(exact: np.ndarray, group: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Round by largest remainder, so that each group of entries adds up to its total."""
    counts = np.floor(exact).astype(np.int64)
    missing = totals - np.bincount(group, counts, len(totals)).astype(np.int64)
    order = np.lexsort((counts - exact, group))
    rank = np.arange(len(order)) - np.searchsorted(group[order], group[order])
    counts[order] += rank < missing[group[order]]
    return counts
