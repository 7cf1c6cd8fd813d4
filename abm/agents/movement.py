"""How agents move, and the hazards that follow from where they are: one class for each way of travelling."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from heapq import heapify, heappush
from itertools import accumulate
from typing import TYPE_CHECKING, Any

import numpy as np

from abm.agents.agents import Person, answer, overrides
from abm.agents.zones import Cohort, Zone
from zonemodel.compiling.system import Epoch
from zonemodel.errors import InputError
from zonemodel.language.bounds import HUGE
from zonemodel.mobility import TIME_SHARING
from zonemodel.model import NOBODY

if TYPE_CHECKING:
    from abm.agents.model import EpidemicModel


class Staying:
    """Nobody travels, and everyone feels the hazards of the zone that they are in."""

    thins = False  # whether clocks run faster than the true hazard

    def __init__(self, model: "EpidemicModel") -> None:
        self.model, self.system, self.hazards = model, model.plan.system, model.plan.hazards
        groups, zones = self.system.groups, model.zones
        self.used = [group for group, size in enumerate(groups.size.tolist()) if size or group < len(zones)]
        self.cohorts = [Cohort(zones[groups.home[g]], zones[groups.work[g]], n) for n, g in enumerate(self.used)]
        self.departures: list[Any] = []
        self.asks = overrides(model.plan.agent, "will_travel")

    def begin_epoch(self, epoch: Epoch) -> None:
        """Take up new parameters and flows."""

    def turn(self, away: bool) -> None:
        """Morning or evening has come."""

    def entered(self, person: Person) -> None:
        """The person is new to their compartment or zone."""

    def shifted(self, zone: Zone, column: int, amount: float) -> None:
        """One of the zone's counts has changed."""

    def depart(self, person: Person) -> None:
        """The person's time to migrate has come."""

    def relocate(self, person: Person, zone: Zone) -> None:
        raise InputError("agents can be moved by hand only under migration. To keep one at home, use `will_travel`.")

    def cradle(self, zone: Zone) -> Cohort:
        """The cohort that someone born here joins."""
        return self.cohorts[zone.coordinate]

    def affected(self, changed: dict[Zone, None]) -> Iterable[Zone]:
        """The zones whose clocks must be set anew, given those whose counts changed."""
        return changed

    def exit_hazards(self, zone: Zone, compartment: int) -> list[float]:
        """The true hazard of each way out of the compartment, for those whose clock is this zone's."""
        return self._hazards_among(zone.counts, zone, compartment)

    def speeds(self, zone: Zone, present: Sequence[float] = ()) -> Sequence[float]:
        """For each of the zone's clocks, among those `present` or else those who are there."""
        present = present or zone.counts
        try:
            speeds = self.hazards.speeds(present, zone.counts, zone.parameters, self.model.day, self.model.until)
            if min(speeds) >= 0 and sum(speeds) < HUGE:
                return speeds
        except (ArithmeticError, ValueError):
            pass
        raise self.hazards.fault(zone.coordinate, present, zone.counts, zone.parameters, self.model.day)

    def _hazards_among(self, present: Sequence[float], zone: Zone, compartment: int) -> list[float]:
        try:
            each = self.hazards.each(present, zone.counts, zone.parameters, self.model.day)
            if min(each) >= 0:
                return [each[index] for index in self.hazards.exits[compartment]]
        except (ArithmeticError, ValueError):
            pass
        raise self.hazards.fault(zone.coordinate, present, zone.counts, zone.parameters, self.model.day)


