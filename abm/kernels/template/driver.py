"""Runs from start to finish: the first counts, then segment after segment, with the outputs between them."""

import numpy as np

from abm.kernels.halting import halted
from abm.kernels.jit import entry, inlined, pasted, routine
from abm.kernels.layout.commuters import NIGHT, Commuters
from abm.kernels.layout.places import Places
from abm.kernels.layout.schedule import Epochs, Pulses
from abm.kernels.layout.work import Work
from zonemodel.compiling.timeline import Timeline

from . import trees
from .method import advance
from .pulsing import apply_pulse
from .structure import COLUMNS, COMMUTING, COMPARTMENTS, INFECTED, PULSES, TIMED, TRANSITIONS, ZONE_BY_ZONE


@entry
def run_batch(
    places: Places,
    work: Work,
    scratch: tuple[object, ...] | None,
    timeline: Timeline,
    epochs: Epochs,
    pulses: Pulses,
    urn: np.ndarray,
    initial: np.ndarray,
    rests_from: int,
    states: np.ndarray,
    people: np.ndarray,
    incidence: np.ndarray,
) -> None:
    """One run for each generator in `states`. `people` and `incidence` must hold zeros.

    Cut 0 is day 0, and each segment ends with the next. From the cut `rests_from` on, a run stands still after an
    output with nobody infected. `urn` is scratch space for `apply_pulse`.

    Cutting a run into segments is exact: waits have no memory, so one that passes the end can be dropped, or kept.
    """
    separate_zones = len(initial) if ZONE_BY_ZONE else 1
    for run in range(len(states)):
        rng = states[run]
        _start(places, work, initial, rng)
        moved = False
        if PULSES:
            moved = _apply_pulses(places, work, pulses, 0, NIGHT, urn, rng)
        output = 0
        anyone_infected = _record(places, work, people[run, output], incidence[run, output])
        at_rest = not anyone_infected and rests_from == 0
        for segment in range(len(timeline.start)):
            if at_rest:
                _repeat(people[run][output:])
                break
            t = timeline.start[segment]
            end = timeline.end[segment]
            epoch = timeline.epoch[segment]
            parameters = epochs.parameters[epochs.parameter_set[epoch]]
            travel_state = epochs.travel_state[epoch]
            phase = int(timeline.away[segment])
            fresh = TIMED or segment == 0 or epoch != timeline.epoch[segment - 1] or moved
            if COMMUTING and timeline.turn[segment]:
                trees.travel(places, work.people, travel_state, phase, rng)
            for zone in range(separate_zones):
                advance(places, work, scratch, parameters, travel_state, zone, phase, t, end, rng, fresh)
                if halted(work):
                    return
            if PULSES:
                moved = _apply_pulses(places, work, pulses, segment + 1, phase, urn, rng)
            if timeline.output[segment] >= 0:
                output = timeline.output[segment]
                anyone_infected = _record(places, work, people[run, output], incidence[run, output])
                at_rest = not anyone_infected and rests_from <= segment + 1


@pasted
def _repeat(people: np.ndarray) -> None:
    """Give all outputs the counts of the first."""
    for output in range(1, len(people)):
        for zone in range(people.shape[1]):
            for compartment in range(COMPARTMENTS):
                people[output, zone, compartment] = people[0, zone, compartment]


@routine
def _apply_pulses(
    places: Places, work: Work, pulses: Pulses, cut: int, phase: int, urn: np.ndarray, rng: np.ndarray
) -> bool:
    """Those at this cut. Returns whether there were any."""
    first = pulses.due[cut - 1] if cut else 0
    if first == pulses.due[cut]:
        return False
    for pulse in range(first, pulses.due[cut]):
        apply_pulse(places, work, pulses, pulse, urn, rng)
    if COMMUTING:
        trees.add_up(places, work.people, phase)
    return True


@pasted
def _start(places: Places, work: Work, initial: np.ndarray, rng: np.ndarray) -> None:
    """Set the counts to those of day 0."""
    count = work.people
    for row in range(len(count)):
        for column in range(COLUMNS):
            count[row, column] = 0.0
    if COMMUTING:
        trees.populate(places, work, initial, rng)
    else:
        for zone in range(len(initial)):
            for compartment in range(COMPARTMENTS):
                count[zone, compartment] = initial[zone, compartment]
        if ZONE_BY_ZONE:
            trees.add_up(places, count, NIGHT)


@inlined
def _record(places: Commuters, work: Work, people: np.ndarray, incidence: np.ndarray) -> bool:
    """Count people by home, and start the tally of events anew. Returns whether anyone is infected.

    Only under commuting are the rows of counts not zones, so only then is `places` read.
    """
    rows = len(people)
    if COMMUTING:
        rows = len(places.home)
    infected = 0.0
    for row in range(rows):
        home = row
        if COMMUTING:
            home = int(places.home[row])
        for compartment in range(COMPARTMENTS):
            counted = people[home, compartment] if COMMUTING else 0  # reading a fresh page would fault it in twice
            people[home, compartment] = counted + int(work.people[row, compartment])
            if INFECTED[compartment]:
                infected += work.people[row, compartment]
    for zone in range(len(people)):
        for transition in range(TRANSITIONS):
            incidence[zone, transition] = int(work.fired[zone, transition])
            work.fired[zone, transition] = 0.0
    return infected > 0.0
