"""The mean of exponential lifetimes, of which some outlast the watch."""

import numpy as np
from scipy import stats

from compare.stats.intervals import LEVEL, UNKNOWN, Interval


def mean_lifetime(lifetimes: np.ndarray, horizon: float) -> Interval[float]:
    """The time at risk up to `horizon`, over the number of deaths. With no death there is only a lower bound."""
    if not len(lifetimes):
        return UNKNOWN
    deaths = int((lifetimes <= horizon).sum())
    at_risk = float(np.minimum(lifetimes, horizon).sum())
    tail = (1 - LEVEL) / 2

    # The time at risk over the mean is gamma-distributed. If the watch ended first, the next death may be imminent.
    most_deaths = deaths + 1 if deaths < len(lifetimes) else deaths
    low = at_risk / stats.gamma.isf(tail, most_deaths)
    if not deaths:
        return Interval(np.inf, low, np.inf)
    return Interval(at_risk / deaths, low, at_risk / stats.gamma.ppf(tail, deaths))
