"""The report of `converge`."""

import math
from functools import partial
from typing import Any

from compare.report.parts import Picture, Section, Table, without_repeats
from compare.stats.intervals import Interval
from compare.studies.converge import figures
from compare.studies.converge.findings import ConvergeFindings
from compare.words import estimate, figure, share, with_interval

_LEAST_SHARE = 1e-4  # a smaller one would be written as 0


def digest(findings: ConvergeFindings) -> Table:
    return _by_outcome(findings) if findings.named else _by_size(findings)


def _by_outcome(findings: ConvergeFindings) -> Table:
    rows = []
    for named in findings.named:
        for each in (*named.ladder, *named.own_start):
            size = [f"{each.population:,}", f"{each.first_cases:,}", each.outcome.write(each.ode)]
            bias = estimate(each.bias, each.write) + each.word
            typical = estimate(each.typical, each.write_size) + each.word
            rows.append([named.outcome.label, *size, bias, typical])
    header = ["outcome", "population", "first cases", "ODE", "bias of the mean (95% interval)", "a typical run is off"]
    caption = "Of major outbreaks. First cases grow with the population, and then are the scenario's own."
    return Table(header, without_repeats(rows), caption)


def _needs(findings: ConvergeFindings) -> Table:
    rows = []
    for named in findings.named:
        if named.needed is None:
            rows.append(
                [named.outcome.label, f"unknown, as {named.why_not}" if named.why_not else "none is enough", ""]
            )
            continue
        needed = with_interval(named.needed)
        if named.extrapolated:
            needed += ", by extrapolation"
        rows.append([named.outcome.label, needed, f"{findings.first_cases_among(named.needed.value):,}"])
    return Table(["outcome", "population needed (95% interval)", "first cases that go with it"], rows)


def _by_size(findings: ConvergeFindings) -> Table:
    rows = [
        [
            *_measured(row),
            share(row.predicted),
            figure(row.variance_ratio),
            _bias(Interval(row.bias, row.bias_low, row.bias_high)),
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


def _bias(bias: Interval[float]) -> str:
    """Its value or, if the runs cannot tell it from 0, its upper end."""
    if bias.low > 0 or math.isnan(bias.high):
        return share(bias.value)
    return f"below {share(max(bias.high, _LEAST_SHARE))}"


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
    if not findings.named:
        return [Section("Convergence", pictures=[picture], tables=[_beside_theory(findings)])]
    curve = Section("Convergence", pictures=[picture], tables=[_by_size(findings), _beside_theory(findings)])
    return [_named_section(findings), curve]


def _named_section(findings: ConvergeFindings) -> Section:
    caption = (
        "The root mean square error of single runs, and the size of the error of their mean where that is resolved. "
        "Both are relative to the ODE's value or, for a day, to the length of the wave."
    )
    panels = [partial(figures.named_outcome, findings, each) for each in findings.named]
    picture = Picture("outcomes", caption, panels, (4.8, 3.6), columns=min(len(panels), 2))
    return Section("Named outcomes", pictures=[picture], tables=[_needs(findings)])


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
