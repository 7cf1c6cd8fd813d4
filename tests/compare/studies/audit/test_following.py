"""Waves that come at other times than the baseline's. The truth is read off each ODE's curve directly."""

import numpy as np
import pytest
from scipy.signal import argrelmax

from compare.judging.reference import build_reference
from compare.studies.audit.following import of_ode
from deterministic.solving.ode import solve
from tests.support import make, run, total


def two_towns(pace=1.0, flow=1):
    """The second town is reached late. A higher pace gives the same epidemic sooner."""
    mobility = {"kind": "migration", "flows": [["A", "B", 1e-5 * flow * pace]]}
    rates = {"beta": 0.5 * pace, "gamma": 0.25 * pace}
    return make(people=[10**6, 6 * 10**5], initial={"I": {"A": 1000}}, mobility=mobility, days=220, **rates)


def measured(baseline, other):
    return {outcome.name: value for outcome, value in of_ode(build_reference(baseline), solve(other)).items()}


@pytest.mark.parametrize("pace", [0.55, 1, 2])
def test_waves_are_followed_out_of_the_baselines_windows(pace):
    curve = total(run(two_towns(pace), "ode"), "I")[0]
    (days,) = argrelmax(curve)
    found = measured(two_towns(), two_towns(pace))
    assert [found["peak_prevalence"], found["wave_2_height"]] == pytest.approx(curve[days])
    assert [found["peak_time"], found["wave_2_time"]] == pytest.approx(days, abs=0.5)


def test_a_missing_wave_has_no_height_and_no_day():
    found = measured(two_towns(), two_towns(flow=1e-40))
    assert found["wave_2_height"] < 10
    assert np.isnan(found["wave_2_time"])


def test_a_single_peak_is_set_beside_the_highest_of_several():
    late_and_large = two_towns().with_values({"beta": [0.45, 0.9]})
    found = measured(two_towns(flow=1e-40), late_and_large)
    assert found["peak_prevalence"] == pytest.approx(total(run(late_and_large, "ode"), "I").max())
