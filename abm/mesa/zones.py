"""Zones as Mesa cells, and the cohorts that move between them."""

from collections.abc import Iterator, Sequence
from typing import Any

from mesa.discrete_space import Cell

from abm.mesa.clocks import Clock, Member, Pool

# The next time that one of a zone's clocks rings: (day, a number that breaks ties, the zone, the clock).
Appointment = tuple[float, int, "Zone", Clock]


class Cohort:
    """People with one home and workplace who are in the same zone, by compartment. It starts at home."""

    __slots__ = ("home", "pools", "work", "zone")

    def __init__(self, home: "Zone", work: "Zone", number: int) -> None:
        self.home = home
        self.work = work
        self.zone = home
        first_pool = number * len(home.compartments)
        self.pools: list[Pool[Cohort]] = [
            Pool(self, compartment, clock, first_pool + compartment) for compartment, clock in enumerate(home.clock_of)
        ]
        home.cohorts.append(self)


class Occupants:
    """Stands in for the list of agents that a Mesa cell keeps, which would cost a search at every move."""

    def __init__(self, cohorts: list[Cohort]) -> None:
        self.cohorts = cohorts

    def __iter__(self) -> Iterator[Member]:
        for cohort in self.cohorts:
            for pool in cohort.pools:
                yield from pool.members

    def __len__(self) -> int:
        return sum(len(pool.members) for cohort in self.cohorts for pool in cohort.pools)

    def copy(self) -> list[Member]:
        """What Mesa's `cell.agents` calls."""
        return list(self)


class Zone(Cell):
    """A zone of the scenario, as a cell of Mesa's `Network`.

    An agent reaches zones as `self.cell`, `self.home` and `self.workplace`. The model makes them.

    Attributes
    ----------
    name : str
        As the scenario gives it.
    coordinate : int
        Its position among the scenario's zones.
    agents : list of Person
        Those who are here now. The list is made anew each time, so `count` is much quicker for numbers. Under
        `residence` and `visits` nobody moves, and these are the residents.
    """

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.cohorts: list[Cohort] = []  # those that are here now
        self._agents = Occupants(self.cohorts)

    def open(self, name: str, compartments: Sequence[str], transitions: int, clocked: Sequence[int]) -> None:
        """Finish the zone, since `Network` passes a cell no arguments of ours. `clocked` is `Hazards.clocks`."""
        width = len(compartments)
        self.name = name
        self.compartments = compartments
        self.counts: list[float] = [0] * (2 * width)  # by compartment: those here, and then their summed infectiousness
        self.residents = [0] * width  # by compartment, wherever they are
        self.fired = [0] * transitions  # among residents, since the last output
        self.clocks = [Clock(compartment) for compartment in clocked]
        by_compartment = {clock.compartment: clock for clock in self.clocks}
        self.clock_of = [by_compartment.get(compartment) for compartment in range(width)]
        self.parameters: list[float] = []
        self.settled = 0.0  # the day up to which the clocks have run
        self.appointment: Appointment | None = None

    def count(self, compartment: str | None = None) -> int:
        """How many are here now.

        Parameters
        ----------
        compartment : str, optional
            The name of a compartment. By default everyone counts.

        Returns
        -------
        int
            The people present, commuters from elsewhere included.

        Raises
        ------
        ValueError
            If the model has no such compartment.
        """
        if compartment is None:
            return int(sum(self.counts[: len(self.compartments)]))
        return int(self.counts[self.compartments.index(compartment)])

    def settle(self, day: float) -> None:
        """Bring the exposures up to this moment. It must come before any change to a clock's speed."""
        elapsed = day - self.settled
        if elapsed:
            self.settled = day
            for clock in self.clocks:
                clock.exposure += clock.speed * elapsed

    def __repr__(self) -> str:
        return f"Zone({self.name!r})"
