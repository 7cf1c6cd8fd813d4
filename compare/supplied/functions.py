"""Calling and solving a user's own right-hand side."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import solve_ivp

from compare.outcomes.course import LAST_DAY
from zonemodel.compiling.timeline import output_times
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

RightHandSide = Callable[[float, np.ndarray], ArrayLike]
LAYOUT = "y holds the first compartment of every zone, then the second, and so on: S, I, R = y.reshape(3, -1)."
_LONGEST_STEP = 0.25  # days; the solver is not told of the function's jumps, and must not step over a short change


def call(function: RightHandSide, day: float, state: np.ndarray) -> np.ndarray:
    """The function's slope at a flat state. Whatever goes wrong in it is an error that explains the layout."""
    try:
        slope = np.asarray(function(day, state.copy()), dtype=float)
    except Exception as error:
        raise InputError(f"ode(t, y) raised {error!r} for {len(state)} values on day {day:g}. {LAYOUT}") from error
    if slope.size != len(state):
        raise InputError(f"ode(t, y) returned {slope.size} values for {len(state)}. {LAYOUT}")
    return slope.ravel()


def solve_function(function: RightHandSide, scenario: Scenario) -> np.ndarray:
    """People by run (there is one), output time, zone and compartment."""
    times = output_times(scenario)
    solution = solve_ivp(
        lambda day, state: call(function, day, state),
        (0, times[LAST_DAY]),
        scenario.initial.T.ravel().astype(float),
        method="LSODA",  # it copes with a stiff problem without being told
        t_eval=times,
        rtol=1e-9,
        atol=1e-10,
        max_step=_LONGEST_STEP,
    )
    if not solution.success or not np.isfinite(solution.y).all():
        raise InputError(
            f"the given ODE is not finite up to day {times[LAST_DAY]:g}. Check it for a division by 0. {LAYOUT}"
        )
    return solution.y.reshape(-1, len(scenario.zones), len(times)).T[None]
