"""A run of the ODE as a chain of links, and the sums of the state that are observed along it."""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from scipy import sparse

from deterministic.analysis.noise.links import Journey, Link, Move, Output, Start, Stretch
from deterministic.solving.field import Field, sparse_matrix
from deterministic.solving.meanfield import MeanField
from deterministic.solving.stepper import Segment, Stepper, pulses_by_day, segments
from zonemodel.compiling.pulses import Pulse

# The length of a stretch. Rules of thumb, which trade time against the error of holding J and Q fixed.
_CHANGE_PER_STEP = 0.15  # the share by which any compartment may change
_SHORTEST_STEP = 0.05  # days
_LONGEST_STEP = 50
_SLIVER = 0.2  # what would be left of a segment joins the step before, if it is under this share of it

_RISE_AT_FULL_LENGTH = 5e4  # of the infected from their lowest. Up to it, a final size's variance is within 1%

_ToState = Generator[Link, None, np.ndarray]  # it yields links, and returns the state after them


class _Pace:
    """Chooses the length of each stretch.

    Few first cases shift a whole wave in time. That moves the counts by far more than all other noise, and must cancel
    out of the final size. The error that it leaves in the variance grows as the wave's rise times the fourth power of
    the length, so stretches are shorter after a very great rise.
    """

    def __init__(self, mean: MeanField) -> None:
        self._infected = mean.infected
        self._lowest = np.inf
        self._rise = _RISE_AT_FULL_LENGTH

    def end_of_stretch(self, field: Field, state: np.ndarray, start: float, latest: float) -> float:
        infected = max(state[self._infected].sum(), 1)
        self._lowest = min(self._lowest, infected)
        self._rise = max(self._rise, infected / self._lowest)

        # One person is added to each compartment, so that an empty one does not seem to change infinitely fast.
        relative_change = np.abs(field(state, start)).sum(axis=1) / (state.sum(axis=1) + 1)
        pace = max(relative_change.max(), 1e-9)
        length = np.clip(_CHANGE_PER_STEP / pace, _SHORTEST_STEP, _LONGEST_STEP)
        end = min(latest, start + length * (_RISE_AT_FULL_LENGTH / self._rise) ** 0.25)
        if latest - end < _SLIVER * (end - start):
            return latest
        return end


def links_of_run(mean: MeanField) -> Iterator[Link]:
    """In order, from the scenario's start."""
    stepper = Stepper(mean)
    pace = _Pace(mean)
    state = mean.initial_state()
    yield Start(state)
    state = yield from _through_pulses(stepper, pulses_by_day(mean).get(0, ()), state)
    yield Output(state)
    for segment in segments(mean):
        if segment.turn and mean.twins:
            yield Journey(segment.epoch, segment.away, state)
            state = stepper.travel(state, segment.epoch, segment.away)
        state = yield from _through_segment(stepper, pace, segment, state)
        state = yield from _through_pulses(stepper, segment.pulses, state)
        if segment.is_output:
            yield Output(state)


def _through_segment(stepper: Stepper, pace: _Pace, segment: Segment, state: np.ndarray) -> _ToState:
    """J and Q are taken at the middle of each stretch."""
    field = stepper.mean.field(segment.epoch, segment.away)
    start = segment.start
    while start < segment.end:
        end = pace.end_of_stretch(field, state, start, segment.end)
        middle = (start + end) / 2
        halfway = stepper.advance(state, start, middle, segment.epoch, segment.away).state.copy()
        yield Stretch(segment.epoch, segment.away, halfway, middle, end - start)
        state = stepper.advance(halfway, middle, end, segment.epoch, segment.away).state
        start = end
    return state.copy()  # a view would keep the counts of transitions in memory with it


def _through_pulses(stepper: Stepper, pulses: Sequence[Pulse], state: np.ndarray) -> _ToState:
    for pulse in pulses:
        yield Move(pulse, state)
        state = stepper.pulse(state, [pulse]).state
    return state


def by_zone_and_compartment(mean: MeanField) -> sparse.csr_array:
    """From a flat state to the scenario's own zones and compartments, flat: rows, strata and stages are added up."""
    compartments = len(mean.scenario.model.compartments)
    zone = mean.home // mean.system.cells.strata
    into = zone * compartments + mean.system.compartment_of[:, None]
    out_of = np.arange(mean.size).reshape(mean.shape)
    return sparse_matrix(np.ones(1), into, out_of, (len(mean.scenario.zones) * compartments, mean.size))
