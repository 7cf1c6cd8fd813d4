"""What happens at once, between two segments: the end of a time step, and pulses."""

import numpy as np

from abm.individual.geography import Geography
from abm.individual.rules import Rules
from abm.individual.storage import GONE, NONE, RUNNING, Calendar, Clocks, Crowd, Log, signed
from abm.kernels.jit import inlined, prefetch, routine
from abm.kernels.layout.schedule import CANDIDATES, WANTED, Pulses
from abm.kernels.sampling import binomial, hypergeometric
from zonemodel.compiling.timeline import Timeline

from .changing import happen_seldom, waiting_bit
from .choosing import member
from .counting import row_of

_AHEAD = 4  # events


@routine
def end_time_step(
    rules: Rules,
    geography: Geography,
    crowd: Crowd,
    clocks: Clocks,
    calendar: Calendar,
    log: Log,
    timeline: Timeline,
    now: np.void,
    rng: np.ndarray,
) -> None:
    """Make the waiting events happen, but those that were called off."""
    for position in range(now["events"]):
        if position + 2 * _AHEAD < now["events"]:
            prefetch(crowd.people, log.events[position + 2 * _AHEAD]["person"])
            _fetch_place_in_list(crowd, log.events[position + _AHEAD]["person"])
        event = log.events[position]
        person = event["person"]
        index = event["channel"]
        row = event["row"]
        if person != NONE:
            record = crowd.people[person]
            bit = waiting_bit(rules, index)
            is_of_transition = rules.channels[index]["transition"] != NONE
            if not record["waiting"] & bit or (is_of_transition and record["state"] != rules.channels[index]["source"]):
                continue
            record["waiting"] ^= bit
            row = row_of(rules, geography, crowd, person)
        if now["status"] == RUNNING:
            infector = event["infector"]
            t = now["end"]
            happen_seldom(
                rules, geography, crowd, clocks, calendar, log, timeline, now, person, row, index, infector, t, rng
            )
    now["events"] = 0


@inlined
def _fetch_place_in_list(crowd: Crowd, person: int) -> None:
    if person != NONE and crowd.people[person]["state"] != GONE:
        record = crowd.people[person]
        prefetch(crowd.members, crowd.lists[record["group"], record["state"]]["start"] + record["position"])


@routine
def apply_pulse(
    rules: Rules,
    geography: Geography,
    crowd: Crowd,
    clocks: Clocks,
    calendar: Calendar,
    log: Log,
    timeline: Timeline,
    now: np.void,
    pulses: Pulses,
    pulse: int,
    urn: np.ndarray,
    rng: np.ndarray,
) -> None:
    """A count is drawn row by row, each hypergeometric among those who remain in the zone: without replacement."""
    source = pulses.first_source[pulse]
    index = pulses.transition[pulse]
    amount = pulses.amounts[pulses.amount_set[pulse]]
    for zone in range(len(amount)):
        urn[CANDIDATES, zone] = 0.0
        urn[WANTED, zone] = amount[zone]
    for cell in range(len(crowd.residents)):
        urn[CANDIDATES, pulses.zone_of_home[cell]] += crowd.residents[cell, source]

    t = now["end"]
    for row in range(len(geography.rows)):
        zone = pulses.zone_of_home[geography.rows[row]["home"]]
        people = crowd.counts[row, source]
        if pulses.is_share[pulse]:
            moved = binomial(rng, people, amount[zone])
        else:
            urn[CANDIDATES, zone] -= people
            moved = hypergeometric(rng, people, urn[CANDIDATES, zone], urn[WANTED, zone])
            urn[WANTED, zone] -= moved
        for _ in range(int(moved)):
            if now["status"] == RUNNING:
                person = member(rules, geography, crowd, row, source, rng)
                outside = signed(NONE)
                happen_seldom(
                    rules, geography, crowd, clocks, calendar, log, timeline, now, person, row, index, outside, t, rng
                )
