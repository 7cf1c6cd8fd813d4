"""With strata, every value is that of the same model written out by hand, or of a formula in matrices."""

import json

import numpy as np
import pytest
from scipy import sparse

import epicross
from deterministic.analysis.linear_algebra import factorize
from deterministic.analysis.stratum_solver import StratumSolver
from tests.strata_by_hand import AGES, FLOWS, GAMMA, LOPSIDED, RESIDENTS, by_hand, with_strata

WEEKEND = {"day": 5, "until": 7, "every": 7, "scale": {"beta": 0.3}}
BETA = [0.08, 0.12]
SLOW = pytest.mark.long
KINDS = [None, *(pytest.param(kind, marks=SLOW) for kind in ("commuting", "residence", "migration"))]


def both(kind, vital=False, **values):
    """The first cases are young. By hand, an older one may have caught it young, and be put back there."""
    older = {"Sm": RESIDENTS[:, 1].tolist(), "So": RESIDENTS[:, 2].tolist()}
    found = with_strata(kind, vital).with_values(values | {"initial": {"I[y]": [5, 0]}})
    expected = by_hand(kind, vital).with_values(values | {"initial": older | {"Iy": [5, 0]}})
    return epicross.analyze(found), epicross.analyze(expected)


@SLOW
@pytest.mark.parametrize("kind", KINDS)
def test_one_epidemic(kind):
    found, expected = both(kind)
    for name in ("r0", "r0_isolated", "outbreak_probability", "outbreak_probability_initial", "final_size"):
        assert getattr(found, name) == pytest.approx(getattr(expected, name), rel=1e-5), name
    assert found.notes == expected.notes


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.long
def test_births_and_ageing(kind):
    found, expected = both(kind, vital=True)
    assert found.r0 == pytest.approx(expected.r0, rel=1e-5)
    assert found.endemic["I"] == pytest.approx(np.sum([expected.endemic[f"I{age}"] for age in AGES], axis=0), rel=1e-5)


@SLOW
@pytest.mark.parametrize(("kind", "vital"), [(None, True), ("residence", False)])
def test_rates_that_repeat(kind, vital):
    found, expected = both(kind, vital, changes=[WEEKEND])
    assert found.r0_periodic == pytest.approx(expected.r0_periodic, rel=1e-5)
    assert found.outbreak_probability_initial == pytest.approx(expected.outbreak_probability_initial, rel=1e-4)


def next_generation(residents, beta):
    """Of one zone: entry [a, b] is the cases in stratum a that one case of stratum b causes."""
    return beta * np.array(LOPSIDED) * residents[:, None] / (residents * GAMMA)


def radius(matrix):
    return np.abs(np.linalg.eigvals(matrix)).max()


def extinction(births, ends):
    """Of a multitype branching process in which type b bears type a at `births[a, b]`, and ends at `ends[b]`."""
    chance = np.zeros(len(ends))
    for _ in range(5000):
        chance = ends / (ends + (1 - chance) @ births)
    return chance


def test_r0_and_growth_rate_follow_the_matrix_formula():
    analysis = epicross.analyze(with_strata(None))
    expected = [radius(next_generation(people, beta)) for people, beta in zip(RESIDENTS, BETA, strict=True)]
    assert analysis.r0_isolated == pytest.approx(expected)
    assert analysis.r0 == pytest.approx(max(expected))
    new_cases = next_generation(RESIDENTS[1], BETA[1]) * GAMMA
    assert analysis.growth_rate == pytest.approx(np.linalg.eigvals(new_cases - np.diag(GAMMA)).real.max())


def test_r0_of_visitors_follows_the_matrix_formula():
    scenario = with_strata("visits")
    leave, back = scenario.mobility.hours
    away = 0.5 * (back - leave) / 24 * np.array(FLOWS) / RESIDENTS.sum(axis=1)[:, None]
    time = away + np.diag(1 - away.sum(axis=1))
    entries = np.einsum("i,ia,ab,ji,ib->iajb", BETA, RESIDENTS, LOPSIDED, time, 1 / RESIDENTS) / GAMMA
    assert epicross.analyze(scenario).r0 == pytest.approx(radius(entries.reshape(6, 6)))


