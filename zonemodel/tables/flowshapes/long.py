"""Flows with a row for each pair of zones: origin, destination and flow."""

from dataclasses import dataclass

import numpy as np

from zonemodel.errors import InputError
from zonemodel.tables.columnsearch import find_column, free_columns, mention_rivals, undecided
from zonemodel.tables.flowshapes.flowcells import FlowCells, index_ids
from zonemodel.tables.headings import fits
from zonemodel.tables.reading import FlowColumns
from zonemodel.tables.table import Table
from zonemodel.tables.totals import drop_subtotals, drop_totals
from zonemodel.zones import ZoneIds

# Patterns of plain headings. Censuses wrap the word that matters, as in "Area of usual residence" and "Work county
# FIPS". h_geocode and w_geocode are the home and the workplace in the US Census Bureau's LODES files.
_BEFORE = "(?:(?:place|area|county|zone)of)?(?:usual)?"
_AFTER = "(?:zone|id|code|geoid|fips|county|area|region|node)*"
ORIGIN_HEADING = f"{_BEFORE}(?:origin|orig|from|source|src|home|residence|res|o|i|origem|origen|hgeocode){_AFTER}"
DESTINATION_HEADING = f"{_BEFORE}(?:destination|dest|to|target|dst|work|workplace|d|j|destino|wgeocode){_AFTER}"
_SURE_FLOW_HEADING = "flows?"
_VAGUE_FLOW_HEADING = (
    "count|commuters|workers|people|persons|trips|weight|value|number|n|share|rate|volume|total|length"
)
FLOW_HEADINGS = (_SURE_FLOW_HEADING, _VAGUE_FLOW_HEADING)


@dataclass(frozen=True)
class _Positions:
    """The three columns of a long table."""

    origin: int
    destination: int
    flow: int


def read_long(table: Table, zones: ZoneIds | None, columns: FlowColumns, people: bool) -> FlowCells:
    """A flow for each row that is not a total."""
    column_of = _find_columns(table, columns)
    zone_ids = () if zones is None else zones.exact
    drop_totals(table, [column_of.origin, column_of.destination], zone_ids)
    drop_subtotals(table, used=[column_of.origin, column_of.destination, column_of.flow])

    value = table.column_numbers(column_of.flow, people=people, gaps=True)
    ids, origin, destination = index_ids(table.text(column_of.origin), table.text(column_of.destination))
    return FlowCells(ids, origin, destination, value, row=np.arange(len(value)))


def has_origin_and_destination(table: Table) -> bool:
    """Whether the header has usual headings for both ends of a flow."""
    if find_column(table, [ORIGIN_HEADING], "columns.origin") is None:
        return False
    return find_column(table, [DESTINATION_HEADING], "columns.destination") is not None


def _find_columns(table: Table, columns: FlowColumns) -> _Positions:
    """The columns that are named or have usual headings. If just enough others remain, they fill the rest in order."""
    found = {
        "origin": find_column(table, [ORIGIN_HEADING], "columns.origin", columns.origin),
        "destination": find_column(table, [DESTINATION_HEADING], "columns.destination", columns.destination),
        "flow": find_column(table, FLOW_HEADINGS, "columns.flow", columns.flow),
    }
    column_by_role = {role: column for role, column in found.items() if column is not None}
    guessed_roles = [role for role in found if role not in column_by_role]
    if guessed_roles:
        free = free_columns(table, taken=column_by_role.values())
        if len(free) != len(guessed_roles):
            raise undecided(table, free, f"columns.{guessed_roles[0]}")
        column_by_role.update(zip(guessed_roles, free, strict=True))

    if len(set(column_by_role.values())) < len(found):
        raise InputError(f"{table.name}: origin, destination and flow must be three columns. Correct `columns`.")

    column_of = _Positions(**column_by_role)
    if guessed_roles:
        titles = ", ".join(table.title(column) for column in (column_of.origin, column_of.destination, column_of.flow))
        table.notes.append(f"{titles} were taken as origin, destination and flow (if that is wrong, set `columns`)")
    elif columns.flow is None and not fits(table.title(column_of.flow), _SURE_FLOW_HEADING):
        mention_rivals(table, column_of.flow, [column_of.origin, column_of.destination], "the flow", "columns.flow")
    return column_of
