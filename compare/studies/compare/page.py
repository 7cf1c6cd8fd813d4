"""The report of `compare`."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from compare.judging.verdict import OutcomeVerdict
from compare.other_r0s import beside_r0
from compare.report.graph import how_drawn
from compare.report.parts import Panel, Picture, Section, Table, without_repeats
from compare.stats.equivalence import AGREES, overall
from compare.studies.compare import engines_page, figures, strata_page
from compare.studies.compare.cells import outcome_cells
from compare.studies.compare.ensemble import Ensemble
from compare.studies.compare.findings import CompareFindings
from compare.supplied.equations import EquationCheck
from compare.words import figure, people, share, with_interval

_MOST_OTHERS = 4  # rows of single compartments beside the answer, for each engine
_MOST_PANELS = 12


def digest(findings: CompareFindings) -> Table:
    """Each engine's headline outcomes and, of the others, those that do not agree. The report has them all."""
    rows = []
    for ensemble in findings.answering.values():
        outcomes = ensemble.judgement.outcomes
        lines = [[each.outcome.label, *outcome_cells(each)] for each in outcomes if each.outcome.is_headline]
        lines += _doubtful(_of_compartments(ensemble), "more")
        lines += _doubtful([each for each in outcomes if each.outcome.of_stratum], "strata")
        rows += [[ensemble.label, *line] for line in lines]
    tests = [engines_page.finding(findings, name) for name in findings.tests]
    level = f"{findings.main.judgement.level:.1%}".replace(".0%", "%")
    header = ["engine", "outcome", "ODE", "runs", f"error ({level} interval)", "verdict"]
    return Table(header, without_repeats(rows), " ".join(tests))


def _of_compartments(ensemble: Ensemble) -> list[OutcomeVerdict]:
    outcomes = ensemble.judgement.outcomes
    return [each for each in outcomes if not each.outcome.is_headline and not each.outcome.of_stratum]


def _doubtful(outcomes: Sequence[OutcomeVerdict], the_rest: str) -> list[list[str]]:
    """A line for each or, of many, for a few that do not agree and one for the rest."""
    shown = list(outcomes)
    if len(outcomes) > _MOST_OTHERS:
        doubtful = sorted((each for each in outcomes if each.verdict != AGREES), key=lambda each: -each.excess)
        shown = doubtful[:_MOST_OTHERS]
    lines = [[each.outcome.label, *outcome_cells(each)] for each in shown]
    rest = [each.verdict for each in outcomes if each not in shown]
    if rest:
        counted = ", ".join(f"{rest.count(verdict)} '{verdict}'" for verdict in sorted(set(rest)))
        lines.append([f"{len(rest)} {'more' if shown else the_rest}", "", "", counted, overall(rest)])
    return lines


def sections(findings: CompareFindings) -> list[Section]:
    by_zone = len(findings.scenario.zones) > 1 and len(findings.main.zones) > 0
    found = []
    if findings.equations:
        found.append(_equations(findings.equations))
    found.append(_curves(findings, by_zone))
    if len(findings.main.strata):
        found.append(strata_page.section(findings))
    if by_zone:
        found.append(_zones(findings))
    found.append(_run_by_run(findings))
    if findings.scenario.model.infected:
        found.append(_persistence(findings, by_zone))
    if len(findings.answering) < len(findings.ensembles):
        found.append(engines_page.section(findings))
    return found


def _equations(check: EquationCheck) -> Section:
    rows = [
        [row.compartment, row.zone, figure(row.given), figure(row.scenario)]
        for row in check.differences.head(12).itertuples()
    ]
    tables = [Table(["compartment", "zone", "given slope", "scenario's slope"], rows)] if rows else []
    return Section("The given equations", check.finding, tables=tables)


def _curves(findings: CompareFindings, by_zone: bool) -> Section:
    scenario = findings.scenario
    shown: Sequence[str | None] = [None] if scenario.model.infected else scenario.model.compartments[:4]
    panels = [
        partial(figures.curves, findings, engine=engine, compartment=compartment)
        for engine in findings.verdicts
        if engine in findings.answering
        for compartment in shown
    ]
    caption = (
        "The ODE over the spread of the runs, with the first three that count. Runs that die out early are left out "
        "of the bands, and are in the plain mean."
    )
    size = (7.0, 4.0) if len(panels) == 1 else (5.0, 3.7)
    pictures = [Picture("curves", caption, panels, size, columns=2)]
    pictures += _judged_curves(findings)
    if by_zone and scenario.model.infected:
        watched = [scenario.zones.names[zone] for zone in findings.main.reference.measure.watched]
        panels = [partial(figures.curves, findings, zone=zone) for zone in watched]
        caption = f"The zones with the highest peaks ({findings.main.label})."
        pictures.append(Picture("zone-curves", caption, panels, (3.3, 2.5), columns=3))
    return Section("The ODE and the runs", pictures=pictures)


def _judged_curves(findings: CompareFindings) -> list[Picture]:
    """The named outcomes' quantities, and the compartments that were judged. Those that do not agree are never cut."""
    main = findings.main
    pictures = []
    named = range(len(main.tally.measure.named))[:_MOST_PANELS]
    if named:
        panels = [partial(figures.named_curve, findings, index=index) for index in named]
        caption = f"What the named outcomes are taken from, drawn as above ({main.label})."
        pictures.append(Picture("named-outcomes", caption, panels, (3.3, 2.6), columns=3))
    doubtful_first = sorted(_of_compartments(main), key=lambda each: (each.verdict == AGREES, -each.excess))
    judged = list(dict.fromkeys(each.outcome.compartments[0] for each in doubtful_first))
    if judged:
        panels = [partial(figures.compartment_curve, findings, index=index) for index in sorted(judged[:_MOST_PANELS])]
        caption = f"The compartments that were judged, drawn as above ({main.label})."
        if len(judged) > _MOST_PANELS:
            caption += f" These are the {_MOST_PANELS} of {len(judged)} that agree least."
        pictures.append(Picture("compartments", caption, panels, (3.3, 2.5), columns=3))
    return pictures


