"""Disease-free and endemic states.

Newton's method alone would not do: conserved totals make the Jacobian J singular, and it may land on negative counts or
on the wrong equilibrium. So the search takes implicit Euler steps in a made-up time (pseudo-transient continuation):

    (1 / step - J) change = residual.

Short steps follow the ODE, and long ones are Newton's. Every step keeps each conserved total, so the search ends at
the equilibrium that has the totals of the start.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from deterministic.analysis.cycle import MIDNIGHT, Cycle, Imbalance
from deterministic.analysis.implicit import shifted_jacobian
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.meanfield import MeanField
from zonemodel.model import NOBODY

# Compartments x rows, above which no equilibrium is searched for. Each step factorises a matrix of this size for every
# node, and the limit keeps an analysis from taking hours.
MOST_STATES = 30_000

# The control of the steps, in days. All are rules of thumb, which trade the number of steps against failed ones.
_CAUTIOUS_STEP = 0.5  # the first, from far away: short beside the course of an infection
_BOLD_STEP = 1e4  # the first, from a nearby equilibrium
_LONGEST_STEP = 1e10  # 1 / step has to keep the matrix regular
_GROWTH = 4  # of the step, after one that succeeded
_GROWTH_WITHOUT_INFECTION = 30  # births, deaths and travel are linear or nearly so
_SHRINKAGE = 5  # of the step, after one that failed
_MOST_STEPS = 400
_MOST_RETRIES = 40

_NO_CONVERGENCE = "the search for it did not converge"

# A population that has changed by such a factor is taken to have no equilibrium to reach.
_EXPLODED = 1e9
_VANISHED = 1e-9

_NEUTRAL_EXPONENT = 1e-9  # per day. Growth rates are found to this tolerance, so a smaller one is not growth

# The hazards of infection from outside, per day. They fall slowly at first, while the state still depends on them.
_OUTSIDE_FORCES = 10.0 ** np.array([-1, -2, -3, -4, -5, -6, -7, -9, -11, -13, -15, -17])
_EXTINCT = 1e-11  # a prevalence below this is less than one person on Earth
# If the infected sustain themselves, the last fall of the force hardly changes their number. If not, it cuts that
# tenfold at the threshold, and a hundredfold below it.
_LEVELLED_OFF = 0.9


@dataclass(frozen=True)
class Equilibrium:
    """A steady state of the ODE or, under commuting, a day that repeats.

    `equilibrium["I"]` is short for `equilibrium.people["I"]`.

    Attributes
    ----------
    people : dict of str to numpy.ndarray
        For each compartment, its people by zone. Under commuting they are counted by home, at midnight.
    residual : float
        The most by which any count misses being steady, in people a day.
    stable : bool or None
        Whether it is locally stable, which it is unless `leading_exponent` is positive. None if that is unknown.
    leading_exponent : float or None
        The rate per day at which the slowest disturbance dies away (negative) or the fastest grows (positive).
        Conserved totals are left out. None if it could not be computed.
    """

    people: dict[str, np.ndarray]
    residual: float
    stable: bool | None
    leading_exponent: float | None

    def __getitem__(self, compartment: str) -> np.ndarray:
        """The people of one compartment, by zone."""
        return self.people[compartment]


def describe(cycle: Cycle, states: np.ndarray, exponent: float | None) -> Equilibrium:
    """Steady states in the scenario's own zones and compartments."""
    mean = cycle.mean
    by_zone = mean.system.merge_stages(mean.by_zone(states[MIDNIGHT]))
    people = dict(zip(mean.scenario.model.compartments, by_zone.T, strict=True))
    residual = float(np.abs(cycle.imbalance(states).residual).max())
    stable = None if exponent is None else bool(exponent < _NEUTRAL_EXPONENT)
    return Equilibrium(people, residual, stable, exponent)


def disease_free(cycle: Cycle) -> np.ndarray:
    """The states at which the ODE settles when the first cases are made susceptible again."""
    mean = cycle.mean
    states = cycle.start
    if not mean.model.can_die_out and _infects_from_outside(cycle, states):
        raise Unsolvable("people are infected even while nobody is infectious")

    # Only compartments that someone can reach without infection are searched. The others stay exactly empty.
    occupied = np.flatnonzero(states.any(axis=(0, 2))).tolist()
    reachable = mean.model.reachable({NOBODY, *occupied}, avoiding=mean.model.infected)
    cells = cycle.cells(np.isin(np.arange(len(mean.model.compartments)), list(reachable)))
    if len(cells):
        states = settle(cycle, states, cells, growth=_GROWTH_WITHOUT_INFECTION)

    # A zone that drains keeps a trace of people, who would give it an R0 of its own.
    states[states < 1e-13 * states.max()] = 0
    return states


def _infects_from_outside(cycle: Cycle, states: np.ndarray) -> bool:
    """Whether the infected change while there are none, once every other cell has at least one person."""
    infected = cycle.mean.infected
    one_more_uninfected = states + np.where(infected, 0, 1)[:, None]
    return bool(cycle.imbalance(one_more_uninfected).residual[:, infected].any())


