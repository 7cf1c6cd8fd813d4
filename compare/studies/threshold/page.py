"""The report of `threshold`."""

from functools import partial

from compare.report.parts import Picture, Section, Table
from compare.stats.intervals import Interval
from compare.studies.threshold import figures
from compare.studies.threshold.answer import misleading_range
from compare.studies.threshold.findings import ThresholdFindings
from compare.words import estimate, figure, people, share


def digest(findings: ThresholdFindings) -> Table:
    rows = []
    for found in findings.by_size:
        size = f"{found.population:,}"
        if found.population == findings.scenario.population:
            size += " (the scenario's)"
        threshold = "none shown"
        if found.lack is None:
            threshold = estimate(found.threshold, "{:.3f}".format)
        if found.stays_local:
            threshold += ", for spread between zones"
        rows.append([size, threshold, misleading_range(found), figure(found.separable_from_predicted)])
    symbol = findings.start.symbol
    header = [
        "population",
        f"threshold in {symbol} (95% interval)",
        f"the ODE misleads for {symbol}",
        f"predicted: separable from {symbol}",
    ]
    return Table(header, rows)


def sections(findings: ThresholdFindings) -> list[Section]:
    sweep = findings.sweep
    panels = [partial(figures.threshold_sweep, findings, outcome=name) for name in figures.LABELS if name in sweep]
    caption = (
        "With 95% intervals. Where the ODE has a major outbreak, sizes and levels are among the runs that have one, "
        "and hollow points mark where those cannot be told from minor ones. Elsewhere all runs count. Up to "
        f"{findings.start.symbol} = 1, the share is of those with more than N^(2/3) cases."
    )
    if "local_share" in sweep:
        caption += (
            " A local outbreak is one that would be major in the first case's zone alone. A major one must also "
            "spread to most other zones, each counted by the ODE's cases there."
        )
    picture = Picture("threshold", caption, panels, (5.0, 3.7), columns=2)
    return [Section("Across the threshold", pictures=[picture], tables=[_points(findings)])]


def _points(findings: ThresholdFindings) -> Table:
    sweep = findings.leading.sweep
    shares = {"share": "major outbreaks"}
    if "local_share" in sweep:
        shares = {"local_share": "local outbreaks", "share": "major outbreaks, which spread"}
    rows = []
    for _, row in sweep.iterrows():
        found = [estimate(Interval(row[name], row[f"{name}_low"], row[f"{name}_high"]), share) for name in shares]
        told_apart = "yes" if row.separable else "no"
        rows.append([figure(row.r0), figure(row.factor), *found, share(row.branching), figure(row.cut), told_apart])
    header = [
        findings.start.symbol,
        f"{findings.swept} times",
        *shares.values(),
        "branching process",
        "cut",
        "told apart",
    ]
    return Table(header, rows, f"With {people(findings.leading.population)} people. sweep.csv has all sizes.")
