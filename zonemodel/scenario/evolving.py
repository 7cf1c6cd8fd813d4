"""Copies of a scenario in which some of its built parts are replaced."""

import copy
from dataclasses import replace
from typing import TypeVar

from zonemodel import limits
from zonemodel.building.values import is_number
from zonemodel.compiling.resizing import resize_counts
from zonemodel.compiling.runnable import check_runnable
from zonemodel.errors import InputError, quoted
from zonemodel.scenario_parts import ScenarioParts

ScenarioT = TypeVar("ScenarioT", bound=ScenarioParts)


def evolve(scenario: ScenarioT, **fields: object) -> ScenarioT:
    """A copy with these fields replaced, checked to be runnable."""
    # dataclasses.replace would call Scenario(...), which takes written tables and not fields.
    result = copy.copy(scenario)
    vars(result).update(fields)
    # An outcome holds the values of its parameters, which must follow the scenario's.
    outcomes = tuple(outcome.in_scenario(result.parameters, result.resized) for outcome in result.outcomes)
    vars(result).update(outcomes=outcomes)
    check_runnable(result)
    return result


def with_population(scenario: ScenarioT, population: int) -> ScenarioT:
    """A copy resized to this many people. The weights of the edges are per person, so they stay as they are."""
    if not is_number(population) or not 1 <= population <= limits.PEOPLE or population % 1 != 0:
        raise InputError(f"population is {quoted(population)}. Give a whole number from 1 to {limits.PEOPLE:.0e}.")
    if scenario.population == 0:
        raise InputError("a scenario that starts with nobody cannot be resized. Give its zones a population.")
    initial = resize_counts(scenario.initial, scenario.model.infected, int(population))
    factor = population / scenario.population
    return evolve(
        scenario,
        zones=replace(scenario.zones, population=initial.sum(axis=1)),
        initial=initial,
        outcomes=tuple(outcome.among_more_people(factor) for outcome in scenario.outcomes),
        resized=scenario.resized * population / scenario.population,
    )


def with_mobility_kind(scenario: ScenarioT, kind: str) -> ScenarioT:
    """A copy with the same flows of people, read as another kind of mobility."""
    if not len(scenario.mobility):
        raise InputError("the scenario has no flows, so a mobility kind would change nothing. Add [mobility].")
    return evolve(scenario, mobility=scenario.mobility.as_kind(kind))
