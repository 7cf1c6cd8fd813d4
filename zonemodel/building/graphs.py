"""Zones and flows given as Python objects: DataFrames and networkx graphs."""

from collections.abc import Mapping
from typing import Any

from zonemodel.errors import InputError, quoted

_SOURCES = ("flows", "matrix", "shares", "links")


def _is_graph(value: Any) -> bool:
    return hasattr(value, "nodes") and hasattr(value, "is_directed")


def plain_geography(written: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario with graphs and bare DataFrames put in the forms that a file can hold."""
    result = dict(written)
    zones, mobility = written.get("zones"), written.get("mobility")
    mobility = {"kind": mobility} if isinstance(mobility, str) else mobility
    if _is_graph(zones):
        result["zones"] = _nodes(zones)
        if isinstance(mobility, Mapping) and not {"flows", "matrix", "shares", "generate"} & set(mobility):
            mobility = {**mobility, "flows": zones}
        elif mobility is None and zones.number_of_edges():  # type: ignore[union-attr]
            raise InputError(
                'the graph has edges but the scenario has no mobility. Add mobility={"kind": "commuting"}.'
            )
    elif hasattr(zones, "itertuples"):
        result["zones"] = {"file": zones}
    if isinstance(mobility, Mapping):
        result["mobility"] = {k: _edges(v, k) if k in _SOURCES and _is_graph(v) else v for k, v in mobility.items()}
    return result


def _nodes(graph: Any) -> dict[str, Any]:
    import pandas as pd

    rows = []
    for node, data in graph.nodes(data=True):
        if "population" not in data:
            raise InputError(f"node {quoted(node)} of the graph has no `population`. Give every node that attribute.")
        position = dict(zip(("lon", "lat"), data.get("pos", ()), strict=False))
        rows.append({**position, **data, "zone": str(node)})
    return {"file": pd.DataFrame(rows), "columns": {"zone": "zone", "population": "population"}}


def _edges(graph: Any, key: str) -> list[list[Any]]:
    names = {"flows": ("flow", "weight"), "links": ("length", "weight")}.get(key, ("weight",))
    edges = []
    for origin, destination, data in graph.to_directed(as_view=True).edges(data=True):
        value = next((data[name] for name in names if name in data), 1 if key == "links" else None)
        if value is None:
            raise InputError(
                f"edge {quoted(origin)} to {quoted(destination)} has no `{names[0]}`. Give every edge one."
            )
        edges.append([str(origin), str(destination), value])
    return edges
