"""Durations, infectiousness, time steps, changes and seasons.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, stats

import epicross
from tests.oracles import final_share
from tests.support import KINDS, assert_mean, assert_share, custom, make, run, total
from zonemodel.language import codegen
from zonemodel.model import build_model

ERLANG = {"I": {"distribution": "gamma", "shape": 3}}


def check_survival(result, people, expected):
    """Of independent people in I, on the output grid."""
    left = total(result, "I")
    if result.attrs["engine"] == "ode":
        assert left[0] == pytest.approx(people * expected, rel=1e-6, abs=1e-6)
    else:
        assert_share(left.sum(axis=0), people * len(left), expected)


@pytest.mark.parametrize(
    ("engine", "duration", "law"),
    [
        *[(engine, ERLANG["I"], stats.gamma(3, scale=4 / 3)) for engine in ("ode", "gillespie", "mesa")],
        ("mesa", {"distribution": "gamma", "shape": 0.5}, stats.gamma(0.5, scale=8)),
        ("mesa", {"distribution": "lognormal", "cv": 1}, stats.lognorm(np.sqrt(np.log(2)), scale=4 / np.sqrt(2))),
        ("mesa", {"distribution": "fixed"}, stats.uniform(4 - 1e-9, 1e-10)),
    ],
)
def test_a_stay_has_its_distribution_through_commuting(engine, duration, law):
    mobility = {"kind": "commuting", "flows": [[0, 1500], [500, 0]], "factor": {"I": 0.5}}
    scenario = make(
        people=[2000, 2000],
        beta=0,
        gamma=0.25,
        mobility=mobility,
        initial={"I": 2000},
        durations={"I": duration},
        days=8,
    )
    check_survival(run(scenario, engine), 4000, law.sf(np.arange(9)))


def test_erlang_stages_in_analyze():
    found = epicross.analyze(make(people=10**6, beta=0.5, gamma=0.25, durations=ERLANG, initial={"I": 1}))
    assert found.r0 == pytest.approx(2)
    assert found.growth_rate == pytest.approx(
        optimize.brentq(lambda r: 0.5 / r * (1 - (1 + r * 4 / 3) ** -3) - 1, 0.01, 1)
    )
    assert found.outbreak_probability == pytest.approx(
        [optimize.brentq(lambda u: 1 - (1 + 2 * u / 3) ** -3 - u, 0.01, 1)]
    )
    assert found.final_size == pytest.approx([1e6 * final_share(2, 1e-6)])


def test_fixed_periods_keep_the_final_size_and_raise_the_peak():
    scenario = make(people=5000, beta=0.5, gamma=0.25, initial={"I": 50}, days=120)
    fixed = run(scenario.with_values({"durations.I": {"distribution": "fixed"}}), "mesa", 12)
    assert_mean(total(fixed, "R")[:, -1], 5000 * final_share(2, 0.01))
    assert total(fixed, "I").max(axis=1).min() > 1.3 * total(run(scenario, "ode"), "I").max()


def chance_with_dispersion(r0, k):
    """Offspring are geometric with the mean R0 w, and w is gamma."""
    return optimize.brentq(
        lambda u: stats.gamma(k, scale=1 / k).expect(lambda w: r0 * w * u / (1 + r0 * w * u)) - u, 1e-3, 1
    )


@pytest.mark.parametrize("k", [0.1, 0.5, 20])
def test_branching_with_dispersion_matches_the_generating_function(k):
    found = epicross.analyze(make(beta=3.0, gamma=1.0, infectiousness={"dispersion": k}))
    assert found.r0 == pytest.approx(3)
    assert found.outbreak_probability == pytest.approx([chance_with_dispersion(3, k)], rel=1e-5)


def test_agents_with_dispersion_take_off_as_the_generating_function_says():
    """0.40, against 0.75 without dispersion and 0.55 at k = 1."""
    scenario = make(
        people=250, beta=4.0, gamma=1.0, initial={"I": 1}, infectiousness={"dispersion": 0.4}, days=30, every=3
    )
    assert_share((total(run(scenario, "mesa", 800), "R")[:, -1] > 25).sum(), 800, chance_with_dispersion(4, 0.4))


def test_the_time_step_bias_halves_with_the_step():
    """A stay is rounded up to whole steps, so its mean is dt / (1 - exp(-gamma dt)): too long by about dt / 2."""
    bias = []
    for dt in (0.5, 0.25):
        left = total(
            run(
                make(people=30_000, beta=0, gamma=1.0, initial={"I": 30_000}, time_step=dt, every=0.125, days=14),
                "mesa",
            ),
            "I",
        )[0]
        stays = np.repeat(np.arange(1, len(left)) * 0.125, -np.diff(left))
        assert_mean(stays, dt / (1 - np.exp(-dt)))
        bias.append(stays.mean() - 1)
    assert 1.6 < bias[0] / bias[1] < 2.7  # 2.08 in theory, with a standard deviation of 0.1


def test_a_time_step_updates_everyone_at_once():
    """Nobody infected within the step passes it on within the step, so the first step is binomial."""
    result = run(make(people=200, beta=4.0, gamma=0, initial={"I": 20}, time_step=1, days=1, every=0.5), "mesa", 50)
    assert (total(result, "I")[:, 1] == 20).all()
    assert_share((total(result, "I")[:, 2] - 20).sum(), 180 * 50, 1 - np.exp(-0.4))


@pytest.mark.parametrize("engine", ["ode", "gillespie", "tau"])
@pytest.mark.parametrize(
    "option", [{"time_step": 1}, {"infectiousness": {"dispersion": 1}}, {"durations": {"I": {"distribution": "fixed"}}}]
)
def test_an_engine_refuses_what_it_cannot_honour(engine, option):
    with pytest.raises(epicross.InputError, match="cannot honour .* mesa"):
        run(make(beta=0.5, gamma=0.25, **option), engine)


@pytest.mark.parametrize("engine", ["ode", "gillespie", "mesa"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_change_between_two_outputs_is_not_missed(kind, engine):
    """Recovery is 0 but from day 10.3 to 11.3."""
    changes = [{"day": 10.3, "until": 11.3, "set": {"gamma": 0.7}}]
    mobility = {"kind": kind, "flows": [[0, 20], [20, 0]]}
    scenario = make(
        people=[1000, 1000], beta=0, gamma=0, mobility=mobility, initial={"I": 1000}, changes=changes, days=30, every=10
    )
    check_survival(run(scenario, engine), 2000, np.exp([0, 0, -0.7, -0.7]))


@pytest.mark.parametrize("engine", ["ode", "gillespie", "mesa", "tau"])
def test_beta_can_rise_from_zero(engine):
    scenario = make(beta=0, gamma=0, initial={"I": 10}, changes=[{"day": 10, "set": {"beta": 2}}], days=20)
    infected = total(run(scenario, engine), "I")[0]
    assert (infected[:11] == 10).all() and infected[-1] > 999


@pytest.mark.parametrize("engine", ["ode", "gillespie", "mesa"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("where", [{"zones": ["B"]}, {"edges": [["A", "B"]]}])
def test_a_closure_keeps_the_infection_out_until_it_ends(where, kind, engine):
    changes = [{"day": 0, "until": 5, "set": {"mobility": 0}, **where}]
    mobility = {"kind": kind, "flows": [[0, 100], [0, 0]]}
    scenario = make(
        people=[200, 200], beta=3.0, gamma=0, mobility=mobility, initial={"I": {"A": 100}}, changes=changes, days=8
    )
    in_b = run(scenario, engine).people.sel(zone="B", compartment="I").to_numpy()[0]
    assert (in_b[:6] == 0).all() and in_b[-1] > 10


@pytest.mark.parametrize(
    ("engine", "kind", "people"),
    [
        *[(engine, kind, 2000) for engine in ("ode", "mesa") for kind in ("commuting", "residence")],
        ("gillespie", "commuting", 20),
        ("gillespie", "commuting", 200_000),
        *[
            pytest.param(engine, kind, 200_000, marks=pytest.mark.long)
            for engine in ("gillespie", "tau")
            for kind in ("residence", "migration")
        ],
    ],
)
def test_rates_follow_the_time_between_events(engine, kind, people):
    """The hazard starts at 0 and has a period of 0.8 days, so a rate held since the last event would be far off."""
    model = custom("SIR", "I", "I -> R: a * (1 - cos(2 * pi * t / 0.8)) * I") | {"people": list("SIR")}
    mobility = {"kind": kind, "flows": [[0, 10], [5, 0]]}
    scenario = make(
        model,
        [people] * 2,
        a=0.6,
        mobility=mobility,
        initial={"I": people},
        days=2,
        every=0.4 if engine == "ode" else 0.25,
    )
    result = run(scenario, engine, 500 if people == 20 else 1)
    exposure = [
        integrate.quad(lambda t: 0.6 * (1 - np.cos(2 * np.pi * t / 0.8)), 0, end)[0] for end in result.time.to_numpy()
    ]
    check_survival(result, 2 * people, np.exp(-np.array(exposure)))


@given(
    rate=st.sampled_from(
        [
            "sin(3*t)^2 * X",
            "exp(cos(t) - t) / (1 + X)",
            "max(0, sin(t)) + min(t, 2)^1.5",
            "sqrt(t) * log(2 + t) - (t - 3)^3",
            "(t + 1)^-2 * 2^t",
        ]
    ),
    start=st.floats(0, 10),
    length=st.floats(0, 7),
)
def test_a_ceiling_is_never_below_the_rate(rate, start, length):
    tree = build_model(custom("X", "", f"-> X: {rate}"), []).transitions[0].rate
    value = codegen.function("x, t", [codegen.source(tree)], codegen.ARRAYS)(
        [4.0], np.linspace(start, start + length, 200)
    )[0]
    (ceiling,) = codegen.function("x, t, until", [codegen.ceiling_source(tree)], codegen.SCALARS)(
        [4.0], start, start + length
    )
    assert ceiling >= value.max() - 1e-9 * max(1, abs(value.max()))


def test_analyze_says_which_values_it_used():
    scenario = make(people=[500, 500], beta=0.5, gamma=0.25, changes=[{"day": 5, "zones": ["B"], "scale": {"beta": 3}}])
    before, after = epicross.analyze(scenario).to_dict(), epicross.analyze(scenario, day=5).to_dict()
    assert (before["r0"], after["r0"]) == pytest.approx((2, 6))
    assert after["parameters"]["beta"] == [0.5, 1.5] and after["r0_isolated"] == pytest.approx([2, 6])
    assert any("day 5" in note for note in after["notes"])
