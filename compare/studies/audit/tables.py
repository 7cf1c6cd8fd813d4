"""The CSV files of `audit`, and its part of summary.json."""

import pandas as pd

from compare.studies.audit.findings import Assumption, AuditFindings


def tables(findings: AuditFindings) -> dict[str, pd.DataFrame]:
    effects = pd.concat({each.name: each.table for each in findings.rows}, names=["assumption"])
    found = {"effects": effects.reset_index(level="assumption").reset_index(drop=True)}
    if len(findings.kinds):
        found |= {"mobility": findings.kinds, "curves": findings.curves}
    return found


def summary_keys(findings: AuditFindings) -> dict[str, object]:
    kinds = findings.kinds
    return {
        "assumptions": [_assumption_keys(each) for each in findings.assumptions],
        "combined": _assumption_keys(findings.combined) if findings.combined else None,
        "left_out": findings.left_out,
        "ode_by_mobility_kind": kinds.set_index("kind").to_dict("index") if len(kinds) else {},
    }


def _assumption_keys(assumption: Assumption) -> dict[str, object]:
    return {
        "name": assumption.name,
        "verdict": assumption.verdict,
        "relaxed_to": assumption.relaxed_to,
        "method": assumption.method,
        "measured_on_a_copy_of": assumption.copy,
        "effects": assumption.table,
        "r0_change": assumption.r0_change,
        "same_growth": _same_growth_keys(assumption),
    }


def _same_growth_keys(assumption: Assumption) -> dict[str, object]:
    matched = assumption.same_growth
    if matched is None:
        return {"verdict": None, "transmission_factor": None, "reason": assumption.why_unmatched}
    return {"verdict": matched.row.verdict, "transmission_factor": matched.factor, "reason": None}
