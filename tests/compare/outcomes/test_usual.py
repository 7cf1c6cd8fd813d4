"""The usual outcomes, on curves whose values are known."""

import numpy as np
import pytest

from compare.outcomes.measure import plain_measure
from compare.outcomes.usual import PEAK, PEAK_TIME
from tests.support import make
from zonemodel.runs import Runs


def test_peak_time_is_free_of_the_output_grid():
    scenario = make(beta=1, gamma=1, days=10, every=3)
    times, people = np.array([0, 3, 6, 9, 10]), np.zeros((1, 5, 1, 3))
    people[0, :, 0, 1] = 100 - (times - 8.2) ** 2
    found = plain_measure(scenario, PEAK, PEAK_TIME)(Runs(people, people[..., :2])).outcomes[0, :, -1]
    assert found == pytest.approx([100 - 0.64, 8.2])
