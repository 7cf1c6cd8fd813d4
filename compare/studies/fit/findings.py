"""What `fit` found."""

from collections.abc import Sequence
from dataclasses import dataclass

from compare.studies.fit.observations import Observations
from compare.studies.fit.settings import FitSettings
from deterministic.solving.fitting import Estimate
from zonemodel.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class FitFindings:
    """`plain` is a one-zone SIR fitted to the same curve, which stands beside the aggregated model."""

    scenario: Scenario
    settings: FitSettings
    notes: Sequence[str]
    observations: Observations
    estimate: Estimate
    plain: Estimate | None

    @property
    def parameters(self) -> dict[str, float]:
        """The fitted values, by name."""
        return self.estimate.values

    @property
    def intervals(self) -> dict[str, tuple[float, float]]:
        """Their 95% intervals."""
        return self.estimate.intervals

    @property
    def error(self) -> float:
        """The relative L2 distance of the fit from the observations."""
        return self.estimate.error
