"""What `threshold` found."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

import numpy as np
import pandas as pd

from compare.stats.intervals import Interval
from compare.studies.threshold.settings import ThresholdSettings
from compare.studies.threshold.spread import Reach
from compare.studies.threshold.start import Drift, Start
from zonemodel.scenario import Scenario


class Lack(Enum):
    """Why the runs show no threshold."""

    NO_CROSSING = auto()  # the sweep stays on one side of 1
    NO_THEORY = auto()  # there is no branching curve to fit
    OUT_OF_REACH = auto()  # R0 is that of zones which the first case cannot infect
    NO_OUTBREAKS = auto()
    FEW_OUTBREAKS = auto()
    OVERLAP = auto()  # of minor and major outbreaks
    UNBOUNDED = auto()  # the interval of the fit
    NO_SPREAD = auto()
    DRIFT = auto()  # of the reproduction number, while an outbreak gets going


@dataclass(frozen=True, eq=False)
class AtOneSize:
    """What the runs among so many people show.

    Attributes
    ----------
    sweep, reaches
        The points, in the order of R0.
    threshold, lack
        The R0 at which major outbreaks begin or, if that is unknown, why.
    stays_local
        Whether local outbreaks fail to spread between zones. The threshold is then that of spread.
    clear_from
        The lowest R0 with major outbreaks that can be told from minor ones, or NaN.
    cut_short_to
        The highest R0 at which immunity builds up in time to halve the ODE's outbreak.
    outcomes, misleads
        The columns by which the ODE is judged above 1, and the range of R0 about 1 in which it misleads.
    """

    population: int
    sweep: pd.DataFrame
    reaches: Sequence[Reach]
    threshold: Interval[float]
    lack: Lack | None
    stays_local: bool
    clear_from: float
    cut_short_to: float | None
    outcomes: Sequence[str]
    misleads: tuple[float, float] | None
    separable_from_predicted: float

    def row(self) -> dict[str, object]:
        """Of estimates.csv."""
        misleads_from, misleads_to = self.misleads or (np.nan, np.nan)
        return {
            "population": self.population,
            "threshold": self.threshold.value,
            "low": self.threshold.low,
            "high": self.threshold.high,
            "misleads_from": misleads_from,
            "misleads_to": misleads_to,
            "width": np.nan_to_num(misleads_to - misleads_from),
            "separable_from_predicted": self.separable_from_predicted,
            "stays_local": self.stays_local,
        }


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdFindings:
    """The sweep at each size.

    Attributes
    ----------
    swept
        What was multiplied.
    drift
        How far the reproduction number moves from its value at the `start`, even without infection.
    days
        The longest that a run lasts.
    own_r0
        The scenario's own value of the reproduction number that governs the `start`.
    immune
        The share of people who cannot be infected at the start.
    by_size
        From the smallest to the largest.
    """

    scenario: Scenario
    settings: ThresholdSettings
    notes: Sequence[str]
    swept: str
    start: Start
    drift: Drift
    days: float
    own_r0: float
    immune: float
    by_size: Sequence[AtOneSize]

    @cached_property
    def sweep(self) -> pd.DataFrame:
        """A row for each size and R0."""
        return pd.concat([each.sweep for each in self.by_size], ignore_index=True)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """A row for each size, with the threshold and the range of R0 in which the ODE misleads."""
        return pd.DataFrame([each.row() for each in self.by_size])

    @property
    def leading(self) -> AtOneSize:
        """What the answer is about: the scenario's own size or, if that was not run, the nearest by ratio."""
        return min(self.by_size, key=lambda each: abs(np.log(each.population / self.scenario.population)))

    @property
    def threshold(self) -> float | None:
        """The R0 at which the runs of the leading size start to have major outbreaks."""
        if self.leading.lack:
            return None
        return self.leading.threshold.value
