"""The populations at which `converge` runs, and how they start."""

from collections.abc import Sequence

import numpy as np

from abm.engines import Engine
from abm.running.arguments import whole
from compare.judging.budget import Cost
from compare.judging.copies import first_cases, with_first_cases
from compare.words import people
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario

_MOST_SIZES = 5
_SMALLEST = 1000
# With few first cases, random delay saturates the distance, and the slope is flatter than -1/2.
_ENOUGH_FIRST_CASES = 40
_TOO_FEW_FIRST_CASES = 10


def starts_alike(copy: Scenario, scenario: Scenario) -> bool:
    """Whether a resized copy has the scenario's proportion of first cases, to 5%."""
    expected = first_cases(scenario) * copy.population / scenario.population
    return abs(first_cases(copy) - expected) <= 0.05 * expected


def _people_a_case(scenario: Scenario) -> float:
    """With no first case any step will do, and this one makes the smallest size `_SMALLEST`."""
    if not first_cases(scenario):
        return _SMALLEST / _ENOUGH_FIRST_CASES
    return scenario.population / first_cases(scenario)


def checked_sizes(sizes: Sequence[int]) -> list[int]:
    checked = sorted({whole(size, "a size", 1, limits.PEOPLE) for size in sizes})
    if len(checked) < 2:
        raise InputError("a slope needs at least two different sizes. Give more, such as --sizes 1e4,1e5,1e6.")
    return checked


def default_sizes(scenario: Scenario, cost: Cost, engine: Engine) -> list[int]:
    """Three to five sizes in one ratio, from enough first cases up to the largest that is affordable."""
    largest = cost.size(engine, seconds=12.0 if engine.slow else 2.5, least=4000)
    unit = _people_a_case(scenario)
    smallest = max(min(_ENOUGH_FIRST_CASES * unit, largest / 16), _SMALLEST)
    if not engine.slow or smallest >= _TOO_FEW_FIRST_CASES * unit:
        smallest = round(max(round(smallest / unit), 1) * unit)  # a whole number of first cases keeps their share
    ratio = int(np.clip((largest / smallest) ** (1 / (_MOST_SIZES - 1)) + 0.1, 2, 4))
    sizes = []
    for step in range(_MOST_SIZES):
        if step < 3 or smallest * ratio**step <= 1.5 * largest:
            sizes.append(round(smallest) * ratio**step)
    return sizes


def smallest_copy(scenario: Scenario, size: int, may_add_cases: bool, notes: list[str]) -> Scenario:
    """The other sizes are made from this one, so that all start in one proportion."""
    copy = scenario.resize(size)
    if may_add_cases and 0 < first_cases(copy) < _TOO_FEW_FIRST_CASES:
        copy = with_first_cases(copy, scenario, 2 * _TOO_FEW_FIRST_CASES)
    if not starts_alike(copy, scenario):
        notes.append(
            f"The smallest size, {people(size)}, has {first_cases(copy):,} first case(s), and every size keeps "
            f"that proportion. The scenario has 1 in {_people_a_case(scenario):,.0f}, so the distances and the "
            "population needed are for another start."
        )
    if scenario.model.can_die_out and first_cases(copy) < _TOO_FEW_FIRST_CASES:
        notes.append(
            f"The smallest size has fewer than {_TOO_FEW_FIRST_CASES} first cases. Random delay then flattens the "
            "slope; larger sizes would not."
        )
    return copy
