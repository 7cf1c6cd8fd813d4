"""Numbers and names as they stand in sentences."""

import math
from collections.abc import Callable, Iterable

from compare.stats.intervals import Interval

ENGINE_NAMES = {"gillespie": "Gillespie", "tau": "tau-leaping", "mesa": "Mesa", "supplied": "supplied"}


def engine_name(engine: str) -> str:
    return ENGINE_NAMES[engine]


def outcome_name(name: str) -> str:
    return name.replace("_", " ", 1)


def figure(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return "n/a"
    return f"{value:,.0f}" if 10 ** (digits - 1) <= abs(value) < 1e13 else f"{value:.{digits}g}"


def people(count: float) -> str:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if count >= size:
            return f"{figure(count / size)} {word}"
    return f"{count:,.0f}"


def percent(value: float, sign: str = "+") -> str:
    if not math.isfinite(value):
        return "n/a" if math.isnan(value) else "infinite"
    if abs(value) < 5e-5:
        return "0%" if value == 0 else "0.00%"
    return f"{value:{sign},.{0 if abs(value) >= 0.995 else 2 if 0 < abs(value) < 0.001 else 1}%}"


def share(value: float) -> str:
    return percent(value, "").replace(".0%", "%")


def with_interval(interval: Interval, write: Callable[[float], str] = figure) -> str:
    if math.isnan(interval.low):
        return write(interval.value)
    return f"{write(interval.value)} ({write(interval.low)} to {write(interval.high)})"


def series(items: Iterable[str]) -> str:
    parts = list(items)
    return " and ".join([", ".join(parts[:-1]), parts[-1]] if len(parts) > 1 else parts)
