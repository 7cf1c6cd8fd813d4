"""A scenario in a line of text, and as a notebook shows it."""

import html

from zonemodel.scenario_parts import ScenarioParts

_ROWS_SHOWN = 12  # so that a country's zones do not fill the notebook


def describe(scenario: ScenarioParts) -> str:
    """Such as "sir, 10,000 people in 3 zones, commuting, 150 days"."""
    model = scenario.model.preset or "-".join(scenario.model.compartments)
    count = len(scenario.zones)
    zones = "1 zone" if count == 1 else f"{count:,} zones"
    travel = scenario.mobility.kind if len(scenario.mobility) else "no mobility"
    return f"{model}, {scenario.population:,} people in {zones}, {travel}, {scenario.days:g} days"


def describe_in_html(scenario: ScenarioParts) -> str:
    """The title, the transitions and any notices, above a table of the zones."""
    transitions = [step.text for step in scenario.model.transitions]
    lines = [describe(scenario), *transitions, *scenario.notices]
    paragraph = "<br>".join(html.escape(line) for line in lines)
    return f"<h4>{html.escape(scenario.title)}</h4><p>{paragraph}</p>{_table_of_zones(scenario)}"


def _table_of_zones(scenario: ScenarioParts) -> str:
    import pandas as pd

    columns = {"population": scenario.zones.population}
    for name, by_zone in scenario.parameters.items():
        columns[f"{name} "] = by_zone  # the space keeps a parameter called "population" from replacing that column
    for compartment, name in enumerate(scenario.model.compartments):
        columns[f"{name}(0)"] = scenario.initial[:, compartment]
    table = pd.DataFrame(columns, index=pd.Index(scenario.zones.names, name="zone"))
    return table.to_html(max_rows=_ROWS_SHOWN)
