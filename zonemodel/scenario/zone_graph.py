"""A scenario's zones and flows as a networkx graph."""

from typing import TYPE_CHECKING

from zonemodel.scenario_parts import ScenarioParts, flows

if TYPE_CHECKING:
    import networkx as nx


def zone_graph(scenario: ScenarioParts) -> "nx.DiGraph":
    """A node for each zone, and an edge for each flow."""
    import networkx as nx

    names = scenario.zones.names
    graph = nx.DiGraph()
    # Not add_node(name, **attributes), whose own argument could clash with the name of a parameter.
    graph.add_nodes_from((name, _attributes(scenario, zone)) for zone, name in enumerate(names))

    mobility = scenario.mobility
    weights = mobility.weights(scenario.parameters)
    people = flows(scenario)
    for origin, destination, weight, flow in zip(mobility.origin, mobility.destination, weights, people, strict=True):
        graph.add_edge(names[origin], names[destination], weight=float(weight), flow=float(flow))
    return graph


def _attributes(scenario: ScenarioParts, zone: int) -> dict[str, float]:
    attributes = {name: float(by_zone[zone]) for name, by_zone in scenario.parameters.items()}
    if scenario.zones.coordinates is not None:
        attributes["lon"], attributes["lat"] = scenario.zones.coordinates[zone].tolist()
    attributes["population"] = int(scenario.zones.population[zone])
    return attributes
