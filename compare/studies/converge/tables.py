"""The CSV files of `converge`, and its part of summary.json."""

from dataclasses import asdict

import pandas as pd

from compare.studies.converge.findings import ConvergeFindings, NamedFindings


def tables(findings: ConvergeFindings) -> dict[str, pd.DataFrame]:
    found = {}
    if findings.named:
        found["outcomes"] = pd.DataFrame([row for each in findings.named for row in _rows(each)])
    found["ladder"] = findings.ladder
    if len(findings.own_start):
        found["own_start"] = findings.own_start
    return found


def _rows(named: NamedFindings) -> list[dict[str, object]]:
    rows = []
    for own_start, sizes in ((False, named.ladder), (True, named.own_start)):
        for each in sizes:
            row = {"outcome": named.outcome.name, "population": each.population, "first_cases": each.first_cases}
            row |= {"own_start": own_start, "counted": each.counted, "ode": each.ode, "scale": each.scale}
            row |= zip(("distance", "low", "high"), each.typical, strict=True)
            row |= zip(("bias", "bias_low", "bias_high"), each.bias, strict=True)
            rows.append(row)
    return rows


def _named_keys(findings: ConvergeFindings, named: NamedFindings) -> dict[str, object]:
    needed = named.needed
    return {
        "population_needed": None if needed is None else int(needed.value),
        "population_needed_interval": None if needed is None else [needed.low, needed.high],
        "first_cases_needed": None if needed is None else findings.first_cases_among(needed.value),
        "extrapolated": named.extrapolated,
        "floor": named.floor,
        "reason": named.why_not,
        "sizes": _rows(named),
    }


def summary_keys(findings: ConvergeFindings) -> dict[str, object]:
    needed = findings.needed
    return {
        "outcomes": {each.outcome.name: _named_keys(findings, each) for each in findings.named},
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
