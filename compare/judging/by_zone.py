"""Verdicts and arrival times, zone by zone."""

import numpy as np
import pandas as pd

from compare.judging.tally import Tally
from compare.outcomes.course import LAST_DAY, ONLY_RUN, ZONES
from compare.stats import equivalence, intervals
from compare.stats.equivalence import DIFFERS, UNDECIDED
from compare.stats.intervals import LEVEL, Interval
from zonemodel.zones import Zones


def judge_zones(tally: Tally, zones: Zones, tolerance: float, level: float = LEVEL) -> pd.DataFrame:
    """A row for each outcome and zone that can be judged."""
    ode = _judgeable_values(tally)
    scale = np.array([outcome.scale(row) for outcome, row in zip(tally.measure.outcomes, ode, strict=True)])
    allowed = np.array([each.tolerance(tolerance, row) for each, row in zip(tally.measure.outcomes, ode, strict=True)])
    judged = np.nonzero(np.isfinite(ode) & (tally.by_place.count[:, ZONES] > 0))
    outcome, zone = judged

    def errors(level: float) -> Interval[np.ndarray]:
        mean = tally.by_place.interval(level)
        chosen = Interval(mean.value[judged], mean.low[judged], mean.high[judged])
        return intervals.relative(chosen, ode[judged], scale[judged])

    error = errors(level)
    verdicts = equivalence.verdicts(error, allowed[judged])
    # Of thousands of intervals some miss by chance, so `differs` needs one widened for their number (Bonferroni).
    widened = errors(1 - (1 - level) / max(len(zone), 1))
    verdicts[(verdicts == DIFFERS) & (equivalence.verdicts(widened, allowed[judged]) != DIFFERS)] = UNDECIDED
    return pd.DataFrame(
        {
            "zone": np.array(zones.names, dtype=object)[zone],
            "residents": zones.population[zone],
            "outcome": np.array(tally.measure.names)[outcome],
            "ode": ode[judged],
            "mean": tally.by_place.mean[judged],
            "error": error.value,
            "low": error.low,
            "high": error.high,
            "verdict": verdicts,
        }
    )


def _judgeable_values(tally: Tally) -> np.ndarray:
    """The ODE's values by outcome and zone, with NaN where it has less than one case, or nothing to time."""
    measure = tally.measure
    values = tally.ode.outcomes[ONLY_RUN, :, ZONES].copy()
    if measure.infected:
        has_a_case = tally.ode.size[ONLY_RUN, ZONES] >= 1
        values[:, ~has_a_case] = np.nan
    for outcome, by_zone in zip(measure.outcomes, values, strict=True):
        if outcome.is_day:
            inside_the_run = (by_zone > 0) & (by_zone < measure.times[LAST_DAY])
            by_zone[~inside_the_run] = np.nan
        if outcome.counts_cases and measure.drifts and not measure.infections:
            by_zone[:] = np.nan
    return values


def arrivals(tally: Tally, zones: Zones) -> pd.DataFrame:
    """By zone: when major outbreaks bring the first case, when the ODE does, and how often the zone is invaded."""
    day = tally.arrival.interval()
    invaded = intervals.of_share(tally.invaded, tally.runs)
    return pd.DataFrame(
        {
            "zone": zones.names,
            "ode_arrival": tally.ode.arrival[ONLY_RUN],
            "arrival": day.value,
            "arrival_low": day.low,
            "arrival_high": day.high,
            "invaded": invaded.value,
            "invaded_low": invaded.low,
            "invaded_high": invaded.high,
        }
    )
