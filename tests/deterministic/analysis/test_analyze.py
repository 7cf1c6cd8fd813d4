"""Every value against its reference, and the reasons for those that are missing."""

import numpy as np
import pytest

import epicross
from tests.support import EXPECTED, case, custom, long_case, make

NAMES = ["three-towns", "vector-borne", "two-cities-sir", "two-cities-seir", "sis-flow", "chain", "new-york"]


@pytest.mark.parametrize("name", [long_case(name) if name == "new-york" else name for name in NAMES])
def test_every_reference_value(name):
    found = epicross.analyze(case(name)).to_dict()
    for key, expected in EXPECTED[name].items():
        if key in ("disease_free", "endemic"):
            assert np.array([found[key][c] for c in expected]) == pytest.approx(
                np.array(list(expected.values())), rel=1e-6
            )
        elif not key.startswith(("ode", "d_")):
            assert found[key] == pytest.approx(expected, rel=1e-6), key


@pytest.mark.parametrize(("births", "reason"), [(0.02, "grows without bound"), (0.005, "dies out")])
@pytest.mark.long
def test_unequal_births_and_deaths_leave_no_r0_but_what_is_defined(births, reason):
    found = epicross.analyze(case("two-cities-sir").with_values({"lambda": births})).to_dict()
    assert found["r0"] is None
    assert found["disease_free"] is None
    assert found["endemic"] is None
    assert reason in found["reasons"]["r0"]
    assert found["r_initial"] == pytest.approx(EXPECTED["two-cities-sir"]["r_initial"])
    assert any("do not balance" in note for note in found["notes"])


def test_odd_models_say_why_a_value_is_missing():
    imported = epicross.analyze(make(custom("SI", "I", "S -> I: 0.01 * S", "I -> S: 0.09 * I")))
    assert imported.r0 is None
    assert "nobody is infectious" in imported.reasons["r0"]
    assert imported.endemic["I"] == pytest.approx([100])
    lifelong = epicross.analyze(make(beta=0.3, gamma=0))
    assert lifelong.r0 is None
    assert "never recover" in lifelong.reasons["r0"]
    assert lifelong.growth_rate == pytest.approx(0.3)
    harmless = epicross.analyze(make(beta=0, gamma=0.2))
    assert (harmless.r0, harmless.growth_rate) == pytest.approx((0, -0.2))
    healthy = epicross.analyze(make(custom("X", "", "-> X: 5", "X ->: 0.1 * X"), 0))
    assert healthy.r0 is None
    assert healthy.disease_free["X"] == pytest.approx([50])


def test_a_reason_does_not_depend_on_what_was_read_before():
    scenario = case("two-cities-sir").with_values({"lambda": 0.02})
    found = epicross.analyze(scenario)
    assert found.r_initial is not None
    assert found.r0 is None
    assert found.reasons["r0"].count("no disease-free equilibrium") == 1


def test_reasons_are_only_those_of_values_that_were_read():
    found = epicross.analyze(case("two-cities-sir").with_values({"lambda": 0.02}))
    assert found.endemic is None
    assert list(found.reasons) == ["endemic"]
