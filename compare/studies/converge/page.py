"""The report of `converge`."""

from functools import partial
from typing import Any

from compare.report.parts import Picture, Section, Table
from compare.stats.intervals import Interval
from compare.studies.converge import figures
from compare.studies.converge.findings import ConvergeFindings
from compare.words import estimate, figure, share, with_interval


def digest(findings: ConvergeFindings) -> Table:
    rows = [
        [
            *_measured(row),
            share(row.predicted),
            figure(row.variance_ratio),
            share(row.bias) if row.bias_low > 0 else f"below {share(row.bias_high)}",
        ]
        for row in findings.ladder.itertuples()
    ]
    rows += [[*_measured(row), "", "", ""] for row in findings.own_start.itertuples()]
    header = [
        "population",
        "first cases",
        "runs counted",
        "distance (95% interval)",
        "predicted",
        "variance ratio",
        "bias of the mean",
    ]
    caption = ""
    if len(findings.own_start):
        caption = "The rows with empty columns keep the scenario's own number of first cases."
    return Table(header, rows, caption)


def _measured(row: Any) -> list[str]:
    """The cells that both ladders have."""
    return [
        f"{row.population:,}",
        f"{row.first_cases:,}",
        f"{row.counted:,} of {row.runs:,}",
        estimate(Interval(row.distance, row.low, row.high), share),
    ]


def sections(findings: ConvergeFindings) -> list[Section]:
    caption = (
        "The L2 distance of the infected, over time and zones, relative to the ODE: its root mean square over "
        "lasting outbreaks. First cases grow with the population, except where the legend gives their number."
    )
    picture = Picture("convergence", caption, [partial(figures.convergence, findings)], (6.6, 4.5))
    return [Section("Convergence", pictures=[picture], tables=[_beside_theory(findings)])]


def _beside_theory(findings: ConvergeFindings) -> Table:
    predicted, floor, needed = findings.predicted, findings.floor, findings.needed
    rows = []

    def add(quantity: str, found: str, theory: float | None) -> None:
        if found != "n/a":
            rows.append([quantity, found, "" if theory is None else figure(theory)])

    bias_slope = "not resolved" if findings.bias_slope is None else figure(findings.bias_slope)
    add("slope of the distance from the ODE", with_interval(findings.fit), None if floor else -0.5)
    add("slope of the distance from the equilibrium", with_interval(findings.equilibrium_fit), -0.5)
    add("slope of the bias of the mean", bias_slope, 0 if floor else -1)
    add("rate of relaxation, a day", with_interval(findings.relaxation), predicted.relaxation_rate)
    add("floor", with_interval(floor) if floor else "none found", predicted.floor)
    add("population needed", with_interval(needed) if needed else "none is enough", predicted.population_needed)
    if findings.first_cases_needed:
        add("first cases that go with it", f"{findings.first_cases_needed:,}", None)
    return Table(
        ["quantity", "runs (95% interval)", "predicted"],
        rows,
        "Predictions come from the ODE, its Jacobian and the linear noise approximation.",
    )
