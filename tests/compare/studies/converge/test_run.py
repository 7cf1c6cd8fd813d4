"""`converge`.

An interval stretched to twice its width is about 3.9 standard errors, so such a check has a false-alarm rate of 1e-4.
"""

import numpy as np
import pytest

import epicross
from tests.support import case, make, run, text_of, total


def near(interval, expected, precision):
    width = interval.high - interval.low
    return abs(interval.value - expected) <= width < precision


@pytest.mark.long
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


@pytest.mark.long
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
    assert found.summary["first_cases_needed"] == round(found.population_needed / 500)
    assert f"people with {found.first_cases_needed:,} first cases" in found.answer
    assert "With the scenario's 10 first cases" in found.answer
    assert found.summary["starts_as_the_scenario"] is False


@pytest.mark.long
def test_more_people_do_not_make_up_for_few_first_cases():
    """Early chance multiplies an SIR epidemic by some W, whose variance is (R0 + 1) / (R0 - 1) / first cases.

    That shifts the curve by log(W) / r, so the distance tends to the spread of that shift times |I'| / |I|.
    """
    scenario = make(people=10_000, beta=1.5, gamma=0.5, initial={"I": 40}, days=35)
    found = epicross.converge(scenario, sizes=[10_000, 40_000, 160_000], runs=150, seed=1, workers=1)
    large = make(people=160_000, beta=1.5, gamma=0.5, initial={"I": 40}, days=35, every=0.1)
    curve = total(run(large, "ode"), "I")[0]
    expected = np.sqrt(2 / 40) * np.linalg.norm(np.gradient(curve, 0.1)) / np.linalg.norm(curve)
    own = found.tables["own_start"]
    assert set(own.first_cases) == {40}
    assert own.population.iloc[-1] == 160_000
    assert abs(own.distance.iloc[-1] - expected) < own.high.iloc[-1] - own.low.iloc[-1] < 0.03
    assert "that population alone is not enough" in found.answer


def test_sizes_too_small_for_the_own_first_cases_say_so():
    scenario = make(people=10**6, beta=2.0, gamma=0.5, initial={"I": 10**4}, days=20)
    found = epicross.converge(scenario, sizes=[1000, 2000], runs=10, seed=1, workers=1)
    assert found.summary["own_start"] == []
    assert "could not be measured" in found.answer


@pytest.mark.long
def test_three_towns_with_its_own_twenty_first_cases():
    """300 first cases make 150,000 people enough. With 20, the distance is that of a plain ensemble, and stays."""
    towns = case("three-towns")
    found = epicross.converge(towns, seed=1, workers=1)
    _, needed, further = found.tables["own_start"].itertuples()
    by_hand = towns.resize(needed.population).with_values({"initial.I": {"East": 20}})
    ode = run(by_hand, "ode").people.sel(compartment="I").to_numpy()
    runs = run(by_hand, runs=4000, seed=2).people.sel(compartment="I").to_numpy()
    expected = np.sqrt(((runs - ode) ** 2).sum(axis=(1, 2)).mean() / (ode**2).sum())
    assert found.population_needed == pytest.approx(150_000, rel=0.15)
    assert found.first_cases_needed == found.population_needed / 500
    assert abs(needed.distance - expected) < 1.12 * (needed.high - needed.low)  # the root of 1 + 1,000 / 4,000 runs
    assert further.low > 3 * 0.05


def test_a_note_says_that_the_ode_lacks_the_households():
    households = {"sizes": [0, 1], "share": 0.4}
    scenario = make(people=500, beta=1.0, gamma=0.25, initial={"I": 10}, days=60, households=households)
    found = epicross.converge(scenario, engine="individual", sizes=[500, 2000], runs=20, seed=1, workers=1)
    assert any("solved without them" in note for note in found.notes)
