"""How far runs lie from a trajectory, and how that shrinks with the population."""

from dataclasses import dataclass, field

import numpy as np
from scipy import stats

from compare.stats.intervals import FEWEST_RUNS, LEVEL, UNKNOWN, Interval
from compare.stats.outcomes import ENDEMIC, Measure, late
from zonemodel.runs import Runs

RESAMPLES = 2000
_BATCHES = 20


@dataclass(frozen=True)
class Relaxation:
    """`shape`, by zone and compartment, picks the slowest mode out of a run's departure from `centre`."""

    shape: np.ndarray = field(repr=False)
    centre: np.ndarray = field(repr=False)
    window: np.ndarray = field(repr=False)
    lag: int


@dataclass(frozen=True)
class Gauge:
    """Reduces each run to its `gap` from the ODE by time and zone, in units of the ODE's own L2 norm.

    It follows the infected, or every compartment if none is.
    """

    measure: Measure
    ode: np.ndarray = field(repr=False)
    equilibrium: np.ndarray | None = field(repr=False)
    relaxation: Relaxation | None
    label: str

    def follow(self, people: np.ndarray) -> np.ndarray:
        infected = list(self.measure.infected)
        return people[..., infected].sum(axis=-1) if infected else people.reshape(*people.shape[:-2], -1)

    @property
    def norm(self) -> float:
        return float(np.linalg.norm(self.follow(self.ode)))

    def __call__(self, runs: Runs) -> Runs:
        record, followed, times = self.measure(runs), self.follow(runs["people"]), self.measure.times
        counted = (
            self.measure.is_major(record["size"][:, -1], record["extinction"]) | (not self.measure.separable)
        ) & (np.isinf(record["extinction"]) | (ENDEMIC not in self.measure.names))
        result = {"counted": counted, "gap": (followed - self.follow(self.ode)) / self.norm}
        if self.equilibrium is not None:
            settled = followed[:, late(times) & at_midnight(times)] - self.equilibrium
            result["settled"] = (settled**2).sum(axis=2).mean(axis=1) / (self.equilibrium**2).sum()
        if slow := self.relaxation:
            mode = np.einsum("rtzc,zc->rt", runs["people"][:, slow.window] - slow.centre, slow.shape)
            early, later = mode[:, : -slow.lag], mode[:, slow.lag :]
            result["moments"] = np.stack([later * early.conj(), early * early.conj(), early, later], axis=1).mean(
                axis=2
            )
        return result


def at_midnight(times: np.ndarray) -> np.ndarray:
    whole = times % 1 == 0
    return whole if whole[late(times)].any() else np.ones(len(times), dtype=bool)


class Rung:
    """The runs at one size: each one's squared distance, and sums in a few batches for the distance of their mean."""

    def __init__(self) -> None:
        self.runs = 0
        self._kept: dict[str, list[np.ndarray]] = {}
        self._sums: list[np.ndarray] = []
        self._counts = np.zeros(_BATCHES)

    def add(self, record: Runs) -> None:
        counted = record["counted"]
        self.runs += len(counted)
        gaps = record["gap"][counted]
        for gap in gaps:
            batch = int(self._counts.sum()) % _BATCHES
            self._sums[batch : batch + 1] = [gap.ravel() + (self._sums[batch] if self._counts[batch] else 0)]
            self._counts[batch] += 1
        kept = {key: record[key][counted] for key in ("settled", "moments") if key in record}
        for key, values in (kept | {"squares": (gaps**2).sum(axis=(1, 2))}).items():
            self._kept.setdefault(key, []).append(values)

    def __getitem__(self, key: str) -> np.ndarray:
        return np.concatenate(self._kept.get(key, [np.zeros(0)]))

    def bias(self) -> Interval:
        """The distance of the mean, less what the noise of a finite sample adds, with a jackknife over the batches."""
        size = len(self._sums)
        if size < FEWEST_RUNS:
            return UNKNOWN
        sums, counts = np.array(self._sums), self._counts[:size]
        products, pairs = sums @ sums.T * (1 - np.eye(size)), np.outer(counts, counts) * (1 - np.eye(size))
        square = products.sum() / pairs.sum()
        without = (products.sum() - 2 * products.sum(axis=0)) / (pairs.sum() - 2 * pairs.sum(axis=0))
        half = stats.t.isf((1 - LEVEL) / 2, size - 1) * np.sqrt((size - 1) * without.var())
        return Interval(*np.sqrt(np.maximum([square, square - half, square + half], 0)).tolist())


def resample(values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The mean of the values, then its bootstrap replicates, stretched as Student's t stretches a small sample."""
    count, mean = len(values), values.mean(axis=0)
    replicates = np.array([values[rng.integers(count, size=count)].mean(axis=0) for _ in range(RESAMPLES)])
    stretch = stats.t.isf(0.025, count - 1) / stats.norm.isf(0.025) * np.sqrt(count / (count - 1))
    positive = np.isrealobj(values) and replicates.min() > 0
    return np.concatenate(
        [[mean], mean * (replicates / mean) ** stretch if positive else mean + (replicates - mean) * stretch]
    )


def percentile(replicates: np.ndarray) -> Interval:
    """From the estimate followed by its replicates."""
    return Interval(
        float(replicates[0]),
        *np.quantile(replicates[1:], [(1 - LEVEL) / 2, (1 + LEVEL) / 2], method="nearest").tolist(),
    )


def log_slope(sizes: np.ndarray, values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By weighted least squares, for each column of `values`."""
    return np.polyfit(np.log(sizes), np.log(np.maximum(values, 1e-300)), 1, w=np.sqrt(weights))[0]


def relaxation_rate(moments: np.ndarray, days: float, rng: np.random.Generator) -> Interval:
    """In the linear noise approximation, a mode's autocorrelation after `days` has the modulus exp(-rate x days)."""
    if len(moments) < FEWEST_RUNS:
        return UNKNOWN
    product, square, early, later = resample(moments, rng).T
    return percentile(-np.log(np.abs((product - later * early.conj()) / (square - early * early.conj()))) / days)
