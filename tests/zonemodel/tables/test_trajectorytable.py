"""Runs and curves from a table."""

import numpy as np
import pytest

import epicross
from zonemodel.tables.reading import SeriesReading
from zonemodel.tables.trajectorytable import read_trajectories
from zonemodel.zones import Zones


@pytest.fixture
def trajectories_in(save):
    def read(text):
        zones = Zones(("North", "South"), np.array([9, 9]))
        return read_trajectories(save(text), zones, ("S", "I"), SeriesReading())

    return read


@pytest.mark.parametrize(
    "text",
    [
        "time,I_North,I[South],I\n0,1,2,3\n1,3,4,7\n",
        "time,zone,I\n0,North,1\n0,South,2\n0,Total,3\n1,South,4\n1,North,3\n",
        "time,zone,variable,value\n0,North,I,1\n0,South,I,2\n1,North,I,3\n1,South,I,4\n",
    ],
)
def test_layouts_of_a_curve_by_zone(trajectories_in, text):
    curve = trajectories_in(text)
    susceptible, infectious = np.moveaxis(curve.people, -1, 0)
    assert curve.by_zone
    assert infectious.tolist() == [[[1, 2], [3, 4]]]
    assert np.isnan(susceptible).all()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time,I\n0,1\n0,2\n", "line 3: this time is given twice"),
        ("time,zone,I\n0,North,1\n", "lacks 'I' at time 0 in 'South'"),
        ("time,compartment,people\n0,Q,1\n0,E,1\n", "no compartment 'Q'"),
    ],
)
def test_values_that_do_not_fill_the_model_are_refused(trajectories_in, text, message):
    with pytest.raises(epicross.InputError, match=message):
        trajectories_in(text)
