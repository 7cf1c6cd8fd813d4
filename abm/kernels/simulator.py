"""Prepares a scenario's arrays, and runs a compiled kernel on them."""

import numpy as np

from abm.kernels.cache import KernelSource, load_kernel
from abm.kernels.generating import structure_source
from abm.kernels.layout.places import build_places
from abm.kernels.layout.schedule import URN_ROWS, build_epoch_arrays, build_pulse_arrays
from abm.kernels.layout.work import FAULT_DAY, FAULT_RATE, FAULT_TRANSITION, FAULT_ZONE, build_work, private_zeros
from abm.kernels.lean.bundles import lend
from abm.kernels.sampling import seeds
from zonemodel.compiling.system import build_system
from zonemodel.compiling.timeline import between_jumps, build_timeline
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario


class KernelSimulator:
    """One scenario, set up for the engine whose `source` a subclass names. Threads can share one."""

    source: KernelSource

    def __init__(self, scenario: Scenario, until_extinct: bool) -> None:
        system = build_system(scenario)
        self.system = system
        self.places = build_places(system)
        timeline = build_timeline(system)
        self.timeline = between_jumps(timeline, system)
        cuts = np.append(0.0, timeline.end)
        # What kernels only read is lent once, for all calls.
        self._places = lend(self.places)
        self._timeline = lend(self.timeline)
        self._epochs = lend(build_epoch_arrays(system))
        self._pulses = lend(build_pulse_arrays(system, cuts))
        self._initial = lend(system.initial)
        self.rests_from = int(np.searchsorted(cuts, system.rests_from(until_extinct)))
        self.kernel = load_kernel(self.source, structure_source(system))

    def scratch(self) -> tuple[object, ...] | None:
        """Arrays of the engine's own for one call of the kernel. The driver hands them to its `advance`."""
        return None

    def run(self, seed: int, first: int, count: int, stop: np.ndarray, room: Runs | None = None) -> Runs:
        """Runs `first` onwards. Setting `stop[0]` from another thread ends them early, with no use to the result.

        They are written into `room`, which must hold zeros, unless the kernel counts stages that a result does not.
        """
        system = self.system
        outputs = self.timeline.output[-1] + 1
        of_people = (count, outputs, system.zones, len(system.model.compartments))
        of_incidence = (count, outputs, system.zones, len(system.model.transitions))
        if room is None or (room.people.shape, room.incidence.shape) != (of_people, of_incidence):
            room = Runs(np.zeros(of_people, dtype=np.int64), np.zeros(of_incidence, dtype=np.int64))
        people = room.people
        incidence = room.incidence
        work = build_work(system, self.places, stop)
        self.kernel(
            self._places,
            work,
            self.scratch(),
            self._timeline,
            self._epochs,
            self._pulses,
            private_zeros(URN_ROWS, system.zones),
            self._initial,
            self.rests_from,
            seeds(seed, first, count),
            people,
            incidence,
        )
        fault = work.fault
        if fault[FAULT_TRANSITION] >= 0:
            transition = int(fault[FAULT_TRANSITION])
            raise system.bad_rate(transition, int(fault[FAULT_ZONE]), fault[FAULT_DAY], fault[FAULT_RATE])
        return system.reported(people, incidence)
