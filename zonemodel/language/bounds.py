"""Interval arithmetic on (low, high) pairs, for bounds on a rate while the time or the counts vary.

Each `span_OP` encloses all that the operation OP of an expression can give on values in its operands' spans. These are
plain functions that Numba can compile as they are. An undefined result is the whole line.
"""

import math
from collections.abc import Callable

Span = tuple[float, float]

# Added to denominators, so that 0 / 0 is 0. It is lost in rounding beside any real denominator, and the square of its
# reciprocal is still a finite double.
TINY = 1e-150
# A rate above this came from a division by 0: it is far above any real rate, and far below 1 / TINY.
HUGE = 1e100

_LARGEST_EXPONENT = 700.0  # exp overflows just under 710
_SMALLEST_POSITIVE = 5e-324  # of all doubles, and so the lowest that has a logarithm


def point(value: float) -> Span:
    """A value that does not vary."""
    return value, value


def around(count: float, reach: float) -> Span:
    """A count that may change by up to `reach`, but cannot become negative."""
    return max(count - reach, 0.0), count + reach


def span_add(a: Span, b: Span) -> Span:
    a_low, a_high = a
    b_low, b_high = b
    return a_low + b_low, a_high + b_high


def span_neg(a: Span) -> Span:
    low, high = a
    return -high, -low


def span_mul(a: Span, b: Span) -> Span:
    """A product is linear in each factor, so its extremes are at the corners."""
    a_low, a_high = a
    b_low, b_high = b
    corners = (a_low * b_low, a_low * b_high, a_high * b_low, a_high * b_high)
    return min(corners), max(corners)


def span_div(a: Span, b: Span) -> Span:
    """`TINY` is added to the denominator, as it is in the rate itself."""
    low, high = span_add(b, point(TINY))
    if low <= 0.0 <= high:
        return -math.inf, math.inf
    return span_mul(a, (1.0 / high, 1.0 / low))


def span_exp(a: Span) -> Span:
    low, high = a
    return math.exp(min(low, _LARGEST_EXPONENT)), math.exp(min(high, _LARGEST_EXPONENT))


def span_log(a: Span) -> Span:
    low, high = a
    return math.log(max(low, _SMALLEST_POSITIVE)), math.log(max(high, _SMALLEST_POSITIVE))


def span_sqrt(a: Span) -> Span:
    low, high = a
    return math.sqrt(max(low, 0.0)), math.sqrt(max(high, 0.0))


def span_pow(a: Span, b: Span) -> Span:
    """a^b is exp(b log a), except that a fixed whole exponent also allows a negative base."""
    exponent, highest_exponent = b
    if exponent != highest_exponent or exponent != math.floor(exponent):
        return span_exp(span_mul(b, span_log(a)))
    base_low, base_high = a
    from_low = base_low ** abs(exponent)
    from_high = base_high ** abs(exponent)
    low = min(from_low, from_high)
    high = max(from_low, from_high)
    if base_low < 0.0 < base_high:
        low = min(low, 0.0)  # an even power has its minimum at 0, between the ends
    if exponent >= 0.0:
        return low, high
    return span_div((1.0, 1.0), (low, high))


def span_cos(a: Span) -> Span:
    """The extremes are at the ends, unless the span holds a crest (a whole turn) or a trough (half a turn on)."""
    start, end = a
    first_turn = start / (2.0 * math.pi)
    last_turn = end / (2.0 * math.pi)
    holds_crest = math.floor(last_turn) >= first_turn
    holds_trough = math.floor(last_turn - 0.5) >= first_turn - 0.5
    high = 1.0 if holds_crest else max(math.cos(start), math.cos(end))
    low = -1.0 if holds_trough else min(math.cos(start), math.cos(end))
    return low, high


def span_sin(a: Span) -> Span:
    """sin x is cos(x - pi / 2)."""
    start, end = a
    return span_cos((start - math.pi / 2.0, end - math.pi / 2.0))


def span_min(a: Span, b: Span) -> Span:
    a_low, a_high = a
    b_low, b_high = b
    return min(a_low, b_low), min(a_high, b_high)


def span_max(a: Span, b: Span) -> Span:
    a_low, a_high = a
    b_low, b_high = b
    return max(a_low, b_low), max(a_high, b_high)


# What generated source may call, by name.
OPERATIONS: dict[str, Callable[..., Span]] = {
    "point": point,
    "around": around,
    "span_add": span_add,
    "span_neg": span_neg,
    "span_mul": span_mul,
    "span_div": span_div,
    "span_exp": span_exp,
    "span_log": span_log,
    "span_sqrt": span_sqrt,
    "span_pow": span_pow,
    "span_cos": span_cos,
    "span_sin": span_sin,
    "span_min": span_min,
    "span_max": span_max,
}
