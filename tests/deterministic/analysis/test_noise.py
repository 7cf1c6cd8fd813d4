"""The linear noise approximation. Each statistical assertion's false-alarm rate is support.ALPHA."""

import numpy as np
import pytest

import epicross
from deterministic.analysis import noise
from deterministic.solving.meanfield import MeanField
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import KINDS, assert_mean, make, run


def test_linear_noise_has_the_closed_forms():
    decay = noise.along_trajectory(MeanField(make(beta=0, gamma=0.3, initial={"I": 1000})))
    left = np.exp(-0.3 * np.arange(11))
    assert decay.prevalence[:, -1] == pytest.approx(1000 * left * (1 - left), rel=3e-3)
    assert epicross.analyze(make("sis", beta=0.5, gamma=0.2)).endemic_covariance[0, 1, 0, 1] == pytest.approx(
        1000 / 2.5, rel=1e-4
    )


@pytest.mark.parametrize("kind", KINDS)
def test_linear_noise_predicts_the_variance_of_runs(kind):
    """With 1,500 runs, a variance that is 20% off is caught."""
    mobility = {"kind": kind, "flows": [[0, 4000], [1000, 0]], "factor": {"I": 0.5}}
    scenario = make(
        people=[8000, 4000], beta=[0.4, 1.2], gamma=0.3, mobility=mobility, initial={"I": {"A": 1500}}, days=6, every=2
    )
    people = run(scenario, runs=1500).people.to_numpy()[:, 1:]
    assert_mean((people - people.mean(axis=0)) ** 2, noise.along_trajectory(MeanField(scenario)).people[1:])


def test_the_stationary_covariance_is_where_the_noise_settles():
    scenario = make(
        "sis",
        beta=[1.5, 0.8, 0.6],
        gamma=0.5,
        mobility={"kind": "commuting", "flows": FLOWS, "factor": {"I": 0.5}},
        days=70,
        every=70,
        **TOWNS,
    )
    found = epicross.analyze(scenario)
    assert noise.prevalence_variance(found.mean, found.endemic_covariance) == pytest.approx(
        noise.along_trajectory(found.mean).prevalence[-1], rel=2e-3
    )
