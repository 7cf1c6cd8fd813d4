"""A run in compiled code, which leaves to the general solver whatever an explicit method cannot follow."""

from dataclasses import replace

import numpy as np

from deterministic.solving.compiled.cohorts import NO_CHANCE, CompiledCohorts
from deterministic.solving.stepper import Segment, Stepper
from deterministic.solving.trajectory import GeneralTrajectory


class CompiledTrajectory:
    """A `Trajectory` for commuting without ageing.

    Attributes
    ----------
    general
        What has taken over for good, from the start of the first segment with a stiff problem, a sliding solution,
        a bad rate or a trough too deep for floating point. Until then it is None.
    """

    def __init__(self, stepper: Stepper, state: np.ndarray) -> None:
        self.general: GeneralTrajectory | None = None
        self._stepper = stepper
        self._cohorts = CompiledCohorts(stepper.mean, state)

    def cross(self, segment: Segment) -> None:
        """Through the journey at its start, the segment itself and the pulses at its end."""
        if self.general is not None:
            self.general.cross(segment)
            return
        cohorts = self._cohorts
        if segment.turn:
            cohorts.travel(bool(segment.away), self._chance(segment))
        if not cohorts.advance(segment.start, segment.end, segment.epoch):
            self._hand_over(segment)
        elif segment.pulses:
            cohorts.regroup()
            pulsed = self._stepper.pulse(cohorts.state, segment.pulses)
            cohorts.restart(pulsed.state)
            cohorts.count(self._stepper.mean.by_zone(pulsed.fired).T)

    def report(self) -> tuple[np.ndarray, np.ndarray]:
        """By home: the people in each compartment, and each transition's count since the last report."""
        if self.general is not None:
            return self.general.report()
        return self._cohorts.report()

    def _chance(self, segment: Segment) -> np.ndarray:
        if segment.away and self._stepper.mean.twins:
            return self._stepper.chance(segment.epoch)
        return NO_CHANCE

    def _hand_over(self, segment: Segment) -> None:
        self._cohorts.regroup()
        _, fired = self._cohorts.report()
        self.general = GeneralTrajectory(self._stepper, self._cohorts.state)
        self.general.fired[:, : len(fired)] = fired.T  # only their homes matter, so the stayers can hold them all
        self.general.cross(replace(segment, turn=False))
