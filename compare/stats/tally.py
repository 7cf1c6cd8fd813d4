"""An ensemble, reduced as its runs arrive. Each run leaves a few dozen numbers, whatever the number of zones."""

import numpy as np

from compare.stats.intervals import LEVEL, Interval, from_moments, of_share
from compare.stats.outcomes import ENDEMIC, Measure
from zonemodel.results import Runs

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
    """`reference` is the ODE's own record. A run counts if it is major and, for the endemic level, still infected."""

    def __init__(self, measure: Measure, reference: Runs) -> None:
        self.measure, self.reference = measure, {key: value[0] for key, value in reference.items()}
        self.runs = 0
        self.outcomes = Moments(self.reference["outcomes"])
        self.arrival = Moments(self.reference["arrival"])
        self.plain_mean = Moments(self.reference["curves"][:, -1])
        self.invaded = np.zeros(len(measure.residents))
        self._kept: dict[str, list[np.ndarray]] = {
            key: [] for key in ("outcomes", "size", "extinction", "totals", "curves")
        }

    def add(self, record: Runs) -> None:
        size, extinction = record["size"][:, -1], record["extinction"]
        counted = self._counted(size, extinction)
        self.outcomes.add(np.where(counted[:, :, None], record["outcomes"], np.nan))
        self.arrival.add(record["arrival"][size > self.measure.cut])
        self.plain_mean.add(record["curves"][:, :, -1])
        self.invaded += (record["size"][:, :-1] >= np.maximum(_INVADED * self.reference["size"][:-1], 1)).sum(axis=0)
        room = max(_CURVES - self.runs, 0)
        kept = {
            "outcomes": record["outcomes"][:, :, [*self.measure.watched, -1]],
            "size": size,
            "extinction": extinction,
        }
        for key, values in (kept | {key: record[key][:room] for key in ("totals", "curves") if room}).items():
            self._kept[key].append(values.copy())
        self.runs += len(size)

    def _counted(self, size: np.ndarray, extinction: np.ndarray) -> np.ndarray:
        lasting = np.array([name == ENDEMIC for name in self.measure.names])
        return (size > self.measure.cut)[:, None] & (np.isinf(extinction)[:, None] | ~lasting)

    def __getitem__(self, key: str) -> np.ndarray:
        """By run. `outcomes` and `curves` have the watched zones and then the total on their last axis."""
        self._kept[key] = [np.concatenate(self._kept[key])]
        return self._kept[key][0]

    @property
    def major(self) -> np.ndarray:
        return self["size"] > self.measure.cut

    @property
    def counted(self) -> np.ndarray:
        """By run and outcome."""
        return self._counted(self["size"], self["extinction"])

    def sample(self, name: str) -> np.ndarray:
        """An outcome in total, in the runs that count for it."""
        index = self.measure.names.index(name)
        return self["outcomes"][self.counted[:, index], index, -1]

    def typical(self, key: str) -> np.ndarray:
        """The kept `curves` or `totals` of the runs that count for every outcome, or else of the major ones."""
        values = self[key]
        for chosen in (self.counted[: len(values)].all(axis=1), self.major[: len(values)]):
            if chosen.any():
                return values[chosen]
        return values

    def major_share(self, level: float = LEVEL) -> Interval:
        return of_share(int(self.major.sum()), self.runs, level)

    @property
    def separable(self) -> bool:
        """Whether few runs ended near the cut, or were still going below it."""
        size, cut = self["size"], self.measure.cut
        unclear = ((size > cut / 1.5) & (size < cut * 1.5)) | ((size <= cut) & np.isinf(self["extinction"]))
        return cut < 0 or (self.measure.separable and unclear.sum() <= max(0.1 * self.major.sum(), 1))
