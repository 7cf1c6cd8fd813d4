"""Zones as Mesa cells, and the cohorts that move between them."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from mesa.discrete_space import Cell

from abm.agents.clocks import Clock, Pool

if TYPE_CHECKING:
    from abm.agents.model import EpidemicModel


class Cohort:
    """People with one home and workplace who are in the same zone, by compartment."""

    __slots__ = ("home", "pools", "work", "zone")

    def __init__(self, home: "Zone", work: "Zone", number: int) -> None:
        self.home, self.work, self.zone = home, work, home
        width = len(home.residents)
        self.pools = [Pool(self, c, home.clock_of[c], number * width + c) for c in range(width)]
        home.cohorts.append(self)


class Occupants:
    """Stands in for the list of agents that a Mesa cell keeps, which would cost a search at every move."""

    def __init__(self, cohorts: list[Cohort]) -> None:
        self.cohorts = cohorts

    def __iter__(self) -> Iterator[Any]:
        return (person for cohort in self.cohorts for pool in cohort.pools for person in pool.members)

    def __len__(self) -> int:
        return sum(len(pool.members) for cohort in self.cohorts for pool in cohort.pools)

    def copy(self) -> list[Any]:
        return list(self)


class Zone(Cell):
    """A cell of the `Network`. `agents` lists those who are here now."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.cohorts: list[Cohort] = []
        self._agents = Occupants(self.cohorts)

    def open(self, model: "EpidemicModel") -> None:
        plan, width = model.plan, len(model.compartments)
        self.name: str = plan.system.scenario.zones.names[self.coordinate]
        self.compartments = model.compartments
        self.counts: list[float] = [0] * (2 * width)  # those here, and then their summed infectiousness
        self.residents = [0] * width
        self.fired = [0] * len(plan.steps)
        self.clocks = [Clock(compartment) for compartment in plan.hazards.clocks]
        by_compartment = {clock.compartment: clock for clock in self.clocks}
        self.clock_of = [by_compartment.get(compartment) for compartment in range(width)]
        self.parameters: list[float] = []
        self.settled = 0.0
        self.appointment: Any = None

    def count(self, compartment: str | None = None) -> int:
        """How many are here now, in one compartment or in all."""
        if compartment is None:
            return int(sum(self.counts[: len(self.compartments)]))
        return int(self.counts[self.compartments.index(compartment)])

    def settle(self, day: float) -> None:
        """Bring the exposures up to this moment."""
        elapsed = day - self.settled
        if elapsed:
            self.settled = day
            for clock in self.clocks:
                clock.exposure += clock.speed * elapsed

    def __repr__(self) -> str:
        return f"Zone({self.name!r})"
