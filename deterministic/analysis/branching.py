"""The chance that an infection takes off, from the multitype branching process."""

import numpy as np
from scipy import stats

from deterministic.analysis.cycle import ENTERING, STAGES, Unsolvable, krylov_solve
from deterministic.analysis.invasion import Invasion

MOST_UNKNOWNS = 3_000_000  # nodes x infected cells x levels of infectiousness


def _levels(dispersion: float | None) -> tuple[np.ndarray, np.ndarray]:
    """Levels of infectiousness and their shares: the trapezium rule on the log of a gamma with mean 1."""
    if dispersion is None:
        return np.ones(1), np.ones(1)
    gamma = stats.gamma(dispersion, scale=1 / dispersion)
    step = min(0.5, 0.6 / np.sqrt(dispersion))
    levels = np.exp(np.arange(np.log(max(gamma.ppf(1e-10), 1e-7)), np.log(gamma.isf(1e-12)) + step, step))
    return levels, gamma.pdf(levels) * levels * step


def survival(invasion: Invasion) -> np.ndarray:
    """For one infected person at midnight, by infected compartment and row, the chance that their line lasts.

    It solves the backward equation (1 - u) F'u = V'u by Newton's method from above, which cannot slip to u = 0.
    """
    cycle, weights = invasion.cycle, invasion.weights
    levels, shares = _levels(cycle.mean.scenario.dispersion)
    shape = (-1, cycle.mean.shape[1])
    if len(weights) * len(levels) > MOST_UNKNOWNS:
        raise Unsolvable(f"it is not computed above {MOST_UNKNOWNS:,} unknowns")
    if invasion.r0 <= 1:
        return np.zeros(len(invasion.cells)).reshape(shape)

    def hazard(lasting: np.ndarray) -> np.ndarray:
        """At which one ordinary case starts a line that lasts, given the worth of an infection in each place."""
        return invasion.sense.T @ lasting / weights

    def worth(chance: np.ndarray) -> np.ndarray:
        return invasion.spread.T @ (weights * chance)

    lasting = worth(np.ones(len(weights)))
    for _ in range(100):
        pressure = hazard(lasting)
        factors = [invasion.factors(level * pressure) for level in levels]
        chances = [f.solve(weights * level * pressure, "T") / weights for f, level in zip(factors, levels, strict=True)]
        chance = shares @ np.array(chances)
        miss = worth(chance) - lasting
        if np.abs(miss).max() < 1e-10 * np.abs(lasting).max() * min(1, max(chance.max(), 1e-3)):
            break

        def derivative(change: np.ndarray, parts: tuple = (factors, chances)) -> np.ndarray:
            more = weights * hazard(change)
            terms = (
                s * level * f.solve(more * (1 - u), "T") for s, level, f, u in zip(shares, levels, *parts, strict=True)
            )
            return change - worth(sum(terms) / weights)

        lasting = np.maximum(lasting + krylov_solve(derivative, miss), 0)
        del factors, derivative
    else:
        raise Unsolvable("the branching process did not converge")
    if cycle.pieces:
        first = cycle.pieces[0]
        entering = ENTERING / first.length @ (weights * chance).reshape(len(cycle.weights), -1)[:STAGES]
        chance = cycle.entry(first)[invasion.cells][:, invasion.cells].T @ entering
    return np.clip(chance, 0, 1).reshape(shape)


def by_zone(invasion: Invasion, chances: np.ndarray) -> np.ndarray:
    """For a resident who has just been infected, in whichever way, as often as an early epidemic infects that way."""
    mean = invasion.cycle.mean
    model = mean.model
    ways = invasion.infection_shares * np.isin(model.infections, model.infections_of_people)
    entered = [model.infected.index(model.transitions[index].target) for index in model.infections]
    return mean.by_zone(mean.birth_shares(False) * (ways / (ways.sum() or 1) @ chances[entered]))


def from_first_cases(invasion: Invasion, chances: np.ndarray) -> float:
    """The chance that at least one of the scenario's own first cases starts a major outbreak."""
    mean = invasion.cycle.mean
    each = mean.by_zone(mean.birth_shares(False) * chances)
    return float(1 - np.prod((1 - np.minimum(each, 1)) ** mean.system.initial[:, mean.infected]))
