"""The shortcut for commuting on a large graph."""

import numpy as np
import pytest

from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import Stepper
from tests.support import make


def test_following_cohorts_gives_what_following_groups_gives():
    rng = np.random.default_rng(1)
    mobility = {"kind": "commuting", "flows": rng.integers(0, 80, (8, 8)), "factor": {"I": 0.5}}
    parameters = {"beta": rng.uniform(2e-4, 9e-4, 8), "gamma": 0.2, "lambda": rng.uniform(0, 0.05, 8), "mu": 0.02}
    mean = MeanField(make("sir-births", [1000] * 8, mobility=mobility, initial={"I": 20}, **parameters))
    by_cohort = Stepper(mean)
    assert by_cohort.by_cohort
    by_group = Stepper(mean)
    by_group.by_cohort = False

    state = by_group.travel(mean.initial_state(), epoch=0, away=True)
    found = by_cohort.advance(state, 0, 3, epoch=0, away=True)
    expected = by_group.advance(state, 0, 3, epoch=0, away=True)
    assert found.state == pytest.approx(expected.state, rel=1e-7, abs=1e-9)
    assert found.fired == pytest.approx(expected.fired, rel=1e-7, abs=1e-9)
