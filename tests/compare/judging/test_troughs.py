"""Which trough is named as the cause."""

import numpy as np
import pytest

from compare.judging.troughs import deepest_trough, trough_that_ends_runs

TIMES = np.arange(601.0)
# Level until day 100, a shallow trough on day 200 and a deep one on day 400, all with a weekly ripple.
CURVE = np.interp(TIMES, [0, 100, 200, 300, 400, 500, 600], [400, 400, 120, 400, 0.2, 400, 400])
CURVE *= 1 + 0.05 * np.sin(2 * np.pi * TIMES / 7)


@pytest.mark.parametrize(
    ("ends", "day"),
    [
        ([170, 190, 230, 390], 200),
        ([190, 380, 390, np.inf], 400),
        ([np.inf] * 4, 400),
        ([], 400),
        ([20, 50, 90, 390], None),
    ],
    ids=["most end in the shallow one", "most in the deep one", "none ends", "none took off", "most end on the level"],
)
def test_the_trough_named_is_that_in_which_the_runs_end(ends, day):
    deepest = deepest_trough(CURVE, TIMES, 600)
    assert deepest == 400
    assert trough_that_ends_runs(CURVE, TIMES, deepest, np.array(ends), 0.025) == pytest.approx(day, abs=4)
