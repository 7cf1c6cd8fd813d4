"""What `converge` found."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from compare.outcomes.outcome import Outcome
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


@dataclass(frozen=True, eq=False)
class OutcomeAtSize:
    """A named outcome in the runs of one size. Errors are differences from the `ode`, over the outcome's `scale`.

    Attributes
    ----------
    bias
        The error of the mean of the runs.
    typical
        The root mean square of the errors of single runs.
    squares
        Their mean square and its bootstrap replicates, if there are enough.
    """

    outcome: Outcome
    population: int
    first_cases: int
    counted: int
    ode: float
    scale: float
    bias: Interval[float]
    typical: Interval[float]
    squares: np.ndarray | None

    def write(self, error: float) -> str:
        """As a bare number of days or people, or a percentage. `word` follows it."""
        return self.outcome.write_amount(error * self.scale, self.ode)

    def write_size(self, error: float) -> str:
        return self.write(error).removeprefix("+")

    @property
    def word(self) -> str:
        return self.outcome.word_after_amount(self.ode)


@dataclass(frozen=True, eq=False)
class NamedFindings:
    """One named outcome, on the `ladder` and with the scenario's own first cases.

    `needed` is the population at which a typical run meets the tolerance. It is None if the `floor` is too high for
    any to, or if it cannot be estimated, for the reason `why_not`.
    """

    outcome: Outcome
    ladder: Sequence[OutcomeAtSize]
    own_start: Sequence[OutcomeAtSize]
    floor: Interval[float] | None = None
    needed: Interval[float] | None = None
    why_not: str | None = None

    @property
    def extrapolated(self) -> bool:
        if self.needed is None:
            return False
        return not self.ladder[0].population <= self.needed.value <= self.ladder[-1].population

    @property
    def enough_already(self) -> bool:
        """Whether the smallest size is, so that the population needed is only known to be less."""
        return self.needed is not None and self.needed.high < self.ladder[0].population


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
    named
        The same questions, of each named outcome.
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
    named: Sequence[NamedFindings] = ()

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
