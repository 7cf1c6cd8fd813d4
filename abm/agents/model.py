"""The Mesa model."""

import inspect
import math
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from typing import Any

import mesa
import numpy as np
from mesa.discrete_space import Cell, Network

from abm.agents.agents import Person, answer, overrides
from abm.agents.clocks import Clock, Pool
from abm.agents.movement import movement_for
from abm.agents.plan import Plan, threshold_sampler
from abm.agents.zones import Cohort, Zone
from zonemodel.model import NOBODY

_NO_LAYOUT = {"layout": None} if "layout" in inspect.signature(Network.__init__).parameters else {}
_POLL = 2000  # events between two calls of `interrupt`


class Stork:
    """Holds a zone's threshold for its next birth."""

    unique_id = 0
    _ticket = None


class EpidemicModel(mesa.Model):
    """People on a `Network` of zones. Each `step` runs to the next commute, change or output time.

    `day` is the time. `people` and `incidence` fill up by output time, zone, and compartment or transition.
    """

    running: bool

    def __init__(self, plan: Plan, rng: Any = None, interrupt: Callable[[], None] = lambda: None) -> None:
        super().__init__(rng=rng)
        self.random.seed(self.rng.bytes(32))  # Mesa gives it 31 bits, which long ensembles would repeat
        scenario = plan.system.scenario
        self.plan, self.interrupt, self.compartments = plan, interrupt, scenario.model.compartments
        self.day = self.until = 0.0
        self.population = 0
        self.grid = Network(plan.graph, random=self.random, cell_klass=Zone, **_NO_LAYOUT)
        self.zones: list[Zone] = [self.grid[index] for index in range(len(scenario.zones))]
        for zone in self.zones:
            zone.open(self)
        self.people = np.zeros((plan.outputs, len(self.zones), len(self.compartments)), dtype=np.int64)
        self.incidence = np.zeros((plan.outputs, len(self.zones), len(plan.steps)), dtype=np.int64)
        self._thresholds = [threshold_sampler(scenario.durations.get(name), self.random) for name in self.compartments]
        self._infected = [c in scenario.model.infected for c in range(len(self.compartments))]
        self._asks, self._tells = overrides(plan.agent, "accepts"), overrides(plan.agent, "on_transition")
        self._dispersion = scenario.dispersion
        self._agenda: list[tuple[float, int, Zone, Clock]] = []
        self._changed: dict[Zone, None] = {}
        self._deferred: dict[Any, Callable[[], None]] | None = {} if scenario.time_step else None
        self._segment = self._bookings = self._epoch = 0
        self.movement = movement_for(self)
        self._thinned = self.movement.thins or scenario.model.timed
        self._begin_epoch(0)
        try:
            self._populate()
        except BaseException:
            self.close()
            raise
        self._record(0)

    def count(self, compartment: str) -> int:
        """How many are in this compartment, in all zones."""
        return sum(zone.count(compartment) for zone in self.zones)

    def step(self) -> None:
        if not self.running:
            return
        self.day, self.until, epoch, away, turn, output, midnight, tick = self.plan.segments[self._segment]
        self.interrupt()
        if epoch != self._epoch:
            self._begin_epoch(epoch)
        if midnight:
            self.agents.do("step")
        if turn:
            self.movement.turn(away)
        self._changed = dict.fromkeys(self.zones)
        self._run_events()
        self.day = self.until
        for zone in self.zones:
            zone.settle(self.day)
        while tick and self._deferred:
            self._deferred.popitem()[1]()
        self._segment += 1
        self.running = self._segment < len(self.plan.segments)
        if output >= 0:
            self._record(output)

    def close(self) -> None:
        """Drop the references that Mesa keeps to every model, so that this one can be freed."""
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        for cached in (Cell.get_neighborhood, Cell._neighborhood):
            getattr(cached, "cache_clear", lambda: None)()

    def admit(self, person: Person) -> None:
        """Take in a person who has just been created."""
        self.population += 1
        self._start_stay(person, person._pool, was_infected=False)

    def dismiss(self, person: Person) -> None:
        if person in person._pool.members:
            self._leave(person)
            self._cancel(person)
            person._departure = None
            self.population -= 1

    def change(self, person: Person, target: int, transition: int | None) -> None:
        """Move the person to another compartment, or remove them."""
        pool = person._pool
        if transition is not None:
            pool.cohort.home.fired[transition] += 1
        if target == NOBODY:
            person.remove()
        else:
            self._leave(person)
            if self._deferred:
                self._deferred.pop(person, None)
            self._start_stay(person, pool.cohort.pools[target], self._infected[pool.compartment])
        if self._tells:
            person.on_transition(self.compartments[pool.compartment], self._name(target))

    def transfer(self, person: Person, cohort: Cohort) -> None:
        """Move the person to another cohort, with the exposure that they have left."""
        self._join(person, cohort.pools[person._pool.compartment], self._leave(person))

    def reweigh(self, person: Person, infectiousness: float) -> None:
        alive = person in person._pool.members
        remaining = self._leave(person) if alive else None
        person._infectiousness = infectiousness
        if alive:
            self._join(person, person._pool, remaining)

    def _name(self, compartment: int) -> str | None:
        return None if compartment == NOBODY else self.compartments[compartment]

    def _cancel(self, person: Person) -> None:
        if self._deferred:
            self._deferred.pop(person, None)
            self._deferred.pop((person, "move"), None)

    def _start_stay(self, person: Person, pool: Pool, was_infected: bool) -> None:
        if self._dispersion and self._infected[pool.compartment] and not was_infected:
            person._weight = self.random.gammavariate(self._dispersion, 1 / self._dispersion)
        self._join(person, pool, None if pool.clock is None else self._thresholds[pool.compartment]())
        self.movement.entered(person)

    def _join(self, person: Person, pool: Pool, remaining: float | None) -> None:
        person._pool = pool
        pool.members[person] = None
        self._tally(person, pool, 1)
        if remaining is not None:
            pool.arm(person, remaining)

    def _leave(self, person: Person) -> float | None:
        pool = person._pool
        del pool.members[person]
        self._tally(person, pool, -1)
        return pool.disarm(person)

    def _tally(self, person: Person, pool: Pool, sign: int) -> None:
        cohort, column = pool.cohort, pool.compartment
        zone = cohort.zone
        if zone.settled != self.day:
            zone.settle(self.day)
        self._changed[zone] = None
        zone.counts[column] += sign
        cohort.home.residents[column] += sign
        if self.movement.thins:
            self.movement.shifted(zone, column, sign)
        if self.plan.weighted and self._infected[column]:
            load, loads = sign * person._weight * person._infectiousness, column + len(self.compartments)
            pool.load = max(pool.load + load, 0.0) if pool.members else 0.0
            zone.counts[loads] = max(zone.counts[loads] + load, 0.0) if zone.counts[column] else 0.0
            self.movement.shifted(zone, loads, load)

    def _begin_epoch(self, index: int) -> None:
        self._epoch, epoch = index, self.plan.system.epochs[index]
        for zone, parameters in zip(self.zones, epoch.parameters.tolist(), strict=True):
            zone.parameters = parameters
        self.movement.begin_epoch(epoch)

    def _populate(self) -> None:
        """Deal each zone's starting states out to its residents at random."""
        system, agent = self.plan.system, self.plan.agent
        states = [iter(self.rng.permutation(np.repeat(np.arange(len(row)), row)).tolist()) for row in system.initial]
        for cohort, group in zip(self.movement.cohorts, self.movement.used, strict=True):
            for index, state in zip(range(system.groups.size[group]), states[cohort.home.coordinate], strict=False):
                agent(self, cohort, state)
                if index % _POLL == 0:
                    self.interrupt()
        for zone in self.zones:
            if zone.clocks[-1].compartment == NOBODY:
                Pool(None, NOBODY, zone.clocks[-1], 0).arm(Stork(), self.random.expovariate(1))

    def _run_events(self) -> None:
        agenda, departures, movement = self._agenda, self.movement.departures, self.movement
        agenda.clear()
        while True:
            for _ in range(_POLL):
                if self._changed:
                    for zone in movement.affected(self._changed):
                        self._book(zone)
                    self._changed.clear()
                while agenda and agenda[0][2].appointment is not agenda[0]:
                    heappop(agenda)
                if departures and departures[0][0] < (agenda[0][0] if agenda else self.until):
                    entry = heappop(departures)
                    if entry[2]._departure is entry:
                        self.day = entry[0]
                        self._apply((entry[2], "move"), movement.depart, entry[2])
                elif agenda:
                    self.day, _, zone, clock = heappop(agenda)
                    self._ring(zone, clock)
                else:
                    return
            self.interrupt()

    def _book(self, zone: Zone) -> None:
        """Set the zone's clocks to its hazards, and put the first threshold that will be reached on the agenda."""
        if zone.settled != self.day:
            zone.settle(self.day)
        soonest, first = math.inf, None
        for clock, speed in zip(zone.clocks, self.movement.speeds(zone)):  # noqa: B905 (a keyword slows it)
            clock.speed = speed
            if speed and clock.queue:
                wait = (clock.queue[0][0] - clock.exposure) / speed
                if wait < soonest:
                    soonest, first = wait, clock
        due = self.day + soonest if soonest > 0 else self.day
        zone.appointment = None
        if first is not None and due <= self.until + 1e-9:  # a fixed stay that ends on an output time has ended by then
            self._bookings += 1
            zone.appointment = (due if due < self.until else self.until, self._bookings, zone, first)
            heappush(self._agenda, zone.appointment)

    def _ring(self, zone: Zone, clock: Clock) -> None:
        """Someone's exposure has reached their threshold."""
        zone.settle(self.day)
        self._changed[zone] = None
        pool = clock.queue[0][2]
        person, source = pool.queue[0][2], clock.compartment
        transition = self._choose_exit(zone, clock)
        pool.disarm(person)
        if source == NOBODY:
            pool.arm(person, self.random.expovariate(1))
            if transition is not None:
                cohort = self.movement.cradle(zone)
                self._apply(object(), self._bear, cohort, transition)
            return
        target = NOBODY if transition is None else self.plan.steps[transition].target
        if transition is None or (
            self._asks and not answer(person.accepts(self.compartments[source], self._name(target)))
        ):
            if person._pool is pool and person in pool.members and person._ticket is None:
                pool.arm(person, self._thresholds[source]())
        elif person._pool.compartment == source and person in person._pool.members:
            self._apply(person, self.change, person, target, transition)

    def _choose_exit(self, zone: Zone, clock: Clock) -> int | None:
        """By the true hazards. None if the clock ran at a ceiling and this ring belongs to the excess."""
        exits = self.plan.hazards.exits[clock.compartment]
        exact = not self._thinned or clock.compartment in self.plan.hazards.steady
        if exact and len(exits) == 1:
            return exits[0]
        hazards = self.movement.exit_hazards(zone, clock.compartment)
        mark = self.random.random() * (sum(hazards) if exact else clock.speed)
        for transition, hazard in zip(exits, hazards, strict=True):
            mark -= hazard
            if mark < 0:
                return transition
        return None

    def _apply(self, key: Any, action: Callable[..., None], *arguments: Any) -> None:
        """Now or, with a time step, together with all others at its end."""
        if self._deferred is None:
            action(*arguments)
        else:
            self._deferred[key] = partial(action, *arguments)

    def _bear(self, cohort: Cohort, transition: int) -> None:
        target = self.plan.steps[transition].target
        cohort.home.fired[transition] += 1
        person = self.plan.agent(self, cohort, target)
        if self._tells:
            person.on_transition(None, self.compartments[target])

    def _record(self, output: int) -> None:
        self.people[output] = [zone.residents for zone in self.zones]
        self.incidence[output] = [zone.fired for zone in self.zones]
        for zone in self.zones:
            zone.fired = [0] * len(zone.fired)
        if self.plan.stop_when_extinct and not self._deferred and not self.people[output][:, self._infected].any():
            self.people[output:] = self.people[output]
            self.running = False
