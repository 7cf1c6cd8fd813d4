"""`mobility.generate`: shares of travellers from a model of flows."""

from functools import partial

from scipy import sparse

from zonemodel.building.idle_keys import refuse_flow_file_keys, refuse_idle
from zonemodel.building.matrices import read_matrix
from zonemodel.building.schema import MobilityTable
from zonemodel.building.sources import Sources
from zonemodel.errors import InputError
from zonemodel.flowmodels import Pull, destination_shares, distances, gravity, radiation
from zonemodel.zones import Zones


def generated_shares(written: MobilityTable, zones: Zones, sources: Sources) -> sparse.csr_array:
    """By origin and destination, the share of the origin's travellers."""
    refuse_idle(written, ("transpose", "normalize"), "mobility", "beside `generate`")
    pull = _pull(written)
    links = _links(written, zones, sources)
    distances_from = distances(zones, written.distance, links)
    return destination_shares(zones, pull, distances_from, most=written.destinations)


def _pull(written: MobilityTable) -> Pull:
    if written.generate == "gravity":
        return partial(gravity, exponent=written.exponent)
    refuse_idle(written, ("exponent",), "mobility", "in the radiation model")
    return radiation


def _links(written: MobilityTable, zones: Zones, sources: Sources) -> sparse.csr_array | None:
    """The lengths of the roads between zones, if distance is measured along them."""
    given = written.links is not None
    needed = written.distance == "graph"
    if given != needed:
        raise InputError('mobility.links, the roads as [from, to, length], and distance = "graph" need each other.')
    if not given:
        refuse_flow_file_keys(written)
        return None
    return read_matrix(written, "links", zones, sources).values
