"""The report of `audit`."""

from functools import partial

from compare.report.parts import Picture, Section, Table, without_repeats
from compare.studies.audit import figures
from compare.studies.audit.findings import AuditFindings
from compare.words import estimate, figure


def digest(findings: AuditFindings) -> Table:
    rows = [
        [each.name, each.described, each.largest.label, estimate(each.largest.change), each.verdict]
        for each in findings.rows
    ]
    left_out = " ".join(f"Left out: {name}, as {reason.rstrip('.')}." for name, reason in findings.left_out.items())
    return Table(["assumption", "relaxed to", "most changed", "by (95% interval)", "verdict"], rows, left_out)


def sections(findings: AuditFindings) -> list[Section]:
    found = [_ranking(findings)]
    if len(findings.kinds):
        found.append(_kinds(findings))
    return found


def _ranking(findings: AuditFindings) -> Section:
    caption = (
        "Changes relative to the baseline, with 95% intervals. That in the outbreak probability is in "
        "percentage points."
    )
    picture = Picture("ranking", caption, [partial(figures.ranking, findings)], figures.ranking_size(findings))
    rows = []
    for assumption in findings.rows:
        for effect in assumption.effects:
            values = [effect.write(effect.baseline), effect.write(effect.relaxed), estimate(effect.change)]
            rows.append([assumption.name, effect.label, *values, effect.verdict(assumption.tolerance)])
    effects = Table(
        ["assumption", "outcome", "baseline", "relaxed", "change", "verdict"],
        without_repeats(rows),
        "The outbreak probability is that of the scenario's first cases together.",
    )
    methods = Table(
        ["assumption", "measured by"],
        [[each.name, each.method] for each in findings.rows],
        "An [audit] table in the scenario sets the alternatives.",
    )
    return Section("The assumptions, ranked", pictures=[picture], tables=[effects, methods])


def _kinds(findings: AuditFindings) -> Section:
    rows = [
        [
            row.kind,
            figure(row.r0, 4),
            figure(row.peak, 4),
            f"{row.peak_day:g}",
            figure(row.attack_rate, 4),
            f"{row.drift_zone} \N{MULTIPLICATION SIGN} {figure(row.drift)}" if row.drift_zone else "none",
        ]
        for row in findings.kinds.itertuples()
    ]
    table = Table(["kind", "R0", "peak", "peak day", "infections a person", "largest drift of population"], rows)
    caption = "The ODE of the same flows under each kind. These differences do not shrink with population."
    picture = Picture("mobility", caption, [partial(figures.mobility_kinds, findings)])
    return Section("Four readings of the same flows", pictures=[picture], tables=[table])
