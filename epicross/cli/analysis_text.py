"""What `epicross analyze` prints for a reader."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epicross.cli.terminal import say, show_table
from zonemodel.scenario import Scenario, describe

# What `Analysis.to_dict` gives. The text is made from it, so it cannot disagree with --json.
Values = Mapping[str, Any]

_OVERALL = ("r0", "r_initial", "r0_movement_as_infection", "growth_rate", "outbreak_probability_initial")
_BY_ZONE = ("r0_isolated", "outbreak_probability", "final_size")
_STABILITY = {True: "locally stable", False: "unstable", None: "stability not known"}
_ZONES_SHOWN = 12  # about as many as fit on a screen with the rest


def show_analysis(scenario: Scenario, values: Values) -> None:
    """Print the values for the whole population, those of the largest zones, and what qualifies them."""
    say(f"{scenario.title}: {describe(scenario)}")
    show_table(["quantity", "value"], _overall_rows(values))
    _show_zones(scenario, values)
    for condition in values["conditions"]:
        say(_condition_sentence(condition))

    # The notes begin with the scenario's notices, which were shown as it was loaded.
    already_shown = len(scenario.notices)
    for note in values["notes"][already_shown:]:
        say(f"Note: {note}")


def _number(value: float) -> str:
    """Five significant digits, but a large count in full and not as 1.2345e+06."""
    if abs(value) >= 1e5:
        return f"{value:,.0f}"
    return f"{value:.5g}"


def _overall_rows(values: Values) -> list[list[str]]:
    """A row for each quantity and equilibrium. One that is not defined gets its reason."""

    def undefined(name: str) -> list[str]:
        return [name, f"none: {values['reasons'][name]}"]

    numbers = {name: values[name] for name in _OVERALL}
    numbers["final_size"] = None
    if values["final_size"] is not None:
        numbers["final_size"] = sum(values["final_size"])

    rows = []
    for name, number in numbers.items():
        if number is None:
            rows.append(undefined(name))
        else:
            rows.append([name, _number(number)])
    for name, equilibrium in values["stability"].items():
        if equilibrium is None:
            rows.append(undefined(name))
        else:
            stability = _STABILITY[equilibrium["stable"]]
            rows.append([name, f"{stability}; residual {equilibrium['residual']:.1e} people a day"])
    return rows


def _zone_columns(values: Values) -> dict[str, list[float]]:
    """Each quantity that is defined by zone, under its heading."""
    columns = {}
    for name in _BY_ZONE:
        if values[name]:
            columns[name.replace("_", " ")] = values[name]
    for compartment, people in (values["disease_free"] or {}).items():
        if any(people):  # most compartments are empty without the disease
            columns[f"disease-free {compartment}"] = people
    for compartment, people in (values["endemic"] or {}).items():
        columns[f"endemic {compartment}"] = people
    return columns


def _show_zones(scenario: Scenario, values: Values) -> None:
    """Print a table of the largest zones, in the scenario's order."""
    zones = scenario.zones
    largest_first = np.argsort(-zones.population, kind="stable")
    shown = sorted(largest_first[:_ZONES_SHOWN])
    columns = _zone_columns(values)
    if columns:
        rows = []
        for zone in shown:
            cells = [_number(column[zone]) for column in columns.values()]
            rows.append([zones.label(zone), *cells])
        show_table(["zone", *columns], rows)
    if len(shown) < len(zones):
        say(f"These are the {len(shown)} largest zones; --json gives all.")


def _condition_sentence(condition: Values) -> str:
    """A paper's condition and conclusion, beside what is computed."""
    holds = "holds" if condition["holds"] else "does not hold"
    return (
        f"{condition['source']}: [{condition['condition']}] {holds}. "
        f"Its conclusion: {condition['implies']}. Computed: {condition['computed']}."
    )
