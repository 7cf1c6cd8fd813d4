"""To whom an event happens, and who infected them."""

import numpy as np

from abm.individual.draws import below
from abm.individual.geography import Geography
from abm.individual.rules import Rules
from abm.individual.storage import GONE, NONE, Clocks, Crowd, Log, signed
from abm.kernels.jit import inlined, prefetch, routine, stack
from abm.kernels.sampling import uniform

from .clocks import transition_rates
from .counting import share_of_time
from .lists import draw

_TRIES = 8  # that are fetched at once


@inlined
def row_present(
    geography: Geography, crowd: Crowd, now: np.void, cell: int, compartment: int, column: int, rng: np.ndarray
) -> int:
    """A row in the cell, with a chance in proportion to its count or its load there, which is in `column`.

    If rounding carries the mark past them all, it is the last row that has any.
    """
    phase = now["phase"]
    mark = uniform(rng) * crowd.present[cell, column]
    chosen = NONE
    for entry in range(geography.first_visitor[phase, cell], geography.first_visitor[phase, cell + 1]):
        row = geography.visitor[phase, entry, 0]
        amount = crowd.counts[row, column] * share_of_time(
            geography, now, geography.visitor[phase, entry, 1], compartment
        )
        if amount > 0.0:
            chosen = row
            mark -= amount
            if mark < 0.0:
                break
    return chosen


@inlined
def row_of_newborn(geography: Geography, now: np.void, cell: int, rng: np.ndarray) -> int:
    """One of the groups that are due in the cell. Those who share their time are born at home."""
    if len(geography.share):
        return cell
    phase = now["phase"]
    mark = uniform(rng)
    for entry in range(geography.first_visitor[phase, cell], geography.first_visitor[phase, cell + 1]):
        row = signed(geography.visitor[phase, entry, 0])
        mark -= geography.rows[row]["births"][phase]
        if mark < 0.0:
            return row
    return cell


@inlined
def member(rules: Rules, geography: Geography, crowd: Crowd, row: int, compartment: int, rng: np.ndarray) -> int:
    """Any of the row's people in a compartment. If all are alike it is the last, whose record is quickest to reach."""
    start, size = _stretch(geography, crowd, row, compartment)
    if rules.compartments[compartment]["all_alike"]:
        return signed(crowd.members[start + size - 1])
    entry = crowd.lists[geography.rows[row]["group"], compartment]
    return draw(crowd, entry, start, size, rules.has_households, rng)


@inlined
def _stretch(geography: Geography, crowd: Crowd, row: int, compartment: int) -> tuple[int, int]:
    """Where the row's people in a compartment begin among the members, and how many they are."""
    group = geography.rows[row]["group"]
    entry = crowd.lists[group, compartment]
    kept = signed(entry["kept"])
    if row != group:
        return entry["start"], kept
    return entry["start"] + kept, entry["size"] - kept


@inlined
def _weighted_member(
    rules: Rules, geography: Geography, crowd: Crowd, row: int, compartment: int, rng: np.ndarray
) -> int:
    """With a chance in proportion to their infectiousness, by rejection. In a short list it is by a running sum."""
    if not rules.dispersion:
        return member(rules, geography, crowd, row, compartment, rng)
    start, size = _stretch(geography, crowd, row, compartment)
    load = crowd.counts[row, len(rules.compartments) + compartment]
    if load >= crowd.heaviest[compartment]:  # then fewer tries are expected than the list is long
        return _by_rejection(crowd, start, size, crowd.heaviest[compartment], rng)

    mark = uniform(rng) * load
    person = NONE
    for place in range(start, start + size):
        person = signed(crowd.members[place])
        mark -= crowd.people[person]["weight"]
        if mark < 0.0:
            break
    return person


@routine
def _by_rejection(crowd: Crowd, start: int, size: int, heaviest: float, rng: np.ndarray) -> int:
    """Most tries fail, so several go through each step together, and their waits for memory overlap."""
    tries = stack(_TRIES)
    while True:
        for index in range(_TRIES):
            tries[index] = start + below(rng, size)
            prefetch(crowd.members, int(tries[index]))
        for index in range(_TRIES):
            tries[index] = crowd.members[int(tries[index])]
            prefetch(crowd.people, int(tries[index]))
        for index in range(_TRIES):
            person = int(tries[index])
            if uniform(rng) * heaviest < crowd.people[person]["weight"]:
                return person


@routine
def meeting_at_home(
    rules: Rules, geography: Geography, crowd: Crowd, cell: int, compartment: int, rng: np.ndarray
) -> tuple[int, int]:
    """One of the cell's residents in an infected compartment, and one of their living housemates, or NONE."""
    column = len(rules.compartments) + compartment
    mark = uniform(rng) * crowd.residents[cell, column]
    chosen = NONE
    # By night everyone is at home, but for those who share their time, and these have one row for each home.
    for entry in range(geography.first_visitor[0, cell], geography.first_visitor[0, cell + 1]):
        row = cell if len(geography.share) else signed(geography.visitor[0, entry, 0])
        if crowd.counts[row, column] > 0.0:
            chosen = row
            mark -= crowd.counts[row, column]
            if mark < 0.0:
                break
    if chosen == NONE:
        return NONE, NONE
    infector = _weighted_member(rules, geography, crowd, chosen, compartment, rng)

    first = infector - signed(crowd.people[infector]["place_at_table"])
    housemate = NONE
    living = 0
    for person in range(first, first + crowd.people[infector]["household"]):
        state = crowd.people[person]["state"]
        if person != infector and state != GONE and rules.compartments[state]["in_household"]:
            living += 1
            if below(rng, living) == 0:  # so each of those seen so far is the one with the same chance
                housemate = person
    return infector, housemate


@routine
def case_that_infects(
    rules: Rules,
    geography: Geography,
    crowd: Crowd,
    clocks: Clocks,
    log: Log,
    now: np.void,
    parameters: np.ndarray,
    cell: int,
    transition: int,
    t: float,
    rng: np.ndarray,
) -> int:
    """The case that causes an infection in this cell, or NONE if it came from outside.

    The rate is a sum over the infected of the zone's strata. Their loads are put in one by one, and each has the part
    of the rate that it adds.
    """
    width = len(rules.compartments)
    stratum = cell % rules.strata
    first = cell - stratum
    present = crowd.present[first:]
    own = crowd.residents[first:] if len(geography.share) else present
    transition_rates(rules, clocks, present, own, parameters[first:], t, t, clocks.trial)
    mark = uniform(rng) * clocks.trial[stratum, transition]

    for other in range(rules.strata):
        for compartment in range(width):
            clocks.probe[other, compartment] = present[other, compartment]
            clocks.probe[other, width + compartment] = 0.0
    for step in range(-1, rules.strata * width):  # the first adds nobody
        other, compartment = divmod(step, width)
        if step >= 0:
            if present[other, width + compartment] == 0.0:
                continue
            clocks.probe[other, width + compartment] = present[other, width + compartment]
        transition_rates(rules, clocks, clocks.probe, own, parameters[first:], t, t, clocks.trial)
        if mark < clocks.trial[stratum, transition]:
            row = NONE
            if step >= 0:
                row = row_present(geography, crowd, now, first + other, compartment, width + compartment, rng)
            if row == NONE:
                return NONE
            return log.case_of[_weighted_member(rules, geography, crowd, row, compartment, rng)]
    return NONE
