"""No travel at all. The other ways of travelling override what they do differently."""

from collections.abc import Iterable, Sequence

from abm.mesa.clocks import Ticket
from abm.mesa.person import Person, World, overrides
from abm.mesa.plan import Plan
from abm.mesa.zones import Cohort, Zone
from zonemodel.compiling.system import Epoch
from zonemodel.errors import InputError
from zonemodel.language.bounds import HUGE


class Staying:
    """Nobody travels, and everyone feels the hazards of the zone that they are in.

    Attributes
    ----------
    thins
        Whether clocks run faster than the true hazard, so that some of their rings must be ignored.
    away
        Whether commuters are at work.
    cohorts
        First those who stay in each zone, by zone, and then any commuters.
    used
        Each cohort's index in `system.groups`.
    departures
        A heap of the days on which people will migrate.
    asks
        Whether the agents have a `will_travel` of their own.
    """

    thins = False

    def __init__(self, model: World, plan: Plan) -> None:
        self.model = model
        self.system = plan.system
        self.hazards = plan.hazards
        self.asks = overrides(plan.agent, "will_travel")
        self.away = False
        self.departures: list[Ticket] = []
        self.used: list[int] = []
        self.cohorts: list[Cohort] = []
        groups = self.system.groups
        for group, size in enumerate(groups.size.tolist()):
            stays = group < len(model.zones)  # needed even if empty, as someone may be born or move there
            if size or stays:
                home = model.zones[groups.home[group]]
                work = model.zones[groups.work[group]]
                self.cohorts.append(Cohort(home, work, number=len(self.cohorts)))
                self.used.append(group)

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
        """A behaviour has set the person's `cell`."""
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
        if not present:
            present = zone.counts
        try:
            speeds = self.hazards.speeds(present, zone.counts, zone.parameters, self.model.day, self.model.until)
            if min(speeds) >= 0 and sum(speeds) < HUGE:  # a NaN fails the second
                return speeds
        except (ArithmeticError, ValueError):
            pass  # reported below, like any other bad rate
        raise self.hazards.fault(zone.coordinate, present, zone.counts, zone.parameters, self.model.day)

    def _hazards_among(self, present: Sequence[float], zone: Zone, compartment: int) -> list[float]:
        try:
            each = self.hazards.each(present, zone.counts, zone.parameters, self.model.day)
            if min(each) >= 0:
                return [each[transition] for transition in self.hazards.exits[compartment]]
        except (ArithmeticError, ValueError):
            pass  # reported below, like any other bad rate
        raise self.hazards.fault(zone.coordinate, present, zone.counts, zone.parameters, self.model.day)
