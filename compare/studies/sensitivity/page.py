"""The report of `sensitivity`."""

from functools import partial

from compare.report.graph import how_drawn
from compare.report.parts import Picture, Section, Table
from compare.studies.sensitivity import figures
from compare.studies.sensitivity.answer import describe
from compare.studies.sensitivity.findings import TRAVEL, SensitivityFindings
from compare.words import figure, share

_ROUNDING = 1e-13


def digest(findings: SensitivityFindings) -> Table:
    rows = []
    for _, row in findings.slopes.head(12).iterrows():
        slopes = [_slope(row.r0_elasticity, 1), _slope(row.r0, row.value), _slope(row.growth_rate, row.value)]
        rows.append([describe(findings, row), figure(row.value), *slopes])
    return Table(["quantity", "value", "elasticity of R0", "derivative of R0", "of the growth rate"], rows)


def _slope(slope: float, value: float) -> str:
    """It is 0 if doubling the quantity from its `value` would make a change no larger than rounding does."""
    if 0 < abs(slope * value) < _ROUNDING:
        return "0"
    return figure(slope)


def sections(findings: SensitivityFindings) -> list[Section]:
    caption = "slopes.csv has every parameter, zone and edge."
    pictures = [Picture("elasticities", caption, [partial(figures.elasticities, findings)], (7.6, 4.4))]
    if len(findings.by_stratum):
        caption = "Each point changes one stratum in all zones, and contacts in its own row. Up to six lines are shown."
        pictures.append(Picture("strata", caption, [partial(figures.by_stratum, findings)], (7.6, 4.0)))
    maps = []
    reasons = []
    for quantity in _quantities_to_map(findings):
        reason = figures.nothing_to_map(findings, quantity)
        if reason:
            reasons.append(reason)
        else:
            maps.append(partial(figures.sensitivity_map, findings, quantity=quantity))
    if maps:
        pictures.append(Picture("map", f"Where a change matters. {how_drawn(findings.scenario)}", maps, (8.0, 4.6)))
    found = [Section("What R0 depends on", " ".join(reasons), pictures)]
    if len(findings.redirections):
        found.append(_redirections(findings))
    return found


def _quantities_to_map(findings: SensitivityFindings) -> list[str]:
    """The one with the largest elasticity, and travel."""
    if len(findings.scenario.zones) == 1 or findings.by_zone.empty:
        return []
    quantities = [findings.by_zone.quantity.iloc[0]]
    if len(findings.scenario.mobility) and TRAVEL not in quantities:
        quantities.append(TRAVEL)
    return quantities


def _redirections(findings: SensitivityFindings) -> Section:
    rows = [
        [row.zone, row["from"], row.to, figure(row.people), figure(row.r0_predicted, 6), figure(row.r0_recomputed, 6)]
        for _, row in findings.redirections.head(8).iterrows()
    ]
    text = (
        f"Each sends {share(findings.settings.share)} of one flow to another of its zone's destinations, so the "
        "zone's total is kept."
    )
    table = Table(["zone", "from", "to", "people a day", "R0 predicted", "R0 recomputed"], rows)
    return Section("Redirections", text, tables=[table])
