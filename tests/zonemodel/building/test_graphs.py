"""Zones and flows given as Python objects."""

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from tests.support import case, make


def test_arrays_frames_and_graphs_give_one_scenario():
    reference = case("three-towns")
    names = ["Centre", "East", "West"]
    people = np.array([2000, 5000, 3000])
    flows = np.array([[0, 100, 50], [2000, 0, 200], [600, 300, 0]])
    betas = [0.9, 0.3, 0.2]
    frame = pd.DataFrame({"population": people, "beta": betas}, names)
    wide = pd.DataFrame(flows, names, names)
    long = wide.stack().rename_axis(["from", "to"]).reset_index(name="n")
    forms = [
        {"zones": reference.to_networkx(), "mobility": "commuting", "beta": "beta"},
        {"zones": frame, "mobility": {"kind": "commuting", "flows": wide.iloc[::-1]}, "beta": "beta"},
        {"zones": frame, "mobility": {"kind": "commuting", "flows": long}, "beta": frame.beta},
        {
            "zones": {"names": names, "population": people},
            "mobility": {"kind": "commuting", "flows": sparse.csr_array(flows.T), "transpose": True},
            "beta": np.array(betas),
        },
        {
            "zones": frame,
            "mobility": {"kind": "commuting", "matrix": flows / people[:, None]},
            "beta": {"West": 0.2, "East": 0.3, "Centre": 0.9},
        },
    ]
    for form in forms:
        made = make(**form, gamma=0.25, initial={"I": {"East": 20}}, days=150, title=reference.title)
        assert made.to_dict() == reference.to_dict()


def test_an_undirected_graph_flows_both_ways():
    graph = nx.Graph([(1, 2, {"weight": 10})])
    nx.set_node_attributes(graph, 100, "population")
    scenario = make(zones=graph, mobility="migration", beta=1, gamma=1)
    assert dict(scenario.to_networkx().edges) == {
        ("1", "2"): {"weight": 0.1, "flow": 10},
        ("2", "1"): {"weight": 0.1, "flow": 10},
    }
