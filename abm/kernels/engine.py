"""`gillespie` and `tau`: prepares a scenario's arrays, and runs its kernel on them."""

import numpy as np

from abm.kernels import layout
from abm.kernels.cache import load_kernel, structure_source
from abm.kernels.sampling import seeds
from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import build_timeline
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


class KernelEngine:
    """Threads can share one. It leaps if given an `error`."""

    def __init__(self, scenario: Scenario, error: float | None, until_extinct: bool) -> None:
        self.system = system = build_system(scenario)
        self.error = error
        self.places = layout.geography(system)
        self.timeline = build_timeline(system)
        self.parameters = np.array([epoch.parameters for epoch in system.epochs])
        self.initial = np.ascontiguousarray(system.initial)
        at_rest = system.model.rests_without_infection and not isinstance(self.places, layout.Routes)
        self.stop_when_extinct = at_rest or (until_extinct and system.model.can_die_out)
        self.kernel = load_kernel(structure_source(system, leaping=error is not None))

    def run(self, seed: int, first: int, count: int, stop: np.ndarray) -> Runs:
        """Runs `first` onwards. Setting `stop[0]` from another thread ends them early, with no use to the result."""
        system = self.system
        shape = (count, self.timeline.output[-1] + 1, system.zones)
        people = np.zeros((*shape, len(system.compartment_of)), dtype=np.int64)
        incidence = np.zeros((*shape, len(system.model.transitions)), dtype=np.int64)
        work = layout.workspace(system, self.places, stop)
        leaps = None if self.error is None else layout.leap_space(system, self.places, self.error)
        states = seeds(seed, first, count)
        self.kernel(
            self.places, work, leaps, self.timeline, self.parameters, self.initial,
            self.stop_when_extinct, states, people, incidence,
        )  # fmt: skip
        if work.fault[0] >= 0:
            raise system.bad_rate(int(work.fault[0]), int(work.fault[1]), *work.fault[2:])
        return system.reported(people, incidence)
