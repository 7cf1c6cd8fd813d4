"""Which trough of the ODE's infected to name as a cause. A trough is given as the index of its lowest point."""

from itertools import pairwise

import numpy as np
from scipy.signal import find_peaks

_SWING = 1.5  # a rule of thumb: a smaller ratio of top to bottom is a ripple, such as that of the week


def deepest_trough(curve: np.ndarray, times: np.ndarray, day: float) -> int | None:
    """The lowest point up to `day` that is a quarter or less of what came before, and half or less of what follows."""
    before = np.maximum.accumulate(curve)
    after = np.maximum.accumulate(curve[::-1])[::-1]
    troughs = np.flatnonzero((4 * curve < before) & (2 * curve < after) & (after >= 1) & (times <= day))
    if not len(troughs):
        return None
    return int(troughs[curve[troughs].argmin()])


def trough_that_ends_runs(
    curve: np.ndarray, times: np.ndarray, deepest: int, ends: np.ndarray, enough: float
) -> int | None:
    """The trough in which most runs end, if their share is `enough`. `ends` has a day for each run, or infinity.

    Otherwise it is the `deepest`. It is None if most runs end before they come to any trough.
    """
    spans = _spans(curve)
    begins = min((first for first, _ in spans.values()), default=deepest)
    if np.sum(ends <= times[begins]) > len(ends) / 2:
        return None
    ended = {bottom: np.sum((times[first] < ends) & (ends <= times[last])) for bottom, (first, last) in spans.items()}
    if ended and max(ended.values()) >= enough * max(len(ends), 1):
        return max(ended, key=ended.__getitem__)
    return deepest


def _spans(curve: np.ndarray) -> dict[int, tuple[int, int]]:
    """By trough: the last point at which the curve is over halfway up from it, and the top that follows it."""
    # Below a hundredth of a person, a swing means nothing to whole people: it is all one trough.
    tops, _ = find_peaks(np.log(np.maximum(curve, 0.01)), prominence=np.log(_SWING))
    spans = {}
    for left, right in pairwise([0, *tops.tolist(), len(curve) - 1]):
        bottom = left + int(curve[left : right + 1].argmin())
        before = curve[left : bottom + 1]
        if min(before.max(), curve[bottom : right + 1].max()) <= _SWING * max(curve[bottom], 0):
            continue
        halfway = (before.max() + curve[bottom]) / 2
        spans[bottom] = (left + int(np.flatnonzero(before >= halfway)[-1]), right)
    return spans
