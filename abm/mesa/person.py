"""The agent. Subclass it to add a behaviour."""

import math
from collections.abc import Callable, Hashable, Sequence
from random import Random
from typing import Any, Protocol

from mesa.agent import AgentSet
from mesa.discrete_space import CellAgent

from abm.mesa.clocks import Pool, Ticket
from abm.mesa.households import Household
from abm.mesa.sites import Cohort, Site
from abm.mesa.timers import Timers
from abm.mesa.zones import Zone
from zonemodel.errors import InputError, choice

_UNSET: Any = object()


class World(Protocol):
    """What a person, and a way of travelling, need of the model. `Census` provides it, and explains each member."""

    day: float
    until: float
    population: int
    compartments: Sequence[str]
    zones: list[Zone]
    sites: list[Site]
    random: Random
    timers: Timers

    @property
    def agents(self) -> AgentSet: ...
    def count(self, compartment: str | None = None, stratum: str | None = None) -> int: ...
    def transition_between(self, source: int, target: int) -> int | None: ...
    def household_of(self, person: "Person") -> Household | None: ...
    def befall(self, person: "Person", transition: int) -> None: ...
    def now_or_deferred(self, key: Hashable, action: Callable[..., None], *arguments: object) -> None: ...
    def admit(self, person: "Person") -> None: ...
    def dismiss(self, person: "Person") -> None: ...
    def change(self, person: "Person", target: int, transition: int | None) -> None: ...
    def transfer(self, person: "Person", cohort: Cohort) -> None: ...
    def relocate(self, person: "Person", zone: Zone) -> None: ...
    def reweigh(self, person: "Person", infectiousness: float) -> None: ...


