"""Stays that are not exponential. One ends when the exposure of the person's row reaches their threshold.

A stay is filed under the earliest segment in which it could end, were the hazard always at its highest. As that
segment begins, it is either filed again or gets its day. Those are sorted into bins, which feed a small heap in turn.

An entry is only a reminder to look at the person, so one that is out of date does no harm.
"""

import numpy as np

from abm.individual.geography import Geography
from abm.individual.rules import EXPONENTIAL, Rules
from abm.individual.storage import CHUNK, GONE, NO_ROOM_FOR_STAYS, NONE, PEOPLE_A_BIN, Calendar, Crowd, signed
from abm.kernels.jit import inlined, prefetch, routine
from zonemodel.compiling.timeline import Timeline

from .counting import row_of, share_of_time

# In days. A fixed stay that ends on an output time has ended by then, even if rounding puts it a little later.
ROUNDING = 1e-9

_NEXT, _FIRST_PERSON = range(2)  # the numbers of a chunk
_NO_CHUNK = 2**32 - 1  # in a chunk, which cannot hold NONE
_AHEAD = 12  # records that are fetched before their turn
_FOUND, _BINNED = range(2)


@inlined
def exposure_at(calendar: Calendar, now: np.void, row: int, compartment: int, t: float) -> float:
    """Of a row, on a day within the segment."""
    return calendar.exposure[row, compartment] + calendar.hazard[row, compartment] * (t - now["start"])


@inlined
def is_timed(rules: Rules, state: int) -> bool:
    """Whether a record in this state waits for the end of a stay."""
    return state != GONE and rules.compartments[state]["stay"] != EXPONENTIAL


@inlined
def end_of_stay(calendar: Calendar, now: np.void, record: np.void, row: int) -> float:
    """The day on which it would end at the hazard of this segment."""
    left = record["threshold"] - calendar.exposure[row, record["state"]]
    if left <= 0.0:
        return now["start"]
    return now["start"] + left / calendar.hazard[row, record["state"]]


@inlined
def remind(
    rules: Rules, calendar: Calendar, timeline: Timeline, now: np.void, record: np.void, person: int, row: int
) -> None:
    """See to it that the person is looked at when their stay ends, or before."""
    day = end_of_stay(calendar, now, record, row)
    if day <= now["end"] + ROUNDING:
        push(calendar, now, day, person)
    else:
        _file(rules, calendar, timeline, now, record, person, row)


@inlined
def _file(
    rules: Rules, calendar: Calendar, timeline: Timeline, now: np.void, record: np.void, person: int, row: int
) -> None:
    left = record["threshold"] - exposure_at(calendar, now, row, record["state"], now["end"])
    earliest = now["end"] + left / rules.compartments[record["state"]]["fastest"] - 2.0 * ROUNDING
    last_day = timeline.end[len(timeline.end) - 1]
    if not earliest <= last_day:
        return
    part = int(max(earliest, 0.0) * calendar.parts_a_day)
    segment = max(signed(calendar.segment_at[part]), now["segment"] + 1)
    if segment >= len(timeline.end):
        return

    chunk = calendar.first_chunk[segment]
    if calendar.filled[segment] == CHUNK:
        fresh = now["free_chunk"]
        if fresh != NONE:
            now["free_chunk"] = _next_chunk(calendar, fresh)
        elif now["chunks"] < len(calendar.chunks):
            fresh = now["chunks"]
            now["chunks"] += 1
        else:
            now["status"] = NO_ROOM_FOR_STAYS
            return
        calendar.chunks[fresh, _NEXT] = chunk
        calendar.filled[segment] = _FIRST_PERSON
        _fetch_chunk(calendar, now["free_chunk"])  # the next to be taken
        calendar.first_chunk[segment] = fresh
        chunk = fresh
    calendar.chunks[chunk, calendar.filled[segment]] = person
    calendar.filled[segment] += 1


@inlined
def _next_chunk(calendar: Calendar, chunk: int) -> int:
    following = int(calendar.chunks[chunk, _NEXT])
    return NONE if following == _NO_CHUNK else following


@routine
def begin_stays(
    rules: Rules, geography: Geography, crowd: Crowd, calendar: Calendar, timeline: Timeline, now: np.void
) -> None:
    """As a segment begins: the hazards that the rows feel in it, and the stays that end in it."""
    _set_hazards(rules, geography, calendar, now)
    found = 0
    chunk = calendar.first_chunk[now["segment"]]
    filled = signed(calendar.filled[now["segment"]])
    while chunk != NONE:
        following = _next_chunk(calendar, chunk)
        if following != NONE:
            _fetch_chunk(calendar, _next_chunk(calendar, following))
        for index in range(_FIRST_PERSON, filled):
            if following != NONE:
                prefetch(crowd.people, calendar.chunks[following, index])
            person = calendar.chunks[chunk, index]
            record = crowd.people[person]
            if not is_timed(rules, record["state"]):
                continue
            row = row_of(rules, geography, crowd, person)
            day = end_of_stay(calendar, now, record, row)
            if day > now["end"] + ROUNDING:
                _file(rules, calendar, timeline, now, record, person, row)
            elif found == len(calendar.heap):
                now["status"] = NO_ROOM_FOR_STAYS
            else:
                calendar.due[_FOUND, found]["day"] = day
                calendar.due[_FOUND, found]["person"] = person
                found += 1
        calendar.chunks[chunk, _NEXT] = now["free_chunk"]
        now["free_chunk"] = chunk
        chunk = following
        filled = CHUNK
    _sort_into_bins(calendar, now, found)


