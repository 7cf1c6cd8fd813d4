"""Gillespie's method for one segment, by the way of travelling."""

import numpy as np

from abm.kernels.jit import pasted
from abm.kernels.layout.places import Places
from abm.kernels.layout.work import Work

from ...kernels.template.structure import MIGRATION, ZONE_BY_ZONE
from . import commuting, migration, sharing


@pasted
def advance(
    places: Places,
    work: Work,
    scratch: None,
    parameters: np.ndarray,
    epoch: int,
    zone: int,
    phase: int,
    t: float,
    end: float,
    rng: np.ndarray,
    fresh: bool,
) -> None:
    """Every event from `t` to `end`. The arguments are those of abm/kernels/template/method.pyi."""
    if ZONE_BY_ZONE:
        commuting.run_zone(places, work, parameters[zone], zone, phase, t, end, rng)
    elif MIGRATION:
        migration.run_network(places, work, parameters, epoch, t, end, rng, fresh)
    else:
        sharing.run_network(places, work, parameters, epoch, t, end, rng)
