"""From an interval to a verdict."""

import numpy as np
import pytest

from compare.stats import equivalence
from compare.stats.intervals import Interval


@pytest.mark.parametrize(
    ("low", "high", "expected"),
    [
        (-0.04, 0.049, "agrees"),
        (0.051, 0.2, "differs"),
        (-0.3, -0.06, "differs"),
        (0.01, 0.06, "undecided"),
        (-0.1, 0.1, "undecided"),
        (np.nan, np.nan, "undecided"),
    ],
)
def test_a_verdict_is_about_equivalence(low, high, expected):
    assert equivalence.verdict(Interval(0, low, high), 0.05) == expected
    assert equivalence.overall(["agrees", expected]) == expected
