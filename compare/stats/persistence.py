"""How long the infection lasts. Runs that are still infected at the end are censored there."""

from dataclasses import dataclass

import numpy as np
from scipy import stats

from compare.stats.intervals import LEVEL, UNKNOWN, Interval, of_mean, of_share
from compare.stats.outcomes import ENDEMIC, late
from compare.stats.tally import Tally

_WAVE = 5  # the fewest infected people at the top of a wave


@dataclass(frozen=True)
class Persistence:
    """`survival` is by output time. `restricted_mean` counts a censored run as lasting to the end.

    The rest is for endemic models. `extinction_time` is the mean from the quasi-stationary state, which the ODE
    reaches on day `settled`. `fade_out` is the share of major outbreaks that end before then.
    """

    survival: Interval
    censored: int
    restricted_mean: Interval
    settled: float = np.nan
    extinction_time: Interval = UNKNOWN
    fade_out: Interval = UNKNOWN
    level: Interval = UNKNOWN
    variance: Interval = UNKNOWN


def persistence(tally: Tally) -> Persistence:
    times, ends = tally.measure.times, tally["extinction"]
    survival = of_share(len(ends) - np.searchsorted(np.sort(ends), times, "right"), len(ends))
    general = (survival, int(np.isinf(ends).sum()), of_mean(np.minimum(ends, times[-1])))
    if ENDEMIC not in tally.measure.names:
        return Persistence(*general)
    curve = tally.reference["curves"][:, -1]
    unsettled = np.flatnonzero(np.abs(curve - curve[late(times)].mean()) > 0.25 * curve[late(times)].mean())
    settled = float(min(times[min(unsettled[-1] + 1, len(times) - 1)] if len(unsettled) else 0, times[late(times)][0]))
    majors, window = ends[tally.major], tally["curves"][np.isinf(ends[: len(tally["curves"])])][:, late(times), -1]
    spread = of_mean(((window - window.mean()) ** 2).mean(axis=1)) if window.size else UNKNOWN
    fade_out = of_share(int((majors <= settled).sum()), len(majors))
    lifetime = mean_lifetime(majors[majors > settled] - settled, times[-1] - settled)
    return Persistence(*general, settled, lifetime, fade_out, of_mean(tally.sample(ENDEMIC)), spread)


def cut_short(tally: Tally) -> float:
    """The share of runs that take off, yet die out where the ODE stays endemic or has a wave still to come."""
    curve, ends = tally.reference["curves"][:, -1], tally["extinction"]
    rising = tally.measure.times[np.maximum.accumulate(curve[::-1])[::-1] >= np.maximum(2 * curve, _WAVE)]
    early = np.isfinite(ends) if ENDEMIC in tally.measure.names else ends <= rising.max(initial=-1)
    return float((early & tally.major).mean())


def mean_lifetime(lifetimes: np.ndarray, horizon: float) -> Interval:
    """For exponential lifetimes watched up to `horizon`: the time at risk over the deaths. With none, a lower bound."""
    if not len(lifetimes):
        return UNKNOWN
    deaths, at_risk = int((lifetimes <= horizon).sum()), float(np.minimum(lifetimes, horizon).sum())
    low = at_risk / stats.gamma.isf((1 - LEVEL) / 2, deaths + (deaths < len(lifetimes)))
    if not deaths:
        return Interval(np.inf, low, np.inf)
    return Interval(at_risk / deaths, low, at_risk / stats.gamma.ppf((1 - LEVEL) / 2, deaths))