class Commuting(Staying):
    """Cohorts go to work and back. Those who stay home today wait in a twin of their cohort."""

    def __init__(self, model: "EpidemicModel") -> None:
        super().__init__(model)
        zones, groups = len(model.zones), self.system.groups
        self.commuters = self.cohorts[zones:]
        self.twins: dict[Cohort, Cohort] = {}
        self.away = False
        self.due: list[list[tuple[list[Cohort], list[float]]]] = [[([], []) for _ in range(zones)] for _ in range(2)]
        for due, place in zip(self.due, (groups.home, groups.work), strict=True):
            shares = groups.birth_shares(place, zones)
            for cohort, group in zip(self.cohorts, self.used, strict=True):
                due[place[group]][0].append(cohort)
                due[place[group]][1].append(float(shares[group]))

    def begin_epoch(self, epoch: Epoch) -> None:
        chances = self.system.chance(epoch)[
            np.array(self.used[len(self.model.zones) :], dtype=int) - len(self.model.zones)
        ]
        self.hesitant = [
            (c, p) for c, p in zip(self.commuters, chances.tolist(), strict=True) if self.asks or min(p) < 1
        ]

    def cradle(self, zone: Zone) -> Cohort:
        return self.model.random.choices(*self.due[self.away][zone.coordinate])[0]

    def turn(self, away: bool) -> None:
        model = self.model
        if self.away:
            self._move(away=False)
            for cohort, twin in self.twins.items():
                for person in [person for pool in twin.pools for person in pool.members]:
                    model.transfer(person, cohort)
        if away:
            for cohort, person in self._staying_home():
                if cohort not in self.twins:
                    self.twins[cohort] = Cohort(cohort.home, cohort.work, len(self.cohorts) + len(self.twins))
                model.transfer(person, self.twins[cohort])
            self._move(away=True)

    def _staying_home(self) -> list[tuple[Cohort, Person]]:
        uniform, asks = self.model.random.random, self.asks
        people = [
            (cohort, person, chance)
            for cohort, chances in self.hesitant
            for pool, chance in zip(cohort.pools, chances, strict=True)
            if asks or chance < 1
            for person in pool.members
        ]
        staying = [(c, p) for c, p, chance in people if uniform() >= chance or (asks and not answer(p.will_travel()))]
        return [(cohort, person) for cohort, person in staying if person in person._pool.members]

    def _move(self, away: bool) -> None:
        self.away, width = away, len(self.model.compartments)
        for zone in self.model.zones:
            zone.cohorts.clear()
            zone.counts[:] = [0] * (2 * width)
            for clock in zone.clock_of:
                if clock is not None:
                    clock.queue.clear()
        for cohort in self.commuters:
            cohort.zone = cohort.work if away else cohort.home
        for cohort in (*self.cohorts, *self.twins.values()):
            zone = cohort.zone
            zone.cohorts.append(cohort)
            counts = zone.counts
            for pool, clock in zip(cohort.pools, zone.clock_of):  # noqa: B905 (a keyword slows it)
                if pool.members:
                    counts[pool.compartment] += len(pool.members)
                    counts[pool.compartment + width] += pool.load
                if clock is not None:
                    pool.offset += pool.clock.exposure - clock.exposure
                    pool.clock = clock
                    if pool.queue:
                        pool.post()


class Migrating(Staying):
    """Each person keeps the time of their next move."""

    def begin_epoch(self, epoch: Epoch) -> None:
        mobility, zones = self.system.scenario.mobility, self.model.zones
        self.routes: list[tuple[list[Cohort], list[float]]] = [([], []) for _ in zones]
        for origin, destination, weight in zip(
            mobility.origin, mobility.destination, epoch.weight.tolist(), strict=True
        ):
            if weight > 0:
                self.routes[origin][0].append(self.cohorts[destination])
                self.routes[origin][1].append(weight)
        self.routes = [(cohorts, list(accumulate(weights))) for cohorts, weights in self.routes]
        out = np.bincount(mobility.origin, epoch.weight, len(zones))
        self.leaving = (out[:, None] * epoch.factor).tolist()
        self.departures.clear()
        for zone in zones:
            for person in zone.agents:
                self.entered(person)

    def entered(self, person: Person) -> None:
        pool, model, departures = person._pool, self.model, self.departures
        rate = self.leaving[pool.cohort.zone.coordinate][pool.compartment]
        person._departure = (model.day + model.random.expovariate(rate), person.unique_id, person) if rate else None
        if rate:
            heappush(departures, person._departure)
            if len(departures) > 3 * model.population + 1000:
                departures[:] = [entry for entry in departures if entry[2]._departure is entry]
                heapify(departures)

    def depart(self, person: Person) -> None:
        cohorts, bounds = self.routes[person._pool.cohort.zone.coordinate]
        if cohorts and (not self.asks or answer(person.will_travel())) and person in person._pool.members:
            self.model.transfer(person, cohorts[bisect_right(bounds, self.model.random.random() * bounds[-1])])
        if person in person._pool.members:
            self.entered(person)

    def relocate(self, person: Person, zone: Zone) -> None:
        self.model.transfer(person, self.cohorts[zone.coordinate])
        self.entered(person)


