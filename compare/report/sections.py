"""What each report shows after its answer."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial, singledispatch
from typing import Any

import numpy as np

from compare.plots import comparison as runs
from compare.plots import studies
from compare.report.digests import Table, amount, once, spanned
from compare.stats.outcomes import ENDEMIC
from compare.studies.audit import Audit
from compare.studies.comparison import Comparison
from compare.studies.convergence import Convergence
from compare.studies.fits import Fit
from compare.studies.sensitivities import Sensitivity
from compare.studies.study import Study
from compare.studies.thresholds import Threshold
from compare.words import figure, outcome_name, people, share, with_interval


@dataclass(frozen=True)
class Picture:
    """Panels, each a function of (study, axes), in rows of `columns`. `size` is that of one panel, in inches."""

    name: str
    caption: str
    panels: Sequence[Callable[..., Any]]
    size: tuple[float, float] = (7.0, 4.2)
    columns: int = 1


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""
    pictures: Sequence[Picture] = field(default_factory=list)
    tables: Sequence[Table] = field(default_factory=list)


@singledispatch
def sections(study: Study) -> list[Section]:
    raise NotImplementedError


@sections.register
def _(study: Comparison) -> list[Section]:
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
        text = f"{main.label}: of the outcomes by zone, " + ", ".join(
            f"{count:,} {'are ' * (v == 'undecided')}{v.rstrip('s')}" for v, count in counts.items()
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


@sections.register
def _(study: Convergence) -> list[Section]:
    predicted = study.predicted
    found = [
        ("slope of the distance from the ODE", with_interval(study.fit), None if study.floor else -0.5),
        ("slope of the distance from the equilibrium", with_interval(study.equilibrium_fit), -0.5),
        (
            "slope of the bias of the mean",
            "not resolved" if study.bias_slope is None else figure(study.bias_slope),
            0 if study.floor else -1,
        ),
        ("rate of relaxation, a day", with_interval(study.relaxation), predicted["relaxation_rate"]),
        ("floor", "none found" if study.floor is None else with_interval(study.floor), predicted["floor"]),
        (
            "population needed",
            "none is enough" if study.needed is None else with_interval(study.needed),
            predicted["population_needed"],
        ),
    ]
    rows = [[name, value, "" if theory is None else figure(theory)] for name, value, theory in found if value != "n/a"]
    caption = (
        "The L2 distance of the infected, over time and zones, relative to the ODE: its root mean square over "
        "lasting outbreaks."
    )
    table = Table(
        ["quantity", "runs (95% interval)", "predicted"],
        rows,
        "Predictions come from the ODE, its Jacobian and the linear noise approximation.",
    )
    return [
        Section(
            "Convergence", pictures=[Picture("convergence", caption, [studies.convergence], (6.6, 4.5))], tables=[table]
        )
    ]


@sections.register
def _(study: Threshold) -> list[Section]:
    panels = [
        partial(studies.threshold_sweep, outcome=name)
        for name in ("share", "final_size", "endemic_level")
        if name in study.sweep
    ]
    caption = (
        "With 95% intervals. Above R0 = 1, sizes and levels are among major outbreaks, and hollow "
        "points mark where those "
        "cannot be told from minor ones. Below it all runs count, and the share is of those with more "
        "than N^(2/3) cases."
    )
    largest = study.sweep[study.sweep.population == study.sweep.population.max()]
    rows = [
        [
            figure(r.r0),
            figure(r.factor),
            spanned(r, "share", "share_low", "share_high", share),
            share(r.branching),
            figure(r.cut),
            "yes" if r.separable else "no",
        ]
        for r in largest.itertuples()
    ]
    table = Table(
        ["R0", f"{study.swept} times", "major outbreaks", "branching process", "cut", "told apart"],
        rows,
        "At the largest size. sweep.csv has all.",
    )
    return [
        Section("Across the threshold", pictures=[Picture("threshold", caption, panels, (5.0, 3.7), 2)], tables=[table])
    ]


@sections.register
def _(study: Audit) -> list[Section]:
    height = 1.2 + 0.19 * sum(len(each.table) + 1.5 for each in study.rows)
    caption = (
        "Changes relative to the baseline, with 95% intervals. That in the outbreak probability is in "
        "percentage points."
    )
    rows = [
        [
            each.name,
            outcome_name(r.outcome),
            amount(r.outcome, r.baseline),
            amount(r.outcome, r.relaxed),
            spanned(r, "effect"),
            r.verdict,
        ]
        for each in study.rows
        for r in each.table.itertuples()
    ]
    tables = [
        Table(
            ["assumption", "outcome", "baseline", "relaxed", "change", "verdict"],
            once(rows),
            "The outbreak probability is that of the scenario's first cases together.",
        ),
        Table(
            ["assumption", "measured by"],
            [[each.name, each.method] for each in study.rows],
            "An [audit] table in the scenario sets the alternatives.",
        ),
    ]
    result = [
        Section(
            "The assumptions, ranked",
            pictures=[Picture("ranking", caption, [studies.ranking], (7.0, height))],
            tables=tables,
        )
    ]
    if len(study.kinds):
        rows = [
            [
                r.kind,
                figure(r.r0, 4),
                figure(r.peak, 4),
                f"{r.peak_day:g}",
                figure(r.attack_rate, 4),
                f"{r.drift_zone} \N{MULTIPLICATION SIGN} {figure(r.drift)}" if r.drift_zone else "none",
            ]
            for r in study.kinds.itertuples()
        ]
        table = Table(["kind", "R0", "peak", "peak day", "infections a person", "largest drift of population"], rows)
        picture = Picture(
            "mobility",
            "The ODE of the same flows under each kind. These differences do not shrink with population.",
            [studies.mobility_kinds],
        )
        result.append(Section("Four readings of the same flows", pictures=[picture], tables=[table]))
    return result


@sections.register
def _(study: Sensitivity) -> list[Section]:
    pictures = [
        Picture("elasticities", "slopes.csv has every parameter, zone and edge.", [studies.elasticities], (7.6, 4.4))
    ]
    if len(study.scenario.zones) > 1:
        quantities = dict.fromkeys(
            [
                study.slopes.quantity[study.slopes.quantity != "edge"].iloc[0],
                *["mobility"] * bool(len(study.scenario.mobility)),
            ]
        )
        maps = [partial(studies.sensitivity_map, quantity=quantity) for quantity in quantities]
        pictures.append(Picture("map", "Where a change matters.", maps, (8.0, 4.6)))
    result = [Section("What R0 depends on", pictures=pictures)]
    if len(study.redirections):
        rows = [
            [*row[:3], figure(row[3]), figure(row[4], 6), figure(row[5], 6)]
            for row in study.redirections.head(8).to_numpy()
        ]
        text = (
            f"Each sends {share(study.settings['share'])} of one flow to another of its zone's destinations, so the "
            "zone's total is kept."
        )
        result.append(
            Section(
                "Redirections",
                text,
                tables=[Table(["zone", "from", "to", "people a day", "R0 predicted", "R0 recomputed"], rows)],
            )
        )
    return result


@sections.register
def _(study: Fit) -> list[Section]:
    pictures = [
        Picture("fit", "The fit.", [studies.fitted_curve]),
        Picture(
            "residuals",
            "Long stretches on one side of 0 mean that the model misses a pattern.",
            [studies.residuals],
            (7.0, 2.4),
        ),
    ]
    return [Section("Fit and residuals", pictures=pictures)]
