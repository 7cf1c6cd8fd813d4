"""The four kinds of mobility. Code asks a kind what it means, and never compares its name."""

from dataclasses import dataclass

from zonemodel.errors import choice

HOURS_A_DAY = 24


@dataclass(frozen=True)
class MobilityKind:
    """One way to read the flows between zones.

    Attributes
    ----------
    name
        As a scenario writes it.
    commutes
        People form groups by home and workplace, which change zone every morning and evening.
    shares_time
        Nobody moves. All residents of a zone are alike, and count for a share of their time in other zones.
    migrates
        People move at a rate, and forget where they came from.
    only_infected_travel
        The others are exposed at home alone, and `N` counts residents.
    """

    name: str
    commutes: bool = False
    shares_time: bool = False
    migrates: bool = False
    only_infected_travel: bool = False

    @property
    def weights_are_shares(self) -> bool:
        """Whether a weight is a share, of residents or of their time, so that a zone's add up to 1 at most.

        Otherwise it is a rate, which has no such bound.
        """
        return self.commutes or self.shares_time

    def weight_of_daily_trip(self, hours_away: float) -> float:
        """The weight of an edge if everyone in its origin makes the trip once a day."""
        if self.shares_time:
            return hours_away / HOURS_A_DAY
        return 1.0


COMMUTING = MobilityKind("commuting", commutes=True)
RESIDENCE = MobilityKind("residence", shares_time=True)
VISITS = MobilityKind("visits", shares_time=True, only_infected_travel=True)
MIGRATION = MobilityKind("migration", migrates=True)

KINDS = {kind.name: kind for kind in (COMMUTING, RESIDENCE, VISITS, MIGRATION)}


def kind_named(name: str) -> MobilityKind:
    """The kind of that name, or an error that names the nearest."""
    return KINDS[choice(name, KINDS, "mobility kind")]
