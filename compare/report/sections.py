"""What each report shows after its answer."""

from functools import partial, singledispatch

from compare.plots import studies
from compare.report.comparison import comparison_sections
from compare.report.digests import Table, amount, once, spanned
from compare.report.parts import Picture, Section
from compare.studies.assumptions import Audit
from compare.studies.comparison import Comparison
from compare.studies.convergence import Convergence
from compare.studies.fits import Fit
from compare.studies.sensitivities import Sensitivity
from compare.studies.study import Study
from compare.studies.thresholds import Threshold
from compare.words import figure, outcome_name, share, with_interval


@singledispatch
def sections(study: Study) -> list[Section]:
    raise NotImplementedError


sections.register(Comparison, comparison_sections)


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
        "With 95% intervals. Above R0 = 1, sizes and levels are among major outbreaks, and hollow points mark where "
        "those cannot be told from minor ones. Below it all runs count, and the share is of those with more than "
        "N^(2/3) cases."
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
