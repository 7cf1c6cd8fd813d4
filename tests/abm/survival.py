"""A check that the tests of durations and of changes share."""

import pytest

from tests.support import assert_share, total


def check_survival(result, people, expected):
    """Of independent people in I, on the output grid."""
    left = total(result, "I")
    if result.attrs["engine"] == "ode":
        assert left[0] == pytest.approx(people * expected, rel=1e-6, abs=1e-6)
    else:
        assert_share(left.sum(axis=0), people * len(left), expected)
