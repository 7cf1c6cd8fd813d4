"""`converge`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import numpy as np
import pytest

import epicross
from tests.support import case, make, run, text_of


def near(interval, expected, precision):
    width = interval.high - interval.low
    return abs(interval.value - expected) <= width < precision


def test_sis_converges_as_theory_says(tmp_path):
    """About I = N / 2 the variance is N / 2, so the distance is sqrt(2 / N); the mean is 1 low; it relaxes at 0.5."""
    scenario = make("sis", 1000, beta=1.0, gamma=0.5, initial={"I": 500}, days=200)
    found = epicross.converge(scenario, sizes=[400, 1600, 6400], runs=200, seed=1, workers=1)
    assert near(found.fit, -0.5, 0.03)
    assert near(found.equilibrium_fit, -0.5, 0.05)
    assert near(found.relaxation, 0.5, 0.1)
    assert found.predicted.relaxation_rate == pytest.approx(0.5)
    assert found.floor is None
    assert found.ladder.predicted.to_numpy() == pytest.approx(np.sqrt(2 / found.ladder.population.to_numpy()), rel=0.01)
    assert found.ladder.bias_low[0] > 0
    assert abs(found.ladder.bias[0] - 1 / 200) < found.ladder.bias_high[0] - found.ladder.bias_low[0]
    assert found.population_needed == pytest.approx(800, rel=0.06)
    assert not found.extrapolated
    assert epicross.converge(scenario, sizes=[100, 200], runs=20, tolerance=0.001, seed=1, workers=1).extrapolated
    assert found.answer in found.save(tmp_path).read_text(encoding="utf-8").replace("&#39;", "'")


def test_the_wrong_mobility_leaves_a_floor(tmp_path):
    scenario = case("three-towns").with_values({"days": 60})
    found = epicross.converge(
        scenario, sizes=[10_000, 40_000, 160_000], runs=30, ode_mobility="migration", seed=1, workers=1
    )
    true, wrong = (
        run(scenario.with_values({"mobility.kind": k}), "ode").people.sel(compartment="I")
        for k in ("commuting", "migration")
    )
    assert near(found.floor, np.linalg.norm(true - wrong) / np.linalg.norm(wrong), 0.02)
    assert found.population_needed is None
    assert "No population is enough" in found.answer
    assert found.answer in text_of(found.save(tmp_path))


def test_the_ladder_keeps_one_initial_proportion():
    found = epicross.converge(
        make(people=10_000, beta=1.0, gamma=0.3, initial={"I": 140}, days=20),
        sizes=np.array([100, 1000]),
        runs=20,
        seed=1,
        workers=1,
    )
    assert any("every size keeps that proportion" in note for note in found.notes)


def test_a_ladder_with_another_start_says_so_in_its_answer():
    scenario = make(people=10**6, beta=2.0, gamma=0.5, initial={"I": 10}, days=30)
    found = epicross.converge(scenario, sizes=[500, 2000], runs=20, seed=1, workers=1)
    assert "If 1 in 500 starts infected" in found.answer
    assert "1 in 100,000" in found.answer
    assert found.summary["starts_as_the_scenario"] is False
