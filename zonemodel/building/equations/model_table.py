"""A `[model]` table with `equations`, as one with `compartments` and `transitions`."""

from collections.abc import Mapping
from typing import Any

from zonemodel.building.equations.hidden_pairs import refuse_hidden_pairs
from zonemodel.building.equations.names import Names
from zonemodel.building.equations.understanding import understand
from zonemodel.building.values import is_number
from zonemodel.errors import choice

_ROLES = ("infected", "local", "counters", "people")


def with_transitions(table: Mapping[str, Any], parameters: Mapping[str, object]) -> tuple[dict[str, Any], list[str]]:
    """The table with the transitions that its equations add up from, and the notices about those."""
    equations = table["equations"]
    for role in _ROLES:
        for name in table.get(role, ()):
            choice(name, equations, f"compartment in model.{role}")
    names = Names(
        parameters=parameters,
        define=table.get("define", {}),
        infected=table["infected"],
        local=table.get("local", ()),
        counters=table.get("counters", ()),
        people=table.get("people"),
        values=_plain_numbers(parameters),
    )
    understood = understand(equations, names)
    if understood.notices:
        refuse_hidden_pairs(equations, names, parameters, understood)
    others = {key: value for key, value in table.items() if key != "equations"}
    result = {"compartments": list(equations), "transitions": list(understood.transitions), **others}
    return result, list(understood.notices)


def _plain_numbers(parameters: Mapping[str, Any]) -> dict[str, float]:
    """The largest value of each parameter that is given in numbers. Their faults are for `build_parameters` to name."""
    values = {}
    for name, written in parameters.items():
        by_zone = written
        if isinstance(written, Mapping):
            by_zone = list(written.values())
        elif hasattr(written, "tolist"):
            by_zone = written.tolist()
        if not isinstance(by_zone, list | tuple):
            by_zone = [by_zone]
        if by_zone and all(is_number(value) for value in by_zone):
            values[name] = max(by_zone)
    return values
