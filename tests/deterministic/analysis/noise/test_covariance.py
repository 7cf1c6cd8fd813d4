"""The linear noise approximation. Each statistical assertion's false-alarm rate is support.ALPHA."""

import numpy as np
import pytest
from scipy.optimize import brentq

import epicross
from deterministic.analysis.noise import covariance
from deterministic.analysis.noise.chain import by_zone_and_compartment
from deterministic.analysis.noise.variances import along_trajectory
from deterministic.solving.meanfield import MeanField
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import KINDS, assert_mean, make, run


def test_linear_noise_has_the_closed_forms():
    decay = along_trajectory(MeanField(make(beta=0, gamma=0.3, initial={"I": 1000})))
    left = np.exp(-0.3 * np.arange(11))
    assert decay.prevalence == pytest.approx(1000 * left * (1 - left), rel=3e-3)
    assert epicross.analyze(make("sis", beta=0.5, gamma=0.2)).endemic_covariance[0, 1, 0, 1] == pytest.approx(
        1000 / 2.5, rel=1e-4
    )


def test_the_final_size_has_its_variance_however_far_chance_shifts_the_wave():
    """The closed form is that of the central limit theorem for the final size of SIR, with R0 = 3."""
    people = 10**9
    attack = brentq(lambda share: 1 - share - np.exp(-3 * share), 0.5, 1)
    expected = people * attack * (1 - attack) * (1 + 9 * (1 - attack)) / (1 - 3 * (1 - attack)) ** 2
    found = along_trajectory(MeanField(make(people=people, beta=1.5, gamma=0.5, initial={"I": 20}, days=70, every=70)))
    assert found.totals[-1, 0] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("kind", KINDS)
def test_linear_noise_predicts_the_variance_of_runs(kind):
    """With 1,500 runs, a variance that is 20% off is caught."""
    mobility = {"kind": kind, "flows": [[0, 4000], [1000, 0]], "factor": {"I": 0.5}}
    scenario = make(
        people=[8000, 4000], beta=[0.4, 1.2], gamma=0.3, mobility=mobility, initial={"I": {"A": 1500}}, days=6, every=2
    )
    people = run(scenario, runs=1500).people.to_numpy()[:, 1:]
    mean = MeanField(scenario)
    predicted = covariance.each_variance(mean, by_zone_and_compartment(mean).T.toarray())
    assert_mean((people - people.mean(axis=0)) ** 2, predicted[1:].reshape(people.shape[1:]))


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
    settled = along_trajectory(found.mean)
    assert covariance.prevalence_variance(found.mean, found.endemic_covariance) == pytest.approx(
        [*settled.prevalence_by_zone[-1], settled.prevalence[-1]], rel=2e-3
    )


def test_a_counter_of_infections_has_no_predicted_variance():
    """The mean field takes it for a birth of its own, whose variance would not be that of the infections."""
    steps = ["S -> I: beta * S * I / N", "-> C: beta * S * I / N"]
    model = {"compartments": ["S", "I", "C"], "infected": ["I"], "counters": ["C"], "transitions": steps}
    totals = along_trajectory(MeanField(make(model, beta=0.5, initial={"I": 10}, days=2))).totals
    assert np.isnan(totals[-1]).tolist() == [False, False, True]
