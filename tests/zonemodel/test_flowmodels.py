"""Generated flows, among four zones on the equator."""

import networkx as nx
import numpy as np
import pytest

from tests.support import make
from zonemodel.flowmodels import great_circle

ZONES = {"names": list("ABCD"), "population": [100, 200, 50, 400], "lon": [0, 1, 3, 7], "lat": [0] * 4}


def shares_from_a(**keys):
    """The shares of A's travellers who go to B, C and D."""
    leaving = 0.5
    scenario = make(zones=ZONES, beta=1, gamma=1, mobility={"kind": "migration", "leaving": leaving, **keys})
    return nx.to_numpy_array(scenario.to_networkx())[0, 1:] / leaving


def radiation_shares(nearer):
    """Simini's formula from A to B, C and D, given the people who live nearer to A than each."""
    m = 100
    n = np.array([200, 50, 400])
    s = np.array(nearer)
    pull = m * n / ((m + s) * (m + n + s))
    return pull / pull.sum()


@pytest.mark.parametrize("distance", ["planar", "great-circle"])
def test_radiation_follows_its_formula(distance):
    expected = radiation_shares(nearer=[0, 200, 250])
    assert shares_from_a(generate="radiation", distance=distance) == pytest.approx(expected)


def test_radiation_along_roads():
    roads = [["A", "D", 1], ["D", "C", 1], ["C", "B", 1]]
    expected = radiation_shares(nearer=[450, 400, 0])
    assert shares_from_a(generate="radiation", distance="graph", links=roads) == pytest.approx(expected)


def test_gravity_follows_its_formula():
    pull = np.array([200, 50, 400]) / np.array([1, 3, 7]) ** 1.5
    assert shares_from_a(generate="gravity", exponent=1.5) == pytest.approx(pull / pull.sum())


def test_from_the_equator_to_the_pole_is_a_quarter_of_a_great_circle():
    assert great_circle(np.array([10, 0]), np.array([[77, 90]])) == pytest.approx([np.pi / 2 * 6371.0088])
