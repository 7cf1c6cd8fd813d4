"""What `threshold` found."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from compare.studies.threshold.settings import ThresholdSettings
from zonemodel.scenario import Scenario


@dataclass(frozen=True, eq=False, repr=False)
class ThresholdFindings:
    """`swept` is what was multiplied, and `sweep` has a row for each size and R0.

    `estimates` has a row for each size, with the threshold and the range of R0 in which the ODE misleads.
    """

    scenario: Scenario
    settings: ThresholdSettings
    notes: Sequence[str]
    swept: str
    sweep: pd.DataFrame
    estimates: pd.DataFrame

    @property
    def at_largest_size(self) -> pd.Series:
        return self.estimates.iloc[-1]

    @property
    def threshold(self) -> float | None:
        """The R0 at which the runs of the largest size start to have major outbreaks."""
        value = self.at_largest_size.threshold
        return None if np.isnan(value) else float(value)
