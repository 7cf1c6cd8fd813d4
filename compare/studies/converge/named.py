"""The error of each named outcome by size, and the population that it needs."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from compare.outcomes.course import ONLY_RUN, TOTAL
from compare.outcomes.outcome import Outcome
from compare.stats import intervals
from compare.stats.bootstrap import percentile, resample
from compare.stats.intervals import FEWEST_RUNS, UNKNOWN
from compare.studies.converge.findings import NamedFindings, OutcomeAtSize
from compare.studies.converge.needs import absolute, find_floor, population_needed
from compare.studies.converge.rungs import Rung

_STREAM = 2


def estimate_named(ladder: Sequence[Rung], own: Sequence[Rung], tolerance: float, seed: int) -> list[NamedFindings]:
    rng = np.random.default_rng([seed, _STREAM])
    found = []
    for column, outcome in enumerate(ladder[-1].gauge.named):
        in_proportion = [_at_size(rung, column, rng) for rung in ladder]
        own_start = [_at_size(rung, column, rng) for rung in own]
        found.append(_findings(outcome, in_proportion, own_start, tolerance))
    return found


def _at_size(rung: Rung, column: int, rng: np.random.Generator) -> OutcomeAtSize:
    outcome = rung.gauge.named[column]
    ode = float(rung.reference.record.outcomes[ONLY_RUN, rung.gauge.measure.outcomes.index(outcome), TOTAL])
    scale = float(outcome.scale(ode))
    values = rung.distances.named.all()[:, column]
    values = values[np.isfinite(values)]
    bias = intervals.relative(intervals.of_skewed_mean(values), ode, scale)
    errors = intervals.relative(intervals.exactly(values), ode, scale).value  # type: ignore[misc]  # one for all runs

    squares = None
    typical = UNKNOWN
    if len(errors) >= FEWEST_RUNS and np.isfinite(errors).all():
        squares = np.maximum(resample(errors**2, rng), 0)
        typical = percentile(np.sqrt(squares))
    return OutcomeAtSize(outcome, rung.size, rung.first_cases, len(values), ode, scale, bias, typical, squares)


def _findings(
    outcome: Outcome, ladder: Sequence[OutcomeAtSize], own: Sequence[OutcomeAtSize], tolerance: float
) -> NamedFindings:
    measured = [each for each in ladder if each.squares is not None]
    if len(measured) < 2:
        return NamedFindings(outcome, ladder, own, why_not="the ODE or most runs give it no value to compare")
    # Below one person the error is in people and not relative, and grows with the population.
    usable = [each for each in measured if not outcome.unit.people or abs(each.ode) * outcome.unit.people >= 1]
    if len(usable) < 2:
        return NamedFindings(outcome, ladder, own, why_not="it is less than one person at these sizes")

    sizes = np.array([each.population for each in usable])
    squares = np.array([each.squares for each in usable])
    biases = [absolute(each.bias) for each in usable]
    floor = find_floor(sizes, biases, squares[:, 0])
    table = pd.DataFrame(
        {"population": sizes, "counted": [each.counted for each in usable], "bias": [each.value for each in biases]}
    )
    return NamedFindings(outcome, ladder, own, floor, population_needed(table, squares, floor, tolerance))
