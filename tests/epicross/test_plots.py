"""Each public plot draws its study's own numbers, on the axes that it is given."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import epicross
from tests.strata_by_hand import with_strata
from tests.support import ROOT, case, make, run, total

FAST = {"seed": 1, "workers": 1}


@pytest.fixture(scope="module")
def towns():
    return case("three-towns").with_values({"days": 60})


@pytest.fixture(scope="module")
def comparison(towns):
    return epicross.cross_validate(towns, engines=["gillespie"], runs=20, **FAST)


@pytest.fixture(scope="module")
def audit(towns):
    return epicross.audit(towns, runs=5, mesa_population=300, **FAST)


@pytest.fixture(scope="module")
def sensitivity(towns):
    return epicross.sensitivity(towns)


@pytest.fixture(scope="module")
def fit():
    scenario = make(beta=0.5, gamma=0.25, initial={"I": 10}, days=30)
    counts = total(run(scenario, "ode"), "I")[0] + np.resize([2, -2], 31)
    cases = pd.DataFrame({"day": range(31), "cases": counts})
    return epicross.fit(scenario, cases, observe="prevalence", free=["beta"], starts=1, seed=1)


def drawn(name, study, **options):
    ax = Figure().add_subplot()
    assert getattr(epicross.plots, name)(study, ax, **options) is ax
    return ax


def line(ax, label):
    return next(each for each in ax.lines if each.get_label().startswith(label))


def markers(ax):
    """The x of every point that has a verdict."""
    verdicts = [each for each in ax.lines if each.get_label() in ("agrees", "differs", "undecided")]
    return np.sort(np.concatenate([each.get_xdata() for each in verdicts]))


def colours(ax):
    return np.sort(ax.collections[-1].get_array().filled(np.nan))


def test_curves(comparison):
    assert line(drawn("curves", comparison), "ODE").get_ydata() == pytest.approx(comparison.tables["curves"].ode)


def test_zone_errors(comparison):
    errors = comparison.tables["zones"].query("outcome == 'attack_rate'").error
    assert colours(drawn("zone_errors", comparison, outcome="attack_rate")) == pytest.approx(sorted(errors))


def test_worst_zones(comparison):
    shown = markers(drawn("worst_zones", comparison))
    assert len(shown) >= 9
    assert set(shown) <= set(comparison.tables["zones"].error)


def test_distribution(comparison):
    ode = line(drawn("distribution", comparison, outcome="attack_rate"), "ODE").get_xdata()[0]
    assert ode == pytest.approx(comparison.summary["ode"]["attack_rate"])


def test_survival(comparison):
    shown = line(drawn("survival", comparison), "Gillespie").get_ydata()
    assert shown == pytest.approx(comparison.tables["curves"].still_infected)


def test_arrival_times(comparison):
    shown = line(drawn("arrival_times", comparison), "zones").get_ydata()
    assert shown == pytest.approx(comparison.tables["arrivals"].arrival)


def test_convergence(towns):
    study = epicross.converge(towns, sizes=[10_000, 20_000], runs=10, **FAST)
    shown = line(drawn("convergence", study), "single runs").get_ydata()
    assert shown == pytest.approx(study.tables["ladder"].distance)


def test_threshold_sweep():
    study = epicross.threshold(make(beta=2.0, gamma=1.0, initial={"I": 1}, days=30), sizes=[1000], runs=10, **FAST)
    theory = line(drawn("threshold_sweep", study), "branching process")
    assert theory.get_ydata() == pytest.approx(np.maximum(1 - 1 / theory.get_xdata(), 0), abs=1e-5)


@pytest.mark.long
def test_ranking(audit):
    effects = audit.tables["effects"].dropna(subset="effect")
    needed = effects[(effects.verdict == "differs") | (effects.outcome == "attack_rate")]
    shown = markers(drawn("ranking", audit))
    assert set(needed.effect) <= set(shown[np.isfinite(shown)]) <= set(effects.effect)


@pytest.fixture(scope="module")
def chains(towns):
    return epicross.trace(towns, runs=5, **FAST)


def test_offspring(chains):
    mean = line(drawn("offspring", chains), "mean").get_xdata()[0]
    assert mean == pytest.approx(chains.summary["offspring_mean"]["without_depletion"]["value"])


def test_generation_times(chains):
    assert line(drawn("generation_times", chains), "ODE").get_xdata()[0] == pytest.approx(4, rel=0.01)


def test_by_stratum():
    found = epicross.cross_validate(with_strata(None, days=40, scale=10), engines=["individual"], runs=10, **FAST)
    expected = found.tables["strata"].query("outcome == 'attack_rate'")["mean"]
    assert drawn("by_stratum", found).lines[-1].get_ydata() == pytest.approx(expected.to_numpy())


@pytest.mark.long
def test_mobility_kinds(audit):
    peak = line(drawn("mobility_kinds", audit), "visits").get_ydata().max()
    assert peak == pytest.approx(audit.summary["ode_by_mobility_kind"]["visits"]["peak"])


def test_elasticities(sensitivity):
    bars = [bar.get_width() for bar in drawn("elasticities", sensitivity).patches]
    assert bars == pytest.approx(sensitivity.tables["slopes"].r0_elasticity[:15].tolist())


def test_sensitivity_map(sensitivity):
    """R0 is proportional to beta, so its elasticities by zone add up to 1."""
    assert colours(drawn("sensitivity_map", sensitivity, quantity="beta")).sum() == pytest.approx(1, rel=1e-5)


def test_fitted_curve(fit):
    assert line(drawn("fitted_curve", fit), "fitted").get_ydata() == pytest.approx(fit.tables["curve"].fitted)


def test_residuals(fit):
    assert drawn("residuals", fit).lines[-1].get_ydata() == pytest.approx(np.resize([2, -2], 31), abs=0.5)


@pytest.fixture(scope="module")
def contrast(towns):
    return epicross.contrast(towns, {"slow": towns.with_values({"gamma": 0.3})}, runs=10, **FAST)


def test_effects(contrast):
    ax = drawn("effects", contrast, outcome="peak_prevalence")
    effect = contrast.tables["effects"].set_index("outcome").loc["peak_prevalence"]
    assert markers(ax) == pytest.approx([effect["mean"]])
    assert line(ax, "ODE").get_xdata() == pytest.approx([effect["ode"]])


def test_variant_curves(contrast, towns):
    ax = drawn("variant_curves", contrast)
    runs = run(towns.with_values({"gamma": 0.3}), runs=10)
    assert line(ax, "mean").get_ydata() == pytest.approx(total(runs, "I").mean(axis=0))


def test_every_public_plot_has_a_test():
    files = [Path(__file__), ROOT / "tests/compare/studies/sweep/test_figures.py"]
    tested = re.findall(r'drawn\(\s*"(\w+)"', "".join(file.read_text() for file in files))
    assert set(epicross.plots.__all__) <= set(tested)
