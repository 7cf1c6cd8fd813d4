"""An ensemble, reduced as its runs arrive. Each run leaves a few dozen numbers, whatever the number of zones."""

import numpy as np

from compare.stats.intervals import LEVEL, Interval, from_moments, of_share
from compare.stats.outcomes import ENDEMIC, Measure
from zonemodel.runs import Runs

_CURVES = 400  # runs whose curves are kept for the bands
_INVADED = 0.1  # a zone is invaded once it has had this share of the ODE's cases


class Moments:
    """Running count, mean and variance of each cell, leaving out NaN."""

    def __init__(self, near: np.ndarray) -> None:
        self._near = np.nan_to_num(near)
        self.count, self._sum, self._squares = np.zeros((3, *near.shape))

    def add(self, values: np.ndarray) -> None:
        offsets = np.nan_to_num(values - self._near)
        self.count += np.isfinite(values).sum(axis=0)
        self._sum += offsets.sum(axis=0)
        self._squares += (offsets**2).sum(axis=0)

    @property
    def mean(self) -> np.ndarray:
        return self._near + self._sum / np.where(self.count > 0, self.count, np.nan)

    def interval(self, level: float = LEVEL) -> Interval:
        count = np.where(self.count > 1, self.count, np.nan)
        return from_moments(self.count, self.mean, (self._squares - self._sum**2 / count) / (count - 1), level)


class Tally:
    """`reference` is the ODE's own record.

    A run counts for an outcome if it is major and, for the endemic level, still infected. Where minor and major
    outbreaks cannot be told apart, leaving some out would bias the rest, so all count, unless `split` decides.
    """

    def __init__(self, measure: Measure, reference: Runs, split: bool | None = None) -> None:
        self.measure, self.reference = measure, {key: value[0] for key, value in reference.items()}
        self.runs, self._split = 0, split
        self._outcomes = {split: Moments(self.reference["outcomes"]) for split in (False, True)}
        self.arrival = Moments(self.reference["arrival"])
        self.plain_mean = Moments(self.reference["curves"][:, -1])
        self.invaded = np.zeros(len(measure.residents))
        self._kept: dict[str, list[np.ndarray]] = {}

    def add(self, record: Runs) -> None:
        size, extinction = record["size"][:, -1], record["extinction"]
        for split, moments in self._outcomes.items():
            moments.add(np.where(self._counted(size, extinction, split)[:, :, None], record["outcomes"], np.nan))
        self.arrival.add(record["arrival"][self.measure.is_major(size, extinction)])
        self.plain_mean.add(record["curves"][:, :, -1])
        self.invaded += (record["size"][:, :-1] >= np.maximum(_INVADED * self.reference["size"][:-1], 1)).sum(axis=0)
        room = max(_CURVES - self.runs, 0)
        watched = record["outcomes"][:, :, [*self.measure.watched, -1]]
        kept = {"outcomes": watched, "size": size, "extinction": extinction}
        for key, values in (kept | {key: record[key][:room] for key in ("totals", "curves") if room}).items():
            self._kept.setdefault(key, []).append(values.copy())
        self.runs += len(size)

    def _counted(self, size: np.ndarray, extinction: np.ndarray, split: bool) -> np.ndarray:
        lasting = np.array([name == ENDEMIC for name in self.measure.names])
        major = self.measure.is_major(size, extinction) | (not split)
        return major[:, None] & (np.isinf(extinction)[:, None] | ~lasting)

    def __getitem__(self, key: str) -> np.ndarray:
        """By run. `outcomes` and `curves` have the watched zones and then the total on their last axis."""
        self._kept[key] = [np.concatenate(self._kept[key])]
        return self._kept[key][0]

    @property
    def major(self) -> np.ndarray:
        return self.measure.is_major(self["size"], self["extinction"])

    @property
    def separable(self) -> bool:
        """Whether few runs ended near the cut, or were still going below it."""
        size, cut = self["size"], self.measure.cut
        unclear = ((size > cut / 1.5) & (size < cut * 1.5)) | ((size <= cut) & np.isinf(self["extinction"]))
        return cut < 0 or bool(self.measure.separable and unclear.sum() <= max(0.1 * self.major.sum(), 1))

    @property
    def split(self) -> bool:
        """Whether minor outbreaks are left out."""
        return self.measure.cut >= 0 and self.separable if self._split is None else self._split

    @property
    def outcomes(self) -> Moments:
        """By outcome and zone, over the runs that count."""
        return self._outcomes[self.split]

    def counted(self, split: bool | None = None) -> np.ndarray:
        """By run and outcome."""
        return self._counted(self["size"], self["extinction"], self.split if split is None else split)

    def sample(self, name: str) -> np.ndarray:
        """An outcome in total, in the runs that count for it."""
        index = self.measure.names.index(name)
        return self["outcomes"][self.counted()[:, index], index, -1]

    def typical(self, key: str) -> np.ndarray:
        """The kept `curves` or `totals` of the runs that count for every outcome, or else for any."""
        values = self[key]
        counted = self.counted()[: len(values)]
        return next((values[rows] for rows in (counted.all(axis=1), counted.any(axis=1)) if rows.any()), values)

    def major_share(self, level: float = LEVEL) -> Interval:
        return of_share(int(self.major.sum()), self.runs, level)
