"""Stays that are not exponential.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest
from scipy import optimize, stats

import epicross
from tests.abm.survival import check_survival
from tests.oracles import final_share
from tests.support import assert_mean, long_case, make, run, total

ERLANG = {"I": {"distribution": "gamma", "shape": 3}}
OF_INDIVIDUALS = [
    ({"distribution": "gamma", "shape": 0.5}, stats.gamma(0.5, scale=8)),
    ({"distribution": "lognormal", "cv": 1}, stats.lognorm(np.sqrt(np.log(2)), scale=4 / np.sqrt(2))),
    ({"distribution": "fixed"}, stats.uniform(4 - 1e-9, 1e-10)),
]


@pytest.mark.parametrize(
    ("engine", "duration", "law"),
    [
        *[(engine, ERLANG["I"], stats.gamma(3, scale=4 / 3)) for engine in ("ode", "individual", "mesa")],
        long_case("gillespie", ERLANG["I"], stats.gamma(3, scale=4 / 3)),
        *[(engine, duration, law) for engine in ("individual", "mesa") for duration, law in OF_INDIVIDUALS],
    ],
)
def test_a_stay_has_its_distribution_through_commuting(engine, duration, law):
    mobility = {"kind": "commuting", "flows": [[0, 1500], [500, 0]], "factor": {"I": 0.5}}
    scenario = make(
        people=[2000, 2000],
        beta=0,
        gamma=0.25,
        mobility=mobility,
        initial={"I": 2000},
        durations={"I": duration},
        days=8,
    )
    check_survival(run(scenario, engine), 4000, law.sf(np.arange(9)))


def test_erlang_stages_in_analyze():
    found = epicross.analyze(make(people=10**6, beta=0.5, gamma=0.25, durations=ERLANG, initial={"I": 1}))
    assert found.r0 == pytest.approx(2)
    assert found.growth_rate == pytest.approx(
        optimize.brentq(lambda r: 0.5 / r * (1 - (1 + r * 4 / 3) ** -3) - 1, 0.01, 1)
    )
    assert found.outbreak_probability == pytest.approx(
        [optimize.brentq(lambda u: 1 - (1 + 2 * u / 3) ** -3 - u, 0.01, 1)]
    )
    assert found.final_size == pytest.approx([1e6 * final_share(2, 1e-6)])


@pytest.mark.parametrize("engine", ["individual", "mesa"])
def test_fixed_periods_keep_the_final_size_and_raise_the_peak(engine):
    scenario = make(people=5000, beta=0.5, gamma=0.25, initial={"I": 50}, days=120)
    fixed = run(scenario.with_values({"durations.I": {"distribution": "fixed"}}), engine, 12)
    assert_mean(total(fixed, "R")[:, -1], 5000 * final_share(2, 0.01))
    assert total(fixed, "I").max(axis=1).min() > 1.3 * total(run(scenario, "ode"), "I").max()
