"""The ODEs of a sweep. One core solves them while the others wait, so as many as can be are solved side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from compare.judging.budget import Cost
from compare.judging.copies import markovian
from compare.outcomes.course import ONLY_RUN
from compare.studies.threshold.outbreaks import Outbreaks, counter_for
from compare.studies.threshold.pruning import with_immunity_held
from deterministic.solving.many import solve_together
from zonemodel.runs import Runs
from zonemodel.scenario import Scenario
from zonemodel.scenario.side_by_side import sets_of_alike


@dataclass(frozen=True)
class Solved:
    """A scenario with its `ode` and the `events` in that. `unchecked` is as in `Point`."""

    scenario: Scenario
    ode: Outbreaks
    events: float
    unchecked: np.ndarray


def solve_all(scenarios: Sequence[Scenario], settled: bool) -> list[Solved]:
    """Unless they start `settled`, each is solved again with its immunity held as it starts."""
    plain = [markovian(each) for each in scenarios]
    cases_if_held = {}
    if not settled:
        held = [with_immunity_held(each) for each in plain]
        for index, runs in _in_any_order(held):
            cases_if_held[index] = counter_for(held[index])(runs).cases_by_zone

    solved = {}
    for index, runs in _in_any_order(plain):
        scenario = scenarios[index]
        ode = counter_for(scenario)(runs)
        unchecked = np.maximum(ode.cases_by_zone, cases_if_held.get(index, 0))[ONLY_RUN]
        solved[index] = Solved(scenario, ode, Cost(scenario, runs).events, unchecked)
    return [solved[index] for index in range(len(scenarios))]


def _in_any_order(scenarios: Sequence[Scenario]) -> Iterator[tuple[int, Runs]]:
    """Each index with its ODE. On a large map they come one at a time, so that they need not all be held."""
    for indices in sets_of_alike(scenarios):
        yield from zip(indices, solve_together([scenarios[index] for index in indices], among_many=True), strict=True)
