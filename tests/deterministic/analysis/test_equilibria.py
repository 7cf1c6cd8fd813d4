"""Endemic states and their stability, against closed forms."""

import numpy as np
import pytest

import epicross
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import long_case, make


@pytest.mark.parametrize("r0", [0.9, 1.001, 2, 20])
@pytest.mark.parametrize("kind", [long_case("commuting"), "residence", "migration"])
def test_the_endemic_state_near_and_far_from_the_threshold(kind, r0):
    found = epicross.analyze(
        make("sirs", beta=0.2 * r0, gamma=0.2, waning=0.002, mobility={"kind": kind, "flows": FLOWS}, **TOWNS)
    )
    assert (found.r0, found.growth_rate) == pytest.approx((r0, 0.2 * (r0 - 1)), rel=1e-6)
    assert found.outbreak_probability == pytest.approx([max(1 - 1 / r0, 0)] * 3, rel=1e-5)
    assert found.disease_free.stable == (r0 < 1)
    if r0 < 1:
        assert found.endemic is None
    else:
        assert found.endemic["I"].sum() == pytest.approx(10_000 * (1 - 1 / r0) * 0.002 / 0.202, rel=1e-5)
        assert found.endemic.stable
        assert found.endemic.residual < 1e-6
        if kind != "migration":
            jacobian = [[-0.002 - (r0 - 1) * 0.2 * 0.002 / 0.202, -0.202], [(r0 - 1) * 0.2 * 0.002 / 0.202, 0]]
            assert np.linalg.eigvals(jacobian).real.max() - 1e-9 <= found.endemic.leading_exponent < 0


@pytest.mark.parametrize("r0", [1.001, 20])
def test_the_endemic_state_with_lifelong_immunity(r0):
    mu = 1 / (70 * 365)
    found = epicross.analyze(make("sir-births", 10**6, beta=r0 * (0.1 + mu) / 1e6, gamma=0.1, mu=mu, **{"lambda": mu}))
    assert found.endemic["I"] == pytest.approx([1e6 * (1 - 1 / r0) * mu / (0.1 + mu)], rel=1e-5)
    assert found.endemic.leading_exponent == pytest.approx(
        np.roots([1, mu * r0, mu * (r0 - 1) * (0.1 + mu)]).real.max(), rel=1e-4
    )


def test_an_unstable_endemic_state_is_found_and_called_unstable():
    """Long, nearly fixed immunity makes SIRS oscillate. The Jacobian is in I and the 20 stages of R."""
    scenario = make(
        "sirs", 10**6, beta=0.5, gamma=0.25, waning=0.02, durations={"R": {"distribution": "gamma", "shape": 20}}
    )
    found = epicross.analyze(scenario).endemic
    infected = 0.5 * 0.02 / 0.27
    jacobian = 0.4 * (np.eye(21, k=-1) - np.eye(21))
    jacobian[0] = -0.5 * infected
    jacobian[1, 0] = 0.25
    assert found["I"] == pytest.approx([1e6 * infected])
    assert found.stable is False
    assert found.leading_exponent == pytest.approx(np.linalg.eigvals(jacobian).real.max())
