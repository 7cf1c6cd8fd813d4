"""The `ode` engine. It stops at every commute, change, pulse and output time, so it cannot step over one."""

import numpy as np

from deterministic.solving.compiled.choosing import takes_compiled_path
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import Stepper, pulses_by_day, segments
from deterministic.solving.trajectory import GeneralTrajectory, Trajectory
from zonemodel.limits import require_memory
from zonemodel.results import run_bytes
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario

_COPIES_OF_RESULT = 3.0  # a rule of thumb: it is held with the stages and strata apart, and with them merged


def solve(
    scenario: Scenario, times: np.ndarray | None = None, *, among_many: bool = False, one_off: bool = False
) -> Runs:
    """The one run of the ODE. `times`, which must begin with 0, replaces the scenario's output times.

    `among_many` says that the caller solves enough others to repay loading compiled code even for a small graph.
    `one_off` says that it needs no other, and no stochastic kernel, so that compiling would be most of its wait.
    """
    require_memory(_COPIES_OF_RESULT * run_bytes(scenario), "the ODE's result", "Raise run.every.")
    mean = MeanField(scenario)
    trajectory = _begin(mean, among_many, one_off)
    ahead = list(segments(mean, times))
    outputs = 1 + sum(segment.is_output for segment in ahead)
    people = np.empty((outputs, mean.zones, len(mean.model.compartments)))
    incidence = np.empty((outputs, mean.zones, len(mean.model.transitions)))

    output = 0
    people[output], incidence[output] = trajectory.report()
    for segment in ahead:
        trajectory.cross(segment)
        if segment.is_output:
            output += 1
            people[output], incidence[output] = trajectory.report()

    # The new first axis is that of runs.
    return mean.system.reported(people[None], incidence[None])


def _begin(mean: MeanField, among_many: bool, one_off: bool) -> Trajectory:
    """On day 0, after its pulses."""
    stepper = Stepper(mean)
    state = stepper.pulse(mean.initial_state(), pulses_by_day(mean).get(0, ())).state
    return start_trajectory(stepper, state, among_many=among_many, one_off=one_off)


def start_trajectory(
    stepper: Stepper, state: np.ndarray, *, among_many: bool = False, one_off: bool = False
) -> Trajectory:
    """From this state, with the solver that suits the scenario."""
    if not takes_compiled_path(stepper.mean, among_many, one_off):
        return GeneralTrajectory(stepper, state)

    # Loaded here, so that a small ODE never waits for Numba.
    from deterministic.solving.compiled.trajectory import CompiledTrajectory

    return CompiledTrajectory(stepper, state)
