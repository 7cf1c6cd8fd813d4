"""How far common seeds pair each engine, and what that saves."""

import pytest

import epicross
from tests.compare.studies.contrast.towns import FAST, effect, scaled, town
from tests.support import case, long_case, run, total


@pytest.mark.parametrize("engine", ["gillespie", long_case("tau"), "individual", "mesa"])
def test_runs_are_the_same_up_to_the_first_change(engine):
    baseline = case("three-towns").resize(300).with_values({"days": 12, "initial.I": {"East": 10}})
    variants = {"masks": scaled(baseline, 0.5, day=6.5), "ban": scaled(baseline, 0, day=8, name="mobility")}
    study = epicross.contrast(baseline, variants, engine=engine, runs=6, **FAST)
    assert [each["paired_until"] for each in study.summary["variants"]] == [6, 8]


def test_pairing_beside_a_ban_leaves_the_baseline_as_it_is():
    """The ODE is that of the scenario as given, and 100 runs put the mean within 0.5% of its own, as a rule."""
    baseline = case("three-towns").with_values({"initial.I": {"East": 200}})
    study = epicross.contrast(baseline, {"ban": scaled(baseline, 0, name="mobility")}, runs=100, **FAST)
    found = effect(study, "ban")
    assert found["baseline_mean"] == pytest.approx(found["baseline_ode"], rel=0.02)
    assert study.scenario.changes == ()


def test_a_late_change_saves_many_runs_and_an_early_one_as_many_as_its_pairs_are_alike():
    """Runs needed are in proportion to the variance of a difference, here taken from pairs of another seed.

    With 400 runs the factor of saving has a standard error of about 6%, and a quarter is four of those.
    """
    baseline = town(first_cases=100, days=100)
    other = baseline.with_values({"initial.I": 400, "gamma": 0.4})
    study = epicross.contrast(baseline, {"late": scaled(baseline, 0.8, day=30), "other": other}, runs=400, **FAST)
    assert effect(study, "late")["runs_saved"] > 400

    before, after = (total(run(each, runs=4000, seed=99), "S")[:, -1] for each in (baseline, other))
    factor = (before.var() + after.var()) / (after - before).var()
    assert 1 + effect(study, "other")["runs_saved"] / 400 == pytest.approx(factor, rel=0.25)
