"""Numbers and lists as they stand in sentences."""

import math
from collections.abc import Callable, Iterable

from compare.stats.intervals import Interval


def figure(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits, or all of its whole part."""
    if value is None or math.isnan(value):
        return "n/a"
    if 10 ** (digits - 1) <= abs(value) < 1e13:
        return f"{value:,.0f}"
    return f"{value:.{digits}g}"


def people(count: float) -> str:
    """A population, as in "19.7 million"."""
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{figure(count / size)} {word}"
    return f"{count:,.0f}"


def percent(value: float, sign: str = "+") -> str:
    """A change, as in "+1.3%"."""
    if math.isnan(value):
        return "n/a"
    if math.isinf(value):
        return "infinite"
    if value == 0:
        return "0%"
    if abs(value) < 5e-5:  # it rounds to nothing, and a sign would claim too much
        return "0.00%"
    if abs(value) < 0.001:
        return f"{value:{sign},.2%}"
    if abs(value) < 0.995:
        return f"{value:{sign},.1%}"
    return f"{value:{sign},.0%}"


def share(value: float) -> str:
    """A part of a whole, as in "5%"."""
    return percent(value, "").replace(".0%", "%")


def with_interval(interval: Interval[float], write: Callable[[float], str] = figure) -> str:
    """As in "1.79 (1.39 to 2.30)"."""
    if math.isnan(interval.low):
        return write(interval.value)
    return f"{write(interval.value)} ({write(interval.low)} to {write(interval.high)})"


def estimate(interval: Interval[float], write: Callable[[float], str] = percent) -> str:
    """As `with_interval`, but a value without sampling error stands alone."""
    if interval.low == interval.high:
        return write(interval.value)
    return with_interval(interval, write)


def series(items: Iterable[str]) -> str:
    """As in "a, b and c"."""
    parts = list(items)
    if len(parts) <= 1:
        return "".join(parts)
    return f"{', '.join(parts[:-1])} and {parts[-1]}"


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest of the text alone."""
    return text[:1].upper() + text[1:]
