"""Default sizes and numbers of runs, from a fixed model of the cost, so that a seed gives one result on any machine."""

import numpy as np

from abm.engines import Engine, Workload
from compare.outcomes.course import ONLY_RUN
from compare.stats.equivalence import round_figure
from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import output_times
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_ROUND_SIZES = [step * 10**power for power in range(1, 12) for step in (10, 15, 20, 30, 50, 70)]


class Cost:
    """The rough seconds of one core that one run of a scenario takes, at any population. Its ODE counts `events`."""

    def __init__(self, scenario: Scenario, ode: Runs) -> None:
        system = build_system(scenario, stages=False)
        mobility = scenario.mobility
        self._scenario = scenario
        self._people = max(scenario.population, 1)
        # Each mosquito, and each unit of what is in the water, is an agent too.
        most_local = ode.people[ONLY_RUN][..., list(scenario.model.local)].sum(axis=(1, 2)).max()
        self._agents = self._people + float(most_local)
        self._group_sizes = system.groups.size[system.groups.size > 0]
        self.events = float(ode.incidence.sum())
        self._strata = system.cells.strata
        people = (ode.by_stratum or ode).people[ONLY_RUN]
        person_days = np.trapezoid(people, output_times(scenario), axis=0).reshape(system.zones, -1)
        self.events += float(np.tile(system.cells.ageing, len(scenario.zones)) @ person_days @ system.ages)
        if system.travel.migrates:
            moves = system.edge_weights(system.epochs[0]) * person_days[system.scenario.mobility.origin]
            self.events += float(moves.sum())
        self._neighbours = 0.0
        if system.travel.shares_time:
            self._neighbours = len(mobility) / len(scenario.zones) + 1

    def seconds(self, engine: Engine, population: float | None = None) -> float:
        share = (population or self._people) / self._people
        groups = np.minimum(self._group_sizes * share, 1).sum()  # a copy loses the groups that round to nobody
        workload = Workload(
            events=share * self.events,
            people=share * self._agents,
            group_days=groups * self._scenario.days,
            neighbours=self._neighbours,
            timed=self._scenario.model.timed,
            zones=len(self._scenario.zones),
            strata=self._strata,
            draws_by_weight=bool(self._scenario.households and self._scenario.dispersion),
            has_identities=bool(self._scenario.households or self._scenario.time_step),
        )
        return float(engine.seconds(workload))

    def runs(self, engine: Engine, seconds: float, least: int, most: int, population: float | None = None) -> int:
        """A round number of runs that take about so long."""
        affordable = round_figure(seconds / self.seconds(engine, population))
        return int(np.clip(affordable, least, most))

    def size(self, engine: Engine, seconds: float, least: int = 500) -> int:
        """The largest round population at which a run takes no longer."""
        affordable = [size for size in _ROUND_SIZES if self.seconds(engine, size) <= seconds]
        return max([*affordable, least])
