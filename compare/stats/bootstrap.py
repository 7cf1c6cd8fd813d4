"""Intervals by resampling whole runs, as the time points of one run are not independent."""

import numpy as np
from scipy import stats

from compare.stats.intervals import FEWEST_RUNS, LEVEL, UNKNOWN, Interval

_REPLICATES = 2000
_VARIANCE_REPLICATES = 1000
_ENDS = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]


def resample(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The mean of the values, followed by its bootstrap replicates.

    A plain bootstrap is too narrow for a small sample, so the replicates are stretched as Student's t stretches the
    normal. Positive ones are stretched on the log scale, and so stay positive.
    """
    count = len(values)
    mean = values.mean(axis=0)
    replicates = np.array([values[rng.integers(count, size=count)].mean(axis=0) for _ in range(_REPLICATES)])
    stretch = stats.t.isf(0.025, count - 1) / stats.norm.isf(0.025) * np.sqrt(count / (count - 1))
    if np.isrealobj(values) and replicates.min() > 0:
        stretched = mean * (replicates / mean) ** stretch
    else:
        stretched = mean + (replicates - mean) * stretch
    return np.concatenate([[mean], stretched])


def percentile(resampled: np.ndarray) -> Interval[float]:
    """The interval from an estimate followed by its replicates, as `resample` gives them."""
    low, high = np.quantile(resampled[1:], _ENDS, method="nearest").tolist()
    return Interval(float(resampled[0]), low, high)


def log_slope(sizes: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The slope on log axes, by weighted least squares, for each column of `values`."""
    logs = np.log(np.maximum(values, 1e-300))
    slope, _ = np.polyfit(np.log(sizes), logs, 1, w=np.sqrt(weights))
    return slope


def variance_ratio(curves: np.ndarray, predicted: np.ndarray, seed: int) -> Interval[float]:
    """The variance of `curves` (by run and time) over the `predicted` one, each summed over time."""
    count = len(curves)
    if count < FEWEST_RUNS or not predicted.sum() > 0:
        return UNKNOWN
    centred = curves - curves.mean(axis=0)
    squares = (centred**2).sum(axis=1)
    scale = count / (count - 1) / predicted.sum()

    # A replicate is a weight for each run. Its variance is its mean square less the square of its mean.
    weights = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), _VARIANCE_REPLICATES) / count
    square_of_mean = np.einsum("ri,ri->r", weights @ (centred @ centred.T), weights)
    low, high = np.quantile((weights @ squares - square_of_mean) * scale, _ENDS).tolist()
    return Interval(float(squares.mean() * scale), low, high)
