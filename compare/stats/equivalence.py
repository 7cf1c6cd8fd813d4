"""The three verdicts, from an interval and a tolerance.

An exact stochastic mean differs from its ODE by order 1 / N, so a test of equality would reject with enough runs.
The question is one of equivalence instead: is the error surely inside the tolerance, or surely outside?
"""

from collections.abc import Iterable

import numpy as np

from compare.stats.intervals import Interval
from zonemodel.errors import InputError

AGREES = "agrees"
DIFFERS = "differs"
UNDECIDED = "undecided"


def check_tolerance(tolerance: float) -> None:
    if not 0 < tolerance < 1:
        raise InputError(f"the tolerance is {tolerance}. Give a relative error between 0 and 1, such as 0.05 for 5%.")


def verdict(error: Interval[float], tolerance: float) -> str:
    """An interval that is unknown is undecided."""
    if error.low > tolerance or error.high < -tolerance:
        return DIFFERS
    if error.low >= -tolerance and error.high <= tolerance:
        return AGREES
    return UNDECIDED


def verdicts(errors: Interval[np.ndarray], tolerance: float | np.ndarray) -> np.ndarray:
    """`verdict`, cell by cell."""
    found = np.full(len(errors.value), UNDECIDED, dtype=object)
    found[(errors.low >= -tolerance) & (errors.high <= tolerance)] = AGREES
    found[(errors.low > tolerance) | (errors.high < -tolerance)] = DIFFERS
    return found


def overall(parts: Iterable[str]) -> str:
    """One part that differs is enough to differ. To agree, all must."""
    found = set(parts)
    if DIFFERS in found:
        return DIFFERS
    if found == {AGREES}:
        return AGREES
    return UNDECIDED


def runs_needed(errors: Iterable[Interval[float]], runs: int, tolerance: float) -> int:
    """Roughly the runs at which the verdict would be decided, if the errors stay as estimated."""
    to_agree = [1.0]
    to_differ = []
    for error in errors:
        half_width = (error.high - error.low) / 2
        if not np.isfinite(half_width):
            to_agree.append(4.0)  # with no interval to go by, try four times the runs
            continue
        room = max(abs(abs(error.value) - tolerance), 1e-3 * tolerance)
        factor = (half_width / room) ** 2  # an interval narrows as one over the square root of the runs
        if abs(error.value) > tolerance:
            to_differ.append(factor)
        else:
            to_agree.append(factor)
    factor = min(to_differ) if to_differ else max(to_agree)
    generous = max(1.5 * factor, 2)  # the bare factor would decide it only half the time
    return round_figure(generous * runs)


def round_figure(value: float) -> int:
    """A whole number with two significant digits."""
    return int(float(f"{value:.2g}"))
