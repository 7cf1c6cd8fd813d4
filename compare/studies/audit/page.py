"""The report of `audit`."""

from functools import partial

from compare.report.parts import Picture, Section, Table, without_repeats
from compare.studies.audit import figures
from compare.studies.audit.effects import Effect
from compare.studies.audit.findings import Assumption, AuditFindings
from compare.words import figure, series


def digest(findings: AuditFindings) -> Table:
    rows = []
    for each in findings.rows:
        lines = _headlines(each, _kept(each))
        if each.same_growth is not None and each.same_growth.factor != 1:
            lines += _headlines(each.same_growth.row, "growth rate")
        first, *others = lines
        rows.append([each.name, each.described, *first])
        rows += [["", "", *line] for line in others]
    header = ["assumption", "relaxed to", "at the same", "outcome", "change (95% interval)", "verdict"]
    return Table(header, rows, _caveats(findings))


def _caveats(findings: AuditFindings) -> str:
    """How to read the table, and what it lacks."""
    sentences = ["The table shows the outcome that each assumption changes most."]
    if findings.scenario.outcomes:
        sentences = ["The table shows your own outcomes, and the one that each assumption changes most."]
    if any(row.same_growth is not None and row.same_growth.factor != 1 for row in findings.rows):
        sentences.append("If your parameters were fitted to early cases, read the lines at the same growth rate.")
    for name, reason in findings.left_out.items():
        sentences.append(f"There is no row for {name}, as {reason.rstrip('.')}.")

    unmatched: dict[str | None, list[str]] = {}  # names by reason: `combined` shares that of its parts
    for row in findings.rows:
        if row.same_growth is None:
            unmatched.setdefault(row.why_unmatched, []).append(row.name)
    for why, names in unmatched.items():
        sentences.append(f"There is no line at the same growth rate for {series(names)}, as {why}.")
    return " ".join(sentences)


def _kept(row: Assumption) -> str:
    kept = row.condition.removeprefix("at the same ")
    if row.same_growth is not None and row.same_growth.factor == 1:
        return f"{kept} and growth rate"
    return kept


def _headlines(row: Assumption, kept: str) -> list[list[str]]:
    """The named outcomes, and the most changed of all."""
    effects = [effect for effect in row.effects if effect.is_named or effect is row.largest]
    return without_repeats([[kept, each.label, each.difference_with_interval, each.verdict] for each in effects])


def sections(findings: AuditFindings) -> list[Section]:
    found = [_ranking(findings)]
    if len(findings.kinds):
        found.append(_kinds(findings))
    return found


def _ranking(findings: AuditFindings) -> Section:
    caption = (
        "Changes relative to the baseline, with 95% intervals. That in a day is relative to the length of its wave, "
        "and that in the outbreak probability is in percentage points. Filled marks are at the same R0 or, where a "
        "heading gives a change in R0, at the same rates. Hollow ones are at the same growth rate, where that needs "
        "other rates."
    )
    picture = Picture("ranking", caption, [partial(figures.ranking, findings)], figures.ranking_size(findings))
    methods = Table(
        ["assumption", "measured by", "for the same growth rate"],
        [[each.name, each.method, _rescaling(each)] for each in findings.rows],
        "An [audit] table in the scenario sets the alternatives.",
    )
    return Section("The assumptions, ranked", pictures=[picture], tables=[_effects(findings), methods])


def _effects(findings: AuditFindings) -> Table:
    rows = []
    for row in findings.rows:
        name = row.name if row.r0_change == 0 else f"{row.name}, {row.condition}"
        for effect in row.shown:
            values = [effect.write(effect.baseline), effect.write(effect.relaxed)]
            both_ways = [*_judged(effect), *_judged(row.at_same_growth(effect))]
            rows.append([name, effect.label, *values, *both_ways])
    return Table(
        ["assumption", "outcome", "baseline", "relaxed", "at the same R0", "verdict", "at the same growth", "verdict"],
        without_repeats(rows),
        "The outbreak probability is that of the scenario's first cases together. Of single compartments, those that "
        "differ most are listed, and effects.csv has all. Values are among the people on whom a row was measured.",
    )


def _judged(effect: Effect | None) -> list[str]:
    if effect is None:
        return ["n/a", ""]
    return [effect.difference_with_interval, effect.verdict]


def _rescaling(row: Assumption) -> str:
    matched = row.same_growth
    if matched is None:
        return f"not known, as {row.why_unmatched}"
    if matched.factor == 1:
        return "nothing changes"
    return f"transmission \N{MULTIPLICATION SIGN} {figure(matched.factor)}, to grow at {figure(matched.rate)} a day"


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
