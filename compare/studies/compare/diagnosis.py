"""Which assumption fails, where the ODE differs."""

from dataclasses import dataclass

import pandas as pd

from compare.judging.copies import needs_individuals
from compare.outcomes.course import ONLY_RUN, TOTAL
from compare.stats.equivalence import DIFFERS
from compare.studies.compare.ensemble import Ensemble
from compare.studies.compare.findings import CompareFindings

POPULATION = "population"
MOBILITY = "mobility"
EQUATIONS = "equations"
BEHAVIOUR = "behaviour"
OPTIONS = "options"


@dataclass(frozen=True)
class PartsOfError:
    """The largest relative gaps among the outcomes that differ."""

    of_ode: float  # from the judged ODE to the runs' own limit, which no population closes
    of_runs: float  # from that limit to the runs


def parts_of_error(ensemble: Ensemble) -> PartsOfError:
    reference = ensemble.reference
    errors = ensemble.judgement.errors
    limit = reference.measure(reference.limit).outcomes[ONLY_RUN, :, TOTAL]

    def largest(gap: pd.Series) -> float:
        return float((gap / errors.ode).abs()[errors.verdict == DIFFERS].fillna(0).max())

    return PartsOfError(largest(limit - errors.ode), largest(errors["mean"] - limit))


def failing_assumption(findings: CompareFindings) -> str | None:
    main = findings.main
    if main.judgement.verdict != DIFFERS:
        return None
    parts = parts_of_error(main)
    if parts.of_ode > min(parts.of_runs, main.tolerance):
        return MOBILITY if findings.settings.ode_mobility else EQUATIONS
    if findings.settings.agent:
        return BEHAVIOUR
    return OPTIONS if needs_individuals(findings.scenario) else POPULATION
