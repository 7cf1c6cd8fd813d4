"""One engine's runs at one size, with their verdict and the theory that goes beside them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from abm.engines import Engine
from compare.judging.by_stratum import judge_strata
from compare.judging.by_zone import judge_zones
from compare.judging.copies import needs_individuals, varies_in_time
from compare.judging.fates import Fates, fates, typical_distance
from compare.judging.persistence import Persistence, persistence
from compare.judging.reference import Reference, infected_in_all
from compare.judging.tally import Tally
from compare.judging.verdict import Judgement
from compare.outcomes.course import TOTAL
from compare.stats.bootstrap import variance_ratio
from compare.stats.equivalence import DIFFERS
from compare.stats.intervals import UNKNOWN, Interval
from compare.words import capitalised, people
from deterministic.analysis.master import QuasiStationary, quasi_stationary
from deterministic.analysis.noise.covariance import prevalence_variance

SUPPLIED = "supplied"  # stands for an engine's name, for runs made elsewhere
_FAR_FROM_PREDICTED = 2  # a factor in the variance, at which a predicted band is 40% too wide or 30% too narrow


@dataclass(frozen=True)
class EndemicTheory:
    """The prevalence at the `equilibrium`, its `variance` by linear noise, and `exact` values, where each is known."""

    equilibrium: float | None
    variance: float | None
    exact: QuasiStationary | None


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`engine` is None for runs made elsewhere. `looks` is how often --runs auto could have stopped."""

    engine: Engine | None
    reference: Reference
    tally: Tally
    judgement: Judgement
    tolerance: float
    looks: int
    seed: int

    @property
    def name(self) -> str:
        return self.engine.name if self.engine else SUPPLIED

    @property
    def title(self) -> str:
        return self.engine.title if self.engine else SUPPLIED

    @property
    def takes_agent(self) -> bool:
        return self.engine is not None and self.engine.takes_agent

    @property
    def population(self) -> int:
        return self.reference.scenario.population

    @property
    def size(self) -> str:
        """In words, and without any vectors."""
        return f"{people(self.reference.measure.residents.sum())} people"

    @property
    def label(self) -> str:
        return f"{capitalised(self.title)}, {self.size}"

    @cached_property
    def zones(self) -> pd.DataFrame:
        return judge_zones(self.tally, self.reference.scenario.zones, self.tolerance, self.judgement.level)

    @property
    def zones_that_differ(self) -> list[str]:
        return sorted(set(self.zones.zone[self.zones.verdict == DIFFERS]))

    @cached_property
    def strata(self) -> pd.DataFrame:
        return judge_strata(self.tally, self.judgement, self.tolerance)

    @property
    def strata_that_differ(self) -> list[str]:
        """In any outcome, in the order of the strata."""
        wrong = set(self.strata.stratum[self.strata.verdict == DIFFERS])
        return [name for name in self.tally.measure.strata if name in wrong]

    @cached_property
    def fates(self) -> Fates:
        return fates(self.tally)

    @cached_property
    def typical_distance(self) -> float:
        return typical_distance(self.tally)

    @cached_property
    def persistence(self) -> Persistence:
        return persistence(self.tally)

    def lasting(self, kept: np.ndarray) -> np.ndarray:
        """Of the tally's `curves` or `totals`, the runs that count for every outcome: survivors, if it is endemic."""
        return kept[self.tally.counted()[: len(kept)].all(axis=1)]

    @cached_property
    def variance_ratio(self) -> Interval[float]:
        """Of the total prevalence, against the linear noise approximation."""
        predicted = self.reference.variances
        if isinstance(predicted, str):
            return UNKNOWN
        return variance_ratio(self.lasting(self.tally.curves)[:, :, TOTAL], predicted.prevalence, self.seed)

    @property
    def bears_out_linear_noise(self) -> bool:
        """Whether the runs' variance is near the predicted one. A few runs refute nothing, however wrong it is."""
        predicted = self.reference.variances
        if isinstance(predicted, str):
            return False
        if not predicted.prevalence.any():  # nobody is infected, so there is no wave to begin on a few cases
            return True
        return 1 / _FAR_FROM_PREDICTED <= self.variance_ratio.value <= _FAR_FROM_PREDICTED

    @property
    def refutes_linear_noise(self) -> bool:
        """Whether the runs' variance is surely far from the predicted one."""
        ratio = self.variance_ratio
        return ratio.high < 1 / _FAR_FROM_PREDICTED or ratio.low > _FAR_FROM_PREDICTED

    @cached_property
    def endemic_theory(self) -> EndemicTheory | None:
        """None unless the ODE settles under constant rates."""
        analysis = self.reference.analysis
        scenario = self.reference.scenario
        if not self.reference.measure.is_endemic or varies_in_time(scenario):
            return None
        state = analysis.endemic
        level = self.tally.ode_curve[self.reference.shape.late].mean()
        if state is not None and not abs(level / infected_in_all(state, scenario) - 1) < 0.25:
            return None  # it is another equilibrium than this ODE's, as of a strain that is never seeded
        covariance = analysis.endemic_covariance
        return EndemicTheory(
            equilibrium=None if state is None else infected_in_all(state, scenario),
            variance=None if covariance is None else prevalence_variance(analysis.mean, covariance)[TOTAL],
            exact=None if needs_individuals(scenario) else quasi_stationary(analysis.mean),
        )
