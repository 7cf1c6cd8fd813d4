"""Flows as a matrix, with a row for each origin and a column for each destination."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

import numpy as np

from zonemodel.errors import InputError, listing
from zonemodel.tables.columnsearch import is_numeric
from zonemodel.tables.flowshapes.flowcells import FlowCells, index_ids
from zonemodel.tables.headings import plain
from zonemodel.tables.table import Table
from zonemodel.tables.totals import drop_totals, says_total
from zonemodel.zones import ZoneIds


@dataclass(frozen=True)
class _Axes:
    """The id of each row, the columns that hold flows, and the id of each of those."""

    origins: list[str]
    columns: list[int]
    destinations: list[str]


def read_wide(table: Table, zones: ZoneIds | None, people: bool) -> FlowCells:
    """A flow for each cell that is not 0, and for each on the diagonal."""
    axes = _find_axes(table, zones)
    matrix = table.numbers(axes.columns, people=people, gaps=True)
    ids, origin_of_row, destination_of_column = index_ids(axes.origins, axes.destinations)

    # A 0 on the diagonal is kept, as it says that those who stay at home were counted.
    is_diagonal = origin_of_row[:, np.newaxis] == destination_of_column
    row, column = np.nonzero((matrix != 0) | is_diagonal)
    return FlowCells(ids, origin_of_row[row], destination_of_column[column], matrix[row, column], row)


def count_zone_ids(cells: Iterable[str], zones: ZoneIds) -> int:
    """How many of the cells are the id of a zone."""
    return sum(zones.find(cell) >= 0 for cell in cells)


def _find_axes(table: Table, zones: ZoneIds | None) -> _Axes:
    """Where the ids are. A matrix may leave them off either side, if its size shows that it has just the zones."""
    if zones is None:
        return _axes_with_ids_on_both_sides(table, None)

    zone_count = len(zones.exact)
    if table.header is None and table.width == zone_count and len(table.rows) == zone_count + 1:
        table.take_header()  # ids that are numbers looked like a row of flows

    if _is_square_of_numbers(table, zones):
        return _axes_without_row_ids(table, zones)

    if table.header is None:
        if table.width == zone_count + 1 and len(table.rows) == zone_count:
            return _axes_without_column_ids(table)
        if count_zone_ids(table.top_row, zones) < table.width / 2:
            shape = f"{len(table.rows)} rows and {table.width} columns"
            raise InputError(f"{table.name} has {shape} for {zone_count} zones. Make it square, or set `columns`.")
    return _axes_with_ids_on_both_sides(table, zones)


def _is_square_of_numbers(table: Table, zones: ZoneIds) -> bool:
    """Whether there is a row and a column of numbers for each zone, and nothing else but maybe a header of ids."""
    zone_count = len(zones.exact)
    if len(table.rows) != zone_count or table.width != zone_count:
        return False
    if not all(is_numeric(table, column) for column in range(table.width)):
        return False
    return count_zone_ids(table.headings, zones) == len(table.headings)


def _axes_without_row_ids(table: Table, zones: ZoneIds) -> _Axes:
    if table.header is None:
        ids = list(zones.exact)
        table.notes.append("its rows have no ids and were taken in the order of the zones")
    else:
        ids = table.header
        table.notes.append("its rows have no ids and were taken in the order of the header")
    return _Axes(origins=ids, columns=list(range(table.width)), destinations=ids)


def _axes_without_column_ids(table: Table) -> _Axes:
    ids = table.text(0)
    table.notes.append("its columns have no ids and were taken in the order of its rows")
    return _Axes(origins=ids, columns=list(range(1, table.width)), destinations=ids)


def _axes_with_ids_on_both_sides(table: Table, zones: ZoneIds | None) -> _Axes:
    header = table.take_header()
    if zones is None:
        known = ZoneIds(header)
        zone_ids: Collection[str] = ()
        origin_column = 0
    else:
        known = zones
        zone_ids = zones.exact
        origin_column = _column_of_origins(table, zones)

    drop_totals(table, [origin_column], zone_ids)
    columns = _columns_of_flows(table, origin_column, zone_ids)
    axes = _Axes(table.text(origin_column), columns, destinations=[header[column] for column in columns])
    _note_zones_without_column(table, axes, known)
    return axes


def _column_of_origins(table: Table, zones: ZoneIds) -> int:
    """Among the columns that are not headed by a zone, the one with the most ids in it."""
    candidates = [column for column, heading in enumerate(table.headings) if zones.find(heading) < 0]
    return max(candidates, key=lambda column: count_zone_ids(table.text(column), zones), default=0)


def _columns_of_flows(table: Table, origin_column: int, zone_ids: Collection[str]) -> list[int]:
    """The columns of zones, and other numbers, which may be flows to outside. Totals and remarks are left out."""
    columns = []
    left_out = []
    for column, heading in enumerate(table.headings):
        if column == origin_column:
            continue
        if heading in zone_ids or (is_numeric(table, column) and not says_total(plain(heading))):
            columns.append(column)
        else:
            left_out.append(heading)
    if left_out:
        table.notes.append(f"column(s) {listing(left_out)} left out")
    return columns


def _note_zones_without_column(table: Table, axes: _Axes, zones: ZoneIds) -> None:
    lacking = _zones_among(axes.origins, zones) - _zones_among(axes.destinations, zones)
    if lacking:
        table.notes.append(f"{len(lacking):,} zone(s) have a row but no column, so nobody goes there")


def _zones_among(ids: Iterable[str], zones: ZoneIds) -> set[int]:
    return {zone for zone in map(zones.find, ids) if zone >= 0}