@inlined
def _fetch_chunk(calendar: Calendar, chunk: int) -> None:
    entries = calendar.chunks.reshape(calendar.chunks.size)
    for index in (0, CHUNK // 2, CHUNK - 1):
        prefetch(entries, chunk * CHUNK + index)


@inlined
def _set_hazards(rules: Rules, geography: Geography, calendar: Calendar, now: np.void) -> None:
    steady = rules.steady[now["parameter_set"]]
    for row in range(len(geography.rows)):
        for compartment in range(len(rules.compartments)):
            calendar.hazard[row, compartment] = 0.0
        for transition in range(rules.transitions):
            source = rules.channels[transition]["source"]
            if source >= 0 and is_timed(rules, source):
                calendar.hazard[row, source] += felt_hazard(geography, steady, now, row, transition, source)


@inlined
def felt_hazard(
    geography: Geography, steady: np.ndarray, now: np.void, row: int, transition: int, source: int
) -> float:
    """Of one way out of a timed stay: the mean over the cells where the row spends its time."""
    hazard = 0.0
    for visit in range(geography.rows[row]["first_visit"], geography.rows[row]["end_of_visits"]):
        hazard += share_of_time(geography, now, visit, source) * steady[geography.cell[now["phase"], visit], transition]
    return hazard


@routine
def end_segment(calendar: Calendar, now: np.void) -> None:
    """Bring the exposures up to the segment's end. Until the next begins, no time passes."""
    rows, width = calendar.exposure.shape
    for row in range(rows):
        for compartment in range(width):
            calendar.exposure[row, compartment] = exposure_at(calendar, now, row, compartment, now["end"])
            calendar.hazard[row, compartment] = 0.0
    now["start"] = now["end"]


@inlined
def _sort_into_bins(calendar: Calendar, now: np.void, found: int) -> None:
    """A counting sort."""
    bins = found // PEOPLE_A_BIN + 1
    now["bins"] = bins
    now["bin_length"] = (now["end"] - now["start"] + 2.0 * ROUNDING) / bins
    now["next_bin"] = 0
    now["next_due"] = 0
    per_day = 1.0 / now["bin_length"]
    for index in range(bins):
        calendar.bin_end[index] = 0
    for index in range(found):
        calendar.bin_end[min(int((calendar.due[_FOUND, index]["day"] - now["start"]) * per_day), bins - 1)] += 1
    before = 0
    for index in range(bins):
        size = calendar.bin_end[index]
        calendar.bin_end[index] = before  # where it starts, until it is filled
        before += size
    for index in range(found):
        entry = calendar.due[_FOUND, index]
        which = min(int((entry["day"] - now["start"]) * per_day), bins - 1)
        _copy(entry, calendar.due[_BINNED, calendar.bin_end[which]])
        calendar.bin_end[which] += 1
    now["due"] = found


@inlined
def next_reminder(crowd: Crowd, calendar: Calendar, now: np.void) -> float:
    """The day of the first entry, which is then on top of the heap. Infinite if there is none."""
    while now["next_due"] < now["due"]:
        if now["heap"] and calendar.heap[0]["day"] < now["start"] + now["next_bin"] * now["bin_length"]:
            break
        for index in range(now["next_due"], calendar.bin_end[now["next_bin"]]):
            entry = calendar.due[_BINNED, index]
            push(calendar, now, entry["day"], entry["person"])
            prefetch(crowd.people, calendar.due[_BINNED, min(index + _AHEAD, now["due"] - 1)]["person"])
        now["next_due"] = calendar.bin_end[now["next_bin"]]
        now["next_bin"] += 1
    if now["heap"]:
        return calendar.heap[0]["day"]
    return np.inf


@inlined
def push(calendar: Calendar, now: np.void, day: float, person: int) -> None:
    """Add an entry to the heap."""
    heap = calendar.heap
    node = now["heap"]
    if node == len(heap):
        now["status"] = NO_ROOM_FOR_STAYS
        return
    now["heap"] += 1
    while node > 0 and heap[(node - 1) >> 1]["day"] > day:
        _copy(heap[(node - 1) >> 1], heap[node])
        node = (node - 1) >> 1
    heap[node]["day"] = day
    heap[node]["person"] = person


@inlined
def pop(calendar: Calendar, now: np.void) -> int:
    """Take the first entry off the heap. Returns its person."""
    heap = calendar.heap
    first = heap[0]["person"]
    now["heap"] -= 1
    size = now["heap"]
    day = heap[size]["day"]
    node = 0
    while 2 * node + 1 < size:
        child = 2 * node + 1
        child += child + 1 < size and heap[child + 1]["day"] < heap[child]["day"]
        if heap[child]["day"] >= day:
            break
        _copy(heap[child], heap[node])
        node = child
    _copy(heap[size], heap[node])
    return first


@inlined
def _copy(entry: np.void, into: np.void) -> None:
    """Field by field, as Numba would copy a whole record byte by byte."""
    into["day"] = entry["day"]
    into["person"] = entry["person"]
