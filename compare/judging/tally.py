"""An ensemble, reduced as its runs arrive. Each run leaves a few dozen numbers, whatever the number of zones."""

import numpy as np

from compare.outcomes.course import ONLY_RUN, TOTAL, ZONES
from compare.outcomes.measure import Measure, Record
from compare.outcomes.outcome import HANDFUL, Outcome
from compare.stats.intervals import LEVEL, Interval, of_share
from compare.stats.moments import Moments

_CURVES = 400  # runs whose curves are kept: ten of them lie beyond each edge of a 95% band
_MISSED = 0.25  # a run has stayed local if the zones that it never invades hold more of the ODE's cases than this
_INVADED = 0.1  # a zone is invaded once it has had this share of the ODE's cases


class Rows:
    """An array that grows along its first axis."""

    def __init__(self) -> None:
        self._parts: list[np.ndarray] = []

    def add(self, rows: np.ndarray) -> None:
        self._parts.append(rows.copy())  # a view would keep its whole batch alive

    def all(self) -> np.ndarray:
        if len(self._parts) > 1:
            self._parts = [np.concatenate(self._parts)]
        return self._parts[0] if self._parts else np.zeros(0)


class Tally:
    """The runs so far, beside `ode`, the ODE's own record.

    A run counts for an outcome if it is major and, for the endemic level, still infected. Where minor and major
    outbreaks cannot be told apart, leaving some out would bias the rest, so all count, unless `split` decides.

    Attributes
    ----------
    arrival
        By zone: the day of the first case, in major outbreaks.
    plain_mean
        By time: the total prevalence of all runs.
    invaded
        By zone: the number of runs that invaded it.
    """

    def __init__(self, measure: Measure, ode: Record, split: bool | None = None) -> None:
        self.measure = measure
        self.ode = ode
        self.runs = 0
        self.arrival = Moments(ode.arrival[ONLY_RUN])
        self.plain_mean = Moments(self.ode_curve)
        self.invaded = np.zeros(len(measure.residents))
        self._split = split
        # Whether to split is known only at the end, so sums by zone are kept both ways.
        self._by_place = {split: Moments(ode.outcomes[ONLY_RUN]) for split in (False, True)}
        self._by_stratum = {split: Moments(ode.by_stratum[ONLY_RUN]) for split in (False, True)}
        self._outcomes = Rows()
        self._size = Rows()
        self._major = Rows()
        self._fills_a_zone = Rows()
        self._extinction = Rows()
        self._lineage_ends = Rows()
        self._stayed_local = Rows()
        self._named = Rows()
        self._totals = Rows()
        self._curves = Rows()

    def add(self, record: Record) -> None:
        size = record.size[:, TOTAL]
        major = self.measure.cut.is_major(record.size, record.extinction)
        for split, moments in self._by_place.items():
            counted = self._counted(major, record.extinction, split)
            moments.add(np.where(counted[:, :, None], record.outcomes, np.nan))
            self._by_stratum[split].add(np.where(counted[:, :, None], record.by_stratum, np.nan))
        self.arrival.add(record.arrival[major])
        self.plain_mean.add(record.curves[:, :, TOTAL])
        invasion = np.maximum(_INVADED * self.ode.size[ONLY_RUN, ZONES], 1)
        self.invaded += (record.size[:, ZONES] >= invasion).sum(axis=0)
        self._outcomes.add(record.outcomes[:, :, [*self.measure.watched, TOTAL]])
        self._size.add(size)
        self._major.add(major)
        self._fills_a_zone.add(self.measure.cut.fills_a_zone(record.size))
        self._extinction.add(record.extinction)
        self._lineage_ends.add(record.lineage_ends)
        self._stayed_local.add(self._is_local(record.size[:, ZONES]))
        room = _CURVES - self.runs
        if room > 0:
            self._named.add(record.named[:room])
            self._totals.add(record.totals[:room])
            self._curves.add(record.curves[:room])
        self.runs += len(size)

    def _is_local(self, cases: np.ndarray) -> np.ndarray:
        """From cases by run and zone: whether a run had a full outbreak in some zone, and missed many others."""
        expected = np.minimum(self.ode.size[ONLY_RUN, ZONES], self.measure.residents)  # one round of an endemic ODE
        has_outbreak = (cases >= np.maximum(expected / 2, HANDFUL)).any(axis=1)
        # A zone with a handful of cases was reached. If a measure then ended the outbreak, the links are not at fault.
        is_missed = cases < np.minimum(_INVADED * expected, HANDFUL)
        missed = is_missed @ np.nan_to_num(expected)
        return has_outbreak & (missed > _MISSED * np.nansum(expected))

    @property
    def ode_curve(self) -> np.ndarray:
        """The ODE's total prevalence."""
        return self.ode.curves[ONLY_RUN, :, TOTAL]

    def ode_value(self, outcome: Outcome) -> float:
        return self.ode.outcomes[ONLY_RUN, self.measure.outcomes.index(outcome), TOTAL]

    @property
    def outcomes(self) -> np.ndarray:
        """By run and outcome, in the watched zones and then in total."""
        return self._outcomes.all()

    @property
    def size(self) -> np.ndarray:
        """Of each run's outbreak, in all zones."""
        return self._size.all()

    @property
    def extinction(self) -> np.ndarray:
        return self._extinction.all()

    @property
    def lineage_ends(self) -> np.ndarray:
        """The day of extinction, by run and lineage."""
        return self._lineage_ends.all()

    @property
    def stayed_local(self) -> np.ndarray:
        """A mask of the runs."""
        return self._stayed_local.all()

    @property
    def named(self) -> np.ndarray:
        """Of the first runs, by time and named outcome."""
        return self._named.all()

    @property
    def totals(self) -> np.ndarray:
        """Of the first runs, by time and compartment."""
        return self._totals.all()

    @property
    def curves(self) -> np.ndarray:
        """The prevalence of the first runs by time, in the watched zones and then in total."""
        return self._curves.all()

    @property
    def major(self) -> np.ndarray:
        """A mask of the runs."""
        return self._major.all()

    def major_share(self, level: float = LEVEL) -> Interval[float]:
        return of_share(int(self.major.sum()), self.runs, level)

    @property
    def separable(self) -> bool:
        """Whether few runs ended near the cut, or were still going below it."""
        cut = self.measure.cut
        if cut.cases is None:
            return True
        near_cut = (self.size > cut.cases / 1.5) & (self.size < cut.cases * 1.5)
        still_going = (self.size <= cut.cases) & np.isinf(self.extinction)
        unclear = ((near_cut | still_going) & ~self._fills_a_zone.all()).sum()
        return bool(cut.separable and unclear <= max(0.1 * self.major.sum(), 1))

    @property
    def split(self) -> bool:
        """Whether minor outbreaks are left out."""
        if self._split is not None:
            return self._split
        return self.measure.cut.cases is not None and self.separable

    @property
    def by_place(self) -> Moments:
        """By outcome and place, over the runs that count."""
        return self._by_place[self.split]

    @property
    def by_stratum(self) -> Moments:
        """By outcome and stratum, over the runs that count."""
        return self._by_stratum[self.split]

    def counted(self, split: bool | None = None) -> np.ndarray:
        """A mask by run and outcome."""
        return self._counted(self.major, self.extinction, self.split if split is None else split)

    def _counted(self, major: np.ndarray, extinction: np.ndarray, split: bool) -> np.ndarray:
        counted = np.ones((len(major), len(self.measure.outcomes)), dtype=bool)
        if split:
            counted[~major] = False
        for index, outcome in enumerate(self.measure.outcomes):
            if outcome.among_survivors:
                counted[:, index] &= np.isinf(extinction)
        return counted

    def in_all_runs(self, outcome: Outcome) -> np.ndarray:
        """An outcome in total, by run."""
        return self.outcomes[:, self.measure.outcomes.index(outcome), TOTAL]

    def sample(self, outcome: Outcome) -> np.ndarray:
        """An outcome in total, in the runs that count for it."""
        counted = self.counted()[:, self.measure.outcomes.index(outcome)]
        return self.in_all_runs(outcome)[counted]

    def typical(self, kept: np.ndarray) -> np.ndarray:
        """Of `curves`, `totals` or `named`, the runs that count for any outcome or, if none does, all."""
        rows = self.counted()[: len(kept)].any(axis=1)
        return kept[rows] if rows.any() else kept
