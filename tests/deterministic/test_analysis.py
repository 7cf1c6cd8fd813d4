"""Thresholds, equilibria and the linear noise approximation.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest
from scipy.optimize import brentq

import epicross
from deterministic.analysis import equilibria, invasion, noise
from deterministic.analysis.master import quasi_stationary
from deterministic.solving.meanfield import MeanField
from tests.oracles import final_share
from tests.support import EXPECTED, KINDS, assert_mean, case, custom, make, run, total

NAMES = ["three-towns", "vector-borne", "two-cities-sir", "two-cities-seir", "sis-flow", "chain", "new-york"]
TOWNS = {"people": [2000, 5000, 3000], "initial": {"I": {"B": 20}}}
FLOWS = [[0, 100, 50], [2000, 0, 200], [600, 300, 0]]


@pytest.mark.parametrize("name", NAMES)
def test_every_reference_value(name):
    found = epicross.analyze(case(name)).to_dict()
    for key, expected in EXPECTED[name].items():
        if key in ("disease_free", "endemic"):
            assert np.array([found[key][c] for c in expected]) == pytest.approx(
                np.array(list(expected.values())), rel=1e-6
            )
        elif not key.startswith(("ode", "d_")):
            assert found[key] == pytest.approx(expected, rel=1e-6), key


@pytest.mark.parametrize("seed", range(8))
def test_kumars_closed_forms(seed):
    rng = np.random.default_rng(seed)
    beta, people = rng.uniform(1e-5, 1e-3, 2), rng.integers(500, 5000, 2)
    gamma, mu, sigma, eps = rng.uniform(0.01, 0.4, 4)
    shared = {"people": people, "beta": beta, "gamma": gamma, "mu": mu, "lambda": mu}
    mobility = {"kind": "migration", "matrix": [[0, eps], [eps, 0]]}
    sir = epicross.analyze(make("sir-births", mobility=mobility, **shared))
    seir = epicross.analyze(make("seir-births", mobility=mobility | {"factor": {"I": 0}}, sigma=sigma, **shared))

    def two_cities(sizes, stay, scale):
        x, y = (beta * sizes).sum() * scale * (eps + stay), stay * (2 * eps + stay)
        return (x + np.sqrt(x**2 - 4 * (beta * sizes).prod() * scale**2 * y)) / (2 * y)

    for found, stay, scale in ((sir, mu + gamma, 1), (seir, mu + sigma, sigma / (gamma + mu))):
        assert found.r_initial == pytest.approx(two_cities(people, stay, scale))
        assert found.r0 == pytest.approx(two_cities(np.full(2, people.mean()), stay, scale))
        assert found.r0_isolated == pytest.approx(beta * people * scale / stay)


@pytest.mark.parametrize("r0", [0.9, 1.001, 2, 20])
@pytest.mark.parametrize("kind", KINDS[:2] + KINDS[3:])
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
        assert found.endemic.stable and found.endemic.residual < 1e-6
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


def test_the_daily_cycle_is_where_the_ode_settles(monkeypatch):
    model = custom(
        "SI", "I", "-> S: births", "S -> I: beta * S * I / N", "I -> S: 0.3 * I", "S ->: 0.2 * S", "I ->: 0.3 * I"
    )
    mobility = {"kind": "commuting", "flows": FLOWS, "factor": {"I": 0.5}}
    scenario = make(model, beta=[2.0, 0.9, 0.5], births=[900, 300, 600], mobility=mobility, days=120, every=10, **TOWNS)
    curve, found = run(scenario, "ode").people[0].to_numpy(), epicross.analyze(scenario)
    assert pytest.approx(curve[-1], rel=1e-6) == np.array([found.endemic["S"], found.endemic["I"]]).T
    assert found.disease_free["S"] == pytest.approx(
        run(scenario.with_values({"initial": {}}), "ode").people[0, -1, :, 0].to_numpy(), rel=1e-6
    )
    for module, limit in (
        ("deterministic.analysis.cycle", "_DIRECT"),
        (invasion.__name__, "_DENSE"),
        (equilibria.__name__, "_DENSE"),
    ):
        monkeypatch.setattr(f"{module}.{limit}", 0)
    large = epicross.analyze(scenario)  # by the methods for large graphs
    assert large.endemic["I"] == pytest.approx(curve[-1, :, 1], rel=1e-6)
    assert (large.r0, large.growth_rate) == pytest.approx((found.r0, found.growth_rate))
    assert large.endemic.leading_exponent == pytest.approx(found.endemic.leading_exponent, rel=1e-5)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [0.2, 1])
def test_the_growth_rate_is_the_odes_and_r0_is_the_threshold(kind, scale):
    mobility = {"kind": kind, "flows": [[0, 6e11, 3e11], [6e11, 0, 2e11], [3e11, 2e11, 0]], "factor": {"I": 0.5}}
    beta = scale * np.array([0.8, 0.5, 0.3])
    scenario = make(
        "seir",
        [10**12] * 3,
        beta=beta,
        sigma=0.5,
        gamma=[0.4, 0.3, 0.5],
        mobility=mobility,
        initial={"E": 1},
        days=90,
        every=5,
    )
    found, infected = epicross.analyze(scenario), total(run(scenario, "ode"), "I")[0]
    assert np.log(infected[-1] / infected[-2]) / 5 == pytest.approx(found.growth_rate, rel=2e-2)
    assert epicross.analyze(scenario.with_values({"beta": (beta / found.r0).tolist()})).growth_rate == pytest.approx(
        0, abs=1e-7
    )


def test_an_unstable_endemic_state_is_found_and_called_unstable():
    """Long, nearly fixed immunity makes SIRS oscillate. The Jacobian is in I and the 20 stages of R."""
    scenario = make(
        "sirs", 10**6, beta=0.5, gamma=0.25, waning=0.02, durations={"R": {"distribution": "gamma", "shape": 20}}
    )
    found, infected = epicross.analyze(scenario).endemic, 0.5 * 0.02 / 0.27
    jacobian = 0.4 * (np.eye(21, k=-1) - np.eye(21))
    jacobian[0], jacobian[1, 0] = -0.5 * infected, 0.25
    assert found["I"] == pytest.approx([1e6 * infected]) and found.stable is False
    assert found.leading_exponent == pytest.approx(np.linalg.eigvals(jacobian).real.max())


@pytest.mark.parametrize(("births", "reason"), [(0.02, "grows without bound"), (0.005, "dies out")])
def test_unequal_births_and_deaths_leave_no_r0_but_what_is_defined(births, reason):
    found = epicross.analyze(case("two-cities-sir").with_values({"lambda": births})).to_dict()
    assert found["r0"] is found["disease_free"] is found["endemic"] is None
    assert reason in found["reasons"]["r0"]
    assert found["r_initial"] == pytest.approx(EXPECTED["two-cities-sir"]["r_initial"])
    assert any("do not balance" in note for note in found["notes"])


def test_odd_models_say_why_a_value_is_missing():
    imported = epicross.analyze(make(custom("SI", "I", "S -> I: 0.01 * S", "I -> S: 0.09 * I")))
    assert imported.r0 is None and "nobody is infectious" in imported.reasons["r0"]
    assert imported.endemic["I"] == pytest.approx([100])
    lifelong = epicross.analyze(make(beta=0.3, gamma=0))
    assert (
        lifelong.r0 is None and "never recover" in lifelong.reasons["r0"] and lifelong.growth_rate == pytest.approx(0.3)
    )
    harmless = epicross.analyze(make(beta=0, gamma=0.2))
    assert (harmless.r0, harmless.growth_rate) == pytest.approx((0, -0.2))
    healthy = epicross.analyze(make(custom("X", "", "-> X: 5", "X ->: 0.1 * X"), 0))
    assert healthy.r0 is None and healthy.disease_free["X"] == pytest.approx([50])


def test_unconnected_zones_are_named_and_still_analysed():
    found = epicross.analyze(make(people=[10**6, 10**6, 0], beta=[0.5, 0.2, 9], gamma=0.25, initial={"I": {"A": 1}}))
    assert any("not strongly connected" in note for note in found.notes)
    assert found.r0 == pytest.approx(2) and found.outbreak_probability[:2] == pytest.approx([0.5, 0], abs=1e-7)
    assert found.final_size == pytest.approx([1e6 * final_share(2, 1e-6), 0, 0])


def test_the_papers_conditions_stand_beside_the_computed_values():
    theorem, proposition = epicross.analyze("vector-borne").conditions
    assert not theorem.holds and not proposition.holds and "endemic state with 594.2" in proposition.computed
    assert [each.holds for each in epicross.analyze("sis-flow").conditions] == [True, True, False]
    mild = epicross.analyze(epicross.load("sis-flow").with_values({"beta": 0.15})).conditions
    assert [each.holds for each in mild] == [False, True, True] and "no endemic state" in mild[0].computed


def test_the_quasi_stationary_distribution_of_sis():
    found = quasi_stationary(MeanField(make("sis", 100, beta=0.3, gamma=0.2)))
    assert vars(found) == pytest.approx(
        EXPECTED["one-zone SIS, N=100, beta=0.3, gamma=0.2, quasi-stationary"], rel=1e-6
    )


def test_linear_noise_has_the_closed_forms():
    decay = noise.along_trajectory(MeanField(make(beta=0, gamma=0.3, initial={"I": 1000})))
    left = np.exp(-0.3 * np.arange(11))
    assert decay.prevalence[:, -1] == pytest.approx(1000 * left * (1 - left), rel=3e-3)
    assert epicross.analyze(make("sis", beta=0.5, gamma=0.2)).endemic_covariance[0, 1, 0, 1] == pytest.approx(
        1000 / 2.5, rel=1e-4
    )


@pytest.mark.parametrize("kind", KINDS)
def test_linear_noise_predicts_the_variance_of_runs(kind):
    """With 1,500 runs, a variance that is 20% off is caught."""
    mobility = {"kind": kind, "flows": [[0, 4000], [1000, 0]], "factor": {"I": 0.5}}
    scenario = make(
        people=[8000, 4000], beta=[0.4, 1.2], gamma=0.3, mobility=mobility, initial={"I": {"A": 1500}}, days=6, every=2
    )
    people = run(scenario, runs=1500).people.to_numpy()[:, 1:]
    assert_mean((people - people.mean(axis=0)) ** 2, noise.along_trajectory(MeanField(scenario)).people[1:])


def test_the_stationary_covariance_is_where_the_noise_settles():
    scenario = make(
        "sis",
        beta=[1.5, 0.8, 0.6],
        gamma=0.5,
        mobility={"kind": "commuting", "flows": FLOWS, "factor": {"I": 0.5}},
        days=70,
        every=70,
        **TOWNS,
    )
    found = epicross.analyze(scenario)
    assert noise.prevalence_variance(found.mean, found.endemic_covariance) == pytest.approx(
        noise.along_trajectory(found.mean).prevalence[-1], rel=2e-3
    )


@pytest.mark.parametrize("order", [1, -1])
def test_the_order_of_transitions_does_not_matter(order):
    """Half of all cases have R = 4 and half R = 0.4; nobody is vaccinated."""
    force = "0.5 * S * (I + 0.1 * A) / N"
    infections = ["V -> I: 0.1 * V * I / N", f"S -> A: {force}", f"S -> I: {force}"][::order]
    found = epicross.analyze(
        make(custom("SVAIR", "AI", *infections, "A -> R: A / 4", "I -> R: I / 4"), initial={"I": 200})
    )
    expected = brentq(lambda u: (4 * u / (1 + 4 * u) + 0.4 * u / (1 + 0.4 * u)) / 2 - u, 0.01, 1)
    assert found.r0 == pytest.approx(2.2) and found.outbreak_probability == pytest.approx([expected])


def test_an_outbreak_before_vaccination_catches_up_is_pointed_out():
    model = custom("SIRV", "I", "S -> I: 0.6 * S * I / N", "I -> R: 0.25 * I", "S -> V: 0.005 * S")
    scenario = make(model, initial={"I": 1})
    assert "r_initial is 2.4" in epicross.analyze(scenario).notes[-1]
    with pytest.raises(epicross.InputError, match="eigenvalue is 0"):
        epicross.sensitivity(scenario)
