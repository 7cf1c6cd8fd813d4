"""Confidence intervals, and the three verdicts that they lead to."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from zonemodel.errors import InputError

AGREES, DIFFERS, UNDECIDED = "agrees", "differs", "undecided"
LEVEL = 0.95
FEWEST_RUNS = 5  # below this, a spread is too poorly known to give an interval


class Interval(NamedTuple):
    value: Any
    low: Any
    high: Any


UNKNOWN = Interval(np.nan, np.nan, np.nan)


def check_tolerance(tolerance: float) -> None:
    if not 0 < tolerance < 1:
        raise InputError(f"the tolerance is {tolerance}. Give a relative error between 0 and 1, such as 0.05 for 5%.")


def from_moments(count: Any, mean: Any, variance: Any, level: Any = LEVEL) -> Interval:
    """Student's interval for a mean."""
    enough = np.where(np.asarray(count) >= FEWEST_RUNS, count, np.nan)
    half = stats.t.isf((1 - level) / 2, enough - 1) * np.sqrt(np.maximum(variance, 0) / enough)
    return Interval(mean, mean - half, mean + half)


def of_mean(values: np.ndarray, level: float = LEVEL) -> Interval:
    values = values[np.isfinite(values)]
    if not len(values):
        return UNKNOWN
    return Interval(*map(float, from_moments(len(values), values.mean(), values.var(ddof=len(values) > 1), level)))


def _stretch(values: np.ndarray) -> int:
    """4 if the values have a long upper tail and are too few for it by Cochran's rule, and else 1.

    Such a sample has mostly missed the tail, so its interval is made longer on that side.
    """
    if len(values) < FEWEST_RUNS or not values.std() > 0.25 * abs(values.mean()):
        return 1
    skew = np.mean(((values - values.mean()) / values.std()) ** 3)
    return 4 if skew > 0 and len(values) <= 28 + 25 * skew**2 else 1


def of_skewed_mean(values: np.ndarray, level: float = LEVEL) -> Interval:
    """Student's interval, with room for a long tail."""
    found = of_mean(values, level)
    return found._replace(high=found.value + _stretch(values[np.isfinite(values)]) * (found.high - found.value))


def of_share(hits: Any, count: int, level: float = LEVEL) -> Interval:
    """Wilson's interval."""
    if not count:
        return UNKNOWN
    share, pull = hits / count, stats.norm.isf((1 - level) / 2) ** 2 / count
    middle, half = (share + pull / 2) / (1 + pull), np.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Interval(share, np.clip(middle - half, 0, share), np.clip(middle + half, share, 1))


def of_difference(first: Interval, second: Interval) -> Interval:
    """Newcombe's interval for the first share less the second."""
    value = first.value - second.value
    below = np.hypot(first.value - first.low, second.high - second.value)
    return Interval(value, value - below, value + np.hypot(first.high - first.value, second.value - second.low))


def of_ratio(values: np.ndarray, baseline: np.ndarray) -> Interval:
    """Welch's interval, on the log scale, for the ratio of two means less 1, with room for long tails."""
    samples = [sample[np.isfinite(sample)] for sample in (values, baseline)]
    if min(map(len, samples)) < FEWEST_RUNS or min(sample.mean() for sample in samples) <= 0:
        return UNKNOWN
    parts = np.array([sample.var(ddof=1) / len(sample) / sample.mean() ** 2 for sample in samples]) + 1e-100
    freedom = parts.sum() ** 2 / (parts**2 / [len(sample) - 1 for sample in samples]).sum()
    half = stats.t.isf((1 - LEVEL) / 2, freedom) * np.sqrt(parts.sum())
    ratio = samples[0].mean() / samples[1].mean()
    above, below = (1 + _stretch(sample) * np.expm1(half) for sample in samples)
    return Interval(float(ratio - 1), float(ratio / below - 1), float(ratio * above - 1))


def relative(estimate: Interval, reference: Any) -> Interval:
    """The error against a reference. Against 0 it is 0 or infinite."""
    with np.errstate(all="ignore"):
        return Interval(
            *(np.where(part == reference, 0.0, np.divide(part - reference, np.abs(reference)))[()] for part in estimate)
        )


def verdict(error: Interval, tolerance: float) -> Any:
    inside = (error.low >= -tolerance) & (error.high <= tolerance)
    outside = (error.low > tolerance) | (error.high < -tolerance)
    return np.where(outside, DIFFERS, np.where(inside, AGREES, UNDECIDED)).tolist()


def overall(verdicts: Iterable[str]) -> str:
    found = set(verdicts)
    return DIFFERS if DIFFERS in found else AGREES if found == {AGREES} else UNDECIDED


def runs_needed(errors: Iterable[Interval], runs: int, tolerance: float) -> int:
    """Roughly the runs at which the verdict would be decided, if the errors stay as estimated."""
    inside, outside = [1.0], list[float]()
    for error in errors:
        if not np.isfinite(error.high - error.low):
            inside.append(4.0)
        else:
            factor = ((error.high - error.low) / 2 / max(abs(abs(error.value) - tolerance), 1e-3 * tolerance)) ** 2
            (outside if abs(error.value) > tolerance else inside).append(factor)
    return int(float(f"{max(1.5 * (min(outside) if outside else max(inside)), 2) * runs:.2g}"))
