"""Default sizes and numbers of runs, from a fixed model of the cost, so that a seed gives one result on any machine."""

import numpy as np

from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import output_times
from zonemodel.mobility import TIME_SHARING
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


class Cost:
    """The rough seconds of one core that one run takes, at any population."""

    def __init__(self, scenario: Scenario, ode: Runs) -> None:
        system, mobility = build_system(scenario, stages=False), scenario.mobility
        self.scenario, self.people = scenario, max(scenario.population, 1)
        self.events = float(ode["incidence"].sum())
        if system.kind == "migration":
            person_days = np.trapezoid(ode["people"][0], output_times(scenario), axis=0)
            self.events += float((system.edge_weights(system.epochs[0]) * person_days[mobility.origin]).sum())
        self.neighbours = len(mobility) / len(scenario.zones) + 1 if system.kind in TIME_SHARING else 0
        self.groups = system.groups.size[system.groups.size > 0]

    def __call__(self, engine: str, population: float | None = None) -> float:
        share = (population or self.people) / self.people
        events, group_days = share * self.events, np.minimum(self.groups * share, 1).sum() * self.scenario.days
        if engine == "mesa":
            return float(
                (24e-6 + 8e-6 * self.neighbours) * events + 12e-6 * share * self.people + 6e-6 * group_days + 2e-3
            )
        exact = (30e-9 + 12e-9 * self.neighbours) * events * (3 if self.scenario.model.timed else 1)
        return float((min(exact, 1e-4 * group_days) if engine == "tau" else exact) + 1e-7 * group_days + 1e-4)

    def runs(self, engine: str, seconds: float, least: int, most: int, population: float | None = None) -> int:
        return int(np.clip(round_figure(seconds / self(engine, population)), least, most))

    def size(self, engine: str, seconds: float, least: int = 500) -> int:
        """The largest round population at which a run takes no longer."""
        sizes = [step * 10**power for power in range(1, 12) for step in (10, 15, 20, 30, 50, 70)]
        return max([size for size in sizes if self(engine, size) <= seconds] + [least])


def round_figure(value: float) -> int:
    return int(float(f"{value:.2g}"))
