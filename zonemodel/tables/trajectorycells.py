"""Which compartment and zone each value of a trajectory table belongs to, whether the table is long or wide."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from zonemodel.errors import InputError, listing, nearest, quoted
from zonemodel.tables.columnsearch import find_column
from zonemodel.tables.headings import plain
from zonemodel.tables.table import Table
from zonemodel.zones import Zones

VALUE_HEADING = "people|value|count"

ALL_ZONES = -1  # in place of a zone's index, for a value that is the sum over zones

_AROUND_A_ZONE = "_.:[]() "  # as in I_North, I.North and I[North]


@dataclass(frozen=True)
class TrajectoryCells:
    """The values of a table. For each, its row, the index of its compartment, and that of its zone or ALL_ZONES."""

    people: np.ndarray
    row: np.ndarray
    compartment: np.ndarray
    zone: np.ndarray


@dataclass(frozen=True)
class _Variable:
    """What a name such as `I` or `I_North` stands for, as indexes."""

    compartment: int
    zone: int = ALL_ZONES


def read_long_cells(table: Table, name_column: int, zones: Zones, compartments: Sequence[str]) -> TrajectoryCells:
    """The values of a table that has one in each row, beside the name of its compartment."""
    value_column = find_column(table, [VALUE_HEADING], "a header 'people'")
    if value_column is None:
        raise InputError(f"{table.name} has compartments in rows but no column of values. Name that 'people'.")

    names = table.text(name_column)
    variables = {}
    for name in dict.fromkeys(names):
        variable = _variable_named(name, zones, compartments)
        if variable is None:
            remedy = nearest(name, compartments)
            raise InputError(f"{table.name}: the model has no compartment {quoted(name)}. {remedy}")
        variables[name] = variable

    return TrajectoryCells(
        people=table.column_numbers(value_column, people=False),
        row=np.arange(len(names)),
        compartment=np.array([variables[name].compartment for name in names]),
        zone=np.array([variables[name].zone for name in names]),
    )


def read_wide_cells(
    table: Table, taken: Collection[int | None], zones: Zones, compartments: Sequence[str]
) -> TrajectoryCells:
    """The values of a table that has a column for each compartment, besides the columns that are `taken`."""
    columns = []
    variables = []
    unused_headings = []
    for column, heading in enumerate(table.headings):
        if column in taken or not heading:
            continue
        variable = _variable_named(heading, zones, compartments)
        if variable is None:
            unused_headings.append(heading)
        else:
            columns.append(column)
            variables.append(variable)

    if not columns:
        raise InputError(f"{table.name} has no column for any of {listing(compartments)}. Rename its headings.")
    if unused_headings:
        table.notes.append(f"column(s) {listing(unused_headings)} not used")

    row_count = len(table.rows)
    return TrajectoryCells(
        people=table.numbers(columns, people=False).ravel(),
        row=np.repeat(np.arange(row_count), len(columns)),
        compartment=np.tile([variable.compartment for variable in variables], row_count),
        zone=np.tile([variable.zone for variable in variables], row_count),
    )


def _variable_named(name: str, zones: Zones, compartments: Sequence[str]) -> _Variable | None:
    """What a name such as `I`, `I_North`, `I[North]`, `i` or `I(t)` stands for, or None."""
    if name in compartments:
        return _Variable(compartments.index(name))
    in_one_zone = _compartment_and_zone(name, zones, compartments)
    if in_one_zone is not None:
        return in_one_zone
    return _compartment_spelled_otherwise(name, compartments)


def _compartment_and_zone(name: str, zones: Zones, compartments: Sequence[str]) -> _Variable | None:
    # Longest first, so that I12 is the compartment I1 in zone 2 before it is I in zone 12.
    for compartment in sorted(compartments, key=len, reverse=True):
        if name.startswith(compartment):
            zone_id = name.removeprefix(compartment).strip(_AROUND_A_ZONE)
            zone = zones.ids.find(zone_id)
            if zone >= 0:
                return _Variable(compartments.index(compartment), zone)
    return None


def _compartment_spelled_otherwise(name: str, compartments: Sequence[str]) -> _Variable | None:
    # `plain` drops what is in brackets, but I[Nowhere] must not pass for the whole of I.
    has_subscript = name.endswith((")", "]")) and not name.endswith("(t)")
    if has_subscript or not name:
        return None
    alike = [index for index, compartment in enumerate(compartments) if plain(compartment) == plain(name)]
    if len(alike) != 1:
        return None
    return _Variable(alike[0])