class Person(CellAgent):
    """One agent of the `mesa` engine. Subclass it to add a behaviour, and pass the class as `agent`.

    Override any of `step`, `will_travel`, `accepts` and `on_transition`; a method left alone costs nothing. Draw
    random numbers from `self.random`, so that seeds repeat.

    Parameters
    ----------
    model, cohort, compartment : object
        Given by the model, which makes all agents itself. A subclass's `__init__` passes them on.

    Attributes
    ----------
    state : str
        The name of the person's compartment. Setting it is `become`.
    stratum : str or None
        The name of the person's stratum, or None in a scenario without strata.
    household : Household
        In a scenario with households. It has `agents`, `count(compartment)` and `unique_id`.
    home, workplace, cell : Zone
        Where the person lives, works and is now. A zone has `name`, `agents` and `count(compartment, stratum)`.
    infectiousness : float
        How many ordinary cases the person counts for. Set it on an agent, or as a number in the body of a subclass.
    model : mesa.Model
        The run. It has `day`, the time in days, `count(compartment, stratum)` over all zones, and `schedule_event`.

    Examples
    --------
    >>> class Masked(epicross.Person):
    ...     def accepts(self, source, target):
    ...         return target != "I" or self.random.random() < 0.5
    >>> result = epicross.simulate("three-towns", "mesa", agent=Masked)
    """

    model: World
    _infectiousness = 1.0
    _own_stratum = None
    _own_household = _UNSET

    def __init__(self, model: World, cohort: Cohort, compartment: int) -> None:
        super().__init__(model)
        self._pool: Pool[Cohort] = cohort.pools[compartment]  # the dead keep their last, but are not among its members
        self._ticket: Ticket | None = None  # for leaving the compartment
        self._departure: Ticket | None = None  # for the next migration; its threshold is a day
        self._weight = 1.0  # the scenario's individual infectiousness, drawn anew at each infection
        # A subclass may have set these before it called us, when there was no telling whether the names are free.
        if self._own_stratum is not None:
            self.stratum = self._own_stratum
        if self._own_household is not _UNSET:
            self.household = self._own_household
        model.admit(self)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        """Take `infectiousness = 0.5` in a subclass as everyone's first value. Left there, it would hide the setter."""
        super().__init_subclass__(**kwargs)
        value = vars(cls).get("infectiousness")
        if isinstance(value, int | float):
            cls._infectiousness = value
            del cls.infectiousness

    def step(self) -> None:
        """Act at the start of every day. By default, do nothing."""

    def will_travel(self) -> bool:
        """Decide on a commute or a migration that the scenario calls for.

        Returns
        -------
        bool
            False to stay put. Whoever went to work comes home without being asked.
        """
        return True

    def accepts(self, source: str, target: str | None) -> bool:
        """Decide on a transition that is about to happen to this person.

        Parameters
        ----------
        source : str
            The compartment that the person is in.
        target : str or None
            The one that they would enter, or None for a death.

        Returns
        -------
        bool
            False to refuse. Refusing with chance q scales the transition's hazard by 1 - q.
        """
        return True

    def on_transition(self, source: str | None, target: str | None) -> None:
        """Act after a transition. By default, do nothing.

        Parameters
        ----------
        source : str or None
            The compartment that the person left, or None for a birth.
        target : str or None
            The one that they entered, or None for a death.
        """

    @property
    def state(self) -> str:
        """The name of the person's compartment."""
        return self.model.compartments[self._pool.compartment]

    @state.setter
    def state(self, state: str) -> None:
        self.become(state)

    def become(self, state: str) -> None:
        """Change compartment now. It counts in `incidence` if the model has such a transition.

        Parameters
        ----------
        state : str
            The name of a compartment. Nothing happens if the person is in it already, or has been removed.

        Raises
        ------
        InputError
            If the model has no such compartment.
        """
        compartments = self.model.compartments
        source = self._pool.compartment
        target = compartments.index(choice(state, compartments, "compartment"))
        if target != source and not is_removed(self):
            self.model.change(self, target, self.model.transition_between(source, target))

    @property
    def stratum(self) -> str | None:
        """The name of the person's stratum, or None in a scenario without strata."""
        if self._own_stratum is not None:
            return self._own_stratum
        home = self._pool.cohort.home
        names = home.zone.labels.strata
        if not names:
            return None
        return names[home.stratum]

    @stratum.setter
    def stratum(self, value: Any) -> None:
        """Without strata the name is free, for a behaviour that keeps groups of its own."""
        if hasattr(self, "_pool") and self.home.labels.strata:
            raise InputError("an agent's stratum changes only by strata.ageing. Keep your own in another attribute.")
        self._own_stratum = value

    @property
    def household(self) -> Household | None:
        """The person's household, or None for an agent who is not one of the people, as a mosquito is not.

        Raises
        ------
        AttributeError
            In a scenario without households. The name is free there, for a behaviour that keeps its own.
        """
        if self._own_household is not _UNSET:
            return self._own_household
        if not self.home.labels.has_households:
            raise AttributeError("an agent has no `household` in this scenario. Give it a [households] table.")
        return self.model.household_of(self)

    @household.setter
    def household(self, value: Any) -> None:
        if hasattr(self, "_pool") and self.home.labels.has_households:
            raise InputError("an agent keeps the household that the scenario gave it. Use another attribute.")
        self._own_household = value

    @property
    def home(self) -> Zone:
        """The zone where the person lives, and in which results count them. Under migration it is where they are."""
        return self._pool.cohort.home.zone

    @property
    def workplace(self) -> Zone:
        """The zone that a commuter goes to by day. For everyone else it is `home`."""
        return self._pool.cohort.work.zone

    @property
    def cell(self) -> Zone:
        """The zone where the person is now.

        Raises
        ------
        InputError
            If it is set to another zone in a scenario without migration.
        """
        return self._pool.cohort.site.zone

    @cell.setter
    def cell(self, zone: Zone | None) -> None:
        if zone is None:  # as Mesa's `remove` does
            self.model.dismiss(self)
        elif zone is not self.cell and not is_removed(self):
            self.model.relocate(self, zone)

    @property
    def infectiousness(self) -> float:
        """How many ordinary cases this person counts for in new infections. It starts at 1.

        Raises
        ------
        InputError
            If it is set to a number that is negative or not finite.
        """
        return self._infectiousness

    @infectiousness.setter
    def infectiousness(self, value: float) -> None:
        if not 0 <= value < math.inf:
            raise InputError(f"an agent's infectiousness is {value}. Give a finite number from 0.")
        self.model.reweigh(self, value)


def is_removed(person: Person) -> bool:
    """Whether they have died, or a behaviour has taken them out of the model."""
    return person not in person._pool.members


def overrides(agent: type[Person], method: str) -> bool:
    """Whether the class has a behaviour of its own there. If not, the model need never call it."""
    return getattr(agent, method) is not getattr(Person, method)


def answer(value: bool | None) -> bool:
    """What an agent decided. A forgotten `return` would otherwise refuse everything, without a word."""
    if value is None:
        raise InputError("an agent's `accepts` or `will_travel` returned None. Return True or False on every path.")
    return value
