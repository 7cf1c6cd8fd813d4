"""The CSV files of `threshold`, and its part of summary.json."""

import pandas as pd

from compare.studies.threshold.findings import ThresholdFindings


def tables(findings: ThresholdFindings) -> dict[str, pd.DataFrame]:
    return {"sweep": findings.sweep, "estimates": findings.estimates}


def summary_keys(findings: ThresholdFindings) -> dict[str, object]:
    return {
        "threshold": findings.threshold,
        "threshold_interval": [findings.at_largest_size.low, findings.at_largest_size.high],
        "swept": findings.swept,
        "estimates": findings.estimates,
        "sweep": findings.sweep,
    }
