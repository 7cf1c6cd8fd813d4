"""The final size of an epidemic. No formula covers every model and graph, so the ODE is followed to its end."""

from dataclasses import dataclass

import numpy as np

from deterministic.analysis.cycle import Cycle
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.stepper import Stepper

_LONGEST = 20_000  # days, or about 55 years: a limit on the work when R0 is all but 1
_DAYS_BETWEEN_LOOKS = 10.0  # without commuting. Each look restarts the solver

# An epidemic is over when the infected are not rising, and are below both of these.
_SHARE_LEFT = 1e-9  # of all cases so far: the ODE's own tolerance
_PEOPLE_LEFT = 1e-4


@dataclass(frozen=True)
class _Stretch:
    """So many days at work (`away`) or at home. With `turn`, it begins with a journey."""

    length: float
    away: bool = False
    turn: bool = False


def final_size(cycle: Cycle) -> np.ndarray:
    """By zone, the people ever infected, first cases included, if the cycle's parameters hold for ever."""
    mean = cycle.mean
    model = mean.model
    if model.replenishes or model.timed or not model.infections or not model.can_die_out:
        raise Unsolvable("it needs one epidemic that ends, under rates that do not depend on t")

    between_looks = [_Stretch(_DAYS_BETWEEN_LOOKS)]
    if cycle.pieces:
        between_looks = [_Stretch(piece.length, piece.away, piece.turn) for piece in cycle.pieces]

    stepper = Stepper(mean)
    state = mean.initial_state()
    ever_infected = state[list(model.infected_people)].sum(axis=0)  # by row
    infections = list(model.infections_of_people)
    t = 0.0
    while t < _LONGEST:
        infected_before = state[mean.infected].sum()
        for stretch in between_looks:
            if stretch.turn:
                state = stepper.travel(state, cycle.epoch, stretch.away)
            advance = stepper.advance(state, t, t + stretch.length, cycle.epoch, stretch.away)
            state = advance.state
            ever_infected = ever_infected + advance.fired[infections].sum(axis=0)
            t += stretch.length
        if state[mean.infected].sum() <= min(infected_before, _SHARE_LEFT * ever_infected.sum(), _PEOPLE_LEFT):
            return mean.by_zone(ever_infected)
    raise Unsolvable(f"the epidemic has not ended after {_LONGEST:,} days")
