"""Interval arithmetic on (low, high) pairs, for bounds on a rate while the time or the counts vary.

These are plain functions that Numba can compile as they are. An undefined result is the whole line.
"""

import math

Span = tuple[float, float]
TINY = 1e-150  # added to denominators, so that 0 / 0 is 0
HUGE = 1e100  # a rate above this came from a division by 0


def span_add(a: Span, b: Span) -> Span:
    return a[0] + b[0], a[1] + b[1]


def span_neg(a: Span) -> Span:
    return -a[1], -a[0]


def span_mul(a: Span, b: Span) -> Span:
    corners = (a[0] * b[0], a[0] * b[1], a[1] * b[0], a[1] * b[1])
    return min(corners), max(corners)


def span_div(a: Span, b: Span) -> Span:
    low, high = b[0] + TINY, b[1] + TINY
    if low <= 0.0 <= high:
        return -math.inf, math.inf
    return span_mul(a, (1.0 / high, 1.0 / low))


def span_exp(a: Span) -> Span:
    return math.exp(min(a[0], 700.0)), math.exp(min(a[1], 700.0))


def span_log(a: Span) -> Span:
    return math.log(max(a[0], 5e-324)), math.log(max(a[1], 5e-324))


def span_sqrt(a: Span) -> Span:
    return math.sqrt(max(a[0], 0.0)), math.sqrt(max(a[1], 0.0))


def span_pow(a: Span, b: Span) -> Span:
    if b[0] != b[1] or b[0] != math.floor(b[0]):
        return span_exp(span_mul(b, span_log(a)))
    power = abs(b[0])
    low, high = min(a[0] ** power, a[1] ** power), max(a[0] ** power, a[1] ** power)
    if a[0] < 0.0 < a[1]:
        low = min(low, 0.0)
    return (low, high) if b[0] >= 0.0 else span_div((1.0, 1.0), (low, high))


def span_cos(a: Span) -> Span:
    first, last = a[0] / (2.0 * math.pi), a[1] / (2.0 * math.pi)
    high = 1.0 if math.floor(last) >= first else max(math.cos(a[0]), math.cos(a[1]))
    low = -1.0 if math.floor(last - 0.5) >= first - 0.5 else min(math.cos(a[0]), math.cos(a[1]))
    return low, high


def span_sin(a: Span) -> Span:
    return span_cos((a[0] - math.pi / 2.0, a[1] - math.pi / 2.0))


def span_min(a: Span, b: Span) -> Span:
    return min(a[0], b[0]), min(a[1], b[1])


def span_max(a: Span, b: Span) -> Span:
    return max(a[0], b[0]), max(a[1], b[1])


def point(value: float) -> Span:
    return value, value


def around(count: float, reach: float) -> Span:
    return max(count - reach, 0.0), count + reach


OPERATIONS = {name: value for name, value in list(globals().items()) if name.startswith(("span_", "point", "around"))}
