"""The final size of an epidemic. No formula covers every model and graph, so the ODE is followed to its end."""

import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from deterministic.analysis.by_zone import split_strata
from deterministic.analysis.cycle import Cycle
from deterministic.analysis.persistence import no_infections
from deterministic.analysis.short_steps import ShortSteps, TooDifficult, short_steps_suit
from deterministic.analysis.structure import Structure
from deterministic.analysis.unsolvable import Unsolvable
from deterministic.solving.ode import start_trajectory
from deterministic.solving.stepper import Segment, Stepper
from deterministic.solving.trajectory import Trajectory
from zonemodel.errors import InputError, quoted
from zonemodel.model import NOBODY

# Limits on the work when R0 is all but 1. Each stretch restarts the solver, and commuting has several in a day.
_MOST_STRETCHES = 10_000
_DAYS_BETWEEN_LOOKS = 10.0  # without commuting

# An epidemic is over when the infected are not rising and are below both of these, or when the susceptible are.
_SHARE_LEFT = 1e-9  # of all cases so far: the ODE's own tolerance
_PEOPLE_LEFT = 1e-4
# It is also over after so many days without a trace of a new case. Some may stay infected for ever, and infect nobody.
_QUIET_DAYS = 100


@dataclass(frozen=True)
class _Stretch:
    """So many days at work (`away`) or at home. With `turn`, it begins with a journey."""

    length: float
    away: bool = False
    turn: bool = False


def final_size(cycle: Cycle) -> np.ndarray:
    """By zone and stratum, the people ever infected, first cases included, if the cycle's parameters hold for ever."""
    _require_one_epidemic(cycle.structure)
    mean = cycle.mean
    try:
        if short_steps_suit(mean):
            with suppress(TooDifficult):
                return _follow_to_the_end(cycle, ShortSteps(Stepper(mean), mean.initial_state()))
        return _follow_to_the_end(cycle, start_trajectory(Stepper(mean), mean.initial_state(), one_off=True))
    except InputError as error:  # it may arise long after the run, and is then no fault of the scenario
        raise Unsolvable(str(error).rstrip(".")) from None


def _require_one_epidemic(structure: Structure) -> None:
    model = structure.model
    if not model.infections:
        raise Unsolvable(no_infections(structure))
    if structure.imports:
        raise Unsolvable(f"{quoted(structure.imports[0].text)} goes on infecting when nobody is infectious")
    if any(step.source == NOBODY and step.target in model.people for step in structure.infections.values()):
        raise Unsolvable("people are born infected, so there need be no last case")
    if structure.replaces(model.infections_of_people):
        raise Unsolvable("the susceptible are replaced, so there need be no last case")
    for step in structure.steps.values():
        if step.rate.uses("time"):
            raise Unsolvable(f"it needs constant rates, and that of {quoted(step.label)} varies in time")


def _first_stretches(cycle: Cycle) -> list[_Stretch]:
    """Under commuting, those of one day from midnight."""
    if not cycle.pieces:
        return [_Stretch(_DAYS_BETWEEN_LOOKS)]
    stretches: list[_Stretch] = []
    for piece in cycle.pieces:
        if piece.turn or not stretches:
            stretches.append(_Stretch(piece.length, piece.away, piece.turn))
        else:
            last = stretches.pop()
            stretches.append(_Stretch(last.length + piece.length, last.away, last.turn))
    return stretches


def _looks(cycle: Cycle) -> Iterator[list[_Stretch]]:
    """The stretches from each look to the next. Looks come just before a journey, so that no night is cut in two."""
    stretches = _first_stretches(cycle)
    first = stretches[0]
    if len(stretches) > 1 and not first.turn:
        *between, last = stretches[1:]
        stretches = [*between, replace(last, length=last.length + first.length)]
        yield [first, *stretches]
    yield from itertools.repeat(stretches, _MOST_STRETCHES // len(stretches))


def _follow_to_the_end(cycle: Cycle, trajectory: Trajectory) -> np.ndarray:
    mean = cycle.mean
    model = mean.model
    infections = list(model.infections_of_people)
    struck = {model.transitions[index].source for index in infections}
    at_risk = [each for each in range(len(model.compartments)) if struck & cycle.structure.reachable({each})]

    people, _ = trajectory.report()
    ever_infected = people[:, list(model.infected_people)].sum(axis=1)
    t = last_case = 0.0
    for between_looks in _looks(cycle):
        infected_before = people[:, mean.infected].sum()
        cases_before = ever_infected.sum()
        for stretch in between_looks:
            trajectory.cross(Segment(t, t + stretch.length, cycle.epoch, stretch.away, stretch.turn, is_output=False))
            t += stretch.length
        people, fired = trajectory.report()
        ever_infected = ever_infected + fired[:, infections].sum(axis=1)
        negligible = min(_SHARE_LEFT * ever_infected.sum(), _PEOPLE_LEFT)
        has_faded = people[:, mean.infected].sum() <= min(infected_before, negligible)
        if ever_infected.sum() > cases_before:
            last_case = t
        if has_faded or people[:, at_risk].sum() <= negligible or t - last_case > _QUIET_DAYS:
            return split_strata(mean, ever_infected)
    raise Unsolvable(f"the epidemic has not ended after {t:,.0f} days")
