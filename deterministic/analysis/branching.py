"""The chance that an infection takes off, from the multitype branching process. The notation is that of `invasion`.

Let u be the chance that the line of one case lasts for ever, by node and infected cell. A case starts lines that last
at the hazard p = F'u, its **pressure**. Its own line lasts if it starts one before it is lost, which is the backward
equation

    L'u = (1 - u) p,        or        (L + diag(p))' u = p.

For SIR in one zone that reads gamma u = (1 - u) beta u, so u = 1 - 1 / R0. Under commuting L' holds minus the time
derivative, and u is periodic.

With individual infectiousness, a case of level v exerts v p. Each level has its own u, and the u in F'u is their mean,
since every new case draws its level afresh.

The unknown is the **worth** of each infection, z = spread' u, which is only as large as the places. Given z, the second
form above is linear in u, and that u gives a new z. Newton's method finds the fixed point. It starts from u = 1 and
comes down, so it cannot slip to the other root, u = 0.

The nodes of a day stand for unequal times, so the adjoint of a matrix A is W^-1 A' W, with W the `weights` of the
nodes. That is why each transpose below has a weight on either side.
"""

from dataclasses import dataclass

import numpy as np

from deterministic.analysis.by_zone import over_strata, split_strata
from deterministic.analysis.cycle import MIDNIGHT, Cycle
from deterministic.analysis.invasion import Invasion
from deterministic.analysis.linear_algebra import krylov_solve
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.meanfield import MeanField

MOST_UNKNOWNS = 3_000_000  # nodes x infected cells x levels. The factors of all levels are in memory at once
_MOST_ITERATIONS = 100  # close to R0 = 1, Newton's method only halves the error at first
_TOLERANCE = 1e-10


@dataclass(frozen=True)
class Levels:
    """The `values` that individual infectiousness takes, and the `shares` of cases that have them."""

    values: np.ndarray
    shares: np.ndarray


def infectiousness_levels(dispersion: float | None) -> Levels:
    """A gamma distribution with mean 1, by the trapezium rule on its logarithm.

    There the density is smooth and falls away on both sides, so the rule converges very fast.
    """
    if dispersion is None:
        return Levels(np.ones(1), np.ones(1))

    from scipy import stats  # loaded here, since that takes longer than most analyses

    gamma = stats.gamma(dispersion, scale=1 / dispersion)
    # For a large dispersion k the logarithm's standard deviation is about k^-1/2, and the step must resolve that.
    step = min(0.5, 0.6 / np.sqrt(dispersion))
    # Cases below a level of 1e-7 may be many, but they infect next to nobody, so leaving them out changes nothing.
    lowest = max(gamma.ppf(1e-10), 1e-7)
    highest = gamma.isf(1e-12)
    values = np.exp(np.arange(np.log(lowest), np.log(highest) + step, step))
    return Levels(values, shares=gamma.pdf(values) * values * step)  # dv = v d(log v)


def _pressure(invasion: Invasion, worth: np.ndarray) -> np.ndarray:
    """p, for a case of level 1, from the worth of infections."""
    return invasion.sense.T @ worth / invasion.weights


def _worth(invasion: Invasion, chance: np.ndarray) -> np.ndarray:
    """z, from the chances of the cases that infections make."""
    return invasion.spread.T @ (invasion.weights * chance)


class _Iterate:
    """The backward equation, solved at one guess of the worth.

    Attributes
    ----------
    chances
        For each level, a vector of cases: u.
    chance
        A vector of cases: u, averaged over the levels.
    miss
        A vector of infections: the worth that this u implies, less the guess.
    """

    def __init__(self, invasion: Invasion, levels: Levels, worth: np.ndarray) -> None:
        self._invasion = invasion
        self._levels = levels
        self._guess = worth
        weights = invasion.weights
        pressure = _pressure(invasion, worth)
        self._factors = [invasion.loss_factors(level * pressure) for level in levels.values]
        self.chances = []
        for level, factors in zip(levels.values, self._factors, strict=True):
            self.chances.append(factors.solve(weights * level * pressure, "T") / weights)
        self.chance = levels.shares @ np.array(self.chances)
        self.miss = _worth(invasion, self.chance) - worth

    def has_converged(self) -> bool:
        # Near R0 = 1 the derivative of the miss is as small as u, so the miss must be smaller to match. The floor
        # keeps the demand above rounding.
        nearness = min(1, max(self.chance.max(), 1e-3))
        return np.abs(self.miss).max() < _TOLERANCE * np.abs(self._guess).max() * nearness

    def improved_worth(self) -> np.ndarray:
        """After one step of Newton's method."""
        return np.maximum(self._guess + krylov_solve(self._fall_in_miss, self.miss, rough=True), 0)

    def _fall_in_miss(self, more_worth: np.ndarray) -> np.ndarray:
        """Minus the derivative of the miss, in this direction. At each level v, (L + v p)' du = v (1 - u) dp."""
        weights = self._invasion.weights
        more_pressure = weights * _pressure(self._invasion, more_worth)
        more_chance = np.zeros(len(weights))
        by_level = zip(self._levels.shares, self._levels.values, self._factors, self.chances, strict=True)
        for share, level, factors, chance in by_level:
            more_chance += share * level * factors.solve(more_pressure * (1 - chance), "T")
        return more_worth - _worth(self._invasion, more_chance / weights)


def require_small(cycle: Cycle) -> None:
    """Refuse a branching process with too many unknowns."""
    mean = cycle.mean
    levels = infectiousness_levels(mean.scenario.dispersion)
    unknowns = len(cycle.weights) * mean.infected.sum() * len(mean.home) * len(levels.values)
    if unknowns > MOST_UNKNOWNS:
        raise Unsolvable(f"it is not computed above {MOST_UNKNOWNS:,} unknowns, and this scenario has {unknowns:,}")


