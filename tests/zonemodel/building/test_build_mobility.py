"""The weights of the edges."""

import numpy as np
import pytest

import epicross
from tests.support import run, total


def test_a_leaving_parameter_scales_the_shares():
    moment = 0.001
    values = {"sigma": [0.4, 0.1, 0.3], "beta": 0, "days": moment, "every": moment}
    result = run(epicross.load("vector-borne").with_values(values), "ode")
    (change,) = np.diff(result.people.sel(zone="A", compartment="S", run=0)) / moment
    assert change == pytest.approx(-0.4 * 8979 + 0.07 * 16921 + 0.15 * 4090, rel=1e-3)
    assert total(result, "S")[0, 0] == 29_990
