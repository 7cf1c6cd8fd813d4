"""From the points at one size to the threshold, and to the range in which the ODE misleads."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import stats
from scipy.interpolate import PchipInterpolator

from compare.outcomes.outbreaks import CRITICAL, minor_reach
from compare.stats.intervals import FEWEST_RUNS, LEVEL, UNKNOWN, Interval
from compare.studies.threshold import spread
from compare.studies.threshold.findings import AtOneSize, Lack
from compare.studies.threshold.points import Judged

_CANDIDATES = np.linspace(0.4, 2.5, 4201).round(4)
# A threshold is extrapolated from the points with clear major outbreaks. From further off than this R0, the fit would
# say more about the branching curve than about where outbreaks begin.
_FURTHEST = 2.001
_DISPERSIONS = 1 / np.expm1(np.linspace(0.001, 3.5, 120))  # from 1,000, which is as good as Poisson, to 0.03
_CHANCES = np.linspace(0, 1, 2001)[1:-1]
_NEVER = 1e-9  # a chance that is 0 but for rounding


def estimate_at_one_size(judged: Sequence[Judged], curve_holds: bool = True, drifts: bool = False) -> AtOneSize:
    """`curve_holds` if the branching process has all the options of the runs.

    If the reproduction number `drifts`, no threshold is fitted: the curve holds it still, and the fit would take the
    drift for a fault of the ODE.
    """
    judged = sorted(judged, key=lambda each: each.point.r0)
    sweep = pd.DataFrame([each.row for each in judged])
    reaches = [each.reach for each in judged]
    cut_short_to = max((each.point.r0 for each in judged if each.point.is_cut_short), default=None)
    clear = sweep[(sweep.r0 > CRITICAL) & sweep.separable]
    # The branching curve knows nothing of immunity that builds up, so it is fitted only where that does not decide.
    fitted = clear[clear.r0 > (cut_short_to or 0)]

    stays_local = spread.stays_local(reaches)
    threshold = UNKNOWN
    lack = None
    if stays_local:
        threshold = spread.beginning(reaches)
    else:
        lack = _lack_of_data(sweep, fitted)
        if lack is None and drifts:
            lack = Lack.DRIFT
        if lack is None:
            threshold = _fit_threshold(sweep, fitted, curve_holds)
    if lack is None and np.isnan(threshold.value):
        lack = Lack.NO_SPREAD if stays_local else Lack.UNBOUNDED

    return AtOneSize(
        population=judged[0].point.size,
        sweep=sweep,
        reaches=reaches,
        threshold=threshold,
        lack=lack,
        stays_local=stays_local,
        clear_from=_first_with_outbreaks(clear),
        cut_short_to=cut_short_to,
        outcomes=list(dict.fromkeys(each.outcome for each in judged if each.point.r0 > CRITICAL)),
        misleads=_misleading_range(sweep, cut_short_to),
        separable_from_predicted=_separable_from(sweep),
    )


def _first_with_outbreaks(points: pd.DataFrame) -> float:
    """The lowest R0 with more than a stray major outbreak, or NaN."""
    return float(points.r0[np.rint(points.share * points.runs) >= FEWEST_RUNS].min())


def _lack_of_data(sweep: pd.DataFrame, clear: pd.DataFrame) -> Lack | None:
    above = sweep[sweep.r0 > CRITICAL]
    if above.empty or sweep.r0.min() > CRITICAL:
        return Lack.NO_CROSSING
    if above.r0[above.branching.notna()].nunique() < 2:
        return Lack.NO_THEORY
    if (above.branching < _NEVER).any():
        return Lack.OUT_OF_REACH
    if not above.share.any():
        return Lack.NO_OUTBREAKS
    if len(clear) < 2:
        return Lack.OVERLAP
    clear_from = _first_with_outbreaks(clear)
    if np.isnan(clear_from):
        return Lack.FEW_OUTBREAKS
    if clear_from > _FURTHEST:
        return Lack.OVERLAP
    return None


def _fit_threshold(sweep: pd.DataFrame, clear: pd.DataFrame, curve_holds: bool) -> Interval[float]:
    """The c for which the branching curve at R0 / c best fits the shares, with a likelihood interval.

    It is unknown if the interval runs to an end of the candidates or past the sweep, as under a flat likelihood.

    Other stays, time steps and households change how much offspring vary, and so the curve's steepness. Held to the
    ODE's curve, the fit would take that for another threshold. So unless the `curve_holds`, it is fitted too.
    """
    known = sweep[(sweep.r0 > CRITICAL) & sweep.branching.notna()].drop_duplicates("r0")
    # Against 1 - 1 / R0 the branching curve is nearly straight, and so interpolates well.
    branching = PchipInterpolator(np.append(0, 1 - 1 / known.r0), np.append(0, known.branching))
    offspring = clear.r0.to_numpy() / _CANDIDATES[:, None]
    curves = [np.clip(1 - 1 / offspring, 0, 1)]
    if not curve_holds:
        curves = [_lasting(offspring, dispersion) for dispersion in _DISPERSIONS]
    chance = branching(np.array(curves))
    majors = np.rint(clear.share * clear.runs).to_numpy()
    by_curve = stats.binom.logpmf(majors, clear.runs.to_numpy(), np.clip(chance, _NEVER, 1 - _NEVER)).sum(axis=-1)
    likelihood = by_curve.max(axis=0)  # the profile
    plausible = _CANDIDATES[likelihood >= likelihood.max() - stats.chi2.ppf(LEVEL, 1) / 2]  # Wilks
    if plausible.min() <= _CANDIDATES.min() or plausible.max() >= min(_CANDIDATES.max(), sweep.r0.max()):
        return UNKNOWN
    return Interval(float(_CANDIDATES[likelihood.argmax()]), float(plausible.min()), float(plausible.max()))


def _lasting(mean: np.ndarray, dispersion: float) -> np.ndarray:
    """The chance p that a line of negative binomial offspring lasts: 1 - p = (1 + mean p / k)^-k, solved for the mean.

    For k = 1, as with an exponential stay, it is 1 - 1 / mean. A fixed stay has an infinite k.
    """
    means = dispersion * np.expm1(-np.log1p(-_CHANCES) / dispersion) / _CHANCES
    return np.interp(mean, np.append(1, means), np.append(0, _CHANCES))


def _misleading_range(sweep: pd.DataFrame, cut_short_to: float | None) -> tuple[float, float] | None:
    """Over the points that mislead on both sides of 1. It ends midway to the first point outside it."""
    r0 = sweep.r0.to_numpy()
    misleads = sweep.misleads.to_numpy()
    first = end = int(np.searchsorted(r0, CRITICAL))
    while first > 0 and misleads[first - 1]:
        first -= 1
    # Immunity that builds up moves the edge of the ODE's own outbreak, and with it the trouble, away from 1.
    at_that_edge = np.flatnonzero(misleads & (r0 <= (cut_short_to or 0)))
    end = int(at_that_edge.max(initial=end))
    while end < len(r0) and misleads[end]:
        end += 1
    if end == first:
        return None
    edges = np.concatenate([[r0.min()], (r0[:-1] + r0[1:]) / 2, [r0.max()]])
    return float(edges[first]), float(edges[end])


def _separable_from(sweep: pd.DataFrame) -> float:
    """The R0 from which theory expects minor outbreaks to stay below half of the ODE's."""
    fine_r0 = np.linspace(1.001, max(sweep.r0.max(), 1.002), 2000)
    major_size = np.minimum(np.interp(fine_r0, sweep.r0, sweep.ode_final_size), 1) * sweep.population.iloc[0]
    separable = fine_r0[np.array([minor_reach(each, 1) for each in fine_r0]) < major_size / 2]
    return float(separable[0]) if len(separable) else np.nan
