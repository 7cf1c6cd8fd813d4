"""Runs from start to finish. Branches on the constants of `structure` are removed before compiling."""

from typing import Any

import numpy as np

from abm.kernels.layout import Work
from abm.kernels.tools import entry, inlined
from zonemodel.compiling.timeline import Timeline

from . import commuting, leaping, migration, sharing
from .events import halted
from .structure import COMMUTING, COMPARTMENTS, INFECTED, LEAPING, MIGRATION, TIMED, TRANSITIONS, ZONE_BY_ZONE


@entry
def run_batch(
    places: Any, work: Work, leaps: Any, timeline: Timeline, parameters: np.ndarray, initial: np.ndarray,
    stop_when_extinct: bool, states: np.ndarray, people: np.ndarray, incidence: np.ndarray,
) -> None:  # fmt: skip
    """One run for each generator in `states`. `people` and `incidence` must hold zeros."""
    count, zones = work.people, len(initial)
    for run in range(len(states)):
        rng = states[run]
        for row in range(len(count)):
            for c in range(COMPARTMENTS + 2):
                count[row, c] = initial[row, c] if row < zones and c < COMPARTMENTS and not COMMUTING else 0.0
        if COMMUTING:
            commuting.populate(places, work, initial, rng)
        elif ZONE_BY_ZONE:
            commuting.add_up(places, count, 0)
        infected = _record(places, work, people[run, 0], incidence[run, 0])
        for segment in range(len(timeline.start)):
            t, end, epoch = timeline.start[segment], timeline.end[segment], timeline.epoch[segment]
            phase, p = np.int64(timeline.away[segment]), parameters[epoch]
            if infected or not stop_when_extinct:
                if COMMUTING and timeline.turn[segment]:
                    commuting.travel(places, count, epoch, phase, rng)
                for zone in range(zones if ZONE_BY_ZONE else 1):
                    if LEAPING:
                        leaping.leap(places, work, leaps, p, epoch, zone, phase, t, end, rng)
                    elif ZONE_BY_ZONE:
                        commuting.run_zone(places, work, p[zone], zone, phase, t, end, rng)
                    elif MIGRATION:
                        fresh = TIMED or segment == 0 or epoch != timeline.epoch[segment - 1]
                        migration.run_network(places, work, p, epoch, t, end, rng, fresh)
                    else:
                        sharing.run_network(places, work, p, epoch, t, end, rng)
                    if halted(work):
                        return
            output = timeline.output[segment]
            if output >= 0:
                infected = _record(places, work, people[run, output], incidence[run, output])


@inlined
def _record(places: Any, work: Work, people: np.ndarray, incidence: np.ndarray) -> bool:
    """Count people by home, and start the tally of events anew. Returns whether anyone is infected."""
    rows = len(people)
    if COMMUTING:
        rows = len(places.home)
    infected = 0.0
    for row in range(rows):
        zone = row
        if COMMUTING:
            zone = int(places.home[row])
        for c in range(COMPARTMENTS):
            people[zone, c] += np.int64(work.people[row, c])
            if INFECTED[c]:
                infected += work.people[row, c]
    for zone in range(len(people)):
        for step in range(TRANSITIONS):
            incidence[zone, step] = np.int64(work.fired[zone, step])
            work.fired[zone, step] = 0.0
    return infected > 0.0
