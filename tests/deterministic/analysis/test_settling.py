"""Steady states beside counters, and in populations that grow or shrink in proportion."""

import numpy as np
import pytest

import epicross
from tests.deterministic.towns import FLOWS, TOWNS
from tests.support import CASES, KINDS, custom, make

SIS = ("S -> I: 0.3 * S * I / H", "I -> S: 0.1 * I")
LIVES = ("-> S: b * N", "S -> I: beta * S * I / N", "I -> R: 0.1 * I", "S ->: mu * S", "I ->: mu * I", "R ->: mu * R")


def counted(declared, **given):
    """SIS with R0 = 3, and a count of the cases."""
    model = custom("SIC", "I", *SIS, "-> C: 0.3 * S * I / H", H="S + I")
    if declared:
        model["counters"] = ["C"]
    return make(model, **given)


def growing(b, **given):
    return make(custom("SIR", "I", *LIVES), beta=0.33, mu=0.01, b=b, **given)


@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("kind", KINDS[:2] + KINDS[3:])
def test_a_counter_does_not_prevent_an_endemic_state(kind, declared):
    endemic = epicross.analyze(counted(declared, mobility={"kind": kind, "flows": FLOWS}, **TOWNS)).endemic
    assert endemic["I"].sum() == pytest.approx(10_000 * 2 / 3)
    assert list(endemic.people) == ["S", "I"]
    assert endemic.stable
    assert endemic.residual < 1e-6


def test_a_counter_leaves_the_return_and_the_noise_of_sis():
    found = epicross.analyze(counted(True))
    assert found.endemic.leading_exponent == pytest.approx(-0.2)
    assert found.endemic_covariance[0, 1, 0, 1] == pytest.approx(1000 / 3, rel=1e-3)
    assert np.isnan(found.endemic_covariance[0, 2, 0, 2])


def test_the_dead_may_be_counted_even_without_the_disease():
    steps = ["-> S: b", "S -> I: beta * S * I", "S -> D: 0.01 * S", "I -> D: 0.1 * I"]
    scenario = make(custom("SID", "I", *steps) | {"counters": ["D"]}, b=20, beta=2e-4)
    found = epicross.analyze(scenario)
    assert found.r0 == pytest.approx(4)
    assert found.endemic.people == pytest.approx({"S": 500, "I": 150})
    assert epicross.sensitivity(scenario).slopes.r0_elasticity.to_numpy() == pytest.approx(1, rel=1e-5)


def test_a_sink_that_stops_filling_keeps_its_count():
    model = custom("SIV", "I", "S -> I: 1e-3 * S * I", "I -> S: 0.1 * I", "S -> V: 0.01 * S")
    assert epicross.analyze(make(model)).disease_free["V"] == pytest.approx([1000])


@pytest.mark.parametrize("b", [0.005, 0.02])
@pytest.mark.parametrize("kind", [pytest.param("commuting", marks=pytest.mark.long), "residence", "migration"])
def test_a_population_that_changes_in_proportion_has_an_r0(kind, b):
    found = epicross.analyze(growing(b, mobility={"kind": kind, "flows": FLOWS}, **TOWNS))
    assert found.r0 == pytest.approx(3, rel=1e-5)
    assert found.disease_free is None
    assert "only shares settle" in found.reasons["disease_free"]


def test_growth_dilutes_the_vaccinated():
    """The susceptible share settles at b / (b + v), whatever the deaths."""
    scenario = make(custom("SIR", "I", *LIVES, "S -> R: v * S"), beta=0.33, mu=0.01, b=0.02, v=0.06)
    assert epicross.analyze(scenario).r0 == pytest.approx(3 / 4)
    elasticity = epicross.sensitivity(scenario).slopes.set_index("quantity").r0_elasticity
    assert elasticity.to_dict() == pytest.approx({"beta": 1, "mu": -1 / 11, "b": 0.75, "v": -0.75}, rel=1e-5)


def test_the_endemic_share_of_a_growing_population_is_in_the_reason():
    found = epicross.analyze(growing(0.02))
    assert found.endemic is None
    assert f"{100 * 0.02 / 0.33 * (0.33 / 0.12 - 1):.3g}% are infected" in found.reasons["endemic"]


def test_zones_that_grow_at_different_rates_have_no_common_r0():
    found = epicross.analyze(growing([0.02, 0.03], people=[1000, 1000]))
    assert found.r0 is None
    assert "not at one rate" in found.reasons["r0"]


@pytest.mark.long
def test_hiv_has_an_r0():
    assert epicross.analyze(CASES / "published" / "hiv.toml").r0 == pytest.approx(2.741, abs=1e-3)


def test_a_disease_that_holds_a_population_down_is_endemic():
    """Anderson and May: births exceed deaths, and the infection makes up the difference."""
    steps = ["-> S: 0.02 * N", "S -> I: 1e-3 * S * I", "S ->: 0.01 * S", "I ->: 0.11 * I"]
    endemic = epicross.analyze(make(custom("SI", "I", *steps))).endemic
    assert endemic.people == pytest.approx({"S": 110, "I": 110 / 9})


@pytest.mark.long
def test_a_very_fast_rate_under_commuting_settles():
    found = epicross.analyze(CASES / "models" / "vectors-dilute-flows.toml").disease_free
    assert found["X"] == pytest.approx([500, 10])


@pytest.mark.long
def test_enough_doses_leave_nobody_to_infect():
    found = epicross.analyze(CASES / "models" / "doses.toml")
    assert found.r0 == 0
    assert found.disease_free["V"] == pytest.approx([10_000])
