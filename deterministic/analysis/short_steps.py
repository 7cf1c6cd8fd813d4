"""Following commuters for a final size, in one or a few steps from each journey to the next.

Journeys cut the run into stretches of hours, so the steps are short anyway. The `ode` engine then spends its time on
a method of order 8 and on starting it anew, or else on loading compiled code. A final size is far less sensitive than a
curve, since an error in timing does not change it, and order 5 gives it to about nine digits.

The method is that of Cash and Karp (1990), whose six stages give an estimate of the error too. Whatever is at all
difficult is left to the `ode` engine.
"""

import numpy as np

from deterministic.solving.field import Field
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import Segment, Stepper
from zonemodel.language.expression import JUMPING

_COUPLING = (  # by stage, the weights of those before it
    np.array([]),
    np.array([1 / 5]),
    np.array([3 / 40, 9 / 40]),
    np.array([3 / 10, -9 / 10, 6 / 5]),
    np.array([-11 / 54, 5 / 2, -70 / 27, 35 / 27]),
    np.array([1631 / 55296, 175 / 512, 575 / 13824, 44275 / 110592, 253 / 4096]),
)
_FIFTH_ORDER = np.array([37 / 378, 0, 250 / 621, 125 / 594, 0, 512 / 1771])
_FOURTH_ORDER = np.array([2825 / 27648, 0, 18575 / 48384, 13525 / 55296, 277 / 14336, 1 / 4])

# On the relative error of the fourth order in one step. The fifth is what is kept, and is far closer.
_TOLERANCE = 1e-7

# Rules of thumb. Beyond either, the `ode` engine is the quicker.
_MOST_STEPS = 3  # in one stretch
_MOST_UNKNOWNS = 25_000


class TooDifficult(Exception):
    """The rates are too fast for these steps, or one has a value that no rate can have."""


def short_steps_suit(mean: MeanField) -> bool:
    """Whether people commute, in not too many groups, under rates that neither jump nor depend on time."""
    width, rows = mean.shape
    transitions = mean.model.transitions
    if not mean.periodic or (width + len(transitions)) * rows > _MOST_UNKNOWNS:
        return False
    return not any(step.rate.uses("time", *JUMPING) for step in transitions)


class ShortSteps:
    """A `Trajectory` for segments without pulses. It may raise `TooDifficult` at any of them."""

    def __init__(self, stepper: Stepper, state: np.ndarray) -> None:
        self._stepper = stepper
        self._mean = stepper.mean
        self._state = state
        self._fired = np.zeros((len(self._mean.model.transitions), state.shape[1]))
        self._steps = {False: 1, True: 1}  # that a stretch has needed so far: at home, and away

    def cross(self, segment: Segment) -> None:
        """Through the journey at its start, and the segment itself."""
        if segment.turn:
            self._state = self._stepper.travel(self._state, segment.epoch, segment.away)
        field = self._mean.field(segment.epoch, segment.away)
        for steps in range(self._steps[segment.away], _MOST_STEPS + 1):
            if self._try_steps(field, steps, (segment.end - segment.start) / steps):
                self._steps[segment.away] = steps
                return
        raise TooDifficult

    def report(self) -> tuple[np.ndarray, np.ndarray]:
        """By home: the people in each compartment, and each transition's count since the last report."""
        fired = self._fired
        self._fired = np.zeros_like(fired)
        return self._mean.by_zone(self._state), self._mean.by_zone(fired)

    def _try_steps(self, field: Field, steps: int, length: float) -> bool:
        """Take so many, unless the error of one is too large."""
        state = self._state
        fired = self._fired
        with np.errstate(all="ignore"):
            for _ in range(steps):
                drifts, fluxes = self._stages(field, state, length)
                state = state + length * _weighted(_FIFTH_ORDER, drifts)
                if not self._is_accurate(state, length * _weighted(_FIFTH_ORDER - _FOURTH_ORDER, drifts)):
                    return False
                state = np.maximum(state, 0)
                fired = fired + np.maximum(length * _weighted(_FIFTH_ORDER, fluxes), 0)
        self._state = state
        self._fired = fired
        return True

    def _stages(self, field: Field, state: np.ndarray, length: float) -> tuple[np.ndarray, np.ndarray]:
        """By stage, the drift and the flux."""
        drifts = np.empty((len(_COUPLING), *state.shape))
        fluxes = np.empty((len(_COUPLING), *self._fired.shape))
        at_stage = state
        for stage, weights in enumerate(_COUPLING):
            if stage:
                at_stage = state + _weighted(length * weights, drifts[:stage])
            fluxes[stage] = field.flux(at_stage, 0.0)
            drifts[stage] = field.drift(at_stage, fluxes[stage])
        if not fluxes[0].min() >= 0:  # it may be NaN
            raise TooDifficult
        return drifts, fluxes

    def _is_accurate(self, state: np.ndarray, error: np.ndarray) -> bool:
        """Beside the people of each row, so that no village is lost among cities, and beside the infected of all."""
        error = np.abs(error)
        in_each_row = error.sum(axis=0) <= _TOLERANCE * state.sum(axis=0)
        infected = self._mean.infected
        in_the_infected = error[infected].sum() <= _TOLERANCE * state[infected].sum()
        return bool(in_each_row.all() and in_the_infected)


def _weighted(weights: np.ndarray, by_stage: np.ndarray) -> np.ndarray:
    """The sum over the stages."""
    return (weights @ by_stage.reshape(len(weights), -1)).reshape(by_stage.shape[1:])
