"""The CSV files of `converge`, and its part of summary.json."""

from dataclasses import asdict

import pandas as pd

from compare.studies.converge.findings import ConvergeFindings


def tables(findings: ConvergeFindings) -> dict[str, pd.DataFrame]:
    found = {"ladder": findings.ladder}
    if len(findings.own_start):
        found["own_start"] = findings.own_start
    return found


def summary_keys(findings: ConvergeFindings) -> dict[str, object]:
    needed = findings.needed
    return {
        "slope": findings.slope,
        "slope_interval": findings.slope_interval,
        "population_needed": findings.population_needed,
        "population_needed_interval": None if needed is None else [needed.low, needed.high],
        "first_cases_needed": findings.first_cases_needed,
        "extrapolated": findings.extrapolated,
        "starts_as_the_scenario": findings.other_start is None,
        "floor": findings.floor,
        "equilibrium_slope": findings.equilibrium_fit,
        "bias_slope": findings.bias_slope,
        "relaxation_rate": findings.relaxation,
        "predicted": asdict(findings.predicted),
        "ladder": findings.ladder,
        "own_start": findings.own_start,
    }
