"""The CSV files of `sensitivity`, and its part of summary.json."""

import pandas as pd

from compare.studies.sensitivity.findings import LISTED, SensitivityFindings


def tables(findings: SensitivityFindings) -> dict[str, pd.DataFrame]:
    return {"slopes": findings.slopes, "redirections": findings.redirections}


def summary_keys(findings: SensitivityFindings) -> dict[str, object]:
    return {
        "r0": findings.r0,
        "growth_rate": findings.growth_rate,
        "largest": findings.slopes.head(LISTED),
        "redirections": findings.redirections,
    }
