"""Which arrays say where the people of a scenario are."""

from abm.kernels.layout.commuters import Commuters, build_commuters
from abm.kernels.layout.routes import Routes, build_routes
from abm.kernels.layout.shares import Shares, build_shares
from zonemodel.compiling.system import System

Places = Commuters | Routes | Shares

# From so many on, boxes are quicker. These are rules of thumb, which bear on speed alone.
MANY_TRANSITIONS = 12
MANY_PLACES = 8  # that the average person visits
MANY_PEOPLE = 3000  # in the average person's zone


def zone_by_zone(system: System) -> bool:
    """Whether zones do not interact within a segment, so that each can be run by itself."""
    return system.travel.commutes or not len(system.scenario.mobility)


def is_boxed(system: System) -> bool:
    """Whether an event changes so many rates that they are better bounded than computed anew."""
    if system.has_strata:
        return True
    population = system.scenario.zones.population.astype(float)
    everyone = population.sum()
    if population @ population < MANY_PEOPLE * everyone:  # small counts soon leave their boxes
        return False
    if len(system.model.transitions) >= MANY_TRANSITIONS:
        return True
    places_visited = everyone + population[system.scenario.mobility.origin].sum()
    return system.travel.shares_time and bool(places_visited >= MANY_PLACES * everyone)


def build_places(system: System) -> Places:
    """The arrays for the scenario's way of travelling. Kernels only read them."""
    if zone_by_zone(system):
        return build_commuters(system)
    if system.travel.shares_time:
        return build_shares(system)
    return build_routes(system)
