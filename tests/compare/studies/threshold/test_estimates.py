"""The threshold where the runs have options that the branching process lacks."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq

import epicross
from compare.studies.threshold.estimates import _fit_threshold
from tests.support import make


def test_a_fixed_stay_steepens_the_curve_and_leaves_the_threshold_at_one():
    r0 = np.array([1.3, 1.5, 1.75, 2, 2.5])
    poisson = [brentq(lambda chance, mean=mean: 1 - np.exp(-mean * chance) - chance, 1e-6, 1) for mean in r0]
    sweep = pd.DataFrame({"r0": r0, "branching": 1 - 1 / r0, "share": poisson, "runs": 600})
    found = _fit_threshold(sweep, sweep, curve_holds=False)
    assert 0.9 < found.low < 1 < found.high < 1.1


@pytest.mark.long
def test_households_raise_the_threshold_as_in_theory():
    """In pairs, a case infects its housemate with the chance h R0 / (1 + h R0), and both infect (1 - h) R0 others.

    The interval's width is about 3.9 standard errors, so the false-alarm rate is about 1e-4.
    """
    expected = brentq(lambda r0: 0.6 * r0 * (1 + 0.4 * r0 / (1 + 0.4 * r0)) - 1, 1, 2)
    households = {"sizes": [0, 1], "share": 0.4}
    scenario = make(beta=2.0, gamma=1.0, initial={"I": 5}, days=40, households=households)
    found = epicross.threshold(scenario, engine="individual", sizes=[3000], runs=600, seed=1, workers=1)
    estimate = found.estimates.iloc[0]
    assert abs(estimate.threshold - expected) < estimate.high - estimate.low < expected - 1
