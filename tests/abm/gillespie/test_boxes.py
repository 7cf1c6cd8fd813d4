"""Boxes without strata, against exact distributions and against the direct method, which shares none of their bounds.

Each statistical assertion's false-alarm rate is support.ALPHA. The slack is made 45 times as wide as usual, so
that a fault in allowing for it would show.
"""

from collections import Counter
from contextlib import contextmanager

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

import epicross
from abm.gillespie import boxes
from abm.kernels.layout import places
from tests.oracles import FourPeople
from tests.support import ALPHA, assert_mean, custom, fit_p_value, make, run, total
from zonemodel.compiling.system import build_system

WIDE_SLACK = 0.45
FLOWS = np.array([[0, 20, 10], [5, 0, 5], [12, 6, 0]])
STAGES = {"I": {"distribution": "gamma", "shape": 12}}


@contextmanager
def method(boxed):
    with pytest.MonkeyPatch.context() as patch:
        for name in ("MANY_TRANSITIONS", "MANY_PLACES", "MANY_PEOPLE"):
            patch.setattr(places, name, 0 if boxed else np.inf)
        patch.setattr(boxes, "SLACK", WIDE_SLACK)
        yield


def counts_at_the_end(scenario, boxed, runs):
    """By run: everyone by zone and compartment, and the events of each transition by zone."""
    with method(boxed):
        assert places.is_boxed(build_system(scenario)) == boxed
        result = run(scenario, runs=runs, seed=1 + boxed)
    people = result.people[:, -1].to_numpy().reshape(runs, -1)
    return np.hstack([people, result.incidence.sum("time").to_numpy().reshape(runs, -1)])


def least_p_value(ours, theirs):
    """Of the means and the spreads of all columns, corrected for their number."""
    varies = (ours.std(axis=0) > 0) | (theirs.std(axis=0) > 0)
    ours, theirs = ours[:, varies], theirs[:, varies]
    means = stats.ttest_ind(ours, theirs, equal_var=False).pvalue
    # About one centre for both. Levene's test takes each sample's own, and raises false alarms on skewed counts.
    centre = np.vstack([ours, theirs]).mean(axis=0)
    spreads = stats.ttest_ind(abs(ours - centre), abs(theirs - centre), equal_var=False).pvalue
    return min(means.min(), spreads.min()) * 2 * varies.sum()


@pytest.mark.parametrize("kind", ["residence", pytest.param("visits", marks=pytest.mark.long)])
def test_four_people_follow_the_master_equation(kind):
    mobility = {"kind": kind, "flows": [[0, 1], [1, 0]], "hours": FourPeople.hours, "factor": {"I": 0.5}}
    rates = {"beta": FourPeople.beta, "gamma": FourPeople.gamma}
    scenario = make(people=[3, 1], mobility=mobility, initial={"I": {"A": 1}}, days=2, **rates)
    with method(boxed=True):
        seen = Counter(map(tuple, run(scenario, runs=40_000).people[:, -1].to_numpy().reshape(-1, 6)))
    exact = FourPeople(kind).distribution()
    assert set(seen) <= set(exact)
    assert fit_p_value([seen[key] for key in exact], list(exact.values())) > ALPHA


def towns(kind, model="sir", beta=1.0, scale=1, **more):
    mobility = {"kind": kind, "flows": scale * FLOWS, "hours": [2, 22]}
    people = [60 * scale, 20 * scale, 30 * scale]
    return make(model, people, 4, beta=beta, gamma=0.4, mobility=mobility, initial={"I": 5 * scale}, **more)


def test_published_counts_give_the_runs_of_true_ones():
    direct = counts_at_the_end(towns("residence"), boxed=False, runs=20_000)
    assert least_p_value(counts_at_the_end(towns("residence"), boxed=True, runs=20_000), direct) > ALPHA
    faster = counts_at_the_end(towns("residence", beta=1.02), boxed=True, runs=20_000)
    assert least_p_value(faster, direct) < ALPHA, "the test must see 2% more infection"


def test_so_they_do_where_the_slack_is_far_wider_than_a_box():
    scenario = towns("residence", scale=30)
    boxed = counts_at_the_end(scenario, boxed=True, runs=500)
    assert least_p_value(boxed, counts_at_the_end(scenario, boxed=False, runs=500)) > ALPHA


@pytest.mark.long
@pytest.mark.parametrize("kind", ["residence", "visits"])
def test_so_they_do_with_births_deaths_seasons_and_a_pole_within_the_slack(kind):
    """The denominator of the last rate is at least 1, but the bounds on it hold 0 until there is no slack."""
    model = custom(
        "SIR",
        "I",
        "S -> I: beta * (1 + 0.5 * cos(3 * t)) * S * I / N",
        "I -> R: gamma * I",
        "-> S: 0.1 * N",
        "I -> : 0.2 * I",
        "R -> S: if(R > 8, 2 * R / (1 + S + R - S), 0)",
    )
    scenario = towns(kind, model)
    boxed = counts_at_the_end(scenario, boxed=True, runs=4000)
    assert least_p_value(boxed, counts_at_the_end(scenario, boxed=False, runs=4000)) > ALPHA


