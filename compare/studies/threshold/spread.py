"""Whether outbreaks spread between zones.

Among small, weakly linked zones, one must send out enough cases to start another's outbreak before its own is over.
That is a second threshold (Ball, Mollison and Scalia-Tomba 1997), which the ODE lacks: a fraction of a case is enough.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from compare.outcomes.outbreaks import CRITICAL
from compare.stats.intervals import UNKNOWN, Interval, of_share

BEGUN = 0.1  # spread has begun once this share of local outbreaks spread
_REACHED = 0.1  # a zone is reached once it has had this share of the ODE's cases there
_ELSEWHERE = 0.1  # with a smaller share of the ODE's cases in other zones, an outbreak in the first is the epidemic
_NEARLY_ALL = 0.9
_SURE = 0.999  # about ten sums are tested, so that together they raise a false alarm in under 1% of sweeps


@dataclass(frozen=True)
class Reach:
    """Of the `runs` at one `r0`, those with a `local` outbreak or more, and those with a `major` one, which spread.

    If theory expects a clear major outbreak, it `should_spread`, with the chance `branching`.
    """

    r0: float
    runs: int
    local: int
    major: int
    branching: float
    should_spread: bool

    @property
    def onward(self) -> Interval[float]:
        """The share of local outbreaks that spread."""
        return of_share(self.major, self.local)


def has_spread(cases: np.ndarray, expected: np.ndarray, first_zone: int) -> np.ndarray:
    """By run: whether it reached most of the other zones, each counted by the cases `expected` of it."""
    elsewhere = expected.copy()
    elsewhere[first_zone] = 0
    if elsewhere.sum() < _ELSEWHERE * expected.sum() or not elsewhere.any():
        return np.ones(len(cases), dtype=bool)
    reached = cases >= _REACHED * expected
    return reached @ elsewhere > elsewhere.sum() / 2


def stays_local(reaches: Sequence[Reach]) -> bool:
    """Whether, from the first of these points up to any other, local outbreaks surely failed to spread.

    In a small zone a minor outbreak can pass for a local one, so they must also fall short of the branching process.
    """
    runs = local = major = 0
    expected = 0.0
    for reach in reaches:
        if not reach.should_spread:
            continue
        runs += reach.runs
        local += reach.local
        major += reach.major
        expected += reach.runs * np.nan_to_num(reach.branching, nan=1)
        few_go_on = of_share(major, local, _SURE).high < _NEARLY_ALL
        if few_go_on and of_share(major, runs, _SURE).high < expected / runs:
            return True
    return False


def beginning(reaches: Sequence[Reach]) -> Interval[float]:
    """The R0 at which spread begins, between the points at which it surely has not and surely has.

    It is unknown unless the sweep goes on beyond both.
    """
    above = [reach for reach in reaches if reach.r0 > CRITICAL and reach.local]
    not_yet = [reach.r0 for reach in above if reach.onward.high < BEGUN]
    if not not_yet and reaches[0].r0 > CRITICAL:
        return UNKNOWN
    low = max(not_yet, default=1.0)  # nothing spreads below 1
    begun = [reach.r0 for reach in above[:-1] if reach.r0 > low and reach.onward.low > BEGUN]
    if not begun:
        return UNKNOWN
    high = min(begun)
    between = [reach for reach in above if low < reach.r0 <= high]
    share_at_low = next((reach.onward.value for reach in above if reach.r0 == low), 0.0)
    rising = np.maximum.accumulate([share_at_low, *(reach.onward.value for reach in between)])
    value = np.interp(BEGUN, rising, [low, *(reach.r0 for reach in between)])
    return Interval(round(float(value), 3), low, high)
