"""Whole starting counts for another total population."""

from collections.abc import Sequence

import numpy as np

from zonemodel.errors import InputError
from zonemodel.zones import largest_remainder


def resize_counts(initial: np.ndarray, infected: Sequence[int], population: int) -> np.ndarray:
    """Counts by zone and compartment that add up to `population`, by largest remainder. One first case remains."""
    ratio = population / initial.sum()
    counts = np.zeros_like(initial)
    for column in range(1, initial.shape[1]):
        counts[:, column] = largest_remainder(initial[:, column], round(initial[:, column].sum() * ratio))
    cases = np.where(np.isin(np.arange(initial.shape[1]), infected), initial, 0)
    if cases.any() and not counts[cases > 0].any():
        counts.flat[cases.argmax()] = 1
    if counts.sum() > population:
        counts = largest_remainder(initial.ravel(), population).reshape(initial.shape)
        if cases.any() and not counts[cases > 0].any():
            raise InputError(f"{population:,} people are too few to keep this scenario's start. Choose a larger size.")
        return counts
    rest = largest_remainder(initial.sum(axis=1), population) - counts.sum(axis=1)
    for _ in range(-rest[rest < 0].sum()):  # a zone that shrank below its first cases borrows from the largest
        rest[rest.argmax()] -= 1
    counts[:, 0] += np.maximum(rest, 0)
    return counts
