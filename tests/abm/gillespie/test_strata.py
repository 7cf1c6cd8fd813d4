"""Strata in the kernels. The models by hand run on the kernels without strata, which share none of their selection."""

from functools import cache

import numpy as np
import pytest
from scipy import stats

import epicross
from tests.strata_by_hand import SIR, by_hand, flat, with_strata
from tests.support import ALPHA, KINDS, assert_mean, command_here, custom, fit_p_value, make, run

LOPSIDED = np.array([[6.0, 0.5], [3.0, 1.0]])
SIZES = np.array([7, 4])
GAMMA = np.array([1.0, 0.5])
BETA = 0.3


def village(contacts=LOPSIDED):
    strata = {"names": ["a", "b"], "population": SIZES.tolist(), "contacts": contacts.tolist()}
    strata["parameters"] = {"gamma": GAMMA.tolist()}
    return make(SIR, 11, days=200, every=200, strata=strata, initial={"I[b]": 1}, beta=BETA)


@cache
def final_law(susceptible, infected):
    """The chances of the susceptible left in each stratum, from the chain of jumps."""
    law = np.zeros(SIZES + 1)
    if not any(infected):
        law[susceptible] = 1
        return law
    infections = BETA * np.array(susceptible) * (LOPSIDED @ (np.array(infected) / SIZES))
    recoveries = GAMMA * infected
    for one, infection, recovery in zip(np.eye(2, dtype=int), infections, recoveries, strict=True):
        if infection:
            law += infection * final_law(tuple(susceptible - one), tuple(infected + one))
        if recovery:
            law += recovery * final_law(susceptible, tuple(infected - one))
    return law / (infections.sum() + recoveries.sum())


def p_value_of_final_sizes(scenario, engine="gillespie"):
    left = run(scenario, engine, runs=20_000).people.sel(compartment="S").isel(time=-1, zone=0).to_numpy()
    observed = np.bincount(np.ravel_multi_index(left.T, SIZES + 1), minlength=np.prod(SIZES + 1))
    return fit_p_value(observed, final_law((7, 3), (0, 1)).ravel())


def test_final_sizes_have_the_exact_law():
    assert p_value_of_final_sizes(village()) > ALPHA


def test_that_law_catches_a_transposed_matrix():
    assert p_value_of_final_sizes(village(LOPSIDED.T)) < ALPHA


def test_large_counts_follow_the_ode():
    """Here nearly all candidates are accepted from the bounds alone. The bias of order 1 / N is far below the noise."""
    scenario = with_strata(None, scale=2000)
    assert_mean(flat(run(scenario, runs=40)), flat(run(scenario, "ode"))[0])


def test_a_stratum_is_a_column_of_the_csv(tmp_path):
    (tmp_path / "s.toml").write_text(
        'model = "sir"\nparameters = { beta = 0, gamma = 0 }\nzones = { population = [5] }\nrun = { days = 1 }\n'
        'strata = { names = ["young", "old"], population = [3, 2] }\n'
    )
    command_here("run", "s.toml", "--engine", "ode", "--out", "out.csv", cwd=tmp_path)
    assert "run,time,zone,stratum,compartment,people\n0,0,1,young,S,3" in (tmp_path / "out.csv").read_text()


@pytest.mark.long
@pytest.mark.parametrize("kind", [None, "commuting", "residence", "migration"])
def test_the_law_is_that_of_the_model_by_hand(kind):
    """With births, deaths and ageing. Each count at the end is compared, by a rank test corrected for their number.

    By hand a zone's commuters are any of its residents, and here each stratum sends its exact share. That changes the
    variance of the commuters' ages, but not their mean.
    """
    ours = flat(run(with_strata(kind, vital=True), runs=4000))[:, -1].reshape(4000, -1)
    theirs = flat(run(by_hand(kind, vital=True), runs=4000, seed=2))[:, -1].reshape(4000, -1)
    differing = ours.any(axis=0) | theirs.any(axis=0)
    p_values = stats.mannwhitneyu(ours[:, differing], theirs[:, differing]).pvalue
    assert p_values.min() > ALPHA / len(p_values)


@pytest.mark.long
@pytest.mark.parametrize("kind", KINDS)
def test_large_counts_follow_the_ode_with_travel_and_ageing(kind):
    scenario = with_strata(kind, vital=True, scale=1000)
    assert_mean(flat(run(scenario, runs=40)), flat(run(scenario, "ode"))[0])


@pytest.mark.long
@pytest.mark.parametrize("kind", ["commuting", "visits", "migration"])
def test_leaps_follow_the_ode(kind):
    """To within the error that they are asked for. Among 300 billion people the noise is far smaller."""
    scenario = with_strata(kind, vital=True, scale=10**9)
    leaps = flat(run(scenario, "tau", tau_error=0.01))
    assert leaps == pytest.approx(flat(run(scenario, "ode")), rel=0.01)


@pytest.mark.long
def test_seasons_stages_water_and_a_move_go_with_strata():
    steps = ["S -> I: S * (beta * (1 + cos(t)) * contacts(I) + W / 1e6)", "I -> R: gamma * I", "-> W: I", "W -> : W"]
    strata = {"names": ["a", "b"], "population": [[70_000, 40_000], [20_000, 30_000]], "travel": [1, 0.2]}
    strata |= {"contacts": {"home": LOPSIDED.tolist(), "work": np.eye(2).tolist()}, "parameters": {"gamma": [1, 0.5]}}
    scenario = make(
        custom("SIRW", "IW", *steps) | {"local": ["W"]},
        people=[110_000, 50_000],
        days=6,
        strata=strata,
        mobility={"kind": "commuting", "flows": [[0, 30_000], [5000, 0]]},
        initial={"I": {"A": 3000}},
        durations={"I": {"distribution": "gamma", "shape": 2}},
        changes=[{"day": 2, "scale": {"work": 4}}, {"day": 3, "move": {"from": "S", "to": "R", "count": 9000}}],
        beta=0.15,
    )
    assert_mean(flat(run(scenario, runs=60))[:, -1], flat(run(scenario, "ode"))[0, -1])


@pytest.mark.long
def test_a_rate_that_turns_negative_names_its_stratum():
    strata = {"names": ["a", "b"], "population": [0, 50]}
    scenario = make(custom("SX", "", "S -> X: 10.5 - X"), 50, days=100, strata=strata)
    with pytest.raises(epicross.InputError, match=r"negative .* stratum b"):
        run(scenario)
