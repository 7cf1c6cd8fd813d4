"""R0 and the growth rate, against closed forms and against the ODE."""

import numpy as np
import pytest

import epicross
from tests.support import KINDS, make, run, total


@pytest.mark.parametrize("seed", range(8))
def test_kumars_closed_forms(seed):
    rng = np.random.default_rng(seed)
    beta = rng.uniform(1e-5, 1e-3, 2)
    people = rng.integers(500, 5000, 2)
    gamma, mu, sigma, eps = rng.uniform(0.01, 0.4, 4)
    shared = {"people": people, "beta": beta, "gamma": gamma, "mu": mu, "lambda": mu}
    mobility = {"kind": "migration", "matrix": [[0, eps], [eps, 0]]}
    sir = epicross.analyze(make("sir-births", mobility=mobility, **shared))
    seir = epicross.analyze(make("seir-births", mobility=mobility | {"factor": {"I": 0}}, sigma=sigma, **shared))

    def two_cities(sizes, stay, scale):
        x = (beta * sizes).sum() * scale * (eps + stay)
        y = stay * (2 * eps + stay)
        return (x + np.sqrt(x**2 - 4 * (beta * sizes).prod() * scale**2 * y)) / (2 * y)

    for found, stay, scale in ((sir, mu + gamma, 1), (seir, mu + sigma, sigma / (gamma + mu))):
        assert found.r_initial == pytest.approx(two_cities(people, stay, scale))
        assert found.r0 == pytest.approx(two_cities(np.full(2, people.mean()), stay, scale))
        assert found.r0_isolated == pytest.approx(beta * people * scale / stay)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [0.2, 1])
def test_the_growth_rate_is_the_odes_and_r0_is_the_threshold(kind, scale):
    mobility = {"kind": kind, "flows": [[0, 6e11, 3e11], [6e11, 0, 2e11], [3e11, 2e11, 0]], "factor": {"I": 0.5}}
    beta = scale * np.array([0.8, 0.5, 0.3])
    scenario = make(
        "seir",
        [10**12] * 3,
        beta=beta,
        sigma=0.5,
        gamma=[0.4, 0.3, 0.5],
        mobility=mobility,
        initial={"E": 1},
        days=90,
        every=5,
    )
    found = epicross.analyze(scenario)
    infected = total(run(scenario, "ode"), "I")[0]
    assert np.log(infected[-1] / infected[-2]) / 5 == pytest.approx(found.growth_rate, rel=2e-2)
    assert epicross.analyze(scenario.with_values({"beta": (beta / found.r0).tolist()})).growth_rate == pytest.approx(
        0, abs=1e-7
    )
