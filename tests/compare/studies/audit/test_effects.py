"""The verdict on one effect, from samples whose truth is known."""

import numpy as np
import pytest

from compare.outcomes.outcome import DAY, Outcome
from compare.studies.audit.effects import between_odes, between_runs, in_a_copy

DEATHS = Outcome("deaths", np.sum)
PEAK_DAY = Outcome("peak_time", np.sum, unit=DAY, fixed_scale=40)


@pytest.mark.parametrize("idle_days", [0, 270])
def test_a_day_is_judged_against_the_length_of_its_wave(idle_days):
    effect = between_odes(PEAK_DAY, idle_days + 50, idle_days + 46, 0.05)
    assert effect.change.value == pytest.approx(-0.1)
    assert effect.difference == "-4.0 days"


def test_less_than_one_person_is_no_difference():
    assert between_odes(DEATHS, 2.0, 2.8, 0.05).verdict == "agrees"


def test_less_than_one_person_of_a_small_copy_is_a_difference():
    baseline = np.resize([1.0, 3.0], 2000)
    assert between_runs(in_a_copy(DEATHS, 0.001), baseline, baseline + 0.8, 0.05, 1).verdict == "differs"


@pytest.mark.parametrize(("outcomes", "verdict"), [(1, "differs"), (20, "undecided")])
def test_one_of_many_outcomes_needs_more_evidence(outcomes, verdict):
    """The shift is 2 days of tolerance and 2.4 standard errors of 0.1 days. Twenty outcomes need 3."""
    baseline = np.resize([49.0, 51.0], 200)
    assert between_runs(PEAK_DAY, baseline, baseline + 2.24, 0.05, outcomes).verdict == verdict
