"""The CSV files of `fit`, and its part of summary.json."""

import pandas as pd

from compare.studies.fit.findings import FitFindings


def tables(findings: FitFindings) -> dict[str, pd.DataFrame]:
    rows = [(name, value, *findings.intervals[name]) for name, value in findings.parameters.items()]
    observed = findings.observations.counts
    fitted = findings.estimate.fitted
    curve = {"time": findings.observations.times, "observed": observed, "fitted": fitted, "residual": observed - fitted}
    if findings.plain:
        curve["plain_sir"] = findings.plain.fitted
    return {
        "parameters": pd.DataFrame(rows, columns=["parameter", "estimate", "low", "high"]),
        "curve": pd.DataFrame(curve),
    }


def summary_keys(findings: FitFindings) -> dict[str, object]:
    plain = findings.plain
    return {
        "parameters": findings.parameters,
        "intervals": findings.intervals,
        "relative_l2": findings.error,
        "converged": findings.estimate.converged,
        "identifiable": findings.estimate.identifiable,
        "plain_sir": {"parameters": plain.values, "relative_l2": plain.error} if plain else None,
    }
