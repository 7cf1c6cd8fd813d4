"""The outcomes that are judged by default. A new one is one more entry of `OUTCOMES`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compare.outcomes.course import LAST_DAY, Course, late, with_total
from compare.outcomes.outcome import Outcome
from compare.outcomes.shape import Shape


def _peak(course: Course) -> np.ndarray:
    return course.prevalence.max(axis=1)


def _peak_applies(shape: Shape) -> bool:
    return shape.peak_seen and (shape.any_peak or not shape.endemic)


def _peak_time(course: Course) -> np.ndarray:
    """The vertex of the parabola through the highest output and its neighbours, so that the grid does not bias it."""
    times, curves = course.times, course.prevalence
    top = curves.argmax(axis=1)
    earlier = np.maximum(top - 1, 0)
    later = np.minimum(top + 1, len(times) - 1)

    def height(index: np.ndarray) -> np.ndarray:
        return np.take_along_axis(curves, index[:, None], axis=1)[:, 0]

    highest = height(top)
    left = times[top] - times[earlier]
    right = times[later] - times[top]
    rise = (highest - height(earlier)) * right
    fall = (highest - height(later)) * left
    shift = np.divide(rise * right - fall * left, 2 * (rise + fall), out=np.zeros_like(highest), where=rise + fall > 0)
    return np.where(highest > 0, times[top] + shift, np.nan)


def _peak_time_applies(shape: Shape) -> bool:
    return shape.peak_seen and shape.every_peak


def _mean(course: Course) -> np.ndarray:
    return np.trapezoid(course.prevalence, course.times, axis=1) / course.times[LAST_DAY]


def _mean_applies(shape: Shape) -> bool:
    """It stands in for the peak, where nothing else would look at how the curve got to its end."""
    return not _peak_applies(shape) and not _attack_rate_applies(shape)


def _attack_rate(course: Course) -> np.ndarray:
    return course.infections[:, LAST_DAY] / np.where(course.residents > 0, course.residents, np.nan)


def _attack_rate_applies(shape: Shape) -> bool:
    return not shape.endemic and shape.counts_cases and shape.has_people


def _endemic_level(course: Course) -> np.ndarray:
    return course.prevalence[:, late(course.times)].mean(axis=1)


def _endemic_level_applies(shape: Shape) -> bool:
    return shape.endemic


PEAK = Outcome("peak_prevalence", _peak, _peak_applies)
PEAK_TIME = Outcome("peak_time", _peak_time, _peak_time_applies, is_day=True)
MEAN = Outcome("mean_prevalence", _mean, _mean_applies)
ATTACK_RATE = Outcome("attack_rate", _attack_rate, _attack_rate_applies, is_share=True, counts_cases=True)
# A finite population has no endemic equilibrium, only a quasi-stationary state, so survivors are compared.
ENDEMIC_LEVEL = Outcome("endemic_level", _endemic_level, _endemic_level_applies, among_survivors=True)

OUTCOMES = [PEAK, PEAK_TIME, MEAN, ATTACK_RATE, ENDEMIC_LEVEL]


def _final_count(compartment: int, course: Course) -> np.ndarray:
    return with_total(course.people[:, LAST_DAY, :, compartment])


def _always(_: Shape) -> bool:
    return True


def final_counts(compartments: Sequence[str]) -> list[Outcome]:
    """The outcomes of a model in which nothing is infected."""
    return [Outcome(f"final_{name}", partial(_final_count, index), _always) for index, name in enumerate(compartments)]
