"""How long the infection lasts. Runs that are still infected at the end are censored there."""

from dataclasses import dataclass, replace

import numpy as np

from compare.judging.tally import Tally
from compare.outcomes.course import LAST_DAY, TOTAL, late
from compare.outcomes.of_curves import ENDEMIC_LEVEL
from compare.stats.intervals import UNKNOWN, Interval, of_mean, of_share
from compare.stats.lifetimes import mean_lifetime


@dataclass(frozen=True)
class Persistence:
    """All but the first three attributes are for endemic models.

    Attributes
    ----------
    survival
        By output time: the share of runs that are still infected.
    censored
        The number of runs that last to the end.
    restricted_mean
        The mean days to extinction, with a censored run counted as lasting to the end.
    settled
        The day from which the ODE stays near its level.
    extinction_time
        The mean days to extinction from the quasi-stationary state.
    fade_out
        The share of major outbreaks that end before the ODE has settled.
    level, variance
        Of the prevalence among survivors.
    """

    survival: Interval[np.ndarray]
    censored: int
    restricted_mean: Interval[float]
    settled: float = np.nan
    extinction_time: Interval[float] = UNKNOWN
    fade_out: Interval[float] = UNKNOWN
    level: Interval[float] = UNKNOWN
    variance: Interval[float] = UNKNOWN


def persistence(tally: Tally) -> Persistence:
    times = tally.measure.times
    ends = tally.extinction
    ended_by = np.searchsorted(np.sort(ends), times, "right")
    found = Persistence(
        survival=of_share(tally.runs - ended_by, tally.runs),
        censored=int(np.isinf(ends).sum()),
        restricted_mean=of_mean(np.minimum(ends, times[LAST_DAY])),
    )
    if not tally.measure.is_endemic:
        return found
    settled = _settling_day(tally.ode_curve, times)
    level = next(each for each in tally.measure.outcomes if each.name.endswith(ENDEMIC_LEVEL) and not each.is_named)
    major_ends = ends[tally.major]
    lifetimes = major_ends[major_ends > settled] - settled
    return replace(
        found,
        settled=settled,
        extinction_time=mean_lifetime(lifetimes, times[LAST_DAY] - settled),
        fade_out=of_share(int((major_ends <= settled).sum()), len(major_ends)),
        level=of_mean(tally.sample(level)),
        variance=_variance_of_survivors(tally),
    )


def _settling_day(curve: np.ndarray, times: np.ndarray) -> float:
    """From which the curve stays within a quarter of its level; at the latest, the start of the last quarter."""
    level = curve[late(times)].mean()
    unsettled = np.flatnonzero(np.abs(curve - level) > 0.25 * level)
    if not len(unsettled):
        return 0.0
    first_settled = min(unsettled.max() + 1, len(times) - 1)
    return float(min(times[first_settled], times[late(times)].min()))


def _variance_of_survivors(tally: Tally) -> Interval[float]:
    """Each run gives one value, as its own time points are not independent."""
    survives = np.isinf(tally.extinction[: len(tally.curves)])
    settled = tally.curves[survives][:, late(tally.measure.times), TOTAL]
    if not settled.size:
        return UNKNOWN
    return of_mean(((settled - settled.mean()) ** 2).mean(axis=1))
