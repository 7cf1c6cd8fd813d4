"""The population at which an error meets the tolerance, and the floor that may keep it from doing so."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from compare.stats.bootstrap import percentile
from compare.stats.equivalence import round_figure
from compare.stats.intervals import Interval, exactly


def find_floor(
    sizes: np.ndarray, biases: Sequence[Interval[float]], mean_squares: np.ndarray
) -> Interval[float] | None:
    """A bias that is surely there at the largest size, and that has not shrunk as finite-size effects do.

    Those fall as 1 / N, and are a small part of the distance once they fall at all.
    """
    before, last = biases[-2:]
    size_before, last_size = sizes[-2:]
    is_sure = last.low > 0
    has_not_shrunk = last.value > before.value * (size_before / last_size) ** 0.4
    is_much_of_the_distance = last.value**2 > 0.4 * mean_squares[-1]
    return last if is_sure and has_not_shrunk and is_much_of_the_distance else None


def population_needed(
    table: pd.DataFrame, squares: np.ndarray, floor: Interval[float] | None, tolerance: float
) -> Interval[float] | None:
    """From distance^2 = floor^2 + c / N, with c from the two sizes whose distance is nearest the tolerance."""
    if floor is not None and floor.value >= tolerance:
        return None
    nearest = np.argsort(np.abs(np.log(np.maximum(squares[:, 0], 1e-300) / tolerance**2)))[:2]
    noise = squares
    if floor is not None:
        noise = np.maximum(squares - table.bias.to_numpy()[:, None] ** 2, 0)
    constants = table.population.to_numpy()[:, None] * noise
    constant = percentile(np.average(constants[nearest], axis=0, weights=table.counted.to_numpy()[nearest]))
    floor = floor or exactly(0.0)

    def needed(constant: float, floor: float) -> float:
        room = tolerance**2 - floor**2
        return max(round_figure(constant / room), 1) if room > 0 else np.inf

    return Interval(
        needed(constant.value, floor.value), needed(constant.low, floor.low), needed(constant.high, floor.high)
    )


def absolute(bias: Interval[float]) -> Interval[float]:
    """The size of a bias, whichever its sign."""
    return Interval(abs(bias.value), max(bias.low, -bias.high, 0.0), max(-bias.low, bias.high))
