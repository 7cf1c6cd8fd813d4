"""The kernel that shares the cohorts' outcomes among the rows, lets those travel, and forms the next cohorts.

A country's rows do not fit in the processor's cache, so all three are done for one home before the next. A **span** is
a run of rows with one home: its commuters or their twins. The stayers, with one row to a home, are done all at once.
"""

from typing import NamedTuple

import numpy as np

from deterministic.solving.compiled.jit import inlined, inner, kernel, summing
from deterministic.solving.compiled.layout import Layout
from deterministic.solving.compiled.loops import clear, copy, total_of


class Rows(NamedTuple):
    """The rows of `MeanField`, and room to work on a span.

    Attributes
    ----------
    first_commuter
        By home, the first row of its commuters. It has one more entry, at which the last home's end.
    twins
        How many there are. Each comes so many rows after its commuters.
    work
        By row, where it works. It is unsigned, which spares a test for a negative index.
    gone
        A count below this is 0.
    per_member
        Room, by zone and entry. That way round, what a row reads of its workplace lies together in memory.
    outcomes
        Room, by compartment and row of a span, or of the stayers.
    totals
        Room, by origin.
    """

    first_commuter: np.ndarray
    twins: int
    work: np.ndarray
    gone: float
    per_member: np.ndarray
    outcomes: np.ndarray
    totals: np.ndarray


class Phase(NamedTuple):
    """Whether commuters are `away`, and the `birth_shares` then, by kind of newborn and row."""

    away: bool
    birth_shares: np.ndarray


@kernel
def regroup(
    state: np.ndarray,
    cohorts: np.ndarray,
    sizes: np.ndarray,
    fired: np.ndarray,
    phase: Phase,
    turn: bool,
    away: bool,
    chance: np.ndarray,
    layout: Layout,
    rows: Rows,
) -> None:
    """Bring the `state` up to date with the `cohorts` of the `phase` so far, and begin them anew.

    Parameters
    ----------
    state
        By compartment and row.
    cohorts
        By entry and zone.
    sizes
        By compartment and zone, those with whom the cohorts began.
    fired
        By transition and home. The cohorts' counts are added to it.
    turn, away
        Whether there is a journey in between, and whether commuters are at work afterwards.
    chance
        Of leaving home, by compartment and edge. It is read only on the way to work, and if there are twins.
    """
    _divide_by_sizes(rows.per_member, cohorts, sizes, layout)
    _share_among_stayers(state, fired, phase, layout, rows)
    for compartment in range(len(sizes)):
        copy(sizes[compartment], state[compartment])  # the stayers' rows come first

    for home in range(sizes.shape[1]):
        first = rows.first_commuter[home]
        last = rows.first_commuter[home + 1]
        commuters = _Span(home, first, last, phase.away)
        twins = _Span(home, first + rows.twins, last + rows.twins, False)

        _share_out(commuters, state, fired, phase, layout, rows)
        if rows.twins and phase.away:
            _share_out(twins, state, fired, phase, layout, rows)

        if rows.twins and turn:
            _travel(commuters, state, away, chance, rows)

        _add_to_sizes(_Span(home, first, last, away), state, sizes, rows)
        if rows.twins and away:
            _add_to_sizes(twins, state, sizes, rows)

    _begin(cohorts, sizes, layout)


class _Span(NamedTuple):
    """The rows from `first` up to `last`, which is not one of them."""

    home: int
    first: int
    last: int
    at_work: bool


@inner
def _divide_by_sizes(per_member: np.ndarray, cohorts: np.ndarray, sizes: np.ndarray, layout: Layout) -> None:
    """The outcomes of one member. The newborn stay whole, as the rows' shares of them add up to 1."""
    for zone in range(len(per_member)):
        for entry in range(len(cohorts)):
            origin = layout.origin[entry]
            size = sizes[origin, zone] if origin < len(sizes) else 1.0
            per_member[zone, entry] = cohorts[entry, zone] / size if size > 0 else 0.0


