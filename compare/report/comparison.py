"""What the report of a comparison shows after its answer."""

from functools import partial
from typing import Any

import numpy as np

from compare.plots import comparison as runs
from compare.report.digests import Table, amount, once
from compare.report.parts import Picture, Section
from compare.stats.outcomes import ENDEMIC
from compare.studies.comparison import Comparison
from compare.words import figure, outcome_name, people, share, with_interval


def comparison_sections(study: Comparison) -> list[Section]:
    scenario, main = study.scenario, study.main
    shown = [None] if scenario.model.infected else scenario.model.compartments[:4]
    panels = [partial(runs.curves, engine=name, compartment=c) for name in study.verdicts for c in shown]
    caption = (
        "The ODE over the spread of the runs. Runs that die out early are left out of the bands, and are "
        "in the plain mean."
    )
    pictures = [Picture("curves", caption, panels, (7.0, 4.0) if len(panels) == 1 else (5.0, 3.7), 2)]
    by_zone = len(scenario.zones) > 1 and len(main.zones) > 0
    if by_zone and scenario.model.infected:
        zones = [partial(runs.curves, zone=scenario.zones.names[zone]) for zone in main.reference.measure.watched]
        pictures.append(
            Picture("zone-curves", f"The zones with the highest peaks ({main.label}).", zones, (3.3, 2.5), 3)
        )
    result = [Section("The ODE and the runs", pictures=pictures)]
    if by_zone:
        counts = main.zones.verdict.value_counts()
        text = f"{main.label}, verdicts on the outcomes by zone: " + ", ".join(
            f"{count:,} '{verdict}'" for verdict, count in counts.items()
        )
        pictures = [
            Picture(
                "zone-errors",
                "Areas follow population, and lines the largest flows. Grey zones have less than one case.",
                [runs.zone_errors],
                (8.0, 5.0),
            ),
            Picture(
                "worst-zones",
                "The surest large errors. 'Differs' allows for the number of zones tested.",
                [runs.worst_zones],
            ),
        ]
        result.append(Section("By zone", text + ". zones.csv has them all.", pictures))
    sizes = {each.reference: name for name, each in reversed(study.ensembles.items())}
    pictures = [
        Picture(
            "outcomes" if reference.scenario is scenario else "outcomes-resized",
            f"Outcomes in the runs that count, with {people(reference.scenario.population)} people.",
            [partial(runs.distribution, engine=name, outcome=outcome) for outcome in reference.measure.names[:6]],
            (3.3, 2.8),
            3,
        )
        for reference, name in reversed(sizes.items())
    ]
    result.append(Section("Outcomes run by run", pictures=pictures, tables=[_plain_means(study)]))
    if scenario.model.infected:
        lasting: list[Any] = [runs.survival, *[runs.arrival_times] * by_zone]
        picture = Picture(
            "persistence",
            "How long the infection lasts" + ", and when it reaches each zone."
            if by_zone
            else "How long the infection lasts.",
            lasting,
            (5.0, 3.5),
            2,
        )
        result.append(
            Section("Outbreaks and persistence", pictures=[picture], tables=[_outbreaks(study), *_persistence(study)])
        )
    if study.equations:
        rows = [
            [r.compartment, r.zone, figure(r.given), figure(r.scenario)]
            for r in study.equations.differences.head(12).itertuples()
        ]
        tables = [Table(["compartment", "zone", "given slope", "scenario's slope"], rows)] if rows else []
        result.insert(0, Section("The given equations", study.equations.finding, tables=tables))
    return result


def _plain_means(study: Comparison) -> Table:
    rows = [
        [
            each.label,
            outcome_name(r.outcome),
            f"{r.runs:,} ({r.among})",
            amount(r.outcome, r.mean),
            amount(r.outcome, r.plain_mean),
        ]
        for each in study.ensembles.values()
        for r in each.judgement.errors.itertuples()
    ]
    return Table(["engine", "outcome", "runs that count", "their mean", "plain mean of all runs"], once(rows))


def _outbreaks(study: Comparison) -> Table:
    rows = []
    for each in study.ensembles.values():
        reference, predicted = each.reference, each.reference.predicted_share
        split = reference.measure.cut >= 0
        found = [
            with_interval(each.tally.major_share(), share),
            "n/a" if predicted is None else share(predicted),
            figure(reference.measure.cut),
        ]
        rows.append(
            [
                each.label,
                figure(reference.analysis.r0),
                *(found if split else ["not split", "", ""]),
                with_interval(each.variance_ratio),
            ]
        )
    caption = (
        "A major outbreak has more cases than the cut. The variance is that of total prevalence, over the linear "
        "noise approximation's."
    )
    return Table(["engine", "R0", "major outbreaks", "branching process", "cut", "variance / predicted"], rows, caption)


def _persistence(study: Comparison) -> list[Table]:
    rows = []
    for each in study.ensembles.values():
        lasting, theory = each.persistence, each.endemic_theory
        censored = f"; {lasting.censored:,} of {each.tally.runs:,} runs last to the end" * bool(lasting.censored)
        found: list[tuple[str, str, float | None]] = [
            ("mean days to extinction, or to the end", with_interval(lasting.restricted_mean) + censored, None)
        ]
        if ENDEMIC in each.reference.measure.names:
            time = lasting.extinction_time
            found += [
                (
                    f"fade-out of major outbreaks by day {lasting.settled:g}",
                    with_interval(lasting.fade_out, share),
                    None,
                ),
                (
                    "level among survivors, against the equilibrium",
                    with_interval(lasting.level),
                    theory.get("equilibrium"),
                ),
                ("its variance, against linear noise", with_interval(lasting.variance), theory.get("variance")),
                (
                    "mean days to extinction once settled",
                    f"above {figure(time.low)}" if np.isinf(time.value) else with_interval(time),
                    theory.get("exact_extinction_time"),
                ),
            ]
            exact = [("level", lasting.level, "exact_mean"), ("variance", lasting.variance, "exact_variance")]
            found += [
                (f"{name}, against the master equation", with_interval(value), theory[key])
                for name, value, key in exact
                if key in theory
            ]
        rows += [
            [each.label, name, value, "" if predicted is None else figure(predicted)]
            for name, value, predicted in found
        ]
    return [Table(["engine", "quantity", "runs (95% interval)", "predicted"], once(rows))]