def survival(invasion: Invasion) -> np.ndarray:
    """For one case at midnight, by infected compartment and row, the chance that its line lasts."""
    levels = infectiousness_levels(invasion.cycle.mean.scenario.dispersion)
    return np.minimum(np.tensordot(levels.shares, survival_by_level(invasion), 1), 1)


def survival_by_level(invasion: Invasion) -> np.ndarray:
    """`survival` for a case of each of the `infectiousness_levels`, which are the first axis."""
    mean = invasion.cycle.mean
    _, rows = mean.shape
    levels = infectiousness_levels(mean.scenario.dispersion)
    require_small(invasion.cycle)
    shape = (len(levels.values), len(invasion.cells) // rows, rows)
    if not invasion.spreads:
        return np.zeros(shape)

    chances = _solve_backward_equation(invasion, levels)
    if invasion.cycle.pieces:
        chances = _at_midnight(invasion, chances)
    return np.clip(chances, 0, 1).reshape(shape)


def _solve_backward_equation(invasion: Invasion, levels: Levels) -> np.ndarray:
    worth = _worth(invasion, np.ones(len(invasion.weights)))
    for _ in range(_MOST_ITERATIONS):
        iterate = _Iterate(invasion, levels, worth)
        if iterate.has_converged():
            return np.array(iterate.chances)
        worth = iterate.improved_worth()
        del iterate  # its factors are large, so they go before the next are made
    raise Unsolvable("the branching process did not converge")


def _at_midnight(invasion: Invasion, chances: np.ndarray) -> np.ndarray:
    """By level and infected cell, u as the day begins, from each level's u at the nodes.

    Collocation sees a case that enters the first piece as the source `entering` at that piece's nodes. So its chance is
    the weighted sum of u against that source, taken back through any journey at midnight.
    """
    cycle = invasion.cycle
    first = cycle.pieces[0]
    weighted = (invasion.weights * chances).reshape(len(chances), len(cycle.weights), -1)
    on_entering = first.entering @ weighted[:, first.nodes]
    return on_entering @ cycle.entry_among(first, invasion.cells)


def by_zone(invasion: Invasion, chances: np.ndarray) -> np.ndarray:
    """The chance of an outbreak from one newly infected resident of each zone, given the result of `survival`.

    If people can be infected in several ways, or in several strata, each counts as often as in an early epidemic.
    """
    mean = invasion.cycle.mean
    weights = _frequencies(invasion)
    if mean.system.has_strata:
        weights = weights * _is_inhabited(invasion)[:, None]
    total = over_strata(mean, weights.sum(axis=1))
    return over_strata(mean, (weights * _of_new_cases(invasion, chances)).sum(axis=1)) / np.where(total > 0, total, 1)


def by_stratum(invasion: Invasion, chances: np.ndarray) -> np.ndarray:
    """As `by_zone`, by zone and stratum. It is NaN where nobody lives."""
    mean = invasion.cycle.mean
    weights = _frequencies(invasion)
    # A stratum that an epidemic never reaches can still have a first case, who is then infected as others are.
    weights[~weights.any(axis=1)] = weights.sum(axis=0)
    total = weights.sum(axis=1)
    chance = (weights * _of_new_cases(invasion, chances)).sum(axis=1) / np.where(total > 0, total, 1)
    return split_strata(mean, np.where(_is_inhabited(invasion), chance, np.nan))


def _frequencies(invasion: Invasion) -> np.ndarray:
    """By zone of the mean field and infection: how often it befalls people of that stratum in an early epidemic."""
    mean = invasion.cycle.mean
    of_people = np.isin(mean.model.infections, mean.model.infections_of_people)
    return np.tile(invasion.infection_shares.T * of_people, (len(mean.scenario.zones), 1))


def _is_inhabited(invasion: Invasion) -> np.ndarray:
    """By zone of the mean field. Births and ageing may have filled a stratum that began empty."""
    mean = invasion.cycle.mean
    return mean.by_zone(invasion.states[MIDNIGHT, list(mean.model.residents)]).sum(axis=1) > 0


def _of_new_cases(invasion: Invasion, chances: np.ndarray) -> np.ndarray:
    """By zone of the mean field and infection, the chance for a resident who has just caught it."""
    mean = invasion.cycle.mean
    model = mean.model
    entered = [model.infected.index(model.transitions[index].target) for index in model.infections]
    if not (mean.periodic and mean.system.ages.any()):
        return _average_over_residents(mean, chances)[:, entered]
    # Ageing has changed the sizes of the groups since the start.
    residents = invasion.states[MIDNIGHT, list(model.residents)].sum(axis=0, keepdims=True)
    return mean.by_zone(residents * chances[entered]) / np.maximum(mean.by_zone(residents), 1e-300)


def from_first_cases(mean: MeanField, chances: np.ndarray) -> float:
    """The chance that any of the scenario's own first cases starts an outbreak. Their lines are independent."""
    lasts = np.minimum(_average_over_residents(mean, chances), 1)  # by zone and infected compartment
    first_cases = mean.system.initial[:, mean.infected]
    return float(1 - np.prod((1 - lasts) ** first_cases))


def _average_over_residents(mean: MeanField, by_row: np.ndarray) -> np.ndarray:
    """By home zone and infected compartment, from values by that compartment and row."""
    shares = mean.spread_out(np.ones(mean.system.initial.shape))
    return mean.by_zone(shares[mean.infected] * by_row)
