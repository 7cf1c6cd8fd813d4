"""What the ODE's epidemic looks like, from which follows which outcomes apply."""

from dataclasses import dataclass

import numpy as np

from compare.outcomes.course import late


@dataclass(frozen=True)
class Shape:
    """Where another ODE is judged than the scenario's own, both have a say.

    Attributes
    ----------
    any_peak, every_peak
        Whether some ODE, or each, has a peak.
    peak_seen
        Whether the output times are close enough to see the peak.
    endemic
        Whether the scenario's own ODE ends at an endemic level.
    counts_cases
        Whether the number of infections is known.
    has_people
        Whether anyone is there at the start.
    """

    any_peak: bool
    every_peak: bool
    peak_seen: bool
    endemic: bool
    counts_cases: bool
    has_people: bool


def has_peak(curve: np.ndarray, times: np.ndarray, endemic: bool) -> bool:
    """Whether the curve is highest inside the run and, if it settles, overshoots by enough to be told from noise."""
    if not 0 < curve.argmax() < len(curve) - 1:
        return False
    return not endemic or bool(curve.max() > 1.2 * curve[late(times)].max())


def has_levelled_off(curve: np.ndarray, times: np.ndarray) -> bool:
    """Whether the last quarter is much like the one before. The bounds leave room for seasons and damped waves."""
    middle = times[len(times) // 2]
    third_quarter = ((times >= middle) & ~late(times)) | (times == middle)
    before = curve[third_quarter].mean()
    return bool(0 < 0.6 * before <= curve[late(times)].mean() <= 1.6 * before)
