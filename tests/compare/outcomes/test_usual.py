"""Which outcomes an ODE's epidemic calls for. No run is made here."""

import numpy as np
import pytest

import epicross
from compare.judging.reference import build_reference
from tests.support import CASES, custom, make


def values(scenario):
    if isinstance(scenario, str):
        scenario = epicross.load(CASES / f"{scenario}.toml")
    reference = build_reference(scenario)
    return dict(zip(reference.measure.names, reference.record.outcomes[0, :, -1], strict=True))


def test_each_wave_has_a_height_and_a_day():
    found = values("published/short-lockdown")
    assert (found["peak_time"], found["wave_2_time"]) == pytest.approx((10, 39), abs=0.5)
    assert "wave_2_height" in found


def test_every_infected_compartment_and_every_sink_is_judged():
    wards = custom("SIHRD", "IH", "S -> I: S * I / N", "I -> H: 0.3 * I", "H -> R: 0.09 * H", "H -> D: 0.01 * H")
    found = values(make(wards, 10**5, initial={"I": 100}, days=200))
    assert {"peak_I", "peak_time_I", "peak_H", "peak_time_H", "final_R"} <= set(found)
    assert found["final_D"] == pytest.approx(0.1 * found["attack_rate"] * 10**5, rel=1e-5)
    assert "final_S" not in found


def test_a_climb_to_a_level_is_timed():
    """The logistic curve from 1 in 50 of its level, at the rate 0.25, is halfway from there after 4 ln 51 days."""
    found = values(make("sis", 20_000, beta=0.5, gamma=0.25, initial={"I": 200}, days=200))
    assert found["rise_time"] == pytest.approx(4 * np.log(51), abs=0.01)


def test_a_trickle_of_imports_after_a_wave_is_no_endemic_level():
    model = custom("SIR", "I", "S -> I: 0.5 * S * I / N", "I -> R: 0.25 * I", "-> I: 2")
    found = values(make(model, 10**5, initial={"I": 20}, days=500, every=2))
    assert "endemic_level" not in found
    assert "attack_rate" in found


def test_a_level_that_lives_on_imports_is_judged_if_it_is_all_there_is():
    model = custom("I", "I", "-> I: 20", "I ->: 0.25 * I")
    assert values(make(model, 0, days=200))["endemic_level"] == pytest.approx(80)


def test_many_waves_are_judged_by_level_amplitude_and_period():
    """Arrivals at a + b cos(wt) who leave at the rate d number a / d, and swing by b / sqrt(d^2 + w^2)."""
    model = custom("I", "I", "-> I: 500 + 300 * cos(2 * pi * t / 40)", "I ->: 0.5 * I")
    found = values(make(model, 1000, days=420))
    assert found["endemic_level"] == pytest.approx(1000, rel=0.005)
    assert found["amplitude"] == pytest.approx(300 / np.hypot(0.5, 2 * np.pi / 40), rel=0.005)
    assert found["period"] == pytest.approx(40, rel=0.005)
    assert not [name for name in found if name.startswith("wave_")]


def test_the_exit_wave_after_many_lockdowns_is_judged():
    spans = [(8, 28), (36, 56), (64, 84), (92, 192)]
    lockdowns = [{"day": day, "until": until, "scale": {"beta": 0.2}} for day, until in spans]
    model = custom("SIR", "I", "S -> I: beta * S * (I + 0.6) / N", "I -> R: 0.2 * I")
    found = values(make(model, 200_000, beta=0.5, initial={"I": 300}, changes=lockdowns, days=450))
    assert found["peak_time"] > 192
    assert {"wave_1_height", "wave_4_time"} <= set(found)


def test_strains_are_told_from_stages():
    def strains(name):
        return build_reference(epicross.load(CASES / name).with_values({"days": 50})).shape.transmission.strains

    assert strains("published/two-strains.toml") == ((1, 6), (3, 4))
    assert strains("published/mosquito.toml") == ((1, 3),)
    assert strains("verdicts/absent-strain.toml") == ((1,),)


def test_named_outcomes_have_their_closed_forms_and_come_first():
    """A thousand infected who recover at the rate 0.1, and infect nobody."""
    named = {
        "top": "peak(I)",
        "left": "final(I)",
        "days": "days_above(I, 500)",
        "average": "mean(I)",
        "recovered": "total(I -> R)",
        "burden": "total(I)",
        "busiest": "peak(I -> R)",
        "when": "peak_day(I * R)",
    }
    scenario = make(people=2000, beta=0, gamma=0.1, initial={"I": 1000}, days=20, every=0.25)
    found = values(scenario.with_values({f"outcomes.{name}": text for name, text in named.items()}))
    gone = 1000 * (1 - np.exp(-2))
    half_life = 10 * np.log(2)
    expected = [1000, 1000 - gone, half_life, gone / 2, gone, 10 * gone, 1000 * (1 - np.exp(-0.1)), half_life]
    assert list(found)[: len(named)] == list(named)
    assert list(found.values())[: len(named)] == pytest.approx(expected, rel=1e-3)


def test_a_name_of_the_users_keeps_its_meaning():
    scenario = make(beta=0.5, gamma=0.25, initial={"I": 10}, days=60).with_values({"outcomes.attack_rate": "final(S)"})
    found = values(scenario)
    assert found["attack_rate"] == pytest.approx(1000 * (1 - found["usual_attack_rate"]))
