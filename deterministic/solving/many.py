"""The ODEs of many scenarios, solved side by side where they are alike."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from deterministic.solving.ode import solve
from deterministic.solving.sliding import with_ramps
from zonemodel.errors import InputError
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario
from zonemodel.scenario.side_by_side import sets_of_alike, side_by_side

# People. The solver follows the total of the infected down any trough, but one part of that total only to its
# absolute tolerance of 1e-10. A part that stays above this has a relative error of 1e-5 at the very worst.
_TROUGH = 1e-5
_REGROWTH = 1.001  # a smaller rise from a trough may be the solver's error


def solve_side_by_side(scenarios: Sequence[Scenario], among_many: bool = False) -> Iterator[tuple[int, Runs | None]]:
    """Each scenario's index, in any order, with its ODE, or with None if it has to be solved alone.

    `among_many` is as for `solve`.
    """
    for indices in sets_of_alike(scenarios):
        alike = [scenarios[index] for index in indices]
        yield from zip(indices, _solved(alike, among_many), strict=True)


def _solved(alike: Sequence[Scenario], among_many: bool) -> list[Runs | None]:
    alone: list[Runs | None] = [None] * len(alike)
    first = alike[0]
    # Where rates jump with the counts, each part's jumps would hold up all the others.
    if len(alike) == 1 or with_ramps(first.model) is not None:
        return alone
    try:
        parts = _as_one_graph(alike, among_many)
    except InputError:  # solved alone, the one at fault gives an error in its own terms
        return alone
    return [None if _may_return_from_a_trough(part, first) else part for part in parts]


def solve_together(scenarios: Sequence[Scenario], among_many: bool = False) -> list[Runs]:
    """The ODEs in order, side by side even where `solve_side_by_side` would leave one to be solved alone."""
    solved: dict[int, Runs] = {}
    for indices in sets_of_alike(scenarios):
        parts = _as_one_graph([scenarios[index] for index in indices], among_many)
        solved.update(zip(indices, parts, strict=True))
    return [solved[index] for index in range(len(scenarios))]


def _as_one_graph(alike: Sequence[Scenario], among_many: bool) -> list[Runs]:
    if len(alike) == 1:
        return [solve(alike[0], among_many=among_many)]
    whole = solve(side_by_side(alike), among_many=among_many)
    zones = len(alike[0].zones)
    return [_in_zones(whole, slice(start, start + zones)) for start in range(0, len(alike) * zones, zones)]


def _in_zones(runs: Runs, zones: slice) -> Runs:
    """Copies, since sums over a view of so wide an array are slow."""
    part = Runs(runs.people[:, :, zones].copy(), runs.incidence[:, :, zones].copy())
    if runs.by_stratum is None:
        return part
    return replace(part, by_stratum=_in_zones(runs.by_stratum, zones))


def _may_return_from_a_trough(ode: Runs, scenario: Scenario) -> bool:
    """Whether the infected rise again from next to nobody, or are cut off at 0, from where they might have."""
    infected = ode.people[0][..., list(scenario.model.infected)].sum(axis=(1, 2))
    since_the_first = infected[np.maximum.accumulate(infected) > 0]
    lowest = np.minimum.accumulate(since_the_first)
    has_risen = since_the_first > _REGROWTH * lowest
    return bool(((lowest < _TROUGH) & has_risen).any() or (lowest == 0).any())