@inner
def _begin(cohorts: np.ndarray, sizes: np.ndarray, layout: Layout) -> None:
    """Each cohort is wholly in its own compartment, and the newborn are nobody."""
    for entry in range(len(cohorts)):
        outcome = layout.outcome[entry]
        is_own = entry < layout.pairs and outcome == layout.origin[entry]
        for zone in range(cohorts.shape[1]):
            cohorts[entry, zone] = sizes[outcome, zone] if is_own else 0.0


@summing
def _share_among_stayers(state: np.ndarray, fired: np.ndarray, phase: Phase, layout: Layout, rows: Rows) -> None:
    zones = len(rows.per_member)
    clear(rows.outcomes)
    for entry in range(len(layout.origin)):
        members = _members(0, zones, layout.origin[entry], state, phase)
        outcome = layout.outcome[entry]
        into = rows.outcomes[outcome] if entry < layout.pairs else fired[outcome]
        for zone in range(zones):
            into[zone] += members[zone] * rows.per_member[zone, entry]
    _keep_outcomes(0, zones, state, rows)


@summing
def _share_out(span: _Span, state: np.ndarray, fired: np.ndarray, phase: Phase, layout: Layout, rows: Rows) -> None:
    count = span.last - span.first
    work = rows.work[span.first : span.last]
    for origin in range(len(rows.totals)):
        rows.totals[origin] = total_of(_members(span.first, span.last, origin, state, phase))
    for compartment in range(len(state)):
        for row in range(count):
            rows.outcomes[compartment, row] = 0.0

    for entry in range(len(layout.origin)):
        origin = layout.origin[entry]
        if rows.totals[origin] == 0:
            continue
        members = _members(span.first, span.last, origin, state, phase)
        outcome = layout.outcome[entry]
        by_zone = rows.per_member[:, entry]
        at_home = by_zone[span.home]
        if entry < layout.pairs and span.at_work:
            for row in range(count):
                rows.outcomes[outcome, row] += members[row] * by_zone[work[row]]
        elif entry < layout.pairs:
            for row in range(count):
                rows.outcomes[outcome, row] += members[row] * at_home
        elif span.at_work:
            total = 0.0
            for row in range(count):
                total += members[row] * by_zone[work[row]]
            fired[outcome, span.home] += total
        else:
            fired[outcome, span.home] += rows.totals[origin] * at_home
    _keep_outcomes(span.first, span.last, state, rows)


@inlined
def _keep_outcomes(first: int, last: int, state: np.ndarray, rows: Rows) -> None:
    """They become the state of these rows."""
    for compartment in range(len(state)):
        people = state[compartment, first:last]
        for row in range(len(people)):
            value = rows.outcomes[compartment, row]
            people[row] = value if value > rows.gone else 0.0


@inlined
def _members(first: int, last: int, origin: int, state: np.ndarray, phase: Phase) -> np.ndarray:
    """By row, its people in the cohort of this origin or, for the newborn, its share of them."""
    if origin < len(state):
        return state[origin, first:last]
    return phase.birth_shares[origin - len(state), first:last]


@inner
def _travel(span: _Span, state: np.ndarray, away: bool, chance: np.ndarray, rows: Rows) -> None:
    """As `Stepper.travel`, for a span of commuters."""
    first_edge = span.first - rows.first_commuter[0]
    for compartment in range(len(state)):
        commuters = state[compartment, span.first : span.last]
        twins = state[compartment, span.first + rows.twins : span.last + rows.twins]
        if away:
            leaving = chance[compartment, first_edge:]
            for row in range(len(commuters)):
                both = commuters[row] + twins[row]
                commuters[row] = leaving[row] * both
                twins[row] = (1 - leaving[row]) * both
        else:
            for row in range(len(commuters)):
                commuters[row] += twins[row]
                twins[row] = 0.0


@inner
def _add_to_sizes(span: _Span, state: np.ndarray, sizes: np.ndarray, rows: Rows) -> None:
    work = rows.work[span.first : span.last]
    for compartment in range(len(state)):
        people = state[compartment, span.first : span.last]
        by_zone = sizes[compartment]
        if span.at_work:
            for row in range(len(people)):
                by_zone[work[row]] += people[row]
        else:
            by_zone[span.home] += total_of(people)
