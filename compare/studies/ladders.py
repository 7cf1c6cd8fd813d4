"""The sizes that `converge` runs, and smaller copies that keep enough first cases."""

from collections.abc import Sequence

import numpy as np

from abm.running.ensemble import whole
from compare.budget import Cost
from compare.words import people
from zonemodel import limits
from zonemodel.errors import InputError
from zonemodel.scenario import Scenario, evolve
from zonemodel.zones import largest_remainder

_RUNGS = 5
_LONGEST_RUN = {"gillespie": 2.5, "tau": 2.5, "mesa": 12.0}
_ENOUGH_FIRST_CASES = 40  # with fewer, random delay saturates the distance, and the slope is flatter than -1/2


def first_cases(scenario: Scenario) -> int:
    return int(scenario.initial[:, list(scenario.model.infected)].sum())


def starts_alike(copy: Scenario, scenario: Scenario) -> bool:
    """Whether a resized copy has the scenario's proportion of first cases, to 5%."""
    expected = first_cases(scenario) * copy.population / scenario.population
    return abs(first_cases(copy) - expected) <= 0.05 * expected


def choose_ladder(
    scenario: Scenario, cost: Cost, engine: str, sizes: Sequence[int] | None, notes: list[str]
) -> tuple[list[int], Scenario]:
    """The sizes, and the scenario at the smallest. The others are made from that, so all start in one proportion."""
    cases = first_cases(scenario)
    unit = scenario.population / cases if cases else 25.0
    if sizes is not None:
        ladder = sorted({whole(size, "a size", 1, limits.PEOPLE) for size in sizes})
        if len(ladder) < 2:
            raise InputError("a slope needs at least two different sizes. Give more, such as --sizes 1e4,1e5,1e6.")
    else:
        top = cost.size(engine, _LONGEST_RUN[engine], least=4000)
        bottom = max(min(max(_ENOUGH_FIRST_CASES * unit, 1000), top / 16), 1000)
        if engine != "mesa" or bottom >= 10 * unit:
            bottom = round(max(round(bottom / unit), 1) * unit)
        ratio = int(np.clip((top / bottom) ** (1 / (_RUNGS - 1)) + 0.1, 2, 4))
        ladder = [
            round(bottom) * ratio**step for step in range(_RUNGS) if step < 3 or bottom * ratio**step <= 1.5 * top
        ]
    base = scenario.resize(ladder[0])
    if sizes is None and engine == "mesa" and 0 < first_cases(base) < 10:
        base = with_first_cases(base, scenario, 20)
    if not starts_alike(base, scenario):
        notes.append(
            f"The smallest size, {people(ladder[0])}, has {first_cases(base):,} first case(s), and every size keeps "
            f"that proportion. The scenario has 1 in {unit:,.0f}, so the distances and the population needed are for "
            "another start."
        )
    if scenario.model.can_die_out and first_cases(base) < 10:
        notes.append(
            "The smallest size has fewer than 10 first cases. Random delay then flattens the slope; "
            "larger sizes would not."
        )
    return ladder, base


def with_first_cases(small: Scenario, original: Scenario, count: int) -> Scenario:
    """A resized copy with about `count` first cases, spread as in the original, as far as its zones can hold them."""
    infected, initial = list(small.model.infected), small.initial.copy()
    if 0 in infected:
        return small
    wanted = largest_remainder(original.initial[:, infected].ravel(), count).reshape(-1, len(infected))
    room = initial[:, 0] // 4 + initial[:, infected].sum(axis=1)
    fits = np.floor(wanted * np.minimum(room / np.maximum(wanted.sum(axis=1), 1), 1)[:, None]).astype(np.int64)
    initial[:, 0] -= (fits - initial[:, infected]).sum(axis=1)
    initial[:, infected] = fits
    return evolve(small, initial=initial)
