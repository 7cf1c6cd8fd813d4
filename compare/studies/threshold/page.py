"""The report of `threshold`."""

from functools import partial

import numpy as np

from compare.report.parts import Picture, Section, Table
from compare.stats.intervals import Interval
from compare.studies.threshold import figures
from compare.studies.threshold.findings import ThresholdFindings
from compare.words import estimate, figure, share


def digest(findings: ThresholdFindings) -> Table:
    rows = []
    for row in findings.estimates.itertuples():
        threshold = "n/a"
        if not np.isnan(row.threshold):
            threshold = estimate(Interval(row.threshold, row.low, row.high), "{:.3f}".format)
        misleads = f"{row.misleads_from:.2f} to {row.misleads_to:.2f}" if row.width else "nowhere in the sweep"
        rows.append([f"{row.population:,}", threshold, misleads, figure(row.separable_from_predicted)])
    header = ["population", "threshold in R0 (95% interval)", "the ODE misleads for R0", "predicted: separable from R0"]
    return Table(header, rows)


def sections(findings: ThresholdFindings) -> list[Section]:
    sweep = findings.sweep
    panels = [partial(figures.threshold_sweep, findings, outcome=name) for name in figures.LABELS if name in sweep]
    caption = (
        "With 95% intervals. Above R0 = 1, sizes and levels are among major outbreaks, and hollow points mark where "
        "those cannot be told from minor ones. Below it all runs count, and the share is of those with more than "
        "N^(2/3) cases."
    )
    rows = [
        [
            figure(row.r0),
            figure(row.factor),
            estimate(Interval(row.share, row.share_low, row.share_high), share),
            share(row.branching),
            figure(row.cut),
            "yes" if row.separable else "no",
        ]
        for row in sweep[sweep.population == sweep.population.max()].itertuples()
    ]
    header = ["R0", f"{findings.swept} times", "major outbreaks", "branching process", "cut", "told apart"]
    picture = Picture("threshold", caption, panels, (5.0, 3.7), columns=2)
    table = Table(header, rows, "At the largest size. sweep.csv has all.")
    return [Section("Across the threshold", pictures=[picture], tables=[table])]
