"""A scenario's mean field: its rows, and the field that holds in each epoch and phase of the day."""

from functools import cached_property

import numpy as np
from scipy import sparse

from deterministic.solving.field import Field, Moves, Presence
from deterministic.solving.rates import rates_of
from zonemodel.compiling.system import System, build_system, require_exponential
from zonemodel.mobility import TIME_SHARING
from zonemodel.scenario import Scenario


class MeanField:
    """Under commuting the rows are the groups and then, if some may stay home, a twin of each commuting group."""

    def __init__(self, scenario: Scenario, who: str = "the ODE", *, allow_dispersion: bool = False) -> None:
        require_exponential(scenario, who, allow_dispersion=allow_dispersion)
        self.system: System = build_system(scenario)
        self.scenario, self.model = scenario, self.system.model
        self.rates, self.zones = rates_of(self.model), self.system.zones
        self.periodic = self.system.kind == "commuting"
        self.groups = groups = self.system.groups
        named = any(isinstance(factor, str) for factor in scenario.mobility.factor.values())
        hesitant = self.periodic and (named or any((self.system.chance(e) < 1).any() for e in self.system.epochs))
        self.twins = len(groups.size) - self.zones if hesitant else 0
        self.home = np.concatenate([groups.home, groups.home[self.zones :][: self.twins]])
        self.shape = (len(self.model.compartments), len(self.home))
        self.infected = np.isin(np.arange(self.shape[0]), self.model.infected)
        self._fields: dict[tuple[int, bool], Field] = {}

    def place(self, away: bool) -> np.ndarray:
        return np.concatenate([self.groups.work, self.home[len(self.groups.work) :]]) if away else self.home

    def birth_shares(self, away: bool) -> np.ndarray:
        due = self.groups.work if away else self.groups.home
        return np.concatenate([self.groups.birth_shares(due, self.zones), np.zeros(self.twins)])

    def field(self, epoch: int = 0, away: bool = False) -> Field:
        if (epoch, away) not in self._fields:
            self._fields = {key: field for key, field in self._fields.items() if key[0] == epoch}
            self._fields[epoch, away] = self.field_for(epoch, self.place(away), self.birth_shares(away))
        return self._fields[epoch, away]

    def field_for(self, index: int, place: np.ndarray, births: np.ndarray) -> Field:
        """The field of rows that are in `place`, unless the kind has them share their time."""
        system, mobility, epoch = self.system, self.scenario.mobility, self.system.epochs[index]
        row, visited, share = np.arange(len(place)), place, np.ones((1, 1))
        if system.kind in TIME_SHARING:
            row, visited, share = system.time_shares(epoch)
        presence = Presence(row, visited, np.broadcast_to(share.T, (self.shape[0], len(row))), place, births)
        edges = slice(None if system.kind == "migration" else 0)
        moves = Moves(mobility.origin[edges], mobility.destination[edges], system.edge_weights(epoch)[edges].T)
        return Field(self.rates, np.ascontiguousarray(epoch.parameters.T), presence, moves, system.kind in TIME_SHARING)

    def spread_out(self, counts: np.ndarray) -> np.ndarray:
        """The state in which each group has its share of the counts by zone and compartment."""
        population = np.maximum(self.scenario.zones.population, 1)[self.groups.home]
        share = self.groups.size / population if self.periodic else np.ones(self.zones)
        return np.ascontiguousarray(counts.T[:, self.home] * np.concatenate([share, np.zeros(self.twins)]))

    @cached_property
    def homes(self) -> sparse.csr_array:
        """Adds rows up by home zone."""
        rows = len(self.home)
        return sparse.csr_array((np.ones(rows), (self.home, np.arange(rows))), shape=(self.zones, rows))

    def by_zone(self, state: np.ndarray) -> np.ndarray:
        """By home zone, then by whatever the state's first axis is."""
        return self.homes @ state.T if self.periodic else state.T

    def journey(self, epoch: int, away: bool) -> sparse.csr_array:
        """The linear map of a flat state as everyone comes home and then, if `away`, leaves or stays."""
        width, rows = self.shape
        start = np.arange(width)[:, None] * rows
        twin = (start + np.arange(rows - self.twins, rows)).ravel()
        main, others = twin - self.twins, (start + np.arange(rows - 2 * self.twins)).ravel()
        chance = self.system.chance(self.system.epochs[epoch]).T.ravel() if away and self.twins else np.ones(len(twin))
        values = np.concatenate([np.ones(len(others)), chance, chance, 1 - chance, 1 - chance])
        into, out_of = (
            np.concatenate([others, main, main, twin, twin]),
            np.concatenate([others, main, twin, main, twin]),
        )
        return sparse.csr_array((values, (into, out_of)), shape=(width * rows, width * rows))

    def epoch_at(self, day: float) -> int:
        return int(np.searchsorted([epoch.start for epoch in self.system.epochs], day, "right")) - 1
