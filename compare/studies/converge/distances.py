"""The distances of the runs at one size, summed up as they arrive."""

import numpy as np
from scipy import stats

from compare.judging.tally import Rows
from compare.stats.intervals import FEWEST_RUNS, LEVEL, UNKNOWN, Interval
from compare.studies.converge.gauge import Gaps

_BATCHES = 20  # enough for a jackknife, and few enough to keep whatever the number of runs


class Distances:
    """For each run that counts, its squared distance, and what else `Gaps` has of it.

    The gaps themselves are summed in a few batches, for the distance of their mean.
    """

    def __init__(self) -> None:
        self.runs = 0
        self.counted = 0
        self.squares = Rows()
        self.settled = Rows()
        self.moments = Rows()
        self.named = Rows()
        self._sums: list[np.ndarray] = []
        self._counts = np.zeros(_BATCHES)

    def add(self, record: Gaps) -> None:
        self.runs += len(record.counted)
        gaps = record.gap[record.counted]
        for gap in gaps:
            batch = self.counted % _BATCHES
            if batch == len(self._sums):
                self._sums.append(np.zeros(gap.size))
            self._sums[batch] += gap.ravel()
            self._counts[batch] += 1
            self.counted += 1
        self.squares.add((gaps**2).sum(axis=(1, 2)))
        if record.named is not None:
            self.named.add(record.named)
        if record.settled is not None:
            self.settled.add(record.settled[record.counted])
        if record.moments is not None:
            self.moments.add(record.moments[record.counted])

    def bias(self) -> Interval[float]:
        """The distance of the mean of the runs, with a jackknife over the batches.

        The square of a sample's mean is too large by its noise. Products of different batches are not.
        """
        batches = len(self._sums)
        if batches < FEWEST_RUNS:
            return UNKNOWN
        sums = np.array(self._sums)
        counts = self._counts[:batches]
        different = 1 - np.eye(batches)
        products = sums @ sums.T * different
        pairs = np.outer(counts, counts) * different
        square = products.sum() / pairs.sum()
        leaving_one_out = (products.sum() - 2 * products.sum(axis=0)) / (pairs.sum() - 2 * pairs.sum(axis=0))
        half_width = stats.t.isf((1 - LEVEL) / 2, batches - 1) * np.sqrt((batches - 1) * leaving_one_out.var())
        # By chance the estimate can be negative, which no square is. An upper end counted from there could be 0,
        # and so claim that noisy runs have shown there to be no bias at all.
        square = max(square, 0)
        value, low, high = np.sqrt([square, max(square - half_width, 0), square + half_width]).tolist()
        return Interval(value, low, high)
