"""What `converge` found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from compare.stats.intervals import Interval
from compare.studies.converge.settings import ConvergeSettings
from zonemodel.scenario import Scenario


@dataclass(frozen=True)
class Predictions:
    """What the ODE, its Jacobian and the linear noise approximation say without a run. None is not known.

    A constant is a distance times the square root of the population.
    """

    noise_constant: float | None
    equilibrium_constant: float | None
    floor: float | None
    population_needed: float | None
    relaxation_rate: float | None


@dataclass(frozen=True, eq=False, repr=False)
class ConvergeFindings:
    """Distances are root mean squares over runs, relative to the ODE.

    Attributes
    ----------
    ladder
        A row for each size.
    fit, equilibrium_fit, bias_slope
        Slopes on log axes: of the distance from the ODE, from the equilibrium, and of the mean of the runs.
    floor
        The distance that no population removes, if there is one.
    needed
        The population at which the distance meets the tolerance, if any does.
    relaxation
        The rate at which fluctuations about the equilibrium decay, a day.
    other_start
        The people for each first case, if the sizes do not start as the scenario does.
    own_start
        A row for each size that was run with the scenario's own number of first cases.
    """

    scenario: Scenario
    settings: ConvergeSettings
    notes: Sequence[str]
    ladder: pd.DataFrame
    fit: Interval[float]
    equilibrium_fit: Interval[float]
    bias_slope: float | None
    floor: Interval[float] | None
    needed: Interval[float] | None
    relaxation: Interval[float]
    predicted: Predictions
    other_start: float | None
    own_start: pd.DataFrame = field(default_factory=pd.DataFrame)

    @property
    def slope(self) -> float:
        """Of the distance against the population, on log axes. Theory gives -1/2."""
        return float(self.fit.value)

    @property
    def slope_interval(self) -> tuple[float, float]:
        """Its 95% interval."""
        return self.fit.low, self.fit.high

    @property
    def population_needed(self) -> int | None:
        """At which a typical run lies within the tolerance of the ODE. None if no population is enough."""
        return None if self.needed is None else int(self.needed.value)

    @property
    def first_cases_needed(self) -> int | None:
        """The first cases that go with `population_needed`. It is not known to be enough with fewer."""
        if self.needed is None:
            return None
        return self.first_cases_among(self.needed.value)

    def first_cases_among(self, population: float) -> int:
        """In the ladder's proportion, and at least one if it has any."""
        largest = self.ladder.iloc[-1]
        if not largest.first_cases:
            return 0
        return max(round(population * largest.first_cases / largest.population), 1)

    @property
    def extrapolated(self) -> bool:
        """Whether `population_needed` lies outside the sizes that were run."""
        if self.needed is None:
            return False
        return not self.ladder.population.min() <= self.needed.value <= self.ladder.population.max()
