"""The CSV files of `threshold`, and its part of summary.json."""

import pandas as pd

from compare.studies.threshold.findings import ThresholdFindings


def tables(findings: ThresholdFindings) -> dict[str, pd.DataFrame]:
    return {"sweep": findings.sweep, "estimates": findings.estimates}


def summary_keys(findings: ThresholdFindings) -> dict[str, object]:
    return {
        "threshold": findings.threshold,
        "threshold_interval": [findings.leading.threshold.low, findings.leading.threshold.high],
        "threshold_population": findings.leading.population,
        "reproduction_number": findings.start.symbol.lower(),
        "swept": findings.swept,
        "estimates": findings.estimates,
        "sweep": findings.sweep,
    }
