"""Which arrays say where the people of a scenario are."""

from abm.kernels.layout.commuters import Commuters, build_commuters
from abm.kernels.layout.routes import Routes, build_routes
from abm.kernels.layout.shares import Shares, build_shares
from zonemodel.compiling.system import System

Places = Commuters | Routes | Shares


def zone_by_zone(system: System) -> bool:
    """Whether zones do not interact within a segment, so that each can be run by itself."""
    return system.travel.commutes or not len(system.scenario.mobility)


def build_places(system: System) -> Places:
    """The arrays for the scenario's way of travelling. Kernels only read them."""
    if zone_by_zone(system):
        return build_commuters(system)
    if system.travel.shares_time:
        return build_shares(system)
    return build_routes(system)
