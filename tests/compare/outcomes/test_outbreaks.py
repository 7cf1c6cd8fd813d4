"""The cut between runs that die out early and runs that take off."""

import numpy as np
import pytest

import epicross
from compare.judging.reference import build_reference
from tests.support import CASES, make


def cut(people=10**6, r0=2.0, cases=1, **options):
    scenario = make(people=people, beta=r0, gamma=1, initial={"I": cases}, **{"days": 300} | options)
    return build_reference(scenario).measure.cut


def test_the_cut_lies_between_minor_and_major_outbreaks():
    assert cut(days=60).separable
    assert 100 < cut(days=60).cases < 1e5


def test_near_the_threshold_it_takes_many_people_to_tell_them_apart():
    assert not cut(people=2000, r0=1.15).separable
    assert cut(people=10**6, r0=1.15).separable


def test_there_is_no_cut_without_growth():
    assert cut(r0=0.9, cases=10, days=60).cases is None


def test_the_cut_does_not_depend_on_the_output_times():
    assert cut(days=60, every=30).cases == pytest.approx(cut(days=60, every=0.5).cases, rel=0.2)


@pytest.mark.parametrize("villagers", [100, 250, 500])
def test_an_outbreak_that_fills_a_village_has_taken_off(villagers):
    """With R0 = 2, the village's own outbreak infects about 80% of it."""
    scenario = epicross.load(CASES / "verdicts/village.toml").with_values({"zones.population": [villagers, 50_000]})
    sizes = np.array([[0.7 * villagers, 0, 0.7 * villagers], [15, 0, 15]])
    assert build_reference(scenario).measure.cut.is_major(sizes, np.array([60, 10])).tolist() == [True, False]


def test_an_epidemic_that_is_under_way_cannot_die_out_early():
    lockdown = [{"day": 0.4, "until": 13, "scale": {"beta": 0.2}}]
    assert cut(people=10**5, r0=2.5, cases=1000, changes=lockdown, days=32, every=0.2).cases is None
