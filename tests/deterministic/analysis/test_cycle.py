"""The repeating day of commuters, by the methods for small graphs and for large ones."""

import numpy as np
import pytest

import epicross
from deterministic.analysis import implicit, linear_algebra, stability
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import custom, make, run


@pytest.mark.long
def test_the_daily_cycle_is_where_the_ode_settles(monkeypatch):
    model = custom(
        "SI", "I", "-> S: births", "S -> I: beta * S * I / N", "I -> S: 0.3 * I", "S ->: 0.2 * S", "I ->: 0.3 * I"
    )
    mobility = {"kind": "commuting", "flows": FLOWS, "factor": {"I": 0.5}}
    scenario = make(model, beta=[2.0, 0.9, 0.5], births=[900, 300, 600], mobility=mobility, days=120, every=10, **TOWNS)
    curve = run(scenario, "ode").people[0].to_numpy()
    found = epicross.analyze(scenario)
    assert pytest.approx(curve[-1], rel=1e-6) == np.array([found.endemic["S"], found.endemic["I"]]).T
    assert found.disease_free["S"] == pytest.approx(
        run(scenario.with_values({"initial": {}}), "ode").people[0, -1, :, 0].to_numpy(), rel=1e-6
    )
    monkeypatch.setattr(implicit, "_MOST_DIRECT", 0)
    monkeypatch.setattr(linear_algebra, "_MOST_DENSE", 0)
    monkeypatch.setattr(stability, "_MOST_DENSE", 0)
    large = epicross.analyze(scenario)  # by the methods for large graphs
    assert large.endemic["I"] == pytest.approx(curve[-1, :, 1], rel=1e-6)
    assert (large.r0, large.growth_rate) == pytest.approx((found.r0, found.growth_rate))
    assert large.endemic.leading_exponent == pytest.approx(found.endemic.leading_exponent, rel=1e-5)
