"""Zones and flows given as Python objects: DataFrames and networkx graphs."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeGuard

from zonemodel.building.matrices import EDGE_SOURCES
from zonemodel.building.sources import is_frame
from zonemodel.errors import InputError, quoted

if TYPE_CHECKING:
    import networkx as nx

# The keys of [mobility] that can hold a graph, and the attributes of an edge that give its value, best first.
_EDGE_ATTRIBUTES = {
    "flows": ("flow", "weight"),
    "matrix": ("weight",),
    "shares": ("weight",),
    "links": ("length", "weight"),
}


def plain_geography(written: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario with graphs, bare DataFrames and a bare kind of mobility put in the forms that a file can hold."""
    result = dict(written)
    zones = written.get("zones")
    mobility = written.get("mobility")
    if isinstance(mobility, str):
        mobility = {"kind": mobility}

    if _is_graph(zones):
        result["zones"] = _zones_of_graph(zones)
        mobility = _with_flows_of(zones, mobility)
    elif is_frame(zones):
        result["zones"] = {"file": zones}

    if isinstance(mobility, Mapping):
        result["mobility"] = {key: _plain_value(key, value) for key, value in mobility.items()}
    return result


def _is_graph(value: object) -> TypeGuard["nx.Graph"]:
    """Found out without the slow import of networkx."""
    return hasattr(value, "nodes") and hasattr(value, "is_directed")


def _zones_of_graph(graph: "nx.Graph") -> dict[str, Any]:
    """A `[zones]` table with a row for each node. Every attribute is a column, so a parameter can name it."""
    import pandas as pd

    rows = []
    for node, attributes in graph.nodes(data=True):
        if "population" not in attributes:
            raise InputError(f"node {quoted(node)} of the graph has no `population`. Give every node that attribute.")
        position = dict(zip(("lon", "lat"), attributes.get("pos", ()), strict=False))
        rows.append({**position, **attributes, "zone": str(node)})
    return {"file": pd.DataFrame(rows), "columns": {"zone": "zone", "population": "population"}}


def _with_flows_of(graph: "nx.Graph", mobility: object) -> object:
    """`[mobility]` with the graph of the zones as its flows, unless it has edges of its own."""
    if mobility is None and graph.number_of_edges():
        raise InputError('the graph has edges but the scenario has no mobility. Add mobility={"kind": "commuting"}.')
    if isinstance(mobility, Mapping) and not any(key in mobility for key in EDGE_SOURCES):
        return {**mobility, "flows": graph}
    return mobility


def _plain_value(key: str, value: object) -> object:
    """A graph as a list of [origin, destination, value], with an undirected edge both ways. All else as it is."""
    if key not in _EDGE_ATTRIBUTES or not _is_graph(value):
        return value
    edges = []
    for origin, destination, attributes in value.to_directed(as_view=True).edges(data=True):
        amount = _edge_value(attributes, key)
        if amount is None:
            wanted = _EDGE_ATTRIBUTES[key][0]
            raise InputError(f"edge {quoted(origin)} to {quoted(destination)} has no `{wanted}`. Give every edge one.")
        edges.append([str(origin), str(destination), amount])
    return edges


def _edge_value(attributes: Mapping[str, object], key: str) -> object:
    for name in _EDGE_ATTRIBUTES[key]:
        if name in attributes:
            return attributes[name]
    if key == "links":
        return 1  # with no lengths, distance is the number of links
    return None