class TimeSharing(Staying):
    """Residents feel the mean of the hazards of the places where they spend time.

    Their clocks run at a ceiling on that mean, so that they need setting only when some place outgrows its own.
    """

    thins = True
    _HEADROOM = 1.25
    _DUST = 1e-4  # a count present that falls below this is added up again, so that an empty place is exactly empty

    def begin_epoch(self, epoch: Epoch) -> None:
        zones = self.model.zones
        self.places: list[list[tuple[Zone, list[float]]]] = [[] for _ in zones]
        self.visitors: list[list[tuple[Zone, list[float]]]] = [[] for _ in zones]
        for home, place, shares in zip(*(part.tolist() for part in self.system.time_shares(epoch)), strict=True):
            self.places[home].append((zones[place], shares * 2))
            self.visitors[place].append((zones[home], shares * 2))
        self.present = [[self._present(z, column) for column in range(len(z.counts))] for z in zones]
        self.ceilings = [[0.0] * len(zone.clocks) for zone in zones]
        self.births = [0.0] * len(zones)
        self.known: list[list[float] | None] = [None] * len(zones)

    def _present(self, place: Zone, column: int) -> float:
        return sum(shares[column] * home.counts[column] for home, shares in self.visitors[place.coordinate])

    def shifted(self, zone: Zone, column: int, amount: float) -> None:
        for place, shares in self.places[zone.coordinate]:
            present = self.present[place.coordinate]
            present[column] += shares[column] * amount
            if present[column] < self._DUST:
                present[column] = self._present(place, column)

    def affected(self, changed: dict[Zone, None]) -> Iterable[Zone]:
        homes, steady = dict(changed), self.hazards.steady
        for place in {place: None for home in changed for place, _ in self.places[home.coordinate]}:
            ceilings = self.ceilings[place.coordinate]
            speeds = super().speeds(place, self.present[place.coordinate])
            for index, compartment in enumerate(self.hazards.clocks):
                speed, ceiling = speeds[index], ceilings[index]
                if compartment == NOBODY:
                    self.births[place.coordinate] = speed
                elif speed != ceiling and (compartment in steady or not ceiling / 2 < speed < ceiling):
                    ceilings[index] = speed if compartment in steady else speed * self._HEADROOM
                    for home, _ in self.visitors[place.coordinate]:
                        homes[home] = self.known[home.coordinate] = None
        return homes

    def speeds(self, zone: Zone, present: Sequence[float] = ()) -> Sequence[float]:
        home = zone.coordinate
        known = self.known[home]
        if known is None:
            known = self.known[home] = [
                sum(shares[compartment] * self.ceilings[place.coordinate][index] for place, shares in self.places[home])
                for index, compartment in enumerate(self.hazards.clocks)
            ]
        if self.hazards.clocks[-1] == NOBODY:
            known[-1] = self.births[home]
        return known

    def exit_hazards(self, zone: Zone, compartment: int) -> list[float]:
        if compartment == NOBODY:
            return self._hazards_among(self.present[zone.coordinate], zone, compartment)
        felt = [0.0] * len(self.hazards.exits[compartment])
        for place, shares in self.places[zone.coordinate]:
            if shares[compartment]:
                for index, hazard in enumerate(self._hazards_among(self.present[place.coordinate], place, compartment)):
                    felt[index] += shares[compartment] * hazard
        return felt


def movement_for(model: "EpidemicModel") -> Staying:
    system = model.plan.system
    if not len(system.scenario.mobility):
        return Staying(model)
    return (Commuting if system.kind == "commuting" else TimeSharing if system.kind in TIME_SHARING else Migrating)(
        model
    )
