"""Changes on given days, and rates that depend on the time.

Each statistical assertion's false-alarm rate is support.ALPHA.
"""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

import epicross
from tests.abm.survival import check_survival
from tests.support import KINDS, custom, long_case, make, run, total
from zonemodel.building.build_model import build_model
from zonemodel.language import codegen


@pytest.mark.parametrize("engine", ["ode", "gillespie", "individual", "mesa"])
@pytest.mark.parametrize("kind", KINDS)
def test_a_change_between_two_outputs_is_not_missed(kind, engine):
    """Recovery is 0 but from day 10.3 to 11.3."""
    changes = [{"day": 10.3, "until": 11.3, "set": {"gamma": 0.7}}]
    mobility = {"kind": kind, "flows": [[0, 20], [20, 0]]}
    scenario = make(
        people=[1000, 1000], beta=0, gamma=0, mobility=mobility, initial={"I": 1000}, changes=changes, days=30, every=10
    )
    check_survival(run(scenario, engine), 2000, np.exp([0, 0, -0.7, -0.7]))


@pytest.mark.parametrize("engine", ["ode", "gillespie", "individual", "mesa", "tau"])
def test_beta_can_rise_from_zero(engine):
    scenario = make(beta=0, gamma=0, initial={"I": 10}, changes=[{"day": 10, "set": {"beta": 2}}], days=20)
    infected = total(run(scenario, engine), "I")[0]
    assert (infected[:11] == 10).all()
    assert infected[-1] > 999


@pytest.mark.parametrize("engine", ["ode", "gillespie", "individual", "mesa"])
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("where", [{"zones": ["B"]}, {"edges": [["A", "B"]]}])
def test_a_closure_keeps_the_infection_out_until_it_ends(where, kind, engine):
    changes = [{"day": 0, "until": 5, "set": {"mobility": 0}, **where}]
    mobility = {"kind": kind, "flows": [[0, 100], [0, 0]]}
    scenario = make(
        people=[200, 200], beta=3.0, gamma=0, mobility=mobility, initial={"I": {"A": 100}}, changes=changes, days=8
    )
    in_b = run(scenario, engine).people.sel(zone="B", compartment="I").to_numpy()[0]
    assert (in_b[:6] == 0).all()
    assert in_b[-1] > 10


@pytest.mark.parametrize(
    ("engine", "kind", "people"),
    [
        *[(engine, kind, 2000) for engine in ("ode", "mesa") for kind in ("commuting", "residence")],
        *[("individual", kind, 200_000) for kind in KINDS],
        ("individual", "commuting", 20),
        long_case("gillespie", "commuting", 20),
        long_case("gillespie", "commuting", 200_000),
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
    assert after["parameters"]["beta"] == [0.5, 1.5]
    assert after["r0_isolated"] == pytest.approx([2, 6])
    assert any("day 5" in note for note in after["notes"])
