"""What the driver needs of an engine. `abm.kernels.cache` generates this module, as an import of the engine's own."""

import numpy as np

from abm.kernels.layout.places import Places
from abm.kernels.layout.work import Work

def advance(
    places: Places,
    work: Work,
    scratch: tuple[object, ...] | None,
    parameters: np.ndarray,
    epoch: int,
    zone: int,
    phase: int,
    t: float,
    end: float,
    rng: np.ndarray,
    fresh: bool,
) -> None:
    """Take one zone from `t` to `end` or, where zones interact, all of them. Then `zone` is 0.

    `parameters` are the epoch's, by zone. Epochs in which people travel alike share their arrays in `places`, and
    `epoch` indexes those. Unless `fresh`, the rates at the end of the last call still hold.
    """