def endemic(cycle: Cycle, start: np.ndarray) -> np.ndarray | None:
    """The states of the equilibrium with infection, or None if there is none.

    A force of infection from outside is added, which makes a positive state easy to find, and is then taken away by
    steps. What remains is the upper branch, whether it is close to the threshold, far above it or unstable.
    """
    mean = cycle.mean
    if not mean.model.replenishes:
        return None
    per_unit_force = _outside_infection(mean)
    states = start
    if not per_unit_force.nnz:  # all infections are births, which the force cannot cause: begin with the first cases
        states = cycle.through_the_day(mean.initial_state())

    cells = np.arange(mean.size)
    step = _CAUTIOUS_STEP
    infected_by_force = []
    for force in _OUTSIDE_FORCES:
        states = settle(cycle, states, cells, forcing=force * per_unit_force, step=step)
        step = _BOLD_STEP
        infected = states[MIDNIGHT, mean.infected].sum()
        if infected < _EXTINCT * states[MIDNIGHT].sum():
            return None
        infected_by_force.append(infected)

    *_, before_last, last = infected_by_force
    if last > _LEVELLED_OFF * before_last:
        return settle(cycle, states, cells, step=_BOLD_STEP)
    return None


def _outside_infection(mean: MeanField) -> sparse.csr_array:
    """From a flat state to its drift, if each of the model's infections had a hazard of 1."""
    width, rows = mean.shape
    in_one_row = np.zeros((width, width))
    for index in mean.model.infections:
        source = mean.model.transitions[index].source
        if source != NOBODY:
            in_one_row[:, source] += mean.rates.stoichiometry[:, index]
    return sparse.kron(sparse.csr_array(in_one_row), sparse.eye_array(rows), format="csr")


def settle(
    cycle: Cycle,
    states: np.ndarray,
    cells: np.ndarray,
    forcing: sparse.csr_array | None = None,
    step: float = _CAUTIOUS_STEP,
    growth: float = _GROWTH,
) -> np.ndarray:
    """New states, in which these cells have run to rest. `forcing @ state` is added to the drift."""
    search = _Search(cycle, states, cells, forcing)
    for _ in range(_MOST_STEPS):
        imbalance = search.imbalance()
        if search.is_at_rest(imbalance):
            return search.states
        if cycle.mean.size > MOST_STATES:  # checked only now, since a start that is at rest needs no search
            raise Unsolvable(
                f"it is not searched for above {MOST_STATES:,} states, and this scenario has {cycle.mean.size:,}"
            )
        taken = search.take_step(imbalance.residual, step)
        step = min(growth * taken, _LONGEST_STEP)
        search.check_population()
    raise Unsolvable(_NO_CONVERGENCE)


class _Search:
    """States on their way to rest. Residuals are by node and flat cell."""

    def __init__(self, cycle: Cycle, states: np.ndarray, cells: np.ndarray, forcing: sparse.csr_array | None) -> None:
        self.cycle = cycle
        self.cells = cells
        self.forcing = forcing
        self.states = states.copy()
        self.flat = self.states.reshape(len(states), -1)  # a view: writing to it changes `states`
        self.population = max(states[MIDNIGHT].sum(), 1.0)  # at the start, as a scale

    def imbalance(self) -> Imbalance:
        unforced = self.cycle.imbalance(self.states)
        residual = unforced.residual.reshape(self.flat.shape)
        turnover = unforced.turnover.reshape(self.flat.shape)
        if self.forcing is not None:
            residual = residual + self.flat @ self.forcing.T
            turnover = turnover + self.flat @ abs(self.forcing).T
        return Imbalance(residual, turnover)

    def is_at_rest(self, imbalance: Imbalance) -> bool:
        # A cell's inflow and outflow must match to 12 digits. One that is draining never does that, so it is enough to
        # be lost in the rounding of the busiest cell or, if all are draining, to be nothing beside the population.
        turnover = imbalance.turnover
        allowed = 1e-12 * turnover + 1e-16 * turnover.max() + 1e-20 * self.population
        balanced = np.abs(imbalance.residual) <= allowed
        return bool(balanced[:, self.cells].all())

    def take_step(self, residual: np.ndarray, step: float) -> float:
        """Move the states by this step, or by a shorter one if it fails. Returns the step that was taken."""
        current = self.flat[:, self.cells]
        # A count may overshoot 0 by the error of the linear solve, but no more.
        lowest = -1e-6 * current - 1e-13 * self.population
        for _ in range(_MOST_RETRIES):
            try:
                factors = shifted_jacobian(self.cycle, self.states, 1 / step, self.cells, self.forcing, rough=True)
                change = factors.solve(residual[:, self.cells].ravel())
            except RuntimeError:  # the matrix is singular: 1 / step is exactly the rate of a growing mode
                step /= _SHRINKAGE
                continue
            moved = current + change.reshape(len(current), -1)
            if (moved >= lowest).all():
                self.flat[:, self.cells] = np.maximum(moved, 0)
                return step
            step /= _SHRINKAGE
        raise Unsolvable(_NO_CONVERGENCE)

    def check_population(self) -> None:
        people = self.states[MIDNIGHT].sum()
        if people > _EXPLODED * self.population:
            raise Unsolvable("the population grows without bound, as births exceed deaths")
        if people < _VANISHED * self.population and self.cycle.mean.scenario.population:
            raise Unsolvable("the population dies out, as deaths exceed births")
