"""Half the width of a 95% interval. The experiments have hundreds of runs, so the normal approximation will do."""

import math

_Z = 1.96  # the normal distribution has 2.5% above this


def share_margin(share: float, runs: int) -> float:
    """For the share of so many runs in which something happened."""
    return _Z * math.sqrt(share * (1 - share) / runs)


def mean_margin(deviation: float, runs: int) -> float:
    """For the mean of so many runs, which have this standard deviation."""
    return _Z * deviation / math.sqrt(runs)
