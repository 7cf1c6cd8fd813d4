"""What the way of travelling means for the channels of a leap: their rates, and whom their events happen to."""

import numpy as np

from abm.gillespie.boxes import HIGH, LOW, Boxes
from abm.kernels.halting import report
from abm.kernels.jit import pasted, routine, stack
from abm.kernels.layout.commuters import HEAVY, LIGHT, Commuters
from abm.kernels.layout.routes import Routes
from abm.kernels.layout.shares import Shares
from abm.kernels.layout.work import Work
from abm.kernels.sampling import binomial
from abm.tau.leaps import DRAWN, NODE, PEOPLE, Leaps
from zonemodel.language.bounds import HUGE

from ...gillespie.template.bounding import ROOM_FOR_POOLS, bound_pools
from ...gillespie.template.sharing import count_present
from ...kernels.template.structure import (
    AGEING,
    AGES,
    COLUMNS,
    COMPARTMENTS,
    MIGRATION,
    POOLS,
    QUANTITIES,
    SHARING,
    SOURCE,
    STRATA,
    TARGET,
    TRANSITIONS,
    cell_rates,
    quantities,
    rates,
)
from ...kernels.template.trees import DEATHS, add_to_slot


@routine
def channel_rates(
    places: Shares,
    work: Work,
    leaps: Leaps,
    parameters: np.ndarray,
    epoch: int,
    first_zone: int,
    x: np.ndarray,
    t: float,
    out: np.ndarray,
) -> float:
    """Write every channel's rate with the counts `x` into `out`. Returns their sum.

    `places` may be of any kind, but is read here only if it is `Shares`.
    """
    count = x.reshape((len(leaps.hazard), COLUMNS))
    pools = stack(ROOM_FOR_POOLS)
    if SHARING:
        all_present = work.present
        for place in range(len(count)):
            count_present(places, places.share[epoch], count, place, all_present[place])
    else:
        all_present = count
    for place in range(len(count)):
        present = all_present[place]
        if STRATA:
            stratum = place % len(leaps.boxes.ageing)
            if POOLS:  # noqa: SIM102 (Numba prunes a statement before typing it)
                if stratum == 0:
                    _pool(leaps.boxes, all_present[place:], count[place:], parameters[first_zone + place :], t)
            for pool in range(POOLS):
                pools[pool] = leaps.boxes.pool[pool, LOW, stratum]
            values = cell_rates(present, count[place], parameters[first_zone + place], t, pools)
        else:
            values = rates(present, count[place], parameters[first_zone + place], t)
        for transition in range(TRANSITIONS):
            rate = values[transition]
            source = SOURCE[transition]
            if not 0.0 <= rate < HUGE:
                report(work, first_zone + place, transition, t, rate)
                rate = 0.0
            if SHARING and source < COMPARTMENTS:
                # A channel belongs to a home, so the place's rate is kept as a hazard and shared out below.
                leaps.hazard[place, transition] = rate / present[source] if rate > 0.0 else 0.0
                rate = 0.0
            out[place * TRANSITIONS + transition] = rate
    if MIGRATION:
        _rates_of_moves(places, epoch, count, work.fired.size, out)
    elif SHARING:
        _rates_by_home(places, epoch, count, leaps.hazard, out)
    if AGEING:
        _rates_of_ageing(leaps.boxes.ageing, count, out)
    total = 0.0
    for channel in range(len(out)):
        total += out[channel]
    return total


@pasted
def _pool(boxes: Boxes, present: np.ndarray, own: np.ndarray, parameters: np.ndarray, t: float) -> None:
    """The pools of the zone whose strata are the first rows of these arrays, as spans that have no width."""
    for stratum in range(len(boxes.ageing)):
        values = quantities(present[stratum], own[stratum], parameters[stratum], t)
        for quantity in range(QUANTITIES):
            boxes.quantity[quantity, LOW, stratum] = values[quantity]
            boxes.quantity[quantity, HIGH, stratum] = values[quantity]
    bound_pools(boxes)


@pasted
def _rates_of_ageing(ageing: np.ndarray, count: np.ndarray, out: np.ndarray) -> None:
    """The last channels, by row and compartment."""
    first = len(out) - len(count) * COMPARTMENTS
    for row in range(len(count)):
        for compartment in range(COMPARTMENTS):
            hazard = ageing[row % len(ageing)] * AGES[compartment]
            out[first + row * COMPARTMENTS + compartment] = hazard * count[row, compartment]


@pasted
def _rates_of_moves(routes: Routes, epoch: int, count: np.ndarray, first_move: int, out: np.ndarray) -> None:
    """The channels from `first_move` on, by edge and compartment."""
    share = routes.share[routes.table[epoch]]
    for origin in range(len(count)):
        for edge in range(routes.first[origin], routes.first[origin + 1]):
            for compartment in range(COMPARTMENTS):
                leaving = routes.leaving[epoch, origin, compartment] * count[origin, compartment]
                out[first_move + edge * COMPARTMENTS + compartment] = leaving * share[edge]


@pasted
def _rates_by_home(shares: Shares, epoch: int, count: np.ndarray, hazard: np.ndarray, out: np.ndarray) -> None:
    """Add to each home's channels its people in each place, times the hazard there."""
    for entry in range(len(shares.home)):
        for transition in range(TRANSITIONS):
            home = np.int64(shares.home[entry])
            source = SOURCE[transition]
            if source < COMPARTMENTS:
                exposed = shares.share[epoch, entry, source] * count[home, source]
                out[home * TRANSITIONS + transition] += exposed * hazard[shares.place[entry], transition]


@routine
def hand_down(
    places: Commuters, work: Work, leaps: Leaps, phase: int, zone: int, channel: int, rng: np.ndarray
) -> None:
    """Share the events of one channel among a zone's groups, in proportion to their counts.

    A Poisson number that is split binomially gives independent Poisson numbers, as if each group had drawn its own.
    """
    count = work.people
    stratum, source = divmod(leaps.source[channel], COLUMNS)
    transition = channel % TRANSITIONS
    is_ageing = AGEING and channel >= leaps.hazard.size
    target = DEATHS if is_ageing else TARGET[transition]  # those who age leave this tree, and join another
    pending = leaps.pending
    pending[0, NODE] = places.root[phase, zone + stratum]
    pending[0, PEOPLE] = leaps.channel[DRAWN, channel]
    waiting = 1
    while waiting:
        waiting -= 1
        node = int(pending[waiting, NODE])
        people = pending[waiting, PEOPLE]
        if people == 0.0:
            continue
        if source < COMPARTMENTS:
            count[node, source] -= people
        count[node, target] += people
        if node < len(places.home):  # a slot
            if is_ageing:
                add_to_slot(places, count, phase, places.older[node], source, people)
            else:
                work.fired[places.home[node], transition] += people
            continue

        heavy = places.children[node, HEAVY]
        light = places.children[node, LIGHT]
        in_heavy = count[heavy, source]
        in_light = count[light, source]
        to_heavy = binomial(rng, people, in_heavy / (in_heavy + in_light))
        if source < COMPARTMENTS:  # neither branch can give more people than it has
            to_heavy = max(min(to_heavy, in_heavy), people - in_light)
        pending[waiting, NODE] = heavy
        pending[waiting, PEOPLE] = to_heavy
        pending[waiting + 1, NODE] = light
        pending[waiting + 1, PEOPLE] = people - to_heavy
        waiting += 2
