"""Taking the mean field's state through a run: journeys, pulses, and the smooth segments between them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from deterministic.solving.cohorts import Cohorts, cohorts_pay_off
from deterministic.solving.integrator import Integrator
from deterministic.solving.meanfield import MeanField
from zonemodel.compiling.pulses import Pulse
from zonemodel.compiling.timeline import between_jumps, build_timeline


@dataclass(frozen=True)
class Segment:
    """A stretch of a run within which nobody commutes and no parameter changes.

    Attributes
    ----------
    away
        Whether commuters are at work.
    turn
        Whether it begins with a journey: to work if `away`, else home.
    is_output
        Whether it ends at an output time.
    pulses
        Those at its end, which come before that output.
    """

    start: float
    end: float
    epoch: int
    away: bool
    turn: bool
    is_output: bool
    pulses: Sequence[Pulse] = ()


def pulses_by_day(mean: MeanField) -> dict[float, list[Pulse]]:
    """Those of day 0 come before the first segment, and all others end one."""
    by_day: dict[float, list[Pulse]] = {}
    for pulse in mean.system.pulses:
        by_day.setdefault(pulse.day, []).append(pulse)
    return by_day


def segments(mean: MeanField, times: np.ndarray | None = None) -> Iterator[Segment]:
    """The whole run, in order. `times`, which must begin with 0, replaces the scenario's output times."""
    timeline = build_timeline(mean.system, outputs=times, for_bounds=False)
    narrowed = between_jumps(timeline, mean.system)
    pulses = pulses_by_day(mean)
    # Python's own numbers are several times quicker than NumPy's to read and to compute with.
    by_segment = zip(timeline.end.tolist(), *(column.tolist() for column in narrowed), strict=True)
    for cut, start, end, epoch, away, turn, output in by_segment:
        yield Segment(start, end, epoch, away, turn, is_output=output >= 0, pulses=pulses.get(cut, ()))


def shares_by_row(mean: MeanField, state: np.ndarray, pulse: Pulse) -> np.ndarray:
    """The share of each row's people in the source that a pulse moves. All rows of a zone give the same."""
    zone_of_row = mean.system.zone_of_home[mean.home]
    in_source = np.bincount(zone_of_row, state[pulse.sources].sum(axis=0), len(pulse.amount))
    return pulse.shares(in_source)[zone_of_row]


@dataclass(frozen=True)
class Advance:
    """The `state` at the end of a stretch, and how many transitions `fired` in it, by transition and row."""

    state: np.ndarray
    fired: np.ndarray


class Stepper:
    """Advances one trajectory. It learns the step and the method as it goes, so each trajectory needs its own."""

    def __init__(self, mean: MeanField) -> None:
        self.mean = mean
        self.by_cohort = cohorts_pay_off(mean)
        self._integrator = Integrator(mean)
        self._cohorts = Cohorts(mean, self._integrator)
        self._chances: tuple[int, np.ndarray] | None = None  # the latest, with the number of their state of travel

    def travel(self, state: np.ndarray, epoch: int, away: bool) -> np.ndarray:
        """The state just after the journey to work (`away`), or home."""
        if not self.mean.twins:
            return state
        # This is `MeanField.journey` without its matrix, which is slow to make for travel that changes daily.
        commuters = slice(-2 * self.mean.twins, -self.mean.twins)
        twins = slice(-self.mean.twins, None)
        chance = self.chance(epoch) if away else 1.0
        after = state.copy()
        after[:, commuters] = chance * state[:, commuters] + chance * state[:, twins]
        after[:, twins] = (1 - chance) * state[:, commuters] + (1 - chance) * state[:, twins]
        return after

    def chance(self, epoch: int) -> np.ndarray:
        """Of leaving home, by compartment and edge."""
        values = self.mean.system.epochs[epoch]
        if self._chances is None or self._chances[0] != values.travel_state.number:
            self._chances = (values.travel_state.number, np.ascontiguousarray(self.mean.system.chance(values).T))
        return self._chances[1]

    def pulse(self, state: np.ndarray, pulses: Sequence[Pulse]) -> Advance:
        """The state after these pulses, and the people that they count as moved."""
        state = state.copy()
        fired = np.zeros((len(self.mean.model.transitions), state.shape[1]))
        for pulse in pulses:
            moved = state[pulse.sources] * shares_by_row(self.mean, state, pulse)
            state[pulse.sources] -= moved
            state[pulse.target] += moved.sum(axis=0)
            if pulse.is_counted:
                fired[pulse.transition] += moved.sum(axis=0)
        return Advance(state, fired)

    def advance(self, state: np.ndarray, start: float, end: float, epoch: int, away: bool) -> Advance:
        """From `start` to `end`, which must lie in one epoch and one phase of the day."""
        if self.by_cohort:
            result = self._cohorts.integrate(state, start, end, epoch, away)
        else:
            result = self._integrator.integrate(self.mean.field(epoch, away), state, start, end)
        width = len(state)
        return Advance(state=result[:width], fired=result[width:])
