"""The agent. Subclass it to add a behaviour."""

from typing import TYPE_CHECKING, Any

from mesa.discrete_space import CellAgent

from abm.agents.clocks import Pool, Ticket
from abm.agents.zones import Cohort, Zone
from zonemodel.errors import InputError, choice

if TYPE_CHECKING:
    from abm.agents.model import EpidemicModel


class Person(CellAgent):
    """Someone with a `home`, a `workplace` and a `state`, who is now in the zone `cell`.

    Override any of `step`, `will_travel`, `accepts` and `on_transition`; a method left alone costs nothing. A
    subclass's `__init__` passes its arguments on. Draw random numbers from `self.random`, so that seeds repeat.
    """

    model: "EpidemicModel"
    _infectiousness = 1.0

    def __init__(self, model: "EpidemicModel", cohort: Cohort, compartment: int) -> None:
        super().__init__(model)
        self._pool: Pool = cohort.pools[compartment]
        self._ticket: Ticket | None = None
        self._departure: Any = None
        self._weight = 1.0
        model.admit(self)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        if isinstance(value := vars(cls).get("infectiousness"), int | float):
            cls._infectiousness = value
            del cls.infectiousness

    def step(self) -> None:
        """Called at the start of every day."""

    def will_travel(self) -> bool:
        """Asked before each commute or migration that the scenario calls for. False stays put."""
        return True

    def accepts(self, source: str, target: str | None) -> bool:
        """Asked before each transition; a death has no target. Refusing with chance q scales its hazard by 1 - q."""
        return True

    def on_transition(self, source: str | None, target: str | None) -> None:
        """Called after each transition; a birth has no source, and a death no target."""

    @property
    def state(self) -> str:
        """The name of the person's compartment."""
        return self.model.compartments[self._pool.compartment]

    def become(self, state: str) -> None:
        """Change compartment now. It counts in `incidence` if the model has such a transition."""
        target = self.model.compartments.index(choice(state, self.model.compartments, "compartment"))
        if target != self._pool.compartment:
            self.model.change(self, target, self.model.plan.step_between.get((self._pool.compartment, target)))

    @property
    def home(self) -> Zone:
        return self._pool.cohort.home

    @property
    def workplace(self) -> Zone:
        return self._pool.cohort.work

    @property
    def cell(self) -> Zone:
        return self._pool.cohort.zone

    @cell.setter
    def cell(self, zone: Zone | None) -> None:
        if zone is None:
            self.model.dismiss(self)
        elif zone is not self.cell:
            self.model.movement.relocate(self, zone)

    @property
    def infectiousness(self) -> float:
        """How many ordinary cases this person counts for in new infections."""
        return self._infectiousness

    @infectiousness.setter
    def infectiousness(self, value: float) -> None:
        if not 0 <= value < float("inf"):
            raise InputError(f"an agent's infectiousness is {value}. Give a finite number from 0.")
        self.model.reweigh(self, value)


def overrides(agent: type[Person], method: str) -> bool:
    return getattr(agent, method) is not getattr(Person, method)


def answer(value: bool | None) -> bool:
    """A forgotten `return` would otherwise refuse everything, without a word."""
    if value is None:
        raise InputError("an agent's `accepts` or `will_travel` returned None. Return True or False on every path.")
    return value
