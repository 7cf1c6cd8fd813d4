"""The exact quasi-stationary distribution, for one closed zone whose only count that matters is the infected."""

from dataclasses import dataclass

import numpy as np

from deterministic.solving.meanfield import MeanField

MOST_PEOPLE = 1_000_000


@dataclass(frozen=True)
class QuasiStationary:
    """`extinction_time` is the mean from this distribution, in days. It is infinite if no float can hold it."""

    mean: float
    variance: float
    extinction_time: float


def quasi_stationary(mean: MeanField) -> QuasiStationary | None:
    """None unless the model is a birth-death chain, as SIS is."""
    model, people = mean.model, mean.scenario.population
    closed = mean.shape == (2, 1) and len(model.infected) == 1 and not mean.rates.stoichiometry.sum(axis=0).any()
    if not (closed and model.can_die_out and 1 < people <= MOST_PEOPLE) or model.timed or len(mean.system.epochs) > 1:
        return None
    infected = np.arange(1.0, people + 1)
    counts = np.where(mean.infected[:, None], infected, people - infected)
    rates, change = (
        mean.rates(counts, counts, mean.system.epochs[0].parameters.T, 0),
        mean.rates.stoichiometry[model.infected[0]],
    )
    up, down = rates[change > 0].sum(axis=0)[:-1], rates[change < 0].sum(axis=0)
    if not ((up > 0).all() and (down > 0).all()):
        return None
    # The net flow down from n + 1 equals the rate of extinction times the chance of being above n. Solved in logs.
    ratio = np.append(0, np.cumsum(np.log(up / down[:-1])))
    tail = np.append(0, np.full(people - 1, -np.inf))
    for _ in range(1000):
        weight = ratio + np.logaddexp.accumulate(tail - ratio) - np.log(down)
        above = np.logaddexp.accumulate(weight[::-1])[::-1]
        settled, tail = np.allclose(np.exp(above - above[0]), np.exp(tail), rtol=0, atol=1e-12), above - above[0]
        if settled:
            break
    shares = np.exp(weight - above[0])
    average = float(shares @ infected)
    return QuasiStationary(
        average, float(shares @ (infected - average) ** 2), np.exp(above[0]) if above[0] < 700 else np.inf
    )
