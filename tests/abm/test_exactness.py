"""The stochastic engines against exact distributions. Each assertion's false-alarm rate is support.ALPHA."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import epicross
from tests.oracles import FourPeople, final_size_distribution
from tests.support import ALPHA, KINDS, assert_mean, assert_share, custom, fit_p_value, long_case, make, run, total

EXACT = ["gillespie", "individual", "mesa"]
# For a model that no other quick test has, and for which Gillespie would compile a kernel.
EXACT_ON_A_NEW_MODEL = [long_case("gillespie"), "individual", "mesa"]
RUNS = {"gillespie": 40_000, "tau": 40_000, "individual": 40_000, "mesa": 3000}


@pytest.mark.parametrize("engine", [*EXACT, "tau"])
def test_final_size_of_a_small_sir(engine):
    scenario = make(people=12, beta=2.0, gamma=1.0, initial={"I": 1}, days=60, every=60)
    sizes = np.bincount(total(run(scenario, engine, RUNS[engine]), "R")[:, -1], minlength=13)
    assert fit_p_value(sizes, final_size_distribution(12, 1, 2.0, 1.0)) > ALPHA
    assert fit_p_value(sizes, final_size_distribution(12, 1, 2.5, 1.0)) < ALPHA, "the test must see a wrong beta"


@pytest.mark.parametrize("engine", EXACT)
def test_one_infective_recovers_exponentially_on_the_output_grid(engine):
    result = run(make(people=1, beta=0, gamma=0.7, initial={"I": 1}, days=3, every=0.5), engine, RUNS[engine])
    assert_share(total(result, "I").sum(axis=0), RUNS[engine], np.exp(-0.7 * result.time.to_numpy()))


@pytest.mark.parametrize("engine", ["gillespie", "individual", long_case("mesa"), long_case("tau")])
@pytest.mark.parametrize("kind", KINDS)
def test_four_people_follow_the_master_equation(kind, engine):
    mobility = {"kind": kind, "flows": [[0, 1], [1, 0]], "hours": FourPeople.hours, "factor": {"I": 0.5}}
    scenario = make(
        people=[3, 1], beta=FourPeople.beta, gamma=FourPeople.gamma, mobility=mobility, initial={"I": {"A": 1}}, days=2
    )
    seen = Counter(map(tuple, run(scenario, engine, RUNS[engine]).people[:, -1].to_numpy().reshape(-1, 6)))
    exact = FourPeople(kind).distribution()
    assert set(seen) <= set(exact)
    assert fit_p_value([seen[key] for key in exact], list(exact.values())) > ALPHA
    if kind in ("residence", "visits"):
        other = FourPeople("visits" if kind == "residence" else "residence").distribution()
        assert fit_p_value([seen[key] for key in other], list(other.values())) < ALPHA, (
            "the test must tell the kinds apart"
        )


@pytest.mark.parametrize("engine", [*EXACT, "ode"])
def test_one_way_flow_goes_from_row_to_column(engine):
    scenario = make(
        people=[200, 50], beta=0, gamma=0, mobility={"kind": "migration", "flows": [[0, 40], [0, 0]]}, days=5
    )
    left = run(scenario, engine, 60).people.sel(zone="A", compartment="S")[:, -1].to_numpy()
    stay = np.exp(-0.2 * 5)
    if engine == "ode":
        assert left == pytest.approx(200 * stay)
    else:
        assert_mean(left, 200 * stay, 200 * stay * (1 - stay))


@pytest.mark.parametrize("engine", [*EXACT_ON_A_NEW_MODEL, "ode"])
def test_commuters_are_exposed_where_they_work(engine):
    """B's infected never leave, and 30 of A's people sit among them for half of each day."""
    model = custom("SIR", "I", "S -> R: beta * S * I / N") | {"people": list("SIR")}
    mobility = {"kind": "commuting", "flows": [[0, 30], [0, 0]], "hours": [6, 18]}
    scenario = make(model, [100, 10], beta=1.0, mobility=mobility, initial={"I": {"B": 10}}, days=4)
    exposed = run(scenario, engine, 200).people.sel(zone="A", compartment="R")[:, -1].to_numpy()
    chance = 1 - np.exp(-10 / 40 * 0.5 * 4)
    if engine == "ode":
        assert exposed == pytest.approx(30 * chance)
    else:
        assert_mean(exposed, 30 * chance, 30 * chance * (1 - chance))


def linear_birth_death(birth, death, start, times):
    growth = np.exp((birth - death) * times)
    return start * growth, start * (birth + death) / (birth - death) * growth * (growth - 1)


@pytest.mark.parametrize(
    ("engine", "start", "runs"),
    [
        long_case("gillespie", 10, 10_000),
        long_case("gillespie", 100_000, 300),
        ("individual", 10, 10_000),
        ("mesa", 10, 1000),
    ],
)
def test_births_and_deaths_have_their_exact_mean_and_variance(engine, start, runs):
    """DSMTS 001-04. The large start goes through the kernel's bounded blocks."""
    scenario = make(custom("X", "", "-> X: b * X", "X ->: d * X"), start, b=0.1, d=0.11, days=10, every=5)
    counts = total(run(scenario, engine, runs), "X")[:, 1:]
    mean, variance = linear_birth_death(0.1, 0.11, start, np.array([5, 10]))
    assert_mean(counts, mean, variance)
    assert_mean((counts - mean) ** 2, variance)


