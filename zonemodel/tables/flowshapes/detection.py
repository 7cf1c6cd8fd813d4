"""Telling a matrix from a list of pairs."""

from zonemodel.errors import InputError
from zonemodel.tables.columnsearch import is_numeric
from zonemodel.tables.flowshapes.long import has_origin_and_destination
from zonemodel.tables.flowshapes.wide import count_zone_ids
from zonemodel.tables.table import Table
from zonemodel.zones import ZoneIds

_WIDTH_OF_A_LIST = 3  # origin, destination and flow
_SAMPLE_ROWS = 3  # all that a matrix of three columns has


def is_wide(table: Table, zones: ZoneIds | None) -> bool:
    """Whether the table is a matrix. Without `zones`, the cells of its first column stand in for their ids."""
    if has_origin_and_destination(table):
        return False

    known = zones
    if known is None:
        known = ZoneIds(list(dict.fromkeys(table.text(0))))

    if table.header is not None:
        columns_beside_the_ids = table.width - 1
        return count_zone_ids(table.header, known) > columns_beside_the_ids / 2
    if table.width != _WIDTH_OF_A_LIST:
        return table.width > 1

    # Three columns without a header: a list of pairs, a matrix of two zones with ids, or one of three without.
    corner, *across = table.top_row
    if known.find(corner) < 0 and count_zone_ids(across, known) == len(across):
        return True
    if zones is None:
        return False
    return _is_matrix_without_header(table, zones)


def _is_matrix_without_header(table: Table, zones: ZoneIds) -> bool:
    """For three columns, by whether the second holds flows, as in a matrix, or destinations, as in a list."""
    first_column = 0
    second_column = 1
    could_be_matrix = len(table.rows) == len(zones.exact) and is_numeric(table, second_column)
    if not could_be_matrix:
        return False

    sample = table.text(second_column)[:_SAMPLE_ROWS]
    could_be_list = count_zone_ids(sample, zones) == len(sample)
    if could_be_list and is_numeric(table, first_column):
        raise InputError(f"{table.name} could be a matrix or a list of pairs. Add a header, or set `columns`.")
    return not could_be_list
