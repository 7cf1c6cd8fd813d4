"""What a scenario can add to its model: changes over time, stage durations, and the audit's alternatives."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from zonemodel import limits

MOBILITY = "mobility"  # stands beside the parameters in `set` and `scale`


@dataclass(frozen=True, eq=False)
class Change:
    """From `day` until `until`, parameters in `zones` and travel on `edges` (both are masks) are set or scaled."""

    day: float
    until: float
    zones: np.ndarray
    edges: np.ndarray
    set: Mapping[str, float]
    scale: Mapping[str, float]
    written: Mapping[str, object]


@dataclass(frozen=True)
class Duration:
    """How long a stay in a compartment lasts, relative to the mean that its rates give."""

    distribution: str
    shape: float | None = None
    cv: float | None = None

    @property
    def stages(self) -> int | None:
        """The number of exponential stages that give this distribution, if there is one."""
        if self.distribution == "gamma" and self.shape and self.shape % 1 == 0 and self.shape <= limits.ERLANG_STAGES:
            return int(self.shape)
        return None

    def __str__(self) -> str:
        if self.distribution == "gamma":
            return f"gamma with shape {self.shape:g}"
        return f"lognormal with cv {self.cv:g}" if self.distribution == "lognormal" else self.distribution


@dataclass(frozen=True)
class Alternatives:
    """What `audit` relaxes each assumption to. One left unset is the scenario's own option, or the audit's default."""

    durations: Mapping[str, Duration] = field(default_factory=dict)
    dispersion: float | None = None
    lifespan: float = 14.0
    mosquitoes: float = 1.0
    time_step: float | None = None
