"""A scenario as a networkx graph."""

from tests.support import case


def test_nodes_hold_the_population_and_the_parameters():
    graph = case("three-towns").to_networkx()
    assert graph.nodes["East"] == {"population": 5000, "beta": 0.3, "gamma": 0.25}


def test_edges_hold_the_flow_of_people():
    graph = case("three-towns").to_networkx()
    assert graph["East"]["Centre"]["flow"] == 2000
