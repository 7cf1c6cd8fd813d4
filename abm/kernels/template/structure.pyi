"""What `abm.kernels.cache` generates for a model. All of it is constant when the kernels compile."""

from typing import Any

COMPARTMENTS: int
TRANSITIONS: int
SOURCE: Any  # column by transition; a birth comes from column COMPARTMENTS
TARGET: Any  # column by transition; a death goes to column COMPARTMENTS + 1
CHANGE: Any  # by transition and compartment
INFECTED: Any  # by column
ZONE_BY_ZONE: bool  # commuting, or no mobility
COMMUTING: bool
MIGRATION: bool
TIMED: bool  # some rate depends on t
CONSTANT_N: bool  # no transition changes N
LEAPING: bool

def rates(x: Any, own: Any, p: Any, t: float) -> tuple[float, ...]: ...
def ceilings(x: Any, own: Any, p: Any, t: float, until: float) -> tuple[float, ...]: ...
def spans(x: Any, own: Any, p: Any, t: float, until: float, reach: float) -> tuple[tuple[float, float], ...]: ...
