"""Vaccination, and parts of a model that never act."""

import numpy as np
import pandas as pd
import pytest

import epicross
from compare.studies.threshold.pruning import pruned
from compare.studies.threshold.start import drift_of, start_for
from tests.support import CASES, assert_share, custom, make
from zonemodel.errors import InputError

SIR = ("S -> I: beta * S * I / N", "I -> R: gamma * I")
DEMOGRAPHY = ("-> S: (1 - p) * mu * N", "-> R: p * mu * N", "S ->: mu * S", "I ->: mu * I", "R ->: mu * R")


def campaign(v):
    model = custom("SIR", "I", *SIR, "S -> R: v * S")
    return make(model, people=10_000, beta=0.5, gamma=0.25, v=v, initial={"I": 5}, days=100)


def at_birth(mu, waning=0.0, days=300):
    model = custom("SIR", "I", *SIR, *DEMOGRAPHY, "R -> S: waning * R")
    return make(model, people=5000, beta=1.0, gamma=0.25, p=0.6, mu=mu, waning=waning, initial={"I": 5}, days=days)


def swept(scenario, runs=200, **options):
    return epicross.threshold(scenario, sizes=[scenario.population], runs=runs, seed=1, workers=1, **options)


@pytest.mark.long
def test_a_slow_campaign_is_swept_by_r_initial():
    found = swept(campaign(1e-4))
    assert found.summary["reproduction_number"] == "r_initial"
    assert found.sweep.r0.to_numpy() == pytest.approx(2 * found.sweep.factor.to_numpy(), rel=1e-5)
    clear = found.sweep[found.sweep.r0 > 1.4]
    assert_share(np.rint(clear.share * 200), 200, 1 - 1 / clear.r0)
    low, high = found.summary["threshold_interval"]
    assert abs(found.threshold - 1) < high - low  # 3.9 standard errors: a false-alarm rate of 1e-4


@pytest.mark.long
def test_a_fast_campaign_leaves_no_threshold():
    """From r_initial = 2.5 the infected grow by gamma / v (1.5 - ln 2.5) = 1.5 e-folds before they fall."""
    found = swept(campaign(0.1), runs=50)
    assert found.threshold is None
    assert "Immunity builds up during the outbreak" in found.answer
    assert not found.sweep[found.sweep.r0 < 2.6].share.any()


@pytest.mark.long
@pytest.mark.parametrize("waning", [0.0, 0.02])
def test_vaccination_at_birth_that_settles_within_the_run_is_swept_by_r0(waning):
    found = swept(at_birth(0.02, waning), runs=100)
    immune = 0.6 * 0.02 / (0.02 + waning)
    assert found.sweep.r0.to_numpy() == pytest.approx(found.sweep.factor.to_numpy() * (1 - immune) / 0.27, rel=1e-4)
    assert f"the {immune:.0%} who are immune" in found.answer
    clear = found.sweep[found.sweep.r0 > 1.6]
    assert_share(np.rint(clear.share * 100), 100, 1 - 1 / clear.r0)


@pytest.mark.parametrize(("v", "blurs"), [(1e-4, False), (1e-3, True)])
def test_the_drift_is_that_of_the_susceptible_while_an_outbreak_grows_e_fold(v, blurs):
    scenario = campaign(v).with_values({"beta": 0.275}).resize(10**8)
    drift = drift_of(start_for(scenario), epicross.analyze(scenario))
    assert drift.days == pytest.approx(1 / (0.275 - 0.25), rel=1e-4)
    assert drift.change == pytest.approx(np.expm1(-40 * v), rel=1e-3)
    assert drift.blurs_the_threshold == blurs


@pytest.mark.long
def test_a_rise_of_the_susceptible_is_not_taken_for_a_fault_of_the_ode():
    """Half are immune, and wane at 0.002 a day. In 40 days the susceptible rise by 1 - e^-0.08 = 7.7%."""
    model = custom("SIR", "I", *SIR, "R -> S: 0.002 * R")
    found = swept(make(model, people=10_000, beta=0.5, gamma=0.25, initial={"I": 1, "R": 5000}, days=100), runs=60)
    assert found.threshold is None
    assert "cannot test the ODE's threshold" in found.answer
    assert "rises by 7.7% in the first 40 days" in found.answer


def test_the_place_of_the_first_case_names_a_zone_only_among_several():
    two_zones = make(people=[100, 100], beta=0.5, gamma=0.25, initial={"I": {"B": 1}})
    assert start_for(two_zones).place(two_zones) == " in the zone 'B'"
    by_age = epicross.load("measles-ages")
    assert start_for(by_age).place(by_age) == " in the stratum '0-5'"


def test_vaccination_that_takes_a_lifetime_does_not_govern_the_start():
    assert start_for(pruned(at_birth(5e-5))).symbol == "r_initial"


@pytest.mark.long
def test_coverage_can_be_swept_to_herd_immunity():
    found = swept(at_birth(5e-5, days=30), runs=10, parameter="p")
    critical = found.sweep[np.isclose(found.sweep.r0, 1)].factor.item()
    assert 0.6 * critical == pytest.approx(1 - 0.25005, rel=1e-4)


@pytest.mark.long
@pytest.mark.parametrize(
    "model",
    [
        custom("SIR", "I", "-> I: zero", *SIR),
        custom("SIR", "I", *SIR, "R -> S: zero * R"),
        custom("SIR", "I", "S -> I: (beta * I / N + zero) * S", SIR[1]),
        custom("SJIR", "JI", "S -> J: 3 * beta * S * J / N", *SIR, "J -> R: (gamma + zero) * J"),
    ],
    ids=["imports", "waning", "outside force", "strain"],
)
def test_what_never_happens_changes_nothing(model):
    values = {"people": 1000, "beta": 0.5, "gamma": 0.25, "initial": {"I": 2}, "days": 100}
    plain = swept(make(**values), runs=30)
    found = swept(make(model, zero=0, **values), runs=30)
    pd.testing.assert_frame_equal(found.sweep, plain.sweep, rtol=1e-4)


def test_imports_are_refused():
    scenario = epicross.load(CASES / "verdicts" / "no-imports.toml").with_values({"imp": 0.1})
    with pytest.raises(InputError, match="infected even while nobody is infectious"):
        swept(scenario)
