"""What NumPy would do in one call. As plain loops they allocate nothing, and become vector instructions."""

import numpy as np

from deterministic.solving.compiled.jit import inner, summing


@summing
def add(into: np.ndarray, factor: float, values: np.ndarray) -> None:
    """into += factor * values."""
    for index in range(len(into)):
        into[index] += factor * values[index]


@inner
def copy(into: np.ndarray, values: np.ndarray) -> None:
    """As many rows as `into` has."""
    target = into.flat
    source = values.flat
    for index in range(into.size):
        target[index] = source[index]


@inner
def clear(values: np.ndarray) -> None:
    """Set all to 0."""
    target = values.flat
    for index in range(values.size):
        target[index] = 0.0


@inner
def all_between(values: np.ndarray, low: float, high: float) -> bool:
    """NaN is between nothing."""
    inside = 0
    for value in values.flat:
        inside += low < value < high
    return inside == values.size


@summing
def total_of(values: np.ndarray) -> float:
    """The sum."""
    total = 0.0
    for index in range(len(values)):
        total += values[index]
    return total
