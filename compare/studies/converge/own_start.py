"""A second, short ladder that keeps the scenario's number of first cases while the population grows.

The first ladder keeps their share, as the limit theorem does. But few first cases delay an epidemic by a random time
that no number of people removes, so the population that is enough there may not be with the scenario's own.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from abm.engines import engine_named
from compare.judging.copies import first_cases, with_first_cases
from compare.outcomes.course import LAST_DAY
from compare.stats.bootstrap import percentile, resample
from compare.studies.converge.rungs import Climber, Rung
from compare.words import people, series
from zonemodel.scenario import Scenario

_SECONDS = 30  # of one core: a sixth of the first ladder's, as no slope is fitted here
_STREAM = (1,)
_FURTHER = 10  # times the population needed: enough to show whether more people help
_CLOSEST = 1.5  # sizes nearer than this factor would tell the same
_PEOPLE_A_CASE = 100  # with fewer, the first cases of a smaller copy would make it another epidemic
_COLUMNS = ["population", "first_cases", "runs", "counted", "distance", "low", "high"]


def climb_with_own_cases(
    scenario: Scenario, ladder: Sequence[Rung], needed: int | None, climber: Climber, notes: list[str]
) -> list[Rung]:
    """By rising size. It is empty if there is no first case to keep."""
    cases = first_cases(scenario)
    if not cases:
        return []
    affordable = ladder[-1].size
    if engine_named(climber.settings.engine).slow and climber.settings.sizes is None:
        affordable = ladder[-2].size  # the fewest runs of the largest would take longer than all others together

    known = {rung.size: rung for rung in ladder if rung.first_cases == cases}
    sizes = _sizes(scenario, needed, affordable)
    copies = [_with_own_cases(scenario, size) for size in sizes if size not in known]
    copies = [copy for copy in copies if first_cases(copy) == cases]
    rungs = [known[size] for size in sizes if size in known] + climber.climb(copies, _SECONDS, _STREAM)
    rungs.sort(key=lambda rung: rung.size)
    notes += _notes(rungs, ladder[-1], cases)
    return [rung for rung in rungs if rung.is_usable]


def _sizes(scenario: Scenario, needed: int | None, affordable: int) -> list[int]:
    """The scenario's own, the population needed and a larger one, each cut down to what is affordable."""
    wanted = [scenario.population, affordable]
    if needed is not None:
        wanted = [scenario.population, needed, _FURTHER * max(needed, scenario.population)]
    smallest = min(scenario.population, _PEOPLE_A_CASE * first_cases(scenario))
    sizes: list[int] = []
    for size in np.minimum(wanted, affordable).tolist():
        is_new = all(max(size / other, other / size) >= _CLOSEST for other in sizes)
        if is_new and size >= smallest:
            sizes.append(size)
    return sizes


def _with_own_cases(scenario: Scenario, size: int) -> Scenario:
    if size == scenario.population:
        return scenario
    return with_first_cases(scenario.resize(size), scenario, first_cases(scenario))


def _notes(rungs: Sequence[Rung], in_proportion: Rung, cases: int) -> list[str]:
    if not rungs:
        return [f"The sizes are too small to hold the scenario's own {cases:,} first cases. Raise --sizes to try them."]
    notes = []
    dropped = [people(rung.size) for rung in rungs if not rung.is_usable]
    if dropped:
        notes.append(
            f"With the scenario's own first cases, too few runs had a lasting outbreak at {series(dropped)} people, "
            "so that is left out. Raise --runs."
        )
    cut_off = [people(rung.size) for rung in rungs if _still_rises(rung)]
    if cut_off and not _still_rises(in_proportion):
        notes.append(
            f"With the scenario's own first cases the epidemic comes later, and at {series(cut_off)} people it is "
            "still rising on the last day. The distance there is that of its beginning alone."
        )
    return notes


def _still_rises(rung: Rung) -> bool:
    curve = rung.reference.curve
    return not rung.reference.measure.is_endemic and bool(curve[LAST_DAY] >= curve.max())


def own_start_table(rungs: Sequence[Rung], seed: int) -> pd.DataFrame:
    rng = np.random.default_rng([seed, *_STREAM])
    rows = []
    for rung in rungs:
        distance = percentile(np.sqrt(resample(rung.distances.squares.all(), rng)))
        rows.append((rung.size, rung.first_cases, rung.distances.runs, rung.distances.counted, *distance))
    return pd.DataFrame(rows, columns=_COLUMNS)
