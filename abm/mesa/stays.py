"""How much exposure it takes to end a stay in a compartment."""

import math
from collections.abc import Callable
from random import Random

from zonemodel.durations import Duration


def threshold_sampler(duration: Duration | None, random: Random) -> Callable[[], float]:
    """Thresholds with mean 1. At a constant hazard, a stay has their distribution and the mean 1 / hazard.

    Without a `duration` they are exponential, which is what makes the hazard a rate of leaving (Sellke 1983).
    """
    if duration is None:
        uniform = random.random
        log = math.log
        return lambda: -log(1.0 - uniform())  # by inversion; `uniform` can give 0, but never 1
    if duration.shape:
        shape = duration.shape
        return lambda: random.gammavariate(shape, 1 / shape)
    if duration.cv:
        # A lognormal has cv^2 = exp(variance) - 1, and the mean exp(mu + variance / 2).
        variance = math.log1p(duration.cv**2)
        return lambda: random.lognormvariate(-variance / 2, math.sqrt(variance))
    return lambda: 1.0  # a fixed stay
