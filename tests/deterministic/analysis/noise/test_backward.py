"""Variances without the covariance, against closed forms and against the whole covariance of small scenarios."""

import numpy as np
import pytest

import epicross
from deterministic.analysis.noise import backward, covariance
from deterministic.analysis.noise.chain import by_zone_and_compartment
from deterministic.analysis.noise.variances import along_trajectory, squared_distance
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.meanfield import MeanField
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import KINDS, make

COMMUTING = {"kind": "commuting", "flows": FLOWS, "factor": {"I": 0.5}}
BY_CONTACTS = {
    "compartments": ["S", "I", "R"],
    "infected": ["I"],
    "transitions": ["S -> I: beta * S * contacts(I)", "I -> R: gamma * I"],
}
AGES = {"names": ["young", "old"], "population": [0.3, 0.7], "contacts": [[2, 0.5], [0.2, 1]], "ageing": [30]}
MOVES = [
    {"day": 0, "move": {"from": "S", "to": "R", "share": 0.2}},
    {"day": 2, "move": {"from": "I", "to": "R", "count": 5}},
    {"day": 3, "scale": {"beta": 0.5, "mobility": 0.3}},
]


def towns(model="sir", **given):
    return make(model, **{"beta": [1.5, 0.8, 0.6], "gamma": 0.5, "mobility": COMMUTING, "days": 6} | TOWNS | given)


def map_of(zones, people, **given):
    """Everyone is linked to everyone, so 12 zones have about 144 groups of commuters."""
    flows = np.random.default_rng(1).uniform(0, 0.3 * people / zones, (zones, zones)).round()
    names = [f"z{zone}" for zone in range(zones)]
    mobility = {"kind": "commuting", "flows": flows.tolist()}
    return make(zones={"names": names, "population": [people] * zones}, mobility=mobility, **given)


SMALL = {kind: {"mobility": COMMUTING | {"kind": kind}} for kind in KINDS} | {
    "strata": {"model": BY_CONTACTS, "strata": AGES, "days": 3},
    "changes": {"changes": MOVES},
    "stages": {"durations": {"I": {"distribution": "gamma", "shape": 3}}, "days": 3},
    "stiff": {"model": "seir", "sigma": 60, "days": 2},
    "few outputs": {"mobility": COMMUTING | {"kind": "residence"}, "days": 60, "every": 30},
    "a billion people": {"people": [2e8, 5e8, 3e8], "mobility": COMMUTING | {"kind": "visits"}, "days": 40, "every": 4},
    "a trough": {
        "mobility": COMMUTING | {"kind": "migration"},
        "changes": [{"day": 3, "until": 20, "scale": {"beta": 0.1}}],
        "days": 36,
        "every": 4,
    },
}


@pytest.mark.parametrize("name", SMALL)
def test_each_variance_is_that_of_the_whole_covariance(name):
    mean = MeanField(towns(**SMALL[name]))
    sums = by_zone_and_compartment(mean).T.toarray()
    assert backward.each_variance(mean, sums) == pytest.approx(covariance.each_variance(mean, sums), rel=5e-3, abs=1e-6)


def test_a_large_map_has_the_variance_of_a_birth_and_death_process():
    """Among so many, with one beta everywhere, the infected in all are such a process wherever they go (Kendall)."""
    mean = MeanField(map_of(12, 10**9, beta=0.5, gamma=0.25, initial={"I": {"z0": 100}}))
    growth = np.exp(0.25 * np.arange(11))
    found = along_trajectory(mean)
    assert found.prevalence_by_zone is None
    assert found.prevalence == pytest.approx(100 * 0.75 / 0.25 * growth * (growth - 1), rel=2e-3, abs=1e-6)


def test_the_groups_of_the_first_cases_and_who_stays_home_are_noise():
    """The infected recover only at work in B. So one who is left is any resident of A who was not there, or lucky.

    Each of the 100 is a commuter with the chance 0.4, drawn without replacement, and then leaves with the chance 0.5.
    """
    mobility = {"kind": "commuting", "flows": [[0, 400], [0, 0]], "factor": {"I": 0.5}, "hours": [6, 18]}
    scenario = make(people=[1000, 10], beta=0, gamma=[0, 0.2], mobility=mobility, initial={"I": {"A": 100}}, days=1)
    mean = MeanField(scenario)
    recovers = 0.5 * (1 - np.exp(-0.2 / 2))
    of_commuters = 100 * 0.4 * 0.6 * 900 / 999
    expected = 40 * recovers * (1 - recovers) + recovers**2 * of_commuters
    infected = np.repeat(mean.infected, mean.shape[1]).astype(float)
    assert backward.each_variance(mean, infected[:, None])[1, 0] == pytest.approx(expected, rel=2e-3)


def test_the_summed_variance_of_many_zones_is_that_of_each_added_up():
    """Here most of it is each zone's own noise, which no few directions hold."""
    mean = MeanField(map_of(14, 10**4, beta=0.5, gamma=0.25, initial={"I": 500}, days=8))
    sums = by_zone_and_compartment(mean)[1::3].T.toarray()
    assert squared_distance(mean) == pytest.approx(backward.each_variance(mean, sums).sum(), rel=0.01)


@pytest.mark.parametrize("given", [{"gamma": 0.25, "days": 20_000}, {"gamma": 2e4, "days": 1}], ids=["long", "stiff"])
def test_too_much_work_is_refused_with_the_reason(given):
    mean = MeanField(map_of(12, 1000, beta=0.5, initial={"I": 5}, **given))
    with pytest.raises(Unsolvable, match="states .* this run needs more"):
        along_trajectory(mean)


def test_compare_gives_the_variances_of_a_large_map():
    """Pure recovery is binomial. Of 400 runs, a variance is 30% off with a chance under 1e-4."""
    scenario = map_of(12, 1000, beta=0, gamma=0.3, initial={"I": {"z0": 500}}, days=3)
    table = epicross.cross_validate(scenario, engines=["gillespie"], runs=400, seed=1, workers=1).tables["variances"]
    last = table[table.time == 3].set_index("total")
    left = np.exp(-0.9)
    binomial = 500 * left * (1 - left)
    expected = {"S": 0, "I": binomial, "R": binomial, "infected people": binomial}
    assert last.linear_noise.to_dict() == pytest.approx(expected, rel=2e-3, abs=1e-6)
    assert last.variance.to_dict() == pytest.approx(expected, rel=0.3)
