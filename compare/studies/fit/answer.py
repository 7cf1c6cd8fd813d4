"""The sentences of `fit`."""

from compare.stats.intervals import Interval
from compare.studies.fit.findings import FitFindings
from compare.words import series, share, with_interval


def answer(findings: FitFindings) -> str:
    model = "aggregated SIR" if findings.plain else "model"
    text = f"The {model} fits {findings.observations.label} to {share(findings.error)} (relative L2)"
    if findings.plain:
        text += f", against {share(findings.plain.error)} for a plain SIR"
    values = [
        f"{name} = {with_interval(Interval(value, *findings.intervals[name]))}"
        for name, value in findings.parameters.items()
    ]
    text += f", with {series(values)}."
    if not findings.estimate.converged:
        text += " The fit did not converge."
    if not findings.estimate.identifiable:
        text += " The data cannot tell all these parameters apart."
    return text
