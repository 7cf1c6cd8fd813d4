"""The people of each group and compartment, in lists from which one can be drawn, or taken out, in constant time."""

import numpy as np

from abm.individual.draws import below
from abm.individual.storage import NO_ROOM_IN_LISTS, Crowd, signed
from abm.kernels.jit import inlined, prefetch

_LEAST_ROOM = 4
_RECORDS_AHEAD = 3  # of the end of a list, which moves with each removal
_MEMBERS_AHEAD = 24


@inlined
def put(crowd: Crowd, start: int, position: int, person: int) -> None:
    """Place a person in the list that begins at `start`."""
    crowd.members[start + position] = person
    crowd.people[person]["position"] = position


@inlined
def add(crowd: Crowd, now: np.void, person: int, group: int, compartment: int, is_kept: bool) -> None:
    """A list that is full moves to a stretch of twice the length. All that it leaves behind is less than that."""
    entry = crowd.lists[group, compartment]
    size = signed(entry["size"])
    if size == entry["room"]:
        room = max(2 * size, _LEAST_ROOM)
        if now["members"] + room > len(crowd.members):
            now["status"] = NO_ROOM_IN_LISTS
            return
        for position in range(size):
            crowd.members[now["members"] + position] = crowd.members[entry["start"] + position]
        entry["start"] = now["members"]
        entry["room"] = room
        now["members"] += room

    position = size
    if is_kept:
        position = signed(entry["kept"])
        entry["kept"] += 1
        if position < size:
            put(crowd, entry["start"], size, crowd.members[entry["start"] + position])
    put(crowd, entry["start"], position, person)
    entry["size"] = size + 1


@inlined
def remove(crowd: Crowd, person: int, group: int, compartment: int) -> None:
    """The last of those kept home fills a gap among them, and the last of all fills any other."""
    entry = crowd.lists[group, compartment]
    start = entry["start"]
    gap = signed(crowd.people[person]["position"])
    if gap < entry["kept"]:
        entry["kept"] -= 1
        put(crowd, start, gap, crowd.members[start + entry["kept"]])
        gap = signed(entry["kept"])
    entry["size"] -= 1
    if gap < entry["size"]:
        put(crowd, start, gap, crowd.members[start + entry["size"]])
    if entry["size"] >= _RECORDS_AHEAD:
        prefetch(crowd.people, crowd.members[start + entry["size"] - _RECORDS_AHEAD])
        prefetch(crowd.members, start + entry["size"] - _MEMBERS_AHEAD)


@inlined
def draw(crowd: Crowd, entry: np.void, start: int, size: int, with_housemates: bool, rng: np.ndarray) -> int:
    """Any of the `size` people from `start` on, who are part of the list `entry`.

    Each draw is made two turns ahead, so that first the member and then their record can be fetched meanwhile. It was
    uniform among the places that there were then. A fresh draw decides whether one of the places added since is taken
    instead, and replaces a place that has gone. So each of the present places has the same chance.
    """
    position = below(rng, size)
    if position < entry["next_of"] and entry["next"] < size:
        position = signed(entry["next"])

    entry["next"] = entry["after"]
    entry["next_of"] = entry["after_of"]
    if entry["next"] < size:
        upcoming = signed(crowd.members[start + entry["next"]])
        prefetch(crowd.people, upcoming)
        if with_housemates:
            prefetch(crowd.people, upcoming - 2)
            prefetch(crowd.people, upcoming + 2)
    entry["after"] = below(rng, size)
    entry["after_of"] = size
    prefetch(crowd.members, start + entry["after"])
    return signed(crowd.members[start + position])