@pytest.mark.long
def test_a_rate_just_below_zero_is_an_error():
    """After the one recovery, its ceiling is still above 0, and so low that no candidate would come to it."""
    model = custom("SIR", "I", "S -> I: 1e-15 * S * (I - 4999.5)", "I -> R: 50 * max(I - 4999, 0)")
    with method(boxed=True), pytest.raises(epicross.InputError, match="negative"):
        run(make(model, 10_000, initial={"I": 5000}))


@pytest.mark.long
def test_an_undefined_rate_is_an_error_although_its_bounds_are_zero():
    model = custom("SIR", "I", "S -> I: 1e-6 * S * sqrt(I - 10)", "I -> R: I")
    with method(boxed=True), pytest.raises(epicross.InputError, match="undefined"):
        run(make(model, 5000, 20, initial={"I": 50}))


@pytest.mark.long
@pytest.mark.parametrize(
    "tables",
    [
        {"people": [4000, 4000], "mobility": {"kind": "migration", "matrix": [[0, 0.1], [0.1, 0]]}},
        {"people": 8000, "strata": {"names": ["young", "old"], "population": [4000, 4000], "ageing": [10]}},
    ],
    ids=["migration", "ageing"],
)
def test_the_dead_are_counted_where_the_living_move(tables):
    """No rate reads them, so their box has no ends. Each case dies with the chance 1/4, whatever else happens."""
    model = custom("SIRD", "I", "S -> I: 0 * S * I", "I -> R: 3 * I", "I -> D: I") | {"counters": ["D"]}
    with method(boxed=True):
        result = run(make(model, days=10, initial={"I": "25%"}, **tables), runs=200)
    dead = result.people.sel(compartment="D").isel(time=-1).to_numpy().reshape(200, -1).sum(axis=1)
    assert_mean(dead, 2000 / 4, 2000 * 3 / 16)


def test_a_gamma_stay_has_its_survival():
    """Each person leaves by themself, so the count is binomial. The first and last stages have small counts."""
    scenario = make(people=3000, beta=0, gamma=0.5, initial={"I": 3000}, days=2, durations=STAGES)
    assert places.is_boxed(build_system(scenario))
    counts = total(run(scenario, runs=3000), "I")
    for day in (1, 2):
        staying = stats.gamma.sf(day, 12, scale=2 / 12)
        seen = np.bincount(counts[:, day], minlength=3001)
        assert fit_p_value(seen, stats.binom.pmf(np.arange(3001), 3000, staying)) > ALPHA / 2


@pytest.mark.long
def test_a_gamma_stay_goes_on_through_migration():
    rates = np.array([[0, 0.3], [0.1, 0]])
    mobility = {"kind": "migration", "matrix": rates}
    scenario = make(
        people=[3001, 1],
        beta=0,
        gamma=0.5,
        initial={"I": {"A": 3000}},
        days=2,
        every=0.25,
        durations=STAGES,
        mobility=mobility,
    )
    with method(boxed=True):
        in_b = run(scenario, runs=2000).people.sel(zone="B", compartment="I")[:, -1].to_numpy()
    has_moved = expm(2 * (rates - np.diag(rates.sum(axis=1))))[0, 1]
    chance = has_moved * stats.gamma.sf(2, 12, scale=2 / 12)
    assert fit_p_value(np.bincount(in_b, minlength=3001), stats.binom.pmf(np.arange(3001), 3000, chance)) > ALPHA


@pytest.mark.long
@pytest.mark.parametrize("kind", ["commuting", "migration", "residence"])
def test_an_epidemic_with_many_transitions_is_that_of_the_direct_method(kind):
    scenario = towns(kind, scale=10, durations=STAGES)
    boxed = counts_at_the_end(scenario, boxed=True, runs=1500)
    assert least_p_value(boxed, counts_at_the_end(scenario, boxed=False, runs=1500)) > ALPHA


@pytest.mark.parametrize(
    ("zones", "people", "kind", "durations", "expected"),
    [
        (3, 10**6, "residence", {}, False),
        (20, 10**6, "residence", {}, True),
        (20, 100, "residence", {}, False),
        (20, 10**6, "commuting", {}, False),
        (3, 10**6, "commuting", STAGES, True),
        (3, 100, "commuting", STAGES, False),
    ],
)
def test_boxes_are_for_many_rates_among_many_people(zones, people, kind, durations, expected):
    mobility = {"kind": kind, "flows": np.ones((zones, zones))}
    scenario = make(zones={"population": [people] * zones}, mobility=mobility, durations=durations, beta=1, gamma=1)
    assert places.is_boxed(build_system(scenario)) == expected