@pytest.mark.parametrize("engine", EXACT_ON_A_NEW_MODEL)
def test_arrivals_into_an_empty_zone_are_poisson(engine):
    """DSMTS 002-01."""
    scenario = make(custom("X", "", "-> X: b", "X ->: d * X"), 0, b=1, d=0.1, days=10, every=10)
    counts = total(run(scenario, engine, RUNS[engine]), "X")[:, -1]
    assert (
        fit_p_value(np.bincount(counts, minlength=40), stats.poisson.pmf(np.arange(40), 10 * (1 - np.exp(-1)))) > ALPHA
    )


@pytest.mark.parametrize("engine", [*EXACT_ON_A_NEW_MODEL, "ode"])
def test_births_join_the_groups_that_are_due(engine):
    """B alone has births, 8 a day. By day three quarters of those due there live in A."""
    mobility = {"kind": "commuting", "flows": [[0, 30], [0, 0]], "hours": [6, 18]}
    scenario = make(custom("X", "", "-> X: b"), [40, 10], b=[0, 8], mobility=mobility, days=3)
    born = run(scenario, engine, 300).incidence.sum(["time", "transition"]).to_numpy()
    if engine == "ode":
        assert born[0] == pytest.approx([9, 15])
    else:
        assert_mean(born, [9, 15], np.array([9, 15]))


@settings(max_examples=30)
@given(
    people=st.lists(st.integers(0, 25), min_size=1, max_size=4),
    kind=st.sampled_from(KINDS),
    engine=st.sampled_from([*EXACT, "ode"]),
    factor=st.sampled_from([0, 0.3, 1]),
    seed=st.integers(0, 2**32),
)
def test_people_are_conserved_and_incidence_accounts_for_every_change(people, kind, engine, factor, seed):
    rng = np.random.default_rng(seed)
    flows = [rng.multinomial(n, rng.dirichlet(np.full(len(people), 0.3))).tolist() for n in people]
    mobility = {"kind": kind, "flows": flows, "factor": {"I": factor}, "transpose": False}
    scenario = make(
        people=people, beta=2.0, gamma=0.5, mobility=mobility, initial={"I": [min(n, 2) for n in people]}, days=4
    )
    result = run(scenario, engine, 3, seed)
    counts, events = result.people.to_numpy(), result.incidence.to_numpy()
    if kind == "migration":
        counts, events, people = counts.sum(axis=2, keepdims=True), events.sum(axis=2, keepdims=True), [sum(people)]
    assert counts.min() >= 0
    assert np.allclose(counts.sum(axis=3), people)
    assert np.allclose(np.diff(counts, axis=1), events[:, 1:] @ [[-1, 1, 0], [0, -1, 1]], atol=1e-6)


@pytest.mark.parametrize("engine", EXACT)
def test_a_run_depends_on_its_seed_and_number_alone(engine):
    scenario = epicross.load("three-towns").resize(1500).with_values({"days": 20})
    one, two, fewer = (
        run(scenario, engine, 24, workers=1),
        run(scenario, engine, 24, workers=2),
        run(scenario, engine, 3),
    )
    assert one.equals(two)
    assert one.isel(run=slice(3)).equals(fewer)
    assert not fewer.people.equals(run(scenario, engine, 3, seed=2).people)
    assert len({tuple(curve) for curve in total(one, "I")}) > 12


@pytest.mark.parametrize("engine", [*EXACT_ON_A_NEW_MODEL, "ode"])
def test_a_rate_that_turns_negative_is_an_error(engine):
    scenario = make(custom("XY", "", "X -> Y: X * (5.5 - Y)", "-> Y: 10"), 50, days=5)
    with pytest.raises(epicross.InputError, match=r"'X -> Y.*negative.*zone 'A'"):
        run(scenario, engine)
