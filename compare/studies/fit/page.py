"""The report of `fit`."""

from functools import partial

from compare.report.parts import Picture, Section, Table
from compare.studies.fit import figures
from compare.studies.fit.findings import FitFindings
from compare.words import figure


def digest(findings: FitFindings) -> Table:
    rows = []
    for name, value in findings.parameters.items():
        low, high = findings.intervals[name]
        rows.append([name, figure(value, 4), f"{figure(low, 4)} to {figure(high, 4)}"])
    return Table(["parameter", "estimate", "95% interval"], rows)


def sections(findings: FitFindings) -> list[Section]:
    fit = Picture("fit", "The fit.", [partial(figures.fitted_curve, findings)])
    caption = "Long stretches on one side of 0 mean that the model misses a pattern."
    residuals = Picture("residuals", caption, [partial(figures.residuals, findings)], (7.0, 2.4))
    return [Section("Fit and residuals", pictures=[fit, residuals])]
