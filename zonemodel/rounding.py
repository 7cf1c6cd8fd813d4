"""Whole people from fractions, by largest remainder, so that totals stay exact."""

import numpy as np


def largest_remainder(amounts: np.ndarray, whole: int) -> np.ndarray:
    """Whole numbers in proportion to `amounts` that add up to `whole`."""
    if whole == 0:
        return np.zeros(len(amounts), dtype=np.int64)
    exact = amounts * (whole / amounts.sum(dtype=float))
    one_group = np.zeros(len(amounts), dtype=np.int64)
    return round_within(exact, one_group, np.array([whole]))


def round_within(exact: np.ndarray, group: np.ndarray, totals: np.ndarray) -> np.ndarray:
    """Round `exact` so that the entries of each `group` add up to its entry in `totals`.

    All are rounded down. The people that a group then lacks go, one each, to its entries that lost the most, and in a
    tie to the earlier.
    """
    counts = np.floor(exact).astype(np.int64)
    missing = totals - np.bincount(group, counts, len(totals)).astype(np.int64)
    order = np.lexsort((counts - exact, group))  # by group, and within it the largest remainder first
    sorted_group = group[order]
    start_of_group = np.searchsorted(sorted_group, sorted_group)
    rank_in_group = np.arange(len(order)) - start_of_group
    rounded_up = order[rank_in_group < missing[sorted_group]]
    counts[rounded_up] += 1
    return counts
