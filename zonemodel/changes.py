"""Changes over time, such as a lockdown."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

MOBILITY = "mobility"  # stands for all travel, beside the parameters in `set` and `scale`


@dataclass(frozen=True, eq=False)
class Change:
    """For a stretch of time, some parameters or the travel are set or scaled.

    Attributes
    ----------
    day, until
        It holds from `day` up to, but not on, `until`, which is infinite if it never ends.
    zones
        By zone, whether its parameters change.
    edges
        By edge, whether its travel changes.
    set, scale
        New values, and factors, by the name of a parameter or by `MOBILITY`.
    written
        Its table in the scenario.
    """

    day: float
    until: float
    zones: np.ndarray
    edges: np.ndarray
    set: Mapping[str, float]
    scale: Mapping[str, float]
    written: Mapping[str, object]

    def holds_on(self, day: float) -> bool:
        """Whether the change is in force at this time."""
        return self.day <= day < self.until

    def mask_for(self, name: str) -> np.ndarray:
        """Where a name in `set` or `scale` changes: travel on edges, and a parameter in zones."""
        if name == MOBILITY:
            return self.edges
        return self.zones