def _zones(findings: CompareFindings) -> Section:
    main = findings.main
    tally = ", ".join(f"{count:,} '{verdict}'" for verdict, count in main.zones.verdict.value_counts().items())
    on_the_graph = Picture(
        "zone-errors",
        f"{how_drawn(findings.scenario)} Grey zones have less than one case.",
        [partial(figures.zone_errors, findings)],
        (8.0, 5.0),
    )
    worst = Picture(
        "worst-zones",
        "The surest large errors. 'Differs' allows for the number of zones tested.",
        [partial(figures.worst_zones, findings)],
    )
    text = f"{main.label}, verdicts on the outcomes by zone: {tally}. zones.csv has them all."
    return Section("By zone", text, [on_the_graph, worst])


def _run_by_run(findings: CompareFindings) -> Section:
    """A picture for each size at which engines ran."""
    first_at_each_size = {each.reference: name for name, each in reversed(list(findings.answering.items()))}
    pictures = []
    for reference, engine in reversed(first_at_each_size.items()):
        name = "outcomes" if reference.scenario is findings.scenario else "outcomes-resized"
        caption = f"Outcomes in the runs that count, with {people(reference.scenario.population)} people."
        pictures.append(engines_page.distributions(findings, engine, name, caption))
    rows = []
    for ensemble in findings.answering.values():
        for each in ensemble.judgement.outcomes:
            if each.outcome.of_stratum:  # these have a section of their own
                continue
            counted = f"{each.runs:,} ({each.among})"
            rows.append(
                [ensemble.label, each.outcome.label, *outcome_cells(each), counted, each.outcome.write(each.plain_mean)]
            )
    header = ["engine", "outcome", "ODE", "runs", "error", "verdict", "runs that count", "plain mean of all runs"]
    return Section("Every outcome", pictures=pictures, tables=[Table(header, without_repeats(rows))])


def _persistence(findings: CompareFindings, by_zone: bool) -> Section:
    panels: list[Panel] = [partial(figures.survival, findings)]
    caption = "How long the infection lasts."
    scenario = findings.scenario
    starts_everywhere = scenario.initial[:, list(scenario.model.infected)].any(axis=1).all()
    if by_zone and not starts_everywhere:
        panels.append(partial(figures.arrival_times, findings))
        caption = "How long the infection lasts, and when it reaches each zone."
    outbreaks = Table(
        ["engine", "R0", "major outbreaks", "branching process", "cut", "variance / predicted"],
        [_outbreak_row(each) for each in findings.answering.values()],
        "A major outbreak has more cases than the cut. The variance is that of total prevalence, over the linear "
        "noise approximation's.",
    )
    rows = [row for each in findings.answering.values() for row in _persistence_rows(each)]
    lasting = Table(["engine", "quantity", "runs (95% interval)", "predicted"], without_repeats(rows))
    picture = Picture("persistence", caption, panels, (5.0, 3.5), columns=2)
    return Section("Outbreaks and persistence", pictures=[picture], tables=[outbreaks, lasting])


def _outbreak_row(ensemble: Ensemble) -> list[str]:
    reference = ensemble.reference
    cut = reference.measure.cut.cases
    outbreaks = ["not split", "", ""]
    if cut is not None:
        predicted = reference.predicted_share
        found = with_interval(ensemble.tally.major_share(), share)
        outbreaks = [found, "n/a" if predicted is None else share(predicted), figure(cut)]
    r0 = figure(reference.analysis.r0) + beside_r0(reference.analysis)
    return [ensemble.label, r0, *outbreaks, with_interval(ensemble.variance_ratio)]


def _persistence_rows(ensemble: Ensemble) -> list[list[str]]:
    lasting = ensemble.persistence
    theory = ensemble.endemic_theory
    exact = theory.exact if theory else None
    rows = []

    def add(quantity: str, found: str, predicted: float | None = None) -> None:
        rows.append([ensemble.label, quantity, found, "" if predicted is None else figure(predicted)])

    days = with_interval(lasting.restricted_mean)
    if lasting.censored:
        days += f"; {lasting.censored:,} of {ensemble.tally.runs:,} runs last to the end"
    add("mean days to extinction, or to the end", days)
    if not ensemble.reference.measure.is_endemic:
        return rows
    level = with_interval(lasting.level)
    variance = with_interval(lasting.variance)
    lifetime = with_interval(lasting.extinction_time)
    if np.isinf(lasting.extinction_time.value):
        lifetime = f"above {figure(lasting.extinction_time.low)}"
    add(f"fade-out of major outbreaks by day {lasting.settled:g}", with_interval(lasting.fade_out, share))
    add("level among survivors, against the equilibrium", level, theory.equilibrium if theory else None)
    add("its variance, against linear noise", variance, theory.variance if theory else None)
    add("mean days to extinction once settled", lifetime, exact.extinction_time if exact else None)
    if exact:
        add("level, against the master equation", level, exact.mean)
        add("variance, against the master equation", variance, exact.variance)
    return rows
