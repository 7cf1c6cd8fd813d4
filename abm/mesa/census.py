"""Who is in which compartment and zone. Every change to a person goes through here, so that all counts stay true."""

import inspect
from collections.abc import Callable, Hashable, Sequence
from functools import cache, partial

from mesa.discrete_space import Network

from abm.mesa.ageing import Ageing
from abm.mesa.clocks import Pool
from abm.mesa.households import Household
from abm.mesa.housing import Housing
from abm.mesa.person import Person, answer, is_removed, overrides
from abm.mesa.plan import Plan
from abm.mesa.sites import Cohort, Site
from abm.mesa.stays import threshold_sampler
from abm.mesa.timekeeping import Seed, Timekeeper
from abm.mesa.travel.choosing import movement_for
from abm.mesa.zones import Labels, Zone
from zonemodel.model import NOBODY

MOVE = "move"  # a deferred migration has the key (person, MOVE), and a deferred transition the key person


class Census(Timekeeper):
    """The zones and the people in them, at one moment. `EpidemicModel` adds the passing of time.

    Attributes
    ----------
    day, until
        The time, and the end of the segment that it is in.
    sites
        By zone, and within it by stratum.
    draw_threshold
        By compartment, a function that draws the exposure at which a stay ends.
    changed_sites
        Those whose counts have changed since their clocks were set: a set that keeps its order.
    deferred
        With a `time_step`, what is to happen at the end of this one. Without, None.
    housing
        None in a scenario without households.
    """

    def __init__(self, plan: Plan, rng: Seed = None) -> None:
        super().__init__(rng=rng)
        self.random.seed(self.rng.bytes(32))  # Mesa gives it 31 bits, which long ensembles would repeat
        scenario = plan.system.scenario
        self.plan = plan
        self.compartments: Sequence[str] = scenario.model.compartments
        self.until = 0.0
        self.population = 0

        self.grid = Network(plan.graph, random=self.random, cell_klass=Zone, **_without_layout())
        self.zones: list[Zone] = [self.grid[index] for index in range(len(plan.graph))]
        self.sites: list[Site] = []
        self._open_zones()

        durations = [scenario.durations.get(name) for name in self.compartments]
        self.draw_threshold = [threshold_sampler(duration, self.random) for duration in durations]
        self.changed_sites: dict[Site, None] = {}
        self.deferred: dict[Hashable, Callable[[], None]] | None = {} if scenario.time_step else None
        self._infected = [compartment in scenario.model.infected for compartment in range(len(self.compartments))]
        self._asks = overrides(plan.agent, "accepts")
        self._tells = overrides(plan.agent, "on_transition")
        self._dispersion = scenario.dispersion
        self._tallied_in = plan.tallied_in
        self.movement = movement_for(self, plan)
        self.ageing = Ageing(self, plan.system, self.movement)
        self._people_age = bool(plan.system.ages.any())
        self.housing: Housing | None = None
        if plan.home_hazards is not None:
            self.housing = Housing(self, plan.system, plan.home_hazards, self.rng)

    def _open_zones(self) -> None:
        plan = self.plan
        scenario = plan.system.cells.original
        stratum_names = scenario.strata.names if scenario.strata else ()
        labels = Labels(
            compartments=self.compartments,
            strata=stratum_names,
            residents=scenario.model.residents,
            counters=scenario.model.counters,
            travellers=scenario.model.travellers,
            has_households=scenario.households is not None,
        )
        width = len(self.compartments)
        for zone, name in zip(self.zones, scenario.zones.names, strict=True):
            first = len(self.sites)
            for stratum in range(plan.system.cells.strata):
                self.sites.append(Site(first + stratum, zone, stratum, width, len(plan.steps), plan.hazards.clocks))
            zone.open(name, labels, self.sites[first:])

    def count(self, compartment: str | None = None, stratum: str | None = None) -> int:
        """How many there are now, in all zones.

        Parameters
        ----------
        compartment : str, optional
            The name of a compartment. By default all people count, but no `local` compartments or `counters`.
        stratum : str, optional
            The name of a stratum. By default all count.

        Returns
        -------
        int
            Their number.

        Raises
        ------
        InputError
            If the scenario has no such compartment or stratum.
        """
        return sum(zone.count(compartment, stratum) for zone in self.zones)

    def name_of(self, compartment: int) -> str | None:
        """The compartment as an agent's methods are told it: None for the dead and the unborn."""
        if compartment == NOBODY:
            return None
        return self.compartments[compartment]

    def transition_between(self, source: int, target: int) -> int | None:
        """The first transition from one compartment to the other, if there is one."""
        return self.plan.step_between.get((source, target))

    def household_of(self, person: Person) -> Household | None:
        """None for those who live in none."""
        if self.housing is None:
            return None
        return self.housing.household_of(person)

    def now_or_deferred(self, key: Hashable, action: Callable[..., None], *arguments: object) -> None:
        """Act now or, with a time step, together with all others at its end. The `key` is for calling it off."""
        if self.deferred is None:
            action(*arguments)
        else:
            self.deferred[key] = partial(action, *arguments)

    def befall(self, person: Person, transition: int) -> None:
        """A transition that comes from outside the person's own threshold. It happens as if it had come from that."""
        if self.deferred and person in self.deferred:  # within a time step, the first event is the one that counts
            return
        step = self.plan.steps[transition]
        if self._asks and not answer(person.accepts(self.compartments[step.source], self.name_of(step.target))):
            return
        pool = person._pool
        if pool.compartment != step.source or is_removed(person):  # by `accepts` itself
            return
        pool.disarm(person)
        self.changed_sites[pool.cohort.site] = None  # its appointment may have been this person's
        self.now_or_deferred(person, self.change, person, step.target, transition)

    def bear(self, cohort: Cohort, transition: int) -> None:
        """A birth into this cohort."""
        target = self.plan.steps[transition].target
        self._count_event(cohort.home, transition)
        person = self.plan.agent(self, cohort, target)
        if self._tells:
            person.on_transition(None, self.compartments[target])

    def admit(self, person: Person) -> None:
        """Take in a person who has just been created."""
        self.population += 1
        if self.housing:
            self.housing.house(person)
        self._start_stay(person, person._pool, was_infected=False)
        if self._people_age:
            self.ageing.expect(person)

    def dismiss(self, person: Person) -> None:
        """Take a person out of the model, with all that was to happen to them. Doing so twice does no harm."""
        if person not in person._pool.members:
            return
        self._leave(person)
        if self.deferred:
            self.deferred.pop(person, None)
            self.deferred.pop((person, MOVE), None)
        person._departure = None
        self.population -= 1
        if self.housing:
            self.housing.stir(person)

    def change(self, person: Person, target: int, transition: int | None) -> None:
        """Move the person to another compartment, or remove them. It counts as `transition`, if one is given."""
        pool = person._pool
        if transition is not None:
            self._count_event(pool.cohort.home, transition)
        if target == NOBODY:
            person.remove()
        else:
            self._leave(person)
            if self.deferred:
                self.deferred.pop(person, None)  # it would lead out of a compartment that they have left
            self._start_stay(person, pool.cohort.pools[target], self._infected[pool.compartment])
        if self._tells:
            person.on_transition(self.compartments[pool.compartment], self.name_of(target))

    def transfer(self, person: Person, cohort: Cohort) -> None:
        """Move the person to another cohort, with the exposure that they have left."""
        remaining = self._leave(person)
        self._join(person, cohort.pools[person._pool.compartment], remaining)

    def relocate(self, person: Person, zone: Zone) -> None:
        """Move the person to another zone at a behaviour's wish, if the way of travelling allows it."""
        self.movement.relocate(person, zone.sites[person._pool.cohort.site.stratum])

    def reweigh(self, person: Person, infectiousness: float) -> None:
        """Set the person's infectiousness. They leave with the old value and join with the new, so sums stay true."""
        if person not in person._pool.members:
            person._infectiousness = infectiousness
            return
        remaining = self._leave(person)
        person._infectiousness = infectiousness
        self._join(person, person._pool, remaining)
        if self.housing:
            self.housing.stir(person)

    def _count_event(self, home: Site, transition: int) -> None:
        """A counter that only tallies other transitions is a number, and has no agents."""
        home.fired[transition] += 1
        for birth in self._tallied_in[transition]:
            home.fired[birth] += 1
            home.residents[self.plan.steps[birth].target] += 1

    def _start_stay(self, person: Person, pool: Pool[Cohort], was_infected: bool) -> None:
        if self._dispersion and self._infected[pool.compartment] and not was_infected:
            # A gamma with mean 1, so that R0 is unchanged, and with the dispersion as its shape.
            person._weight = self.random.gammavariate(self._dispersion, 1 / self._dispersion)
        if pool.clock is None:
            self._join(person, pool, None)
        else:
            self._join(person, pool, self.draw_threshold[pool.compartment]())
        self.movement.entered(person)
        if self.housing:
            self.housing.stir(person)

    def _join(self, person: Person, pool: Pool[Cohort], remaining: float | None) -> None:
        person._pool = pool
        pool.members[person] = None
        self._tally(person, pool, 1)
        if remaining is not None:
            pool.arm(person, remaining)

    def _leave(self, person: Person) -> float | None:
        """Returns the exposure that the person had left, if they were waiting for any."""
        pool = person._pool
        del pool.members[person]
        self._tally(person, pool, -1)
        return pool.disarm(person)

    def _tally(self, person: Person, pool: Pool[Cohort], sign: int) -> None:
        """Count the person in (+1) or out (-1). The pool's members are already as they will be."""
        cohort = pool.cohort
        compartment = pool.compartment
        site = cohort.site
        if site.settled != self.day:  # seldom, and the test is cheaper than the call
            site.settle(self.day)
        self.changed_sites[site] = None
        site.counts[compartment] += sign
        cohort.home.residents[compartment] += sign
        if self.movement.thins:
            self.movement.shifted(site, compartment, sign)
        if self.plan.weighted and self._infected[compartment]:
            load = sign * person._weight * person._infectiousness
            column = compartment + len(self.compartments)
            # Rounding must leave neither a negative sum, nor a trace of infection where nobody is infected.
            pool.load = max(pool.load + load, 0.0) if pool.members else 0.0
            site.counts[column] = max(site.counts[column] + load, 0.0) if site.counts[compartment] else 0.0
            self.movement.shifted(site, column, load)


@cache
def _without_layout() -> dict[str, None]:
    """Later versions of Mesa work out a position for each node of a `Network`, unless told not to."""
    if "layout" in inspect.signature(Network.__init__).parameters:
        return {"layout": None}
    return {}
