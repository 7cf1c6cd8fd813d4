"""The report of `converge`."""

import pytest

from compare.stats.intervals import UNKNOWN, Interval
from compare.studies.converge.page import _bias


@pytest.mark.parametrize(
    ("bias", "text"),
    [
        (Interval(0.02, 0.01, 0.03), "2%"),
        (Interval(0.02, 0, 0.03), "below 3%"),
        (Interval(0, 0, 1e-6), "below 0.01%"),
        (UNKNOWN, "n/a"),
    ],
)
def test_a_bias_that_is_not_resolved_is_given_a_bound_above_zero(bias, text):
    assert _bias(bias) == text