def test_r0_tells_a_matrix_from_its_transpose():
    """Without ageing, the formula gives one zone the same R0 for both."""
    ageing = np.array([[1 / 10, 0, 0], [-1 / 10, 1 / 20, 0], [0, -1 / 20, 0]])
    leaving = ageing + 0.05 * np.eye(3)
    settled = np.linalg.solve(leaving, [1, 0, 0])

    def r0(contacts):
        new_cases = BETA[1] * contacts * settled[:, None] / settled
        return radius(new_cases @ np.linalg.inv(leaving + np.diag(GAMMA)))

    assert epicross.analyze(with_strata(None, vital=True)).r0 == pytest.approx(r0(np.array(LOPSIDED)))
    assert r0(np.transpose(LOPSIDED)) != pytest.approx(r0(np.array(LOPSIDED)), rel=0.005)


def test_outbreak_probabilities_by_stratum():
    analysis = epicross.analyze(with_strata(None))
    for zone, (people, beta) in enumerate(zip(RESIDENTS, BETA, strict=True)):
        expected = 1 - extinction(next_generation(people, beta) * GAMMA, np.array(GAMMA))
        assert analysis.outbreak_probability_by_stratum[zone] == pytest.approx(expected, rel=1e-6)
    of_the_middle = analysis.outbreak_probability_by_stratum[0, 1]
    assert analysis.outbreak_probability_initial == pytest.approx(1 - (1 - of_the_middle) ** 5)


def test_outbreak_probabilities_of_migrants_by_stratum():
    scenario = with_strata("migration")
    analysis = epicross.analyze(scenario)
    rates = np.array(FLOWS) / RESIDENTS.sum(axis=1)[:, None]
    settled = np.outer([rates[1, 0], rates[0, 1]], RESIDENTS.sum(axis=0)) / rates.sum()
    births = np.array([next_generation(people, beta) * GAMMA for people, beta in zip(settled, BETA, strict=True)])
    leaving = 0.5 * rates.sum(axis=1)[:, None]
    dies_out = np.zeros((2, 3))
    for _ in range(5000):
        pressure = np.einsum("zab,za->zb", births, 1 - dies_out)
        dies_out = (GAMMA + leaving * dies_out[::-1]) / (GAMMA + leaving + pressure)
    assert analysis.disease_free.by_stratum["S"] == pytest.approx(settled)
    assert analysis.outbreak_probability_by_stratum == pytest.approx(1 - dies_out, rel=1e-6)


def test_final_size_by_stratum():
    first = np.array([0, 5, 0])
    people = RESIDENTS[0]
    cases = people.astype(float)
    for _ in range(2000):
        cases = people - (people - first) * np.exp(-BETA[0] * np.array(LOPSIDED) @ (cases / people / GAMMA))
    found = epicross.analyze(with_strata(None)).final_size_by_stratum
    assert found == pytest.approx(np.array([cases, np.zeros(3)]), rel=1e-5)


def test_to_grow_older_is_not_to_arrive():
    found, expected = both("migration", vital=True)
    assert found.r0_movement_as_infection == pytest.approx(expected.r0_movement_as_infection, rel=1e-6)
    by_age = np.transpose([expected.endemic[f"I{age}"] for age in AGES])
    assert found.endemic.by_stratum["I"] == pytest.approx(by_age, rel=1e-5)


@pytest.mark.parametrize("trans", ["N", "T"])
def test_strata_are_solved_one_after_another(trans):
    cycle = epicross.analyze(with_strata("residence", vital=True)).cycle
    matrix = sparse.eye_array(cycle.mean.size) - cycle.mean.field().movement
    right = np.random.default_rng(1).random((cycle.mean.size, 2))
    dense = matrix.toarray().T if trans == "T" else matrix.toarray()
    assert StratumSolver(cycle, matrix, factorize).solve(right, trans) == pytest.approx(np.linalg.solve(dense, right))


def test_an_empty_stratum_has_no_first_case():
    scenario = with_strata(None).with_values({"strata.population": [[140, 60, 0], [20, 50, 30]]})
    values = json.loads(json.dumps(epicross.analyze(scenario).to_dict(), allow_nan=False))
    assert values["strata"] == AGES
    assert [chance is None for chance in values["outbreak_probability_by_stratum"][0]] == [False, False, True]
