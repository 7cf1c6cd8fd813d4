"""Flows with a row for each pair of zones: origin, destination and flow."""

from dataclasses import dataclass
from itertools import chain

import numpy as np

from zonemodel.errors import InputError, listing
from zonemodel.tables.columnsearch import find_column, free_columns, mention_rivals, undecided
from zonemodel.tables.flowshapes.blocks import fill_blocks
from zonemodel.tables.flowshapes.flowcells import FlowCells, index_ids
from zonemodel.tables.headings import fits
from zonemodel.tables.joinedids import fips_columns, named_columns, read_ids, titles
from zonemodel.tables.reading import FlowColumns, IdColumns
from zonemodel.tables.table import Table
from zonemodel.tables.timesearch import DATE_HEADING, YEAR_HEADING
from zonemodel.tables.totals import drop_subtotals, drop_totals
from zonemodel.zones import ZoneIds

# Patterns of plain headings. Censuses wrap the word that matters, as in "Area of usual residence" and "Work county
# FIPS". h_geocode and w_geocode are the home and the workplace in the US Census Bureau's LODES files.
_BEFORE = "(?:(?:place|area|county|zone)of)?(?:usual)?"
_AFTER = "(?:zone|id|code|geoid|fips|county|area|region|node)*"
_ORIGIN = "(?:origin|orig|from|source|src|home|residence|res|o|i|origem|origen|hgeocode|geoido)"
_DESTINATION = "(?:destination|dest|to|target|dst|work|workplace|d|j|destino|wgeocode|geoidd|dclt)"
ORIGIN_HEADING = f"{_BEFORE}{_ORIGIN}{_AFTER}"
DESTINATION_HEADING = f"{_BEFORE}{_DESTINATION}{_AFTER}"
_SURE_FLOW_HEADING = "flows?"
_VAGUE_FLOW_HEADING = (
    "count|commuters|workers(?:incommutingflow)?|people|"
    "persons|trips|weight|value|number|n|share|rate|volume|total|length"
)
_FLOW_OF_AN_OFFICE = r"s000|nbflux\w*|allcategories\w*"  # all workers, in the tables of LODES, INSEE and ONS
FLOW_HEADINGS = (_SURE_FLOW_HEADING, _VAGUE_FLOW_HEADING, _FLOW_OF_AN_OFFICE)


@dataclass(frozen=True)
class _Positions:
    """The columns of a long table. An id may stand in several."""

    origin: list[int]
    destination: list[int]
    flow: int


def read_long(table: Table, zones: ZoneIds | None, columns: FlowColumns, people: bool) -> FlowCells:
    """A flow for each row that is not a total."""
    column_of = _find_columns(table, columns)
    zone_ids = () if zones is None else zones.exact
    ends = [*column_of.origin, *column_of.destination]
    fill_blocks(table, column_of.origin, column_of.destination)  # first, as a block of totals says so only once
    drop_totals(table, ends, zone_ids)
    drop_subtotals(table, used=[*ends, column_of.flow])

    value = table.column_numbers(column_of.flow, people=people, gaps=True)
    ids, origin, destination = index_ids(read_ids(table, column_of.origin), read_ids(table, column_of.destination))
    _note_periods_added(table, [*ends, column_of.flow], origin * len(ids) + destination)
    id_titles = f"{titles(table, column_of.origin)} and {titles(table, column_of.destination)}"
    return FlowCells(ids, origin, destination, value, np.arange(len(value)), id_titles)


def _note_periods_added(table: Table, used: list[int], pairs: np.ndarray) -> None:
    """Modes of travel add up to the commuters, but the counts of two years do not."""
    if len(np.unique(pairs)) == len(pairs):
        return
    for column, heading in enumerate(table.headings):
        if column in used or not fits(heading, f"{YEAR_HEADING}|{DATE_HEADING}|timeperiod"):
            continue
        periods = list(dict.fromkeys(table.text(column)))
        if len(periods) > 1:
            table.notes.append(
                f"the flows of every {table.title(column)} ({listing(periods, 3)}) were added up, which counts a "
                "person once for each: keep the rows of one"
            )


def has_origin_and_destination(table: Table) -> bool:
    """Whether the header has usual headings for both ends of a flow."""
    if not _end_columns(table, _ORIGIN, "columns.origin"):
        return False
    return bool(_end_columns(table, _DESTINATION, "columns.destination"))


def _end_columns(table: Table, words: str, key: str, wanted: IdColumns | None = None) -> list[int]:
    """The columns of one end of a flow, whose headings have one of these `words`, or none."""
    if wanted is not None:
        return named_columns(table, wanted, key)
    fips = fips_columns(table, before=_BEFORE + words) or fips_columns(table, after=f"(?:of)?{words}")
    try:
        column = find_column(table, [f"{_BEFORE}{words}{_AFTER}"], key)
    except InputError:
        if fips:
            return fips
        raise
    if column is None and words == _ORIGIN and "DCLT" in table.headings:  # INSEE's place of work, beside the home
        column = find_column(table, ["codgeo"], key)
    if column is None or column in fips:
        return fips
    return [column]


def _find_columns(table: Table, columns: FlowColumns) -> _Positions:
    """The columns that are named or have usual headings. If just enough others remain, they fill the rest in order."""
    flow = find_column(table, FLOW_HEADINGS, "columns.flow", columns.flow)
    found = {
        "origin": _end_columns(table, _ORIGIN, "columns.origin", columns.origin),
        "destination": _end_columns(table, _DESTINATION, "columns.destination", columns.destination),
        "flow": [] if flow is None else [flow],
    }
    guessed_roles = [role for role in found if not found[role]]
    if guessed_roles:
        free = free_columns(table, taken=list(chain(*found.values())))
        if len(free) != len(guessed_roles):
            raise undecided(table, free, f"columns.{guessed_roles[0]}")
        for role, column in zip(guessed_roles, free, strict=True):
            found[role] = [column]

    column_of = _Positions(found["origin"], found["destination"], found["flow"][0])
    ends = [*column_of.origin, *column_of.destination]
    # The two ends may share a column, such as the state, but not all of them.
    if column_of.flow in ends or set(column_of.origin) == set(column_of.destination):
        raise InputError(f"{table.name}: origin, destination and flow must be three columns. Correct `columns`.")

    if guessed_roles:
        taken = ", ".join(titles(table, of_role) for of_role in found.values())
        table.notes.append(f"{taken} were taken as origin, destination and flow (if that is wrong, set `columns`)")
    elif columns.flow is None and not fits(table.title(column_of.flow), _SURE_FLOW_HEADING):
        mention_rivals(table, column_of.flow, ends, "the flow", "columns.flow")
    return column_of
