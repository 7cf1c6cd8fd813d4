"""Individual infectiousness.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import pytest
from scipy import optimize, stats

import epicross
from tests.support import assert_share, make, run, total


def chance_with_dispersion(r0, k):
    """Offspring are geometric with the mean R0 w, and w is gamma."""
    return optimize.brentq(
        lambda u: stats.gamma(k, scale=1 / k).expect(lambda w: r0 * w * u / (1 + r0 * w * u)) - u, 1e-3, 1
    )


@pytest.mark.parametrize("k", [0.1, 0.5, 20])
def test_branching_with_dispersion_matches_the_generating_function(k):
    found = epicross.analyze(make(beta=3.0, gamma=1.0, infectiousness={"dispersion": k}))
    assert found.r0 == pytest.approx(3)
    assert found.outbreak_probability == pytest.approx([chance_with_dispersion(3, k)], rel=1e-5)


@pytest.mark.long
def test_agents_with_dispersion_take_off_as_the_generating_function_says():
    """0.40, against 0.75 without dispersion and 0.55 at k = 1."""
    scenario = make(
        people=250, beta=4.0, gamma=1.0, initial={"I": 1}, infectiousness={"dispersion": 0.4}, days=30, every=3
    )
    assert_share((total(run(scenario, "mesa", 800), "R")[:, -1] > 25).sum(), 800, chance_with_dispersion(4, 0.4))
